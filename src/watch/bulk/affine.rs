//! Affine addition on a short Weierstrass curve, many sums to one inversion.

/// A prime field that puts off carrying: a sum is `Loose` until it is multiplied or carried.
pub(in crate::watch) trait Field: Copy + Send + Sync {
    type Loose: Copy;
    const ZERO: Self;
    const ONE: Self;

    fn loose(self) -> Self::Loose;
    fn plus(self, other: Self) -> Self::Loose;
    fn minus(self, other: Self) -> Self::Loose;
    fn carry(value: Self::Loose) -> Self;
    fn product(a: Self::Loose, b: Self::Loose) -> Self;
    fn squared(value: Self::Loose) -> Self;
    /// `None` for zero.
    fn inverse(self) -> Option<Self>;

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self::product(self.loose(), other.loose())
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self::carry(Self::ZERO.minus(self))
    }
}

/// Any point but the identity.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Point<F> {
    pub x: F,
    pub y: F,
}

impl<F: Field> Point<F> {
    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { y: self.y.negated(), ..self }
    }

    pub fn doubled(self, coefficient_a: F) -> Option<Self> {
        let square = F::squared(self.x.loose());
        let rise = F::carry(square.plus(square)).plus(F::carry(square.plus(coefficient_a)));
        Some(self.along(F::product(rise, F::carry(self.y.plus(self.y)).inverse()?.loose()), self.x))
    }

    /// The sum with the point at `other_x` on the line of this slope.
    #[inline(always)]
    fn along(self, slope: F, other_x: F) -> Self {
        let x = F::carry(F::squared(slope.loose()).minus(F::carry(self.x.plus(other_x))));
        Self { x, y: F::carry(F::product(slope.loose(), self.x.minus(x)).minus(self.y)) }
    }
}

/// Replaces each value with its inverse, by Montgomery's trick. `None` if any is zero.
pub(super) fn invert_all<F: Field>(values: &mut [F]) -> Option<()> {
    let mut product = F::ONE;
    let mut products_before = Vec::with_capacity(values.len());
    for &value in values.iter() {
        products_before.push(product);
        product = product.times(value);
    }
    let mut inverse = product.inverse()?;
    for (value, before) in values.iter_mut().zip(products_before).rev() {
        (*value, inverse) = (inverse.times(before), inverse.times(*value));
    }
    Some(())
}

/// Adds each addend to the point at its position. `None` if any two have the same x.
pub(super) fn add_all<F: Field>(points: &mut [Point<F>], addends: &[(usize, Point<F>)]) -> Option<()> {
    let mut runs: Vec<F> =
        addends.iter().map(|(position, addend)| F::carry(addend.x.minus(points[*position].x))).collect();
    invert_all(&mut runs)?;
    for ((position, addend), inverse_run) in addends.iter().zip(runs) {
        let point = &mut points[*position];
        *point = point.along(F::product(addend.y.minus(point.y), inverse_run.loose()), addend.x);
    }
    Some(())
}

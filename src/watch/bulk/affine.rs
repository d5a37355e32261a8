//! Affine addition on a short Weierstrass curve, many sums to one inversion.

use super::packed::{PackedPoint, Window, Words};

/// A prime field that puts off carrying: a sum is `Loose` until it is multiplied or carried.
pub(in crate::watch) trait Field: Copy + Send + Sync {
    type Loose: Copy;
    /// The prime is `2^BITS - OFFSET`.
    #[cfg(target_arch = "x86_64")]
    const BITS: u32;
    #[cfg(target_arch = "x86_64")]
    const OFFSET: u64;
    const ZERO: Self;
    const ONE: Self;

    /// The number is below the prime.
    fn from_words(words: Words) -> Self;
    /// Fully reduced.
    fn to_words(self) -> Words;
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

    /// `self - a - b`. A field with room for it skips the carry in between.
    #[inline(always)]
    fn minus_both(self, a: Self, b: Self) -> Self::Loose {
        self.minus(Self::carry(a.plus(b)))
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
    pub fn unpack(point: &PackedPoint) -> Self {
        Self { x: F::from_words(point.x), y: F::from_words(point.y) }
    }

    pub fn pack(self) -> PackedPoint {
        PackedPoint { x: self.x.to_words(), y: self.y.to_words() }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { y: self.y.negated(), ..self }
    }

    pub fn doubled(self, coefficient_a: F) -> Option<Self> {
        let square = F::squared(self.x.loose());
        let rise = F::carry(square.plus(square)).plus(F::carry(square.plus(coefficient_a)));
        let slope = F::product(rise, F::carry(self.y.plus(self.y)).inverse()?.loose()).loose();
        Some(self.sum_at(slope, self.x_of_sum(slope, self.x)))
    }

    /// The x of this point plus the one at `other_x` on the line of this slope.
    #[inline(always)]
    fn x_of_sum(&self, slope: F::Loose, other_x: F) -> F {
        F::carry(F::squared(slope).minus_both(self.x, other_x))
    }

    #[inline(always)]
    fn sum_at(&self, slope: F::Loose, x: F) -> Self {
        Self { x, y: F::carry(F::product(slope, self.x.minus(x)).minus(self.y)) }
    }
}

/// Replaces each value with its inverse, by Montgomery's trick. `None` if any is zero.
pub(super) fn invert_all<F: Field>(values: &mut [F::Loose]) -> Option<()> {
    // Two running products, of the even and of the odd positions, so that the processor has a
    // multiplication to start while another is finishing.
    let mut products = [F::ONE; 2];
    let mut products_before = Vec::with_capacity(values.len());
    for (position, &value) in values.iter().enumerate() {
        let product = &mut products[position % 2];
        products_before.push(*product);
        *product = F::product(product.loose(), value);
    }
    let [even, odd] = products;
    let inverse = even.times(odd).inverse()?;
    let mut inverses = [inverse.times(odd), inverse.times(even)];
    for (position, (value, before)) in values.iter_mut().zip(products_before).enumerate().rev() {
        let inverse = &mut inverses[position % 2];
        (*value, *inverse) = (inverse.times(before).loose(), F::product(inverse.loose(), *value));
    }
    Some(())
}

/// Adds to each point its term from every window. `None` if a sum and its next term have the same x.
pub(super) fn add_windows<F: Field>(
    points: &mut [Point<F>],
    windows: &mut dyn Iterator<Item = Window<'_, Point<F>>>,
) -> Option<()> {
    let mut terms = Vec::with_capacity(points.len());
    for Window { row, digits } in windows {
        terms.clear();
        for (position, digit) in digits.into_iter().enumerate() {
            if let Some(point) = row.get((digit.unsigned_abs() as usize).wrapping_sub(1)) {
                terms.push(Term { position, point, subtract: digit < 0 });
            }
        }
        add_all(points, &terms)?;
    }
    Some(())
}

/// A point to add to, or subtract from, the one at a position.
struct Term<'a, F> {
    position: usize,
    point: &'a Point<F>,
    subtract: bool,
}

/// Applies each term to its point. `None` if any two have the same x.
///
/// Each step is a loop of its own with no branch, so that neighbours overlap, and so do the cache
/// misses of terms from a large table.
fn add_all<F: Field>(points: &mut [Point<F>], terms: &[Term<'_, F>]) -> Option<()> {
    let others: Vec<Point<F>> = terms.iter().map(|term| *term.point).collect();
    let pairs = || terms.iter().zip(&others);

    let mut slopes: Vec<_> = pairs().map(|(term, other)| other.x.minus(points[term.position].x)).collect();
    invert_all::<F>(&mut slopes)?;
    for (slope, (term, other)) in slopes.iter_mut().zip(pairs()) {
        let y = points[term.position].y;
        let rises = [other.y.minus(y), F::ZERO.minus_both(other.y, y)];
        *slope = F::product(rises[usize::from(term.subtract)], *slope).loose();
    }
    let xs: Vec<F> = pairs()
        .zip(&slopes)
        .map(|((term, other), &slope)| points[term.position].x_of_sum(slope, other.x))
        .collect();
    for ((term, slope), x) in terms.iter().zip(slopes).zip(xs) {
        points[term.position] = points[term.position].sum_at(slope, x);
    }
    Some(())
}

//! The formulas of `affine`, on eight points at a time.
//!
//! Each step is a loop of its own, short enough for the processor to overlap its turns.

use std::arch::x86_64::{__mmask8, _MM_HINT_T1, _mm_prefetch};

use super::field::Element;
use super::lanes::{self, LANES};
use crate::watch::bulk::affine::{Field, invert_all};
use crate::watch::bulk::packed::{PackedPoint, Window};

const BLANK: PackedPoint = PackedPoint { x: [0; 4], y: [0; 4] };

#[derive(Clone, Copy)]
struct Points<F> {
    x: Element<F>,
    y: Element<F>,
}

impl<F: Field> Points<F> {
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    fn gather(points: [&PackedPoint; LANES]) -> Self {
        let [x, y] = lanes::load(points);
        Self { x: Element::from_words(x), y: Element::from_words(y) }
    }

    /// From one to eight points. The first fills the spare lanes, so that they divide by nothing new.
    #[target_feature(enable = "avx512ifma")]
    fn load(points: &[PackedPoint]) -> Self {
        Self::gather(std::array::from_fn(|lane| points.get(lane).unwrap_or(&points[0])))
    }

    #[target_feature(enable = "avx512ifma")]
    fn store(&self, points: &mut [PackedPoint]) {
        lanes::store([self.x.to_words(), self.y.to_words()], points);
    }
}

struct Fraction<F> {
    above: Element<F>,
    below: Element<F>,
}

/// Draws the next window's terms into the cache, a few at a time among this window's multiplications.
/// Waiting for them would take as long as all the arithmetic.
#[derive(Default)]
struct Prefetcher<'a> {
    row: &'a [PackedPoint],
    digits: &'a [i32],
}

impl Prefetcher<'_> {
    /// Four loops call this for every eight points.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    fn advance(&mut self) {
        if let Some((digits, rest)) = self.digits.split_first_chunk::<{ LANES / 4 }>() {
            self.digits = rest;
            for &digit in digits {
                _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(term(self.row, digit)).cast());
            }
        }
    }
}

#[target_feature(enable = "avx512ifma")]
pub fn add_windows<F: Field>(
    points: &mut [PackedPoint],
    windows: &mut dyn Iterator<Item = Window<'_, PackedPoint>>,
) -> Option<()> {
    let mut sums: Vec<Points<F>> = points.chunks(LANES).map(|points| Points::load(points)).collect();
    let (mut slopes, mut idle_lanes) = (Vec::with_capacity(sums.len()), Vec::with_capacity(sums.len()));
    let mut windows = windows.peekable();
    while let Some(Window { row, mut digits }) = windows.next() {
        digits.resize(LANES * sums.len(), 0);
        slopes.clear();
        idle_lanes.clear();
        for (sum, digits) in sums.iter().zip(digits.as_chunks().0) {
            let idle = lanes_where(digits, |digit| digit == 0);
            slopes.push(slope(sum, row, digits, idle));
            idle_lanes.push(idle);
        }
        let mut ahead =
            windows.peek().map(|next| Prefetcher { row: next.row, digits: &next.digits }).unwrap_or_default();
        divide_all(&mut slopes, &mut ahead)?;
        // The run is not needed after this, so the new x takes its place.
        for (sum, Fraction { above: slope, below: run }) in sums.iter().zip(&mut slopes) {
            ahead.advance();
            *run = slope.squared().minus(&sum.x).minus(&sum.x).minus(run).carry();
        }
        for ((sum, Fraction { above: slope, below: x }), &idle) in
            sums.iter_mut().zip(&slopes).zip(&idle_lanes)
        {
            ahead.advance();
            let y = slope.times(&sum.x.loose().minus(x).carry()).minus(&sum.y).carry();
            *sum = Points { x: x.replaced(idle, sum.x), y: y.replaced(idle, sum.y) };
        }
    }
    for (sum, points) in sums.iter().zip(points.chunks_mut(LANES)) {
        sum.store(points);
    }
    Some(())
}

/// Without its sign. Zero gives a point that is then ignored.
#[inline(always)]
fn term(row: &[PackedPoint], digit: i32) -> &PackedPoint {
    &row[(digit.unsigned_abs() as usize).saturating_sub(1)]
}

#[inline(always)]
fn lanes_where(digits: &[i32; LANES], holds: impl Fn(i32) -> bool) -> __mmask8 {
    digits.iter().rfold(0, |lanes, &digit| lanes << 1 | u8::from(holds(digit)))
}

/// Of the lines from the sums to their terms. An idle lane has no term, and gets a run of 1.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn slope<F: Field>(
    sum: &Points<F>,
    row: &[PackedPoint],
    digits: &[i32; LANES],
    idle: __mmask8,
) -> Fraction<F> {
    let Points { x, y } = Points::gather(digits.map(|digit| term(row, digit)));
    let negative = lanes_where(digits, |digit| digit < 0);
    let y = y.loose().replaced(negative, Element::small(0).loose().minus(&y));
    Fraction {
        above: y.minus(&sum.y).carry(),
        below: x.loose().minus(&sum.x).carry().replaced(idle, Element::small(1)),
    }
}

/// Leaves each quotient in `above`, by Montgomery's trick. `None` if any divisor is zero.
#[target_feature(enable = "avx512ifma")]
fn divide_all<F: Field>(fractions: &mut [Fraction<F>], ahead: &mut Prefetcher<'_>) -> Option<()> {
    let mut product = Element::small(1);
    for fraction in fractions.iter_mut() {
        ahead.advance();
        fraction.above = fraction.above.times(&product).carry();
        product = product.times(&fraction.below).carry();
    }
    let mut inverse = invert(product)?;
    for fraction in fractions.iter_mut().rev() {
        ahead.advance();
        fraction.above = fraction.above.times(&inverse).carry();
        inverse = inverse.times(&fraction.below).carry();
    }
    Some(())
}

/// The field crate does this, with one inversion for the eight lanes.
#[target_feature(enable = "avx512ifma")]
fn invert<F: Field>(value: Element<F>) -> Option<Element<F>> {
    let mut lanes = [BLANK; LANES];
    Points { x: value, y: value }.store(&mut lanes);
    let mut values = lanes.map(|lane| F::from_words(lane.x).loose());
    invert_all::<F>(&mut values)?;
    Some(Points::load(&values.map(|inverse| PackedPoint { x: F::carry(inverse).to_words(), ..BLANK })).x)
}

#[target_feature(enable = "avx512ifma")]
pub fn to_edwards<F: Field>(points: &[PackedPoint], shift: F, scale: F) -> Option<Vec<PackedPoint>> {
    let (shift, scale, one) =
        (Element::in_every_lane(shift), Element::in_every_lane(scale), Element::small(1));
    let mut coordinates = Vec::with_capacity(2 * points.len().div_ceil(LANES));
    for points in points.chunks(LANES) {
        let Points { x, y } = Points::load(points);
        let u = x.loose().minus(&shift);
        coordinates.push(Fraction { above: u.carry().times(&scale).carry(), below: y });
        coordinates.push(Fraction { above: u.minus(&one).carry(), below: u.plus(&one).carry() });
    }
    divide_all(&mut coordinates, &mut Prefetcher::default())?;
    let mut mapped = vec![BLANK; points.len()];
    for ([x, y], mapped) in coordinates.as_chunks().0.iter().zip(mapped.chunks_mut(LANES)) {
        Points { x: x.above, y: y.above }.store(mapped);
    }
    Some(mapped)
}

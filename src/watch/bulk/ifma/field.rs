//! Eight elements of a field whose prime is `2^BITS - OFFSET`, each in five limbs of 52 bits.
//!
//! The bounds stated here hold for `BITS` of 255 or 256 and an `OFFSET` below 2^33. No limb is ever
//! negative. A multiplication reads only the low 52 bits of a limb, so it takes only an [`Element`].

use std::arch::x86_64::{
    __m512i, __mmask8, _mm512_add_epi64 as add, _mm512_and_si512 as and,
    _mm512_madd52hi_epu64 as add_high_half, _mm512_madd52lo_epu64 as add_low_half,
    _mm512_mask_blend_epi64 as blend, _mm512_or_si512 as or, _mm512_set1_epi64 as splat,
    _mm512_slli_epi64 as shift_left, _mm512_srli_epi64 as shift_right, _mm512_srlv_epi64 as shift_right_by,
    _mm512_sub_epi64 as subtract, _mm512_test_epi64_mask as have_common_bits,
};
use std::marker::PhantomData;

use super::lanes::WordLanes;
use crate::watch::bulk::affine::Field;

const LIMB_MASK: i64 = (1 << 52) - 1;

/// Four limbs below 2^52 and a top limb below `2^(TOP_BITS + 1)`. It may be above the prime.
#[derive(Clone, Copy)]
pub struct Element<F>(pub(super) [__m512i; 5], pub(super) PhantomData<F>);

/// Limbs below 2^60. A product's are below 2^56, and each `plus` or `minus` adds less than 2^54.
#[derive(Clone, Copy)]
pub struct Loose<F>(pub(super) [__m512i; 5], pub(super) PhantomData<F>);

impl<F: Field> Element<F> {
    /// How many of the prime's bits are in the top limb.
    pub(super) const TOP_BITS: i64 = {
        assert!(matches!(F::BITS, 255 | 256) && F::OFFSET < 1 << 33);
        F::BITS as i64 - 4 * 52
    };
    const TOP_MASK: i64 = (1 << Self::TOP_BITS) - 1;
    const PRIME: [i64; 5] = [(1 << 52) - F::OFFSET as i64, LIMB_MASK, LIMB_MASK, LIMB_MASK, Self::TOP_MASK];

    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn small(number: u32) -> Self {
        let zero = splat(0);
        Self([splat(number.into()), zero, zero, zero, zero], PhantomData)
    }

    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn in_every_lane(value: F) -> Self {
        Self::from_words(value.to_words().map(|word| splat(word.cast_signed())))
    }

    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn from_words([a, b, c, d]: WordLanes) -> Self {
        let mask = splat(LIMB_MASK);
        let limbs = [
            and(a, mask),
            and(or(shift_right::<52>(a), shift_left::<12>(b)), mask),
            and(or(shift_right::<40>(b), shift_left::<24>(c)), mask),
            and(or(shift_right::<28>(c), shift_left::<36>(d)), mask),
            shift_right::<16>(d),
        ];
        Self(limbs, PhantomData)
    }

    /// Fully reduced.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn to_words(self) -> WordLanes {
        // This is below twice the prime, and it reaches the prime just when adding `OFFSET` reaches
        // `2^BITS`. Dropping that bit then completes a subtraction of the prime.
        let value = self.loose().carry();
        let mut less = value;
        less.0[0] = add(less.0[0], splat(F::OFFSET as i64));
        less.0 = ripple(less.0);
        let reaches_prime = have_common_bits(less.0[4], splat(!Self::TOP_MASK));
        less.0[4] = and(less.0[4], splat(Self::TOP_MASK));
        let [a, b, c, d, e] = value.replaced(reaches_prime, less).0;
        [
            or(a, shift_left::<52>(b)),
            or(shift_right::<12>(b), shift_left::<40>(c)),
            or(shift_right::<24>(c), shift_left::<28>(d)),
            or(shift_right::<36>(d), shift_left::<16>(e)),
        ]
    }

    /// With `other` in the lanes whose bits are set.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn replaced(self, lanes: __mmask8, other: Self) -> Self {
        Self(self.loose().replaced(lanes, other.loose()).0, PhantomData)
    }

    #[inline(always)]
    pub fn loose(self) -> Loose<F> {
        Loose(self.0, PhantomData)
    }

    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn times(&self, other: &Self) -> Loose<F> {
        let mut columns = [splat(0); 10];
        for i in 0..5 {
            for j in 0..5 {
                columns[i + j] = add_low_half(columns[i + j], self.0[i], other.0[j]);
                columns[i + j + 1] = add_high_half(columns[i + j + 1], self.0[i], other.0[j]);
            }
        }
        Self::fold(columns)
    }

    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn squared(&self) -> Loose<F> {
        let (limbs, mut columns) = (&self.0, [splat(0); 10]);
        for i in 0..5 {
            for j in i + 1..5 {
                columns[i + j] = add_low_half(columns[i + j], limbs[i], limbs[j]);
                columns[i + j + 1] = add_high_half(columns[i + j + 1], limbs[i], limbs[j]);
            }
        }
        for (i, &limb) in limbs.iter().enumerate() {
            columns[2 * i] = add_low_half(shift_left::<1>(columns[2 * i]), limb, limb);
            columns[2 * i + 1] = add_high_half(shift_left::<1>(columns[2 * i + 1]), limb, limb);
        }
        Self::fold(columns)
    }

    /// Brings the upper five columns of a product down, since 2^260 is a number below 2^37 here.
    ///
    /// A column is a sum of at most nine halves, each below 2^52, and the last is below 2^46.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    fn fold([a, b, c, d, e, upper @ ..]: [__m512i; 10]) -> Loose<F> {
        let wrap = splat((F::OFFSET << (260 - F::BITS)) as i64);
        let mut limbs = [a, b, c, d, e, splat(0)];
        for (i, column) in ripple(upper).into_iter().enumerate() {
            limbs[i] = add_low_half(limbs[i], column, wrap);
            limbs[i + 1] = add_high_half(limbs[i + 1], column, wrap);
        }
        let [a, b, c, d, e, beyond] = limbs;
        Loose([add_low_half(a, beyond, wrap), add_high_half(b, beyond, wrap), c, d, e], PhantomData)
    }
}

impl<F: Field> Loose<F> {
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn plus(mut self, other: &Element<F>) -> Self {
        for i in 0..5 {
            self.0[i] = add(self.0[i], other.0[i]);
        }
        self
    }

    /// Adds four times the prime first, each limb of which is above that limb of any element.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn minus(mut self, other: &Element<F>) -> Self {
        for i in 0..5 {
            self.0[i] = subtract(add(self.0[i], splat(4 * Element::<F>::PRIME[i])), other.0[i]);
        }
        self
    }

    /// With `other` in the lanes whose bits are set.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn replaced(mut self, lanes: __mmask8, other: Self) -> Self {
        for i in 0..5 {
            self.0[i] = blend(lanes, self.0[i], other.0[i]);
        }
        self
    }

    /// The top limb comes out below `2^TOP_BITS + 2^9`.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    pub fn carry(self) -> Element<F> {
        let [a, b, c, d, e] = self.0;
        // The excess is below 2^13, so its product with the offset has no high half.
        let excess = shift_right_by(e, splat(Element::<F>::TOP_BITS));
        let a = add_low_half(a, excess, splat(F::OFFSET as i64));
        Element(ripple([a, b, c, d, and(e, splat(Element::<F>::TOP_MASK))]), PhantomData)
    }
}

/// The same number with every limb but the top one below 2^52.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn ripple(mut limbs: [__m512i; 5]) -> [__m512i; 5] {
    for i in 0..4 {
        limbs[i + 1] = add(limbs[i + 1], shift_right::<52>(limbs[i]));
        limbs[i] = and(limbs[i], splat(LIMB_MASK));
    }
    limbs
}

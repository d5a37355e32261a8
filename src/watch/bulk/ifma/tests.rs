//! Each operation against the field crates, on limbs at the ends of their stated ranges.

use std::arch::x86_64::__m512i;
use std::marker::PhantomData;

use proptest::array::uniform8;
use proptest::prelude::*;
use proptest::sample::select;

use super::field::{Element, Loose};
use super::lanes::{self, LANES, WordLanes};
use crate::watch::bulk::affine::Field;
use crate::watch::bulk::arithmetic::Arithmetic;
use crate::watch::bulk::ed25519::Ed25519;
use crate::watch::bulk::packed::{PackedPoint, Words};
use crate::watch::bulk::scheme::Scheme;
use crate::watch::bulk::secp256k1::Secp256k1;

type Limbs = [u64; 5];

const FULL: u64 = (1 << 52) - 1;

/// Up to `largest`, and mostly next to a value at which a carry or a borrow begins.
fn limb<F: Field>(largest: u64) -> BoxedStrategy<u64> {
    let edges =
        [0, F::OFFSET, 1 << (F::BITS - 208), FULL - F::OFFSET, FULL, largest].map(|edge| edge.min(largest));
    let near = (select(edges.to_vec()), -2..=2_i64)
        .prop_map(move |(edge, step)| edge.saturating_add_signed(step).min(largest));
    prop_oneof![2 => Just(largest), 4 => near, 2 => 0..=largest].boxed()
}

fn limbs<F: Field>(largest: u64, largest_top: u64) -> BoxedStrategy<Limbs> {
    ([(); 4].map(|()| limb::<F>(largest)), limb::<F>(largest_top))
        .prop_map(|([a, b, c, d], e)| [a, b, c, d, e])
        .boxed()
}

fn elements<F: Field>() -> impl Strategy<Value = [Limbs; LANES]> {
    let top = 1 << (F::BITS - 208);
    let near_a_multiple_of_the_prime = (1..=2_u64, 0..=2_u64)
        .prop_map(move |(times, step)| [FULL - times * F::OFFSET + step, FULL, FULL, FULL, times * top - 1]);
    uniform8(prop_oneof![
        6 => limbs::<F>(FULL, 2 * top - 1),
        1 => near_a_multiple_of_the_prime,
        1 => select(vec![[0; 5], [FULL, FULL, FULL, FULL, top - 1], [FULL, FULL, FULL, FULL, 2 * top - 1]]),
    ])
}

/// By the field crate alone.
fn value<F: Field>(limbs: Limbs) -> F {
    let small = |number| F::from_words([number, 0, 0, 0]);
    limbs.iter().rfold(F::ZERO, |sum, &limb| F::carry(sum.times(small(1 << 52)).plus(small(limb))))
}

#[target_feature(enable = "avx512ifma")]
fn to_vectors(limbs: [Limbs; LANES]) -> [__m512i; 5] {
    let points = limbs.map(|[a, b, c, d, e]| PackedPoint { x: [a, b, c, d], y: [e, 0, 0, 0] });
    let [[a, b, c, d], [e, ..]] = lanes::load(points.each_ref());
    [a, b, c, d, e]
}

#[target_feature(enable = "avx512ifma")]
fn to_limbs([a, b, c, d, e]: [__m512i; 5]) -> [Limbs; LANES] {
    let mut points = [PackedPoint { x: [0; 4], y: [0; 4] }; LANES];
    lanes::store([[a, b, c, d], [e; 4]], &mut points);
    points.map(|PackedPoint { x: [a, b, c, d], y: [e, ..] }| [a, b, c, d, e])
}

#[target_feature(enable = "avx512ifma")]
fn to_numbers([a, b, c, d]: WordLanes) -> [Words; LANES] {
    to_limbs([a, b, c, d, d]).map(|[a, b, c, d, _]| [a, b, c, d])
}

/// The value is right, and within the bounds on which the next operation relies, at every stage.
#[target_feature(enable = "avx512ifma")]
fn check_result<F: Field>(name: &str, result: Loose<F>, bound: u64, expected: impl Fn(usize) -> F) {
    let expected: [Words; LANES] = std::array::from_fn(|lane| expected(lane).to_words());
    let (loose, carried) = (to_limbs(result.0), to_limbs(result.carry().0));
    assert!(loose.as_flattened().iter().all(|&limb| limb < bound), "{name}: {loose:x?}");
    let top_bound = (1 << Element::<F>::TOP_BITS) + (1 << 9);
    let is_carried = |limbs: &Limbs| limbs.iter().all(|&limb| limb <= FULL) && limbs[4] < top_bound;
    assert!(carried.iter().all(is_carried), "{name}: {carried:x?}");
    assert_eq!(carried.map(|limbs| value::<F>(limbs).to_words()), expected, "{name}");
    assert_eq!(to_numbers(result.carry().to_words()), expected, "{name}, reduced");
}

#[target_feature(enable = "avx512ifma")]
fn check_operations<F: Field>(first: [Limbs; LANES], second: [Limbs; LANES], loose: [Limbs; LANES]) {
    let [a, b] = [first, second].map(|limbs| Element::<F>(to_vectors(limbs), PhantomData));
    let [x, y, z] = [first, second, loose].map(|limbs| limbs.map(value::<F>));
    let (product, step) = (1 << 56, 1 << 54);

    assert_eq!(to_numbers(a.to_words()), x.map(F::to_words));
    check_result("words", Element::from_words(a.to_words()).loose(), 1 << 52, |lane| x[lane]);
    check_result("carry", Loose(to_vectors(loose), PhantomData), 1 << 60, |lane| z[lane]);
    check_result("times", a.times(&b), product, |lane| x[lane].times(y[lane]));
    check_result("squared", a.squared(), product, |lane| F::squared(x[lane].loose()));
    check_result("plus", a.loose().plus(&b), FULL + step, |lane| F::carry(x[lane].plus(y[lane])));
    check_result("minus", a.loose().minus(&b), FULL + step, |lane| F::carry(x[lane].minus(y[lane])));
    // The longest run with no carry that the formulas have.
    check_result("x of a sum", a.squared().minus(&b).minus(&b).minus(&a), product + 3 * step, |lane| {
        F::carry(F::carry(F::squared(x[lane].loose()).minus_both(y[lane], y[lane])).minus(x[lane]))
    });
}

#[expect(unsafe_code, reason = "the dispatch to code for one kind of processor")]
fn check_field<F: Field>() {
    let Some(Arithmetic::Ifma(_)) = Arithmetic::simd_for_test() else { return };
    let loose = uniform8(limbs::<F>((1 << 60) - 1, (1 << 60) - 1));
    proptest!(|(first in elements::<F>(), second in elements::<F>(), loose in loose)| {
        // SAFETY: the processor has the instructions, or this function would have returned.
        unsafe { check_operations::<F>(first, second, loose) }
    });
}

#[test]
fn the_25519_field_is_fiat_cryptos() {
    check_field::<<Ed25519 as Scheme>::Field>();
}

#[test]
fn the_secp256k1_field_is_k256s() {
    check_field::<<Secp256k1 as Scheme>::Field>();
}

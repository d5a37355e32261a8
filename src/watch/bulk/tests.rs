//! Each arithmetic against the curve crates, with the cases that no real hash reaches forced directly.

use std::num::NonZeroUsize;

use curve25519_dalek::{EdwardsPoint, Scalar};
use elliptic_curve::ff::PrimeField;

use super::arithmetic::Arithmetic;
use super::deriver::{Deriver, Keys, Unconfirmed, sample};
use super::ed25519::Ed25519;
use super::scheme::Scheme;
use super::secp256k1::{Secp256k1, checked_tweak};
use super::table::Table;
use super::tree::Tree;
use super::tweak::Tweak;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PrivateNode, PublicKey, PublicNode};
use crate::keys::{PathPattern, Step};
use crate::watch::Kind;

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;

fn arithmetics() -> impl Iterator<Item = Arithmetic> {
    [Arithmetic::Portable].into_iter().chain(Arithmetic::simd_for_test())
}

fn steps(pattern: &str) -> Vec<Step> {
    pattern.parse::<PathPattern>().unwrap().steps().to_vec()
}

fn k1_node(secret: k256::Scalar) -> PublicNode {
    PrivateNode::from_parts(Curve::K1, &secret.to_repr().into(), &[5; 32]).unwrap().public()
}

fn ed_node(secret: Scalar) -> ExtendedKey {
    ExtendedKey { key: EdwardsPoint::mul_base(&secret).compress().0, chain_code: [5; 32] }
}

/// The node plus each tweak, in one batch.
fn add<S: Scheme>(
    arithmetic: Arithmetic,
    width: usize,
    node: S::Node,
    tweaks: &[Tweak],
) -> Option<Vec<S::Node>> {
    let mut points = vec![S::to_point(&node)?; tweaks.len()];
    Table::<S>::build(arithmetic, width, ONE_THREAD).unwrap().add_multiples(&mut points, tweaks)?;
    S::to_nodes(arithmetic, &points, &vec![[5; 32]; tweaks.len()])
}

#[test]
fn extreme_digits_add_up_at_every_width() {
    let single_bits = (0..256)
        .step_by(5)
        .map(|bit| std::array::from_fn(|byte| if byte == bit / 8 { 1 << (bit % 8) } else { 0 }));
    let k1_tweaks: Vec<[u8; 32]> =
        [0x00, 0x55, 0x80, 0xaa, 0xfe].map(|byte| [byte; 32]).into_iter().chain(single_bits).collect();
    let parent = k1_node(0x1234_5678_9abc_u64.into());
    let k1_sums: Vec<_> = k1_tweaks
        .iter()
        .map(|tweak| PublicNode { key: parent.key.add_tweak(tweak).unwrap(), ..parent })
        .collect();
    let k1_tweaks: Vec<_> = k1_tweaks.into_iter().map(|tweak| checked_tweak(tweak).unwrap()).collect();

    let secret = Scalar::from(0x1234_5678_9abc_u64);
    let ed_tweaks =
        [0x00, 0x55, 0x80, 0xaa, 0xff].map(|byte| std::array::from_fn(|at| if at < 28 { byte } else { 0 }));
    let ed_sums =
        ed_tweaks.map(|tweak| ed_node(secret + Scalar::from(8_u8) * Scalar::from_bytes_mod_order(tweak)));
    let ed_tweaks = ed_tweaks.map(|tweak| Tweak::from_le_bytes(&tweak));

    // Wide tables are slow to build unoptimised, and the digits do not depend on the arithmetic.
    let narrow = arithmetics().flat_map(|arithmetic| (2..=9).map(move |width| (arithmetic, width)));
    for (arithmetic, width) in narrow.chain((10..=13).map(|width| (Arithmetic::detect(), width))) {
        assert_eq!(add::<Secp256k1>(arithmetic, width, parent, &k1_tweaks).unwrap(), k1_sums);
        assert_eq!(add::<Ed25519>(arithmetic, width, ed_node(secret), &ed_tweaks).unwrap(), ed_sums);
    }
}

#[test]
fn a_tweak_at_or_above_the_order_is_left_to_the_slow_way_which_refuses_it_too() {
    let last: [u8; 32] = (-k256::Scalar::ONE).to_repr().into();
    let mut order = last;
    order[31] += 1;
    let parent = k1_node(1000_u64.into());
    for arithmetic in arithmetics() {
        let sums = add::<Secp256k1>(arithmetic, 5, parent, &[checked_tweak(last).unwrap()]);
        assert_eq!(sums, Some(vec![k1_node(999_u64.into())]));
    }
    for tweak in [order, [0xff; 32]] {
        assert!(checked_tweak(tweak).is_none() && parent.key.add_tweak(&tweak).is_none());
    }
}

#[test]
fn doubling_and_the_identity_are_given_up_on_in_any_lane() {
    fn check<S: Scheme>(arithmetic: Arithmetic, thrice_the_base: [S::Node; 2]) {
        let table = Table::<S>::build(arithmetic, 5, ONE_THREAD).unwrap();
        for node in thrice_the_base {
            let point = S::to_point(&node).unwrap();
            // The last of these places is outside the batch.
            for place in 0..=9 {
                let tweaks: Vec<_> =
                    (0..9).map(|at| Tweak::from_le_bytes(&[if at == place { 3 } else { 7 }])).collect();
                assert_eq!(table.add_multiples(&mut [point; 9], &tweaks).is_some(), place == 9);
            }
        }
    }
    let [same, opposite] = [k256::Scalar::from(3_u64), -k256::Scalar::from(3_u64)].map(k1_node);
    for arithmetic in arithmetics() {
        check::<Secp256k1>(arithmetic, [same, opposite]);
        check::<Ed25519>(arithmetic, [Scalar::from(24_u8), -Scalar::from(24_u8)].map(ed_node));
    }
    let three = k256::Scalar::from(3_u64).to_repr().into();
    assert_eq!(same.key.add_tweak(&three), Some(k1_node(6_u64.into()).key));
    assert_eq!(opposite.key.add_tweak(&three), None);
}

/// A root that is itself in the table meets an equal x for some child.
#[test]
fn a_batch_with_a_rare_case_still_gives_every_key() {
    fn check<S: Scheme<Node: PartialEq>>(arithmetic: Arithmetic, root: S::Node) {
        let tree = Tree::<S>::new(root, &steps("0-127"));
        tree.prepare(arithmetic, ONE_THREAD);
        assert!(tree.table().is_some() && tree.leaves_in_bulk(&(0..128), true).is_none());
        let children = (0..128).map(|index| S::child(&root, index));
        assert!(tree.leaves(0..128, true).into_iter().eq(children));
    }
    for arithmetic in arithmetics() {
        check::<Secp256k1>(arithmetic, k1_node(1_u64.into()));
        check::<Ed25519>(arithmetic, ed_node(8_u8.into()));
    }
}

/// Giving up is silent, so arithmetic that always did would otherwise show only in a benchmark.
#[test]
fn each_arithmetic_gives_ordinary_keys_as_the_curve_crates_do() {
    fn check<S: Scheme<Node: PartialEq>>(arithmetic: Arithmetic, root: S::Node, count: u64) {
        let (tree, leaves) = (Tree::<S>::new(root, &steps("3/0-4/7/10-59")), 49..49 + count);
        tree.prepare(arithmetic, NonZeroUsize::new(2).unwrap());
        assert!(tree.leaves_in_bulk(&leaves, true) == Some(tree.leaves_one_by_one(&leaves)));
    }
    for arithmetic in arithmetics() {
        for count in [1, 7, 8, 9, 58, 152_u64] {
            check::<Secp256k1>(arithmetic, k1_node(count.into()), count);
            check::<Ed25519>(arithmetic, ed_node(count.into()), count);
        }
    }
}

fn derivers(pattern: &str) -> [(Deriver, Kind); 2] {
    [
        (Deriver::ed25519(ed_node(77_777_u32.into()), &steps(pattern)), Kind::Byron),
        (Deriver::secp256k1(k1_node(77_777_u64.into()), &steps(pattern)), Kind::P2tr),
    ]
}

#[test]
fn simd_is_used_unless_it_is_avoided_and_the_keys_are_the_same() {
    let Some(_) = Arithmetic::simd_for_test() else { return };
    for (mut deriver, kind) in derivers("0-1/0-299") {
        let derive = |deriver: &Deriver| {
            deriver.prepare(ONE_THREAD);
            let is_portable = matches!(deriver.arithmetic_in_use().unwrap(), Arithmetic::Portable);
            (is_portable, deriver.keys(3..600, kind).unwrap())
        };
        let (was_portable, keys) = derive(&deriver);
        deriver.avoid_simd();
        assert!(!was_portable);
        assert_eq!(derive(&deriver), (true, keys));
    }
}

#[test]
fn the_check_covers_the_key_and_whatever_else_goes_into_the_address() {
    let positions = 10..30;
    let item = (sample(&positions) - positions.start) as usize;
    for (deriver, kind) in derivers("0-99") {
        let keys = deriver.keys(positions.clone(), kind).unwrap();
        for in_the_key in [true, false] {
            let mut wrong = keys.clone();
            match &mut wrong {
                Keys::Ed25519(keys) if in_the_key => keys[item].key[31] ^= 0x80,
                Keys::Ed25519(keys) => keys[item].chain_code[0] ^= 1,
                Keys::Secp256k1 { nodes, .. } if in_the_key => {
                    // The opposite point, which has the same Taproot output key.
                    let mut bytes = nodes[item].key.compressed();
                    bytes[0] ^= 1;
                    nodes[item].key = PublicKey::from_sec1(Curve::K1, &bytes).unwrap();
                }
                Keys::Secp256k1 { taproot, .. } => taproot[item][0] ^= 1,
            }
            assert_eq!(deriver.check(&wrong, &positions, kind), Err(Unconfirmed(sample(&positions))));
        }
    }
}

#[test]
fn the_check_visits_every_lane() {
    let mut lanes: Vec<_> = (0..40).map(|batch| sample(&(1024 * batch..1024 * (batch + 1))) % 8).collect();
    lanes.sort_unstable();
    lanes.dedup();
    assert_eq!(lanes.len(), 8);
}

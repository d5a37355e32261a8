//! The cases that no real hash reaches, forced directly.

use curve25519_dalek::{EdwardsPoint, Scalar};
use elliptic_curve::ff::PrimeField;

use super::secp256k1::checked_tweak;
use super::*;
use crate::keys::PathPattern;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PrivateNode, PublicNode};

fn k1_node(secret: k256::Scalar) -> PublicNode {
    PrivateNode::from_parts(Curve::K1, &secret.to_repr().into(), &[5; 32]).unwrap().public()
}

fn ed_node(secret: Scalar) -> ExtendedKey {
    ExtendedKey { key: EdwardsPoint::mul_base(&secret).compress().0, chain_code: [5; 32] }
}

fn add<S: Scheme>(table: &Table<S>, node: S::Node, tweak: Tweak) -> Option<S::Node> {
    let mut points = [S::to_point(&node)?];
    table.add_multiples(&mut points, &[tweak])?;
    S::to_nodes(&points, &[[5; 32]])?.pop()
}

#[test]
fn extreme_digits_add_up_at_every_width() {
    for width in 2..=13 {
        let k1 = Table::<Secp256k1>::build(width, NonZeroUsize::MIN).unwrap();
        let ed = Table::<Ed25519>::build(width, NonZeroUsize::MIN).unwrap();
        let single_bits = (0..256)
            .step_by(5)
            .map(|bit| std::array::from_fn(|byte| if byte == bit / 8 { 1 << (bit % 8) } else { 0 }));
        for tweak in [0x00, 0x55, 0x80, 0xaa, 0xfe].map(|byte| [byte; 32]).into_iter().chain(single_bits) {
            let parent = k1_node(0x1234_5678_9abc_u64.into());
            assert_eq!(
                add(&k1, parent, checked_tweak(tweak).unwrap()).map(|node| node.key),
                parent.key.add_tweak(&tweak)
            );
        }
        for byte in [0x00, 0x55, 0x80, 0xaa, 0xff] {
            let (secret, tweak) = (
                Scalar::from(0x1234_5678_9abc_u64),
                std::array::from_fn(|at| if at < 28 { byte } else { 0 }),
            );
            let sum = secret + Scalar::from(8_u8) * Scalar::from_bytes_mod_order(tweak);
            assert_eq!(add(&ed, ed_node(secret), Tweak::from_le_bytes(&tweak)), Some(ed_node(sum)));
        }
    }
}

#[test]
fn a_tweak_at_or_above_the_order_is_left_to_the_slow_way_which_refuses_it_too() {
    let last: [u8; 32] = (-k256::Scalar::ONE).to_repr().into();
    let mut order = last;
    order[31] += 1;
    let (table, parent) =
        (Table::<Secp256k1>::build(5, NonZeroUsize::MIN).unwrap(), k1_node(1000_u64.into()));
    assert_eq!(add(&table, parent, checked_tweak(last).unwrap()), Some(k1_node(999_u64.into())));
    for tweak in [order, [0xff; 32]] {
        assert!(checked_tweak(tweak).is_none() && parent.key.add_tweak(&tweak).is_none());
    }
}

#[test]
fn doubling_and_the_identity_are_given_up_on() {
    let (three, mut three_be) = (Tweak::from_le_bytes(&[3]), [0; 32]);
    three_be[31] = 3;
    let k1 = Table::<Secp256k1>::build(5, NonZeroUsize::MIN).unwrap();
    let [same, opposite] = [k256::Scalar::from(3_u64), -k256::Scalar::from(3_u64)].map(k1_node);
    assert!(add(&k1, same, three).is_none() && add(&k1, opposite, three).is_none());
    assert_eq!(same.key.add_tweak(&three_be), Some(k1_node(6_u64.into()).key));
    assert_eq!(opposite.key.add_tweak(&three_be), None);

    let ed = Table::<Ed25519>::build(5, NonZeroUsize::MIN).unwrap();
    assert!(
        [Scalar::from(24_u8), -Scalar::from(24_u8)].into_iter().all(|secret| add(
            &ed,
            ed_node(secret),
            three
        )
        .is_none())
    );
}

/// A root that is itself in the table meets an equal x for some child.
#[test]
fn a_batch_with_a_rare_case_still_gives_every_key() {
    fn check<S: Scheme<Node: PartialEq>>(root: S::Node) {
        let tree = Tree::<S>::new(root, "0-999".parse::<PathPattern>().unwrap().steps());
        tree.prepare(NonZeroUsize::MIN);
        assert!(tree.tools.get().unwrap().is_some() && tree.leaves_in_bulk(&(0..1000), true).is_none());
        assert!(tree.leaves(0..1000, true).into_iter().eq((0..1000).map(|index| S::child(&root, index))));
    }
    check::<Secp256k1>(k1_node(1_u64.into()));
    check::<Ed25519>(ed_node(8_u8.into()));
}

/// Falling back is silent, so a broken fast path would otherwise show only in a benchmark.
#[test]
fn ordinary_keys_take_the_fast_path() {
    fn check<S: Scheme<Node: PartialEq>>(root: S::Node) {
        let tree = Tree::<S>::new(root, "3/0-4/7/10-59".parse::<PathPattern>().unwrap().steps());
        tree.prepare(NonZeroUsize::new(2).unwrap());
        assert!(tree.leaves_in_bulk(&(49..201), true) == Some(tree.leaves_one_by_one(&(49..201))));
    }
    for secret in 1..9_u64 {
        check::<Secp256k1>(k1_node(secret.into()));
        check::<Ed25519>(ed_node(secret.into()));
    }
}

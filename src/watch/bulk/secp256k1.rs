use elliptic_curve::ff::PrimeField;
use elliptic_curve::hazmat::FieldArithmetic;
use elliptic_curve::sec1::ToSec1Point;
use hmac::{Hmac, Mac};
use sha2::Sha512;

use super::affine::{Field, Point};
use super::table::Tweak;
use super::{ChainCode, Scheme, Tree};
use crate::keys::slip10::{Curve, PublicKey, PublicNode};
use crate::watch::address::taproot_tweak;

type Loose = <k256::Secp256k1 as FieldArithmetic>::FieldElement;

/// In `k256`'s terms, this has magnitude 1 and a loose element at most 4. Products take up to 8.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Element(Loose);

impl Field for Element {
    type Loose = Loose;
    const ZERO: Self = Self(Loose::ZERO);
    const ONE: Self = Self(Loose::ONE);

    #[inline(always)]
    fn loose(self) -> Loose {
        self.0
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Loose {
        self.0 + other.0
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Loose {
        self.0 + other.0.negate(1)
    }

    #[inline(always)]
    fn minus_both(self, a: Self, b: Self) -> Loose {
        self.0 + (a.0 + b.0).negate(2)
    }

    #[inline(always)]
    fn carry(value: Loose) -> Self {
        Self(value.normalize_weak())
    }

    #[inline(always)]
    #[expect(clippy::op_ref, reason = "k256 inlines only this form")]
    fn product(a: Loose, b: Loose) -> Self {
        Self(a * &b)
    }

    #[inline(always)]
    fn squared(value: Loose) -> Self {
        Self(value.square())
    }

    fn inverse(self) -> Option<Self> {
        self.0.normalize().invert_vartime().into_option().map(Self)
    }
}

/// BIP32.
pub(in crate::watch) enum Secp256k1 {}

fn point(uncompressed: &[u8]) -> Option<Point<Element>> {
    let [x, y] = uncompressed.get(1..)?.as_chunks::<32>().0 else { return None };
    let element = |bytes: &[u8; 32]| Loose::from_bytes(bytes.into()).into_option().map(Element);
    Some(Point { x: element(x)?, y: element(y)? })
}

/// `None` unless the big-endian number is below the group order.
pub(super) fn checked_tweak(mut bytes: [u8; 32]) -> Option<Tweak> {
    k256::Scalar::from_repr(bytes.into()).into_option()?;
    bytes.reverse();
    Some(Tweak::from_le_bytes(&bytes))
}

impl Scheme for Secp256k1 {
    type Field = Element;
    type Node = PublicNode;
    const TWEAK_BITS: usize = 256;

    fn base() -> Point<Element> {
        point(k256::AffinePoint::GENERATOR.to_sec1_point(false).as_bytes()).expect("the generator is a point")
    }

    fn coefficient_a() -> Element {
        Element::ZERO
    }

    fn child(parent: &PublicNode, index: u32) -> PublicNode {
        parent.child(index).expect("a scan has no hardened step")
    }

    fn chain_code(node: &PublicNode) -> &ChainCode {
        &node.chain_code
    }

    fn tweak(mac: &Hmac<Sha512>, parent: &PublicNode, index: u32, _: bool) -> Option<(Tweak, ChainCode)> {
        let digest = mac
            .clone()
            .chain_update(parent.key.compressed())
            .chain_update(index.to_be_bytes())
            .finalize()
            .into_bytes();
        Some((checked_tweak(*digest.first_chunk()?)?, *digest.last_chunk()?))
    }

    fn to_point(node: &PublicNode) -> Option<Point<Element>> {
        point(node.key.uncompressed())
    }

    fn to_nodes(points: &[Point<Element>], chain_codes: &[ChainCode]) -> Option<Vec<PublicNode>> {
        let node = |(point, &chain_code): (&Point<Element>, &ChainCode)| {
            let mut bytes = [4; 65];
            bytes[1..33].copy_from_slice(&point.x.0.to_bytes());
            bytes[33..].copy_from_slice(&point.y.0.to_bytes());
            Some(PublicNode { key: PublicKey::trusted(Curve::K1, &bytes)?, chain_code })
        };
        points.iter().zip(chain_codes).map(node).collect()
    }
}

impl Tree<Secp256k1> {
    /// A Taproot output key is one more tweak away. `None` with no table, and at a rare case.
    pub fn taproot_output_keys(&self, nodes: &[PublicNode]) -> Option<Vec<[u8; 32]>> {
        let (table, _) = self.tools.get()?.as_ref()?;
        let with_even_y = |node| {
            Secp256k1::to_point(node)
                .map(|point| if point.y.0.normalize().is_odd().into() { point.negated() } else { point })
        };
        let mut points: Vec<_> = nodes.iter().map(with_even_y).collect::<Option<_>>()?;
        let tweaks: Vec<_> =
            nodes.iter().map(|node| checked_tweak(taproot_tweak(&node.key))).collect::<Option<_>>()?;
        table.add_multiples(&mut points, &tweaks)?;
        Some(points.iter().map(|point| point.x.0.to_bytes().into()).collect())
    }
}

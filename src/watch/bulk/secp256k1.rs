use crypto_bigint::U256;
use elliptic_curve::Curve as _;
use elliptic_curve::hazmat::FieldArithmetic;
use elliptic_curve::sec1::ToSec1Point;
use hmac::{Hmac, Mac};
use sha2::Sha512;

use super::affine::{Field, Point};
use super::arithmetic::Arithmetic;
use super::packed::{self, PackedPoint, Words};
use super::scheme::{ChainCode, Scheme};
use super::tree::Tree;
use super::tweak::Tweak;
use crate::keys::slip10::{Curve, PublicKey, PublicNode};
use crate::watch::address::taproot_tweak;

type Loose = <k256::Secp256k1 as FieldArithmetic>::FieldElement;

/// In `k256`'s terms, this has magnitude 1 and a loose element at most 4. Products take up to 8.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Element(Loose);

impl Field for Element {
    type Loose = Loose;
    #[cfg(target_arch = "x86_64")]
    const BITS: u32 = 256;
    #[cfg(target_arch = "x86_64")]
    const OFFSET: u64 = (1 << 32) + 977;
    const ZERO: Self = Self(Loose::ZERO);
    const ONE: Self = Self(Loose::ONE);

    #[inline(always)]
    fn from_words(words: Words) -> Self {
        Self(Loose::from_bytes(&packed::to_be_bytes(words).into()).expect("the number is below the prime"))
    }

    fn to_words(self) -> Words {
        packed::from_be_bytes(&self.0.to_bytes().into())
    }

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

fn point(uncompressed: &[u8]) -> Option<PackedPoint> {
    let [x, y] = uncompressed.get(1..)?.as_chunks::<32>().0 else { return None };
    Some(PackedPoint { x: packed::from_be_bytes(x), y: packed::from_be_bytes(y) })
}

/// `None` unless the big-endian number is below the group order.
#[inline]
pub(super) fn checked_tweak(bytes: [u8; 32]) -> Option<Tweak> {
    let is_below_order = U256::from_be_slice(&bytes).cmp_vartime(&k256::Secp256k1::ORDER).is_lt();
    is_below_order.then(|| Tweak::from_le_bytes(&packed::to_le_bytes(packed::from_be_bytes(&bytes))))
}

impl Scheme for Secp256k1 {
    type Field = Element;
    type Node = PublicNode;
    const TWEAK_BITS: usize = 256;

    fn base() -> Point<Element> {
        let generator = k256::AffinePoint::GENERATOR.to_sec1_point(false);
        Point::unpack(&point(generator.as_bytes()).expect("the generator is a point"))
    }

    fn coefficient_a() -> Element {
        Element::ZERO
    }

    fn child(parent: &PublicNode, index: u32) -> PublicNode {
        parent.child(index).expect("a scan has no hardened step")
    }

    fn key(node: &PublicNode) -> &[u8] {
        node.key.uncompressed()
    }

    fn chain_code(node: &PublicNode) -> &ChainCode {
        &node.chain_code
    }

    fn tweak(mac: &Hmac<Sha512>, parent: &PublicNode, index: u32, _: bool) -> Option<(Tweak, ChainCode)> {
        let mut mac = mac.clone();
        mac.update(&parent.key.compressed());
        mac.update(&index.to_be_bytes());
        let digest = mac.finalize().into_bytes();
        Some((checked_tweak(*digest.first_chunk()?)?, *digest.last_chunk()?))
    }

    fn to_point(node: &PublicNode) -> Option<PackedPoint> {
        point(node.key.uncompressed())
    }

    fn to_nodes(_: Arithmetic, points: &[PackedPoint], chain_codes: &[ChainCode]) -> Option<Vec<PublicNode>> {
        let node = |(point, &chain_code): (&PackedPoint, &ChainCode)| {
            let mut bytes = [4; 65];
            bytes[1..33].copy_from_slice(&packed::to_be_bytes(point.x));
            bytes[33..].copy_from_slice(&packed::to_be_bytes(point.y));
            Some(PublicNode { key: PublicKey::trusted(Curve::K1, &bytes)?, chain_code })
        };
        points.iter().zip(chain_codes).map(node).collect()
    }
}

impl Tree<Secp256k1> {
    /// A Taproot output key is one more tweak away. `None` with no table, and at a rare case.
    pub fn taproot_output_keys(&self, nodes: &[PublicNode]) -> Option<Vec<[u8; 32]>> {
        let table = self.table()?;
        let with_even_y = |node| {
            Secp256k1::to_point(node).map(|point| {
                if point.y[0] & 1 == 1 { Point::<Element>::unpack(&point).negated().pack() } else { point }
            })
        };
        let mut points: Vec<_> = nodes.iter().map(with_even_y).collect::<Option<_>>()?;
        let tweaks: Vec<_> =
            nodes.iter().map(|node| checked_tweak(taproot_tweak(&node.key))).collect::<Option<_>>()?;
        table.add_multiples(&mut points, &tweaks)?;
        Some(points.iter().map(|point| packed::to_be_bytes(point.x)).collect())
    }
}

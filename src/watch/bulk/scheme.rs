use hmac::Hmac;
use sha2::Sha512;

use super::affine::{Field, Point};
use super::arithmetic::Arithmetic;
use super::packed::PackedPoint;
use super::tweak::Tweak;

pub(super) type ChainCode = [u8; 32];

/// A curve with its rule for child keys.
pub(in crate::watch) trait Scheme: Sized {
    type Field: Field;
    /// A public key with its chain code.
    type Node: Copy + Send + Sync;
    const TWEAK_BITS: usize;

    /// The point that tweaks multiply.
    fn base() -> Point<Self::Field>;
    /// The `a` of `y² = x³ + ax + b`.
    fn coefficient_a() -> Self::Field;
    /// The slow way, by the curve crate, which handles every case. `index` is not hardened.
    fn child(parent: &Self::Node, index: u32) -> Self::Node;
    fn key(node: &Self::Node) -> &[u8];
    fn chain_code(node: &Self::Node) -> &ChainCode;
    /// `mac` is keyed with the parent's chain code. The child's may be left zero if it is not wanted.
    fn tweak(
        mac: &Hmac<Sha512>,
        parent: &Self::Node,
        index: u32,
        wants_chain_code: bool,
    ) -> Option<(Tweak, ChainCode)>;
    fn to_point(node: &Self::Node) -> Option<PackedPoint>;
    fn to_nodes(
        arithmetic: Arithmetic,
        points: &[PackedPoint],
        chain_codes: &[ChainCode],
    ) -> Option<Vec<Self::Node>>;
}

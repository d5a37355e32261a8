//! Ed25519 in short Weierstrass form, where a batched addition takes 6 multiplications against 7.
//!
//! RFC 7748 maps an Edwards point to `u = (1 + y) / (1 - y)` and `v = √-(A + 2) · u / x` on
//! `v² = u³ + Au² + u`. Adding `A / 3` to `u` then removes the square term.

use std::sync::LazyLock;

use crypto_bigint::{Odd, U256};
use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use fiat_crypto::curve25519_64::{
    self as fiat, fiat_25519_loose_field_element as Loose, fiat_25519_tight_field_element as Element,
};
use hmac::{Hmac, Mac};
use sha2::Sha512;

use super::affine::{Field, Point, invert_all};
use super::arithmetic::Arithmetic;
use super::packed::{self, PackedPoint, Words};
use super::scheme::{ChainCode, Scheme};
use super::tweak::Tweak;
use crate::keys::ed25519::{ExtendedKey, SOFT_TAG, TWEAK_BYTES};

const MODULUS: Odd<U256> =
    Odd::<U256>::from_be_hex("7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed");
const A: Element = small(486_662);
static A_THIRD: LazyLock<Element> = LazyLock::new(|| A.times(small(3).inverse().expect("3 is not zero")));
static V_SCALE: LazyLock<Element> =
    LazyLock::new(|| square_root(small(486_664).negated()).expect("RFC 7748 gives this root"));

/// fiat-crypto's functions write to their first argument.
macro_rules! fiat {
    ($output:ident, $function:ident($($argument:expr),*)) => {{
        let mut output = $output([0; 5]);
        fiat::$function(&mut output, $(&$argument),*);
        output
    }};
}

impl Field for Element {
    type Loose = Loose;
    #[cfg(target_arch = "x86_64")]
    const BITS: u32 = 255;
    #[cfg(target_arch = "x86_64")]
    const OFFSET: u64 = 19;
    const ZERO: Self = small(0);
    const ONE: Self = small(1);

    #[inline(always)]
    fn from_words([a, b, c, d]: Words) -> Self {
        let limbs = [a, a >> 51 | b << 13, b >> 38 | c << 26, c >> 25 | d << 39, d >> 12];
        Element(limbs.map(|limb| limb & ((1 << 51) - 1)))
    }

    fn to_words(self) -> Words {
        packed::from_le_bytes(&to_bytes(self))
    }

    #[inline(always)]
    fn loose(self) -> Loose {
        fiat!(Loose, fiat_25519_relax(self))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Loose {
        fiat!(Loose, fiat_25519_add(self, other))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Loose {
        fiat!(Loose, fiat_25519_sub(self, other))
    }

    #[inline(always)]
    fn carry(value: Loose) -> Self {
        fiat!(Element, fiat_25519_carry(value))
    }

    #[inline(always)]
    fn product(a: Loose, b: Loose) -> Self {
        fiat!(Element, fiat_25519_carry_mul(a, b))
    }

    #[inline(always)]
    fn squared(value: Loose) -> Self {
        fiat!(Element, fiat_25519_carry_square(value))
    }

    fn inverse(self) -> Option<Self> {
        let inverse = U256::from_le_slice(&to_bytes(self)).invert_odd_mod_vartime(&MODULUS).into_option()?;
        Some(from_bytes(inverse.to_le_bytes().into()))
    }
}

const fn small(number: u32) -> Element {
    Element([number as u64, 0, 0, 0, 0])
}

/// Leaves out the top bit.
fn from_bytes(bytes: [u8; 32]) -> Element {
    Element::from_words(packed::from_le_bytes(&bytes))
}

fn to_bytes(value: Element) -> [u8; 32] {
    let mut bytes = [0; 32];
    fiat::fiat_25519_to_bytes(&mut bytes, &value);
    bytes
}

fn power(value: Element, exponent: U256) -> Element {
    (0..U256::BITS).rev().fold(Element::ONE, |result, bit| {
        match (Element::squared(result.loose()), exponent.bit_vartime(bit)) {
            (square, true) => square.times(value),
            (square, false) => square,
        }
    })
}

/// The modulus is 5 mod 8, so a root is the power (p + 3) / 8, or that times the root of -1.
fn square_root(value: Element) -> Option<Element> {
    let candidate = power(value, MODULUS.shr_vartime(3).wrapping_add(&U256::ONE));
    let root_of_minus_one = power(small(2), MODULUS.shr_vartime(2));
    [candidate, candidate.times(root_of_minus_one)]
        .into_iter()
        .find(|root| to_bytes(root.times(*root)) == to_bytes(value))
}

fn to_edwards(points: &[PackedPoint], a_third: Element, v_scale: Element) -> Option<Vec<PackedPoint>> {
    let points = || points.iter().map(Point::<Element>::unpack);
    let u_of = |point: Point<Element>| Element::carry(point.x.minus(a_third));
    let mut inverses: Vec<_> = points()
        .map(|point| Element::product(u_of(point).plus(Element::ONE), point.y.loose()).loose())
        .collect();
    invert_all::<Element>(&mut inverses)?;
    let map = |(point, inverse): (Point<Element>, Loose)| {
        let u = u_of(point);
        let x = Element::product(u.plus(Element::ONE), inverse).times(u).times(v_scale);
        let y = Element::product(u.minus(Element::ONE), Element::product(inverse, point.y.loose()).loose());
        Point { x, y }.pack()
    };
    Some(points().zip(inverses).map(map).collect())
}

fn compress_all(arithmetic: Arithmetic, points: &[PackedPoint]) -> Option<Vec<[u8; 32]>> {
    let edwards = match arithmetic {
        Arithmetic::Portable => to_edwards(points, *A_THIRD, *V_SCALE)?,
        #[cfg(target_arch = "x86_64")]
        Arithmetic::Ifma(ifma) => ifma.to_edwards(points, *A_THIRD, *V_SCALE)?,
    };
    let compress =
        |&PackedPoint { x, y: [a, b, c, d] }: &PackedPoint| packed::to_le_bytes([a, b, c, d | x[0] << 63]);
    Some(edwards.iter().map(compress).collect())
}

fn decompress(key: [u8; 32]) -> Option<Point<Element>> {
    let y = from_bytes(key);
    let u = Element::product(Element::ONE.plus(y), Element::carry(Element::ONE.minus(y)).inverse()?.loose());
    let v =
        square_root(Element::product(Element::product(u.plus(A), u.loose()).plus(Element::ONE), u.loose()))?;
    let point = Point { x: Element::carry(u.plus(*A_THIRD)), y: v };
    [point, point.negated()]
        .into_iter()
        .find(|point| compress_all(Arithmetic::Portable, &[point.pack()]) == Some(vec![key]))
}

/// BIP32-Ed25519.
pub(in crate::watch) enum Ed25519 {}

impl Scheme for Ed25519 {
    type Field = Element;
    type Node = ExtendedKey;
    const TWEAK_BITS: usize = 8 * TWEAK_BYTES;

    /// Every tweak is multiplied by 8, so the table starts from 8 times the base point.
    fn base() -> Point<Element> {
        decompress(ED25519_BASEPOINT_POINT.mul_by_cofactor().compress().0)
            .expect("this is a point of large order")
    }

    fn coefficient_a() -> Element {
        Element::carry(Element::ONE.minus(A.times(*A_THIRD)))
    }

    fn child(parent: &ExtendedKey, index: u32) -> ExtendedKey {
        parent.child(index).expect("a scan has no hardened step")
    }

    fn key(node: &ExtendedKey) -> &[u8] {
        node.public_key()
    }

    fn chain_code(node: &ExtendedKey) -> &ChainCode {
        node.chain_code()
    }

    fn tweak(
        mac: &Hmac<Sha512>,
        parent: &ExtendedKey,
        index: u32,
        wants_chain_code: bool,
    ) -> Option<(Tweak, ChainCode)> {
        let digest = |tag| {
            let mut mac = mac.clone();
            mac.update(&[tag]);
            mac.update(&parent.key);
            mac.update(&index.to_le_bytes());
            mac.finalize().into_bytes()
        };
        let chain_code = if wants_chain_code { *digest(SOFT_TAG + 1).last_chunk()? } else { [0; 32] };
        Some((Tweak::from_le_bytes(&digest(SOFT_TAG)[..TWEAK_BYTES]), chain_code))
    }

    fn to_point(node: &ExtendedKey) -> Option<PackedPoint> {
        decompress(node.key).map(Point::pack)
    }

    fn to_nodes(
        arithmetic: Arithmetic,
        points: &[PackedPoint],
        chain_codes: &[ChainCode],
    ) -> Option<Vec<ExtendedKey>> {
        Some(
            compress_all(arithmetic, points)?
                .into_iter()
                .zip(chain_codes)
                .map(|(key, &chain_code)| ExtendedKey { key, chain_code })
                .collect(),
        )
    }
}

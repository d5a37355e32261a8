//! SLIP-10 on secp256k1, where it is BIP32, and on P-256.

use std::fmt;
use std::sync::OnceLock;

use elliptic_curve::ff::{Field, PrimeField};
use elliptic_curve::group::Group;
use elliptic_curve::sec1::ToSec1Point;
use zeroize::Zeroizing;

use super::hash::{Halves, hash160, hmac_sha512};
use super::{HARDENED, Seed};

/// The curve of a key tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Curve {
    /// secp256k1.
    #[cfg_attr(feature = "cli", value(alias = "secp256k1"))]
    K1,
    /// P-256, also called secp256r1.
    #[cfg_attr(feature = "cli", value(aliases = ["secp256r1", "p256", "p-256", "prime256v1"]))]
    R1,
}

impl fmt::Display for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::K1 => "k1",
            Self::R1 => "r1",
        })
    }
}

/// Runs `$body` with `$ec` naming the crate of the curve. The two crates mirror each other.
macro_rules! on_curve {
    ($curve:expr, $ec:ident => $body:expr) => {
        match $curve {
            Curve::K1 => {
                use k256 as $ec;
                $body
            }
            Curve::R1 => {
                use p256 as $ec;
                $body
            }
        }
    };
}
pub(crate) use on_curve;

/// A point that is known to be on its curve.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PublicKey {
    curve: Curve,
    uncompressed: [u8; 65],
}

impl PublicKey {
    /// Reads a compressed or uncompressed SEC1 point. `None` if it is not on `curve`.
    pub fn from_sec1(curve: Curve, bytes: &[u8]) -> Option<Self> {
        if !matches!(bytes, [2..=4, ..]) {
            return None;
        }
        on_curve!(curve, ec => {
            let point = ec::PublicKey::from_sec1_bytes(bytes).ok()?;
            Self::trusted(curve, point.to_sec1_point(false).as_bytes())
        })
    }

    /// Wraps the uncompressed result of arithmetic on valid points. `None` for the identity.
    pub(crate) fn trusted(curve: Curve, uncompressed: &[u8]) -> Option<Self> {
        Some(Self { curve, uncompressed: uncompressed.try_into().ok()? })
    }

    /// The curve that the point is on.
    pub fn curve(&self) -> Curve {
        self.curve
    }

    /// `04`, X and Y.
    pub fn uncompressed(&self) -> &[u8; 65] {
        &self.uncompressed
    }

    /// `02` or `03`, and X.
    pub fn compressed(&self) -> [u8; 33] {
        let mut bytes = [2 | (self.uncompressed[64] & 1); 33];
        bytes[1..].copy_from_slice(self.x());
        bytes
    }

    /// The four bytes by which BIP32 names a parent or a master key.
    pub fn fingerprint(&self) -> [u8; 4] {
        let [a, b, c, d, ..] = hash160(&self.compressed());
        [a, b, c, d]
    }

    pub(crate) fn x(&self) -> &[u8; 32] {
        &self.uncompressed[1..].as_chunks().0[0]
    }

    /// This point plus `tweak` times the base point. `None` if the tweak is not below the group
    /// order or the sum is the identity.
    pub(crate) fn add_tweak(&self, tweak: &[u8; 32]) -> Option<Self> {
        on_curve!(self.curve, ec => {
            let tweak = ec::Scalar::from_repr((*tweak).into()).into_option()?;
            let point = ec::PublicKey::from_sec1_bytes(&self.uncompressed).ok()?.to_projective();
            let sum = point + <ec::ProjectivePoint as Group>::mul_by_generator(&tweak);
            Self::trusted(self.curve, sum.to_affine().to_sec1_point(false).as_bytes())
        })
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({} {})", self.curve, hex::encode(self.compressed()))
    }
}

/// A public key and its chain code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PublicNode {
    /// The point.
    pub key: PublicKey,
    /// The chain code.
    pub chain_code: [u8; 32],
}

impl PublicNode {
    /// The child at `index`. `None` if the index is hardened.
    pub fn child(&self, index: u32) -> Option<Self> {
        (index < HARDENED).then(|| {
            let (key, digest) = first_valid_child(&self.chain_code, &self.key.compressed(), index, |tweak| {
                self.key.add_tweak(tweak)
            });
            Self { key, chain_code: *digest.right() }
        })
    }
}

/// A node of the private tree. It is zeroized when dropped and never gives its private half out.
#[derive(Clone)]
pub struct PrivateNode {
    curve: Curve,
    secret: Zeroizing<[u8; 32]>,
    chain_code: Zeroizing<[u8; 32]>,
    public_key: OnceLock<PublicKey>,
}

impl PrivateNode {
    /// The master node of `seed` on `curve`.
    pub fn master(curve: Curve, seed: &Seed) -> Self {
        let label: &[u8] = match curve {
            Curve::K1 => b"Bitcoin seed",
            Curve::R1 => b"Nist256p1 seed",
        };
        let mut digest = hmac_sha512(label, &[seed.bytes()]);
        loop {
            match Self::from_parts(curve, digest.left(), digest.right()) {
                Some(node) => return node,
                None => digest = hmac_sha512(label, &[&*digest.0]),
            }
        }
    }

    /// `None` if `secret` is zero or not below the group order.
    pub(crate) fn from_parts(curve: Curve, secret: &[u8; 32], chain_code: &[u8; 32]) -> Option<Self> {
        let secret = add_secrets(curve, secret, &[0; 32])?;
        Some(Self { curve, secret, chain_code: Zeroizing::new(*chain_code), public_key: OnceLock::new() })
    }

    /// The child at `index`.
    pub fn child(&self, index: u32) -> Self {
        let mut parent = Zeroizing::new([0; 33]);
        match index {
            HARDENED.. => parent[1..].copy_from_slice(&*self.secret),
            _ => *parent = self.public().key.compressed(),
        }
        let (secret, digest) = first_valid_child(&self.chain_code, &parent, index, |tweak| {
            add_secrets(self.curve, &self.secret, tweak)
        });
        Self {
            curve: self.curve,
            secret,
            chain_code: Zeroizing::new(*digest.right()),
            public_key: OnceLock::new(),
        }
    }

    /// The descendant at `path`.
    pub fn derive(&self, path: &[u32]) -> Self {
        path.iter().fold(self.clone(), |node, &index| node.child(index))
    }

    /// The public half.
    pub fn public(&self) -> PublicNode {
        PublicNode { key: *self.public_key.get_or_init(|| self.times_base()), chain_code: *self.chain_code }
    }

    fn times_base(&self) -> PublicKey {
        let key = on_curve!(self.curve, ec => {
            let secret = Zeroizing::new(ec::Scalar::from_repr((*self.secret).into()).unwrap_or(ec::Scalar::ZERO));
            let point = <ec::ProjectivePoint as Group>::mul_by_generator(&secret);
            PublicKey::trusted(self.curve, point.to_affine().to_sec1_point(false).as_bytes())
        });
        key.expect("a node's secret is valid")
    }

    pub(crate) fn secret(&self) -> &[u8; 32] {
        &self.secret
    }
}

/// Where BIP32 skips an index whose key would be invalid, SLIP-10 hashes again.
fn first_valid_child<K>(
    chain_code: &[u8; 32],
    parent: &[u8; 33],
    index: u32,
    apply_tweak: impl Fn(&[u8; 32]) -> Option<K>,
) -> (K, Halves) {
    let index = index.to_be_bytes();
    let mut digest = hmac_sha512(chain_code, &[parent, &index]);
    loop {
        match apply_tweak(digest.left()) {
            Some(key) => return (key, digest),
            None => digest = hmac_sha512(chain_code, &[&[1], digest.right(), &index]),
        }
    }
}

/// `None` if either number is not below the group order, or the sum is zero.
fn add_secrets(curve: Curve, a: &[u8; 32], b: &[u8; 32]) -> Option<Zeroizing<[u8; 32]>> {
    on_curve!(curve, ec => {
        let read = |bytes: &[u8; 32]| ec::Scalar::from_repr((*bytes).into()).into_option().map(Zeroizing::new);
        let sum = Zeroizing::new(*read(a)? + *read(b)?);
        (!bool::from(Field::is_zero(&*sum))).then(|| Zeroizing::new(sum.to_repr().into()))
    })
}

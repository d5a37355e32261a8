//! BIP32-Ed25519, with the master key that a Ledger makes.
//!
//! Software wallets make another master key (Icarus) from the same mnemonic. Below the master the
//! two schemes are the same.

use std::fmt;
use std::sync::OnceLock;

use crypto_bigint::U256;
use curve25519_dalek::edwards::CompressedEdwardsY;
use curve25519_dalek::{EdwardsPoint, Scalar};
use ed25519_dalek::VerifyingKey;
use ed25519_dalek::hazmat::{ExpandedSecretKey, raw_sign};
use hmac::{Hmac, Mac};
use sha2::{Sha256, Sha512};
use zeroize::Zeroizing;

use super::hash::{Halves, hmac_sha512, keyed};
use super::{HARDENED, Seed};

const MASTER_KEY_LABEL: &[u8] = b"ed25519 seed";
/// The first byte of the HMAC input for a child's key. One more gives its chain code.
const HARDENED_TAG: u8 = 0;
pub(crate) const SOFT_TAG: u8 = 2;
/// A child's offset comes from this many leading bytes of the HMAC.
pub(crate) const TWEAK_BYTES: usize = 28;

/// An Ed25519 public key, known to be on the curve, and its chain code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ExtendedKey {
    pub(crate) key: [u8; 32],
    pub(crate) chain_code: [u8; 32],
}

impl ExtendedKey {
    /// Reads the key followed by the chain code. `None` unless there are 64 bytes and the key is a
    /// canonical point that is not of small order.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&[key, chain_code], []) = bytes.as_chunks() else { return None };
        let point = CompressedEdwardsY(key).decompress_rfc8032()?;
        (!point.is_small_order()).then_some(Self { key, chain_code })
    }

    /// The key followed by the chain code.
    pub fn to_bytes(&self) -> [u8; 64] {
        let mut bytes = [0; 64];
        bytes.copy_from_slice([self.key, self.chain_code].as_flattened());
        bytes
    }

    /// The compressed point.
    pub fn public_key(&self) -> &[u8; 32] {
        &self.key
    }

    /// The chain code.
    pub fn chain_code(&self) -> &[u8; 32] {
        &self.chain_code
    }

    /// The child at `index`. `None` if the index is hardened.
    pub fn child(&self, index: u32) -> Option<Self> {
        if index >= HARDENED {
            return None;
        }
        let (z, chain_code) = child_digests(&self.chain_code, SOFT_TAG, &self.key, index);
        let point = CompressedEdwardsY(self.key).decompress()? + times_base(&offset(&z));
        Some(Self { key: point.compress().0, chain_code: *chain_code.right() })
    }
}

impl fmt::Debug for ExtendedKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ExtendedKey({})", hex::encode(self.to_bytes()))
    }
}

/// A node of the private tree. It is zeroized when dropped and never gives its private half out.
#[derive(Clone)]
pub struct PrivateNode {
    left: Zeroizing<U256>,
    right: Zeroizing<U256>,
    chain_code: Zeroizing<[u8; 32]>,
    public_key: OnceLock<VerifyingKey>,
}

impl PrivateNode {
    /// The master node that a Ledger makes from `seed`.
    pub fn ledger_master(seed: &Seed) -> Self {
        let chain_code = keyed::<Hmac<Sha256>>(MASTER_KEY_LABEL).chain_update([1]).chain_update(seed.bytes());
        let mut digest = hmac_sha512(MASTER_KEY_LABEL, &[seed.bytes()]);
        while digest.0[31] & 0x20 != 0 {
            digest = hmac_sha512(MASTER_KEY_LABEL, &[&*digest.0]);
        }
        digest.0[0] &= 0xf8;
        digest.0[31] = digest.0[31] & 0x7f | 0x40;
        Self {
            left: Zeroizing::new(U256::from_le_slice(digest.left())),
            right: Zeroizing::new(U256::from_le_slice(digest.right())),
            chain_code: Zeroizing::new(chain_code.finalize().into_bytes().into()),
            public_key: OnceLock::new(),
        }
    }

    /// The child at `index`.
    pub fn child(&self, index: u32) -> Self {
        let (z, chain_code) = if index >= HARDENED {
            let secret = Zeroizing::new([little_endian(&self.left), little_endian(&self.right)]);
            child_digests(&self.chain_code, HARDENED_TAG, secret.as_flattened(), index)
        } else {
            child_digests(&self.chain_code, SOFT_TAG, &self.public().key, index)
        };
        Self {
            left: Zeroizing::new(self.left.wrapping_add(&offset(&z))),
            right: Zeroizing::new(self.right.wrapping_add(&U256::from_le_slice(z.right()))),
            chain_code: Zeroizing::new(*chain_code.right()),
            public_key: OnceLock::new(),
        }
    }

    /// The descendant at `path`.
    pub fn derive(&self, path: &[u32]) -> Self {
        path.iter().fold(self.clone(), |node, &index| node.child(index))
    }

    /// The public half.
    pub fn public(&self) -> ExtendedKey {
        ExtendedKey { key: self.verifying_key().to_bytes(), chain_code: *self.chain_code }
    }

    /// It holds the point too, which a signature would otherwise have to recover from the bytes.
    fn verifying_key(&self) -> &VerifyingKey {
        self.public_key.get_or_init(|| times_base(&self.left).into())
    }

    /// An Ed25519 signature. The node's two halves stand where the hash of a plain secret would.
    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        let secret =
            ExpandedSecretKey { scalar: *reduced(&self.left), hash_prefix: little_endian(&self.right) };
        raw_sign::<Sha512>(&secret, message, self.verifying_key()).to_bytes()
    }
}

fn child_digests(chain_code: &[u8; 32], tag: u8, parent: &[u8], index: u32) -> (Halves, Halves) {
    let digest = |tag| hmac_sha512(chain_code, &[&[tag], parent, &index.to_le_bytes()]);
    (digest(tag), digest(tag + 1))
}

/// Eight times the leading bytes of `z`.
fn offset(z: &Halves) -> Zeroizing<U256> {
    let mut bytes = Zeroizing::new([0; 32]);
    bytes[..TWEAK_BYTES].copy_from_slice(&z.left()[..TWEAK_BYTES]);
    Zeroizing::new(U256::from_le_slice(&*bytes).shl(3))
}

fn little_endian(number: &U256) -> [u8; 32] {
    number.to_le_bytes().into()
}

fn times_base(number: &U256) -> EdwardsPoint {
    EdwardsPoint::mul_base(&reduced(number))
}

fn reduced(number: &U256) -> Zeroizing<Scalar> {
    Zeroizing::new(Scalar::from_bytes_mod_order(little_endian(number)))
}

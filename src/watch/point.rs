//! Public keys before and after they are checked against their curve.

use curve25519_dalek::edwards::CompressedEdwardsY;

use super::KeyError;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PublicKey, PublicNode};

/// A key that is on its curve. Its chain code is zero if it came without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Ed25519(ExtendedKey),
    Secp256k1(PublicNode),
}

/// A key as it was written. Checking it costs ten times as much as reading it, so in a long file
/// that waits until it is picked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    Ed25519([u8; 32]),
    Compressed([u8; 33]),
}

impl Point {
    /// The curves are told apart by length.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, KeyError> {
        let compressed = || PublicKey::from_sec1(Curve::K1, bytes).map(|key| key.compressed());
        match (bytes.try_into().ok(), bytes.try_into().ok().or_else(compressed)) {
            (Some(point), _) => Ok(Self::Ed25519(point)),
            (_, Some(point)) => Ok(Self::Compressed(point)),
            _ if PublicKey::from_sec1(Curve::R1, bytes).is_some() => Err(KeyError::OtherCurve),
            _ => Err(KeyError::NotOnCurve),
        }
    }

    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Ed25519(bytes) => bytes,
            Self::Compressed(bytes) => bytes,
        }
    }

    pub fn is_on_r1(&self) -> bool {
        PublicKey::from_sec1(Curve::R1, self.as_bytes()).is_some()
    }

    pub fn checked(&self, chain_code: [u8; 32]) -> Option<Node> {
        match *self {
            // Hex has no checksum. The full check turns away 15 in 16 typos and private keys.
            Self::Ed25519(key) => CompressedEdwardsY(key)
                .decompress_nist_full()
                .map(|_| Node::Ed25519(ExtendedKey { key, chain_code })),
            Self::Compressed(bytes) => PublicKey::from_sec1(Curve::K1, &bytes)
                .map(|key| Node::Secp256k1(PublicNode { key, chain_code })),
        }
    }
}

//! The virtual app's keys, and what it does with their private halves.

use ecdsa::hazmat::sign_prehashed;
use elliptic_curve::Curve as _;
use elliptic_curve::ff::PrimeField;
use elliptic_curve::group::Group;
use elliptic_curve::point::AffineCoordinates;
use k256::{NonZeroScalar, ProjectivePoint, Secp256k1};
use sha2::{Digest, Sha256, Sha512};
use zeroize::Zeroizing;

use super::policy::{CHAIN, check_path, denial};
use super::wire::{PeerKey, SEND_PEER_KEY};
use crate::keys::hash::Halves;
use crate::keys::seed::Lazy;
use crate::keys::slip10::{Curve, PrivateNode, PublicKey};
use crate::keys::{DerivationPath, Seed};
use crate::ledger::{ByteOrder, Stop};

pub(super) struct Keys {
    /// The parent of every key.
    chain: Lazy<PrivateNode>,
    /// In which this version reads a path's indices.
    pub order: ByteOrder,
}

pub(super) struct Key(PrivateNode);

impl Keys {
    pub fn new(seed: &Seed, order: ByteOrder) -> Self {
        Self { chain: seed.lazily(|seed| PrivateNode::master(Curve::K1, seed).derive(&CHAIN)), order }
    }

    /// Denies any path outside the app's one chain.
    pub fn at(&self, path: &DerivationPath) -> Result<Key, Stop> {
        let index = check_path(path).map_err(|refusal| denial(&refusal, self.order))?;
        Ok(Key(self.chain.child(index)))
    }
}

impl Key {
    pub fn public(&self) -> PublicKey {
        self.0.public().key
    }

    /// The cipher's key and the MAC's key, which the peer can work out too.
    pub fn shared_with(&self, peer: &PeerKey) -> Result<Halves, Stop> {
        let peer = k256::PublicKey::from_sec1_bytes(peer)
            .map_err(|_| Stop::reset("the peer's key is not on the curve").remedy(SEND_PEER_KEY))?;
        let x = k256::ecdh::diffie_hellman(&*self.scalar(), peer.as_affine());
        let once: Zeroizing<[u8; 64]> = Zeroizing::new(Sha512::digest(x.raw_secret_bytes()).into());
        Ok(Halves(Zeroizing::new(Sha512::digest(&once[..]).into())))
    }

    /// A recovery byte, r and s. The nonces are RFC 6979's in turn, until one gives a signature that
    /// the chain calls canonical.
    pub fn sign(&self, hash: &[u8; 32]) -> Vec<u8> {
        let order = Secp256k1::ORDER.get();
        let mut nonces = rfc6979::KGenerator::<Sha256, _>::new(self.0.secret(), hash, &[], &order);
        loop {
            let mut nonce = Zeroizing::new([0; 32]);
            nonces.fill_next_k(&mut *nonce);
            if let Some(signature) = self.sign_with(&scalar(&nonce), hash) {
                return signature;
            }
        }
    }

    fn sign_with(&self, nonce: &NonZeroScalar, hash: &[u8; 32]) -> Option<Vec<u8>> {
        const COMPRESSED_EVEN: u8 = 0x1f;
        let (signature, recovery) = sign_prehashed::<Secp256k1>(&self.scalar(), nonce, hash).ok()?;
        let is_odd = bool::from(<ProjectivePoint as Group>::mul_by_generator(nonce).to_affine().y_is_odd());
        // The crate negates a high s and flips this bit. The firmware takes the next nonce instead.
        let was_negated = recovery.is_y_odd() != is_odd;
        let is_canonical =
            |number: &[u8]| (0x0080..0x8000).contains(&u16::from_be_bytes([number[0], number[1]]));
        let (r, s) = signature.split_bytes();
        (!was_negated && is_canonical(&r) && is_canonical(&s))
            .then(|| [&[COMPRESSED_EVEN + u8::from(is_odd)][..], &r, &s].concat())
    }

    fn scalar(&self) -> Zeroizing<NonZeroScalar> {
        scalar(self.0.secret())
    }
}

fn scalar(bytes: &[u8; 32]) -> Zeroizing<NonZeroScalar> {
    let scalar = k256::Scalar::from_repr((*bytes).into())
        .into_option()
        .and_then(|s| NonZeroScalar::new(s).into_option());
    Zeroizing::new(scalar.expect("secrets and nonces are above zero and below the order"))
}

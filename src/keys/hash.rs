//! The hash constructions that keys and addresses share.

use blake2::Blake2b;
use blake2::digest::consts::U28;
use hmac::{Hmac, KeyInit, Mac};
use ripemd::Ripemd160;
use sha2::{Digest, Sha256, Sha512};
use zeroize::Zeroizing;

pub fn sha256(data: &[u8]) -> [u8; 32] {
    Sha256::digest(data).into()
}

pub fn ripemd160(data: &[u8]) -> [u8; 20] {
    Ripemd160::digest(data).into()
}

pub fn hash160(data: &[u8]) -> [u8; 20] {
    ripemd160(&sha256(data))
}

pub fn blake2b224(data: &[u8]) -> [u8; 28] {
    Blake2b::<U28>::digest(data).into()
}

pub fn keyed<M: KeyInit>(key: &[u8]) -> M {
    M::new_from_slice(key).expect("HMAC takes a key of any length")
}

/// HMAC-SHA512 of the parts in order.
pub fn hmac_sha512(key: &[u8], parts: &[&[u8]]) -> Halves {
    let mut mac: Hmac<Sha512> = keyed(key);
    parts.iter().for_each(|part| mac.update(part));
    Halves(Zeroizing::new(mac.finalize().into_bytes().into()))
}

/// A secret 64-byte digest, which every scheme here cuts in two.
pub struct Halves(pub Zeroizing<[u8; 64]>);

impl Halves {
    pub fn left(&self) -> &[u8; 32] {
        &self.0.as_chunks().0[0]
    }

    pub fn right(&self) -> &[u8; 32] {
        &self.0.as_chunks().0[1]
    }
}

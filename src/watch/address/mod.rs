//! Addresses as text: Bitcoin's and Ethereum's of a secp256k1 key, and Cardano's of its binary form.

mod bech32;

use ::bech32::{Bech32, Bech32m};
use sha2::{Digest, Sha256};
use sha3::Keccak256;

use super::kind::Network;
use crate::cardano;
use crate::keys::hash::{hash160, sha256};
use crate::keys::slip10::{Curve, PublicKey};
use crate::keys::text::base58check;

/// The version bytes of key-hash and script-hash addresses.
pub(super) fn base58_versions(network: Network) -> [u8; 2] {
    if network == Network::Mainnet { [0x00, 0x05] } else { [0x6f, 0xc4] }
}

pub(super) fn p2pkh(key: &PublicKey, network: Network) -> String {
    base58check(&[&[base58_versions(network)[0]], &hash160(&key.compressed())[..]].concat())
}

pub(super) fn p2sh_p2wpkh(key: &PublicKey, network: Network) -> String {
    base58check(&[&[base58_versions(network)[1]], &nested_hash(key)[..]].concat())
}

/// The hash of the key's p2wpkh script.
pub(super) fn nested_hash(key: &PublicKey) -> [u8; 20] {
    hash160(&[&[0, 20], &hash160(&key.compressed())[..]].concat())
}

pub(super) fn push_p2wpkh(key: &PublicKey, network: Network, text: &mut String) {
    bech32::push::<Bech32>(segwit_prefix(network), Some(0), &hash160(&key.compressed()), text);
}

pub(super) fn push_p2tr(output_key: &[u8; 32], network: Network, text: &mut String) {
    bech32::push::<Bech32m>(segwit_prefix(network), Some(1), output_key, text);
}

fn segwit_prefix(network: Network) -> &'static str {
    match network {
        Network::Mainnet => "bc",
        Network::Regtest => "bcrt",
        _ => "tb",
    }
}

pub(super) fn push_cardano(address: &cardano::Address, text: &mut String) {
    match address.bech32_prefix() {
        Some(prefix) => bech32::push::<Bech32>(prefix, None, address.as_bytes(), text),
        None => text.push_str(&address.to_string()),
    }
}

/// BIP341's tweak for a key with no scripts.
pub(super) fn taproot_tweak(key: &PublicKey) -> [u8; 32] {
    let tag = sha256(b"TapTweak");
    Sha256::new().chain_update(tag).chain_update(tag).chain_update(key.x()).finalize().into()
}

pub(super) fn taproot_output_key(key: &PublicKey) -> [u8; 32] {
    let even = PublicKey::from_sec1(Curve::K1, &[&[2], &key.x()[..]].concat());
    *even.and_then(|even| even.add_tweak(&taproot_tweak(key))).expect("a failure would break SHA-256").x()
}

pub(super) fn ethereum(key: &PublicKey) -> String {
    with_eip55_checksum(&ethereum_hash(key))
}

pub(super) fn ethereum_hash(key: &PublicKey) -> [u8; 20] {
    Keccak256::digest(&key.uncompressed()[1..]).as_rchunks().1[0]
}

pub(super) fn with_eip55_checksum(address: &[u8]) -> String {
    let digits = hex::encode(address);
    let hash = Keccak256::digest(&digits);
    let nibbles = hash.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    let cased = digits
        .chars()
        .zip(nibbles)
        .map(|(digit, nibble)| if nibble >= 8 { digit.to_ascii_uppercase() } else { digit });
    "0x".chars().chain(cased).collect()
}

//! Bitcoin output descriptors, as BIP380 defines them.

use std::ops::RangeInclusive;

use bech32::primitives::checksum::{Checksum, Engine, PackedFe32};
use bech32::{Fe32, Fe1024};

use super::{Kind, Network};
use crate::keys::{DerivationPath, Xpub};

/// The scripts of one key, with what is written before and after it.
pub(super) const SCRIPTS: [(Kind, &str, &str); 4] = [
    (Kind::P2pkh, "pkh(", ")"),
    (Kind::P2shP2wpkh, "sh(wpkh(", "))"),
    (Kind::P2wpkh, "wpkh(", ")"),
    (Kind::P2tr, "tr(", ")"),
];

/// The receiving and the change descriptor of the account `xpub`, which is at `path` below the
/// master key with this fingerprint. `None` unless `kind` is one of Bitcoin's.
pub fn descriptors(
    xpub: &Xpub,
    master_fingerprint: [u8; 4],
    path: &DerivationPath,
    kind: Kind,
    network: Network,
) -> Option<[String; 2]> {
    let (_, open, close) = SCRIPTS.into_iter().find(|script| script.0 == kind)?;
    // Descriptors take xpub and tpub alone.
    let network = if network == Network::Mainnet { network } else { Network::Testnet };
    let key = xpub.encode_as(Kind::P2pkh.xpub_version(network)?);
    let origin = format!("{}/{}", hex::encode(master_fingerprint), path.spelled('h'));
    let origin = origin.trim_end_matches('/');
    let descriptor = |chain| {
        let body = format!("{open}[{origin}]{key}/{chain}/*{close}");
        Some(format!("{body}#{}", checksum(&body)?))
    };
    Some([descriptor(0)?, descriptor(1)?])
}

/// The BCH code of descriptors, for the `bech32` crate's engine.
enum DescriptorCode {}

impl Checksum for DescriptorCode {
    type MidstateRepr = u64;
    const CHECKSUM_LENGTH: usize = 8;
    const CODE_LENGTH: usize = 32767;
    const GENERATOR_SH: [u64; 5] = [0xf5dee51989, 0xa9fdca3312, 0x1bab10e32d, 0x3706b1677a, 0x644d626ffd];
    const TARGET_RESIDUE: u64 = 1;

    // Only error correction reads these, and nothing here corrects errors.
    type CorrectionField = Fe1024;
    const ROOT_GENERATOR: Fe1024 = Fe1024::new([Fe32::P, Fe32::Q]);
    const ROOT_EXPONENTS: RangeInclusive<usize> = 0..=0;
}

/// `None` if a character is not of the descriptors' alphabet.
pub(super) fn checksum(descriptor: &str) -> Option<String> {
    const ALPHABET: &str =
        "0123456789()[],'/*abcdefgh@:$%{}IJKLMNOPQRSTUVWXYZ&+-.;<=>?!^_|~ijklmnopqrstuvwxyzABCDEFGH`#\"\\ ";
    let symbol = |value: u8| Fe32::try_from(value & 31).expect("five bits are a symbol");
    let positions: Vec<u8> =
        descriptor.chars().map(|character| Some(ALPHABET.find(character)? as u8)).collect::<Option<_>>()?;

    // Each character gives its low five bits, and each three together give their high bits.
    let mut engine = Engine::<DescriptorCode>::new();
    for group in positions.chunks(3) {
        group.iter().for_each(|&position| engine.input_fe(symbol(position)));
        engine.input_fe(symbol(group.iter().fold(0, |high, position| 3 * high + (position >> 5))));
    }
    engine.input_target_residue();
    Some((0..8).rev().map(|place| symbol(engine.residue().unpack(place)).to_char()).collect())
}

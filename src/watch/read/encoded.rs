//! One key as one string: Base58, Bech32 or hex.

use zeroize::Zeroizing;

use super::vocabulary;
use crate::apdu::Cursor;
use crate::fio;
use crate::keys::Xpub;
use crate::keys::text::{from_base58check, from_bech32, from_hex, is_blank, is_mnemonic_word};
use crate::watch::claim::Script;
use crate::watch::facts::{Facts, Position};
use crate::watch::found::Found;
use crate::watch::kind::XPUB_VERSIONS;
use crate::watch::point::Point;
use crate::watch::{KeyError, Kind, Network};

/// Longer than any one key or its descriptor. Base58 takes quadratic time, so longer text is not decoded.
pub const LONGEST_KEY: usize = 1024;
/// Shorter than any key or address, even one that is wrapped, and longer than any word.
const LONG_RUN: usize = 25;
/// In Base58.
const ADDRESS_LENGTHS: std::ops::RangeInclusive<usize> = 33..=35;
const SHORTEST_MNEMONIC: usize = 12;
/// SLIP-132's Ypub, Zpub, Upub and Vpub.
const MULTISIG_VERSIONS: [(u32, Network); 4] = [
    (0x0295_b43f, Network::Mainnet),
    (0x02aa_7ed3, Network::Mainnet),
    (0x0242_89ef, Network::Testnet),
    (0x0257_5483, Network::Testnet),
];

pub fn read(text: &str) -> Result<Found, KeyError> {
    if text.len() > LONGEST_KEY {
        return Err(KeyError::Unrecognized);
    }
    if let Some(bytes) = from_hex(text) {
        return from_bare_bytes(&bytes);
    }
    // The other forms have checksums, so joining a key that was wrapped over lines is safe.
    let is_whole = text.bytes().all(|byte| byte.is_ascii_graphic());
    let joined = Zeroizing::new(if is_whole { text.into() } else { text.replace(is_blank, "") });
    let lower = Zeroizing::new(joined.to_ascii_lowercase());
    let prefix = lower.split_once('1').map_or("", |(prefix, _)| prefix);
    match prefix.rsplit_once('_') {
        // An address may start so by chance.
        _ if lower.get(1..4) == Some("prv") && !ADDRESS_LENGTHS.contains(&lower.len())
            || lower.starts_with("hex:") =>
        {
            Err(KeyError::Private)
        }
        Some((_, "sk" | "xsk")) => Err(KeyError::Private),
        Some(("kes", "vk")) => Err(KeyError::NoAddresses),
        Some((name, form @ ("vk" | "xvk"))) => {
            let (_, bytes) = from_bech32(&joined).ok_or(KeyError::Checksum)?;
            let mut found = match form {
                "vk" => from_parts(&bytes, None).map_err(|_| KeyError::NoChainCode)?,
                _ => from_bare_bytes(&bytes)?,
            };
            found.facts.class = Some(vocabulary::class_of_prefix(name));
            found.facts.position = name.starts_with("root").then(|| Position::of(&[]));
            Ok(found)
        }
        _ if prefix == "xpub" => from_bare_bytes(&from_bech32(&joined).ok_or(KeyError::Checksum)?.1),
        _ if joined.starts_with("FIO") => from_fio(&joined),
        _ => from_base58(&joined),
    }
}

/// Whether there is anything in `text` that could be a key.
pub fn has_long_run(text: &str) -> bool {
    let mut run = 0;
    text.bytes().any(|byte| {
        run = if byte.is_ascii_alphanumeric() { run + 1 } else { 0 };
        run == LONG_RUN
    })
}

pub fn long_runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|run| run.len() >= LONG_RUN)
}

pub fn first_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(LONGEST_KEY)
}

/// Prose has many of the list's words too, but never this many in a row.
pub fn holds_mnemonic(text: &str) -> bool {
    let has_enough = |is_word: fn(&str) -> bool| {
        let mut in_a_row = 0;
        first_words(text).any(|word| {
            in_a_row = if is_word(word) { in_a_row + 1 } else { 0 };
            in_a_row == SHORTEST_MNEMONIC
        })
    };
    // Every key in a file comes here, and the lengths rule nearly all out with no look-up.
    text.len() >= 4 * SHORTEST_MNEMONIC - 1
        && !hex::check_raw(text)
        && has_enough(|word| (3..=8).contains(&word.len()))
        && has_enough(is_mnemonic_word)
}

/// Bytes that nothing calls a public key, with or without a CBOR head.
pub fn from_bare_bytes(bytes: &[u8]) -> Result<Found, KeyError> {
    match without_cbor_head(bytes) {
        bytes if bytes.len() == 64 => from_parts(&bytes[..32], Some(&bytes[32..])),
        point @ [2 | 3, ..] if point.len() == 33 => from_parts(point, None),
        bytes if matches!(bytes.len(), 32 | 33 | 65) => Err(KeyError::NoChainCode),
        bytes if matches!(bytes.len(), 96 | 128) => Err(KeyError::Private),
        _ => Err(KeyError::Unrecognized),
    }
}

pub fn without_cbor_head(bytes: &[u8]) -> &[u8] {
    match bytes {
        [0x58, length, rest @ ..] if usize::from(*length) == rest.len() && rest.len().is_multiple_of(32) => {
            rest
        }
        _ => bytes,
    }
}

pub fn from_parts(point: &[u8], chain_code: Option<&[u8]>) -> Result<Found, KeyError> {
    let chain_code = chain_code.map(<[u8; 32]>::try_from).transpose().map_err(|_| KeyError::Unrecognized)?;
    let mut found = Found::new(Point::from_bytes(point)?, chain_code);
    found.facts.is_uncompressed = point.len() == 65;
    found.facts.is_curve_known = point.len() == 65;
    Ok(found)
}

fn from_fio(text: &str) -> Result<Found, KeyError> {
    let bytes = bs58::decode(&text["FIO".len()..]).into_vec().unwrap_or_default();
    if !fio::is_key_string(text) {
        return Err(if bytes.len() > 30 { KeyError::Checksum } else { KeyError::Unrecognized });
    }
    let facts = Facts { script: Some(Script::Implied(Kind::Fio)), is_curve_known: true, ..Facts::default() };
    Ok(Found { facts, ..from_parts(&bytes[..33], None)? })
}

fn from_base58(text: &str) -> Result<Found, KeyError> {
    let is_xpub = text.get(1..4) == Some("pub") && has_long_run(text);
    let bytes =
        from_base58check(text).ok_or(if is_xpub { KeyError::Checksum } else { KeyError::Unrecognized })?;
    let mut fields = Cursor::new(&bytes);
    let mut read = || {
        Some((fields.u32()?, fields.byte()?, fields.u32()?, fields.u32()?, fields.take(32)?, fields.rest()))
    };
    match (read(), &bytes[..]) {
        (Some((.., [0, secret @ ..])), _) | (None, [0x80 | 0xef, secret @ ..])
            if matches!(secret.len(), 32 | 33) =>
        {
            Err(KeyError::Private)
        }
        (Some((version, depth, parent, index, chain_code, point)), _) if point.len() == 33 => {
            let facts = of_version(version).ok_or(KeyError::UnknownVersion)?;
            if depth == 0 && (parent, index) != (0, 0) {
                return Err(KeyError::InvalidMaster);
            }
            let position = Some(Position { depth: depth.into(), index });
            Ok(Found { facts: Facts { position, ..facts }, ..from_parts(point, Some(chain_code))? })
        }
        _ => Err(KeyError::Unrecognized),
    }
}

/// Wallets write `xpub` for every script and coin, and `tpub` for every script, so those say little.
fn of_version(version: u32) -> Option<Facts> {
    if let Some((_, network)) = MULTISIG_VERSIONS.into_iter().find(|row| row.0 == version) {
        return Some(Facts { is_multisig: true, network: Some(network), ..Facts::default() });
    }
    let (_, kind, network) = XPUB_VERSIONS.into_iter().find(|row| row.0 == version)?;
    Some(Facts {
        script: (kind != Kind::P2pkh).then_some(Script::Implied(kind)),
        network: (version != Xpub::MAINNET_VERSION).then_some(network),
        ..Facts::default()
    })
}

//! Text codecs, and the handling of text that may be a secret.

pub mod json;

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32, Hrp};
use zeroize::Zeroizing;

use super::hash::sha256;

pub fn bech32(prefix: &str, data: &[u8]) -> String {
    bech32::encode::<Bech32>(Hrp::parse_unchecked(prefix), data)
        .expect("keys and addresses are far below the length limit")
}

/// The lower-case prefix and the data. Cardano lifts the 90-character limit and never uses Bech32m.
pub fn from_bech32(text: &str) -> Option<(String, Vec<u8>)> {
    let checked = CheckedHrpstring::new::<Bech32>(text).ok()?;
    Some((checked.hrp().to_lowercase(), checked.byte_iter().collect()))
}

pub fn base58check(payload: &[u8]) -> String {
    bs58::encode([payload, &sha256(&sha256(payload))[..4]].concat()).into_string()
}

pub fn from_base58check(text: &str) -> Option<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(bs58::decode(text).into_vec().ok()?);
    let (payload, checksum) = bytes.split_last_chunk::<4>()?;
    let (length, valid) = (payload.len(), sha256(&sha256(payload)).starts_with(checksum));
    bytes.truncate(length);
    valid.then_some(bytes)
}

/// Hex as people paste it: either case, in groups, each with or without `0x`.
pub fn from_hex(text: &str) -> Option<Zeroizing<Vec<u8>>> {
    // Long files are full of plain hex, and of text that is plainly not hex.
    if hex::check_raw(text) {
        return hex::decode(text).ok().map(Zeroizing::new);
    }
    if text.bytes().any(|byte| matches!(byte.to_ascii_lowercase(), b'g'..=b'w' | b'y' | b'z')) {
        return None;
    }
    let mut digits = Zeroizing::new(String::with_capacity(text.len()));
    for group in text.split(|c| is_blank(c) || c == ':' || c == ',') {
        digits.push_str(strip_prefix_any_case(group, "0x").unwrap_or(group));
    }
    if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    hex::decode(digits.as_str()).ok().map(Zeroizing::new)
}

pub fn strip_prefix_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// White space, and the invisible marks that come along with text copied from a web page.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Drops blanks and double quotes from both ends.
pub fn unwrap_pasted(text: &str) -> &str {
    text.trim_matches(|c| is_blank(c) || matches!(c, '"' | '“' | '”' | '„' | '«' | '»'))
}

pub fn is_mnemonic_word(word: &str) -> bool {
    bip39::Language::English.find_word(&Zeroizing::new(word.to_lowercase())).is_some()
}

/// Whether `text` could be a key, a seed or part of a mnemonic that was put in the wrong place.
pub fn may_be_secret(text: &str) -> bool {
    let mut runs = text.split(|c: char| !c.is_alphanumeric()).filter(|run| !run.is_empty());
    let words = runs.clone().filter(|run| is_mnemonic_word(run)).count();
    let mostly_words = words > 0 && 2 * words >= runs.clone().count();
    mostly_words || runs.any(|run| run.len() >= 24) || from_hex(text).is_some_and(|bytes| bytes.len() >= 6)
}

/// Whether a file starts as an encrypted one does: Electrum's, Sparrow's, OpenSSL's, PGP's or age's.
pub fn is_encrypted(bytes: &[u8]) -> bool {
    const IN_BASE64: [&str; 4] = ["QklFMQ", "QklFMg", "U1BSVz", "U2FsdGVkX1"];
    const PLAIN: [&str; 8] = [
        "BIE1",
        "BIE2",
        "SPRW1",
        "H2encrypt",
        "Salted__",
        "-----BEGIN PGP MESSAGE",
        "-----BEGIN AGE",
        "age-encryption",
    ];
    IN_BASE64.iter().chain(&PLAIN).any(|start| bytes.starts_with(start.as_bytes()))
}

/// Whether `text` is plainly a file's name, and no key or mnemonic however mistyped.
#[cfg(feature = "cli")]
pub fn is_file_name(text: &str) -> bool {
    let runs = || text.split(|c: char| !c.is_alphanumeric());
    let is_extension = |end: &str| (1..=8).contains(&end.len()) && end.chars().all(char::is_alphanumeric);
    let has_the_look = text.rsplit_once('.').is_some_and(|(_, end)| is_extension(end))
        || ["/", "./", "../", "~/", ".\\"].iter().any(|start| text.starts_with(start));
    has_the_look && runs().all(|run| run.len() < 24) && runs().filter(|run| is_mnemonic_word(run)).count() < 8
}

/// User input for an error message: quoted, harmless to a terminal, and left out if it may be secret.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 80;
    if may_be_secret(text) {
        return "the text given (not shown, in case it is a secret)".into();
    }
    let shown: String =
        text.chars().take(SHOWN).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    let ellipsis = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{ellipsis}`")
}

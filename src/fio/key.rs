use crate::keys::hash::ripemd160;
use crate::keys::slip10::PublicKey;

const ALPHABET: &[u8; 32] = b".12345abcdefghijklmnopqrstuvwxyz";

/// The `FIO…` form of a key.
pub fn key_string(key: &PublicKey) -> String {
    let compressed = key.compressed();
    let checked = [&compressed[..], &ripemd160(&compressed)[..4]].concat();
    format!("FIO{}", bs58::encode(checked).into_string())
}

/// Whether `text` is a key string with a good checksum.
pub(crate) fn is_key_string(text: &str) -> bool {
    let bytes =
        text.strip_prefix("FIO").and_then(|digits| bs58::decode(digits).into_vec().ok()).unwrap_or_default();
    bytes.len() == 37 && ripemd160(&bytes[..33]).starts_with(&bytes[33..])
}

/// The name of the account, or actor, that the chain gives a key.
pub fn account_name(key: &PublicKey) -> String {
    let letters = key.x().iter().map(|byte| usize::from(byte & 0x1f)).filter(|&letter| letter != 0);
    letters.take(12).map(|letter| char::from(ALPHABET[letter])).collect()
}

/// A name as the chain packs it: from the top, twelve letters of five bits and one of four.
pub(super) fn name_text(name: u64) -> String {
    let letters = (0..12).map(|position| name >> (59 - 5 * position) & 0x1f).chain([name & 0xf]);
    letters
        .map(|letter| char::from(ALPHABET[letter as usize]))
        .collect::<String>()
        .trim_end_matches('.')
        .into()
}

/// The name in eight bytes of a transaction.
pub(super) fn name_in(bytes: &[u8]) -> Option<String> {
    bytes.as_array().map(|bytes| name_text(u64::from_le_bytes(*bytes)))
}

/// For a name of up to twelve letters.
pub(super) fn name_number(name: &str) -> u64 {
    let letters = name.bytes().filter_map(|letter| ALPHABET.iter().position(|&known| known == letter));
    letters.zip(0..12).map(|(letter, position)| (letter as u64) << (59 - 5 * position)).sum()
}

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use bip39::{Language, Mnemonic};
use zeroize::Zeroizing;

use super::text::{from_hex, is_blank, strip_prefix_any_case, unwrap_pasted};

/// The mnemonic that every virtual device starts with. Everyone knows it: never send it funds.
pub const TEST_MNEMONIC: &str =
    "abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon about";

const LENGTHS: RangeInclusive<usize> = 16..=64;

/// A value that is worked out at its first use. What it was made from is dropped then.
pub(crate) type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send + UnwindSafe>>;

/// A BIP32 seed. It is zeroized when its last clone is dropped, and hidden from `Debug`.
///
/// A mnemonic is checked at once, but stretched only when a key is first needed.
#[derive(Clone)]
pub struct Seed(Arc<Lazy<Zeroizing<Vec<u8>>>>);

/// Why there is no seed. No variant holds any of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SeedError {
    /// The mnemonic has this many words.
    #[error(
        "a mnemonic has 12, 15, 18, 21 or 24 words, not {0}; quote the whole mnemonic, or put `hex:` before a raw seed"
    )]
    WordCount(usize),
    /// The word at this position, counted from 1, is not in the list.
    #[error("word {0} of the mnemonic is not in the English BIP39 list; check its spelling")]
    UnknownWord(usize),
    /// The words are all known but do not belong together.
    #[error("the mnemonic's checksum is wrong; check the words and their order")]
    Checksum,
    /// What follows `hex:` is not hex.
    #[error("the seed after `hex:` must be an even number of hex digits")]
    Hex,
    /// The raw seed has this many bytes.
    #[error("a raw seed has 16 to 64 bytes, not {0}")]
    Length(usize),
    /// A passphrase came with a raw seed.
    #[error(
        "a passphrase applies only to a mnemonic; drop it, or give the mnemonic in place of the raw seed"
    )]
    PassphraseWithHex,
}

impl Seed {
    /// The seed of [`TEST_MNEMONIC`] with no passphrase.
    pub fn for_tests() -> Self {
        Self::from_mnemonic(TEST_MNEMONIC, "").expect("the test mnemonic is valid")
    }

    /// Reads a mnemonic, or `hex:` and a raw seed.
    pub fn parse(text: &str, passphrase: &str) -> Result<Self, SeedError> {
        match strip_prefix_any_case(unwrap_pasted(text), "hex:") {
            Some(_) if !passphrase.is_empty() => Err(SeedError::PassphraseWithHex),
            Some(digits) => Self::from_bytes(&from_hex(digits).ok_or(SeedError::Hex)?),
            None => Self::from_mnemonic(text, passphrase),
        }
    }

    /// The BIP39 seed of an English mnemonic, in any case and spacing. The passphrase is
    /// normalised to NFKD and otherwise taken as it is.
    pub fn from_mnemonic(mnemonic: &str, passphrase: &str) -> Result<Self, SeedError> {
        let mut words = nfkd(unwrap_pasted(mnemonic));
        words.make_ascii_lowercase();
        let mut spaced = Zeroizing::new(String::with_capacity(words.len()));
        spaced.extend(words.chars().map(|c| if is_blank(c) || c == ',' { ' ' } else { c }));

        match Mnemonic::parse_in_normalized(Language::English, &spaced) {
            Ok(mnemonic) => {
                // A closure's captures are moved out when it runs, which would leave a copy unwiped.
                let (mnemonic, passphrase) = (Box::new(mnemonic), nfkd(passphrase));
                Ok(Self::later(move || Zeroizing::new(mnemonic.to_seed_normalized(&passphrase)).to_vec()))
            }
            Err(bip39::Error::BadWordCount(count)) => Err(SeedError::WordCount(count)),
            Err(bip39::Error::UnknownWord(index)) => Err(SeedError::UnknownWord(index + 1)),
            Err(_) => Err(SeedError::Checksum),
        }
    }

    /// Reads a seed as Speculos does: `hex:` and a raw seed, or else any text, which is stretched
    /// as BIP39 stretches a mnemonic but is neither checked nor tidied.
    #[cfg(feature = "cli")]
    pub(crate) fn from_any_text(text: &str) -> Result<Self, SeedError> {
        if text.starts_with("hex:") {
            return Self::parse(text, "");
        }
        let text = nfkd(text);
        Ok(Self::later(move || {
            let mut seed = vec![0; 64];
            pbkdf2::pbkdf2::<hmac::Hmac<sha2::Sha512>>(text.as_bytes(), b"mnemonic", 2048, &mut seed)
                .expect("HMAC takes a key of any length");
            seed
        }))
    }

    /// A raw seed of 16 to 64 bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SeedError> {
        if !LENGTHS.contains(&bytes.len()) {
            return Err(SeedError::Length(bytes.len()));
        }
        let bytes = Zeroizing::new(bytes.to_vec());
        Ok(Self::later(move || bytes.to_vec()))
    }

    fn later(bytes: impl FnOnce() -> Vec<u8> + Send + UnwindSafe + 'static) -> Self {
        Self(Arc::new(Lazy::new(Box::new(|| Zeroizing::new(bytes())))))
    }

    /// An app's root key, put off so that a device starts, and gives its version, without it.
    pub(crate) fn lazily<T: 'static>(&self, root: fn(&Self) -> T) -> Lazy<T> {
        let seed = self.clone();
        Lazy::new(Box::new(move || root(&seed)))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

fn nfkd(text: &str) -> Zeroizing<String> {
    let mut text = Cow::Borrowed(text);
    Mnemonic::normalize_utf8_cow(&mut text);
    Zeroizing::new(text.into_owned())
}

impl fmt::Debug for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Seed(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_spacing_do_not_matter() {
        let messy = format!("“ {}\r\n”", TEST_MNEMONIC.to_uppercase().replace(' ', ",\t\u{a0} "));
        assert_eq!(Seed::parse(&messy, "").unwrap().bytes(), Seed::for_tests().bytes());
        let raw = Seed::parse(" HEX: 0x00010203 04050607 0X08090A0B 0c0d0e0f", "").unwrap();
        assert_eq!(raw.bytes(), (0..16).collect::<Vec<u8>>());
    }

    #[test]
    fn a_passphrase_is_normalised_and_nothing_more() {
        let seed = |passphrase| Seed::parse(TEST_MNEMONIC, passphrase).unwrap().bytes().to_vec();
        assert_eq!(seed("\u{e4}①"), seed("a\u{308}1"));
        assert_ne!(seed("a"), seed("A"));
        assert_ne!(seed("a"), seed("a "));
    }

    #[test]
    fn a_mnemonic_is_stretched_only_for_a_key() {
        let seed = Seed::for_tests();
        let length = seed.lazily(|seed| seed.bytes().len());
        assert!(LazyLock::get(&seed.0).is_none());
        assert_eq!(*length, 64);
        assert!(LazyLock::get(&seed.0).is_some());
    }

    #[test]
    fn bad_seeds_are_told_apart() {
        let error = |text: &str, passphrase| Seed::parse(text, passphrase).unwrap_err();
        assert_eq!(error(&TEST_MNEMONIC.replace("about", "abuot"), ""), SeedError::UnknownWord(12));
        assert_eq!(error(&TEST_MNEMONIC.replace("about", "zoo"), ""), SeedError::Checksum);
        assert_eq!(error("abandon", ""), SeedError::WordCount(1));
        assert_eq!(error("hex:0g", ""), SeedError::Hex);
        assert_eq!(error("hex:00", ""), SeedError::Length(1));
        assert_eq!(error("hex:00", "x"), SeedError::PassphraseWithHex);
        assert_eq!(format!("{:?}", Seed::for_tests()), "Seed(..)");
    }
}

//! The PIN, the PUK and the pairing key. Each is zeroized when dropped and hidden from `Debug`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use crate::keys::hash::sha256;
use crate::keys::text::from_hex;

pub(super) const PIN_LENGTH: usize = 9;
pub(super) const PUK_LENGTH: usize = 12;
const COMMON_PAIRING_KEY: &[u8; 32] = b"Cryptnox Basic CommonPairingData";

/// Secret bytes that compare in constant time and are stored as hex.
#[derive(Clone, Default)]
pub(super) struct Secret(Zeroizing<Vec<u8>>);

impl Secret {
    pub fn new(bytes: &[u8]) -> Self {
        Self(Zeroizing::new(bytes.to_vec()))
    }
}

impl std::ops::Deref for Secret {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).into()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Zeroizing::new(hex::encode(&*self.0)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_hex(&Zeroizing::<String>::deserialize(deserializer)?)
            .map(Self)
            .ok_or_else(|| de::Error::custom("not hex"))
    }
}

/// Text that cannot be the secret it was given for. It holds none of that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FormError(&'static str);

/// A PIN of 4 to 9 digits. Parsing checks the form, so that a slip does not cost a try.
#[derive(Clone, Debug)]
pub struct Pin(pub(super) Secret);

impl Pin {
    /// Reads digits that are filled with zero bytes to the full length.
    pub(super) fn from_wire(bytes: &[u8]) -> Option<Self> {
        let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let valid = bytes.len() == PIN_LENGTH && digits >= 4 && bytes[digits..].iter().all(|&byte| byte == 0);
        valid.then(|| Self(Secret::new(bytes)))
    }

    pub(super) fn filled(digits: &[u8]) -> Option<Secret> {
        let mut filled = Zeroizing::new([0; PIN_LENGTH]);
        filled.get_mut(..digits.len())?.copy_from_slice(digits);
        Some(Secret::new(&*filled))
    }
}

impl FromStr for Pin {
    type Err = FormError;

    fn from_str(text: &str) -> Result<Self, FormError> {
        let pin = Self::filled(text.trim().as_bytes()).and_then(|filled| Self::from_wire(&filled));
        pin.ok_or(FormError("a PIN is 4 to 9 digits"))
    }
}

/// A PUK of 12 ASCII characters.
#[derive(Clone, Debug)]
pub struct Puk(pub(super) Secret);

impl FromStr for Puk {
    type Err = FormError;

    fn from_str(text: &str) -> Result<Self, FormError> {
        // A space may be part of a PUK, so trimming is only a second reading.
        let puk = [text.trim_end_matches(['\r', '\n']), text.trim()]
            .into_iter()
            .find(|puk| puk.len() == PUK_LENGTH && puk.is_ascii());
        puk.map(|puk| Self(Secret::new(puk.as_bytes()))).ok_or(FormError("a PUK is 12 ASCII characters"))
    }
}

/// The key that opens a secure channel. The default is the public one that the vendor's tools use.
#[derive(Clone, Debug)]
pub struct PairingKey {
    pub(super) key: Secret,
    pub(super) slot: u8,
}

impl PairingKey {
    pub(super) const STORED_SLOT: u8 = 0x00;
    pub(super) const PUK_SLOT: u8 = 0xff;

    /// A key of the owner's choosing.
    pub fn new(key: &[u8; 32]) -> Self {
        Self { key: Secret::new(key), slot: Self::STORED_SLOT }
    }

    /// The second key that every card takes, for when the first is lost.
    pub fn from_puk(puk: &Puk) -> Self {
        let mut key = Zeroizing::new(sha256(&puk.0));
        for _ in 1..32 {
            *key = sha256(&*key);
        }
        Self { key: Secret::new(&*key), slot: Self::PUK_SLOT }
    }
}

impl Default for PairingKey {
    fn default() -> Self {
        Self::new(COMMON_PAIRING_KEY)
    }
}

impl FromStr for PairingKey {
    type Err = FormError;

    fn from_str(text: &str) -> Result<Self, FormError> {
        let bytes = from_hex(text).unwrap_or_default();
        bytes[..].try_into().map(Self::new).map_err(|_| FormError("a pairing key is 64 hex digits"))
    }
}

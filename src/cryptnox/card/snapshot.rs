//! The card's lasting memory as a versioned, checksummed JSON document.

use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::Card;
use super::memory::{Identity, KeyMaterial, PIN_TRIES, Wallet};
use crate::cryptnox::certificate::Certificate;
use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::secrets::Secret;
use crate::cryptnox::wire::{MAX_DEPTH, MAX_EMAIL, MAX_NAME};
use crate::keys::hash::sha256;

const FORMAT: &str = "hollowkey-cryptnox-card";
const NEWEST_VERSION: u64 = 2;
/// More than a full card takes, so that no buffer of secrets is reallocated and left behind.
const CAPACITY: usize = 32 * 1024;

/// Why saved bytes are not a card. No variant holds any of them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// They are cut short, changed or something else altogether.
    #[error("it is damaged or is not a card state file ({0}); restore it from a backup, or name a new file")]
    Damaged(&'static str),
    /// They have this format version, which is newer than this library.
    #[error("it has format version {0}, which is newer than this hollowkey; update hollowkey")]
    Newer(u64),
}

/// What every version of the format starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: String,
    version: u64,
    /// Of `card` as compact JSON, so that white space does not matter.
    sha256: String,
    card: Memory,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Memory {
    static_key: Secret,
    certificate: Secret,
    wallet: Option<Wallet>,
}

impl Memory {
    /// The oldest version that can hold this card, so that an older hollowkey opens every card that it can.
    /// Version 2 added dual seed.
    fn version(&self) -> u64 {
        match &self.wallet {
            Some(
                Wallet { dual_seed_half: Some(_), .. } | Wallet { key: Some(KeyMaterial::DualSeed(_)), .. },
            ) => 2,
            _ => 1,
        }
    }

    fn checksum(&self) -> String {
        hex::encode(sha256(&json(|bytes| serde_json::to_writer(bytes, self))))
    }
}

fn json(write: impl FnOnce(&mut Vec<u8>) -> serde_json::Result<()>) -> Zeroizing<Vec<u8>> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(CAPACITY));
    write(&mut bytes).expect("plain fields can be written to memory");
    bytes
}

/// A checksum catches accidents. This keeps a file made by hand from doing what no card does.
fn is_within_limits(wallet: &Wallet) -> bool {
    let paths = [&wallet.k1_path, &wallet.r1_path].into_iter().chain(&wallet.pinless_path);
    wallet.pin_tries <= PIN_TRIES
        && wallet.name.len() <= MAX_NAME
        && wallet.email.len() <= MAX_EMAIL
        && wallet.dual_seed_half.is_some() == wallet.half().is_some()
        && paths.into_iter().all(|path| path.len() <= MAX_DEPTH)
}

impl Card {
    /// Everything that the card keeps without power, its seed, PIN and PUK included, unencrypted.
    pub fn save(&self) -> Zeroizing<Vec<u8>> {
        let card = Memory {
            static_key: Secret::new(&Zeroizing::new(self.identity.key.to_bytes())),
            certificate: Secret::new(&self.identity.certificate),
            wallet: self.wallet.clone(),
        };
        let document =
            Document { format: FORMAT.into(), version: card.version(), sha256: card.checksum(), card };
        json(|bytes| serde_json::to_writer_pretty(bytes, &document))
    }

    /// Whether a command has changed what [`save`](Self::save) gives, since this was last asked.
    pub fn poll_changed(&mut self) -> bool {
        std::mem::take(&mut self.unsaved)
    }

    /// The card that [`save`](Self::save) wrote, freshly powered.
    pub fn restore(
        saved: &[u8],
        entropy: impl FnMut(&mut [u8]) + Send + 'static,
    ) -> Result<Self, StateError> {
        use StateError::Damaged;
        let saved = saved.strip_prefix("\u{feff}".as_bytes()).unwrap_or(saved);
        let header = serde_json::from_slice::<Header>(saved).ok().filter(|header| header.format == FORMAT);
        match header.ok_or(Damaged("it is not complete JSON with the format's name and version"))?.version {
            1..=NEWEST_VERSION => {}
            0 => return Err(Damaged("there is no version 0")),
            newer => return Err(StateError::Newer(newer)),
        }
        let Document { version, sha256, card, .. } =
            serde_json::from_slice(saved).map_err(|_| Damaged("a field is missing or wrong"))?;
        if sha256 != card.checksum() {
            return Err(Damaged("its checksum does not match"));
        }
        // The checksum does not cover the version.
        if version != card.version() {
            return Err(Damaged("its format version is older or newer than its card's"));
        }
        if !card.wallet.as_ref().is_none_or(is_within_limits) {
            return Err(Damaged("a value is out of range"));
        }
        if !Certificate::parse(&card.certificate).is_some_and(|certificate| certificate.names_emulator) {
            return Err(Damaged("its certificate is not an emulator's"));
        }
        let key = p256::SecretKey::from_slice(&card.static_key)
            .map_err(|_| Damaged("its static key is not valid"))?;
        Ok(Self::assemble(
            Identity { key, certificate: card.certificate.to_vec() },
            card.wallet,
            Entropy::new(entropy),
        ))
    }
}

//! What the card keeps without power. The field names are those of the state file.

use serde::{Deserialize, Serialize};

use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::secrets::Secret;
use crate::cryptnox::{CardInfo, KeySource, UserKeySlot, certificate};
use crate::keys::Seed;
use crate::keys::slip10::{Curve, PrivateNode};

const APPLET_VERSION: [u8; 3] = [1, 6, 1];
pub(super) const PIN_TRIES: u8 = 6;

/// What the factory puts on a card. It outlasts RESET.
pub(super) struct Identity {
    pub key: p256::SecretKey,
    pub certificate: Vec<u8>,
}

impl Identity {
    pub fn generate(entropy: &mut Entropy) -> Self {
        let key = entropy.secret_key();
        Self { certificate: certificate::issue_for_emulator(&key, entropy.bytes()), key }
    }
}

/// Everything from INIT to RESET.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wallet {
    pub name: Secret,
    pub email: Secret,
    pub pin: Secret,
    pub puk: Secret,
    pub pairing_key: Secret,
    pub pin_tries: u8,
    pub pin_allowed: bool,
    pub key: Option<KeyMaterial>,
    pub k1_path: Vec<u32>,
    pub r1_path: Vec<u32>,
    pub pinless_path: Option<Vec<u32>>,
    pub xpub_allowed: bool,
    pub clear_read_allowed: bool,
    pub p256_user_key: Option<UserKey>,
    pub rsa_user_key: Option<UserKey>,
    pub user_data: Secret,
    #[serde(with = "hex")]
    pub custom_bytes: [u8; 16],
    pub signatures: u32,
    /// Counters and hashes, newest first.
    pub history: Secret,
    /// Kept between dual seed's two steps, for which the cards take turns in one reader.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dual_seed_half: Option<Secret>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum KeyMaterial {
    KeyPair(Secret),
    ExtendedKey { secret: Secret, chain_code: Secret },
    LoadedSeed(Secret),
    GeneratedSeed(Secret),
    DualSeed(Secret),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct UserKey {
    pub label: Secret,
    pub key: Secret,
}

/// The user key slots that this card has.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    P256 = UserKeySlot::P256 as isize,
    Rsa = UserKeySlot::Rsa as isize,
}

impl Slot {
    pub fn from_byte(byte: u8) -> Option<Self> {
        [Self::P256, Self::Rsa].into_iter().find(|&slot| slot as u8 == byte)
    }

    pub fn key_length(self) -> usize {
        match self {
            Self::P256 => UserKeySlot::P256.key_length(),
            Self::Rsa => UserKeySlot::Rsa.key_length(),
        }
    }
}

impl KeyMaterial {
    /// `None` if there is no tree on `curve`, or the material is not a valid key.
    pub fn master(&self, curve: Curve) -> Option<PrivateNode> {
        let node = |secret: &[u8], chain_code: &[u8]| {
            PrivateNode::from_parts(curve, secret.try_into().ok()?, chain_code.try_into().ok()?)
        };
        match (self, curve) {
            (Self::LoadedSeed(seed) | Self::GeneratedSeed(seed) | Self::DualSeed(seed), _) => {
                Some(PrivateNode::master(curve, &Seed::from_bytes(seed).ok()?))
            }
            (Self::KeyPair(secret), Curve::K1) => node(secret, &[0; 32]),
            (Self::ExtendedKey { secret, chain_code }, Curve::K1) => node(secret, chain_code),
            _ => None,
        }
    }
}

impl Wallet {
    pub fn new(name: &[u8], email: &[u8], pin: Secret, puk: &[u8], pairing_key: &[u8]) -> Self {
        let [name, email, puk, pairing_key] = [name, email, puk, pairing_key].map(Secret::new);
        Self {
            name,
            email,
            pin,
            puk,
            pairing_key,
            pin_tries: PIN_TRIES,
            pin_allowed: true,
            ..Self::default()
        }
    }

    pub fn key_source(&self) -> Option<KeySource> {
        Some(match self.key.as_ref()? {
            KeyMaterial::KeyPair(_) => KeySource::KeyPair,
            KeyMaterial::ExtendedKey { .. } => KeySource::ExtendedKey,
            KeyMaterial::LoadedSeed(_) => KeySource::LoadedSeed,
            KeyMaterial::GeneratedSeed(_) => KeySource::GeneratedSeed,
            KeyMaterial::DualSeed(_) => KeySource::DualSeed,
        })
    }

    pub fn has_tree(&self, curve: Curve) -> bool {
        match self.key {
            Some(KeyMaterial::KeyPair(_) | KeyMaterial::ExtendedKey { .. }) => curve == Curve::K1,
            Some(_) => true,
            None => false,
        }
    }

    pub fn half(&self) -> Option<p256::SecretKey> {
        p256::SecretKey::from_slice(self.dual_seed_half.as_ref()?).ok()
    }

    pub fn can_derive(&self) -> bool {
        !matches!(self.key, None | Some(KeyMaterial::KeyPair(_)))
    }

    pub fn current_path(&self, curve: Curve) -> &[u32] {
        match curve {
            Curve::K1 => &self.k1_path,
            Curve::R1 => &self.r1_path,
        }
    }

    pub fn current_path_mut(&mut self, curve: Curve) -> &mut Vec<u32> {
        match curve {
            Curve::K1 => &mut self.k1_path,
            Curve::R1 => &mut self.r1_path,
        }
    }

    pub fn user_key(&mut self, slot: Slot) -> &mut Option<UserKey> {
        match slot {
            Slot::P256 => &mut self.p256_user_key,
            Slot::Rsa => &mut self.rsa_user_key,
        }
    }

    pub fn user_key_slots(&self) -> Vec<u8> {
        let slots = [(Slot::P256, &self.p256_user_key), (Slot::Rsa, &self.rsa_user_key)];
        slots.into_iter().filter(|(_, key)| key.is_some()).map(|(slot, _)| slot as u8).collect()
    }
}

pub(super) fn card_info(wallet: Option<&Wallet>) -> CardInfo {
    let blank = Wallet::default();
    let (initialized, wallet) = (wallet.is_some(), wallet.unwrap_or(&blank));
    CardInfo {
        version: APPLET_VERSION,
        initialized,
        key_loaded: wallet.key.is_some(),
        pin_allowed: wallet.pin_allowed,
        pinless_path_set: wallet.pinless_path.is_some(),
        xpub_allowed: wallet.xpub_allowed,
        clear_read_allowed: wallet.clear_read_allowed,
        user_key_slots: wallet.user_key_slots(),
        custom_bytes: wallet.custom_bytes,
    }
}

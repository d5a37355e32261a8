//! The virtual card: how one is made, steered and looked at.

mod access;
mod applet;
mod dispatch;
mod keys;
mod load;
mod memory;
mod refusal;
mod respond;
mod sign;
mod snapshot;
#[cfg(test)]
mod tests;
mod user;
mod volatile;

use serde::Serialize;
pub use snapshot::StateError;

use self::memory::{Identity, KeyMaterial, Wallet};
use self::refusal::Refusal;
use self::volatile::{PowerCycle, Session, SessionKey};
use super::entropy::Entropy;
use super::narrate::narrate;
use super::secrets::Secret;
use super::{CardInfo, KeySource, PairingKey, Pin};
use crate::apdu::{Narration, Outcome, VirtualDevice};
use crate::keys::Seed;

/// The PIN of a card from [`Card::with_seed`].
pub const TEST_PIN: &str = "1234";
/// The PUK of a card from [`Card::with_seed`].
pub const TEST_PUK: &str = "ABCDEF123456";

/// A virtual Cryptnox card: commands in, replies out.
///
/// Its certificate says that it is an emulator. Wrap it in [`InProcess`](crate::InProcess) to get
/// a transport. After any refusal, even one inside the secure channel, [`cause`](VirtualDevice::cause)
/// says why and [`remedy`](VirtualDevice::remedy) what to change.
pub struct Card {
    identity: Identity,
    /// `None` until INIT, and again after RESET.
    wallet: Option<Wallet>,
    power_cycle: PowerCycle,
    session: Session,
    session_key: SessionKey,
    entropy: Entropy,
    removed: bool,
    unsaved: bool,
    last_exchange: Option<Narration>,
    last_refusal: Option<Refusal>,
}

/// What a test may know of a card. It holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CardState {
    /// What SELECT would answer.
    #[serde(flatten)]
    pub info: CardInfo,
    /// The card is in its reader.
    pub inserted: bool,
    /// A secure channel is open.
    pub channel_open: bool,
    /// The PIN has been verified or a challenge passed.
    pub authenticated: bool,
    /// `None` on a blank card.
    pub pin_tries: Option<u8>,
    /// Three wrong PINs have been given since the card was powered.
    pub needs_power_cycle: bool,
    /// `None` if there is no key.
    pub key_source: Option<KeySource>,
    /// The path of the current secp256k1 key.
    pub k1_path: String,
    /// The path of the current P-256 key.
    pub r1_path: String,
    /// How many signatures it has made.
    pub signatures: u32,
}

impl Card {
    /// The answer to reset. It offers T=1, and its historical bytes spell `EMULATOR`.
    pub const ATR: &[u8] = b"\x3b\x88\x81\x31\xfe\x45EMULATOR\x9a";

    /// A card as it leaves the factory. `entropy` fills buffers with random bytes, as
    /// [`system_entropy`](super::system_entropy) does.
    pub fn blank(entropy: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        let mut entropy = Entropy::new(entropy);
        Self::assemble(Identity::generate(&mut entropy), None, entropy)
    }

    /// A card that holds `seed`, has [`TEST_PIN`] and [`TEST_PUK`], and allows xpub export.
    pub fn with_seed(seed: &Seed, entropy: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        let pin = Pin::filled(TEST_PIN.as_bytes()).unwrap_or_default();
        let mut wallet = Wallet::new(b"Test card", b"", pin, TEST_PUK.as_bytes(), &PairingKey::default().key);
        wallet.key = Some(KeyMaterial::LoadedSeed(Secret::new(seed.bytes())));
        wallet.xpub_allowed = true;
        Self { wallet: Some(wallet), ..Self::blank(entropy) }
    }

    fn assemble(identity: Identity, wallet: Option<Wallet>, mut entropy: Entropy) -> Self {
        Self {
            identity,
            wallet,
            power_cycle: PowerCycle::default(),
            session: Session::default(),
            session_key: SessionKey::draw(&mut entropy),
            entropy,
            removed: false,
            unsaved: false,
            last_exchange: None,
            last_refusal: None,
        }
    }

    /// Cuts the power and restores it.
    pub fn power_cycle(&mut self) {
        self.power_cycle = PowerCycle::default();
        self.session = Session::default();
    }

    /// Pulls the card out of its reader. Every command fails until it is put back.
    pub fn remove(&mut self) {
        self.power_cycle();
        self.removed = true;
    }

    /// Puts the card back.
    pub fn insert(&mut self) {
        self.removed = false;
    }

    /// Whether the card is in its reader.
    pub fn is_inserted(&self) -> bool {
        !self.removed
    }

    /// The last exchange in words, read from inside the channel.
    pub fn poll_narration(&mut self) -> Option<Narration> {
        self.last_exchange.take()
    }

    /// The status word of the last command, if it was refused. In the channel that is the inner one.
    #[cfg(feature = "server")]
    pub(crate) fn refused_with(&self) -> Option<crate::apdu::Status> {
        self.last_refusal.map(|refusal| refusal.status)
    }

    /// The card's state, with no secret in it.
    pub fn state(&self) -> CardState {
        let wallet = self.wallet.as_ref();
        let path = |indices: Option<&Vec<u32>>| {
            crate::DerivationPath::from(indices.map_or(&[][..], Vec::as_slice)).to_string()
        };
        CardState {
            info: memory::card_info(wallet),
            inserted: self.is_inserted(),
            channel_open: self.session.channel.is_some(),
            authenticated: self.session.is_authenticated(),
            pin_tries: wallet.map(|wallet| wallet.pin_tries),
            needs_power_cycle: self.power_cycle.wrong_pins >= access::WRONG_PINS_A_CYCLE,
            key_source: wallet.and_then(Wallet::key_source),
            k1_path: path(wallet.map(|wallet| &wallet.k1_path)),
            r1_path: path(wallet.map(|wallet| &wallet.r1_path)),
            signatures: wallet.map_or(0, |wallet| wallet.signatures),
        }
    }
}

impl VirtualDevice for Card {
    fn handle_command(&mut self, command: &[u8]) -> Option<Outcome> {
        (self.last_exchange, self.last_refusal) = (None, None);
        if self.removed {
            return Some(Outcome::Disconnect("the card was taken out"));
        }
        let answer = self.respond(command);
        let reply = self.conclude(answer);
        self.last_exchange.get_or_insert_with(|| narrate(command, Some(&reply)));
        Some(Outcome::Reply(reply))
    }

    fn cause(&self) -> Option<&str> {
        self.last_refusal.map(|refusal| refusal.cause)
    }

    fn remedy(&self) -> Option<&str> {
        self.last_refusal.map(|refusal| refusal.remedy)
    }
}

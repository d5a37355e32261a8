//! What the card keeps only while it has power.

use crate::cryptnox::channel::Channel;
use crate::cryptnox::entropy::Entropy;
use crate::keys::slip10::{Curve, PrivateNode};

/// What the card forgets when it loses power.
#[derive(Default)]
pub(super) struct PowerCycle {
    pub selected: bool,
    pub wrong_pins: u8,
    pub wrong_puks: u8,
}

/// The key that INIT and OPEN SECURE CHANNEL agree with the host's.
pub(super) struct SessionKey {
    pub secret: p256::SecretKey,
    /// The card has given its point out.
    pub is_known: bool,
}

impl SessionKey {
    pub fn draw(entropy: &mut Entropy) -> Self {
        Self { secret: entropy.secret_key(), is_known: false }
    }
}

/// What the card forgets with the channel.
#[derive(Default)]
pub(super) struct Session {
    pub channel: Option<Channel>,
    /// A channel that waits for MUTUALLY AUTHENTICATE.
    pub unproven: Option<Channel>,
    pub pin_verified: bool,
    pub challenge_passed: bool,
    pub challenge: Option<[u8; 32]>,
    /// Hashes that a user key has allowed to be signed without the PIN, next first.
    pub granted: Vec<[u8; 32]>,
    /// Hosts ask for runs of siblings, which then cost one step each.
    pub last_parent: Option<((Curve, Vec<u32>), PrivateNode)>,
}

impl Session {
    pub fn is_authenticated(&self) -> bool {
        self.pin_verified || self.challenge_passed
    }
}

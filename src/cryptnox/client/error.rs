use crate::apdu::{Status, TransportError};
use crate::cryptnox::status;
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

/// Why a call to a card failed. Each displays as a sentence that says what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No reply came.
    #[error(transparent)]
    Transport(#[from] TransportError),
    /// The card is of another kind.
    #[error("this is not a Cryptnox Basic wallet card; insert one, or name its reader")]
    WrongCard,
    /// The card has no PIN yet.
    #[error("the card is blank; initialise it and give it a seed with the vendor's tools first")]
    NotInitialized,
    /// The card has no key yet.
    #[error("the card has no key; give it a seed with the vendor's tools first")]
    NoKey,
    /// The card would not open a channel with this pairing key.
    #[error("the card did not accept the pairing key; give the one that it was initialised with")]
    WrongPairingKey,
    /// No channel is open, or a reply failed its check and the channel was dropped.
    #[error("the secure channel is closed: {0}; reseat the card and try again")]
    Channel(&'static str),
    /// The PIN was wrong, and cost a try.
    #[error("wrong PIN; {tries} {} left", if *tries == 1 { "try is" } else { "tries are" })]
    WrongPin {
        /// How many are left.
        tries: u8,
    },
    /// The card checks no more PINs until it has lost power. This cost no try.
    #[error(
        "the card checks no more PINs after three wrong ones; take the card out and put it back (tries left: {tries})"
    )]
    NeedsPowerCycle {
        /// How many are left.
        tries: u8,
    },
    /// No try is left.
    #[error("the PIN is blocked, with 0 tries left; unblock it with the PUK in the vendor's tools")]
    PinBlocked,
    /// One try is left, so the PIN was not sent.
    #[error("only 1 PIN try is left, so the PIN was not sent; a wrong one would block the card")]
    LastTry,
    /// The card takes only a user key.
    #[error(
        "the card's PIN is disabled; authenticate with its user key, or allow the PIN again with the vendor's tools"
    )]
    PinDisabled,
    /// The PUK was wrong.
    #[error("{}", match tries {
        0 => "the PUK was wrong or not checked, with 0 tries left for now; take the card out and put it back".into(),
        _ => format!("wrong PUK; tries left before the card must be taken out and put back: {tries}"),
    })]
    WrongPuk {
        /// How many are left until the card loses power.
        tries: u8,
    },
    /// The card did not accept the signature of its challenge.
    #[error("the card did not accept the challenge's signature; sign with the key that is in that slot")]
    ChallengeFailed,
    /// The card would refuse, so nothing was sent.
    #[error("{0}")]
    WouldRefuse(String),
    /// The card refused, with this status word.
    #[error("{}", status::explain(*.0))]
    Refused(Status),
    /// The reply fails a check.
    #[error("the card's reply cannot be trusted: {0}; reseat the card and try again")]
    BadReply(&'static str),
    /// The caller's interrupt flag was raised.
    #[error("interrupted")]
    Interrupted,
    /// The card's current key was moved and could not be put back.
    #[error("{cause}. The card's current {curve} key may not be back at {path}")]
    NotRestored {
        /// The curve whose key was moved.
        curve: Curve,
        /// Where it was.
        path: DerivationPath,
        /// What went wrong first.
        cause: Box<Error>,
    },
}

//! Errors as the user meets them: a sentence and an exit code.

use std::fmt::Display;

use crate::apdu::TransportError;
use crate::keys::{PathError, SeedError};
use crate::watch::{KeyError, ScanError, TargetError};
use crate::{ledger, server};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Whoever was reading the output has seen enough.
    PipeClosed = 0,
    Other = 1,
    BadInput = 2,
    NoDevice = 3,
    Declined = 4,
    Refused = 5,
    WrongCode = 6,
    Interrupted = 130,
}

#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string() }
    }

    pub fn input(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub fn other(message: impl Display) -> Self {
        Self::new(Exit::Other, message)
    }

    /// Says where the failure was, ahead of what it was.
    pub fn within(self, place: impl Display) -> Self {
        Self::new(self.exit, format_args!("{place}: {}", self.message))
    }

    /// Adds a line of advice.
    pub fn advise(self, advice: impl Display) -> Self {
        Self::new(self.exit, format_args!("{}\n{advice}", self.message))
    }
}

/// Fails with the first of these flags that was given.
pub fn refuse_flags(flags: &[(&str, bool)], reason: &str) -> Result<()> {
    match flags.iter().find(|(_, given)| *given) {
        Some((flag, _)) => Err(Failure::input(format!("{flag} {reason}; leave it out"))),
        None => Ok(()),
    }
}

macro_rules! exits {
    ($($error:ty => $exit:ident),* $(,)?) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::new(Exit::$exit, error)
            }
        }
    )*};
}

exits! {
    PathError => BadInput,
    SeedError => BadInput,
    KeyError => BadInput,
    ScanError => BadInput,
    TargetError => BadInput,
    TransportError => NoDevice,
    ledger::Refusal => Refused,
}

impl From<ledger::Error> for Failure {
    fn from(error: ledger::Error) -> Self {
        use ledger::Error::*;
        let exit = match error {
            Transport(_) | Locked | NotReady(_) | WrongApp { .. } | UnsupportedVersion { .. } => {
                Exit::NoDevice
            }
            Status(ledger::status::ISO_BUSY) => Exit::NoDevice,
            Declined => Exit::Declined,
            WouldRefuse(_) | Unsupported(_) | Refused(_) => Exit::Refused,
            Status(_) | BadReply(_) => Exit::Other,
        };
        Self::new(exit, error)
    }
}

impl From<server::Error> for Failure {
    fn from(error: server::Error) -> Self {
        Self::new(
            if matches!(error, server::Error::StateRefused(..)) { Exit::BadInput } else { Exit::Other },
            error,
        )
    }
}

//! The exit code of each error of a card.

use crate::cli::failure::{Exit, Failure};
use crate::cryptnox;

fn exit_for(error: &cryptnox::Error) -> Exit {
    use cryptnox::Error::*;
    match error {
        Transport(_) | WrongCard | NotInitialized | NoKey | WrongPairingKey | Channel(_) => Exit::NoDevice,
        WrongPin { .. }
        | NeedsPowerCycle { .. }
        | PinBlocked
        | LastTry
        | WrongPuk { .. }
        | ChallengeFailed => Exit::WrongCode,
        PinDisabled | WouldRefuse(_) | Refused(_) => Exit::Refused,
        BadReply(_) => Exit::Other,
        Interrupted => Exit::Interrupted,
        NotRestored { cause, .. } => exit_for(cause),
    }
}

impl From<cryptnox::Error> for Failure {
    fn from(error: cryptnox::Error) -> Self {
        Self::new(exit_for(&error), error)
    }
}

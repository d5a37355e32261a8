//! The ways in which a command fails, each with the cause that a real device keeps to itself.

use std::fmt::Display;

use super::cause::Cause;
use super::status;
use crate::apdu::Status;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The command is not one of the app's, and this status word says all there is to say.
    Unknown(Status),
    /// The real app has this instruction and the virtual one does not.
    NotEmulated(Status),
    /// The command never reaches the app, for this reason.
    Dropped(&'static str),
    Refused(Status, Cause),
    /// The real device reboots.
    Reset(Cause),
}

impl Stop {
    pub fn refused(status: Status, cause: impl Display) -> Self {
        Self::Refused(status, Cause::new(cause))
    }

    pub fn bad_parameters(cause: impl Display) -> Self {
        Self::refused(status::BAD_PARAMETERS, cause)
    }

    pub fn wrong_state(cause: impl Display) -> Self {
        Self::refused(status::WRONG_STATE, cause)
    }

    pub fn bad_data(cause: impl Display) -> Self {
        Self::refused(status::BAD_DATA, cause)
    }

    pub fn denied(cause: impl Display) -> Self {
        Self::refused(status::DENIED, cause)
    }

    pub fn reset(cause: impl Display) -> Self {
        Self::Reset(Cause::new(cause))
    }

    /// For an instruction that comes between the commands of `call`.
    pub fn still_in_call(call: &str) -> Self {
        let cause = format!("{call} was left unfinished; this command has now ended it");
        Self::refused(status::STILL_IN_CALL, cause).remedy("send the command again")
    }

    /// Names the item ahead of the rule that it broke.
    pub fn within(self, item: impl Display) -> Self {
        self.map_cause(|cause| cause.within(item))
    }

    /// Adds the one change on the host's side that would make the request pass.
    pub fn remedy(self, remedy: impl Display) -> Self {
        self.map_cause(|cause| cause.remedy(remedy))
    }

    /// Replaces the remedy by what `change` makes of it.
    pub fn map_remedy(self, change: impl FnOnce(Option<String>) -> Option<String>) -> Self {
        self.map_cause(|cause| Cause { remedy: change(cause.remedy), ..cause })
    }

    /// The same ending on the wire, for another cause.
    pub fn reworded(self, cause: impl Display) -> Self {
        self.map_cause(|_| Cause::new(cause))
    }

    /// The same refusal under another app's status word.
    pub fn with_status(self, status: Status) -> Self {
        match self {
            Self::Refused(_, cause) => Self::Refused(status, cause),
            other => other,
        }
    }

    fn map_cause(self, change: impl FnOnce(Cause) -> Cause) -> Self {
        match self {
            Self::Refused(status, cause) => Self::Refused(status, change(cause)),
            Self::Reset(cause) => Self::Reset(change(cause)),
            other => other,
        }
    }
}

/// Unless the condition holds, returns a [`Stop`] of that kind with the cause that follows, and with
/// the remedy after a semicolon.
macro_rules! require {
    ($condition:expr, $kind:ident, $cause:literal $(, $argument:expr)*; $($remedy:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            let stop = $crate::ledger::Stop::$kind(format_args!($cause $(, $argument)*));
            return Err(stop.remedy(format_args!($($remedy)+)));
        }
    };
    ($condition:expr, $kind:ident, $($cause:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::ledger::Stop::$kind(format_args!($($cause)+)));
        }
    };
}
pub(crate) use require;

/// How a command of a call ends: with the reply's data, and the call if it stays open.
pub(crate) type Answered<Call> = Result<(Vec<u8>, Option<Call>), Stop>;

/// The reply's data, and the app's state after it: the call that stays open, or else the idle default.
pub(crate) fn next_call<T, State: Default>(
    as_state: fn(T) -> State,
    answered: Answered<T>,
) -> Result<(Vec<u8>, State), Stop> {
    answered.map(|(data, open)| (data, open.map(as_state).unwrap_or_default()))
}

/// A command of `call` in words, or else what is wrong with it.
pub(crate) fn or_malformed(call: &str, words: Result<String, Stop>) -> Option<String> {
    match words {
        Ok(words) => Some(words),
        Err(Stop::Refused(_, cause) | Stop::Reset(cause)) => {
            Some(format!("a malformed {call} command: {}", cause.text))
        }
        Err(_) => None,
    }
}

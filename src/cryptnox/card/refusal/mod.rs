//! Why the card refused a command, and what the host can do about it. A real card keeps both to itself.
//!
//! Every text is a constant, so none can hold a PIN or a PUK.

pub(super) mod codes;
pub(super) mod keys;
pub(super) mod link;
pub(super) mod user;

use crate::apdu::{Reply, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Refusal {
    pub status: Status,
    pub cause: &'static str,
    pub remedy: &'static str,
}

impl Refusal {
    /// For a command that has another status word for the same cause.
    pub fn answered(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// While there is an obstacle, the usual remedy would not work, and the obstacle's takes its place.
    pub fn behind(self, obstacle: Option<Self>) -> Self {
        Self { remedy: obstacle.unwrap_or(self).remedy, ..self }
    }
}

impl From<Refusal> for Reply {
    fn from(refusal: Refusal) -> Self {
        match refusal.status {
            // CHECK USER KEY says no with a byte.
            Status::OK => Self::ok([0]),
            status => status.into(),
        }
    }
}

/// Turns rows of `NAME = status, "cause", "remedy";` into constants. A test applies the remedy of each.
macro_rules! refusals {
    ($($name:ident = $status:expr, $cause:literal, $remedy:literal;)*) => {
        $(pub const $name: Refusal = Refusal { status: $status, cause: $cause, remedy: $remedy };)*

        #[cfg(test)]
        pub const ALL: &[Refusal] = &[$($name),*];
    };
}
use refusals;

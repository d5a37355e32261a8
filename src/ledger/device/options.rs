//! What a test chooses from: who answers, and what goes wrong.

use std::time::Duration;

use crate::apdu::{Outcome, Reply, Status};
use crate::ledger::review::Answer;

/// Who answers reviews.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum ReviewMode {
    /// Wait for buttons, or for an answer from a test
    Ask,
    /// Walk through each review and approve it
    #[default]
    Approve,
    /// Pass plain screens, and decline each question
    Reject,
}

impl ReviewMode {
    pub(super) fn answer(self) -> Option<Answer> {
        match self {
            Self::Ask => None,
            Self::Approve => Some(Answer::Approve),
            Self::Reject => Some(Answer::Reject),
        }
    }
}

/// Something that goes wrong with one command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The command is not run and gets this status word. Like any error, that ends the open call.
    Status(Status),
    /// The command is run, and its reply is this much late.
    Delay(Duration),
    /// The command is not run and never answered.
    NoReply,
    /// The device locks just before the command.
    Lock,
    /// The device is unplugged just before the command.
    Unplug,
}

impl Fault {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Status(_) => "status",
            Self::Delay(_) => "delay",
            Self::NoReply => "no-reply",
            Self::Lock => "lock",
            Self::Unplug => "unplug",
        }
    }

    pub(super) fn deliver(fault: Option<Self>, reply: Reply) -> Outcome {
        match fault {
            Some(Self::Delay(delay)) => Outcome::Late(reply, delay),
            _ => Outcome::Reply(reply),
        }
    }
}

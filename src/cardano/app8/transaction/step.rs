//! Which command a P1 and a P2 stand for.

use std::fmt;

use crate::apdu::Command;
use crate::cardano::app8::fields::no_such_command;
use crate::ledger::Stop;

pub const P1_START: u8 = 0x10;

/// In the order in which they come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Start,
    Registration,
    Delegation,
    Piece,
    LastPiece,
    Witness,
}

impl Step {
    pub fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (P1_START, 0) => Ok(Self::Start),
            (0x13, 0x36) => Ok(Self::Registration),
            (0x13, 0x37) => Ok(Self::Delegation),
            (0x11, 0) => Ok(Self::Piece),
            (0x12, 0) => Ok(Self::LastPiece),
            (0x0f, 0) => Ok(Self::Witness),
            _ => Err(no_such_command(command)),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Start => "the start of a transaction",
            Self::Registration => "the vote key's registration",
            Self::Delegation => "a delegation",
            Self::Piece => "a piece of the body",
            Self::LastPiece => "the last piece of the body",
            Self::Witness => "a witness",
        })
    }
}

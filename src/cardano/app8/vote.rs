//! A CIP-36 vote: hashed as it streams in, then reviewed and signed by a vote key.

use blake2::{Blake2b256, Digest};

use super::fields::{self, check_piece, no_such_command, out_of_turn, still_open, too_early};
use super::policy::CLASSES;
use super::sheet::{Sheet, Warning};
use super::status::{self, OrStatus};
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::wire::parse;
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::status::ISO_BAD_PATH;
use crate::ledger::{Answered, Stop, Turn, require};

pub const P1_START: u8 = 0x50;

#[derive(Clone, Copy)]
enum Step {
    Start,
    Piece,
    Confirm,
}

pub struct Vote {
    plan: [u8; 32],
    proposal: u8,
    payload_tag: u8,
    hash: Blake2b256,
    due: usize,
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (P1_START, 0) => Ok(Self::Start),
            (0x51, 0) => Ok(Self::Piece),
            (0x52, 0) => Ok(Self::Confirm),
            _ => Err(no_such_command(command)),
        }
    }
}

/// The vote's length, and its first piece.
fn read_start(data: &[u8]) -> Result<(usize, &[u8]), Stop> {
    parse(data, |data| {
        Ok((data.u32("the vote's length").or_status(status::VOTE_LENGTH)? as usize, data.rest()))
    })
}

fn read_signer(data: &[u8]) -> Result<DerivationPath, Stop> {
    parse(data, |data| fields::path(data, "the path").or_status(ISO_BAD_PATH))
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(match Step::of(command)? {
        Step::Start => {
            let (total, piece) = read_start(command.data)?;
            format!("start a vote of {total} bytes, with the first {}", piece.len())
        }
        Step::Piece => format!("{} more of the vote", bytes(command.data.len())),
        Step::Confirm => format!("confirm the vote and sign it with {}", read_signer(command.data)?),
    })
}

pub fn handle(
    open: Option<Box<Vote>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Vote>> {
    answer(open, command, keys, turn).map_err(|stop| stop.within("vote"))
}

fn answer(
    open: Option<Box<Vote>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Vote>> {
    match (Step::of(command)?, open) {
        (Step::Start, None) => Ok((Vec::new(), Some(Box::new(Vote::start(command.data)?)))),
        (Step::Start, Some(_)) => Err(still_open("a vote")),
        (_, None) => Err(too_early("a piece or the confirmation", "the start")),
        (Step::Piece, Some(vote)) if vote.due == 0 => Err(out_of_turn("a piece", "the confirmation")),
        (Step::Piece, Some(mut vote)) => {
            check_piece(command.data.len(), vote.due)?;
            vote.hash.update(command.data);
            vote.due -= command.data.len();
            Ok((Vec::new(), Some(vote)))
        }
        (Step::Confirm, Some(vote)) if vote.due > 0 => {
            Err(too_early("the confirmation", "the rest of the vote"))
        }
        (Step::Confirm, Some(vote)) => Ok((vote.sign(&read_signer(command.data)?, keys, turn)?, None)),
    }
}

impl Vote {
    fn start(data: &[u8]) -> Result<Self, Stop> {
        let (total, piece) = read_start(data)?;
        require!(total > 0, bad_data, "its length is 0");
        check_piece(piece.len(), total)?;
        parse(piece, |head| {
            let vote = Self {
                plan: head.array("the vote plan's id").or_status(status::VOTE_PLAN)?,
                proposal: head.u8("the proposal's index").or_status(status::VOTE_PROPOSAL)?,
                payload_tag: head.u8("the payload's tag").or_status(status::VOTE_PAYLOAD)?,
                hash: Blake2b256::new_with_prefix(piece),
                due: total - piece.len(),
            };
            head.rest();
            Ok(vote)
        })
    }

    fn sign(self, path: &DerivationPath, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        CLASSES.require(path, KeyClass::Vote)?;
        let mut sheet = Sheet::default();
        sheet.warnings.insert(Warning::OpaqueVote);
        sheet.warn_if_unusual(path);
        sheet.field("Witness", path);
        sheet.field("Vote plan id", hex::encode(self.plan));
        sheet.field("Proposal index", self.proposal);
        sheet.field("Payload tag", self.payload_tag);
        sheet.review(turn, ["Confirm CIP-36 vote?", ""], "Sign vote");

        let hash = self.hash.finalize();
        Ok([&hash[..], &keys.sign(path, &hash)].concat())
    }
}

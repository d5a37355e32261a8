//! A CIP-36 vote: hashed as it streams in, then signed once by a vote key.

use blake2::{Blake2b256, Digest};

use super::defects::CLASSES;
use super::fields::{assert_data, no_such_message};
use super::witness;
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::wire::{parse, read_path};
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::{Answered, Stop, Turn, require};

const MAX_CHUNK: usize = 240;
/// The vote plan's id, the proposal's index, the payload's type, and one byte more.
const MIN_FIRST_CHUNK: usize = 35;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Start,
    Chunk,
    Confirm,
    Witness,
}

enum Message<'a> {
    Start { total: u32, chunk: &'a [u8] },
    Chunk(&'a [u8]),
    Confirm,
    Witness(DerivationPath),
}

pub enum Vote {
    Streaming { hash: Box<Blake2b256>, due: usize },
    Confirmed([u8; 32]),
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        assert_data(command, command.p1 == 3)?;
        match (command.p1, command.p2) {
            (1, 0) => Ok(Self::Start),
            (2, 0) => Ok(Self::Chunk),
            (3, 0) => Ok(Self::Confirm),
            (4, 0) => Ok(Self::Witness),
            _ => Err(no_such_message(command).remedy(
                "send P1 01 to start, 02 for a chunk, 03 to confirm or 04 for the witness, and P2 00",
            )),
        }
    }

    fn due(vote: Option<&Vote>) -> Self {
        match vote {
            None => Self::Start,
            Some(Vote::Streaming { due: 1.., .. }) => Self::Chunk,
            Some(Vote::Streaming { .. }) => Self::Confirm,
            Some(Vote::Confirmed(_)) => Self::Witness,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Start => "the start",
            Self::Chunk => "a chunk",
            Self::Confirm => "the confirmation",
            Self::Witness => "the witness",
        }
    }

    fn read(self, data: &[u8]) -> Result<Message<'_>, Stop> {
        parse(data, |data| {
            Ok(match self {
                Self::Start => Message::Start { total: data.u32("the vote's length")?, chunk: data.rest() },
                Self::Chunk => Message::Chunk(data.rest()),
                Self::Confirm => Message::Confirm,
                Self::Witness => Message::Witness(read_path(data, "the path")?),
            })
        })
    }
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(match Step::of(command)?.read(command.data)? {
        Message::Start { total, chunk } => {
            format!("start a vote of {total} bytes, with the first {}", chunk.len())
        }
        Message::Chunk(chunk) => format!("{} more of the vote", bytes(chunk.len())),
        Message::Confirm => "confirm the vote".into(),
        Message::Witness(path) => format!("sign the vote with {path}"),
    })
}

pub fn handle(
    open: Option<Vote>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Vote> {
    answer(open, command, keys, turn).map_err(|stop| stop.within("vote"))
}

fn answer(open: Option<Vote>, command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Answered<Vote> {
    let (step, due) = (Step::of(command)?, Step::due(open.as_ref()));
    let out_of_turn = || {
        Stop::wrong_state(format_args!("{} came when {} was due", step.name(), due.name()))
            .remedy(format_args!("send {} here", due.name()))
    };
    if step != due {
        return Err(out_of_turn());
    }
    match (step.read(command.data)?, open) {
        (Message::Start { total, chunk }, None) => {
            require!(
                chunk.len() >= MIN_FIRST_CHUNK,
                bad_data,
                "the first chunk needs {MIN_FIRST_CHUNK} bytes or more";
                "send {MIN_FIRST_CHUNK} to {MAX_CHUNK} bytes of the vote in the start"
            );
            let vote = take_chunk(Box::default(), total as usize, chunk)?;
            turn.ask("Start new", "vote? (CIP-36)");
            turn.show("Vote plan id", hex::encode(&chunk[..32]));
            turn.show("Proposal index", chunk[32].to_string());
            turn.show("Payload type tag", chunk[33].to_string());
            Ok((Vec::new(), Some(vote)))
        }
        (Message::Chunk(chunk), Some(Vote::Streaming { hash, due })) => {
            Ok((Vec::new(), Some(take_chunk(hash, due, chunk)?)))
        }
        (Message::Confirm, Some(Vote::Streaming { hash, .. })) => {
            turn.ask("Confirm", "vote?");
            let hash: [u8; 32] = hash.finalize().into();
            Ok((hash.into(), Some(Vote::Confirmed(hash))))
        }
        (Message::Witness(path), Some(Vote::Confirmed(hash))) => {
            CLASSES.require(&path, KeyClass::Vote)?;
            witness::show(turn, &path);
            Ok((keys.sign(&path, &hash).into(), None))
        }
        _ => Err(out_of_turn()),
    }
}

fn take_chunk(mut hash: Box<Blake2b256>, due: usize, chunk: &[u8]) -> Result<Vote, Stop> {
    let (size, limit) = (chunk.len(), due.min(MAX_CHUNK));
    require!(
        size <= limit,
        bad_data,
        "the chunk has {}, and {limit} is the most here", bytes(size);
        "announce the vote's whole length, and send it in chunks of {MAX_CHUNK} bytes at most"
    );
    hash.update(chunk);
    Ok(Vote::Streaming { hash, due: due - size })
}

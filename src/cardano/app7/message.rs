//! A CIP-8 message, signed as a COSE structure.
//!
//! The firmware never checks the order of these commands. What it does instead, resets and a second
//! start that keeps the first one's chunk, is kept on purpose.

use blake2::digest::consts::U28;
use blake2::{Blake2b, Digest};

use super::defects::{self, CLASSES};
use super::fields::{assert_data, no_such_message, sized};
use crate::apdu::Command;
use crate::cardano::common::fields::clean_text;
use crate::cardano::common::format;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::message::Start;
use crate::cardano::common::rules::modes::or_else;
use crate::cardano::common::wire::{AddressRequest, parse, read_path};
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::{Answered, Fields, Stop, Turn, require};

/// The first chunk is what fits on a screen.
const FIRST_TEXT_CHUNK: u32 = 198;
const FIRST_HEX_CHUNK: u32 = 99;
const LATER_CHUNK: u32 = 250;
const ADDRESS_FIELD_ROOM: usize = 128;

enum Step {
    Start,
    Chunk,
    Confirm,
}

pub struct Message {
    start: Start,
    address_field: Vec<u8>,
    hash: Blake2b<U28>,
    /// `None` once a chunk has completed the message.
    due: Option<u32>,
    chunks: Chunks,
}

/// Since the app was last idle, whatever starts came between them.
#[derive(Default)]
enum Chunks {
    #[default]
    None,
    One(Vec<u8>),
    Several,
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        assert_data(command, command.p1 == 3)?;
        match (command.p1, command.p2) {
            (1, 0) => Ok(Self::Start),
            (2, 0) => Ok(Self::Chunk),
            (3, 0) => Ok(Self::Confirm),
            _ => Err(no_such_message(command)
                .remedy("send P1 01 to start, 02 for a chunk or 03 to confirm, and P2 00")),
        }
    }
}

fn read_start(data: &mut Fields<'_>) -> Result<Start, Stop> {
    let boolean = |data: &mut Fields<'_>, name| match data.u8(name)? {
        code @ (0 | 1) => Ok(code == 1),
        code => Err(unknown(name, code).remedy("send 00 (no) or 01 (yes)")),
    };
    Ok(Start {
        length: data.u32("the length")?,
        path: read_path(data, "the signing path")?,
        is_hashed: boolean(data, "the byte that says whether it is hashed")?,
        is_ascii: boolean(data, "the byte that says whether it is ASCII")?,
        address: match data.u8("the kind of address field")? {
            1 => Some(AddressRequest::read(data, read_path)?),
            2 => None,
            code => {
                return Err(unknown("the kind of address field", code)
                    .remedy("send 01 (an address) or 02 (the key's hash)"));
            }
        },
    })
}

fn read_chunk<'a>(data: &mut Fields<'a>) -> Result<&'a [u8], Stop> {
    sized(data, LATER_CHUNK as usize, "the chunk")
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(match Step::of(command)? {
        Step::Start => parse(command.data, read_start)?.to_string(),
        Step::Chunk => format!("{} of the message", bytes(parse(command.data, read_chunk)?.len())),
        Step::Confirm => "confirm and sign the message".into(),
    })
}

pub fn handle(
    open: Option<Box<Message>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Message>> {
    answer(open, command, keys, turn).map_err(|stop| stop.within("message"))
}

fn answer(
    open: Option<Box<Message>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Message>> {
    match (Step::of(command)?, open) {
        (Step::Start, open) => {
            let start = parse(command.data, read_start)?;
            start.check(CLASSES)?;
            let address_field = show_start(&start, keys, turn)?;
            let chunks = open.map(|message| message.chunks).unwrap_or_default();
            let message =
                Message { due: Some(start.length), start, address_field, hash: Blake2b::new(), chunks };
            Ok((Vec::new(), Some(Box::new(message))))
        }
        (_, None) => {
            Err(Stop::reset("a chunk or the confirmation came before the start")
                .remedy("send the start first"))
        }
        (Step::Chunk, Some(mut message)) => {
            message.take_chunk(command.data, turn)?;
            Ok((Vec::new(), Some(message)))
        }
        (Step::Confirm, Some(message)) => Ok((message.sign(keys, turn)?, None)),
    }
}

/// Gives the address field, which the firmware works out only when its screen is due.
fn show_start(start: &Start, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    turn.ask(if start.is_hashed { "Sign hashed" } else { "Sign non-hashed" }, "message? (CIP-8)");
    turn.show("Signing path", start.path.to_string());
    if let Some(request) = &start.address {
        let address = keys.address(request)?;
        turn.show("Address field", format::address(&address)?);
        return Ok(address.0);
    }
    let hash = keys.hash(&start.path)?;
    turn.show("Address field (hex)", hex::encode(hash));
    Ok(hash.into())
}

impl Message {
    fn take_chunk(&mut self, data: &[u8], turn: &mut Turn<'_>) -> Result<(), Stop> {
        let Start { length, is_hashed, is_ascii, .. } = self.start;
        let is_first = matches!(self.chunks, Chunks::None);
        let due = self.due.ok_or_else(|| {
            Stop::reset("a chunk came after the message was complete")
                .remedy("announce the message's whole length in the start")
        })?;
        require!(
            is_hashed || is_first,
            reset,
            "a second chunk came for a message that is not hashed";
            "send the start only once"
        );

        let room = match (is_first, is_ascii) {
            (true, true) => FIRST_TEXT_CHUNK,
            (true, false) => FIRST_HEX_CHUNK,
            (false, _) => LATER_CHUNK,
        };
        let size = due.min(room);
        if !is_hashed && length > room {
            return Err(self.too_long_unhashed(room, data));
        }
        let chunk = parse(data, read_chunk).map_err(|stop| {
            stop.remedy(format_args!("send {size} bytes in this chunk, after their number"))
        })?;
        require!(
            chunk.len() == size as usize,
            bad_data,
            "the chunk has {}, and must have {size}",
            bytes(chunk.len());
            "send {size} bytes in this chunk, after their number"
        );
        let text = match is_ascii {
            true => clean_text(chunk, "the chunk, which must be clean text by itself,")
                .map_err(|stop| self.as_hex(stop))?
                .into(),
            false => hex::encode(chunk),
        };

        self.hash.update(chunk);
        self.due = Some(due - size).filter(|&due| due > 0);
        self.chunks = if is_first { Chunks::One(chunk.into()) } else { Chunks::Several };
        if is_first {
            let title = if is_ascii { "Message (ASCII)" } else { "Message (hex)" };
            defects::number_must_fit(length, u32::MAX, "a length")?;
            turn.show(title, format!("{length} bytes"));
            if length > 0 {
                turn.show(if size == length { title } else { "Message starts with" }, text);
            }
        }
        Ok(())
    }

    /// No way of cutting such a message helps.
    fn too_long_unhashed(&self, room: u32, data: &[u8]) -> Stop {
        let Start { length, is_ascii, .. } = self.start;
        let form = if is_ascii { "ASCII" } else { "hex" };
        let stop = Stop::bad_data(format_args!(
            "it has {length} bytes, and the app signs {room} at most unhashed as {form}"
        ))
        .remedy(format_args!("have it hashed, with a first chunk of {room} bytes"));
        let seen = parse(data, read_chunk).unwrap_or_default();
        let as_text = format!("send it as ASCII, where the limit is {FIRST_TEXT_CHUNK}");
        match seen.len() == length as usize {
            _ if length > FIRST_TEXT_CHUNK => stop,
            true if clean_text(seen, "it").is_ok() => or_else(stop, &as_text),
            false if clean_text(seen.trim_ascii_end(), "it").is_ok() => {
                or_else(stop, &format!("if the rest is text too, {as_text}"))
            }
            _ => stop,
        }
    }

    fn as_hex(&self, stop: Stop) -> Stop {
        match self.start.length <= FIRST_HEX_CHUNK {
            true => stop.remedy("send it as hex, not as ASCII"),
            false => stop.remedy(format_args!(
                "send it as hex and hashed, with a first chunk of {FIRST_HEX_CHUNK} bytes"
            )),
        }
    }

    fn sign(self, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let hash = self.hash.finalize();
        let payload = match &self.chunks {
            _ if self.start.is_hashed => &hash[..],
            Chunks::One(chunk) => chunk,
            _ => {
                return Err(Stop::reset("it is not hashed, and was confirmed without exactly one chunk")
                    .remedy("send one start and one chunk first, even for an empty message"));
            }
        };
        turn.show("Message hash", hex::encode(hash));
        turn.ask("Sign", "message?");

        let mut reply = self.start.sign(&self.address_field, payload, keys);
        reply.resize(reply.len() + ADDRESS_FIELD_ROOM - self.address_field.len(), 0);
        Ok(reply)
    }
}

//! A CIP-8 message, which is held whole and shown whole.

use super::assumed::{
    self, LONGEST_ASCII_MESSAGE, LONGEST_HEX_MESSAGE, LONGEST_MESSAGE, LONGEST_UNHASHED_MESSAGE,
};
use super::fields::{self, check_piece, no_such_command, out_of_turn, still_open, too_early};
use super::policy::{self, CLASSES};
use super::sheet::Sheet;
use super::status::{self, OrStatus};
use crate::apdu::Command;
use crate::cardano::common::fields::{clean_text, flag};
use crate::cardano::common::keys::Keys;
use crate::cardano::common::message::Start;
use crate::cardano::common::wire::{AddressRequest, parse};
use crate::keys::hash::blake2b224;
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::status::ISO_OUT_OF_MEMORY;
use crate::ledger::{Answered, Fields, Stop, Turn};

pub const P1_START: u8 = 0x01;

#[derive(Clone, Copy)]
enum Step {
    Start,
    Chunk,
    Confirm,
}

pub struct Message {
    start: Start,
    content: Vec<u8>,
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (P1_START, 0) => Ok(Self::Start),
            (2, 0) => Ok(Self::Chunk),
            (3, 0) => Ok(Self::Confirm),
            _ => Err(no_such_command(command)),
        }
    }
}

fn read_start(data: &mut Fields<'_>) -> Result<Start, Stop> {
    let sign_at_most = |limit| move |stop: Stop| stop.remedy(format_args!("sign {limit} bytes at most"));
    let length = data.u32("the length").or_status(status::MESSAGE_LENGTH)?;
    check_length(length, LONGEST_MESSAGE, "any message").map_err(sign_at_most(LONGEST_HEX_MESSAGE))?;
    let start = Start {
        length,
        path: fields::path(data, "the signing path").or_status(status::MESSAGE_PATH)?,
        is_hashed: flag(data, "the flag that says whether it is hashed").or_status(status::MESSAGE_HASHED)?,
        is_ascii: flag(data, "the flag that says whether it is ASCII").or_status(status::MESSAGE_ASCII)?,
        address: match data.u8("the kind of address field").or_status(status::NO_ADDRESS_FIELD)? {
            1 => Some(AddressRequest::read(data, fields::path).or_status(status::MESSAGE_ADDRESS)?),
            2 => None,
            code => {
                return Err(unknown("the kind of address field", code)
                    .with_status(status::ADDRESS_FIELD)
                    .remedy("send 01 and an address, or 02 for the key's hash"));
            }
        },
    };
    let (limit, kind) = match (start.is_ascii, start.is_hashed) {
        (false, _) => (LONGEST_HEX_MESSAGE, "a message shown as hex"),
        (true, false) => (LONGEST_UNHASHED_MESSAGE, "an ASCII message that is not hashed"),
        (true, true) => (LONGEST_ASCII_MESSAGE, "an ASCII message"),
    };
    check_length(length, limit, kind).map_err(sign_at_most(limit))?;
    Ok(start)
}

fn check_length(length: u32, limit: u32, kind: &str) -> Result<(), Stop> {
    match length <= limit {
        true => Ok(()),
        false => Err(Stop::refused(
            ISO_OUT_OF_MEMORY,
            format_args!("it has {length} bytes, and {limit} is the most for {kind}"),
        )),
    }
}

/// `check_size` sees the size before the bytes are read.
fn read_chunk(data: &[u8], check_size: impl FnOnce(usize) -> Result<(), Stop>) -> Result<&[u8], Stop> {
    parse(data, |data| {
        let size = data.u32("the chunk's size").or_status(status::NO_CHUNK_SIZE)? as usize;
        check_size(size).or_status(status::CHUNK_SIZE)?;
        data.take(size, "the chunk").or_status(status::SHORT_CHUNK)
    })
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(match Step::of(command)? {
        Step::Start => parse(command.data, read_start)?.to_string(),
        Step::Chunk => format!("{} of the message", bytes(read_chunk(command.data, |_| Ok(()))?.len())),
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
        (Step::Start, None) => {
            let start = parse(command.data, read_start)?;
            start.check(CLASSES)?;
            start.address.iter().try_for_each(policy::check_reward_staking)?;
            Ok((Vec::new(), Some(Box::new(Message { start, content: Vec::new() }))))
        }
        (Step::Start, Some(_)) => Err(still_open("a message")),
        (_, None) => Err(too_early("a chunk or the confirmation", "the start")),
        (Step::Chunk, Some(message)) if message.due() == 0 => Err(out_of_turn("a chunk", "the confirmation")
            .remedy("leave this chunk out; an empty message has none")),
        (Step::Chunk, Some(mut message)) => {
            message.take_chunk(command.data)?;
            Ok((Vec::new(), Some(message)))
        }
        (Step::Confirm, Some(message)) if message.due() > 0 => {
            Err(too_early("the confirmation", "the rest of the message"))
        }
        (Step::Confirm, Some(message)) => {
            parse(command.data, |_| Ok(())).or_status(status::CONFIRMATION_DATA)?;
            Ok((message.sign(keys, turn)?, None))
        }
    }
}

impl Message {
    fn due(&self) -> usize {
        self.start.length as usize - self.content.len()
    }

    fn take_chunk(&mut self, data: &[u8]) -> Result<(), Stop> {
        let chunk = read_chunk(data, |size| check_piece(size, self.due()))?;
        self.content.extend(chunk);
        if self.start.is_ascii && self.due() == 0 {
            let text = clean_text(&self.content, "it is marked as ASCII, and").or_status(status::NOT_ASCII);
            let remedy = (self.start.length <= LONGEST_HEX_MESSAGE).then(|| "mark it as not ASCII".into());
            text.map_err(|stop| stop.map_remedy(|_| remedy))?;
        }
        Ok(())
    }

    fn sign(self, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let (Self { start, content }, mut sheet) = (self, Sheet::default());
        sheet.warn_if_unusual(&start.path);
        sheet.field("Payload type", if start.is_hashed { "Hashed" } else { "Non-hashed" });
        sheet.field("Signing path", &start.path);
        let address_field = match &start.address {
            Some(request) => {
                let address = keys.address(request)?;
                sheet.field("Address field", assumed::address_text(&address)?);
                address.0
            }
            None => {
                let hash = keys.hash(&start.path)?;
                sheet.field("Addr field", hex::encode(hash));
                hash.into()
            }
        };
        sheet.field("Msg len (B)", start.length);
        match start.is_ascii {
            true => sheet.text("Msg (ASCII)", &String::from_utf8_lossy(&content)),
            false => sheet.text("Msg (hex)", &hex::encode(&content)),
        }
        let hash = blake2b224(&content);
        sheet.field("Msg hash", hex::encode(hash));
        sheet.review(turn, ["Review message", "CIP-8"], "Sign message");
        Ok(start.sign(&address_field, if start.is_hashed { &hash } else { &content }, keys))
    }
}

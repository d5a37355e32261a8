//! Decryption: the host uploads a message, the user reads it, and the host then fetches the plain text.

mod content;

use zeroize::Zeroizing;

use self::content::Kind;
use super::cipher::{Sealed, longest_plain_text};
use super::keys::Keys;
use super::wire::{PeerKey, parse, read_path, read_peer_key};
use crate::apdu::Command;
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::{Answered, Stop, Turn, require};

pub(super) const INS: u8 = 0x30;
pub(super) const P1_UPLOAD: u8 = 1;
const P1_DECRYPT: u8 = 2;
const P1_READ: u8 = 3;
const LONGEST_MESSAGE: usize = 324;
const PIECE: usize = 200;

pub(super) enum Decryption {
    Uploading(Vec<u8>),
    Reading { plain: Zeroizing<Vec<u8>>, sent: usize },
}

pub(super) fn describe(command: Command<'_>) -> Result<String, Stop> {
    match command.p1 {
        P1_UPLOAD => Ok(format!("{} of a message to decrypt", bytes(command.data.len()))),
        P1_DECRYPT => read_request(command).map(|(kind, _, path)| match kind {
            Kind::FundsRequest => format!("decrypt it as a funds request, with {path}"),
            Kind::PaymentRecord => format!("decrypt it as the record of a payment, with {path}"),
        }),
        P1_READ => Ok("read the next piece of the plain text".into()),
        other => Err(no_such_message(other)),
    }
}

fn no_such_message(p1: u8) -> Stop {
    Stop::bad_parameters(format_args!("no message has P1 {p1:02X}"))
        .remedy("send P1 01 to upload, 02 to decrypt or 03 to read")
}

fn read_request(command: Command<'_>) -> Result<(Kind, PeerKey, DerivationPath), Stop> {
    let kind = match command.p2 {
        1 => Kind::FundsRequest,
        2 => Kind::PaymentRecord,
        _ => {
            let stop = Stop::bad_parameters(format_args!("no kind of message has P2 {:02X}", command.p2));
            return Err(stop.remedy("send P2 01 for a funds request, or 02 for the record of a payment"));
        }
    };
    parse(command.data, |data| Ok((kind, read_peer_key(data)?, read_path(data)?)))
}

pub(super) fn handle(
    open: Option<Decryption>,
    command: Command<'_>,
    keys: &Keys,
    turn: &mut Turn<'_>,
) -> Answered<Decryption> {
    answer(open, command, keys, turn).map_err(|stop| stop.within("decryption"))
}

fn answer(
    open: Option<Decryption>,
    command: Command<'_>,
    keys: &Keys,
    turn: &mut Turn<'_>,
) -> Answered<Decryption> {
    require!(
        open.is_some() || command.p1 == P1_UPLOAD,
        wrong_state,
        "no message has been uploaded";
        "upload it first, with P1 01"
    );
    match (command.p1, open.unwrap_or(Decryption::Uploading(Vec::new()))) {
        (P1_UPLOAD, _) if command.p2 != 0 => {
            Err(Stop::bad_parameters("an upload has a P2").remedy("send P2 00"))
        }
        (P1_READ, _) if command.p2 != 0 || !command.data.is_empty() => {
            Err(Stop::bad_parameters("a read has a P2 or data").remedy("send P2 00 and no data"))
        }
        (P1_UPLOAD, Decryption::Uploading(mut message)) => {
            message.extend(command.data);
            if message.len() > LONGEST_MESSAGE {
                return Err(too_long(&message));
            }
            Ok((Vec::new(), Some(Decryption::Uploading(message))))
        }
        (P1_DECRYPT, Decryption::Uploading(message)) => {
            let (kind, peer, path) = read_request(command)?;
            let key = keys.at(&path)?;
            let plain = Sealed::new(&message)?.open(&key.shared_with(&peer)?)?;
            content::review(kind, &plain, turn)?;
            Ok((Vec::new(), Some(Decryption::Reading { plain, sent: 0 })))
        }
        (P1_READ, Decryption::Reading { plain, sent }) => {
            let piece = &plain[sent..plain.len().min(sent + PIECE)];
            let reply = [&(plain.len() as u16).to_le_bytes()[..], &[piece.len() as u8], piece].concat();
            let sent = sent + piece.len();
            Ok((reply, (sent < plain.len()).then_some(Decryption::Reading { plain, sent })))
        }
        (P1_READ, _) => Err(Stop::wrong_state("a read came before the message was decrypted")
            .remedy("decrypt it first, with P1 02")),
        (P1_UPLOAD | P1_DECRYPT, _) => {
            Err(Stop::wrong_state("the last message has not been read to its end")
                .remedy("read the rest of it first, with P1 03"))
        }
        (other, _) => Err(no_such_message(other)),
    }
}

fn too_long(message: &[u8]) -> Stop {
    let (length, longest) = (message.len(), longest_plain_text(LONGEST_MESSAGE as u64));
    let stop = Stop::reset(format_args!(
        "the message has reached {length} bytes, and {LONGEST_MESSAGE} is the most"
    ));
    match message.is_ascii() {
        true => stop.remedy("upload it as bytes, not as Base64"),
        false => stop.remedy(format_args!("have the sender shorten its plain text to {longest} bytes")),
    }
}

//! Decryption: the host uploads a message, the user reads it, and the host then fetches the plain text.

use zeroize::Zeroizing;

use super::cipher::Sealed;
use super::keys::Keys;
use super::screens::notice;
use super::wire::{PeerKey, parse, read_path, read_peer_key};
use crate::apdu::Command;
use crate::keys::DerivationPath;
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::text::displayable;
use crate::ledger::{Answered, Fields, Stop, Turn, require};

pub(super) const INS: u8 = 0x30;
const P1_UPLOAD: u8 = 1;
const P1_DECRYPT: u8 = 2;
const P1_READ: u8 = 3;
const LONGEST_MESSAGE: usize = 324;
const PIECE: usize = 200;

pub(super) enum Decryption {
    Uploading(Vec<u8>),
    Reading { plain: Zeroizing<Vec<u8>>, sent: usize },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    FundsRequest,
    PaymentRecord,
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
}

fn read_request(command: Command<'_>) -> Result<(Kind, PeerKey, DerivationPath), Stop> {
    let kind = match command.p2 {
        1 => Kind::FundsRequest,
        2 => Kind::PaymentRecord,
        _ => return Err(Stop::bad_parameters("P2 must be 01, for a funds request, or 02, for a record")),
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
    require!(open.is_some() || command.p1 == P1_UPLOAD, wrong_state, "no message has been uploaded");
    match (command.p1, open.unwrap_or(Decryption::Uploading(Vec::new()))) {
        (P1_UPLOAD, _) if command.p2 != 0 => Err(Stop::bad_parameters("an upload needs P2 00")),
        (P1_READ, _) if command.p2 != 0 || !command.data.is_empty() => {
            Err(Stop::bad_parameters("a read needs P2 00 and no data"))
        }
        (P1_UPLOAD, Decryption::Uploading(mut message)) => {
            message.extend(command.data);
            let length = message.len();
            require!(
                length <= LONGEST_MESSAGE,
                reset,
                "the message has reached {length} bytes, and {LONGEST_MESSAGE} is the most"
            );
            Ok((Vec::new(), Some(Decryption::Uploading(message))))
        }
        (P1_DECRYPT, Decryption::Uploading(message)) => {
            let (kind, peer, path) = read_request(command)?;
            let key = keys.at(&path)?;
            let plain = Sealed::new(&message)?.open(&key.shared_with(&peer)?)?;
            let fields = parse(&plain, |data| read_content(kind, data))
                .map_err(|stop| stop.within("the plain text"))?;
            show(kind, &fields, turn)?;
            Ok((Vec::new(), Some(Decryption::Reading { plain, sent: 0 })))
        }
        (P1_READ, Decryption::Reading { plain, sent }) => {
            let piece = &plain[sent..plain.len().min(sent + PIECE)];
            let reply = [&(plain.len() as u16).to_le_bytes()[..], &[piece.len() as u8], piece].concat();
            let sent = sent + piece.len();
            Ok((reply, (sent < plain.len()).then_some(Decryption::Reading { plain, sent })))
        }
        (P1_READ, _) => Err(Stop::wrong_state("a read came before the message was decrypted")),
        (P1_UPLOAD | P1_DECRYPT, _) => {
            Err(Stop::wrong_state("the last message has not been read to its end"))
        }
        (other, _) => Err(no_such_message(other)),
    }
}

/// The fields that are shown, each with its title, in the order of their screens.
///
/// A length is read as one byte where wallets write a varint, so a field of 128 bytes or more is
/// misread: a defect, kept on purpose.
fn read_content<'a>(kind: Kind, data: &mut Fields<'a>) -> Result<Vec<(&'static str, &'a [u8])>, Stop> {
    const PAYEE: &str = "Payee public address";
    let titles: &[_] = match kind {
        Kind::FundsRequest => &[PAYEE, "Amount", "Chain code", "Token code"],
        Kind::PaymentRecord => {
            &["Payer public address", PAYEE, "Amount", "Chain code", "Token code", "Status", "Obt ID"]
        }
    };
    let read = |&title| Ok((title, data.prefixed(&format!("`{title}`"))?));
    let mut fields = titles.iter().map(read).collect::<Result<Vec<_>, Stop>>()?;
    fields.sort_by_key(|&(title, _)| title != PAYEE);

    let mut option = |name: &str| match data.u8(name)? {
        0 => Ok(None),
        1 => data.prefixed(name).map(Some),
        code => Err(unknown(&format!("the byte ahead of {name}"), code)),
    };
    let (memo, hash, url) = (option("the memo")?, option("the hash")?, option("the URL")?);
    require!(hash.is_some() == url.is_some(), bad_data, "it has only one of a hash and a URL");
    fields.extend(memo.map(|memo| ("Memo", memo)));
    Ok(fields)
}

fn show(kind: Kind, fields: &[(&str, &[u8])], turn: &mut Turn<'_>) -> Result<(), Stop> {
    let meaning = match kind {
        Kind::FundsRequest => "Request funds",
        Kind::PaymentRecord => "Record other blockchain transaction metadata",
    };
    turn.show("Decrypt content", "");
    turn.show("Interpreting", format!("the message as {meaning}"));
    for &(title, bytes) in fields {
        let text = displayable(bytes).filter(|text| !text.is_empty());
        let unshowable = || {
            Stop::reset(format_args!("`{title}` is empty or not printable ASCII, which the app cannot show"))
        };
        notice(turn, title, text.ok_or_else(unshowable)?)?;
    }
    turn.ask("Confirm", "response");
    Ok(())
}

//! The plain text of a funds request or of a payment's record, and its review.

use crate::fio::screens::notice;
use crate::fio::wire::{parse, varint};
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Fields, Stop, Turn, require};

const PAYEE: &str = "Payee public address";
const MEMO: &str = "Memo";
const UNSHOWN: [&str; 2] = ["Hash", "URL"];
/// The most that a varint of one byte holds.
const LONGEST_FIELD: usize = 127;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    FundsRequest = 1,
    PaymentRecord = 2,
}

/// How the length of a field is read.
#[derive(Clone, Copy)]
enum Lengths {
    /// As the app does, so that it misreads a field of 128 bytes or more: a defect, kept on purpose.
    OneByte,
    /// As wallets write it.
    Varint,
}

/// A title and its text.
type Field<'a> = (&'static str, &'a [u8]);

pub fn review(kind: Kind, plain: &[u8], turn: &mut Turn<'_>) -> Result<(), Stop> {
    let shown = match read(kind, Lengths::OneByte, plain) {
        Ok(fields) => show(kind, &fields, turn),
        Err(stop) => Err(stop.within("the plain text")),
    };
    shown.map_err(|stop| explain(stop, kind, plain))
}

/// A misreading fails somewhere after its cause, so that is found by reading the text properly.
fn explain(stop: Stop, kind: Kind, plain: &[u8]) -> Stop {
    let (other, name) = match kind {
        Kind::FundsRequest => (Kind::PaymentRecord, "the record of a payment"),
        Kind::PaymentRecord => (Kind::FundsRequest, "a funds request"),
    };
    match read(kind, Lengths::Varint, plain) {
        Ok(fields) => match fields.iter().find(|(_, text)| text.len() > LONGEST_FIELD) {
            Some((title, text)) => stop
                .reworded(format_args!(
                    "`{title}` has {} bytes, and the app misreads a length of 128 or more",
                    text.len()
                ))
                .remedy(format_args!("have the sender shorten it to {LONGEST_FIELD} bytes")),
            None => stop,
        },
        Err(_) if read(other, Lengths::OneByte, plain).is_ok() => {
            stop.remedy(format_args!("decrypt it as {name}, with P2 {:02X}", other as u8))
        }
        Err(_) => stop,
    }
}

/// The fields that are present, in the order of their screens.
fn read(kind: Kind, lengths: Lengths, plain: &[u8]) -> Result<Vec<Field<'_>>, Stop> {
    let titles: &[_] = match kind {
        Kind::FundsRequest => &[PAYEE, "Amount", "Chain code", "Token code"],
        Kind::PaymentRecord => {
            &["Payer public address", PAYEE, "Amount", "Chain code", "Token code", "Status", "Obt ID"]
        }
    };
    parse(plain, |data| {
        let mut fields =
            titles.iter().map(|title| field(data, lengths, title)).collect::<Result<Vec<_>, _>>()?;
        fields.sort_by_key(|&(title, _)| title != PAYEE);
        let mut option = |title| match data.u8(&format!("`{title}`"))? {
            0 => Ok(None),
            1 => field(data, lengths, title).map(Some),
            code => Err(unknown(&format!("the byte ahead of `{title}`"), code)),
        };
        let (memo, hash, url) = (option(MEMO)?, option(UNSHOWN[0])?, option(UNSHOWN[1])?);
        require!(
            hash.is_some() == url.is_some(),
            bad_data,
            "it has only one of a hash and a URL";
            "have the sender give both or neither"
        );
        fields.extend([memo, hash, url].into_iter().flatten());
        Ok(fields)
    })
}

fn field<'a>(data: &mut Fields<'a>, lengths: Lengths, title: &'static str) -> Result<Field<'a>, Stop> {
    let name = format!("`{title}`");
    let length = match lengths {
        Lengths::OneByte => data.u8(&name)?.into(),
        Lengths::Varint => varint(data)?.try_into().unwrap_or(usize::MAX),
    };
    Ok((title, data.take(length, &name)?))
}

fn show(kind: Kind, fields: &[Field<'_>], turn: &mut Turn<'_>) -> Result<(), Stop> {
    let meaning = match kind {
        Kind::FundsRequest => "Request funds",
        Kind::PaymentRecord => "Record other blockchain transaction metadata",
    };
    turn.show("Decrypt content", "");
    turn.show("Interpreting", format!("the message as {meaning}"));
    for &(title, bytes) in fields.iter().filter(|(title, _)| !UNSHOWN.contains(title)) {
        let mend = if title == MEMO { "leave it out" } else { "fill it in" };
        require!(
            !bytes.is_empty(),
            reset,
            "`{title}` is empty, which the app cannot show";
            "have the sender {mend}"
        );
        let text = displayable(bytes).ok_or_else(|| {
            Stop::reset(format_args!("`{title}` is not printable ASCII, which is all that the app can show"))
                .remedy("have the sender write it in printable ASCII")
        })?;
        notice(turn, title, text).map_err(|stop| {
            stop.remedy(format_args!("have the sender shorten it to {LONGEST_FIELD} bytes"))
        })?;
    }
    turn.ask("Confirm", "response");
    Ok(())
}

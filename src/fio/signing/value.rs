//! The formats of values, and the rules that a step may set on them.

use crate::fio::cipher::longest_plain_text;
use crate::fio::key::name_text;
use crate::fio::screens::LONGEST_BODY;
use crate::fio::wire::{parse, varint};
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::text::{decimal, displayable};
use crate::ledger::{ByteOrder, Fields, Stop, require};

/// Also of a hash or a URL beside it.
const LONGEST_MEMO: u8 = 126;
const SEND_OPTIONS: &str =
    "send 00 for each of the memo, the hash and the URL that is absent, and else 01, a length and the text";
const SEND_8_BYTES: &str = "send the number in 8 bytes, little-endian";

pub mod format {
    pub const BYTES: u8 = 0x01;
    pub const TEXT: u8 = 0x02;
    pub const NAME: u8 = 0x03;
    pub const COUNTED_TEXT: u8 = 0x04;
    pub const AMOUNT: u8 = 0x10;
    pub const NUMBER: u8 = 0x14;
    pub const VARINT: u8 = 0x17;
    pub const MEMO: u8 = 0x20;
    pub const MAPPING: u8 = 0x21;
}

pub mod rule {
    pub const NONE: u8 = 1;
    pub const LENGTH: u8 = 2;
    pub const NUMBER: u8 = 3;
}

/// A format, and a rule with its inclusive bounds.
#[derive(Clone, Copy)]
pub struct Check {
    pub format: u8,
    pub rule: u8,
    pub low: u64,
    pub high: u64,
}

impl Check {
    pub fn read(data: &mut Fields<'_>) -> Result<Self, Stop> {
        Ok(Self {
            format: data.u8("the format")?,
            rule: data.u8("the rule")?,
            low: data.u64("the lower bound")?,
            high: data.u64("the upper bound")?,
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        [&[self.format, self.rule][..], &self.low.to_le_bytes(), &self.high.to_le_bytes()].concat()
    }

    /// The value as its screen would have it, if it keeps to the rule and the format.
    pub fn text(self, value: &[u8]) -> Result<String, Stop> {
        self.keep_rule(value)?;
        match self.format {
            format::BYTES => {
                require!(
                    value.len() <= 109,
                    bad_data,
                    "it has {} bytes, and in hex 109 is the most",
                    value.len()
                );
                Ok(hex::encode(value))
            }
            format::TEXT => {
                parse(value, |data| text(data, value.len() as u64, 0, 219, "the text")).map(Into::into)
            }
            format::COUNTED_TEXT => {
                let length = varint(&mut Fields::new(value, ByteOrder::Little)).unwrap_or(u64::MAX);
                let read = parse(value, |data| {
                    varint(data).and_then(|length| text(data, length, 0, 219, "the text"))
                });
                // The prefix has one or two bytes.
                let is_counted = (1..=2).contains(&(value.len() as u64).saturating_sub(length));
                let remedy = "put the text's length in bytes ahead of it, as a varint";
                read.map(Into::into).map_err(|stop| if is_counted { stop } else { stop.remedy(remedy) })
            }
            format::NAME => parse(value, |data| data.u64("the name")).map(name_text),
            format::AMOUNT => Ok(decimal(self.number(value)?, 9) + " FIO"),
            format::NUMBER | format::VARINT => Ok(self.number(value)?.to_string()),
            // The firmware's own words. No listed action shows them.
            format::MEMO => check_memo(value).map(|()| "NOT IMPLEMENTED".into()),
            format::MAPPING => parse(value, mapping),
            code => Err(unknown("the format", code)),
        }
    }

    fn keep_rule(self, value: &[u8]) -> Result<(), Stop> {
        let Self { low, high, .. } = self;
        match self.rule {
            rule::NONE => {
                require!((low, high) == (0, 0), bad_data, "it has bounds, and no rule for them");
            }
            rule::LENGTH => {
                let (length, size) = (value.len() as u64, bytes(value.len()));
                let cause = format_args!("it has {size} with any prefix, and must have {low} to {high}");
                require!(length >= low, bad_data, "{cause}"; "lengthen it to {low} bytes, with any prefix");
                require!(length <= high, bad_data, "{cause}"; "{}", self.shorten());
            }
            rule::NUMBER => {
                let number = self.number(value)?;
                let cause = format_args!("it is {number}, and must be {low} to {high}");
                // Only encrypted content has a least length, and a most that can be reached.
                require!(
                    number >= low,
                    bad_data,
                    "{cause}";
                    "give the length of the encrypted content's Base64"
                );
                let longest = longest_plain_text(high / 4 * 3);
                require!(
                    number <= high || self.format != format::VARINT,
                    bad_data,
                    "{cause}";
                    "shorten the plain text of the encrypted content to {longest} bytes"
                );
                require!(number <= high, bad_data, "{cause}"; "send {high} at most");
            }
            code => return Err(unknown("the rule", code)),
        }
        Ok(())
    }

    /// The remedy for a value that is too long.
    pub fn shorten(self) -> String {
        // The longest text that can be shown has a prefix of two bytes.
        let longest = LONGEST_BODY as u64 + 2;
        match (self.format, self.rule) {
            (_, rule::LENGTH) => format!("shorten it to {} bytes, with any prefix", self.high.min(longest)),
            (format::MEMO, _) => {
                format!("shorten the memo, the hash and the URL to {LONGEST_MEMO} bytes in all")
            }
            (format::MAPPING, _) => "shorten the address to 128 bytes".into(),
            _ => SEND_8_BYTES.into(),
        }
    }

    pub fn number(self, value: &[u8]) -> Result<u64, Stop> {
        match self.format {
            format::AMOUNT | format::NUMBER => {
                parse(value, |data| data.u64("the number")).map_err(|stop| stop.remedy(SEND_8_BYTES))
            }
            format::VARINT => {
                let remedy = "send the section's length as one varint";
                let number = parse(value, varint).map_err(|stop| stop.remedy(remedy))?;
                require!(
                    number <= u32::MAX.into(),
                    bad_data,
                    "the varint {number} has over 32 bits";
                    "{remedy}"
                );
                Ok(number)
            }
            code => Err(Stop::bad_data(format_args!("format {code:02X} is not a number's"))),
        }
    }
}

fn text<'a>(data: &mut Fields<'a>, length: u64, least: u64, most: u64, name: &str) -> Result<&'a str, Stop> {
    require!(
        (least..=most).contains(&length),
        bad_data,
        "{name} has {length} bytes, and must have {least} to {most}";
        "give it {least} to {most} bytes"
    );
    displayable(data.take(length as usize, name)?).ok_or_else(|| {
        Stop::bad_data(format_args!("{name} is not printable ASCII")).remedy("write it in printable ASCII")
    })
}

fn mapping<'a>(data: &mut Fields<'a>) -> Result<String, Stop> {
    let mut code = |name| data.u8(name).and_then(|length| text(data, length.into(), 1, 10, name));
    let (token, chain) = (code("the token code")?, code("the chain code")?);
    let address = varint(data).and_then(|length| text(data, length, 1, 128, "the address"))?;
    Ok(format!("{chain}:{token}:{address}"))
}

/// An optional memo, hash and URL. The position wraps at 256, the last string may run past the end, and
/// bytes may be left over: defects, kept on purpose.
fn check_memo(value: &[u8]) -> Result<(), Stop> {
    let mut position = 0u8;
    let mut is_present = |name: &str| match *value.get(position.into()..).unwrap_or_default() {
        [0, ..] => {
            position = position.wrapping_add(1);
            Ok(false)
        }
        [1, length @ ..=LONGEST_MEMO, ..] => {
            position = position.wrapping_add(2 + length);
            Ok(true)
        }
        [1, ref rest @ ..] if let Ok(length @ 127..) = varint(&mut Fields::new(rest, ByteOrder::Little)) => {
            Err(Stop::bad_data(format_args!(
                "{name} has {length} bytes, and the app takes {LONGEST_MEMO} at most"
            ))
            .remedy(format_args!("shorten {name} to {LONGEST_MEMO} bytes")))
        }
        _ => Err(Stop::bad_data(format_args!("{name} is neither 00, nor 01 and a length of one byte"))
            .remedy(SEND_OPTIONS)),
    };
    let (_memo, hash, url) = (is_present("the memo")?, is_present("the hash")?, is_present("the URL")?);
    require!(hash == url, bad_data, "it has only one of a hash and a URL"; "give both or neither");
    Ok(())
}

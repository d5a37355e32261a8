//! The formats of values, and the rules that a step may set on them.

use crate::fio::key::name_text;
use crate::fio::wire::parse;
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::text::{decimal, displayable};
use crate::ledger::{Fields, Stop, require};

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
        let (low, high) = (self.low, self.high);
        match self.rule {
            rule::NONE => {
                require!((low, high) == (0, 0), bad_data, "it has bounds, and no rule for them");
            }
            rule::LENGTH => {
                let fits = (low..=high).contains(&(value.len() as u64));
                require!(
                    fits,
                    bad_data,
                    "it has {} with any prefix, and must have {low} to {high}",
                    bytes(value.len())
                );
            }
            rule::NUMBER => {
                let number = self.number(value)?;
                require!(
                    (low..=high).contains(&number),
                    bad_data,
                    "it is {number}, and must be {low} to {high}"
                );
            }
            code => return Err(unknown("the rule", code)),
        }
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
                parse(value, |data| varint(data).and_then(|length| text(data, length, 0, 219, "the text")))
                    .map(Into::into)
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

    pub fn number(self, value: &[u8]) -> Result<u64, Stop> {
        match self.format {
            format::AMOUNT | format::NUMBER => parse(value, |data| data.u64("the number")),
            format::VARINT => {
                let number = parse(value, varint)?;
                require!(number <= u32::MAX.into(), bad_data, "the varint {number} has over 32 bits");
                Ok(number)
            }
            code => Err(Stop::bad_data(format_args!("format {code:02X} is not a number's"))),
        }
    }
}

/// Low bits first. Padded forms are accepted.
fn varint(data: &mut Fields<'_>) -> Result<u64, Stop> {
    let mut number = 0;
    for group in 0..9 {
        let byte = data.u8("the end of a varint")?;
        number |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(Stop::bad_data("a varint has over 9 bytes"))
}

fn text<'a>(data: &mut Fields<'a>, length: u64, least: u64, most: u64, name: &str) -> Result<&'a str, Stop> {
    require!(
        (least..=most).contains(&length),
        bad_data,
        "{name} has {length} bytes, and must have {least} to {most}"
    );
    displayable(data.take(length as usize, name)?)
        .ok_or_else(|| Stop::bad_data(format_args!("{name} is not printable ASCII")))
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
        [1, length @ ..=126, ..] => {
            position = position.wrapping_add(2 + length);
            Ok(true)
        }
        _ => Err(Stop::bad_data(format_args!("{name} is neither 00, nor 01 and a length of 126 at most"))),
    };
    let (_memo, hash, url) = (is_present("the memo")?, is_present("the hash")?, is_present("the URL")?);
    require!(hash == url, bad_data, "it has only one of a hash and a URL");
    Ok(())
}

//! A Byron address as the firmware reads it: head by head, resetting on CBOR that it cannot follow.
//! A CBOR library would accept some addresses that this refuses, and the other way round.

use crate::apdu::Cursor;
use crate::cardano::common::address::Network;
use crate::cardano::common::cbor::CBOR_IN_CBOR;
use crate::ledger::{Stop, require};

const UNSIGNED: u8 = 0;
const NEGATIVE: u8 = 1;
const BYTES: u8 = 2;
const TEXT: u8 = 3;
const ARRAY: u8 = 4;
const MAP: u8 = 5;
const TAG: u8 = 6;
const SIMPLE: u8 = 7;
const INDEFINITE_ARRAY: u8 = 0x9f;
const BREAK: u8 = 0xff;
const MAGIC_ATTRIBUTE: u64 = 2;

/// Where the apps' readers differ.
#[derive(Clone, Copy)]
pub struct Reading {
    /// Whether the byte strings of the body and of the magic must be used up exactly.
    pub checks_lengths: bool,
    pub last_magic: u32,
}

/// The protocol magic of a well-formed address.
pub fn magic(address: &[u8], reading: Reading) -> Result<u32, Stop> {
    read(&mut Cursor::new(address), reading).map_err(|stop| {
        stop.within("the Byron address is malformed")
            .remedy("give the address's bytes exactly as they decode from Base58")
    })
}

fn read(cbor: &mut Cursor<'_>, reading: Reading) -> Result<u32, Stop> {
    let check_length = |before: usize, cbor: &Cursor<'_>, length: u64, name: &str| {
        let fits = !reading.checks_lengths || (before - cbor.rest().len()) as u64 == length;
        require!(fits, bad_data, "{name} does not have the length that it declares");
        Ok(())
    };
    expect(cbor, ARRAY, 2, "an array of 2")?;
    expect(cbor, TAG, CBOR_IN_CBOR, "tag 24")?;
    let (body_length, before_body) = (head(cbor, BYTES, "the body")?, cbor.rest().len());
    let checksum = crc32fast::hash(skip(&mut Cursor::new(cbor.rest()), body_length)?);
    expect(cbor, ARRAY, 3, "an array of 3")?;
    expect(cbor, BYTES, 28, "a root of 28 bytes")?;
    skip(cbor, 28)?;

    let (attributes, mut magic) = (head(cbor, MAP, "the attributes")?, Network::MAINNET.magic);
    require!(attributes <= 3, bad_data, "it has {attributes} attributes, and 3 is the most");
    for _ in 0..attributes {
        let (key, length) = (head(cbor, UNSIGNED, "an attribute's key")?, head(cbor, BYTES, "an attribute")?);
        if key != MAGIC_ATTRIBUTE {
            skip(cbor, length)?;
            continue;
        }
        let (before_magic, number) = (cbor.rest().len(), head(cbor, UNSIGNED, "the magic")?);
        check_length(before_magic, cbor, length, "the magic")?;
        require!(magic == Network::MAINNET.magic, bad_data, "it has two magics");
        require!(
            number <= u64::from(reading.last_magic) && number != u64::from(magic),
            bad_data,
            "{number} is no testnet's magic"
        );
        magic = number as u32;
    }
    head(cbor, UNSIGNED, "the address type")?;
    check_length(before_body, cbor, body_length, "the body")?;
    expect(cbor, UNSIGNED, checksum.into(), "the body's checksum")?;
    require!(cbor.rest().is_empty(), bad_data, "bytes follow its checksum");
    Ok(magic)
}

fn skip<'a>(cbor: &mut Cursor<'a>, length: u64) -> Result<&'a [u8], Stop> {
    let bytes = usize::try_from(length).ok().and_then(|length| cbor.take(length));
    bytes.ok_or_else(|| Stop::bad_data("a byte string runs past its end"))
}

fn expect(cbor: &mut Cursor<'_>, major: u8, value: u64, name: &str) -> Result<(), Stop> {
    require!(head(cbor, major, name)? == value, bad_data, "something else stands in place of {name}");
    Ok(())
}

/// The number in the next head, which must be of the type `wanted`.
fn head(cbor: &mut Cursor<'_>, wanted: u8, name: &str) -> Result<u64, Stop> {
    let unreadable = || Stop::reset(format_args!("the head of {name} is missing, or not canonical CBOR"));
    let first = cbor.byte().ok_or_else(unreadable)?;
    let (major, info) = (first >> 5, first & 0x1f);
    require!(
        first != INDEFINITE_ARRAY && first != BREAK,
        bad_data,
        "something else stands in place of {name}"
    );

    let (width, least) = match info {
        ..24 => (0, 0),
        24 => (1, 24),
        25 => (2, 1 << 8),
        26 => (4, 1 << 16),
        27 => (8, 1 << 32),
        _ => return Err(unreadable()),
    };
    let digits = cbor.take(width).ok_or_else(unreadable)?;
    let value =
        digits.iter().map(|&byte| u64::from(byte)).reduce(|high, low| high << 8 | low).unwrap_or(info.into());
    if value < least || matches!((major, value), (TEXT | SIMPLE, _) | (NEGATIVE, 0x8000_0000_0000_0000..)) {
        return Err(unreadable());
    }
    require!(major == wanted, bad_data, "something else stands in place of {name}");
    Ok(value)
}

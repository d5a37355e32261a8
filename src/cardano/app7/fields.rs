//! The fields that several signing messages share.

use std::fmt;

use crate::apdu::Command;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::wire::read_path;
use crate::keys::DerivationPath;
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Fields, Stop, require};

/// One of the device's own keys, or `N` bytes that stand for someone else's.
pub enum Key<const N: usize> {
    Own(DerivationPath),
    Foreign([u8; N]),
}

impl<const N: usize> Key<N> {
    /// The two forms have other codes in each message.
    pub fn read(data: &mut Fields<'_>, [own, foreign]: [u8; 2], name: &str) -> Result<Self, Stop> {
        match data.u8(name)? {
            code if code == own => Ok(Self::Own(read_path(data, name)?)),
            code if code == foreign => Ok(Self::Foreign(data.array(name)?)),
            code => Err(unknown(&format!("the form of {name}"), code)),
        }
    }
}

impl Key<28> {
    pub fn hash(&self, keys: &mut Keys) -> Result<[u8; 28], Stop> {
        match self {
            Self::Own(path) => keys.hash(path),
            Self::Foreign(hash) => Ok(*hash),
        }
    }
}

impl<const N: usize> fmt::Display for Key<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own(path) => path.fmt(f),
            Self::Foreign(bytes) => f.write_str(&hex::encode(bytes)),
        }
    }
}

pub fn flag(data: &mut Fields<'_>, name: &str) -> Result<bool, Stop> {
    match data.u8(name)? {
        1 => Ok(false),
        2 => Ok(true),
        code => Err(Stop::bad_data(format_args!("{name} is {code:02X}, and must be 01 (no) or 02 (yes)"))),
    }
}

/// A flag, and if it says yes, what `read` takes.
pub fn optional<'a, T>(
    data: &mut Fields<'a>,
    name: &str,
    read: impl FnOnce(&mut Fields<'a>) -> Result<T, Stop>,
) -> Result<Option<T>, Stop> {
    flag(data, name)?.then(|| read(data)).transpose()
}

/// A four-byte length of at most `limit`, and that many bytes.
pub fn sized<'a>(data: &mut Fields<'a>, limit: usize, name: &str) -> Result<&'a [u8], Stop> {
    let length = data.u32(name)? as usize;
    require!(length <= limit, bad_data, "{name} has {length} bytes, and {limit} is the most");
    data.take(length, name)
}

/// Text that cannot hide anything on the display.
pub fn clean_text<'a>(bytes: &'a [u8], name: &str) -> Result<&'a str, Stop> {
    let text =
        displayable(bytes).ok_or_else(|| Stop::bad_data(format_args!("{name} is not printable ASCII")))?;
    require!(!text.is_empty(), bad_data, "{name} is empty");
    let is_clean = !text.split(' ').any(str::is_empty);
    require!(is_clean, bad_data, "{name} has a space at an end, or two in a row");
    Ok(text)
}

/// The firmware asserts that the closing message of a flow has no data, and that the others have some.
pub fn assert_data(command: Command<'_>, is_closing: bool) -> Result<(), Stop> {
    match (is_closing, command.data.is_empty()) {
        (true, false) => Err(Stop::reset("the closing message has data")),
        (false, true) => Err(Stop::reset("a message other than the closing one has no data")),
        _ => Ok(()),
    }
}

/// For a P1 or a P2 that the instruction does not have.
pub fn no_such_message(Command { p1, p2, .. }: Command<'_>) -> Stop {
    Stop::bad_parameters(format_args!("no message has P1 {p1:02X} and P2 {p2:02X}"))
}

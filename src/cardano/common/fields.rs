//! The fields that several signing instructions share.

use std::fmt;

use super::keys::Keys;
use super::wire::ReadPath;
use crate::keys::DerivationPath;
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Fields, Stop, require};

/// One of the device's own keys, or `N` bytes that stand for someone else's.
#[derive(Clone)]
pub enum Key<const N: usize> {
    Own(DerivationPath),
    Foreign([u8; N]),
}

impl<const N: usize> Key<N> {
    /// The two forms have other codes in each message.
    pub fn read(
        data: &mut Fields<'_>,
        [own, foreign]: [u8; 2],
        read_path: ReadPath,
        name: &str,
    ) -> Result<Self, Stop> {
        match data.u8(name)? {
            code if code == own => Ok(Self::Own(read_path(data, name)?)),
            code if code == foreign => Ok(Self::Foreign(data.array(name)?)),
            code => Err(unknown(&format!("the form of {name}"), code)
                .remedy(format_args!("send {own:02X} and a path, or {foreign:02X} and {N} bytes"))),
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
        code => Err(Stop::bad_data(format_args!("{name} is {code:02X}, which is neither yes nor no"))
            .remedy("send 01 for no, or 02 for yes")),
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

/// Text that cannot hide anything on the display.
pub fn clean_text<'a>(bytes: &'a [u8], name: &str) -> Result<&'a str, Stop> {
    let text = displayable(bytes).ok_or_else(|| {
        Stop::bad_data(format_args!("{name} is not printable ASCII")).remedy("write it in printable ASCII")
    })?;
    require!(!text.is_empty(), bad_data, "{name} is empty"; "give it some text");
    let is_clean = !text.split(' ').any(str::is_empty);
    require!(is_clean, bad_data, "{name} has a space at an end, or two in a row"; "take out those spaces");
    Ok(text)
}

//! The key command, and exchanges in words.

use super::policy::CHAIN;
use crate::apdu::{Command, Cursor, Narration, Reply, printable};
use crate::keys::DerivationPath;
use crate::ledger::{ByteOrder, Dialect, Version, read_path};

pub(super) const INS_KEY: u8 = 0x10;
/// A key reply is an uncompressed point, then the key string.
pub(super) const POINT_LENGTH: usize = 65;
pub(super) const REPLY_LENGTH: usize = POINT_LENGTH + 53;
const MAX_DEPTH: u8 = 10;

/// P1 of the key command.
#[derive(Clone, Copy)]
pub(super) enum Display {
    Show = 1,
    Silent = 2,
}

impl Display {
    pub fn from_p1(p1: u8) -> Option<Self> {
        [Self::Show, Self::Silent].into_iter().find(|&display| display as u8 == p1)
    }
}

/// The byte order of path indices. `None` for an unknown major version, where a guess could give
/// the key of another index.
pub(super) fn byte_order(version: Version) -> Option<ByteOrder> {
    match version.major {
        0 => Some(ByteOrder::Big),
        1 => Some(ByteOrder::Little),
        _ => None,
    }
}

pub(super) fn parse_path(data: &[u8], order: ByteOrder) -> Option<DerivationPath> {
    let mut data = Cursor::new(data);
    let path = read_path(&mut data, MAX_DEPTH, order)?;
    data.finish(path)
}

pub(super) const DIALECT: Dialect = Dialect { command: describe_command, data: describe_data };

/// Puts an exchange with the FIO app into words.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    DIALECT.narrate(command, reply)
}

fn describe_command(command: Command<'_>) -> Option<String> {
    let verb = match (command.ins, Display::from_p1(command.p1)?) {
        (INS_KEY, Display::Show) => "show and export",
        (INS_KEY, Display::Silent) => "export",
        _ => return None,
    };
    // One command does not say which version it was meant for, but its first index does.
    match parse_path(command.data, ByteOrder::Big)? {
        path if path.first() == CHAIN.first() => Some(format!("{verb} the key {path} (big-endian, for 0.x)")),
        _ => Some(format!(
            "{verb} the key {} (little-endian, for 1.x)",
            parse_path(command.data, ByteOrder::Little)?
        )),
    }
}

fn describe_data(command: Command<'_>, data: &[u8]) -> Option<String> {
    (command.ins == INS_KEY && data.len() == REPLY_LENGTH)
        .then(|| format!("key {}", printable(&data[POINT_LENGTH..])))
}

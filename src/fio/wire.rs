//! The fields and codes of the app's commands.

use crate::apdu::Status;
use crate::keys::DerivationPath;
use crate::ledger::{ByteOrder, Fields, Stop, Version, require};

/// The steps of a transaction are not on the app's list.
pub(super) const UNLISTED: Status = Status(0x6e08);
pub(super) const BAD_MAC: Status = Status(0x6e12);

/// The name under which the OS knows the app.
pub(super) const APP_NAME: &str = "FIO";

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

/// What `read` makes of the data of a 1.x command, provided that it leaves nothing over.
pub(super) fn parse<'a, T>(
    data: &'a [u8],
    read: impl FnOnce(&mut Fields<'a>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    Fields::whole(data, ByteOrder::Little, read)
}

pub(super) fn read_path(data: &mut Fields<'_>) -> Result<DerivationPath, Stop> {
    data.path(MAX_DEPTH, "the path")
}

/// The other party to a message: an uncompressed point, not yet known to be on the curve.
pub(super) type PeerKey = [u8; POINT_LENGTH];

pub(super) fn read_peer_key(data: &mut Fields<'_>) -> Result<PeerKey, Stop> {
    let key: PeerKey = data.array("the peer's key")?;
    require!(key[0] == 4, bad_data, "the peer's key must be uncompressed, and so start with 04");
    Ok(key)
}

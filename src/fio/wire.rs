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
    data.path(MAX_DEPTH, "the path").map_err(|stop| {
        stop.remedy("send the count 05, then the indices of a path such as m/44'/235'/0'/0/0")
    })
}

/// The other party to a message: an uncompressed point, not yet known to be on the curve.
pub(super) type PeerKey = [u8; POINT_LENGTH];

pub(super) const SEND_PEER_KEY: &str =
    "send the peer's public key uncompressed: 04, then X and Y of 32 bytes each";

pub(super) fn read_peer_key(data: &mut Fields<'_>) -> Result<PeerKey, Stop> {
    let key: PeerKey = data.array("the peer's key").map_err(|stop| stop.remedy(SEND_PEER_KEY))?;
    require!(key[0] == 4, bad_data, "the peer's key does not start with 04"; "{SEND_PEER_KEY}");
    Ok(key)
}

/// Low bits first. Padded forms are accepted.
pub(super) fn varint(data: &mut Fields<'_>) -> Result<u64, Stop> {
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

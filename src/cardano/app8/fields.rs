//! What app 8's commands share in their layout, and in the checks that come before it.

use std::fmt::Display;

use crate::apdu::Command;
use crate::cardano::common::address::Credential;
use crate::cardano::common::destination::{Destination, LONGEST_ADDRESS};
use crate::cardano::common::fields::{Key, optional};
use crate::cardano::common::transaction::item::Anchor;
use crate::cardano::common::transaction::read;
use crate::cardano::common::wire;
use crate::keys::DerivationPath;
use crate::ledger::fields::{bytes, unknown};
use crate::ledger::{Fields, Stop, require};

pub const INS_APP_NAME: u8 = 0x04;
/// Whatever is uploaded comes in pieces of this size, but for the last.
pub const PIECE: usize = 250;

pub fn require_no_parameters(command: Command<'_>) -> Result<(), Stop> {
    require!((command.p1, command.p2) == (0, 0), bad_parameters, "P1 and P2 must be 00"; "send 00 for both");
    Ok(())
}

/// For a P1 or a P2 that the instruction does not have.
pub fn no_such_command(Command { p1, p2, .. }: Command<'_>) -> Stop {
    const START_ON_APP_7: (u8, u8) = (0x01, 0);
    match (p1, p2) {
        START_ON_APP_7 => {
            Stop::bad_parameters("P1 01 is the start in app 7's protocol, which app 8 does not speak")
                .remedy("send the request in app 8's format, which ledgerjs 7 lacks")
        }
        _ => Stop::bad_parameters(format_args!("no command has P1 {p1:02X} and P2 {p2:02X}")),
    }
}

pub fn out_of_turn(came: impl Display, due: impl Display) -> Stop {
    Stop::wrong_state(format_args!("{came} came when {due} was due"))
}

/// For a command that belongs after the one that is due.
pub fn too_early(came: impl Display, due: impl Display) -> Stop {
    out_of_turn(came, &due).remedy(format_args!("send {due} first"))
}

/// For an opening command that finds its own instruction's call open.
pub fn still_open(call: &str) -> Stop {
    Stop::wrong_state(format_args!("{call} was left unfinished, and this new start has only ended it"))
        .remedy("send the command again")
}

/// For a piece of something of which `due` bytes are still to come.
pub fn check_piece(size: usize, due: usize) -> Result<(), Stop> {
    let wanted = due.min(PIECE);
    require!(
        size == wanted,
        bad_data,
        "the piece has {}, and must have {wanted}", bytes(size);
        "send pieces of {PIECE} bytes, and then what is left"
    );
    Ok(())
}

pub fn path(data: &mut Fields<'_>, name: &str) -> Result<DerivationPath, Stop> {
    let path = wire::read_path(data, name)?;
    require!(!path.is_empty(), bad_data, "{name} has no indices"; "give the key's whole path");
    Ok(path)
}

pub fn key<const N: usize>(data: &mut Fields<'_>, name: &str) -> Result<Key<N>, Stop> {
    Key::read(data, [2, 0], path, name)
}

/// The codes of a path and a key hash are the other way round from 7.2.1's.
pub fn credential(data: &mut Fields<'_>, name: &str) -> Result<Credential, Stop> {
    match data.u8(name)? {
        0 => Ok(Credential::KeyHash(data.array(name)?)),
        1 => Ok(Credential::Script(data.array(name)?)),
        2 => Ok(Credential::Path(path(data, name)?)),
        code => Err(unknown(&format!("the form of {name}"), code)
            .remedy("send 00 (key hash), 01 (script hash) or 02 (path)")),
    }
}

/// A two-byte length, and that many bytes.
pub fn sized<'a>(data: &mut Fields<'a>, name: &str) -> Result<&'a [u8], Stop> {
    let length = data.u16(name)?;
    data.take(length.into(), name)
}

pub fn link<'a>(data: &mut Fields<'a>) -> Result<Anchor<'a>, Stop> {
    Ok(Anchor { url: read::url(sized(data, "the URL")?)?, hash: data.array("the hash after the URL")? })
}

pub fn anchor<'a>(data: &mut Fields<'a>) -> Result<Option<Anchor<'a>>, Stop> {
    optional(data, "the anchor's flag", link)
}

pub fn destination(data: &mut Fields<'_>) -> Result<Destination, Stop> {
    read::destination(data, foreign_address, path)
}

fn foreign_address<'a>(data: &mut Fields<'a>) -> Result<&'a [u8], Stop> {
    let address = sized(data, "the address")?;
    let length = address.len();
    require!(
        (1..=LONGEST_ADDRESS).contains(&length),
        bad_data,
        "the address has {length} bytes, and must have 1 to {LONGEST_ADDRESS}";
        "give a base or an enterprise address"
    );
    Ok(address)
}

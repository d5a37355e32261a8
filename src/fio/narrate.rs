//! Exchanges in words.

use super::policy::CHAIN;
use super::wire::{BAD_MAC, Display, INS_KEY, POINT_LENGTH, REPLY_LENGTH, UNLISTED, read_path};
use super::{decrypt, signing};
use crate::apdu::{Command, Narration, Reply, Status, printable};
use crate::ledger::{ByteOrder, Dialect, Fields, or_malformed};

pub(super) const DIALECT: Dialect =
    Dialect { command: describe_command, data: describe_data, status: describe_status };

/// Puts an exchange with the FIO app into words.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    DIALECT.narrate(command, reply)
}

fn describe_command(command: Command<'_>) -> Option<String> {
    match command.ins {
        INS_KEY => describe_key_request(command),
        signing::INS => or_malformed("signing", signing::describe(command)),
        decrypt::INS => or_malformed("decryption", decrypt::describe(command)),
        _ => None,
    }
}

fn describe_key_request(command: Command<'_>) -> Option<String> {
    let verb = match Display::from_p1(command.p1)? {
        Display::Show => "show and export",
        Display::Silent => "export",
    };
    // One command does not say which version it was meant for, but its first index does.
    let path = |order| Fields::whole(command.data, order, read_path).ok();
    match path(ByteOrder::Big)? {
        path if path.first() == CHAIN.first() => Some(format!("{verb} the key {path} (big-endian, for 0.x)")),
        _ => Some(format!("{verb} the key {} (little-endian, for 1.x)", path(ByteOrder::Little)?)),
    }
}

fn describe_data(command: Command<'_>, data: &[u8]) -> Option<String> {
    match (command.ins, command.p1, data.len()) {
        (INS_KEY, _, REPLY_LENGTH) => Some(format!("key {}", printable(&data[POINT_LENGTH..]))),
        (signing::INS, signing::P1_SIGN, 97) => {
            Some(format!("signature {}, of the hash {}", hex::encode(&data[..65]), hex::encode(&data[65..])))
        }
        (signing::INS, _, length) => Some(format!("{length} characters of the encrypted content")),
        (decrypt::INS, _, length @ 3..) => Some(format!("{} bytes of the plain text", length - 3)),
        _ => None,
    }
}

/// The Cardano app has other meanings for these.
fn describe_status(status: Status) -> Option<&'static str> {
    match status {
        UNLISTED => Some("the steps are not those of an action that the app allows"),
        BAD_MAC => Some("the message's MAC is wrong"),
        _ => None,
    }
}

//! What the signing messages share in their layout, and in the checks that come before it.

use crate::apdu::Command;
use crate::ledger::{Fields, Stop, require};

/// A four-byte length of at most `limit`, and that many bytes.
pub fn sized<'a>(data: &mut Fields<'a>, limit: usize, name: &str) -> Result<&'a [u8], Stop> {
    let length = data.u32(name)? as usize;
    require!(
        length <= limit,
        bad_data,
        "{name} has {length} bytes, and {limit} is the most";
        "shorten it to {limit} bytes"
    );
    data.take(length, name)
}

/// The firmware asserts that the closing message of a flow has no data, and that the others have some.
pub fn assert_data(command: Command<'_>, is_closing: bool) -> Result<(), Stop> {
    match (is_closing, command.data.is_empty()) {
        (true, false) => Err(Stop::reset("the closing message has data").remedy("send it with no data")),
        (false, true) => Err(Stop::reset("a message other than the closing one has no data")),
        _ => Ok(()),
    }
}

/// For a P1 or a P2 that the instruction does not have.
pub fn no_such_message(Command { p1, p2, .. }: Command<'_>) -> Stop {
    Stop::bad_parameters(format_args!("no message has P1 {p1:02X} and P2 {p2:02X}"))
}

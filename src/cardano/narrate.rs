//! Exchanges in words, for a host that may be talking to either app.

use super::common::wire::{INS_MESSAGE, INS_SCRIPT, INS_TRANSACTION, INS_VOTE};
use super::{app7, app8};
use crate::apdu::{Command, Narration, Reply};
use crate::ledger::Dialect;

/// Puts an exchange with the Cardano app into words. Whether the command is app 7's or app 8's is
/// told from its shape.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    // App 8's words for replies and status words cover app 7's.
    Dialect { command: describe_command, ..app8::DIALECT }.narrate(command, reply)
}

fn describe_command(command: Command<'_>) -> Option<String> {
    const KEY_HASH_LEAF: usize = 30;
    let (old, new) = (|| (app7::DIALECT.command)(command), || (app8::DIALECT.command)(command));
    match (command.ins, command.p1, command.p2, command.data) {
        (INS_SCRIPT, 0, ..) | (INS_SCRIPT, 2, _, [0, 0, ..]) | (INS_VOTE, 0x50.., ..) => new(),
        (INS_SCRIPT, 2, _, leaf @ [0, 2, ..]) if leaf.len() != KEY_HASH_LEAF => new(),
        (INS_TRANSACTION, 0x12, 0, _) | (INS_TRANSACTION, 0x13, 0x36.., _) => new(),
        // Under these app 7 has an amount and an input, which are shorter than a start and a piece.
        (INS_TRANSACTION, 0x10 | 0x11, _, data) if data.len() > 40 => new(),
        // After the length and the path, app 7 has two bytes of 0 or 1, and app 8 two of 1 or 2.
        (INS_MESSAGE, 1, _, [_, _, _, _, depth, rest @ ..]) => match rest.get(4 * usize::from(*depth)..) {
            Some([1, 1, ..]) => Some(format!("{}; or on app 8, {}", old()?, new()?)),
            Some([2, ..] | [1, 2, ..]) => new(),
            _ => old(),
        },
        _ => old().or_else(new),
    }
}

//! The commands of app 8 in words.

use super::fields::INS_APP_NAME;
use super::{message, opcert, script, status, transaction, vote};
use crate::apdu::{Command, printable};
use crate::cardano::common::narrate;
use crate::cardano::common::wire::{INS_KEY, INS_MESSAGE, INS_OPCERT, INS_SCRIPT, INS_TRANSACTION, INS_VOTE};
use crate::ledger::{Dialect, or_malformed};

pub const DIALECT: Dialect =
    Dialect { command: describe_command, data: describe_data, status: status::meaning };

fn describe_command(command: Command<'_>) -> Option<String> {
    match command.ins {
        INS_APP_NAME => Some("get the app's name".into()),
        INS_KEY if command.data.is_empty() => Some("export a key, with no path".into()),
        INS_SCRIPT => or_malformed("script", script::describe(command)),
        INS_TRANSACTION => or_malformed("transaction", transaction::describe(command)),
        INS_OPCERT => or_malformed("operational certificate", opcert::describe(command)),
        INS_VOTE => or_malformed("vote", vote::describe(command)),
        INS_MESSAGE => or_malformed("message", message::describe(command)),
        _ => narrate::command(command),
    }
}

fn describe_data(command: Command<'_>, data: &[u8]) -> Option<String> {
    match (command.ins, data.len()) {
        (INS_APP_NAME, _) => Some(printable(data)),
        (INS_VOTE, 96) => {
            Some(format!("vote hash {}, signature {}", hex::encode(&data[..32]), hex::encode(&data[32..])))
        }
        (INS_MESSAGE, 128..) => {
            Some(format!("signature {}, key {}", hex::encode(&data[..64]), hex::encode(&data[64..96])))
        }
        _ => narrate::data(command, data),
    }
}

use super::address::Address;
use super::signing::{message, opcert, script, transaction, vote};
use super::wire::{
    AddressAction, AddressRequest, INS_ADDRESS, INS_KEY, KeyRequest, P1_FIRST_KEY, P1_NEXT_KEY, parse,
};
use crate::apdu::{Command, Narration, Reply};
use crate::ledger::{Dialect, or_malformed};

pub(super) const DIALECT: Dialect =
    Dialect { command: describe_command, data: describe_data, status: |_| None };

/// Puts an exchange with the Cardano app into words.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    DIALECT.narrate(command, reply)
}

fn describe_command(command: Command<'_>) -> Option<String> {
    match command.ins {
        INS_KEY if command.data.is_empty() => {
            Some("export a key, with no path: this resets a real device".into())
        }
        INS_KEY => {
            let KeyRequest { path, more } = parse(command.data, KeyRequest::read).ok()?;
            match (command.p1, more) {
                (P1_FIRST_KEY, None | Some(0)) => Some(format!("export the key {path}")),
                (P1_FIRST_KEY, Some(more)) => {
                    Some(format!("export the key {path}, with {more} more to come"))
                }
                (P1_NEXT_KEY, None) => Some(format!("export the next key, {path}")),
                _ => None,
            }
        }
        INS_ADDRESS => {
            let request = parse(command.data, AddressRequest::read).ok()?;
            let verb = match AddressAction::from_p1(command.p1)? {
                AddressAction::Return => "return",
                AddressAction::Show => "show",
            };
            Some(format!("{verb} {}", request.describe()))
        }
        script::INS => or_malformed("script", script::describe(command)),
        transaction::INS => or_malformed("transaction", transaction::describe(command)),
        opcert::INS => or_malformed("operational certificate", opcert::describe(command)),
        vote::INS => or_malformed("vote", vote::describe(command)),
        message::INS => or_malformed("message", message::describe(command)),
        _ => None,
    }
}

fn describe_data(command: Command<'_>, data: &[u8]) -> Option<String> {
    const LONGEST_ADDRESS: usize = 128;
    match (command.ins, data.len()) {
        (INS_KEY, 64) => {
            Some(format!("key {}, chain code {}", hex::encode(&data[..32]), hex::encode(&data[32..])))
        }
        (INS_ADDRESS, ..=LONGEST_ADDRESS) => Some(format!("address {}", Address(data.to_vec()))),
        (script::INS, 28) => Some(format!("script hash {}", hex::encode(data))),
        (transaction::INS, 32) => Some(format!("transaction id {}", hex::encode(data))),
        (vote::INS, 32) => Some(format!("vote hash {}", hex::encode(data))),
        (transaction::INS | opcert::INS | vote::INS, 64) => Some(format!("signature {}", hex::encode(data))),
        (transaction::INS, 96) => Some(format!(
            "auxiliary data hash {}, signature {}",
            hex::encode(&data[..32]),
            hex::encode(&data[32..])
        )),
        (message::INS, 228) => {
            Some(format!("signature {}, key {}", hex::encode(&data[..64]), hex::encode(&data[64..96])))
        }
        _ => None,
    }
}

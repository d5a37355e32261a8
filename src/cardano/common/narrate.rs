//! Words for the commands and replies that are the same on both apps.

use super::address::Address;
use super::wire::{
    AddressAction, AddressRequest, INS_ADDRESS, INS_KEY, INS_OPCERT, INS_SCRIPT, INS_TRANSACTION, INS_VOTE,
    KeyRequest, P1_FIRST_KEY, P1_NEXT_KEY, parse, read_path,
};
use crate::apdu::Command;

pub fn command(command: Command<'_>) -> Option<String> {
    match command.ins {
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
            let request = parse(command.data, |data| AddressRequest::read(data, read_path)).ok()?;
            let verb = match AddressAction::from_p1(command.p1)? {
                AddressAction::Return => "return",
                AddressAction::Show => "show",
            };
            Some(format!("{verb} {}", request.describe()))
        }
        _ => None,
    }
}

pub fn data(command: Command<'_>, data: &[u8]) -> Option<String> {
    const LONGEST_ADDRESS: usize = 128;
    match (command.ins, data.len()) {
        (INS_KEY, 64) => {
            Some(format!("key {}, chain code {}", hex::encode(&data[..32]), hex::encode(&data[32..])))
        }
        (INS_ADDRESS, ..=LONGEST_ADDRESS) => Some(format!("address {}", Address(data.to_vec()))),
        (INS_SCRIPT, 28) => Some(format!("script hash {}", hex::encode(data))),
        (INS_TRANSACTION, 32) => Some(format!("transaction id {}", hex::encode(data))),
        (INS_VOTE, 32) => Some(format!("vote hash {}", hex::encode(data))),
        (INS_TRANSACTION | INS_OPCERT | INS_VOTE, 64) => Some(format!("signature {}", hex::encode(data))),
        (INS_TRANSACTION, 96) => Some(format!(
            "auxiliary data hash {}, signature {}",
            hex::encode(&data[..32]),
            hex::encode(&data[32..])
        )),
        _ => None,
    }
}

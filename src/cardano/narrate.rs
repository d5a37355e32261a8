use super::wire::{AddressAction, INS_ADDRESS, INS_KEY, KeyRequest, Kind, P1_FIRST_KEY, P1_NEXT_KEY, parse};
use super::{Address, AddressRequest};
use crate::apdu::{Command, Narration, Reply};
use crate::ledger::Dialect;

pub(super) const DIALECT: Dialect = Dialect { command: describe_command, data: describe_data };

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
            let kind = match request.kind {
                Kind::BaseWithStakeKey | Kind::BaseWithStakeScript => "base",
                Kind::Pointer => "pointer",
                Kind::Enterprise => "enterprise",
                Kind::Byron => "Byron",
                Kind::RewardKey | Kind::RewardScript => "reward",
            };
            let mut owners: Vec<_> = request.paths().map(|(path, _)| path.to_string()).collect();
            owners.extend(request.has_script().then(|| "a script".into()));
            Some(format!("{verb} the {kind} address of {}", owners.join(" and ")))
        }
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
        _ => None,
    }
}

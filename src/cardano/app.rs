//! The virtual Cardano app, version 7.2.1: which instruction runs, and those for keys and addresses.

use super::keys::Keys;
use super::policy::{self, Export};
use super::signing::{message, opcert, script, transaction, vote};
use super::wire::{
    APP_NAME, AddressAction, AddressRequest, INS_ADDRESS, INS_KEY, KeyRequest, MAX_BULK, P1_FIRST_KEY,
    P1_NEXT_KEY, parse,
};
use super::{narrate, rules, screens};
use crate::apdu::Command;
use crate::keys::Seed;
use crate::ledger::{
    Answered, App, CLA, Dialect, Entry, Firmware, INS_SERIAL, INS_VERSION, Settings, Stop, Turn, Version,
    next_call, require, status, version_or_serial,
};

/// The version of the app that is emulated.
pub const VERSION: Version = Version::new(7, 2, 1);

/// The virtual Cardano app, holding the keys of `seed`.
pub fn app(seed: &Seed) -> App {
    App(Box::new(CardanoApp { keys: Keys::new(seed), call: Call::Idle }))
}

struct CardanoApp {
    keys: Keys,
    call: Call,
}

/// What the app is in the middle of.
#[derive(Default)]
enum Call {
    #[default]
    Idle,
    /// With the number of keys to come.
    BulkExport(u32),
    Script(script::Script),
    Transaction(Box<transaction::Transaction>),
    Vote(vote::Vote),
    Message(Box<message::Message>),
}

impl Firmware for CardanoApp {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        VERSION
    }

    fn menu(&self, settings: Settings) -> Vec<Entry> {
        vec![
            Entry::text("Cardano", "is ready"),
            Entry::switch("Expert mode:", settings.expert, |settings| settings.expert ^= true),
            Entry::version(VERSION),
            Entry::quit("Quit"),
        ]
    }

    fn dialect(&self) -> Dialect {
        narrate::DIALECT
    }

    fn in_call(&self) -> bool {
        !matches!(self.call, Call::Idle)
    }

    fn end_call(&mut self) {
        self.call = Call::Idle;
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let command = Command::parse_or_bare(bytes).ok_or(Stop::Unknown(status::MALFORMED))?;
        if command.cla != CLA {
            return Err(Stop::Unknown(status::BAD_CLASS));
        }
        let (keys, idle) = (&mut self.keys, |data| (data, Call::Idle));
        let (data, call) = match (command.ins, std::mem::take(&mut self.call)) {
            (INS_VERSION | INS_SERIAL, Call::Idle) => idle(version_or_serial(command, VERSION)?),
            (INS_ADDRESS, Call::Idle) => idle(derive_address(command, keys, turn)?),
            (opcert::INS, Call::Idle) => idle(opcert::handle(command, keys, turn)?),
            (INS_KEY, Call::Idle) => next_call(Call::BulkExport, export_key(None, command, keys, turn))?,
            (INS_KEY, Call::BulkExport(due)) => {
                next_call(Call::BulkExport, export_key(Some(due), command, keys, turn))?
            }
            (script::INS, Call::Idle) => next_call(Call::Script, script::handle(None, command, keys, turn))?,
            (script::INS, Call::Script(open)) => {
                next_call(Call::Script, script::handle(Some(open), command, keys, turn))?
            }
            (transaction::INS, Call::Idle) => {
                next_call(Call::Transaction, transaction::handle(None, command, keys, turn))?
            }
            (transaction::INS, Call::Transaction(open)) => {
                next_call(Call::Transaction, transaction::handle(Some(open), command, keys, turn))?
            }
            (vote::INS, Call::Idle) => next_call(Call::Vote, vote::handle(None, command, keys, turn))?,
            (vote::INS, Call::Vote(open)) => {
                next_call(Call::Vote, vote::handle(Some(open), command, keys, turn))?
            }
            (message::INS, Call::Idle) => {
                next_call(Call::Message, message::handle(None, command, keys, turn))?
            }
            (message::INS, Call::Message(open)) => {
                next_call(Call::Message, message::handle(Some(open), command, keys, turn))?
            }
            (_, Call::Idle) => return Err(Stop::Unknown(status::UNKNOWN_INSTRUCTION)),
            (_, Call::BulkExport(_)) => return Err(Stop::still_in_call("a bulk export")),
            (_, Call::Script(_)) => return Err(Stop::still_in_call("a script")),
            (_, Call::Transaction(_)) => return Err(Stop::still_in_call("a transaction")),
            (_, Call::Vote(_)) => return Err(Stop::still_in_call("a vote")),
            (_, Call::Message(_)) => return Err(Stop::still_in_call("a message")),
        };
        self.call = call;
        Ok(data)
    }
}

/// `due` is the number of keys left in the open bulk export, if there is one.
fn export_key(due: Option<u32>, command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Answered<u32> {
    require!(!command.data.is_empty(), reset, "a key request had no data");
    match (command.p1, command.p2, due) {
        (P1_FIRST_KEY, 0, None) | (P1_NEXT_KEY, 0, Some(_)) => {}
        (P1_FIRST_KEY, 0, _) => return Err(Stop::wrong_state("a first key came within a bulk export")),
        (P1_NEXT_KEY, 0, _) => return Err(Stop::wrong_state("a next key came with no bulk export open")),
        _ => return Err(Stop::bad_parameters("a key request needs P1 00 or 01, and P2 00")),
    }
    let KeyRequest { path, more } = parse(command.data, KeyRequest::read)?;
    let (export, keys_to_come) = match (due, more) {
        (Some(due), None) => (Export::Bulk, due - 1),
        (Some(_), Some(_)) => return Err(Stop::bad_data("only the first key may bring a key count")),
        (None, None | Some(0)) => (Export::Single, 0),
        (None, Some(more)) => {
            require!((more as usize) < MAX_BULK, bad_data, "a bulk export has {MAX_BULK} keys at most");
            screens::bulk(turn, more + 1);
            (Export::Bulk, more)
        }
    };
    let class = rules::class_of(&path).map_err(|cause| match (due, export) {
        (None, Export::Bulk) => {
            Stop::reset(cause).within("the first path of an approved bulk export is denied")
        }
        _ => Stop::denied(cause),
    })?;

    screens::key(turn, class, &path, policy::for_key(class, &path, export, turn.settings));
    Ok((keys.at(&path).to_bytes().into(), (keys_to_come > 0).then_some(keys_to_come)))
}

fn derive_address(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    require!(command.p2 == 0, bad_parameters, "an address request needs P2 00");
    let request = parse(command.data, AddressRequest::read)?;
    let action = AddressAction::from_p1(command.p1)
        .ok_or_else(|| Stop::bad_parameters("an address request needs P1 01 or 02"))?;
    rules::check_address(&request)?;
    let decision = policy::for_address(&request, action, turn.settings);

    let address = keys.address(&request)?;
    screens::address(turn, &request, &address, action, decision);
    Ok(if action == AddressAction::Return { address.0 } else { Vec::new() })
}

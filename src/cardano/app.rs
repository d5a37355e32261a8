//! The virtual Cardano app, version 7.2.1: which instruction runs, and those for keys and addresses.

use super::keys::Keys;
use super::policy::{self, Decision, Export};
use super::wire::{
    AddressAction, AddressRequest, INS_ADDRESS, INS_KEY, KeyRequest, MAX_BULK, P1_FIRST_KEY, P1_NEXT_KEY,
    parse,
};
use super::{APP_NAME, narrate, rules, screens};
use crate::apdu::Command;
use crate::keys::Seed;
use crate::ledger::{
    App, CLA, Dialect, Entry, Firmware, INS_SERIAL, INS_VERSION, Settings, Stop, Turn, Version, require,
    status, version_or_serial,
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
    BulkExport {
        keys_to_come: u32,
    },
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
        match (command.ins, std::mem::take(&mut self.call)) {
            (INS_VERSION | INS_SERIAL, Call::Idle) => version_or_serial(command, VERSION),
            (INS_ADDRESS, Call::Idle) => self.derive_address(command, turn),
            (INS_KEY, Call::Idle) => self.export_key(command, None, turn),
            (INS_KEY, Call::BulkExport { keys_to_come }) => {
                self.export_key(command, Some(keys_to_come), turn)
            }
            (0x12 | 0x21..=0x24, Call::Idle) => Err(Stop::NotEmulated(status::UNKNOWN_INSTRUCTION)),
            (_, Call::Idle) => Err(Stop::Unknown(status::UNKNOWN_INSTRUCTION)),
            (_, Call::BulkExport { .. }) => Err(Stop::still_in_call("a bulk export")),
        }
    }
}

impl CardanoApp {
    /// `due` is the number of keys left in the open bulk export, if there is one.
    fn export_key(
        &mut self,
        command: Command<'_>,
        due: Option<u32>,
        turn: &mut Turn<'_>,
    ) -> Result<Vec<u8>, Stop> {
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
        if keys_to_come > 0 {
            self.call = Call::BulkExport { keys_to_come };
        }
        Ok(self.keys.at(&path).to_bytes().into())
    }

    fn derive_address(&mut self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        require!(command.p2 == 0, bad_parameters, "an address request needs P2 00");
        let request = parse(command.data, AddressRequest::read)?;
        let action = AddressAction::from_p1(command.p1)
            .ok_or_else(|| Stop::bad_parameters("an address request needs P1 01 or 02"))?;
        rules::check_address(&request)?;
        let decision =
            policy::for_address(&request, action, turn.settings).unwrap_or(Decision::WarnAndReview);

        let address = self.keys.address(&request)?;
        screens::address(turn, &request, &address, action, decision);
        Ok(if action == AddressAction::Return { address.0 } else { Vec::new() })
    }
}

//! The virtual Cardano app.

mod keys;
mod screens;

use self::keys::Keys;
use super::policy::{self, Export};
use super::wire::{
    AddressAction, INS_ADDRESS, INS_KEY, KeyRequest, Kind, MAX_BULK, P1_FIRST_KEY, P1_NEXT_KEY, Staking,
};
use super::{APP_NAME, AddressRequest, KeyClass, narrate};
use crate::apdu::{Command, Status};
use crate::keys::Seed;
use crate::ledger::{
    App, CLA, Dialect, Ending, Execution, Firmware, INS_SERIAL, INS_VERSION, Screen, Settings, Version,
    status,
};

/// The version of the app that is emulated.
pub const VERSION: Version = Version::new(7, 2, 1);

/// Script hashes, and the signing of transactions, certificates, votes and messages.
const NOT_EMULATED: [u8; 5] = [0x12, 0x21, 0x22, 0x23, 0x24];

/// The virtual Cardano app, holding the keys of `seed`.
pub fn app(seed: &Seed) -> App {
    App(Box::new(CardanoApp { keys: Keys::new(seed), keys_to_come: 0 }))
}

struct CardanoApp {
    keys: Keys,
    /// Above zero while a bulk export is open.
    keys_to_come: u32,
}

impl Firmware for CardanoApp {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        VERSION
    }

    fn home_screen(&self) -> Screen {
        Screen::new("Cardano", "is ready")
    }

    fn dialect(&self) -> Dialect {
        narrate::DIALECT
    }

    fn has_expert_mode(&self) -> bool {
        true
    }

    fn in_call(&self) -> bool {
        self.keys_to_come > 0
    }

    fn end_call(&mut self) {
        self.keys_to_come = 0;
    }

    fn execute(&mut self, bytes: &[u8], settings: Settings) -> Result<Execution, Status> {
        let command = match bytes.try_into() {
            Ok(bare_header) => Command::new(bare_header, &[]),
            Err(_) => Command::parse_short(bytes).ok_or(status::MALFORMED)?,
        };
        match command.ins {
            _ if command.cla != CLA => Err(status::BAD_CLASS),
            INS_KEY => self.export_key(command, settings),
            _ if self.in_call() => Err(status::STILL_IN_CALL),
            INS_VERSION | INS_SERIAL => Execution::version_or_serial(command, VERSION),
            INS_ADDRESS => self.derive_address(command, settings),
            ins if NOT_EMULATED.contains(&ins) => Ok(Ending::NotEmulated.into()),
            _ => Err(status::UNKNOWN_INSTRUCTION),
        }
    }
}

impl CardanoApp {
    fn export_key(&mut self, command: Command<'_>, settings: Settings) -> Result<Execution, Status> {
        if command.data.is_empty() {
            return Ok(Ending::Reset("a key request had no data").into());
        }
        match (command.p1, command.p2, self.in_call()) {
            (P1_FIRST_KEY, 0, false) | (P1_NEXT_KEY, 0, true) => {}
            (P1_FIRST_KEY | P1_NEXT_KEY, 0, _) => return Err(status::WRONG_STATE),
            _ => return Err(status::BAD_PARAMETERS),
        }
        let KeyRequest { path, more } = KeyRequest::parse(command.data).ok_or(status::BAD_DATA)?;
        let (export, keys_to_come, bulk_question) = match (self.in_call(), more) {
            (true, None) => (Export::Bulk, self.keys_to_come - 1, None),
            (false, None | Some(0)) => (Export::Single, 0, None),
            (false, Some(more)) if (more as usize) < MAX_BULK => {
                (Export::Bulk, more, Some(screens::bulk(more + 1)))
            }
            _ => return Err(status::BAD_DATA),
        };
        let Some(class) = KeyClass::classify(&path) else {
            let ending = Ending::Reset("the first path of an approved bulk export is denied");
            return bulk_question
                .map(|review| Execution { reviews: vec![review], ending })
                .ok_or(status::DENIED);
        };

        self.keys_to_come = keys_to_come;
        let key_question = screens::key(class, &path, policy::for_key(class, &path, export, settings));
        Ok(Execution::reply(bulk_question.into_iter().chain(key_question), self.keys.at(&path).to_bytes()))
    }

    fn derive_address(&mut self, command: Command<'_>, settings: Settings) -> Result<Execution, Status> {
        if command.p2 != 0 {
            return Err(status::BAD_PARAMETERS);
        }
        let request = AddressRequest::parse(command.data).ok_or(status::BAD_DATA)?;
        let action = AddressAction::from_p1(command.p1).ok_or(status::BAD_PARAMETERS)?;
        let decision = policy::for_address(&request, action, settings).ok_or(status::DENIED)?;
        if let (Kind::BaseWithStakeScript, Staking::Pointer(_)) = (request.kind, &request.staking) {
            return Ok(Ending::Reset("a base address had a pointer in place of its stake script").into());
        }

        let address = request.address(|path| self.keys.at(path));
        let review = screens::address(&request, &address, action, decision);
        Ok(match action {
            AddressAction::Return => Execution::reply(review, address.as_bytes()),
            AddressAction::Show => Execution::reply(review, []),
        })
    }
}

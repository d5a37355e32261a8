//! The virtual Cardano app, version 7.2.1. This file says which instruction runs. Each has a file, and
//! transactions a folder.

mod defects;
mod export;
mod fields;
mod message;
mod narrate;
mod opcert;
mod screens;
mod script;
mod transaction;
mod vote;
mod witness;

use self::defects::CLASSES;
pub(super) use self::narrate::DIALECT;
use super::common::keys::Keys;
use super::common::script::Script;
use super::common::wire::{
    APP_NAME, INS_ADDRESS, INS_KEY, INS_MESSAGE, INS_OPCERT, INS_SCRIPT, INS_TRANSACTION, INS_VOTE,
    P1_FIRST_KEY,
};
use crate::apdu::Command;
use crate::keys::Seed;
use crate::ledger::{
    App, CLA, Dialect, Entry, Firmware, INS_SERIAL, INS_VERSION, Settings, Stop, Turn, Version, next_call,
    status, version_or_serial,
};

/// The version of the app that is emulated.
pub const VERSION: Version = Version::new(7, 2, 1);

/// Of a transaction, a vote and a message alike.
const P1_START: u8 = 0x01;

/// The virtual Cardano app, holding the keys of `seed`.
pub fn app(seed: &Seed) -> App {
    App(Box::new(CardanoApp { keys: Keys::new(seed, CLASSES, defects::address), call: Call::Idle }))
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
    Script(Script),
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
        DIALECT
    }

    fn in_call(&self) -> bool {
        !matches!(self.call, Call::Idle)
    }

    fn end_call(&mut self) {
        self.call = Call::Idle;
    }

    fn opening_p1(&self, ins: u8) -> Option<u8> {
        match ins {
            INS_KEY => Some(P1_FIRST_KEY),
            INS_TRANSACTION | INS_VOTE | INS_MESSAGE => Some(P1_START),
            _ => None,
        }
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let command = Command::parse_or_bare(bytes).ok_or(Stop::Unknown(status::MALFORMED))?;
        if command.cla != CLA {
            return Err(Stop::Unknown(status::BAD_CLASS));
        }
        let (keys, idle) = (&mut self.keys, |data| (data, Call::Idle));
        let (data, call) = match (command.ins, std::mem::take(&mut self.call)) {
            (INS_VERSION | INS_SERIAL, Call::Idle) => idle(version_or_serial(command, VERSION)?),
            (INS_ADDRESS, Call::Idle) => idle(export::address(command, keys, turn)?),
            (INS_OPCERT, Call::Idle) => idle(opcert::handle(command, keys, turn)?),
            (INS_KEY, Call::Idle) => next_call(Call::BulkExport, export::key(None, command, keys, turn))?,
            (INS_KEY, Call::BulkExport(due)) => {
                next_call(Call::BulkExport, export::key(Some(due), command, keys, turn))?
            }
            (INS_SCRIPT, Call::Idle) => next_call(Call::Script, script::handle(None, command, keys, turn))?,
            (INS_SCRIPT, Call::Script(open)) => {
                next_call(Call::Script, script::handle(Some(open), command, keys, turn))?
            }
            (INS_TRANSACTION, Call::Idle) => {
                next_call(Call::Transaction, transaction::handle(None, command, keys, turn))?
            }
            (INS_TRANSACTION, Call::Transaction(open)) => {
                next_call(Call::Transaction, transaction::handle(Some(open), command, keys, turn))?
            }
            (INS_VOTE, Call::Idle) => next_call(Call::Vote, vote::handle(None, command, keys, turn))?,
            (INS_VOTE, Call::Vote(open)) => {
                next_call(Call::Vote, vote::handle(Some(open), command, keys, turn))?
            }
            (INS_MESSAGE, Call::Idle) => {
                next_call(Call::Message, message::handle(None, command, keys, turn))?
            }
            (INS_MESSAGE, Call::Message(open)) => {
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

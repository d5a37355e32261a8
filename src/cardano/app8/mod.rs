//! The virtual Cardano app 8. This file says which instruction runs. Each has a file, and transactions
//! a folder. It follows a reading of the app's source, and `assumed` has what that reading left open.

mod assumed;
mod export;
mod fields;
mod message;
mod narrate;
mod opcert;
mod policy;
mod script;
mod sheet;
mod status;
mod transaction;
mod vote;

use self::fields::{INS_APP_NAME, require_no_parameters};
pub(super) use self::narrate::DIALECT;
#[cfg(feature = "cli")]
pub(crate) use self::transaction::Upload;
use super::common::keys::Keys;
use super::common::script::Script;
use super::common::wire::{
    APP_NAME, INS_ADDRESS, INS_KEY, INS_MESSAGE, INS_OPCERT, INS_SCRIPT, INS_TRANSACTION, INS_VOTE, parse,
};
use crate::apdu::{Command, Status};
use crate::keys::Seed;
use crate::ledger::status::{
    ISO_BAD_CLASS, ISO_BAD_LENGTH, ISO_BUSY, ISO_DECLINED, ISO_UNKNOWN_INSTRUCTION, OS_MENU_OPEN,
};
use crate::ledger::{
    App, CLA, Dialect, Entry, Firmware, INS_SERIAL, INS_VERSION, SERIAL, Settings, Stop, Turn, Version,
    next_call,
};

/// The version that [`app_8`] emulates.
pub const VERSION_8: Version = Version::new(8, 0, 8);
/// The version that [`app_8_0_11`] emulates.
pub const VERSION_8_0_11: Version = Version::new(8, 0, 11);

const OS_CLA: u8 = 0xb0;
const RELEASE_FLAGS: u8 = 0;

/// The virtual Cardano app 8.0.8, holding the keys of `seed`. It follows a reading of the app's source
/// and has never been compared with the firmware. Its screens are approximate.
pub fn app_8(seed: &Seed) -> App {
    App8::install(seed, VERSION_8)
}

/// As [`app_8`], from which it differs only in the version that it reports.
pub fn app_8_0_11(seed: &Seed) -> App {
    App8::install(seed, VERSION_8_0_11)
}

struct App8 {
    version: Version,
    keys: Keys,
    call: Call,
}

/// What the app is in the middle of.
#[derive(Default)]
enum Call {
    #[default]
    Idle,
    Script(Script),
    Transaction(Box<transaction::Transaction>),
    Vote(Box<vote::Vote>),
    Message(Box<message::Message>),
}

impl Firmware for App8 {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        self.version
    }

    /// The real app has the settings and the version in submenus.
    fn menu(&self, settings: Settings) -> Vec<Entry> {
        vec![
            Entry::text("Cardano", "app is ready"),
            Entry::switch("Silent pubkeys", !settings.reviews_every_key, |settings| {
                settings.reviews_every_key ^= true
            }),
            Entry::switch("Expert mode", settings.expert, |settings| settings.expert ^= true),
            Entry::switch("Blind signing", settings.blind_signing, |settings| settings.blind_signing ^= true),
            Entry::version(self.version),
            Entry::quit("Quit app"),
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
            INS_SCRIPT => Some(script::P1_OPEN),
            INS_TRANSACTION => Some(transaction::P1_START),
            INS_VOTE => Some(vote::P1_START),
            INS_MESSAGE => Some(message::P1_START),
            _ => None,
        }
    }

    fn declined(&self) -> Status {
        ISO_DECLINED
    }

    fn turns_away(&self, command: &[u8]) -> Option<Status> {
        Command::parse_or_bare(command).filter(|command| command.cla != CLA).map(|_| ISO_BAD_CLASS)
    }

    fn busy(&self, command: &[u8]) -> Option<Status> {
        Some(match Command::parse_or_bare(command) {
            None | Some(Command { cla: CLA, .. }) => ISO_BUSY,
            Some(Command { cla: OS_CLA, .. }) => OS_MENU_OPEN,
            Some(_) => ISO_BAD_CLASS,
        })
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let command = Command::parse_or_bare(bytes).ok_or(Stop::Unknown(ISO_BAD_LENGTH))?;
        let (data, call) = self.dispatch(command, turn).map_err(status::in_own_words)?;
        self.call = call;
        Ok(data)
    }
}

impl App8 {
    fn install(seed: &Seed, version: Version) -> App {
        let keys = Keys::new(seed, policy::CLASSES, assumed::address);
        App(Box::new(Self { version, keys, call: Call::Idle }))
    }

    fn dispatch(&mut self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<(Vec<u8>, Call), Stop> {
        let (keys, Version { major, minor, patch }) = (&mut self.keys, self.version);
        let idle = |data: Result<Vec<u8>, Stop>| data.map(|data| (data, Call::Idle));
        match (command.ins, std::mem::take(&mut self.call)) {
            (INS_VERSION, Call::Idle) => {
                idle(require_bare(command).map(|()| vec![major, minor, patch, RELEASE_FLAGS]))
            }
            (INS_SERIAL, Call::Idle) => idle(require_bare(command).map(|()| SERIAL.into())),
            (INS_APP_NAME, Call::Idle) => idle(require_no_parameters(command).map(|()| APP_NAME.into())),
            (INS_KEY, Call::Idle) => idle(export::key(command, keys, turn)),
            (INS_ADDRESS, Call::Idle) => idle(export::address(command, keys, turn)),
            (INS_OPCERT, Call::Idle) => idle(opcert::handle(command, keys, turn)),
            (INS_SCRIPT, Call::Idle) => next_call(Call::Script, script::handle(None, command, keys, turn)),
            (INS_SCRIPT, Call::Script(open)) => {
                next_call(Call::Script, script::handle(Some(open), command, keys, turn))
            }
            (INS_TRANSACTION, Call::Idle) => {
                next_call(Call::Transaction, transaction::handle(None, command, keys, turn))
            }
            (INS_TRANSACTION, Call::Transaction(open)) => {
                next_call(Call::Transaction, transaction::handle(Some(open), command, keys, turn))
            }
            (INS_VOTE, Call::Idle) => next_call(Call::Vote, vote::handle(None, command, keys, turn)),
            (INS_VOTE, Call::Vote(open)) => {
                next_call(Call::Vote, vote::handle(Some(open), command, keys, turn))
            }
            (INS_MESSAGE, Call::Idle) => next_call(Call::Message, message::handle(None, command, keys, turn)),
            (INS_MESSAGE, Call::Message(open)) => {
                next_call(Call::Message, message::handle(Some(open), command, keys, turn))
            }
            (_, Call::Idle) => Err(Stop::Unknown(ISO_UNKNOWN_INSTRUCTION)),
            (_, Call::Script(_)) => Err(Stop::still_in_call("a script")),
            (_, Call::Transaction(_)) => Err(Stop::still_in_call("a transaction")),
            (_, Call::Vote(_)) => Err(Stop::still_in_call("a vote")),
            (_, Call::Message(_)) => Err(Stop::still_in_call("a message")),
        }
    }
}

fn require_bare(command: Command<'_>) -> Result<(), Stop> {
    require_no_parameters(command)?;
    parse(command.data, |_| Ok(()))
}

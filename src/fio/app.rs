//! The virtual FIO app.

use super::decrypt::{self, Decryption};
use super::key::key_string;
use super::keys::Keys;
use super::narrate;
use super::policy::{self, Decision};
use super::signing::{self, Transaction};
use super::wire::{self, APP_NAME, Display, INS_KEY};
use crate::apdu::Command;
use crate::keys::Seed;
use crate::ledger::{
    App, ByteOrder, CLA, Dialect, Entry, Fields, Firmware, INS_SERIAL, INS_VERSION, Settings, Stop, Turn,
    Version, next_call, status, version_or_serial,
};

const BUFFER_SIZE: usize = 260;

/// The versions of the app that are emulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppVersion {
    /// 1.0.7, whose path indices are little-endian.
    #[default]
    V1_0_7,
    /// 0.0.3, whose path indices are big-endian. It signs in an unrelated way, which is not emulated.
    V0_0_3,
}

impl AppVersion {
    /// Every version, newest first.
    pub const ALL: &[Self] = &[Self::V1_0_7, Self::V0_0_3];

    /// The version as numbers.
    pub fn number(self) -> Version {
        match self {
            Self::V1_0_7 => Version::new(1, 0, 7),
            Self::V0_0_3 => Version::new(0, 0, 3),
        }
    }
}

/// The virtual FIO app, holding the keys of `seed`.
pub fn app(seed: &Seed, version: AppVersion) -> App {
    let order = wire::byte_order(version.number()).unwrap_or(ByteOrder::Little);
    App(Box::new(FioApp { version, keys: Keys::new(seed, order), call: Call::Idle }))
}

struct FioApp {
    version: AppVersion,
    keys: Keys,
    call: Call,
}

/// What the app is in the middle of.
#[derive(Default)]
enum Call {
    #[default]
    Idle,
    Transaction(Box<Transaction>),
    Decryption(Decryption),
}

impl Firmware for FioApp {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        self.version.number()
    }

    fn menu(&self, _: Settings) -> Vec<Entry> {
        vec![Entry::label("Waiting for", "commands"), Entry::version(self.version()), Entry::quit("Quit")]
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

    /// Every piece of a message to decrypt has the same P1, and the first of them begins the call.
    fn opening_p1(&self, ins: u8) -> Option<u8> {
        match ins {
            signing::INS => Some(signing::P1_BEGIN),
            decrypt::INS => Some(decrypt::P1_UPLOAD),
            _ => None,
        }
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        if bytes.len() > BUFFER_SIZE {
            return Err(Stop::Dropped("the command is longer than the app's 260-byte buffer"));
        }
        let command = Command::parse_short(bytes).ok_or(Stop::Unknown(status::MALFORMED))?;
        match (command.ins, self.version) {
            _ if command.cla != CLA => return Err(Stop::Unknown(status::BAD_CLASS)),
            (INS_VERSION | INS_SERIAL | INS_KEY, _) | (signing::INS | decrypt::INS, AppVersion::V1_0_7) => {}
            (signing::INS, _) => return Err(Stop::NotEmulated(status::UNKNOWN_INSTRUCTION)),
            _ => return Err(Stop::Unknown(status::UNKNOWN_INSTRUCTION)),
        }
        let keys = &self.keys;
        let (data, call) = match (command.ins, std::mem::take(&mut self.call)) {
            (signing::INS, Call::Idle) => {
                next_call(Call::Transaction, signing::handle(None, command, keys, turn))?
            }
            (signing::INS, Call::Transaction(open)) => {
                next_call(Call::Transaction, signing::handle(Some(open), command, keys, turn))?
            }
            (decrypt::INS, Call::Idle) => {
                next_call(Call::Decryption, decrypt::handle(None, command, keys, turn))?
            }
            (decrypt::INS, Call::Decryption(open)) => {
                next_call(Call::Decryption, decrypt::handle(Some(open), command, keys, turn))?
            }
            (INS_KEY, Call::Idle) => (self.export_key(command, turn)?, Call::Idle),
            (_, Call::Idle) => (version_or_serial(command, self.version())?, Call::Idle),
            (_, Call::Transaction(_)) => return Err(Stop::still_in_call("a transaction")),
            (_, Call::Decryption(_)) => return Err(Stop::still_in_call("a decryption")),
        };
        self.call = call;
        Ok(data)
    }
}

impl FioApp {
    fn export_key(&self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let display = Display::from_p1(command.p1).filter(|_| command.p2 == 0);
        let display = display.ok_or_else(|| {
            Stop::bad_parameters(format_args!(
                "no key request has P1 {:02X} and P2 {:02X}",
                command.p1, command.p2
            ))
            .remedy("send P1 01 to show the key or 02 not to, and P2 00")
        })?;
        let path = Fields::whole(command.data, self.keys.order, wire::read_path)?;

        let key = self.keys.at(&path)?.public();
        let text = key_string(&key);
        let decision = policy::decide(&path, display);
        if decision == Decision::WarnAndReview {
            turn.warn();
            turn.show("Export public key", path.to_string());
        }
        if decision != Decision::Silent {
            turn.show("Public key", &text);
            turn.ask("Confirm export", "public key?");
        }
        Ok([key.uncompressed(), text.as_bytes()].concat())
    }
}

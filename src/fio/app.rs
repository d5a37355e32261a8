//! The virtual FIO app.

use std::cell::OnceCell;

use super::policy::{self, CHAIN, Decision};
use super::wire::{self, Display, INS_KEY};
use super::{APP_NAME, key_string};
use crate::apdu::Command;
use crate::keys::Seed;
use crate::keys::slip10::{Curve, PrivateNode};
use crate::ledger::{
    App, CLA, Dialect, Entry, Firmware, INS_SERIAL, INS_VERSION, Settings, Stop, Turn, Version, status,
    version_or_serial,
};

const BUFFER_SIZE: usize = 260;
const INS_SIGN: u8 = 0x20;
const INS_DECRYPT: u8 = 0x30;

/// The versions of the app that are emulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppVersion {
    /// 1.0.7, whose path indices are little-endian.
    #[default]
    V1_0_7,
    /// 0.0.3, whose path indices are big-endian.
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
    App(Box::new(FioApp { version, master: PrivateNode::master(Curve::K1, seed), chain: OnceCell::new() }))
}

struct FioApp {
    version: AppVersion,
    master: PrivateNode,
    /// The parent of every key, derived at the first request so that starting stays quick.
    chain: OnceCell<PrivateNode>,
}

impl Firmware for FioApp {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        self.version.number()
    }

    fn menu(&self, _: Settings) -> Vec<Entry> {
        vec![Entry::text("Waiting for", "commands"), Entry::version(self.version()), Entry::quit("Quit")]
    }

    fn dialect(&self) -> Dialect {
        wire::DIALECT
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        if bytes.len() > BUFFER_SIZE {
            return Err(Stop::Dropped("the command is longer than the app's 260-byte buffer"));
        }
        let command = Command::parse_short(bytes).ok_or(Stop::Unknown(status::MALFORMED))?;
        match (command.ins, self.version) {
            _ if command.cla != CLA => Err(Stop::Unknown(status::BAD_CLASS)),
            (INS_VERSION | INS_SERIAL, _) => version_or_serial(command, self.version()),
            (INS_KEY, _) => self.export_key(command, turn),
            (INS_SIGN, _) | (INS_DECRYPT, AppVersion::V1_0_7) => {
                Err(Stop::NotEmulated(status::UNKNOWN_INSTRUCTION))
            }
            _ => Err(Stop::Unknown(status::UNKNOWN_INSTRUCTION)),
        }
    }
}

impl FioApp {
    fn export_key(&self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let display = Display::from_p1(command.p1).filter(|_| command.p2 == 0);
        let display =
            display.ok_or_else(|| Stop::bad_parameters("a key request needs P1 01 or 02, and P2 00"))?;
        let path = wire::byte_order(self.version()).and_then(|order| wire::parse_path(command.data, order));
        let path = path.ok_or_else(|| Stop::bad_data("the data is not a path"))?;
        let index = policy::check_path(&path).map_err(|refusal| Stop::denied(refusal.reason))?;

        let key = self.chain.get_or_init(|| self.master.derive(&CHAIN)).child(index).public().key;
        let text = key_string(&key);
        let decision = policy::decide(index, display);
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

//! The virtual FIO app.

use std::cell::OnceCell;

use super::policy::{self, CHAIN, Decision};
use super::wire::{self, Display, INS_KEY};
use super::{APP_NAME, key_string};
use crate::apdu::{Command, Status};
use crate::keys::Seed;
use crate::keys::slip10::{Curve, PrivateNode};
use crate::ledger::{
    App, CLA, Dialect, Ending, Execution, Firmware, INS_SERIAL, INS_VERSION, Review, Screen, Settings,
    Version, status,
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

    fn home_screen(&self) -> Screen {
        Screen::new("Waiting for", "commands")
    }

    fn dialect(&self) -> Dialect {
        wire::DIALECT
    }

    fn execute(&mut self, bytes: &[u8], _: Settings) -> Result<Execution, Status> {
        if bytes.len() > BUFFER_SIZE {
            return Ok(Ending::Dropped("the command is longer than the app's 260-byte buffer").into());
        }
        let command = Command::parse_short(bytes).ok_or(status::MALFORMED)?;
        match (command.ins, self.version) {
            _ if command.cla != CLA => Err(status::BAD_CLASS),
            (INS_VERSION | INS_SERIAL, _) => Execution::version_or_serial(command, self.version()),
            (INS_KEY, _) => self.export_key(command),
            (INS_SIGN, _) | (INS_DECRYPT, AppVersion::V1_0_7) => Ok(Ending::NotEmulated.into()),
            _ => Err(status::UNKNOWN_INSTRUCTION),
        }
    }
}

impl FioApp {
    fn export_key(&self, command: Command<'_>) -> Result<Execution, Status> {
        let display =
            Display::from_p1(command.p1).filter(|_| command.p2 == 0).ok_or(status::BAD_PARAMETERS)?;
        let path = wire::byte_order(self.version()).and_then(|order| wire::parse_path(command.data, order));
        let path = path.ok_or(status::BAD_DATA)?;
        let index = policy::check_path(&path).map_err(|_| status::DENIED)?;

        let key = self.chain.get_or_init(|| self.master.derive(&CHAIN)).child(index).public().key;
        let text = key_string(&key);
        let key_screen = Screen::new("Public key", &text);
        let screens = match policy::decide(index, display) {
            Decision::Silent => None,
            Decision::Review => Some(vec![key_screen]),
            Decision::WarnAndReview => {
                Some(vec![Screen::warning(), Screen::new("Export public key", path.to_string()), key_screen])
            }
        };
        let review =
            screens.map(|screens| Review::new(screens, Screen::new("Confirm export", "public key?")));
        Ok(Execution::reply(review, [key.uncompressed(), text.as_bytes()].concat()))
    }
}

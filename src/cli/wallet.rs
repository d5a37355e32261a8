//! The register of wallets.

use super::failure::{Failure, Result};
use crate::apdu::{Narration, Reply};
use crate::keys::Seed;
use crate::keys::text::quoted;
use crate::ledger::{App, Device, Version};
use crate::{cardano, cryptnox, fio};

type NewApp = fn(&Seed) -> App;

const CARDANO_APPS: [(Version, NewApp); 3] = [
    (cardano::VERSION, cardano::app),
    (cardano::VERSION_8, cardano::app_8),
    (cardano::VERSION_8_0_11, cardano::app_8_0_11),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wallet {
    /// The Cardano app on a Ledger
    Cardano,
    /// The FIO app on a Ledger
    Fio,
    /// A Cryptnox Basic wallet card
    Cryptnox,
}

impl Wallet {
    const ON_LEDGER: [Self; 2] = [Self::Cardano, Self::Fio];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cardano => "cardano",
            Self::Fio => "fio",
            Self::Cryptnox => "cryptnox",
        }
    }

    pub fn is_on_ledger(self) -> bool {
        Self::ON_LEDGER.contains(&self)
    }

    pub fn narrate(self, command: &[u8], reply: Option<&Reply>) -> Narration {
        match self {
            Self::Cardano => cardano::narrate(command, reply),
            Self::Fio => fio::narrate(command, reply),
            Self::Cryptnox => cryptnox::narrate(command, reply),
        }
    }

    /// A virtual Ledger with this wallet's app open at `version`, and the other apps installed.
    pub fn virtual_ledger(self, seed: &Seed, version: Option<&str>) -> Result<Device> {
        let mut others = Self::ON_LEDGER.into_iter().filter(|&wallet| wallet != self);
        others.try_fold(Device::new(self.app(seed, version)?), |device, wallet| {
            Ok(device.with_app(wallet.app(seed, None)?))
        })
    }

    /// The versions of this wallet's Ledger app that are emulated, the default first.
    pub fn versions(self) -> Vec<String> {
        match self {
            Self::Cardano => CARDANO_APPS.iter().map(|(version, _)| version.to_string()).collect(),
            Self::Fio => fio::AppVersion::ALL.iter().map(|version| version.number().to_string()).collect(),
            Self::Cryptnox => Vec::new(),
        }
    }

    fn app(self, seed: &Seed, wanted: Option<&str>) -> Result<App> {
        if !self.is_on_ledger() {
            return Err(Failure::input("cryptnox is not a Ledger app; choose cardano or fio"));
        }
        let versions = self.versions();
        let wanted = wanted.map(|version| version.trim().trim_start_matches('v'));
        let Some(index) = versions.iter().position(|version| wanted.is_none_or(|wanted| wanted == version))
        else {
            let (name, wanted) = (self.name(), quoted(wanted.unwrap_or_default()));
            return Err(Failure::input(format!(
                "version {wanted} of the {name} app is not emulated; choose {}",
                versions.join(" or ")
            )));
        };
        Ok(match self {
            Self::Fio => fio::app(seed, fio::AppVersion::ALL[index]),
            _ => CARDANO_APPS[index].1(seed),
        })
    }
}

//! The firmware recordings.

use std::io::Write;
use std::sync::LazyLock;

use hollowkey::keys::TEST_MNEMONIC;
use hollowkey::ledger::{Button, Device, ReviewMode};
use hollowkey::{Seed, cardano, fio};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub app: String,
    pub mnemonic: String,
    pub passphrase: String,
    pub settings: Settings,
    pub steps: Vec<Step>,
}

#[derive(Deserialize)]
pub struct Settings {
    #[serde(default)]
    pub expert: bool,
    pub app_version: Option<String>,
}

#[derive(Deserialize)]
pub struct Step {
    pub apdu: String,
    pub review: String,
    pub answers: Option<Vec<String>>,
    pub screens: Vec<Vec<String>>,
    pub data: String,
    pub sw: Option<String>,
    pub outcome: Option<String>,
    pub random: Option<String>,
    #[serde(default)]
    pub screen_stays: bool,
}

impl Case {
    /// A device as the case found it, which waits for its buttons.
    pub fn device(&self) -> Device {
        // Stretching a mnemonic takes longer than most cases do.
        static USUAL_SEED: LazyLock<Seed> = LazyLock::new(Seed::for_tests);
        let is_usual = self.mnemonic == TEST_MNEMONIC && self.passphrase.is_empty();
        let other = (!is_usual).then(|| Seed::from_mnemonic(&self.mnemonic, &self.passphrase).unwrap());
        let seed = other.as_ref().unwrap_or(&USUAL_SEED);
        let app = match (self.app.as_str(), self.settings.app_version.as_deref()) {
            ("cardano", _) => cardano::app(seed),
            (_, None) => fio::app(seed, fio::AppVersion::V1_0_7),
            (_, Some(_)) => fio::app(seed, fio::AppVersion::V0_0_3),
        };
        let mut device = Device::new(app).with_review_mode(ReviewMode::Ask);
        if self.settings.expert {
            [Button::Right, Button::Both, Button::Left]
                .into_iter()
                .for_each(|button| device.handle_button(button));
        }
        device
    }
}

impl Step {
    pub fn reply(&self) -> Option<String> {
        self.sw.as_ref().map(|status| format!("{}{status}", self.data))
    }
}

pub fn cardano() -> Vec<Case> {
    parse(include_str!("../../vectors/cardano.jsonl"))
}

/// The file is too large for the published package, so there it is missing.
pub fn cardano_signing() -> Option<Vec<Case>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vectors/cardano-signing.jsonl");
    let lines = std::fs::read_to_string(path);
    if lines.is_err() {
        assert!(std::env::var_os("CI").is_none(), "{path} is missing");
        let _ = writeln!(std::io::stderr(), "NOT RUN: {path} is missing; it is in the repository");
    }
    lines.ok().as_deref().map(parse)
}

pub fn fio() -> Vec<Case> {
    parse(include_str!("../../vectors/fio.jsonl"))
}

pub fn fio_signing() -> Vec<Case> {
    parse(include_str!("../../vectors/fio-signing.jsonl"))
}

fn parse(lines: &str) -> Vec<Case> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

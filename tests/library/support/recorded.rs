//! The firmware recordings.

use std::sync::LazyLock;

use hollowkey::keys::TEST_MNEMONIC;
use hollowkey::ledger::{Device, ReviewMode};
use hollowkey::{Seed, cardano, fio};
use serde::Deserialize;

use super::needs::Need;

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
    #[serde(default)]
    pub review: String,
    pub answers: Option<Vec<String>>,
    #[serde(default)]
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
            ("cardano", Some("8.0.11")) => cardano::app_8_0_11(seed),
            ("cardano", _) => cardano::app(seed),
            (_, None) => fio::app(seed, fio::AppVersion::V1_0_7),
            (_, Some(_)) => fio::app(seed, fio::AppVersion::V0_0_3),
        };
        let device = Device::new(app).with_review_mode(ReviewMode::Ask);
        if self.settings.expert { device.with_expert_mode() } else { device }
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
    Need::Repository.read("tests/vectors/cardano-signing.jsonl").as_deref().map(parse)
}

/// Not recordings: 7.2.1's, and more, put into app 8's format. The published package lacks them too.
pub fn cardano_8_carried() -> Option<Vec<Case>> {
    Need::Repository.read("tests/vectors/cardano-8-carried.jsonl").as_deref().map(parse)
}

/// From the vendor's tests, which are not ours to ship.
pub fn cardano_8_published() -> Option<Vec<Case>> {
    Need::Cardano8Published.read("../shared/vectors/cardano-8-published.jsonl").as_deref().map(parse)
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

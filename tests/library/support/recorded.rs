//! The firmware recordings.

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
}

impl Step {
    pub fn reply(&self) -> Option<String> {
        self.sw.as_ref().map(|status| format!("{}{status}", self.data))
    }
}

pub fn cardano() -> Vec<Case> {
    parse(include_str!("../../vectors/cardano.jsonl"))
}

/// All but the cases that need instruction 30, which is not emulated.
pub fn fio() -> Vec<Case> {
    let mut cases = parse(include_str!("../../vectors/fio.jsonl"));
    cases.retain(|case| !case.name.starts_with("other-call-open-"));
    cases
}

fn parse(lines: &str) -> Vec<Case> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

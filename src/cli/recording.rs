//! Recorded Ledger conversations: JSON, one case a line.

use serde::{Deserialize, Serialize};

use super::failure::{Failure, Result};
use super::wallet::Wallet;
use crate::apdu::{Reply, Status};
use crate::keys::text::{from_hex, is_blank};
use crate::ledger::{Answer, AppInfo, CLA, status};

const FORMAT: u32 = 1;
/// Each step and screen is one. The largest export has a fifth of this, and it bounds the memory used.
const MAX_BRACKETS: usize = 500_000;

#[derive(Serialize, Deserialize)]
pub struct Case {
    #[serde(default)]
    format: u32,
    #[serde(default)]
    pub name: String,
    pub app: Wallet,
    /// Only the firmware recordings have these two, and theirs are test wallets.
    #[serde(default, skip_serializing)]
    pub mnemonic: Option<String>,
    #[serde(default, skip_serializing)]
    pub passphrase: String,
    #[serde(default)]
    pub settings: Settings,
    pub steps: Vec<Step>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Settings {
    pub app_version: Option<String>,
    #[serde(default, skip_serializing)]
    pub expert: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Step {
    pub apdu: Hex,
    #[serde(default)]
    data: Hex,
    /// `None` if no reply came.
    sw: Option<Hex>,
    /// Only where one step had two questions with different answers.
    #[serde(default, skip_serializing)]
    pub answers: Vec<Answer>,
    /// Only where the device reset, quit or stayed silent.
    #[serde(default, skip_serializing)]
    pub outcome: Option<String>,
    /// Only where the device drew random bytes: those that it drew.
    #[serde(default, skip_serializing)]
    pub random: Option<Hex>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Hex(pub Vec<u8>);

impl TryFrom<String> for Hex {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        from_hex(&text).map(|bytes| Self(bytes.to_vec())).ok_or("not hex")
    }
}

impl From<Hex> for String {
    fn from(Hex(bytes): Hex) -> Self {
        hex::encode(bytes)
    }
}

impl Step {
    pub fn new(command: &[u8], reply: &Reply) -> Self {
        let sw = Some(Hex(reply.status.0.to_be_bytes().into()));
        Self {
            apdu: Hex(command.into()),
            data: Hex(reply.data.clone()),
            sw,
            answers: Vec::new(),
            outcome: None,
            random: None,
        }
    }

    pub fn reply(&self) -> Option<Reply> {
        let status = Status(u16::from_be_bytes(self.sw.as_ref()?.0[..].try_into().ok()?));
        Some(Reply { data: self.data.0.clone(), status })
    }

    /// Both apps number their signing and decrypting instructions from 20.
    pub fn uses_a_private_key(&self) -> bool {
        matches!(self.apdu.0[..], [CLA, 0x20..=0x30, ..])
    }

    pub fn was_declined(&self) -> bool {
        self.reply().is_some_and(|reply| matches!(reply.status, status::DECLINED | status::ISO_DECLINED))
    }
}

/// The file for a conversation that was just held.
pub fn to_text(app: Wallet, steps: Vec<Step>) -> Result<String> {
    let opened = steps
        .iter()
        .find(|step| AppInfo::is_query(&step.apdu.0))
        .and_then(|step| AppInfo::parse(&step.data.0));
    let settings = Settings { app_version: opened.map(|app| app.version), expert: false };
    let case = Case {
        format: FORMAT,
        name: "export".into(),
        app,
        mnemonic: None,
        passphrase: String::new(),
        settings,
        steps,
    };
    serde_json::to_string(&case).map(|line| line + "\n").map_err(Failure::other)
}

pub fn parse(text: &str) -> Result<Vec<Case>> {
    #[derive(Deserialize)]
    struct Header {
        #[serde(default)]
        format: u32,
    }

    // serde's own messages quote the text, which may be a file of secrets named by mistake.
    let unreadable = |error: serde_json::Error| {
        let (line, column) = (error.line(), error.column());
        Failure::input(format!(
            "line {line}, column {column}: this is not a recording, or it is damaged; make one with `hollowkey export --record FILE`"
        ))
    };
    let text = text.trim_end_matches(is_blank);
    if text.matches(['{', '[']).nth(MAX_BRACKETS).is_some() {
        return Err(Failure::input(format!(
            "it has over {MAX_BRACKETS} steps and screens; split it into several files"
        )));
    }
    for header in serde_json::Deserializer::from_str(text).into_iter() {
        if let Header { format: newer @ 2.. } = header.map_err(unreadable)? {
            return Err(Failure::input(format!(
                "it has format version {newer}, and this hollowkey reads {FORMAT}; update hollowkey"
            )));
        }
    }
    let cases: Vec<Case> =
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<_, _>>().map_err(unreadable)?;
    let is_sound = |step: &Step| !step.apdu.0.is_empty() && step.sw.as_ref().is_none_or(|sw| sw.0.len() == 2);
    match cases.iter().position(|case| {
        !case.app.is_on_ledger() || case.steps.is_empty() || !case.steps.iter().all(is_sound)
    }) {
        Some(index) => Err(Failure::input(format!(
            "case {} needs a Ledger app, and steps that each have an `apdu` and a two-byte or null `sw`",
            index + 1
        ))),
        None => Ok(cases),
    }
}

//! Exchanges in words. Data is shown only where it is known to be a path or a public key.

use super::status;
use super::wire::{
    self, CLA, CardInfo, Instruction, KeyForm, MAKE_OFFER, SELECT, Selector, Start, TAKE_OFFER,
};
use crate::apdu::{Command, Narration, Reply, Status};

/// Puts an exchange with a card into words, as it looks on the wire: what travels inside the
/// secure channel is named and not read.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    let Some((command, _)) = wire::parse_command(command) else {
        let command = format!("{} bytes that are not a header, a length and that much data", command.len());
        return Narration {
            command,
            reply: reply.map_or("no reply".into(), |reply| describe_status(reply.status)),
        };
    };
    match instruction(command).filter(|instruction| instruction.is_wrapped(command)) {
        None => narrate_plaintext(command, reply),
        Some(instruction) => Narration {
            command: format!("{} (encrypted)", instruction.words()),
            reply: match reply {
                Some(reply) if reply.status == Status::OK => "an encrypted answer".into(),
                Some(reply) => describe_status(reply.status),
                None => "no reply".into(),
            },
        },
    }
}

/// The same for an end of the channel, which sees the plaintext.
pub(super) fn narrate_plaintext(command: Command<'_>, reply: Option<&Reply>) -> Narration {
    let reply = match reply {
        None => "no reply".into(),
        Some(reply) if reply.status != Status::OK => describe_status(reply.status),
        Some(reply) => describe_data(command, &reply.data).unwrap_or_else(|| match reply.data.len() {
            0 => status::describe(reply.status),
            length => format!("{length} bytes of data ({})", reply.status),
        }),
    };
    Narration { command: describe_command(command), reply }
}

fn instruction(command: Command<'_>) -> Option<Instruction> {
    Instruction::from_byte(command.ins).filter(|_| command.cla == CLA)
}

fn describe_status(word: Status) -> String {
    match status::tries_left(word) {
        Some(tries) => format!("wrong or not checked, {tries} tries left ({word})"),
        None => status::describe(word),
    }
}

fn describe_command(command: Command<'_>) -> String {
    let Some(instruction) = instruction(command) else {
        return match command.header() {
            SELECT => "select an applet".into(),
            header => format!("unknown command {}", hex::encode_upper(header)),
        };
    };
    let detailed = match instruction {
        Instruction::VerifyPin if command.data.is_empty() => Some("how many PIN tries are left?".into()),
        Instruction::VerifyPin => Some("verify the PIN (hidden)".into()),
        Instruction::LoadKey if command.p1 == MAKE_OFFER => Some("make an offer for a dual seed".into()),
        Instruction::LoadKey if command.p1 == TAKE_OFFER => Some("take an offer for a dual seed".into()),
        Instruction::DeriveKey => describe_key(Selector::from_derive_p1(command.p1), command.data)
            .map(|key| format!("make {key} current")),
        Instruction::GetPublicKey => describe_key(Selector::from_p1(command.p1), command.data).map(|key| {
            match KeyForm::from_p2(command.p2) {
                Some(KeyForm::Path) => format!("get the path of {key}"),
                Some(KeyForm::Xpub) => format!("get the xpub of {key}"),
                _ => format!("get {key}"),
            }
        }),
        _ => None,
    };
    detailed.unwrap_or_else(|| instruction.words().into())
}

fn describe_key(selector: Option<Selector>, data: &[u8]) -> Option<String> {
    let (Selector { curve, derive_from }, path) = (selector?, wire::path_from_bytes(data)?);
    Some(match derive_from {
        None => format!("the current {curve} key"),
        Some(Start::Master) => format!("the {curve} key {path}"),
        Some(Start::Parent) => {
            format!("the {curve} key {} below the current key's parent", path.spelled('\''))
        }
        Some(Start::Current) => format!("the {curve} key {} below the current key", path.spelled('\'')),
    })
}

fn describe_data(command: Command<'_>, data: &[u8]) -> Option<String> {
    if command.header() == SELECT {
        let info = CardInfo::parse(data)?;
        let state = match (info.initialized, info.key_loaded) {
            (false, _) => "blank",
            (true, false) => "with no key",
            (true, true) => "with a key",
        };
        return Some(format!("applet {}, {state}", info.version_text()));
    }
    match (instruction(command)?, KeyForm::from_p2(command.p2), data) {
        (Instruction::VerifyPin, _, [tries]) => Some(format!("{tries} tries left")),
        (Instruction::CheckUserKey, _, [0]) => Some("not passed".into()),
        (Instruction::CheckUserKey, _, [1]) => Some("passed".into()),
        (Instruction::GetPublicKey, Some(KeyForm::Path), _) => {
            Some(format!("path {}", wire::path_from_bytes(data)?))
        }
        (Instruction::GetPublicKey, Some(KeyForm::Xpub), _) => Some(wire::xpub_from_bytes(data)?.to_string()),
        (Instruction::GetPublicKey, Some(KeyForm::Point), _) => {
            let key = wire::parse_point(Selector::from_p1(command.p1)?.curve, data)?;
            Some(format!("key {}", hex::encode(key.compressed())))
        }
        _ => None,
    }
}

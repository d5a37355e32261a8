//! An uploaded body in words. No piece can be read alone, so this follows a whole conversation.

use super::parse::{self, Parsed};
use super::start::Start;
use super::step::Step;
use crate::apdu::Command;
use crate::cardano::common::transaction::words;
use crate::cardano::common::wire::INS_TRANSACTION;
use crate::ledger::{CLA, Stop};

/// The transaction that a host is uploading to app 8, as someone who reads along knows it.
#[derive(Default)]
pub struct Upload(Option<(Start, Vec<u8>)>);

impl Upload {
    /// Takes any command. For the one that completes a body, gives a line for each part of it.
    pub fn follow(&mut self, command: &[u8]) -> Vec<String> {
        let Some(command @ Command { cla: CLA, ins: INS_TRANSACTION, .. }) = Command::parse_or_bare(command)
        else {
            return Vec::new();
        };
        match (Step::of(command), self.0.take()) {
            (Ok(Step::Start), _) => self.0 = Start::read(command.data).ok().map(|start| (start, Vec::new())),
            (Ok(Step::Registration | Step::Delegation), open) => self.0 = open,
            (Ok(step @ (Step::Piece | Step::LastPiece)), Some((start, mut body))) => {
                body.extend(command.data);
                match step {
                    Step::LastPiece if body.len() == start.body_size => return list(&start, &body),
                    Step::Piece if body.len() < start.body_size => self.0 = Some((start, body)),
                    _ => {}
                }
            }
            _ => {}
        }
        Vec::new()
    }
}

fn list(start: &Start, body: &[u8]) -> Vec<String> {
    let Parsed { fields, fault } = parse::body(&start.plan, body);
    let parts = fields
        .iter()
        .flat_map(|field| field.items.iter().flatten().map(|part| words::item(field.section, part)));
    let fault = match fault {
        Some(Stop::Refused(_, cause)) => Some(format!("the app reads no further: {}", cause.text)),
        _ => None,
    };
    parts.chain(fault).collect()
}

//! The last exchanges, for the page and for tests.

use std::collections::VecDeque;

use serde_json::{Value, json};

use crate::apdu::{Narration, Outcome, Reply, Status};
use crate::ledger::Dialect;
use crate::recent::remember;

const CAPACITY: usize = 500;
/// Longer than any command that a Ledger app takes.
const KEPT_BYTES: usize = 300;

/// An exchange's words, or the means to get them. A Ledger's are worked out only when someone looks.
pub(super) enum Words {
    Ledger { dialect: Dialect, command: Vec<u8> },
    Ready(Narration),
}

impl Words {
    pub fn of_ledger(dialect: Dialect, command: &[u8]) -> Self {
        Self::Ledger { dialect, command: command[..command.len().min(KEPT_BYTES)].to_vec() }
    }
}

pub(super) struct Exchange {
    id: u64,
    words: Words,
    /// `None` while the device waits for its user.
    pub outcome: Option<Outcome>,
    pub cause: Option<String>,
    pub remedy: Option<String>,
}

impl Exchange {
    pub fn narration(&self) -> Narration {
        let narration = match &self.words {
            Words::Ledger { dialect, command } => dialect.narrate(command, self.reply()),
            Words::Ready(narration) => narration.clone(),
        };
        let reply = match (&self.outcome, &self.cause) {
            (None, _) => "waiting for the user".into(),
            (Some(Outcome::Silence(reason) | Outcome::Disconnect(reason)), _) => {
                format!("no reply: {reason}")
            }
            (Some(Outcome::Reply(reply) | Outcome::Late(reply, _)), Some(_))
                if reply.status == Status::OK && matches!(self.words, Words::Ledger { .. }) =>
            {
                format!("{}, and then the device reset", narration.reply)
            }
            (Some(_), _) => narration.reply,
        };
        let cause = self.cause.as_ref().map(|cause| format!(": {cause}"));
        Narration { reply: reply + &cause.unwrap_or_default(), ..narration }
    }

    fn reply(&self) -> Option<&Reply> {
        match &self.outcome {
            Some(Outcome::Reply(reply) | Outcome::Late(reply, _)) => Some(reply),
            _ => None,
        }
    }

    fn to_json(&self) -> Value {
        let Narration { command, reply } = self.narration();
        let status = self.reply().map(|reply| reply.status.to_string());
        json!({ "id": self.id, "command": command, "reply": reply, "status": status, "cause": self.cause, "remedy": self.remedy, "pending": self.outcome.is_none() })
    }
}

#[derive(Default)]
pub(super) struct History {
    exchanges: VecDeque<Exchange>,
    last_id: u64,
}

impl History {
    pub fn push(&mut self, words: Words) {
        self.last_id += 1;
        remember(
            &mut self.exchanges,
            CAPACITY,
            Exchange { id: self.last_id, words, outcome: None, cause: None, remedy: None },
        );
    }

    /// The exchange that has no outcome yet. There is one at most, since commands take turns.
    pub fn open_exchange(&mut self) -> Option<&mut Exchange> {
        self.exchanges.back_mut().filter(|exchange| exchange.outcome.is_none())
    }

    pub fn last(&self) -> Option<Narration> {
        self.exchanges.back().map(Exchange::narration)
    }

    pub fn clear(&mut self) {
        self.exchanges.clear();
    }

    pub fn after(&self, id: u64) -> Vec<Value> {
        self.exchanges.iter().filter(|exchange| exchange.id > id).map(Exchange::to_json).collect()
    }
}

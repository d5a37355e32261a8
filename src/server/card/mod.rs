//! A card behind the server: its state file and its reader.

mod state_file;
mod vpcd;

use std::sync::Arc;

use axum::Router;
use serde_json::{Value, json};
pub use state_file::StateFile;
pub(super) use vpcd::stay_in_reader;

use super::Error;
use super::history::Words;
use super::hub::{Hosted, Hub, Verdict};
use super::rest::control;
use crate::apdu::{Outcome, VirtualDevice};
use crate::cryptnox::{self, Card};

pub(super) fn routes() -> Router<Arc<Hub<CardHost>>> {
    Router::new()
        .route("/hollowkey/remove", control(Card::remove))
        .route("/hollowkey/insert", control(Card::insert))
        .route("/hollowkey/power-cycle", control(Card::power_cycle))
}

pub(super) struct CardHost {
    card: Card,
    state_file: Option<StateFile>,
    /// Whether the card is in vpcd's reader. `None` if it is not meant to be.
    in_vpcd: Option<bool>,
    /// Once a write has failed, the card knows more than its file and must say nothing further.
    unsaved: bool,
    failure: Option<Error>,
}

impl CardHost {
    pub fn new(card: Card, state_file: Option<StateFile>, uses_vpcd: bool) -> Self {
        Self { card, state_file, in_vpcd: uses_vpcd.then_some(false), unsaved: false, failure: None }
    }

    fn save(&mut self) {
        if self.card.poll_changed()
            && let Some(Err(error)) = self.state_file.as_ref().map(|file| file.save(&self.card))
        {
            (self.unsaved, self.failure) = (true, Some(error));
        }
    }
}

impl Hosted for CardHost {
    type Device = Card;

    fn device(&mut self) -> &mut Card {
        &mut self.card
    }

    fn begin(&mut self, command: &[u8]) -> (Words, Option<Outcome>) {
        let outcome = self.card.handle_command(command);
        self.save();
        let words =
            Words::Ready(self.card.poll_narration().unwrap_or_else(|| cryptnox::narrate(command, None)));
        (
            words,
            if self.unsaved {
                Some(Outcome::Disconnect("the card's state could not be saved"))
            } else {
                outcome
            },
        )
    }

    fn settle(&mut self, _: &dyn Fn(&str)) -> Verdict {
        self.save();
        self.failure.take().map_or(Verdict::GoOn, |failure| Verdict::Stop(Some(failure)))
    }

    fn is_attached(&self) -> bool {
        self.card.is_inserted()
    }

    fn state(&self) -> Value {
        let card = self.card.state();
        let mut state = json!(card);
        state["device"] = json!("cryptnox");
        state["version"] = json!(card.info.version_text());
        state["vpcd_connected"] = json!(self.in_vpcd);
        state
    }
}

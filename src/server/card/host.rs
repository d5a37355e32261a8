//! The card, and the file that must be up to date before it answers.

use serde_json::{Value, json};

use super::state_file::StateFile;
use crate::apdu::{Outcome, VirtualDevice, with_remedy};
use crate::cryptnox::{self, Card};
use crate::server::error::Error;
use crate::server::history::Words;
use crate::server::hub::{Hosted, Verdict};

pub(in crate::server) struct CardHost {
    pub card: Card,
    state_file: Option<StateFile>,
    /// Whether the card is in vpcd's reader. `None` if it is not meant to be.
    pub in_vpcd: Option<bool>,
    /// Once a write has failed, the card knows more than its file and must say nothing further.
    unsaved: bool,
    failure: Option<Error>,
    /// The last refusal, until it has been logged.
    notice: Option<String>,
}

impl CardHost {
    pub fn new(card: Card, state_file: Option<StateFile>, uses_vpcd: bool) -> Self {
        Self {
            card,
            state_file,
            in_vpcd: uses_vpcd.then_some(false),
            unsaved: false,
            failure: None,
            notice: None,
        }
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
        let narration = self.card.poll_narration().unwrap_or_else(|| cryptnox::narrate(command, None));
        self.notice = self.card.refused_with().zip(self.card.cause()).map(|(status, cause)| {
            format!(
                "refused \"{}\" with {status}: {}",
                narration.command,
                with_remedy(cause, self.card.remedy())
            )
        });
        (
            Words::Ready(narration),
            if self.unsaved {
                Some(Outcome::Disconnect("the card's state could not be saved"))
            } else {
                outcome
            },
        )
    }

    fn settle(&mut self, log: &dyn Fn(&str)) -> Verdict {
        if let Some(notice) = self.notice.take() {
            log(&notice);
        }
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

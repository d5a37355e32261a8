//! The answers that a test has given, each for one whole call.

use std::collections::VecDeque;

use crate::ledger::call::CallAnswer;
use crate::ledger::review::{Answer, Review};

/// Names one answer. A later answer has a greater ticket, and none is used twice.
pub(crate) type Ticket = u64;

pub(super) struct Given {
    pub ticket: Ticket,
    pub answer: CallAnswer,
    pub has_met_question: bool,
}

/// The first is for the open call, or else the next.
#[derive(Default)]
pub(super) struct Answers {
    queue: VecDeque<Given>,
    pub last_ticket: Ticket,
}

impl Answers {
    pub fn append(&mut self, answer: CallAnswer) {
        self.last_ticket += 1;
        self.queue.push_back(Given { ticket: self.last_ticket, answer, has_met_question: false });
    }

    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &CallAnswer> {
        self.queue.iter().map(|given| &given.answer)
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = CallAnswer> + use<> {
        std::mem::take(&mut self.queue).into_iter().map(|given| given.answer)
    }

    #[cfg(feature = "server")]
    pub fn withdraw(&mut self, ticket: Ticket) -> bool {
        let position = self.queue.iter().position(|given| given.ticket == ticket);
        position.and_then(|position| self.queue.remove(position)).is_some()
    }

    /// What the first answer does to `review`.
    pub fn meet(&mut self, review: &Review) -> Option<Answer> {
        let given = self.queue.front_mut()?;
        given.has_met_question |= review.asks().is_some();
        Some(given.answer.to(review))
    }

    /// Takes the first answer as its call ends. If that call was not what the test had in mind, an
    /// answer that has met no question stays for the next.
    pub fn spend(&mut self, was_meant: bool) -> Option<Given> {
        self.queue.pop_front_if(|given| was_meant || given.has_met_question)
    }
}

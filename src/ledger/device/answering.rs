//! How a test answers in the user's place, and learns what came of it.

use super::{Device, ReviewMode};
#[cfg(feature = "server")]
use super::{Fate, Ticket};
use crate::ledger::call::{Call, CallAnswer};
use crate::ledger::review::{Answer, Review, ReviewRecord};

impl Device {
    /// Starts in `mode`.
    pub fn with_review_mode(mut self, mode: ReviewMode) -> Self {
        self.start.review_mode = mode;
        self.set_review_mode(mode);
        self
    }

    /// Changes who answers reviews, the one on screen included.
    pub fn set_review_mode(&mut self, mode: ReviewMode) {
        self.state.review_mode = mode;
        self.answer_automatically();
    }

    /// Who answers reviews.
    pub fn review_mode(&self) -> ReviewMode {
        self.state.review_mode
    }

    /// Answers the whole of the open call, or else of the next one, whatever the mode. It replaces any
    /// answers that are waiting. If a refusal does not happen, [`Call::unmet_answer`] says so.
    pub fn answer_call(&mut self, answer: CallAnswer) {
        for replaced in self.calls.answers.take_all().filter(|earlier| *earlier != answer) {
            self.notice(format!("the answer to {replaced} was replaced by one to {answer}"));
        }
        self.queue_call_answer(answer);
    }

    /// As [`answer_call`](Self::answer_call), but for the call after those that have an answer already.
    pub fn queue_call_answer(&mut self, answer: CallAnswer) {
        self.calls.answers.append(answer);
        self.answer_automatically();
    }

    /// The answers that no call has used up yet, in their order.
    pub fn pending_answers(&self) -> impl ExactSizeIterator<Item = &CallAnswer> {
        self.calls.answers.waiting()
    }

    /// The oldest [`Call::unmet_answer`] that has not been polled yet. A reset does not hide one.
    pub fn poll_unmet_answer(&mut self) -> Option<String> {
        self.unmet.pop_front().map(|(_, text)| text)
    }

    /// The call that is open, or else the last one.
    pub fn call(&self) -> Option<&Call> {
        self.calls().next_back()
    }

    /// The last 100 calls, oldest first. Of very long ones there are fewer.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = &Call> {
        self.calls.all()
    }

    /// Gives `answer` to the next question, whatever the mode. Repeated calls queue up.
    pub fn answer_next_review(&mut self, answer: Answer) {
        self.state.next_answers.push_back(answer);
    }

    /// The review that the user can answer now.
    pub fn current_review(&self) -> Option<&Review> {
        self.state.waiting.as_ref().filter(|_| self.takes_input()).map(|waiting| &waiting.walk.review)
    }

    /// Answers the current review and returns it. `None` if there is none. A plain review is passed,
    /// whatever the answer.
    pub fn answer_review(&mut self, answer: Answer) -> Option<Review> {
        let review = self.current_review()?.clone();
        self.walk_to(answer);
        self.answer_automatically();
        Some(review)
    }

    /// Takes the review off the screen unanswered, for when its host has gone.
    pub fn cancel_review(&mut self) {
        if self.state.waiting.is_some() {
            self.calls.abandon();
            self.interrupt("the review was cancelled");
            self.redraw();
        }
    }

    /// The last 1,000 reviews, oldest first.
    pub fn reviews(&self) -> Vec<ReviewRecord> {
        self.state.reviews.iter().cloned().collect()
    }

    pub(super) fn answer_automatically(&mut self) {
        while let Some(answer) = self.automatic_answer() {
            self.walk_to(answer);
        }
    }

    /// The answer for the call comes first, then a queued one, then the mode's.
    fn automatic_answer(&mut self) -> Option<Answer> {
        let waiting = self.state.waiting.as_ref().filter(|_| self.takes_input())?;
        let review = &waiting.walk.review;
        if self.state.has_host
            && let Some(answer) = self.calls.answers.meet(review)
        {
            return Some(answer);
        }
        // A plain review is only passed on the way to the question that a queued answer is for.
        let queued = match review.asks() {
            Some(_) => self.state.next_answers.pop_front(),
            None => self.state.next_answers.front().copied(),
        };
        queued.or(self.state.review_mode.answer())
    }
}

/// For a server, whose requests wait while a call is answered.
#[cfg(feature = "server")]
impl Device {
    pub(crate) fn last_ticket(&self) -> Ticket {
        self.calls.answers.last_ticket
    }

    pub(crate) fn fate(&self, ticket: Ticket) -> Fate<'_> {
        self.calls.fate(ticket)
    }

    /// False if the answer was used up or replaced.
    pub(crate) fn withdraw_answer(&mut self, ticket: Ticket) -> bool {
        self.calls.answers.withdraw(ticket)
    }

    /// For when its waiter tells the test that the answer was not met.
    pub(crate) fn forget_unmet(&mut self, ticket: Ticket) {
        self.unmet.retain(|(unmet, _)| *unmet != ticket);
    }

    /// The host has left its review on screen. An answer that comes now is meant for the next call.
    pub(crate) fn handle_host_left(&mut self) {
        if self.state.waiting.is_some() {
            self.state.has_host = false;
            self.calls.abandon();
        }
    }

    /// Grows with each command of a call, and with no other.
    pub(crate) fn progress(&self) -> u64 {
        self.progress
    }

    pub(crate) fn resets(&self) -> u64 {
        self.resets
    }

    /// The number of the review that a command waits on, even behind the lock screen.
    pub(crate) fn open_review(&self) -> Option<u64> {
        self.state.waiting.as_ref().map(|_| self.reviews_shown)
    }
}

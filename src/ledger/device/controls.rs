//! What a test can do to the device beyond pressing its buttons.

use super::{Device, Fault, ReviewMode, State, UNPLUGGED};
use crate::ledger::app::App;
use crate::ledger::call::{Call, CallAnswer};
use crate::ledger::review::{Answer, Review, ReviewRecord};

impl Device {
    /// Installs another app, which the dashboard can open.
    pub fn with_app(mut self, app: App) -> Self {
        self.apps.push(app);
        self
    }

    /// Starts with expert mode on.
    pub fn with_expert_mode(mut self) -> Self {
        self.start.settings.expert = true;
        self.state.settings.expert = true;
        self
    }

    /// Starts with Cardano app 8's blind signing on.
    pub fn with_blind_signing(mut self) -> Self {
        self.start.settings.blind_signing = true;
        self.state.settings.blind_signing = true;
        self
    }

    /// Draws from `source` in place of the system's generator. Only FIO's encryption draws anything.
    pub fn with_randomness(mut self, source: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        self.randomness.source = Box::new(source);
        self
    }

    /// Makes `bytes` the next that the device draws, in place of any set before.
    pub fn set_next_random(&mut self, bytes: &[u8]) {
        self.randomness.next = bytes.iter().copied().collect();
    }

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

    /// Gives `answer` to the next question, whatever the mode. Repeated calls queue up.
    pub fn answer_next_review(&mut self, answer: Answer) {
        self.state.next_answers.push_back(answer);
    }

    /// The review that the user can answer now.
    pub fn current_review(&self) -> Option<&Review> {
        self.state.waiting.as_ref().filter(|_| self.takes_input()).map(|waiting| &waiting.walk.review)
    }

    /// Answers the whole of the open call, or else of the next one, whatever the mode.
    pub fn answer_call(&mut self, answer: CallAnswer) {
        self.calls.answer = Some(answer);
        self.answer_automatically();
    }

    /// The call that is open, or else the last one.
    pub fn call(&self) -> Option<&Call> {
        self.calls.latest()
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
            self.interrupt("the review was cancelled");
            self.redraw();
        }
    }

    /// The last 1,000 reviews, oldest first.
    pub fn reviews(&self) -> Vec<ReviewRecord> {
        self.state.reviews.iter().cloned().collect()
    }

    /// Locks the device. The app keeps its state, so a review or a call outlasts the lock.
    pub fn lock(&mut self) {
        self.state.locked = true;
        self.redraw();
    }

    /// Unlocks the device.
    pub fn unlock(&mut self) {
        self.state.locked = false;
        self.redraw();
        self.answer_automatically();
    }

    /// Whether the device is locked.
    pub fn is_locked(&self) -> bool {
        self.state.locked
    }

    /// Closes the app and shows the dashboard.
    pub fn quit(&mut self) {
        self.switch_to(None);
    }

    /// Opens the app called `name`, in any case; its first word is enough. False if there is none.
    #[must_use]
    pub fn open_app(&mut self, name: &str) -> bool {
        let is_called =
            |full: &str| full.split(' ').take(1).chain([full]).any(|n| n.eq_ignore_ascii_case(name));
        let index = self.installed_apps().position(is_called);
        if index.is_some() {
            self.switch_to(index);
        }
        index.is_some()
    }

    /// The names of the apps on the device.
    pub fn installed_apps(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.apps.iter().map(|App(app)| app.name())
    }

    /// Whether expert mode is on.
    pub fn is_expert(&self) -> bool {
        self.state.settings.expert
    }

    /// Whether Cardano app 8's blind signing is on.
    pub fn allows_blind_signing(&self) -> bool {
        self.state.settings.blind_signing
    }

    /// Pulls the cable: what the app was doing is lost, and every command fails.
    pub fn unplug(&mut self) {
        self.interrupt(UNPLUGGED);
        self.state.unplugged = true;
        self.redraw();
    }

    /// Puts the cable back. The app that was open is open again, and idle.
    pub fn plug_in(&mut self) {
        self.state.unplugged = false;
        self.redraw();
    }

    /// Whether the cable is in.
    pub fn is_plugged_in(&self) -> bool {
        !self.state.unplugged
    }

    /// Makes `fault` happen to the `nth` command from now, where 1 (or 0) is the very next.
    /// It replaces an earlier fault for the same command.
    pub fn inject(&mut self, nth: u32, fault: Fault) {
        self.state.faults.insert(self.state.commands_seen + u64::from(nth.max(1)), fault);
    }

    /// The faults still to come, each with how many commands away it is.
    pub fn pending_faults(&self) -> impl Iterator<Item = (u64, Fault)> + '_ {
        self.state.faults.iter().map(|(number, fault)| (number - self.state.commands_seen, *fault))
    }

    /// Returns to the state that the device was built in, with no faults, set bytes or history.
    pub fn reset(&mut self) {
        self.interrupt("the device was reset");
        self.state = State::new(self.start);
        self.calls.forget();
        self.randomness.next.clear();
        self.cause = None;
        self.drawn.clear();
        self.displayed = Default::default();
        self.redraw();
    }
}

/// For a request that waits while its call is answered.
#[cfg(feature = "server")]
impl Device {
    /// The number of the open call, or else of the next one.
    pub(crate) fn call_number(&self) -> u64 {
        self.calls.ended
    }

    pub(crate) fn finished_call(&self, number: u64) -> Option<&Call> {
        self.calls.finished(number)
    }

    /// Takes back the answer to the call of this number, unless that call has ended.
    pub(crate) fn withdraw_answer(&mut self, number: u64) {
        self.calls.answer.take_if(|_| self.calls.ended == number);
    }

    pub(crate) fn commands_seen(&self) -> u64 {
        self.state.commands_seen
    }
}

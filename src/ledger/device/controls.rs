//! What a test can do to the device beyond pressing its buttons.

use std::time::Duration;

use super::{Device, State};
use crate::apdu::{Outcome, Reply, Status};
use crate::ledger::{Answer, App, Review, ReviewRecord};

pub(super) const UNPLUGGED: &str = "the device was unplugged";

/// Who answers reviews.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum ReviewMode {
    /// Wait for buttons, or for an answer from a test
    Ask,
    /// Walk through each review and approve it
    #[default]
    Approve,
    /// Walk through each review and decline it
    Reject,
}

impl ReviewMode {
    pub(super) fn answer(self) -> Option<Answer> {
        match self {
            Self::Ask => None,
            Self::Approve => Some(Answer::Approve),
            Self::Reject => Some(Answer::Reject),
        }
    }
}

/// Something that goes wrong with one command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The command is not run and gets this status word. Like any error, that ends a bulk export.
    Status(Status),
    /// The command is run, and its reply is this much late.
    Delay(Duration),
    /// The command is not run and never answered.
    NoReply,
    /// The device locks just before the command.
    Lock,
    /// The device is unplugged just before the command.
    Unplug,
}

impl Fault {
    pub(super) fn deliver(fault: Option<Self>, reply: Reply) -> Outcome {
        match fault {
            Some(Self::Delay(delay)) => Outcome::Late(reply, delay),
            _ => Outcome::Reply(reply),
        }
    }
}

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

    /// Gives `answer` to the next review, whatever the mode. Repeated calls queue up.
    pub fn answer_next_review(&mut self, answer: Answer) {
        self.state.next_answers.push_back(answer);
    }

    /// The review that the user can answer now.
    pub fn current_review(&self) -> Option<&Review> {
        self.state.waiting.as_ref().filter(|_| self.takes_input()).map(|waiting| &waiting.walk.review)
    }

    /// Answers the current review and returns it. `None` if there is none.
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

    /// Locks the device. The app keeps its state, so a review or a bulk export outlasts the lock.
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

    /// Returns to the state that the device was built in, with no faults and no past reviews.
    pub fn reset(&mut self) {
        self.interrupt("the device was reset");
        self.state = State::new(self.start);
        self.drawn.clear();
        self.displayed = Default::default();
        self.redraw();
    }

    /// The outcome of a command that `fault` keeps from running.
    pub(super) fn preempt(&mut self, fault: Fault) -> Option<Outcome> {
        match fault {
            Fault::Delay(_) => None,
            Fault::NoReply => Some(Outcome::Silence("a fault was injected")),
            Fault::Lock => {
                self.lock();
                None
            }
            Fault::Unplug => {
                self.unplug();
                Some(Outcome::Disconnect(UNPLUGGED))
            }
            Fault::Status(status) => {
                self.return_to_idle();
                self.redraw();
                Some(Outcome::Reply(status.into()))
            }
        }
    }
}

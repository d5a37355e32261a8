//! What a test can do to the device beyond pressing its buttons.

use super::faults::Injected;
use super::{Device, Fault, State, UNPLUGGED};
use crate::ledger::app::App;
use crate::ledger::call::CallAnswer;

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
        self.unpluggings += 1;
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

    /// Makes `fault` happen to the `nth` command from now, where 1 (or 0) is the very next. A poll for
    /// the open app (`B0 01`) leaves the fault to the next command, and during a call is not counted.
    /// It replaces an earlier fault for the same command.
    pub fn inject(&mut self, nth: u32, fault: Fault) {
        self.inject_into(&[], nth, fault);
    }

    /// As [`inject`](Self::inject), but counts only the commands that start with `prefix`.
    pub fn inject_into(&mut self, prefix: &[u8], nth: u32, fault: Fault) {
        let injected = Injected { nth: nth.max(1).into(), prefix: prefix.into(), fault };
        if let Some(replaced) = self.state.faults.insert(injected).filter(|&replaced| replaced != fault) {
            self.notice(format!("the fault `{}` was replaced by `{}`", replaced.name(), fault.name()));
        }
    }

    /// The faults still to come, each with how many of its commands away it is.
    pub fn pending_faults(&self) -> impl Iterator<Item = (u64, Fault)> + '_ {
        self.injected().iter().map(|injected| (injected.nth, injected.fault))
    }

    pub(crate) fn injected(&self) -> &[Injected] {
        &self.state.faults.0
    }

    /// Returns to the state that the device was built in, with no answers, faults, set bytes or history.
    pub fn reset(&mut self) {
        self.calls.abandon();
        self.interrupt("the device was reset");
        for answer in self.calls.answers.take_all().filter(|answer| *answer != CallAnswer::Approve) {
            self.notice(format!("the answer to {answer} was never used: no call came for it"));
        }
        for Injected { fault, .. } in std::mem::take(&mut self.state.faults).0 {
            self.notice(format!("the fault `{}` never happened: its command did not come", fault.name()));
        }
        self.state = State::new(self.start);
        self.calls.forget();
        self.resets += 1;
        self.randomness.next.clear();
        self.cause = None;
        self.drawn.clear();
        self.displayed = Default::default();
        self.redraw();
    }
}

//! The faults that are still to come, each counting down the commands that it is for.

use super::Fault;
use crate::ledger::wire::GET_APP_NAME;

pub(crate) struct Injected {
    /// How many of its commands away it is.
    pub nth: u64,
    /// What its commands start with.
    pub prefix: Vec<u8>,
    pub fault: Fault,
}

impl Injected {
    /// Clients poll for the open app at their own pace, so a poll takes only a fault that names it.
    fn is_for(&self, command: &[u8]) -> bool {
        match self.prefix.is_empty() {
            true => !command.starts_with(&GET_APP_NAME),
            false => command.starts_with(&self.prefix),
        }
    }

    /// Outside a call the same command is how a client begins, and tests number it like any other.
    fn counts(&self, command: &[u8], is_in_call: bool) -> bool {
        self.is_for(command) || self.prefix.is_empty() && !is_in_call
    }
}

/// Nearest first.
#[derive(Default)]
pub(super) struct Faults(pub Vec<Injected>);

impl Faults {
    /// Gives the fault that this one replaces.
    pub fn insert(&mut self, new: Injected) -> Option<Fault> {
        if let Some(same) = self.0.iter_mut().find(|old| (old.nth, &old.prefix) == (new.nth, &new.prefix)) {
            return Some(std::mem::replace(&mut same.fault, new.fault));
        }
        self.0.insert(self.0.partition_point(|old| old.nth <= new.nth), new);
        None
    }

    /// The fault for `command`. Any other that falls due on it waits for its next command.
    pub fn take(&mut self, command: &[u8], is_in_call: bool) -> Option<Fault> {
        let due = self.0.iter().position(|injected| injected.nth == 1 && injected.is_for(command));
        let fault = due.map(|position| self.0.remove(position).fault);
        for injected in &mut self.0 {
            injected.nth -= u64::from(injected.nth > 1 && injected.counts(command, is_in_call));
        }
        self.0.sort_by_key(|injected| injected.nth);
        fault
    }
}

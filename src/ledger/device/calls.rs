//! The record of the last few calls.

use std::collections::VecDeque;

use crate::ledger::call::{Call, CallAnswer, CallEnd};
use crate::ledger::cause::Cause;
use crate::recent::remember;

/// Whoever waits for a call may wake after later ones have begun.
const KEPT: usize = 4;

#[derive(Default)]
pub(super) struct Calls {
    recent: VecDeque<Call>,
    /// The calls that have ended, which is also the number of the open or the next one.
    pub ended: u64,
    /// For the open call, or else the next.
    pub answer: Option<CallAnswer>,
}

impl Calls {
    pub fn latest(&self) -> Option<&Call> {
        self.recent.back()
    }

    /// The call of this number, once it has ended.
    #[cfg(feature = "server")]
    pub fn finished(&self, number: u64) -> Option<&Call> {
        let ended_since = self.ended.checked_sub(number + 1)?;
        self.recent.iter().rev().filter(|call| call.end.is_some()).nth(ended_since.try_into().ok()?)
    }

    /// The open call, which begins now if there is none.
    pub fn open(&mut self) -> &mut Call {
        if self.latest().is_none_or(|call| call.end.is_some()) {
            remember(&mut self.recent, KEPT, Call::default());
        }
        let last = self.recent.len() - 1;
        &mut self.recent[last]
    }

    /// Ends the open call, if there is one.
    pub fn end(&mut self, end: CallEnd, cause: Option<&Cause>) {
        if let Some(call) = self.recent.back_mut().filter(|call| call.end.is_none()) {
            call.end = Some(end);
            call.cause = cause.map(|cause| cause.text.clone());
            call.remedy = cause.and_then(|cause| cause.remedy.clone());
            (self.ended, self.answer) = (self.ended + 1, None);
        }
    }

    /// Numbers are never used twice, so that nobody takes a later call for the one they wait for.
    pub fn forget(&mut self) {
        *self = Self { ended: self.ended + 1, ..Self::default() };
    }
}

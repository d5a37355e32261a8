//! The record of the last calls, and of what became of the answer to each.

use std::collections::VecDeque;

use super::answers::{Answers, Given, Ticket};
#[cfg(feature = "server")]
use crate::ledger::call::CallAnswer;
use crate::ledger::call::{Call, CallEnd};
use crate::ledger::cause::Cause;

const MAX_CALLS: usize = 100;
/// Long calls are forgotten sooner, so that memory stays flat. This is in screens.
const MAX_WEIGHT: usize = 20_000;
/// About what a screen costs to keep.
const BYTES_IN_A_SCREEN: usize = 128;

/// Where a command stands in a call.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Place {
    Opening,
    Sequel,
    #[default]
    Either,
}

/// The command that the app has now.
#[derive(Clone, Copy, Default)]
pub(super) struct Arrival {
    /// CLA and INS, which all the commands of a call share.
    pub instruction: [u8; 2],
    pub place: Place,
}

struct Record {
    call: Call,
    instruction: [u8; 2],
    /// Its host sent on after the call before had failed, so it is no call of its own.
    is_aftermath: bool,
    /// Its host has gone, or has moved on to something else.
    is_abandoned: bool,
    #[cfg_attr(not(feature = "server"), expect(dead_code, reason = "only a request waits for an answer"))]
    spent: Option<Given>,
}

#[derive(Default)]
pub(super) struct Calls {
    recent: VecDeque<Record>,
    arrival: Arrival,
    pub answers: Answers,
    /// The answers up to this one were given before the last reset.
    forgotten: Ticket,
}

/// What has become of an answer.
#[cfg(feature = "server")]
pub(crate) enum Fate<'a> {
    Undecided,
    /// Its call has ended under this answer, which is a later one if it was replaced.
    Spent(&'a Call, &'a CallAnswer),
    Forgotten,
}

impl Calls {
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Call> {
        self.recent.iter().map(|record| &record.call)
    }

    pub fn handle_arrival(&mut self, arrival: Arrival) {
        self.arrival = arrival;
        if let Some(record) = self.open_record() {
            record.is_abandoned =
                record.instruction != arrival.instruction || arrival.place == Place::Opening;
        }
    }

    pub fn abandon(&mut self) {
        if let Some(record) = self.open_record() {
            record.is_abandoned = true;
        }
    }

    /// The open call, which begins now if there is none.
    pub fn open(&mut self) -> &mut Call {
        if self.open_record().is_none() {
            let Arrival { instruction, place } = self.arrival;
            let has_failed =
                |last: &Record| last.instruction == instruction && last.call.end != Some(CallEnd::Completed);
            let is_aftermath = place == Place::Sequel && self.recent.back().is_some_and(has_failed);
            self.make_room();
            let call = Call::default();
            self.recent.push_back(Record {
                call,
                instruction,
                is_aftermath,
                is_abandoned: false,
                spent: None,
            });
        }
        let last = self.recent.len() - 1;
        &mut self.recent[last].call
    }

    /// Ends the open call, if there is one. Gives its answer, in words, if that was not met.
    pub fn end(&mut self, end: CallEnd, cause: Option<&Cause>) -> Option<(Ticket, String)> {
        let mut record = self.recent.pop_back_if(|record| record.call.end.is_none())?;
        let is_aftermath = record.is_aftermath && matches!(end, CallEnd::Refused | CallEnd::Reset);
        let spent = self.answers.spend(!record.is_abandoned && !is_aftermath);
        if is_aftermath && spent.is_none() {
            return None;
        }
        let call = &mut record.call;
        call.end = Some(end);
        call.cause = cause.map(|cause| cause.text.clone());
        call.remedy = cause.and_then(|cause| cause.remedy.clone());
        call.unmet_answer = spent.as_ref().and_then(|given| given.answer.unmet_by(call));
        let unmet = spent.as_ref().map(|given| given.ticket).zip(call.unmet_answer.clone());
        self.recent.push_back(Record { spent, ..record });
        unmet
    }

    #[cfg(feature = "server")]
    pub fn fate(&self, ticket: Ticket) -> Fate<'_> {
        let spent = self.recent.iter().filter_map(|record| Some((&record.call, record.spent.as_ref()?)));
        match spent.rev().take_while(|(_, given)| given.ticket >= ticket).last() {
            _ if ticket <= self.forgotten => Fate::Forgotten,
            Some((call, given)) => Fate::Spent(call, &given.answer),
            None => Fate::Undecided,
        }
    }

    pub fn forget(&mut self) {
        self.recent.clear();
        self.forgotten = self.answers.last_ticket;
    }

    fn open_record(&mut self) -> Option<&mut Record> {
        self.recent.back_mut().filter(|record| record.call.end.is_none())
    }

    fn make_room(&mut self) {
        let weight =
            |call: &Call| call.screens.len() + call.hashed.as_ref().map_or(0, Vec::len) / BYTES_IN_A_SCREEN;
        while self.recent.len() >= MAX_CALLS || self.all().map(weight).sum::<usize>() > MAX_WEIGHT {
            self.recent.pop_front();
        }
    }
}

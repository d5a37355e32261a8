//! Follows a call's steps through the allowed actions. The firmware enforces no order on the way: it
//! looks only when it is about to release a signature or the end of a cipher text.

use super::actions::{SEQUENCES, Sequence};
use super::step::Outline;
use crate::fio::wire::UNLISTED;
use crate::ledger::Stop;

/// More alternatives than this are counted, not listed.
const LISTED: usize = 3;

pub enum Shape {
    /// The sequences that begin with the steps so far.
    Within(Vec<&'static Sequence>),
    /// How it left the last of them.
    Outside(String),
}

impl Shape {
    pub fn new() -> Self {
        Self::Within(SEQUENCES.iter().collect())
    }

    /// `position` counts from 0.
    pub fn follow(&mut self, position: usize, step: &Outline) {
        let Self::Within(candidates) = self else { return };
        let goes_on = |sequence: &&Sequence| sequence.steps.get(position) == Some(step);
        match candidates.iter().any(goes_on) {
            true => candidates.retain(goes_on),
            false => *self = Self::Outside(departure(candidates, position, step)),
        }
    }

    pub fn check(&self) -> Result<(), Stop> {
        match self {
            Self::Within(_) => Ok(()),
            Self::Outside(departure) => Err(Stop::refused(UNLISTED, departure)),
        }
    }
}

fn departure(candidates: &[&Sequence], position: usize, sent: &Outline) -> String {
    let mut due: Vec<&Outline> =
        candidates.iter().filter_map(|sequence| sequence.steps.get(position)).collect();
    due.sort_by_key(|step| (step.p1, &step.fixed));
    due.dedup();
    let whose = match candidates {
        [first, others @ ..] if others.iter().all(|other| other.action == first.action) => first.action,
        _ => "every action",
    };
    let instead = match due[..] {
        [only] if only.to_string() == sent.to_string() => {
            format!(
                "its fixed part is {}, where {whose} has {}",
                hex::encode(&sent.fixed),
                hex::encode(&only.fixed)
            )
        }
        _ if due.len() > LISTED => format!("it is none of the {} that may come there", due.len()),
        _ => format!(
            "{whose} has {} there",
            due.iter().map(ToString::to_string).collect::<Vec<_>>().join(" or ")
        ),
    };
    format!("the steps left every allowed action at step {}, {sent}: {instead}", position + 1)
}

//! Follows a call's steps through the allowed actions. The firmware enforces no order on the way: it
//! looks only when it is about to release a signature or the end of a cipher text.

use super::actions::{SEQUENCES, Sequence};
use super::step::{Outline, P1_LITERAL};
use crate::fio::wire::UNLISTED;
use crate::ledger::Stop;

/// More alternatives than this are counted, not listed.
const LISTED: usize = 3;
/// More steps than any action has.
const REMEMBERED: usize = 64;

pub struct Shape {
    /// The sequences that begin with the first `agreed` steps.
    candidates: Vec<&'static Sequence>,
    agreed: usize,
    /// The step that left the last of them, and those after it.
    astray: Vec<Outline>,
}

impl Shape {
    pub fn new() -> Self {
        Self { candidates: SEQUENCES.iter().collect(), agreed: 0, astray: Vec::new() }
    }

    pub fn follow(&mut self, step: &Outline) {
        let goes_on = |sequence: &&Sequence| sequence.steps.get(self.agreed) == Some(step);
        if self.astray.is_empty() && self.candidates.iter().any(goes_on) {
            self.candidates.retain(goes_on);
            self.agreed += 1;
        } else if self.astray.len() < REMEMBERED {
            self.astray.push(step.clone());
        }
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.astray.first().map_or(Ok(()), |sent| Err(Stop::refused(UNLISTED, self.departure(sent))))
    }

    /// Steps that have gone astray are never signed, so whatever stopped them, the remedy is the way back.
    pub fn advise(&self, stop: Stop) -> Stop {
        if self.astray.is_empty() { stop } else { stop.map_remedy(|_| self.way_back()) }
    }

    /// What is due next in the sequences that would go on with `later` after it.
    fn due(&self, later: &[Outline]) -> Vec<&'static Outline> {
        let rests =
            self.candidates.iter().filter_map(|sequence| sequence.steps.get(self.agreed..)?.split_first());
        let mut due: Vec<_> = rests.filter(|(_, rest)| rest.starts_with(later)).map(|(due, _)| due).collect();
        due.sort_by_key(|step| (step.p1, &step.fixed));
        due.dedup();
        due
    }

    fn departure(&self, sent: &Outline) -> String {
        let due = self.due(&[]);
        let whose = match self.candidates[..] {
            [first, ref others @ ..] if others.iter().all(|other| other.action == first.action) => {
                first.action
            }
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
        format!("the steps left every allowed action at step {}, {sent}: {instead}", self.agreed + 1)
    }

    /// The one step to add, change or leave out, if the later ones fit an action then.
    fn way_back(&self) -> Option<String> {
        let (number, later) = (self.agreed + 1, &self.astray[1..]);
        let is_extra =
            self.candidates.iter().any(|sequence| sequence.steps[self.agreed..].starts_with(later));
        match (&self.due(&self.astray)[..], &self.due(later)[..]) {
            ([missing], _) => Some(format!("send {} ahead of step {number}", exactly(missing))),
            (_, [right]) => Some(format!("send {} as step {number}", exactly(right))),
            _ if is_extra && !later.is_empty() => Some(format!("leave out step {number}")),
            _ => self.longest_list().map(|most| format!("list 1 to {most} entries")),
        }
    }

    /// If the step that went astray is the number of a list's entries.
    fn longest_list(&self) -> Option<u8> {
        let count = |step: &Outline| match step.fixed[..] {
            [count] if step.p1 == P1_LITERAL => Some(count),
            _ => None,
        };
        count(&self.astray[0])?;
        count(self.due(&[]).last()?).filter(|&most| most > 1)
    }
}

fn exactly(step: &Outline) -> String {
    let Outline { p1, p2, fixed } = step;
    let fixed =
        if fixed.is_empty() { "no fixed part".into() } else { format!("fixed part {}", hex::encode(fixed)) };
    format!("{step} (P1 {p1:02X}, P2 {p2:02X}, {fixed})")
}

//! The remedy that an app finds by asking its policy about the other signing modes.

use crate::cardano::common::transaction::plan::Mode;
use crate::ledger::Stop;

/// How much of a transaction the other modes were asked about.
#[derive(Clone, Copy)]
pub enum Asked {
    Whole,
    SoFar,
}

/// Offers the `modes` that let the transaction through, after the rule's own remedy if it has one.
pub fn offer(stop: Stop, modes: &[Mode], asked: Asked) -> Stop {
    let names: Vec<_> = modes.iter().map(Mode::to_string).collect();
    let (names, verb) = match &names[..] {
        [] => return stop,
        [only] => (only.clone(), "takes"),
        [others @ .., last] => (format!("{} or {last}", others.join(", ")), "take"),
    };
    let remedy = match asked {
        Asked::Whole => format!("send it in {names} mode"),
        Asked::SoFar => format!("send it in {names} mode, which {verb} everything sent so far"),
    };
    or_else(stop, &remedy)
}

/// Adds a second way out.
pub fn or_else(stop: Stop, remedy: &str) -> Stop {
    stop.map_remedy(|own| Some(own.map_or(remedy.into(), |own| format!("{own}, or {remedy}"))))
}

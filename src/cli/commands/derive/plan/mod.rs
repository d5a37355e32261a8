//! The rule. Facts, the check's verdict, PATH and flags give a plan, a plan with warnings, or a refusal.
//!
//! What the input's own addresses show comes first, and then what it says. An address that cannot be
//! that wallet's is refused. What is left open, or is only unusual, goes ahead with a warning.

mod case;
mod doubts;
mod place;
mod usage;

use self::case::Verdict::{Fine, Refuse, Warn};
use self::case::{Case, describes_one_key};
pub use self::case::{Refusal, Request};
use super::{paths, words};
use crate::keys::PathPattern;
use crate::watch::found::Found;
use crate::watch::purpose::Purpose;
use crate::watch::{Kind, Network};

pub struct Plan {
    pub pattern: PathPattern,
    pub kind: Kind,
    pub network: Network,
    pub warnings: Vec<String>,
    /// What disagreed, where it is known which is right.
    pub notes: Vec<String>,
}

pub fn plan(found: &Found, request: &Request<'_>) -> Result<Plan, Refusal> {
    let purpose = Purpose::of(found);
    let kind = request.asked_kind().unwrap_or(purpose.default_kind());
    let network = request.asked_network().unwrap_or(purpose.network);
    let usual = paths::usual(&found.facts.branches, purpose.level, kind);
    let own_key = PathPattern::below(&[], &[]);
    let pattern = request.path.unwrap_or(if describes_one_key(found, &purpose) { &own_key } else { &usual });
    let name = words::key(found, &purpose);
    let case =
        Case { found, facts: &found.facts, purpose, request, kind, network, pattern, usual: &usual, name };

    let rules = [
        Case::arguments,
        Case::listed_addresses,
        Case::chain_code,
        Case::below_leaf,
        Case::usage,
        Case::descriptor,
        Case::depth,
        Case::role,
        Case::network,
        Case::origin,
        Case::curve,
    ];
    let mut warnings = Vec::new();
    for rule in rules {
        match rule(&case) {
            Fine => {}
            Warn(warning) => warnings.push(warning),
            Refuse(refusal) => return Err(refusal),
        }
    }
    let mut notes = Vec::new();
    // Keys are the same whatever they are for, and a search proves its own answer.
    if kind != Kind::Key && request.target.is_none() {
        let doubts = doubts::of(found, &purpose, request.kind);
        warnings.extend(doubts.warnings);
        notes.extend(doubts.note);
    }
    Ok(Plan { pattern: pattern.clone(), kind, network, warnings, notes })
}

//! All that the policy knows beside the item, and what it answers.

use crate::cardano::app7::defects::{CLASSES, byron_magic};
use crate::cardano::common::rules::Rules;
use crate::cardano::common::transaction::plan::Plan;
use crate::ledger::Settings;

/// From the least to the most that the user sees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Silent,
    /// Shown in expert mode only.
    Expert,
    Shown,
}

impl Verdict {
    pub fn shown_if(condition: bool) -> Self {
        if condition { Self::Shown } else { Self::Silent }
    }

    pub fn shows(self, settings: Settings) -> bool {
        self == Self::Shown || self == Self::Expert && settings.expert
    }
}

/// It is a pure function of the items so far, so a copy can be asked what another mode would do.
#[derive(Clone)]
pub struct Judge {
    pub(super) rules: Rules,
    pub has_seen_datum_or_script: bool,
}

impl Judge {
    pub fn new(plan: &Plan) -> Self {
        Self { rules: Rules::new(plan, CLASSES, byron_magic), has_seen_datum_or_script: false }
    }
}

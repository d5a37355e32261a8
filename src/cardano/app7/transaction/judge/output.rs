//! Outputs and the collateral return. No part of one is shown unless its head is.

use super::context::{Judge, Verdict};
use crate::cardano::common::address::header;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::transaction::item::{Output, OutputPart};
use crate::cardano::common::transaction::plan::{Mode, Section};
use crate::ledger::{Stop, require};

impl Judge {
    pub(super) fn output(&mut self, part: &OutputPart<'_>, output: &Output) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        if let OutputPart::Head(_) = part {
            self.check_output(output)?;
        }
        let has_extras = output.has_datum_or_script();
        let head = match (self.rules.plan.mode, &output.destination) {
            (Mode::PoolOwner, _) => Silent,
            (Mode::Plutus, Destination::Own(_)) => Expert,
            (_, change) if change.is_standard_change() && has_extras => Expert,
            (_, change) if change.is_standard_change() => Silent,
            _ => Shown,
        };
        Ok(head.min(match part {
            OutputPart::Head(_) | OutputPart::Asset(_) => Shown,
            OutputPart::DatumHash(_) | OutputPart::Begin { .. } => Expert,
            OutputPart::Close if output.groups > 0 || output.lacks_datum() => Shown,
            OutputPart::Close if has_extras => Expert,
            OutputPart::More { .. } | OutputPart::Close => Silent,
        }))
    }

    fn check_output(&mut self, output: &Output) -> Result<(), Stop> {
        let kind = self.rules.check_output(output)?;
        let is_unseen = self.rules.plan.mode == Mode::PoolOwner;
        require!(
            kind <= header::BYRON || is_unseen,
            reset,
            "the address has the unknown type {kind}";
            "give a Shelley or a Byron address"
        );
        self.has_seen_datum_or_script |= output.has_datum_or_script();
        Ok(())
    }

    pub(super) fn collateral_return(
        &mut self,
        part: &OutputPart<'_>,
        output: &Output,
    ) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        if let OutputPart::Head(_) = part {
            self.rules.check_collateral_return(output)?;
        }
        Ok(match (part, &output.destination) {
            (_, change) if change.is_standard_change() && self.rules.plan.has(Section::TotalCollateral) => {
                Silent
            }
            (OutputPart::Head(_), _) => Shown,
            (OutputPart::Asset(_), Destination::Foreign(_)) => Expert,
            (OutputPart::Close, _) if output.groups > 0 => Shown,
            _ => Silent,
        })
    }
}

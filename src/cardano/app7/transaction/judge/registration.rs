//! The parts of a vote key's registration.

use super::context::{Judge, Verdict};
use crate::cardano::app7::defects;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::item::{RegistrationFormat, RegistrationPart};
use crate::ledger::Stop;

impl Judge {
    pub(super) fn registration(
        &self,
        part: &RegistrationPart,
        format: RegistrationFormat,
    ) -> Result<Verdict, Stop> {
        self.rules.check_registration(part, format)?;
        match part {
            RegistrationPart::Delegation { key: Key::Own(path), .. } if !KeyClass::Vote.is_usual(path) => {
                return Err(defects::unusual_path_in_delegation(path));
            }
            RegistrationPart::Format { .. } => return Ok(Verdict::Silent),
            RegistrationPart::Purpose(_) => {
                return Ok(if format == RegistrationFormat::Cip36 {
                    Verdict::Expert
                } else {
                    Verdict::Silent
                });
            }
            _ => {}
        }
        Ok(Verdict::Shown)
    }
}

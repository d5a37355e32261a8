//! The parts of a vote key's registration. None is under the single-account rule.

use super::context::{Judge, Verdict};
use crate::cardano::app7::defects;
use crate::cardano::app7::destination::Destination;
use crate::cardano::app7::fields::Key;
use crate::cardano::app7::transaction::item::{RegistrationFormat, RegistrationPart};
use crate::cardano::common::address::{Credential, header};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::{check_address, check_address_paths, require_class};
use crate::cardano::common::wire::{Kind, Staking};
use crate::ledger::{Stop, require};

impl Judge<'_> {
    pub(super) fn registration(
        &self,
        part: &RegistrationPart,
        format: RegistrationFormat,
    ) -> Result<Verdict, Stop> {
        let is_cip36 = format == RegistrationFormat::Cip36;
        match part {
            RegistrationPart::VoteKey(Key::Own(path)) => {
                require!(is_cip36, denied, "CIP-15 takes the vote key itself, not a path");
                require_class(path, KeyClass::Vote)?;
            }
            RegistrationPart::Delegation { key: Key::Own(path), .. } => {
                require_class(path, KeyClass::Vote)?;
                if !KeyClass::Vote.is_usual(path) {
                    return Err(defects::unusual_path_in_delegation(path));
                }
            }
            RegistrationPart::StakeKey(path) => require_class(path, KeyClass::Stake)?,
            RegistrationPart::Destination(destination) => self.check_rewards_address(destination)?,
            RegistrationPart::Format { .. } => return Ok(Verdict::Silent),
            RegistrationPart::Purpose(_) => {
                return Ok(if is_cip36 { Verdict::Expert } else { Verdict::Silent });
            }
            _ => {}
        }
        Ok(Verdict::Shown)
    }

    fn check_rewards_address(&self, destination: &Destination) -> Result<(), Stop> {
        let kind = destination.address_type()?;
        let is_shelley = !(header::BYRON..header::REWARD).contains(&kind);
        require!(is_shelley, denied, "rewards must go to a Shelley address, and this one has type {kind}");
        destination.check_network_id(self.plan.network)?;
        let Destination::Own(request) = destination else { return Ok(()) };
        match (request.kind, &request.staking) {
            // Here a key hash gets through wherever a stake path would.
            (Kind::BaseWithStakeKey | Kind::RewardKey, Staking::Credential(Credential::KeyHash(_))) => {
                check_address_paths(request)
            }
            _ => check_address(request),
        }
    }
}

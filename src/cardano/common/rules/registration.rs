//! The parts of a vote key's registration. None is under the single-account rule.

use super::context::Rules;
use crate::cardano::common::address::{Credential, header};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::item::{RegistrationFormat, RegistrationPart};
use crate::cardano::common::wire::{Kind, Staking};
use crate::ledger::{Stop, require};

impl Rules {
    pub fn check_registration(
        &self,
        part: &RegistrationPart,
        format: RegistrationFormat,
    ) -> Result<(), Stop> {
        match part {
            RegistrationPart::VoteKey(Key::Own(path))
            | RegistrationPart::Delegation { key: Key::Own(path), .. } => {
                require!(
                    format == RegistrationFormat::Cip36,
                    denied,
                    "CIP-15 takes the vote key itself, not a path";
                    "give the vote key's 32 bytes"
                );
                self.classes.require(path, KeyClass::Vote)
            }
            RegistrationPart::StakeKey(path) => self.classes.require(path, KeyClass::Stake),
            RegistrationPart::Destination(destination) => self.check_rewards_address(destination),
            _ => Ok(()),
        }
    }

    fn check_rewards_address(&self, destination: &Destination) -> Result<(), Stop> {
        let kind = destination.address_type()?;
        let is_shelley = !(header::BYRON..header::REWARD).contains(&kind);
        require!(
            is_shelley,
            denied,
            "rewards must go to a Shelley address, and this one has type {kind}";
            "give a base, enterprise or reward address"
        );
        destination.check_network_id(self.plan.network)?;
        let Destination::Own(request) = destination else { return Ok(()) };
        match (request.kind, &request.staking) {
            // Here a key hash gets through wherever a stake path would.
            (Kind::BaseWithStakeKey | Kind::RewardKey, Staking::Credential(Credential::KeyHash(_))) => {
                self.classes.check_address_paths(request)
            }
            _ => self.classes.check_address(request),
        }
    }
}

//! The parts of a vote key's registration.

use super::common::count;
use crate::cardano::app7::destination::Destination;
use crate::cardano::app7::fields::{Key, optional};
use crate::cardano::app7::transaction::item::{RegistrationFormat, RegistrationPart};
use crate::cardano::app7::transaction::step::Step;
use crate::cardano::common::wire::read_path;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

pub fn part(step: Step, data: &mut Fields<'_>) -> Result<RegistrationPart, Stop> {
    // The codes are the other way round from those of a pool's keys.
    let vote_key = |data: &mut Fields<'_>| Key::read(data, [2, 1], "the vote key");
    Ok(match step {
        Step::Format => {
            let format = match data.u8("the format")? {
                1 => RegistrationFormat::Cip15,
                2 => RegistrationFormat::Cip36,
                code => return Err(unknown("the format", code)),
            };
            let delegations = count(data, "the number of delegations")?;
            require!(
                format == RegistrationFormat::Cip36 || delegations == 0,
                bad_data,
                "CIP-15 has no delegations"
            );
            RegistrationPart::Format { format, delegations }
        }
        Step::VoteKey => RegistrationPart::VoteKey(vote_key(data)?),
        Step::Delegation => {
            RegistrationPart::Delegation { key: vote_key(data)?, weight: data.u32("the weight")? }
        }
        Step::StakeKey => RegistrationPart::StakeKey(read_path(data, "the stake path")?),
        Step::Destination => RegistrationPart::Destination(Destination::read(data)?),
        Step::Nonce => RegistrationPart::Nonce(data.u64("the nonce")?),
        Step::Purpose => RegistrationPart::Purpose(optional(data, "the purpose's flag", |data| {
            data.u64("the voting purpose")
        })?),
        _ => RegistrationPart::Close,
    })
}

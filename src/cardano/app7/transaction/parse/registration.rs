//! The parts of a vote key's registration.

use super::common::{count, destination};
use crate::cardano::app7::transaction::step::Step;
use crate::cardano::common::fields::{Key, optional};
use crate::cardano::common::transaction::item::RegistrationPart;
use crate::cardano::common::transaction::read;
use crate::cardano::common::wire::read_path;
use crate::ledger::{Fields, Stop};

pub fn part(step: Step, data: &mut Fields<'_>) -> Result<RegistrationPart, Stop> {
    // The codes are the other way round from those of a pool's keys.
    let vote_key = |data: &mut Fields<'_>| Key::read(data, [2, 1], read_path, "the vote key");
    Ok(match step {
        Step::Format => {
            let (format, delegations) = read::registration_format(data, count)?;
            RegistrationPart::Format { format, delegations }
        }
        Step::VoteKey => RegistrationPart::VoteKey(vote_key(data)?),
        Step::Delegation => {
            RegistrationPart::Delegation { key: vote_key(data)?, weight: data.u32("the weight")? }
        }
        Step::StakeKey => RegistrationPart::StakeKey(read_path(data, "the stake path")?),
        Step::Destination => RegistrationPart::Destination(destination(data)?),
        Step::Nonce => RegistrationPart::Nonce(data.u64("the nonce")?),
        Step::Purpose => RegistrationPart::Purpose(optional(data, "the purpose's flag", |data| {
            data.u64("the voting purpose")
        })?),
        _ => RegistrationPart::Close,
    })
}

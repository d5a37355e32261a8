//! A vote key's registration: one command, and one more for each delegation.

use super::judge::{Judge, registering_stake_key};
use super::show;
use crate::cardano::app8::fields::{destination, key};
use crate::cardano::app8::status::{self, OrStatus};
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::item::{RegistrationFormat, RegistrationPart};
use crate::cardano::common::transaction::metadata::Metadata;
use crate::cardano::common::transaction::{read, words};
use crate::cardano::common::wire::parse;
use crate::ledger::{Fields, Stop, Turn};

pub struct Registration {
    format: RegistrationFormat,
    delegations: u16,
    /// The vote key, or the delegations so far.
    vote_keys: Vec<RegistrationPart>,
    /// The stake key and what follows it, in the order in which they are written.
    rest: Vec<RegistrationPart>,
}

impl Registration {
    fn read(data: &[u8]) -> Result<Self, Stop> {
        let (mut registration, stake_key) = parse(data, |data| {
            let (format, delegations) = read::registration_format(data, Fields::u16)?;
            let stake_key = key(data, "the stake key")?;
            let mut rest = vec![
                RegistrationPart::Destination(destination(data)?),
                RegistrationPart::Nonce(data.u64("the nonce")?),
            ];
            if format == RegistrationFormat::Cip36 {
                rest.push(RegistrationPart::Purpose(Some(data.u64("the voting purpose")?)));
            }
            let vote_keys = match delegations {
                0 => vec![RegistrationPart::VoteKey(key(data, "the vote key")?)],
                _ => Vec::new(),
            };
            Ok((Self { format, delegations, vote_keys, rest }, stake_key))
        })
        .or_status(status::REGISTRATION)?;
        registration.rest.insert(0, RegistrationPart::StakeKey(registering_stake_key(stake_key)?));
        Ok(registration)
    }

    fn parts(&self) -> impl Iterator<Item = &RegistrationPart> {
        self.vote_keys.iter().chain(&self.rest)
    }

    fn head(&self) -> RegistrationPart {
        RegistrationPart::Format { format: self.format, delegations: self.delegations }
    }

    pub fn open(data: &[u8], judge: &Judge) -> Result<Self, Stop> {
        let registration = Self::read(data)?;
        registration.parts().try_for_each(|part| judge.registration(part, registration.format))?;
        Ok(registration)
    }

    pub fn delegate(&mut self, data: &[u8], judge: &Judge) -> Result<(), Stop> {
        let check = |key: &Key<32>| judge.registration(&RegistrationPart::VoteKey(key.clone()), self.format);
        let delegation = read_delegation(data, check)
            .map_err(|stop| stop.within(format_args!("delegation {}", self.vote_keys.len() + 1)))?;
        self.vote_keys.push(delegation);
        Ok(())
    }

    pub fn is_complete(&self) -> bool {
        self.vote_keys.len() >= self.delegations.into()
    }

    /// The auxiliary data's hash, and the signature.
    pub fn sign(&self, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<([u8; 32], [u8; 64]), Stop> {
        let mut metadata = Metadata::new();
        [&self.head()]
            .into_iter()
            .chain(self.parts())
            .try_for_each(|part| metadata.add(part, self.format, keys))?;
        show::registration(&self.vote_keys, &self.rest, keys, turn)?;
        Ok(metadata.sign(keys))
    }
}

/// `check` sees the key before the weight is read.
fn read_delegation(
    data: &[u8],
    check: impl FnOnce(&Key<32>) -> Result<(), Stop>,
) -> Result<RegistrationPart, Stop> {
    parse(data, |data| {
        let key = key(data, "the vote key")?;
        check(&key)?;
        Ok(RegistrationPart::Delegation { key, weight: data.u32("the weight")? })
    })
    .or_status(status::REGISTRATION)
}

pub fn describe(data: &[u8]) -> Result<String, Stop> {
    let registration = Registration::read(data)?;
    Ok(in_words([&registration.head()].into_iter().chain(registration.parts())))
}

pub fn describe_delegation(data: &[u8]) -> Result<String, Stop> {
    Ok(in_words([&read_delegation(data, |_| Ok(()))?].into_iter()))
}

fn in_words<'a>(parts: impl Iterator<Item = &'a RegistrationPart>) -> String {
    format!("vote key registration: {}", parts.map(words::registration).collect::<Vec<_>>().join(", "))
}

//! Items that take several messages: which is due next, and what each must have in view of the last.

use super::step::{FULL_CHUNK, Step};
use crate::cardano::app7::defects;
use crate::cardano::common::address::Network;
use crate::cardano::common::fields::Key;
use crate::cardano::common::rules::certificate::check_reward_account;
use crate::cardano::common::transaction::item::{
    Asset, Blob, Output, OutputFormat, OutputPart, PoolPart, RegistrationFormat, RegistrationPart,
};
use crate::cardano::common::transaction::order::AssetOrder;
use crate::ledger::{Stop, require};

/// The groups and tokens of an output or of the mint, which must come in canonical order.
pub struct Assets {
    pub groups: u16,
    pub groups_begun: u16,
    tokens_due: u16,
    /// Of the latest group.
    pub policy: [u8; 28],
    order: AssetOrder,
}

impl Assets {
    pub fn new(groups: u16) -> Self {
        Self { groups, groups_begun: 0, tokens_due: 0, policy: [0; 28], order: AssetOrder::default() }
    }

    pub fn due(&self) -> Option<Step> {
        match self.tokens_due {
            0 => (self.groups_begun < self.groups).then_some(Step::Group),
            _ => Some(Step::Token),
        }
    }

    pub fn take(&mut self, asset: &Asset<'_>) -> Result<(), Stop> {
        match *asset {
            Asset::Group { policy, tokens } => {
                self.order.group(&policy)?;
                (self.groups_begun, self.tokens_due, self.policy) = (self.groups_begun + 1, tokens, policy);
            }
            Asset::Token { name, .. } => {
                self.order.token(name)?;
                self.tokens_due -= 1;
            }
        }
        Ok(())
    }
}

pub struct OutputFlow {
    pub head: Output,
    pub assets: Assets,
    datum: Transfer,
    script: Transfer,
}

/// How much is still to come of a datum or a script.
#[derive(Clone, Copy)]
enum Transfer {
    All,
    Bytes(u32),
}

impl OutputFlow {
    pub fn new(head: &Output) -> Self {
        let transfer = |is_flagged| if is_flagged { Transfer::All } else { Transfer::Bytes(0) };
        let (datum, script) = (transfer(head.has_datum), transfer(head.has_script));
        Self { assets: Assets::new(head.groups), datum, script, head: head.clone() }
    }

    pub fn due(&self) -> Step {
        self.assets.due().unwrap_or(match (self.datum, self.script) {
            (Transfer::All, _) => Step::Datum,
            (Transfer::Bytes(1..), _) => Step::MoreDatum,
            (_, Transfer::All) => Step::Script,
            (_, Transfer::Bytes(1..)) => Step::MoreScript,
            _ => Step::Close,
        })
    }

    pub fn take(&mut self, part: &OutputPart<'_>) -> Result<(), Stop> {
        match (part, self.datum, self.script) {
            (OutputPart::Asset(asset), ..) => self.assets.take(asset)?,
            (OutputPart::DatumHash(_), ..) => self.datum = Transfer::Bytes(0),
            (&OutputPart::Begin { blob: Blob::Datum, total, chunk }, ..) => {
                self.datum = after_full_chunk(total, chunk)?;
                require!(
                    self.head.format == OutputFormat::Babbage,
                    reset,
                    "a legacy output had an inline datum"; "send the output in the Babbage map format");
                defects::inline_datum_must_be_short(total)?;
            }
            (OutputPart::More { blob: Blob::Datum, chunk }, Transfer::Bytes(due), _) => {
                self.datum = after_chunk(due, chunk)?;
            }
            (&OutputPart::Begin { blob: Blob::Script, total, chunk }, ..) => {
                self.script = after_chunk(total, chunk)?
            }
            (OutputPart::More { blob: Blob::Script, chunk }, _, Transfer::Bytes(due)) => {
                self.script = after_full_chunk(due, chunk)?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn after_chunk(due: u32, chunk: &[u8]) -> Result<Transfer, Stop> {
    let size = chunk.len() as u32;
    require!(
        size <= due,
        bad_data,
        "the chunk has {size} bytes, and only {due} are due";
        "announce the size of all the chunks as the total"
    );
    Ok(Transfer::Bytes(due - size))
}

/// The firmware asks this of a datum's first chunk and of a script's later ones, and of no others.
fn after_full_chunk(due: u32, chunk: &[u8]) -> Result<Transfer, Stop> {
    let is_full = due < FULL_CHUNK || chunk.len() as u32 == FULL_CHUNK;
    require!(
        is_full,
        bad_data,
        "the chunk has {} bytes, and must have {FULL_CHUNK} while {due} are due",
        chunk.len(); "send {FULL_CHUNK} bytes in this chunk");
    after_chunk(due, chunk)
}

/// How many of a list were announced, and how many have come.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub total: u16,
    pub seen: u16,
}

impl Tally {
    fn of(total: u16) -> Self {
        Self { total, seen: 0 }
    }

    pub fn is_complete(self) -> bool {
        self.seen == self.total
    }
}

pub struct PoolFlow {
    pub due: Step,
    pub owners: Tally,
    pub relays: Tally,
    has_own_owner: bool,
}

impl PoolFlow {
    pub fn new() -> Self {
        Self {
            due: Step::PoolCounts,
            owners: Tally::default(),
            relays: Tally::default(),
            has_own_owner: false,
        }
    }

    pub fn take(&mut self, part: &PoolPart<'_>, network: Network) -> Result<(), Stop> {
        match *part {
            PoolPart::Counts { owners, relays } => {
                (self.owners, self.relays) = (Tally::of(owners), Tally::of(relays))
            }
            PoolPart::RewardAccount(Key::Foreign(ref address)) => check_reward_account(address, network)?,
            PoolPart::Owner(ref key) => {
                if let Key::Own(path) = key {
                    require!(
                        !self.has_own_owner,
                        bad_data,
                        "{path} is a second owner given by path"; "give this owner by hash");
                    self.has_own_owner = true;
                }
                self.owners.seen += 1;
            }
            PoolPart::Relay(_) => self.relays.seen += 1,
            _ => {}
        }
        self.due = match self.due {
            Step::PoolCounts => Step::PoolKey,
            Step::PoolKey => Step::Vrf,
            Step::Vrf => Step::Financials,
            Step::Financials => Step::RewardAccount,
            Step::Metadata | Step::Close => Step::Close,
            _ if !self.owners.is_complete() => Step::Owner,
            _ if !self.relays.is_complete() => Step::Relay,
            _ => Step::Metadata,
        };
        Ok(())
    }
}

pub struct RegistrationFlow {
    pub due: Step,
    pub format: RegistrationFormat,
    delegations: Tally,
}

impl RegistrationFlow {
    pub fn new() -> Self {
        Self { due: Step::Format, format: RegistrationFormat::Cip36, delegations: Tally::default() }
    }

    pub fn take(&mut self, part: &RegistrationPart) -> Result<(), Stop> {
        match *part {
            RegistrationPart::Format { format, delegations } => {
                (self.format, self.delegations) = (format, Tally::of(delegations));
            }
            RegistrationPart::Delegation { .. } => self.delegations.seen += 1,
            RegistrationPart::Purpose(Some(_)) => {
                require!(
                    self.format == RegistrationFormat::Cip36,
                    bad_data,
                    "CIP-15 has no voting purpose";
                    "leave out the purpose, or use the CIP-36 format"
                );
            }
            _ => {}
        }
        self.due = match self.due {
            _ if !self.delegations.is_complete() => Step::Delegation,
            Step::Format => Step::VoteKey,
            Step::VoteKey | Step::Delegation => Step::StakeKey,
            Step::StakeKey => Step::Destination,
            Step::Destination => Step::Nonce,
            Step::Nonce => Step::Purpose,
            _ => Step::Close,
        };
        Ok(())
    }
}

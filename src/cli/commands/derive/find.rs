//! `--find`, and why it found nothing.

use std::num::NonZeroUsize;
use std::ops::ControlFlow::{Break, Continue};

use super::paths::{self, STAKE_KEY};
use super::plan::Plan;
use super::rows::Layout;
use super::work::drive;
use crate::cli::failure::{Failure, Result};
use crate::keys::{DerivationPath, HARDENED, PathPattern};
use crate::watch::found::Found;
use crate::watch::purpose::{Level, Purpose, Usage};
use crate::watch::{Batch, Kind, Scan, Target};

pub struct Search<'a> {
    pub found: &'a Found,
    pub plan: &'a Plan,
    pub scan_of: &'a dyn Fn(&PathPattern, Kind) -> Result<Scan>,
    pub threads: NonZeroUsize,
    pub layout: Layout,
}

struct Match {
    path: DerivationPath,
    text: String,
}

impl Search<'_> {
    /// The text to print for `target`.
    pub fn run(&self, target: &Target) -> Result<String> {
        if target.is_of_script() {
            return Err(Failure::other(
                "this is a valid script address, and those are not searched; no key gives one, so ask the wallet that has the script",
            ));
        }
        // A base address is sought by its payment key, which also finds one that stakes elsewhere.
        let payment = target.payment_part();
        let Some(first) = self.look(&self.plan.pattern, payment.as_ref().unwrap_or(target))? else {
            let place = match self.plan.pattern.count() {
                1 => format!("at {}", self.plan.pattern.spelled()),
                count => format!("among these {count} keys"),
            };
            return Err(Failure::other(format!(
                "the address was not found {place}; {}",
                self.reason(target)?
            )));
        };
        if payment.is_none() {
            return Ok(first.text);
        }
        let whole = self.look(&PathPattern::below(&first.path, &[]), target)?;
        whole.map(|whole| whole.text).ok_or_else(|| {
            Failure::other(format!(
                "the address pays to this account's key {}, but its stake part is not the account's stake key 2/0; that key can spend from it, though a wallet may not show it",
                first.path.spelled('\'')
            ))
        })
    }

    fn look(&self, pattern: &PathPattern, target: &Target) -> Result<Option<Match>> {
        let layout = self.layout;
        let find = |batch: &Batch<'_>| {
            batch
                .position_of(target)
                .map(|item| Match { path: batch.path(item), text: layout.found(batch, item) })
        };
        let scan = (self.scan_of)(pattern, target.kind())?;
        drive(&scan, self.threads, true, find, |found| found.map_or(Continue(()), Break))
    }

    fn is_the_accounts_stake(&self, reward: &Target) -> Result<bool> {
        Ok(self.look(&PathPattern::below(&STAKE_KEY, &[]), reward)?.is_some())
    }

    fn reason(&self, target: &Target) -> Result<String> {
        let (Purpose { level, usage, network, .. }, branches) =
            (Purpose::of(self.found), &self.found.facts.branches);
        if target.is_of_daedalus() {
            return Ok("it has an encrypted path inside, as old Daedalus addresses do, and no account key gives those".into());
        }
        if let Usage::Addresses(own) = usage
            && !self.found.is_cardano()
            && target.kind() != Kind::Key
            && !target.could_be(own, network)
        {
            return Ok(format!(
                "this key's wallet has {network} {own} addresses, so try the key of another account"
            ));
        }
        if target.kind() == Kind::Reward && level == Level::Account {
            return Ok(match self.is_the_accounts_stake(target)? {
                true => "it is this account's reward address, which is at 2/0; give that as PATH",
                false => "a wallet's reward address is at 2/0, and this account's is another one",
            }
            .into());
        }
        if let Some(stake) = target.stake_part()
            && !self.is_the_accounts_stake(&stake)?
        {
            return Ok("its stake part is not this account's stake key 2/0 either, so it is not one of this account's addresses".into());
        }

        let usual = paths::usual(branches, level, target.kind());
        let steps = self.plan.pattern.steps();
        let mut reason: String = match steps {
            _ if steps.len() != usual.steps().len() => {
                format!("this key's addresses are at paths such as {}, so search there", usual.spelled())
            }
            [] => "this is the key of one address, so give the account's key to search the rest".into(),
            [.., index] => {
                let has_every_index = index.count == u64::from(HARDENED);
                let lacks =
                    |chain| matches!(steps, [.., step, _] if !(step.first..=step.last()).contains(&chain));
                match (has_every_index, lacks(0), lacks(1)) {
                    (true, false, false) => "every index was tried, so it is of another account or wallet",
                    (true, ..) => "try both the receiving chain 0 and the change chain 1",
                    (false, false, false) => "widen the range",
                    (false, false, true) => "widen the range, and try the change chain 1 too",
                    (false, true, _) => "widen the range, and try the receiving chain 0 too",
                }
                .into()
            }
        };
        // Only a base address tells whose it is.
        if !steps.is_empty() && !reason.contains("another account") && target.kind() != Kind::Base {
            let other = match (level, target.kind()) {
                (Level::AboveAccount(_), _) if branches.is_empty() => {
                    "few wallets but Electrum have addresses below a key at this depth, so give the account's key"
                }
                (_, Kind::Eth) => {
                    "it may be of another account, as Ledger Live has one for each address (44'/60'/1'/0/0 is its second), or one step below this key, as on Ledger's older path"
                }
                _ => "it may be of another account or wallet",
            };
            reason = format!("{other}; otherwise {reason}");
        }
        if target.kind() == Kind::P2shP2wpkh {
            reason +=
                " (an address of this form may also be a multisig's or another script's, which no key gives)";
        }
        Ok(reason)
    }
}

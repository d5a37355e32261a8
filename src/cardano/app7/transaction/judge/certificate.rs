//! Certificates, and the parts of a pool's registration.

use super::context::{Judge, Verdict};
use crate::cardano::app7::defects;
use crate::cardano::app7::fields::Key;
use crate::cardano::app7::transaction::flow::PoolFlow;
use crate::cardano::app7::transaction::item::{Certificate, DRep, PoolPart};
use crate::cardano::app7::transaction::plan::Mode;
use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::{expect_class, require_class};
use crate::ledger::{Stop, require};

impl Judge<'_> {
    pub(super) fn certificate(&mut self, certificate: &Certificate<'_>) -> Result<Verdict, Stop> {
        use Certificate::*;
        let mode = self.plan.mode;
        require!(!mode.registers_pool(), denied, "{mode} mode takes only a pool registration");
        match certificate {
            RetirePool { path, .. } => match mode {
                Mode::Ordinary => require_class(path, KeyClass::PoolCold)?,
                Mode::Plutus => return Err(defects::retirement_in_plutus_mode()),
                _ => return Err(Stop::denied("a pool can be retired only in ordinary mode")),
            },
            RegisterStake(stake, _)
            | DeregisterStake(stake, _)
            | DelegateStake(stake, _)
            | DelegateVote(stake, _) => {
                self.check_authority(stake, KeyClass::Stake)?;
            }
            AuthorizeHotKey { cold, .. } | Resign(cold, _) => {
                self.check_authority(cold, KeyClass::CommitteeCold)?
            }
            RegisterDRep(drep, ..) | DeregisterDRep(drep, _) | UpdateDRep(drep, _) => {
                self.check_authority(drep, KeyClass::DRep)?;
            }
        }
        // A second credential authorises nothing, so it may take any form and be in any account.
        match certificate {
            DelegateVote(_, DRep::Credential(Credential::Path(path))) => require_class(path, KeyClass::DRep)?,
            AuthorizeHotKey { hot: Credential::Path(path), .. } => {
                require_class(path, KeyClass::CommitteeHot)?
            }
            _ => {}
        }
        Ok(Verdict::Shown)
    }

    pub(super) fn pool(&mut self, part: &PoolPart<'_>, pool: &PoolFlow) -> Result<Verdict, Stop> {
        let mode = self.plan.mode;
        let is_operator = mode == Mode::PoolOperator;
        match part {
            PoolPart::Open => {
                require!(
                    mode.registers_pool(),
                    denied,
                    "a pool registration needs pool owner or pool operator mode, not {mode}"
                );
                return Ok(Verdict::Silent);
            }
            &PoolPart::Counts { owners, .. } => {
                require!(is_operator || owners > 0, denied, "{mode} mode needs a pool with an owner");
            }
            // A path of any class will do: a defect, kept on purpose.
            PoolPart::Key(Key::Own(_)) => {
                require!(is_operator, denied, "{mode} mode takes the pool key as a hash, not as a path");
            }
            PoolPart::Key(Key::Foreign(_)) => {
                require!(!is_operator, denied, "{mode} mode takes the pool key as a path, not as a hash");
            }
            PoolPart::RewardAccount(Key::Own(path)) => {
                expect_class(path, KeyClass::Stake).map_err(Stop::reset)?
            }
            PoolPart::Owner(key) => {
                if let Key::Own(path) = key {
                    require_class(path, KeyClass::Stake)?;
                    self.memory.check_account(path)?;
                    require!(
                        !is_operator,
                        reset,
                        "{mode} mode takes owners only by hash, and {path} is a path"
                    );
                    self.memory.pool_owner = Some(path.clone());
                }
                defects::number_must_fit((pool.owners.seen - 1).into(), 1000, "an owner's index")?;
            }
            PoolPart::Vrf(_) | PoolPart::Relay(_) => return Ok(Verdict::shown_if(is_operator)),
            PoolPart::Close => {
                return Ok(Verdict::shown_if(pool.owners.total == 0 || pool.relays.total == 0));
            }
            PoolPart::Financials { .. } | PoolPart::RewardAccount(_) | PoolPart::Metadata(_) => {}
        }
        Ok(Verdict::Shown)
    }
}

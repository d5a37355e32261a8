//! Certificates, and the parts of a pool's registration.

use super::context::{Judge, Verdict};
use crate::cardano::app7::defects::{self, CLASSES};
use crate::cardano::app7::transaction::flow::PoolFlow;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::fields::Key;
use crate::cardano::common::rules::paths::as_reset;
use crate::cardano::common::transaction::item::{Certificate, PoolPart};
use crate::cardano::common::transaction::plan::Mode;
use crate::ledger::{Stop, require};

impl Judge {
    pub(super) fn certificate(&mut self, certificate: &Certificate<'_>) -> Result<Verdict, Stop> {
        self.rules.check_certificate_mode()?;
        if let Some((credential, class)) = certificate.authority() {
            self.rules.check_authority(credential, class)?;
        }
        if let Certificate::RetirePool { path, .. } = certificate {
            match self.rules.plan.mode {
                Mode::Ordinary => CLASSES.require(path, KeyClass::PoolCold)?,
                Mode::Plutus => return Err(defects::retirement_in_plutus_mode()),
                _ => return Err(Stop::denied("a pool can be retired only in ordinary mode")),
            }
        }
        self.rules.check_second_credential(certificate)?;
        Ok(Verdict::Shown)
    }

    pub(super) fn pool(&mut self, part: &PoolPart<'_>, pool: &PoolFlow) -> Result<Verdict, Stop> {
        let mode = self.rules.plan.mode;
        let is_operator = mode == Mode::PoolOperator;
        match part {
            PoolPart::Open => {
                self.rules.check_pool_mode()?;
                return Ok(Verdict::Silent);
            }
            &PoolPart::Counts { owners, .. } => {
                require!(
                    is_operator || owners > 0,
                    denied,
                    "{mode} mode needs a pool with an owner";
                    "list the owner who signs, by path"
                );
            }
            PoolPart::Key(key) => self.rules.check_pool_key(key)?,
            PoolPart::RewardAccount(Key::Own(path)) => {
                CLASSES.require(path, KeyClass::Stake).map_err(as_reset)?
            }
            PoolPart::Owner(key) => {
                if let Key::Own(path) = key {
                    self.rules.check_pool_owner(path)?;
                    require!(
                        !is_operator,
                        reset,
                        "{mode} mode takes owners only by hash, and {path} is a path"; "give this owner by hash");
                }
                defects::index_must_fit((pool.owners.seen - 1).into(), 1000)?;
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

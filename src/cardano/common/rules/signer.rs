//! Which keys may witness a transaction, or be named as its required signers.

use super::context::Rules;
use super::paths::describe;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::plan::{Mode, Section};
use crate::keys::DerivationPath;
use crate::ledger::{Stop, require};

impl Rules {
    pub fn check_witness(&mut self, path: &DerivationPath) -> Result<(), Stop> {
        use KeyClass::*;
        use Mode::*;
        let (class, mode) = (self.classes.of(path)?, self.plan.mode);
        match (class, mode) {
            (Payment | ByronPayment | Stake | DRep | CommitteeCold | CommitteeHot, Ordinary) => {
                self.check_account(path)?
            }
            (Payment | ByronPayment | Stake | DRep | CommitteeCold | CommitteeHot, _)
                if mode.runs_scripts() => {}
            (MultisigPayment | MultisigStake | Mint, _) if mode.runs_scripts() => {}
            (Payment | ByronPayment, PoolOperator)
            | (MultisigPayment | MultisigStake, Multisig)
            | (PoolCold, Ordinary | PoolOperator) => {}
            (Stake, PoolOwner) => {
                let is_owner = self.pool_owner.as_ref() == Some(path);
                require!(is_owner, denied, "{path} is not the owner that the registration gave by path");
            }
            (Mint, Ordinary | Multisig) => {
                require!(
                    self.plan.has(Section::Mint),
                    denied,
                    "{path} is a minting key, and nothing is minted"
                );
            }
            _ => {
                let class = describe(class);
                return Err(Stop::denied(format_args!(
                    "{path} is {class}, which cannot sign in {mode} mode"
                )));
            }
        }
        Ok(())
    }

    /// Whether the witness is shown only in expert mode.
    pub fn is_routine_witness(&self, path: &[u32]) -> bool {
        use KeyClass::{ByronPayment, Payment, Stake};
        self.plan.mode == Mode::Ordinary
            && matches!(self.classes.0(path), Some(class @ (Payment | ByronPayment | Stake)) if class.is_usual(path))
    }

    pub fn check_required_signer(&self, key: &Key<28>) -> Result<(), Stop> {
        use KeyClass::{ByronAccount, ByronPayment, PoolCold, Vote, VoteAccount};
        let Key::Own(path) = key else { return Ok(()) };
        let class = self.classes.of(path)?;
        let is_allowed = !matches!(class, ByronAccount | ByronPayment | PoolCold | VoteAccount | Vote);
        require!(is_allowed, denied, "{path} is {}, which cannot be a required signer", describe(class));
        Ok(())
    }
}

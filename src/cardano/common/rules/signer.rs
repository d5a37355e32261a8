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
        let mode = self.plan.mode;
        let class = self.classes.of(path).map_err(|stop| self.with_a_witness(stop, path))?;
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
                if self.pool_owner.as_ref() != Some(path) {
                    let stop = Stop::denied(format_args!(
                        "{path} is not the owner that the registration gave by path"
                    ));
                    return Err(self.with_a_witness(stop, path));
                }
            }
            (Mint, Ordinary | Multisig) => {
                require!(
                    self.plan.has(Section::Mint),
                    denied,
                    "{path} is a minting key, and nothing is minted";
                    "leave this witness out"
                );
            }
            _ => {
                let class = describe(class);
                let stop = Stop::denied(format_args!("{path} is {class}, which cannot sign in {mode} mode"));
                return Err(self.with_a_witness(stop, path));
            }
        }
        Ok(())
    }

    /// With the remedy of a witness that the mode takes.
    fn with_a_witness(&self, stop: Stop, path: &DerivationPath) -> Stop {
        stop.remedy(match (self.plan.mode, &self.pool_owner) {
            (Mode::PoolOwner, Some(owner)) => format!("sign with the owner's key, {owner}"),
            (Mode::PoolOwner, None) => {
                "give the owner who signs by path, not by hash, and sign with that path".into()
            }
            (Mode::Multisig, _) => self.use_a(KeyClass::MultisigPayment, path),
            _ => self.use_a(KeyClass::Payment, path),
        })
    }

    /// Whether the witness is shown only in expert mode.
    pub fn is_routine_witness(&self, path: &[u32]) -> bool {
        use KeyClass::{ByronPayment, Payment, Stake};
        let is_routine =
            |class: KeyClass| matches!(class, Payment | ByronPayment | Stake) && class.is_usual(path);
        self.plan.mode == Mode::Ordinary && self.classes.0(path).is_some_and(is_routine)
    }

    pub fn check_required_signer(&self, key: &Key<28>) -> Result<(), Stop> {
        use KeyClass::{ByronAccount, ByronPayment, PoolCold, Vote, VoteAccount};
        let Key::Own(path) = key else { return Ok(()) };
        let remedy = "give the key's hash in place of its path";
        let class = self.classes.of(path).map_err(|stop| stop.remedy(remedy))?;
        let is_allowed = !matches!(class, ByronAccount | ByronPayment | PoolCold | VoteAccount | Vote);
        require!(
            is_allowed,
            denied,
            "{path} is {}, which cannot be a required signer", describe(class);
            "{remedy}"
        );
        Ok(())
    }
}

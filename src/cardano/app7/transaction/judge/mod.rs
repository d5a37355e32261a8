//! The policy: whether an item is silent, shown, or denied, and why.

mod byron;
mod certificate;
mod context;
mod output;
mod registration;

pub use self::context::{Judge, Memory, Verdict};
use super::item::{Item, Vote, VoterRole};
use super::plan::{Mode, Plan, Section};
use super::stage::{Flow, Stage};
use crate::cardano::app7::fields::Key;
use crate::cardano::app7::{defects, witness};
use crate::cardano::common::address::{Credential, Network};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::{class_of, describe, require_class};
use crate::keys::DerivationPath;
use crate::ledger::{Stop, require};

/// The start is always shown, unless it is denied.
pub fn start(plan: &Plan) -> Result<(), Stop> {
    use Section::*;
    let (Network { id, magic }, mode, mainnet) = (plan.network, plan.mode, Network::MAINNET);
    require!(
        id != mainnet.id || magic == mainnet.magic,
        denied,
        "network 1 has the magic {}, not {magic}",
        mainnet.magic
    );

    let only_for_plutus = [CollateralInputs, CollateralReturn, TotalCollateral, ReferenceInputs];
    let not_with_a_pool = [Withdrawals, Mint, ScriptDataHash, RequiredSigners, Vote, Treasury, Donation];
    if mode != Mode::Plutus
        && let Some(section) = only_for_plutus.into_iter().find(|&section| plan.has(section))
    {
        return Err(Stop::denied(format_args!(
            "it has {}, which needs Plutus mode, in {mode} mode",
            section.name()
        )));
    }
    if mode.registers_pool() {
        let certificates = plan.count(Certificates);
        require!(
            certificates == 1,
            denied,
            "{mode} mode needs exactly one certificate, and there are {certificates}"
        );
        if let Some(section) = not_with_a_pool.into_iter().find(|&section| plan.has(section)) {
            return Err(Stop::denied(format_args!("{mode} mode does not allow {}", section.name())));
        }
    }
    Ok(())
}

impl Judge<'_> {
    pub fn item(&mut self, stage: &Stage, item: &Item<'_>) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        let (plan, index) = (self.plan, stage.index.into());
        Ok(match (item, &stage.flow) {
            (Item::Input(_), _) if plan.mode == Mode::Plutus => Expert,
            (Item::Input(_), _) => Silent,
            (Item::CollateralInput(_), _) => {
                defects::number_must_fit(index, 1000, "an index")?;
                if plan.has(Section::TotalCollateral) { Silent } else { Expert }
            }
            (Item::ReferenceInput(_), _) => {
                defects::number_must_fit(index, 10_000, "an index")?;
                Expert
            }
            (Item::Fee(_), _) if plan.mode == Mode::PoolOwner => Silent,
            (Item::AuxiliaryHash(_) | Item::Ttl(_) | Item::ValidityStart(_) | Item::ScriptDataHash(_), _) => {
                Expert
            }
            (Item::Withdrawal { credential, .. }, _) => {
                self.check_authority(credential, KeyClass::Stake)?;
                Expert
            }
            (Item::RequiredSigner(key), _) => required_signer(key)?,
            (Item::Vote(vote), _) => self.vote(vote)?,
            (Item::Witness(path), _) => self.witness(path)?,
            (Item::Certificate(certificate), _) => self.certificate(certificate)?,
            (Item::Pool(part), Flow::Pool(pool)) => self.pool(part, pool)?,
            (Item::Registration(part), Flow::Registration(flow)) => self.registration(part, flow.format)?,
            (Item::Output(part), Flow::Output(output)) if stage.section == Section::Outputs => {
                self.output(part, &output.head)?
            }
            (Item::Output(part), Flow::Output(output)) => self.collateral_return(part, &output.head)?,
            _ => Shown,
        })
    }

    fn vote(&self, Vote { role, voter, .. }: &Vote<'_>) -> Result<Verdict, Stop> {
        self.check_form(voter)?;
        // In Plutus mode any key may vote in any role: a defect, kept on purpose.
        if let (Mode::Ordinary, Credential::Path(path)) = (self.plan.mode, voter) {
            let class = match role {
                VoterRole::Committee => KeyClass::CommitteeHot,
                VoterRole::DRep => KeyClass::DRep,
                VoterRole::Pool => KeyClass::PoolCold,
            };
            require_class(path, class)?;
        }
        Ok(Verdict::Shown)
    }

    fn witness(&mut self, path: &DerivationPath) -> Result<Verdict, Stop> {
        use KeyClass::*;
        use Mode::*;
        let (class, mode) = (class_of(path).map_err(Stop::denied)?, self.plan.mode);
        match (class, mode) {
            (Payment | ByronPayment | Stake, Ordinary) => {
                self.memory.check_account(path)?;
                return Ok(if witness::is_unusual(path) { Verdict::Shown } else { Verdict::Expert });
            }
            (DRep | CommitteeCold | CommitteeHot, Ordinary) => self.memory.check_account(path)?,
            (Payment | ByronPayment, Plutus | PoolOperator)
            | (Stake | DRep | CommitteeCold | CommitteeHot | Mint, Plutus)
            | (MultisigPayment | MultisigStake, Multisig | Plutus)
            | (PoolCold, Ordinary | PoolOperator) => {}
            (Stake, PoolOwner) => {
                let is_owner = self.memory.pool_owner.as_ref() == Some(path);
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
                return Err(Stop::denied(format_args!(
                    "{path} is {}, which cannot sign in {mode} mode",
                    describe(class)
                )));
            }
        }
        Ok(Verdict::Shown)
    }
}

fn required_signer(key: &Key<28>) -> Result<Verdict, Stop> {
    use KeyClass::{ByronAccount, ByronPayment, PoolCold, Vote, VoteAccount};
    if let Key::Own(path) = key {
        let class = class_of(path).map_err(Stop::denied)?;
        let is_allowed = !matches!(class, ByronAccount | ByronPayment | PoolCold | VoteAccount | Vote);
        require!(is_allowed, denied, "{path} is {}, which cannot be a required signer", describe(class));
    }
    Ok(Verdict::Expert)
}

//! The policy: whether an item is silent, shown, or denied, and why.

mod certificate;
mod context;
mod output;
mod registration;

pub use self::context::{Judge, Verdict};
use super::stage::{Flow, Stage};
use crate::cardano::app7::defects::{self, CLASSES};
use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::start;
use crate::cardano::common::transaction::item::{Item, Voter};
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::keys::DerivationPath;
use crate::ledger::Stop;

/// The start is always shown, unless it is denied.
pub fn start(plan: &Plan) -> Result<(), Stop> {
    start::check_magic(plan.network)?;
    start::check_mode(plan)
}

impl Judge {
    pub fn item(&mut self, stage: &Stage, item: &Item<'_>) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        let (plan, index) = (self.rules.plan, stage.index.into());
        Ok(match (item, &stage.flow) {
            (Item::Input(_), _) if plan.mode == Mode::Plutus => Expert,
            (Item::Input(_), _) => Silent,
            (Item::CollateralInput(_), _) => {
                defects::index_must_fit(index, 1000)?;
                if plan.has(Section::TotalCollateral) { Silent } else { Expert }
            }
            (Item::ReferenceInput(_), _) => {
                defects::index_must_fit(index, 10_000)?;
                Expert
            }
            (Item::Fee(_), _) if plan.mode == Mode::PoolOwner => Silent,
            (Item::AuxiliaryHash(_) | Item::Ttl(_) | Item::ValidityStart(_) | Item::ScriptDataHash(_), _) => {
                Expert
            }
            (Item::Withdrawal { credential, .. }, _) => {
                self.rules.check_authority(credential, KeyClass::Stake)?;
                Expert
            }
            (Item::RequiredSigner(key), _) => {
                self.rules.check_required_signer(key)?;
                Expert
            }
            (Item::Voter(voter), _) => self.voter(voter)?,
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

    fn voter(&self, voter: &Voter) -> Result<Verdict, Stop> {
        self.rules.check_form(&voter.credential)?;
        // In Plutus mode any key may vote in any role: a defect, kept on purpose.
        if let (Mode::Ordinary, Credential::Path(path)) = (self.rules.plan.mode, &voter.credential) {
            CLASSES.require(path, voter.role.class())?;
        }
        Ok(Verdict::Shown)
    }

    fn witness(&mut self, path: &DerivationPath) -> Result<Verdict, Stop> {
        self.rules.check_witness(path)?;
        Ok(if self.rules.is_routine_witness(path) { Verdict::Expert } else { Verdict::Shown })
    }
}

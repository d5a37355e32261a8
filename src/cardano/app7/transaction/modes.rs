//! The signing modes in which a transaction would have got further, found by asking the policy.

use super::judge::{self, Judge};
use super::stage::Stage;
use crate::cardano::app7::defects::CLASSES;
use crate::cardano::common::address::Credential;
use crate::cardano::common::fields::Key;
use crate::cardano::common::rules::modes::{Asked, offer};
use crate::cardano::common::transaction::item::{Certificate, Item, PoolPart, Voter};
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::ledger::Stop;

const MODES: [Mode; 5] = [Mode::Ordinary, Mode::Multisig, Mode::Plutus, Mode::PoolOwner, Mode::PoolOperator];

/// The other modes that take everything sent so far. The transaction is not kept, so each has a judge that
/// follows it as it comes.
pub struct OtherModes(Vec<(Mode, Judge)>);

impl OtherModes {
    pub fn new(plan: &Plan) -> Self {
        let plans = MODES.into_iter().filter(|&mode| mode != plan.mode).map(|mode| Plan { mode, ..*plan });
        Self(
            plans
                .filter(|plan| judge::start(plan).is_ok())
                .map(|plan| (plan.mode, Judge::new(&plan)))
                .collect(),
        )
    }

    pub fn follow(&mut self, stage: &Stage, item: &Item<'_>) {
        self.0.retain_mut(|(_, judge)| judge.item(stage, item).is_ok());
    }

    pub fn offer_at_start(&self, stop: Stop, plan: &Plan) -> Stop {
        offer(stop, &self.before_certificates(plan), Asked::SoFar)
    }

    /// For an item that has been followed, and that the transaction's own mode does not take.
    pub fn offer(&self, stop: Stop, plan: &Plan, stage: &Stage, item: &Item<'_>) -> Stop {
        let modes = match stage.section < Section::Certificates {
            true => self.before_certificates(plan),
            false => self.0.iter().map(|&(mode, _)| mode).collect(),
        };
        let is_last =
            stage.section == Section::Witnesses && stage.index + 1 == plan.count(Section::Witnesses);
        match item {
            // Where the policy lets such a path through, deriving its key resets the device.
            Item::Voter(Voter { credential: Credential::Path(path), .. })
            | Item::Pool(PoolPart::Key(Key::Own(path)))
                if CLASSES.of(path).is_err() =>
            {
                stop
            }
            Item::Pool(PoolPart::Open) if modes.is_empty() => stop
                .remedy("register the pool in a transaction of its own, in pool owner or pool operator mode"),
            Item::Certificate(Certificate::RetirePool { .. })
                if modes.is_empty() && plan.mode != Mode::Ordinary =>
            {
                stop.remedy("retire the pool in a transaction of its own, in ordinary mode")
            }
            _ => offer(stop, &modes, if is_last { Asked::Whole } else { Asked::SoFar }),
        }
    }

    /// Until its certificate comes, the host is believed on whether the transaction registers a pool.
    fn before_certificates(&self, plan: &Plan) -> Vec<Mode> {
        let registers_pool = plan.mode.registers_pool() && plan.has(Section::Certificates);
        self.0.iter().map(|&(mode, _)| mode).filter(|mode| mode.registers_pool() == registers_pool).collect()
    }
}

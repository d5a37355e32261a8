//! A transaction's judge, beside those of the other modes, so that a denial can say which would sign.

use super::judge::Judge;
use crate::cardano::common::rules::modes::{Asked, offer};
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::ledger::{Settings, Stop};

const MODES: [Mode; 6] =
    [Mode::Ordinary, Mode::Multisig, Mode::Plutus, Mode::Unrestricted, Mode::PoolOwner, Mode::PoolOperator];

pub struct Panel {
    own: Judge,
    /// Those that have taken everything so far.
    others: Vec<Judge>,
}

impl Panel {
    pub fn start(plan: &Plan, settings: Settings) -> Result<Self, Stop> {
        let in_mode = |mode| Judge::start(&Plan { mode, ..*plan }, settings).ok();
        let others: Vec<_> =
            MODES.into_iter().filter(|&mode| mode != plan.mode).filter_map(in_mode).collect();
        match Judge::start(plan, settings) {
            Ok(own) => Ok(Self { own, others }),
            // Only a pool mode takes a pool's registration, and no other transaction has a use for one.
            Err(stop) if plan.mode.registers_pool() && plan.has(Section::Certificates) => Err(stop),
            Err(stop) => {
                let modes: Vec<_> =
                    others.iter().map(Judge::mode).filter(|mode| !mode.registers_pool()).collect();
                Err(offer(stop, &modes, Asked::SoFar))
            }
        }
    }

    pub fn judge(&self) -> &Judge {
        &self.own
    }

    pub fn keep_others(&mut self, takes: impl FnMut(&mut Judge) -> bool) {
        self.others.retain_mut(takes);
    }

    /// Puts a question to every judge.
    pub fn ask(
        &mut self,
        asked: Asked,
        question: impl Fn(&mut Judge) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.keep_others(|judge| question(judge).is_ok());
        self.ask_own(asked, question)
    }

    /// For a question that the others have had.
    pub fn ask_own(
        &mut self,
        asked: Asked,
        question: impl Fn(&mut Judge) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        question(&mut self.own)
            .map_err(|stop| offer(stop, &self.others.iter().map(Judge::mode).collect::<Vec<_>>(), asked))
    }
}

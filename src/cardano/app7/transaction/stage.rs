//! Where a transaction has got to, and so which message may come.

use std::fmt;

use super::flow::{Assets, OutputFlow, PoolFlow, RegistrationFlow};
use super::step::Step;
use crate::apdu::Command;
use crate::cardano::app7::fields::{assert_data, no_such_message};
use crate::cardano::common::transaction::item::{Item, MintPart, OutputPart, PoolPart, RegistrationPart};
use crate::cardano::common::transaction::plan::{Plan, Section};
use crate::ledger::{Stop, require};

pub struct Stage {
    pub section: Section,
    /// Of the item within its section, from 0.
    pub index: u16,
    pub flow: Flow,
}

/// The item that has begun and is not finished.
pub enum Flow {
    None,
    Output(OutputFlow),
    Mint(Assets),
    Pool(PoolFlow),
    Registration(RegistrationFlow),
}

/// For a message other than the start that reaches an idle app.
pub fn before_start(section: Section) -> Stop {
    let cause = format!("the {} came with no transaction open", section.item_name());
    let stop = match section {
        Section::AuxiliaryData | Section::Certificates => Stop::reset(cause),
        _ => Stop::wrong_state(cause),
    };
    stop.remedy("send the start first")
}

impl Stage {
    pub fn new(section: Section) -> Self {
        Self { section, index: 0, flow: Flow::None }
    }

    fn due(&self) -> Step {
        match &self.flow {
            Flow::None
                if matches!(self.section, Section::Outputs | Section::CollateralReturn | Section::Mint) =>
            {
                Step::Head
            }
            Flow::None => Step::Whole,
            Flow::Output(output) => output.due(),
            Flow::Mint(assets) => assets.due().unwrap_or(Step::Close),
            Flow::Pool(pool) => pool.due,
            Flow::Registration(registration) => registration.due,
        }
    }

    /// The step that `command` is, if it is the one that is due. The order of the checks decides between
    /// an error and a reset, and is the firmware's, defects included.
    pub fn route(&self, plan: &Plan, section: Section, command: Command<'_>) -> Result<Step, Stop> {
        let out_of_turn = || format!("it was due, and the {} came instead", section.item_name());
        let way_back = || self.way_back(plan, section);
        let (step, is_here) = (Step::of(section, command.p2), section == self.section);
        match section {
            Section::AuxiliaryData => {
                require!(
                    plan.has(section),
                    reset,
                    "auxiliary data came, and the start had announced none";
                    "{}", way_back()
                );
            }
            Section::Certificates => {
                let is_in_reach = plan.has(section) && (Section::Inputs..=section).contains(&self.section);
                require!(is_in_reach, reset, "a certificate came when none was due"; "{}", way_back());
            }
            _ => {
                require!(is_here, wrong_state, "{}", out_of_turn(); "{}", way_back());
            }
        }
        let step = step.ok_or_else(|| {
            let p2 = (0..=u8::MAX).find(|&p2| is_here && Step::of(section, p2) == Some(self.due()));
            no_such_message(command)
                .map_remedy(|_| p2.map(|p2| format!("send {}, with P2 {p2:02X}", self.due())))
        })?;
        match (section, &self.flow) {
            _ if step == Step::Whole => {
                require!(is_here, wrong_state, "{}", out_of_turn(); "{}", way_back());
            }
            (Section::AuxiliaryData, flow) if !matches!(flow, Flow::Registration(_)) => {
                return Err(Stop::wrong_state(format_args!("{step} came with no vote registration open"))
                    .remedy("open one first, with P2 00 and the type 01"));
            }
            (Section::Certificates, flow) if !matches!(flow, Flow::Pool(_)) => {
                return Err(Stop::bad_data(format_args!("{step} came with no pool registration open"))
                    .remedy("open one first, with P2 00 and the type 03"));
            }
            _ => assert_data(command, step == Step::Close)?,
        }
        let is_datum_or_script =
            matches!(step, Step::Datum | Step::MoreDatum | Step::Script | Step::MoreScript);
        require!(
            section != Section::CollateralReturn || !is_datum_or_script,
            denied,
            "it cannot have {step}"; "leave out the datum and the reference script");
        require!(
            step == self.due(),
            wrong_state,
            "{} is due, and {step} came", self.due();
            "send {} here, or announce only what you send", self.due()
        );
        Ok(step)
    }

    /// The remedy for a message of `section`, which is not the one that is due.
    fn way_back(&self, plan: &Plan, section: Section) -> String {
        match self.flow {
            _ if !plan.has(section) => format!("announce the {} in the start", section.item_name()),
            Flow::None if section < self.section && section.is_list() => {
                format!("announce all of the {} in the start", section.name())
            }
            Flow::None if section < self.section => format!("send the {} only once", section.item_name()),
            Flow::None if self.section.is_list() => format!("send {self} first"),
            Flow::None => format!("send the {self} first"),
            _ => format!("send {} first", self.due()),
        }
    }

    /// Opens the item's flow or moves it on.
    pub fn take(&mut self, plan: &Plan, item: &Item<'_>) -> Result<(), Stop> {
        match (item, &mut self.flow) {
            (Item::Output(OutputPart::Head(head)), flow) => *flow = Flow::Output(OutputFlow::new(head)),
            (&Item::Mint(MintPart::Head { groups }), flow) => *flow = Flow::Mint(Assets::new(groups)),
            (Item::Pool(PoolPart::Open), flow) => *flow = Flow::Pool(PoolFlow::new()),
            (Item::Registration(RegistrationPart::Open), flow) => {
                *flow = Flow::Registration(RegistrationFlow::new())
            }
            (Item::Output(part), Flow::Output(output)) => output.take(part)?,
            (Item::Mint(MintPart::Asset(asset)), Flow::Mint(assets)) => assets.take(asset)?,
            (Item::Pool(part), Flow::Pool(pool)) => pool.take(part, plan.network)?,
            (Item::Registration(part), Flow::Registration(registration)) => registration.take(part)?,
            _ => {}
        }
        Ok(())
    }

    /// Moves past a message that has been answered. Returns whether that completes the section.
    pub fn pass(&mut self, plan: &Plan, step: Step) -> bool {
        if step == Step::Close || matches!(self.flow, Flow::None) {
            (self.flow, self.index) = (Flow::None, self.index + 1);
        }
        self.index == plan.count(self.section)
    }
}

/// The item as a cause names it, counting from 1.
impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.section.is_list() {
            true => write!(f, "{} {}", self.section.item_name(), self.index + 1),
            false => f.write_str(self.section.item_name()),
        }
    }
}

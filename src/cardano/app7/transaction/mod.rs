//! A transaction, which comes one item a message and is never held whole.
//!
//! `stage` says which message may come. Each then goes through four steps that know little of each
//! other: `parse`, `judge`, `encode` and `show`.

mod encode;
mod flow;
mod item;
mod judge;
mod metadata;
mod parse;
mod plan;
mod show;
mod stage;
mod step;
mod words;

use self::encode::Body;
use self::item::{Asset, Item, OutputPart, RegistrationPart};
use self::judge::{Judge, Memory};
use self::metadata::Metadata;
use self::plan::{Plan, Section};
use self::show::Presenter;
use self::stage::{Flow, Stage};
use self::step::{P1_START, Step};
pub use self::words::describe;
use super::defects::Spill;
use super::destination::Destination;
use super::fields::no_such_message;
use crate::apdu::Command;
use crate::cardano::common::keys::Keys;
use crate::ledger::{Answered, Stop, Turn};

pub struct Transaction {
    plan: Plan,
    stage: Stage,
    memory: Memory,
    body: Body,
    metadata: Metadata,
}

pub fn handle(
    open: Option<Box<Transaction>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Transaction>> {
    let (mut transaction, section) = match (command.p1, Section::of(command.p1), open) {
        (P1_START, _, None) => {
            let transaction = Transaction::start(command, turn).map_err(|stop| stop.within("start"))?;
            return Ok((Vec::new(), Some(Box::new(transaction))));
        }
        (P1_START, _, Some(open)) => {
            return Err(Stop::wrong_state("it was due, and a new start came instead").within(open.stage));
        }
        (_, None, _) => return Err(no_such_message(command)),
        (_, Some(section), None) => return Err(stage::before_start(section)),
        (_, Some(section), Some(transaction)) => (transaction, section),
    };
    let (step, reply) =
        transaction.answer(section, command, keys, turn).map_err(|stop| stop.within(&transaction.stage))?;
    let goes_on =
        !transaction.stage.pass(&transaction.plan, step) || transaction.begin_section_after(Some(section));
    Ok((reply, goes_on.then_some(transaction)))
}

impl Transaction {
    fn start(command: Command<'_>, turn: &mut Turn<'_>) -> Result<Self, Stop> {
        if command.p2 != 0 {
            return Err(no_such_message(command));
        }
        let plan = parse::start(command.data)?;
        judge::start(&plan)?;
        show::start(&plan, turn);
        let (body, stage) = (Body::new(&plan), Stage::new(Section::Inputs));
        let mut transaction =
            Self { plan, stage, memory: Memory::default(), body, metadata: Metadata::new() };
        transaction.begin_section_after(None);
        Ok(transaction)
    }

    /// Moves to the next section that has messages, and writes those on the way. False if there is none.
    fn begin_section_after(&mut self, done: Option<Section>) -> bool {
        for section in self.plan.sections().filter(|&section| Some(section) > done) {
            self.body.begin(&self.plan, section);
            if section.p1().is_some() && self.plan.has(section) {
                self.stage = Stage::new(section);
                return true;
            }
        }
        false
    }

    /// Gives the step that `command` was, and the reply's data.
    fn answer(
        &mut self,
        section: Section,
        command: Command<'_>,
        keys: &mut Keys,
        turn: &mut Turn<'_>,
    ) -> Result<(Step, Vec<u8>), Stop> {
        let step = self.stage.route(&self.plan, section, command)?;
        let item = &parse::item(section, step, command.data)?;
        self.stage.take(&self.plan, item)?;
        let verdict = Judge { plan: &self.plan, memory: &mut self.memory }.item(&self.stage, item)?;
        let reply = self.encode(item, keys)?;
        if verdict.shows(turn.settings) {
            let has_datum_or_script = self.memory.has_seen_datum_or_script;
            Presenter { plan: &self.plan, body: &self.body, has_datum_or_script, keys, turn }
                .item(&self.stage, item)?;
        }
        if let Some(cause) = self.spill_after(item) {
            turn.reset_after_reply(format!("{}: {cause}", self.stage));
        }
        Ok((step, reply))
    }

    fn encode(&mut self, item: &Item<'_>, keys: &mut Keys) -> Result<Vec<u8>, Stop> {
        match (item, &self.stage.flow) {
            (Item::Confirm, _) => return Ok(self.body.id().into()),
            (Item::Witness(path), _) => return Ok(keys.sign(path, &self.body.id()).into()),
            (Item::Registration(RegistrationPart::Close), _) => {
                let (hash, signature) = self.metadata.sign(keys);
                self.body.auxiliary_hash = hash;
                return Ok([&hash[..], &signature].concat());
            }
            (Item::Registration(part), Flow::Registration(flow)) => {
                self.metadata.add(part, flow.format, keys)?
            }
            (_, flow) => self.body.add(&self.plan, flow, item, keys)?,
        }
        Ok(Vec::new())
    }

    /// The cause, if a long address resets the device once this message is answered.
    fn spill_after(&self, item: &Item<'_>) -> Option<String> {
        let Flow::Output(output) = &self.stage.flow else { return None };
        let Destination::Foreign(address) = &output.head.destination else { return None };
        match (Spill::of(address)?, item) {
            (Spill::IntoGroups, Item::Output(OutputPart::Head(head))) if head.groups > 0 => {
                Some(Spill::cause(address))
            }
            (Spill::IntoTokens, Item::Output(OutputPart::Asset(Asset::Group { .. }))) => {
                Some(Spill::cause(address))
            }
            _ => None,
        }
    }
}

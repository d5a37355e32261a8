//! A transaction, which comes one item a message and is never held whole.
//!
//! `stage` says which message may come. Each then goes through four steps that know little of each
//! other: `parse`, `judge`, the shared [`Body`], and `show`.

mod flow;
mod judge;
mod modes;
mod parse;
mod show;
mod stage;
mod step;

use self::judge::Judge;
use self::modes::OtherModes;
use self::show::Presenter;
use self::stage::{Flow, Stage};
use self::step::{P1_START, Step, has_messages, section_of};
use super::defects::Spill;
use super::fields::no_such_message;
use crate::apdu::Command;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::body::Body;
use crate::cardano::common::transaction::item::{Asset, Item, OutputPart, RegistrationPart};
use crate::cardano::common::transaction::metadata::Metadata;
use crate::cardano::common::transaction::plan::{Plan, Section};
use crate::cardano::common::transaction::words;
use crate::ledger::{Answered, Cause, Stop, Turn};

pub struct Transaction {
    plan: Plan,
    stage: Stage,
    judge: Judge,
    other_modes: OtherModes,
    body: Body,
    metadata: Metadata,
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    if command.p1 == P1_START {
        return parse::start(command.data)
            .map(|plan| words::start(&plan))
            .map_err(|stop| stop.within("start"));
    }
    let section = section_of(command.p1).ok_or_else(|| no_such_message(command))?;
    let step = Step::of(section, command.p2).ok_or_else(|| no_such_message(command))?;
    let items = parse::items(section, step, command.data).map_err(|stop| stop.within(section.item_name()))?;
    Ok(match &items[..] {
        [Item::Voter(voter), vote] => {
            format!("{} by {}", words::item(section, vote), words::credential(&voter.credential))
        }
        items => items.iter().map(|item| words::item(section, item)).collect(),
    })
}

pub fn handle(
    open: Option<Box<Transaction>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Transaction>> {
    let (mut transaction, section) = match (command.p1, section_of(command.p1), open) {
        (P1_START, _, None) => {
            let transaction = Transaction::start(command, turn).map_err(|stop| stop.within("start"))?;
            return Ok((Vec::new(), Some(Box::new(transaction))));
        }
        (P1_START, _, Some(open)) => {
            return Err(Stop::wrong_state("it was due, and a new start came instead")
                .remedy("send the start again, now that this one has ended the unfinished transaction")
                .within(open.stage));
        }
        (_, None, _) => return Err(no_such_message(command)),
        (_, Some(section), None) => return Err(stage::before_start(section)),
        (_, Some(section), Some(transaction)) => (transaction, section),
    };
    let (step, reply) =
        transaction.answer(section, command, keys, turn).map_err(|stop| stop.within(&transaction.stage))?;
    let goes_on = !transaction.stage.pass(&transaction.plan, step)
        || transaction.begin_section_after(Some(section), turn);
    Ok((reply, goes_on.then_some(transaction)))
}

impl Transaction {
    fn start(command: Command<'_>, turn: &mut Turn<'_>) -> Result<Self, Stop> {
        if command.p2 != 0 {
            return Err(no_such_message(command).remedy("send P2 00"));
        }
        let plan = parse::start(command.data)?;
        let other_modes = OtherModes::new(&plan);
        judge::start(&plan).map_err(|stop| other_modes.offer_at_start(stop, &plan))?;
        show::start(&plan, turn);
        let (body, stage) = (Body::new(&plan, turn), Stage::new(Section::Inputs));
        let mut transaction =
            Self { plan, stage, judge: Judge::new(&plan), other_modes, body, metadata: Metadata::new() };
        transaction.begin_section_after(None, turn);
        Ok(transaction)
    }

    /// Moves to the next section that has messages, and writes those on the way. False if there is none.
    fn begin_section_after(&mut self, done: Option<Section>, turn: &mut Turn<'_>) -> bool {
        for section in self.plan.sections().filter(|&section| Some(section) > done) {
            self.body.begin(section, turn);
            if has_messages(section) && self.plan.has(section) {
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
        let mut reply = Vec::new();
        for item in parse::items(section, step, command.data)? {
            reply = self.take(&item, keys, turn)?;
        }
        Ok((step, reply))
    }

    fn take(&mut self, item: &Item<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        self.stage.take(&self.plan, item)?;
        self.other_modes.follow(&self.stage, item);
        let verdict = self
            .judge
            .item(&self.stage, item)
            .map_err(|stop| self.other_modes.offer(stop, &self.plan, &self.stage, item))?;
        let reply = self.encode(item, keys, turn)?;
        if verdict.shows(turn.settings) {
            let has_datum_or_script = self.judge.has_seen_datum_or_script;
            Presenter { plan: &self.plan, body: &self.body, has_datum_or_script, keys, turn }
                .item(&self.stage, item)?;
        }
        if let Some(cause) = self.spill_after(item) {
            turn.reset_after_reply(cause.within(&self.stage));
        }
        Ok(reply)
    }

    fn encode(&mut self, item: &Item<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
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
            _ => self.body.add(item, keys, turn)?,
        }
        Ok(Vec::new())
    }

    /// The cause, if a long address resets the device once this message is answered.
    fn spill_after(&self, item: &Item<'_>) -> Option<Cause> {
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

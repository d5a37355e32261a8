//! A transaction, whose body is uploaded whole and reviewed once.
//!
//! This file has the conversation. The body goes through four steps that know little of each other:
//! `parse`, `judge`, the shared [`Body`], and `show`.

mod judge;
#[cfg(feature = "cli")]
mod listing;
mod panel;
mod parse;
mod registration;
mod show;
mod start;
mod step;

use self::judge::Judge;
#[cfg(feature = "cli")]
pub use self::listing::Upload;
use self::panel::Panel;
use self::parse::{Parsed, place};
use self::registration::Registration;
use self::start::{Auxiliary, Start};
pub use self::step::P1_START;
use self::step::Step;
use super::fields::{self, PIECE, out_of_turn, still_open, too_early};
use super::status::{self, OrStatus};
use crate::apdu::Command;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::rules::modes::Asked;
use crate::cardano::common::transaction::body::Body;
use crate::cardano::common::transaction::item::Item;
use crate::cardano::common::transaction::plan::Section;
use crate::cardano::common::transaction::words;
use crate::cardano::common::wire::parse;
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::{Answered, Stop, Turn, require};

pub struct Transaction {
    start: Start,
    auxiliary_hash: [u8; 32],
    panel: Panel,
    stage: Stage,
}

enum Stage {
    Registration,
    Delegations(Box<Registration>),
    /// With the bytes so far, which are never more than were declared.
    Upload(Vec<u8>),
    Witnesses {
        id: [u8; 32],
        signed: u16,
    },
}

impl Stage {
    fn due(&self) -> Step {
        match self {
            Self::Registration => Step::Registration,
            Self::Delegations(_) => Step::Delegation,
            Self::Upload(_) => Step::Piece,
            Self::Witnesses { .. } => Step::Witness,
        }
    }
}

fn read_witness(data: &[u8]) -> Result<DerivationPath, Stop> {
    parse(data, |data| fields::path(data, "the path"))
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    let size = bytes(command.data.len());
    match Step::of(command)? {
        Step::Start => {
            let Start { plan, body_size, .. } =
                Start::read(command.data).map_err(|stop| stop.within("start"))?;
            Ok(format!("{}; its body has {}", words::start(&plan), bytes(body_size)))
        }
        Step::Registration => registration::describe(command.data),
        Step::Delegation => registration::describe_delegation(command.data),
        Step::Piece => Ok(format!("{size} of the transaction's body")),
        Step::LastPiece => Ok(format!("the last {size} of the transaction's body; confirm the transaction")),
        Step::Witness => Ok(words::item(Section::Witnesses, &Item::Witness(read_witness(command.data)?))),
    }
}

pub fn handle(
    open: Option<Box<Transaction>>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Transaction>> {
    match (Step::of(command)?, open) {
        (Step::Start, None) => {
            let transaction = Transaction::start(command.data, turn).map_err(|stop| stop.within("start"))?;
            Ok((Vec::new(), Some(Box::new(transaction))))
        }
        (Step::Start, Some(_)) => Err(still_open("a transaction")),
        (Step::Witness, None) => Err(Stop::wrong_state(
            "a witness came with no transaction open, or after the last that its start declared",
        )),
        (step, None) => Err(too_early(step, Step::Start)),
        (step, Some(mut transaction)) => {
            let reply = transaction.answer(step, command.data, keys, turn)?;
            let witnesses = transaction.start.plan.count(Section::Witnesses);
            let is_done = matches!(transaction.stage, Stage::Witnesses { signed, .. } if signed == witnesses);
            Ok((reply, (!is_done).then_some(transaction)))
        }
    }
}

impl Transaction {
    fn start(data: &[u8], turn: &Turn<'_>) -> Result<Self, Stop> {
        let start = Start::read(data)?;
        let (auxiliary_hash, stage) = match start.auxiliary {
            Some(Auxiliary::Registration) => ([0; 32], Stage::Registration),
            Some(Auxiliary::Hash(hash)) => (hash, Stage::Upload(Vec::new())),
            None => ([0; 32], Stage::Upload(Vec::new())),
        };
        Ok(Self { panel: Panel::start(&start.plan, turn.settings)?, start, auxiliary_hash, stage })
    }

    fn answer(
        &mut self,
        step: Step,
        data: &[u8],
        keys: &mut Keys,
        turn: &mut Turn<'_>,
    ) -> Result<Vec<u8>, Stop> {
        let in_registration = |stop: Stop| stop.within("vote key registration");
        match (step, &mut self.stage) {
            (Step::Registration, Stage::Registration) => {
                let registration = Registration::open(data, self.panel.judge()).map_err(in_registration)?;
                self.stage = Stage::Delegations(Box::new(registration));
                self.sign_complete_registration(keys, turn).map_err(in_registration)
            }
            (Step::Delegation, Stage::Delegations(registration)) => {
                registration.delegate(data, self.panel.judge()).map_err(in_registration)?;
                self.sign_complete_registration(keys, turn).map_err(in_registration)
            }
            (Step::Piece | Step::LastPiece, Stage::Upload(body)) => {
                check_piece(step, data.len(), body.len(), self.start.body_size)
                    .map_err(|stop| stop.within("body"))?;
                body.reserve_exact(self.start.body_size - body.len());
                body.extend(data);
                if step == Step::Piece {
                    return Ok(Vec::new());
                }
                let body = std::mem::take(body);
                let id = self.take_body(&body, keys, turn)?;
                self.stage = Stage::Witnesses { id, signed: 0 };
                Ok(id.into())
            }
            (Step::Witness, Stage::Witnesses { id, signed }) => {
                *signed += 1;
                let asked = if *signed == self.start.plan.count(Section::Witnesses) {
                    Asked::Whole
                } else {
                    Asked::SoFar
                };
                let path = read_witness(data)
                    .and_then(|path| self.panel.ask(asked, |judge| judge.witness(&path)).map(|()| path))
                    .map_err(|stop| stop.within(format_args!("witness {signed}")))?;
                if turn.settings.expert || !self.panel.judge().is_routine_witness(&path) {
                    show::witness(&path, turn);
                }
                Ok(keys.sign(&path, id).into())
            }
            (Step::Witness, Stage::Upload(body)) => {
                let place = format!("after {} of {} bytes", body.len(), self.start.body_size);
                Err(too_early(step, "the rest of the body").within(place))
            }
            (_, stage) if step > stage.due() => Err(too_early(step, stage.due())),
            (_, stage) => Err(out_of_turn(step, stage.due())),
        }
    }

    /// The reply to a command of the registration, which has data only if it was the last.
    fn sign_complete_registration(&mut self, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        match &self.stage {
            Stage::Delegations(registration) if registration.is_complete() => {
                let (hash, signature) = registration.sign(keys, turn)?;
                (self.auxiliary_hash, self.stage) = (hash, Stage::Upload(Vec::new()));
                Ok([&hash[..], &signature].concat())
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Gives the id. The app makes one pass, so the first item that fails in any way decides.
    fn take_body(&mut self, bytes: &[u8], keys: &mut Keys, turn: &mut Turn<'_>) -> Result<[u8; 32], Stop> {
        let Parsed { fields, fault } = parse::body(&self.start.plan, bytes);
        // Another mode is offered only if it takes the whole body.
        self.panel.keep_others(|judge: &mut Judge| {
            let mut items =
                fields.iter().flat_map(|field| field.items.iter().map(|parts| (field.section, parts)));
            fault.is_none() && items.all(|(section, parts)| judge.item(section, parts).is_ok())
        });
        let asked = if self.start.plan.has(Section::Witnesses) { Asked::SoFar } else { Asked::Whole };

        let mut body = Body::new(&self.start.plan, turn);
        body.auxiliary_hash = self.auxiliary_hash;
        for field in &fields {
            body.begin(field.section, turn);
            for (index, parts) in field.items.iter().enumerate() {
                self.panel
                    .ask_own(asked, |judge| judge.item(field.section, parts))
                    .and_then(|()| {
                        parts.iter().try_for_each(|part| body.add(part, keys, turn)).or_status(status::ORDER)
                    })
                    .map_err(|stop| stop.within(place(field.section, index)))?;
            }
        }
        fault.map_or(Ok(()), Err)?;
        show::transaction(&self.start, &fields, &body, keys, turn)?;
        Ok(body.id())
    }
}

/// For a piece of `size` bytes after the first `so_far` of a body of `declared`.
fn check_piece(step: Step, size: usize, so_far: usize, declared: usize) -> Result<(), Stop> {
    let sizes = if step == Step::Piece { PIECE..=PIECE } else { 1..=PIECE };
    require!(
        sizes.contains(&size),
        bad_data,
        "{step} has {}", bytes(size);
        "send pieces of {PIECE} bytes with P1 11, and the last 1 to {PIECE} bytes with P1 12"
    );
    let total = so_far + size;
    let cause = match step {
        _ if total > declared => format!("{total} bytes have come, and the start declared {declared}"),
        Step::LastPiece if total < declared => {
            format!("it ends after {total} bytes, and the start declared {declared}")
        }
        _ => return Ok(()),
    };
    Err(Stop::refused(status::BODY_SIZE, cause).remedy("declare the body's true size, and send all of it"))
}

//! Signing in version 1.0.7. The app does not parse transactions: the host sends small steps that
//! append bytes, show values and check lengths, and the app signs only sequences of steps that it knows.

mod actions;
mod output;
mod shape;
mod step;
mod value;

use self::output::Output;
use self::shape::Shape;
pub(super) use self::step::{P1_BEGIN, P1_SIGN};
use self::step::{Step, Value};
use super::key::{key_string, name_in};
use super::keys::{Key, Keys};
use super::screens::notice;
use crate::apdu::{Command, printable};
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Answered, Stop, Turn, require};

pub(super) const INS: u8 = 0x20;

pub(super) struct Transaction {
    output: Output,
    shape: Shape,
    steps: usize,
    registers: [Vec<u8>; 3],
    /// `None` until a step has begun the transaction, which need not be the first.
    key: Option<Key>,
}

pub(super) fn describe(command: Command<'_>) -> Result<String, Stop> {
    let (outline, variable) = step::split(command)?;
    Ok(match Step::parse(&outline, variable)? {
        Step::Begin { chain, path, .. } => format!("begin a transaction on {chain}, to be signed by {path}"),
        Step::Value(value) if value.check.format == value::format::MEMO => "a memo, a hash and a URL".into(),
        // The actor and the permission.
        Step::Value(Value { title: [], bytes, check, .. })
            if check.format == value::format::BYTES
                && let Some(name) = name_in(bytes) =>
        {
            format!("{outline}: the name {name}")
        }
        Step::Store { bytes, .. } if let Some(name) = name_in(bytes) => format!("{outline}: the name {name}"),
        Step::Value(value) => format!("{outline}: {}", value.check.text(value.bytes)?),
        Step::Open { check, length } => format!("open a section of {} bytes", check.number(length)?),
        Step::Sign => "sign the transaction".into(),
        _ => outline.to_string(),
    })
}

pub(super) fn handle(
    open: Option<Box<Transaction>>,
    command: Command<'_>,
    keys: &Keys,
    turn: &mut Turn<'_>,
) -> Answered<Box<Transaction>> {
    let mut transaction = open.unwrap_or_else(|| {
        let (output, shape) = (Output::default(), Shape::new());
        Box::new(Transaction { output, shape, steps: 0, registers: Default::default(), key: None })
    });
    let number = transaction.steps + 1;
    let (outline, variable) =
        step::split(command).map_err(|stop| stop.within(format_args!("step {number}")))?;
    transaction.shape.follow(&outline);
    transaction.steps = number;

    let reply = Step::parse(&outline, variable).and_then(|step| transaction.run(step, keys, turn));
    let reply = reply
        .map_err(|stop| transaction.shape.advise(stop).within(format_args!("step {number}, {outline}")))?;
    Ok((reply, (outline.p1 != P1_SIGN).then_some(transaction)))
}

impl Transaction {
    /// Gives the reply's data.
    fn run(&mut self, step: Step<'_>, keys: &Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let output = &mut self.output;
        let key = self
            .key
            .as_ref()
            .ok_or_else(|| Stop::denied("no step has begun the transaction and named its key"));
        match step {
            Step::Begin { chain, chain_id, path } => {
                output.require_plain()?;
                output.charge(chain_id.len())?;
                self.key = Some(keys.at(&path)?);
                turn.show("Chain", chain);
                output.append(&chain_id)
            }
            Step::Literal(bytes) => output.charge(bytes.len()).and_then(|()| output.append(bytes)),
            Step::Notice { title, body } => notice(turn, title, body).map(|()| Vec::new()),
            Step::Value(value) => self.take_value(&value, turn),
            Step::Open { check, length } => {
                let budget = check.text(length).and_then(|_| check.number(length))?;
                let budget = budget.try_into().map_err(|_| Stop::bad_data("the length has over 32 bits"))?;
                output.charge(length.len())?;
                output.open_section(budget)?;
                output.append(length)
            }
            Step::Close => output.close_section().map(|()| Vec::new()),
            Step::Store { register, bytes } => {
                self.registers[register] = bytes.into();
                Ok(Vec::new())
            }
            Step::StartEncrypting(peer) => {
                output.require_plain()?;
                let shared = key?.shared_with(&peer)?;
                turn.show("Encrypting", "content");
                Ok(output.start_encrypting(&shared, turn.randomness.draw()))
            }
            Step::StopEncrypting => {
                key?;
                self.shape.check()?;
                let text = output.stop_encrypting()?;
                turn.ask("Encrypt content?", "");
                Ok(text)
            }
            Step::Sign => {
                let (key, hash) = (key?, output.hash());
                output.require_plain()?;
                self.shape.check()?;
                turn.show("Sign with", key_string(&key.public()));
                turn.ask("Sign", "transaction?");
                Ok([&key.sign(&hash)[..], &hash].concat())
            }
        }
    }

    fn take_value(&mut self, value: &Value<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        self.compare(value)?;
        let title =
            displayable(value.title).ok_or_else(|| Stop::bad_data("the title is not printable ASCII"))?;
        let text = value.check.text(value.bytes)?;
        self.output.charge(value.bytes.len())?;
        let reply = self.output.append(value.bytes)?;
        match value.display {
            2 => {}
            6 if text.is_empty() => {}
            5 | 6 => notice(turn, title, &text)?,
            code => return Err(Stop::reset(format_args!("the display code {code} is none of 2, 5 and 6"))),
        }
        Ok(reply)
    }

    fn compare(&self, &Value { bytes, comparison, .. }: &Value<'_>) -> Result<(), Stop> {
        match comparison {
            0 => {}
            1..=3 => {
                let stored = &self.registers[usize::from(comparison - 1)];
                let [given, wanted] =
                    [bytes, stored].map(|bytes| name_in(bytes).unwrap_or_else(|| hex::encode(bytes)));
                require!(
                    bytes == stored,
                    bad_data,
                    "it is `{given}`, and register {comparison} holds `{wanted}`";
                    "name the same actor in the store, the authorisation and the action's data"
                );
            }
            4 => {
                let name =
                    name_in(&self.registers[0]).ok_or_else(|| Stop::reset("register 1 holds no name"))?;
                require!(
                    name.len() < 13,
                    reset,
                    "the app cannot compare `{name}`, which has 13 characters";
                    "act as an account whose name has 12 at most"
                );
                let given = printable(bytes);
                require!(
                    bytes == name.as_bytes(),
                    bad_data,
                    "it is `{given}`, and the actor is `{name}`";
                    "send `{name}` here too, with no length prefix"
                );
            }
            code => return Err(unknown("the comparison", code)),
        }
        Ok(())
    }
}

//! The hash of a native script. Each command waits for its own part of one review.

use super::fields::{self, no_such_command, out_of_turn, still_open};
use super::policy::CLASSES;
use super::status::{self, OrStatus};
use crate::apdu::Command;
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::script::{HashForm, Node, Rule, Script, within_node};
use crate::cardano::common::wire::parse;
use crate::keys::text::bech32;
use crate::ledger::fields::unknown;
use crate::ledger::text::decimal;
use crate::ledger::{Answered, Stop, Turn};

pub const P1_OPEN: u8 = 0x00;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Open,
    Container,
    Leaf,
    Finish,
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (P1_OPEN, 0) => parse(command.data, |_| Ok(Self::Open)),
            (1, 0) => Ok(Self::Container),
            (2, 0) => Ok(Self::Leaf),
            (3, 0) => Ok(Self::Finish),
            _ => Err(no_such_command(command)),
        }
    }
}

fn read_container(data: &[u8]) -> Result<Node, Stop> {
    const AT_LEAST: u8 = 3;
    let (code, size, needed) = parse(data, |data| {
        let code = data.u8("the type").or_status(status::SCRIPT_TYPE)?;
        Ok((
            code,
            data.u32("the size")?,
            (code == AT_LEAST).then(|| data.u32("the number required")).transpose()?,
        ))
    })?;
    match (code, needed) {
        (1, _) => Ok(Node::Container { rule: Rule::All, size }),
        (2, _) => Ok(Node::Container { rule: Rule::Any, size }),
        (_, Some(needed)) => Node::at_least(size, needed).or_status(status::SCRIPT_COUNT),
        _ => Err(unknown("a container's type", code)
            .with_status(status::SCRIPT_TYPE)
            .remedy("send 01 (all), 02 (any) or 03 (N of K)")),
    }
}

fn read_leaf(data: &[u8]) -> Result<Node, Stop> {
    parse(data, |data| match data.u8("the type").or_status(status::SCRIPT_TYPE)? {
        0 => fields::key(data, "the key").map(Node::Signature).or_status(status::SCRIPT_KEY),
        4 => data.u64("the slot").map(Node::InvalidBefore).or_status(status::SCRIPT_SLOT),
        5 => data.u64("the slot").map(Node::InvalidHereafter).or_status(status::SCRIPT_SLOT),
        code => Err(unknown("a simple script's type", code)
            .with_status(status::SCRIPT_TYPE)
            .remedy("send 00 (a key), 04 (invalid before) or 05 (invalid hereafter)")),
    })
}

fn read_form(data: &[u8]) -> Result<HashForm, Stop> {
    HashForm::of(parse(data, |data| data.u8("the form of the hash"))?).or_status(status::SCRIPT_HASH_FORM)
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(match Step::of(command)? {
        Step::Open => "start a script".into(),
        Step::Container => read_container(command.data)?.to_string(),
        Step::Leaf => read_leaf(command.data)?.to_string(),
        Step::Finish => read_form(command.data).map(|_| "show and return the script's hash".into())?,
    })
}

pub fn handle(
    open: Option<Script>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Script> {
    answer(open, command, keys, turn).map_err(|stop| stop.within("script"))
}

fn answer(
    open: Option<Script>,
    command: Command<'_>,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Answered<Script> {
    let misshapen = |cause| {
        Err(Stop::refused(status::SCRIPT_SHAPE, cause)
            .remedy("send one root, and as many scripts as each container declares"))
    };
    match (Step::of(command)?, open) {
        (Step::Open, None) => {
            turn.show("Review Script", "");
            Ok((Vec::new(), Some(Script::new())))
        }
        (Step::Open, Some(_)) => Err(still_open("a script")),
        (_, None) => Err(out_of_turn("a node or the finish", "the opening command")
            .remedy("send P1 00, with no data, ahead of the root")),
        (Step::Finish, Some(script)) if script.is_complete() => {
            let (form, hash) = (read_form(command.data)?, script.hash());
            form.show(&hash, turn);
            turn.ask("Confirm hash", "");
            Ok((hash.into(), None))
        }
        (Step::Finish, Some(_)) => misshapen("its hash was asked for before it was complete"),
        (_, Some(script)) if script.is_complete() => misshapen("a node came after it was complete"),
        (step, Some(mut script)) => {
            let position = script.position();
            let node = take_node(&mut script, step, command.data, keys).map_err(within_node(&position))?;
            if let Some(position) = position {
                turn.show("Position", position);
            }
            show(&node, turn);
            Ok((Vec::new(), Some(script)))
        }
    }
}

fn take_node(script: &mut Script, step: Step, data: &[u8], keys: &mut Keys) -> Result<Node, Stop> {
    let node = match step {
        Step::Container => {
            script.check_nesting().or_status(status::SCRIPT_DEPTH).and_then(|()| read_container(data))?
        }
        _ => read_leaf(data)?,
    };
    if let Node::Signature(Key::Own(path)) = &node {
        CLASSES.of(path)?;
    }
    script.add(&node, keys)?;
    Ok(node)
}

fn show(node: &Node, turn: &mut Turn<'_>) {
    let (kind, value) = match *node {
        Node::Container { rule, size } => {
            match rule {
                Rule::All => turn.show("Script type", "ALL"),
                Rule::Any => turn.show("Script type", "ANY"),
                Rule::AtLeast(needed) => {
                    turn.show("Script type", "N of K");
                    turn.show("Requirement", format!("{needed} out of {size} signatures"));
                }
            }
            return turn.show("Content", format!("{size} nested scripts"));
        }
        Node::Signature(Key::Own(ref path)) => ("Pubkey path", path.to_string()),
        Node::Signature(Key::Foreign(hash)) => ("Pubkey hash", bech32("addr_shared_vkh", &hash)),
        Node::InvalidBefore(slot) => ("Invalid before", decimal(slot, 0)),
        Node::InvalidHereafter(slot) => ("Invalid hereafter", decimal(slot, 0)),
    };
    turn.show("Script type", kind);
    turn.show(kind, value);
}

//! The hash of a native script, whose tree comes depth first, one node a message. Nothing here can
//! be refused.

use super::defects;
use super::fields::no_such_message;
use crate::apdu::Command;
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::script::{HashForm, Node, Rule, Script, within_node};
use crate::cardano::common::wire::{parse, read_path};
use crate::keys::text::bech32;
use crate::ledger::fields::unknown;
use crate::ledger::{Answered, Fields, Stop, Turn};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Container,
    Leaf,
    Finish,
}

enum Message {
    Node(Node),
    Finish(HashForm),
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (1, 0) => Ok(Self::Container),
            (2, 0) => Ok(Self::Leaf),
            (3, 0) => Ok(Self::Finish),
            _ => Err(no_such_message(command)
                .remedy("send P1 01 for a container, 02 for a simple script or 03 for the hash, and P2 00")),
        }
    }

    fn read(self, data: &mut Fields<'_>) -> Result<Message, Stop> {
        let node = match (self, data.u8("the type")?) {
            (Self::Container, 1) => Node::Container { rule: Rule::All, size: data.u32("the size")? },
            (Self::Container, 2) => Node::Container { rule: Rule::Any, size: data.u32("the size")? },
            (Self::Container, 3) => Node::at_least(data.u32("the size")?, data.u32("the number required")?)?,
            (Self::Leaf, 0) => Node::Signature(Key::read(data, [1, 2], read_path, "the key")?),
            (Self::Leaf, 4) => Node::InvalidBefore(data.u64("the slot")?),
            (Self::Leaf, 5) => Node::InvalidHereafter(data.u64("the slot")?),
            (Self::Finish, code) => return HashForm::of(code).map(Message::Finish),
            (Self::Container, code) => {
                return Err(
                    unknown("a container's type", code).remedy("send 01 (all), 02 (any) or 03 (N of K)")
                );
            }
            (Self::Leaf, code) => {
                return Err(unknown("a simple script's type", code)
                    .remedy("send 00 (a key), 04 (invalid before) or 05 (invalid hereafter)"));
            }
        };
        Ok(Message::Node(node))
    }
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    let step = Step::of(command)?;
    let Message::Node(node) = parse(command.data, |data| step.read(data))? else {
        return Ok("show and return the script's hash".into());
    };
    Ok(node.to_string())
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
    let step = Step::of(command)?;
    match (step, open.as_ref().is_some_and(|script| script.is_complete())) {
        (Step::Finish, false) => {
            return Err(Stop::wrong_state("its hash was asked for before it was complete")
                .remedy("send as many scripts as each container announces, and then ask"));
        }
        (Step::Container | Step::Leaf, true) => {
            return Err(Stop::wrong_state("a node came after it was complete")
                .remedy("announce every script in its container's size"));
        }
        _ => {}
    }
    let mut script = open.unwrap_or_else(Script::new);
    let position = script.position();
    let at_node = within_node(&position);
    if step == Step::Container {
        script.check_nesting().map_err(at_node)?;
    }

    match parse(command.data, |data| step.read(data)).map_err(at_node)? {
        Message::Node(node) => {
            script.add(&node, keys).map_err(at_node)?;
            let (title, body) = screen(&script, &node);
            if let Some(position) = &position {
                turn.show(title, format!("Position: {position}"));
            }
            turn.show(title, body);
            Ok((Vec::new(), Some(script)))
        }
        Message::Finish(form) => {
            let hash = script.hash();
            form.show(&hash, turn);
            Ok((hash.to_vec(), None))
        }
    }
}

fn screen(script: &Script, node: &Node) -> (&'static str, String) {
    match *node {
        Node::Container { rule, size } => {
            let due = script.due_in_innermost();
            let size = if size == 0 { defects::size_of_empty_container_as_shown(due) } else { size };
            let contains = format!("Contains {size} nested scripts");
            match rule {
                Rule::All => ("Script - ALL", contains + "."),
                Rule::Any => ("Script - ANY", contains + "."),
                Rule::AtLeast(needed) => {
                    ("Script - N of K", format!("Requires {needed} out of {size} signatures. {contains}"))
                }
            }
        }
        Node::Signature(Key::Own(ref path)) => ("Script - key path", path.to_string()),
        Node::Signature(Key::Foreign(hash)) => ("Script - key", bech32("addr_shared_vkh", &hash)),
        Node::InvalidBefore(slot) => ("Script - invalid before", slot.to_string()),
        Node::InvalidHereafter(slot) => ("Script - invalid hereafter", slot.to_string()),
    }
}

//! The hash of a native script, whose tree comes depth first, one node a message. Nothing here can
//! be refused.

use blake2::digest::consts::U28;
use blake2::{Blake2b, Digest};

use super::cbor::Cbor;
use super::defects;
use super::fields::{Key, no_such_message};
use crate::apdu::Command;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::wire::parse;
use crate::keys::text::bech32;
use crate::ledger::fields::unknown;
use crate::ledger::{Answered, Fields, Stop, Turn, require};

const MAX_NESTING: usize = 10;
/// The byte that says "native" ahead of the script in its hash.
const NATIVE: [u8; 1] = [0];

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

enum Node {
    Container { rule: Rule, size: u32 },
    Signature(Key<28>),
    InvalidBefore(u64),
    InvalidHereafter(u64),
}

#[derive(Clone, Copy)]
enum Rule {
    All,
    Any,
    AtLeast(u32),
}

enum HashForm {
    Script,
    PolicyId,
}

/// A tree of which at least the root has come.
pub struct Script {
    hash: Box<Blake2b<U28>>,
    /// Outermost first. The tree is complete when there is none.
    open: Vec<OpenContainer>,
}

struct OpenContainer {
    size: u32,
    complete: u32,
}

impl Step {
    fn of(command: Command<'_>) -> Result<Self, Stop> {
        match (command.p1, command.p2) {
            (1, 0) => Ok(Self::Container),
            (2, 0) => Ok(Self::Leaf),
            (3, 0) => Ok(Self::Finish),
            _ => Err(no_such_message(command)),
        }
    }

    fn read(self, data: &mut Fields<'_>) -> Result<Message, Stop> {
        let node = match (self, data.u8("the type")?) {
            (Self::Container, 1) => Node::Container { rule: Rule::All, size: data.u32("the size")? },
            (Self::Container, 2) => Node::Container { rule: Rule::Any, size: data.u32("the size")? },
            (Self::Container, 3) => {
                let (size, needed) = (data.u32("the size")?, data.u32("the number required")?);
                require!(needed <= size, bad_data, "{needed} of {size} scripts are required");
                Node::Container { rule: Rule::AtLeast(needed), size }
            }
            (Self::Leaf, 0) => Node::Signature(Key::read(data, [1, 2], "the key")?),
            (Self::Leaf, 4) => Node::InvalidBefore(data.u64("the slot")?),
            (Self::Leaf, 5) => Node::InvalidHereafter(data.u64("the slot")?),
            (Self::Finish, 1) => return Ok(Message::Finish(HashForm::Script)),
            (Self::Finish, 2) => return Ok(Message::Finish(HashForm::PolicyId)),
            (Self::Container, code) => return Err(unknown("a container's type", code)),
            (Self::Leaf, code) => return Err(unknown("a simple script's type", code)),
            (Self::Finish, code) => return Err(unknown("the form of the hash", code)),
        };
        Ok(Message::Node(node))
    }
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    let step = Step::of(command)?;
    let Message::Node(node) = parse(command.data, |data| step.read(data))? else {
        return Ok("show and return the script's hash".into());
    };
    Ok(match node {
        Node::Container { rule: Rule::All, size } => format!("script: all of {size}"),
        Node::Container { rule: Rule::Any, size } => format!("script: any of {size}"),
        Node::Container { rule: Rule::AtLeast(needed), size } => format!("script: {needed} of {size}"),
        Node::Signature(key) => format!("script: a signature by {key}"),
        Node::InvalidBefore(slot) => format!("script: invalid before slot {slot}"),
        Node::InvalidHereafter(slot) => format!("script: invalid from slot {slot}"),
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
    let step = Step::of(command)?;
    match (step, open.as_ref().is_some_and(|script| script.open.is_empty())) {
        (Step::Finish, false) => {
            return Err(Stop::wrong_state("its hash was asked for before it was complete"));
        }
        (Step::Container | Step::Leaf, true) => {
            return Err(Stop::wrong_state("a node came after it was complete"));
        }
        _ => {}
    }
    let mut script =
        open.unwrap_or_else(|| Script { hash: Box::new(Blake2b::new_with_prefix(NATIVE)), open: Vec::new() });
    let position = script.position();
    let at_node = |stop: Stop| {
        stop.within(position.as_ref().map_or("the root".into(), |place| format!("node {place}")))
    };
    if step == Step::Container && script.open.len() == MAX_NESTING {
        return Err(at_node(Stop::bad_data(format_args!("containers nest {MAX_NESTING} deep at most"))));
    }

    match parse(command.data, |data| step.read(data)).map_err(at_node)? {
        Message::Node(node) => {
            script.hash.update(encode(&node, keys).map_err(at_node)?.written());
            script.place(&node);
            let (title, body) = script.screen(&node);
            if let Some(position) = position {
                turn.show(title, format!("Position: {position}"));
            }
            turn.show(title, body);
            Ok((Vec::new(), Some(script)))
        }
        Message::Finish(form) => {
            let hash = script.hash.finalize();
            match form {
                HashForm::Script => turn.show("Script hash", bech32("script", &hash)),
                HashForm::PolicyId => turn.show("Policy ID", hex::encode(hash)),
            }
            Ok((hash.to_vec(), None))
        }
    }
}

fn encode(node: &Node, keys: &mut Keys) -> Result<Cbor, Stop> {
    let mut cbor = Cbor::new();
    match *node {
        Node::Signature(ref key) => cbor.array(2).uint(0).bytes(&key.hash(keys)?),
        Node::Container { rule: Rule::All, size } => cbor.array(2).uint(1).array(size.into()),
        Node::Container { rule: Rule::Any, size } => cbor.array(2).uint(2).array(size.into()),
        Node::Container { rule: Rule::AtLeast(needed), size } => {
            cbor.array(3).uint(3).uint(needed.into()).array(size.into())
        }
        Node::InvalidBefore(slot) => cbor.array(2).uint(4).uint(slot),
        Node::InvalidHereafter(slot) => cbor.array(2).uint(5).uint(slot),
    };
    Ok(cbor)
}

impl Script {
    /// Of the next node, as in `2.1.3`. The root has none.
    fn position(&self) -> Option<String> {
        let places: Vec<_> = self.open.iter().map(|container| (container.complete + 1).to_string()).collect();
        (!places.is_empty()).then(|| places.join("."))
    }

    /// Opens a container that has scripts to come, or else closes every container that `node` completes.
    fn place(&mut self, node: &Node) {
        if let Node::Container { size: size @ 1.., .. } = *node {
            return self.open.push(OpenContainer { size, complete: 0 });
        }
        while let Some(container) = self.open.last_mut() {
            container.complete += 1;
            if container.complete < container.size {
                break;
            }
            self.open.pop();
        }
    }

    fn screen(&self, node: &Node) -> (&'static str, String) {
        match *node {
            Node::Container { rule, size } => {
                let due = self.open.last().map(|container| container.size - container.complete);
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
}

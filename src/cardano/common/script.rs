//! The hash of a native script, whose tree comes depth first, one node a message.

use std::fmt;

use blake2::digest::consts::U28;
use blake2::{Blake2b, Digest};

use super::cbor::Cbor;
use super::fields::Key;
use super::keys::Keys;
use crate::keys::text::bech32;
use crate::ledger::fields::unknown;
use crate::ledger::{Stop, Turn, require};

const MAX_NESTING: usize = 10;
/// The byte that says "native" ahead of the script in its hash.
const NATIVE: [u8; 1] = [0];

pub enum Node {
    Container { rule: Rule, size: u32 },
    Signature(Key<28>),
    InvalidBefore(u64),
    InvalidHereafter(u64),
}

#[derive(Clone, Copy)]
pub enum Rule {
    All,
    Any,
    AtLeast(u32),
}

#[derive(Clone, Copy)]
pub enum HashForm {
    Script,
    PolicyId,
}

pub struct Script {
    hash: Box<Blake2b<U28>>,
    has_root: bool,
    /// Outermost first.
    open: Vec<OpenContainer>,
}

struct OpenContainer {
    size: u32,
    complete: u32,
}

impl Node {
    pub fn at_least(size: u32, needed: u32) -> Result<Self, Stop> {
        require!(
            needed <= size,
            bad_data,
            "{needed} of {size} scripts are required";
            "require {size} at most"
        );
        Ok(Self::Container { rule: Rule::AtLeast(needed), size })
    }
}

/// For traces and logs.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Container { rule: Rule::All, size } => write!(f, "script: all of {size}"),
            Self::Container { rule: Rule::Any, size } => write!(f, "script: any of {size}"),
            Self::Container { rule: Rule::AtLeast(needed), size } => write!(f, "script: {needed} of {size}"),
            Self::Signature(key) => write!(f, "script: a signature by {key}"),
            Self::InvalidBefore(slot) => write!(f, "script: invalid before slot {slot}"),
            Self::InvalidHereafter(slot) => write!(f, "script: invalid from slot {slot}"),
        }
    }
}

impl HashForm {
    pub fn of(code: u8) -> Result<Self, Stop> {
        match code {
            1 => Ok(Self::Script),
            2 => Ok(Self::PolicyId),
            _ => Err(unknown("the form of the hash", code).remedy("send 01 (script hash) or 02 (policy id)")),
        }
    }

    pub fn show(self, hash: &[u8; 28], turn: &mut Turn<'_>) {
        match self {
            Self::Script => turn.show("Script hash", bech32("script", hash)),
            Self::PolicyId => turn.show("Policy ID", hex::encode(hash)),
        }
    }
}

/// Names the node at [`Script::position`] ahead of a cause.
pub fn within_node(position: &Option<String>) -> impl Fn(Stop) -> Stop + Copy {
    move |stop| stop.within(position.as_ref().map_or("the root".into(), |place| format!("node {place}")))
}

impl Script {
    pub fn new() -> Self {
        Self { hash: Box::new(Blake2b::new_with_prefix(NATIVE)), has_root: false, open: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.has_root && self.open.is_empty()
    }

    /// How many scripts the innermost open container still lacks.
    pub fn due_in_innermost(&self) -> Option<u32> {
        self.open.last().map(|container| container.size - container.complete)
    }

    /// Fails if there is no room for one more container.
    pub fn check_nesting(&self) -> Result<(), Stop> {
        require!(
            self.open.len() < MAX_NESTING,
            bad_data,
            "containers nest {MAX_NESTING} deep at most";
            "flatten the script to {MAX_NESTING} levels of containers"
        );
        Ok(())
    }

    pub fn add(&mut self, node: &Node, keys: &mut Keys) -> Result<(), Stop> {
        self.hash.update(encode(node, keys)?.written());
        self.has_root = true;
        self.place(node);
        Ok(())
    }

    pub fn hash(self) -> [u8; 28] {
        self.hash.finalize().into()
    }

    /// Of the next node, as in `2.1.3`. The root has none.
    pub fn position(&self) -> Option<String> {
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

//! A key, and what came with it. Nothing here is a guess: `None` means that the input did not say.

use std::ops::RangeInclusive;

use super::{KeyError, Kind, Network};
use crate::cardano::KeyClass;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::PublicNode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Ed25519(ExtendedKey),
    Secp256k1(PublicNode),
}

#[derive(Clone, Debug)]
pub struct Found {
    /// Its chain code is zero if the facts say that it lacks one.
    pub node: Node,
    pub facts: Facts,
}

#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub lacks_chain_code: bool,
    /// The point is on P-256 too, and nothing names its curve.
    pub may_be_r1: bool,
    /// The key's path from the master key.
    pub origin: Option<DerivationPath>,
    pub position: Option<Position>,
    pub script: Option<Script>,
    pub network: Option<Network>,
    pub is_of_other_coin: bool,
    pub class: Option<Class>,
    /// Where descriptors put their addresses below the key.
    pub branches: Vec<Branch>,
    pub emulated: bool,
}

/// Where an xpub says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub depth: usize,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    /// By a prefix such as zpub, or by the custom of the wallet that wrote the file.
    Implied(Kind),
    /// In words, beside the key.
    Named(Kind),
    /// By a descriptor.
    Described(Kind),
    Multisig,
}

/// What a prefix, a file's type or its wallet calls the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Cardano(KeyClass),
    /// A Cardano key with a prefix that a Ledger has no class for, such as a root key.
    OtherCardano,
    /// A cardano-cli key of that sort, such as a genesis key. That program knows no accounts.
    OtherCardanoLeaf,
    /// Electrum's addresses are two steps below its key, whatever that key's depth.
    ElectrumAccount,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    pub steps: DerivationPath,
    /// The indices to list for a final `*`.
    pub wildcard: Option<RangeInclusive<u32>>,
}

impl Script {
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Implied(kind) | Self::Named(kind) | Self::Described(kind) => Some(kind),
            Self::Multisig => None,
        }
    }
}

impl Found {
    pub fn is_cardano(&self) -> bool {
        matches!(self.node, Node::Ed25519(_))
    }

    pub fn is_described(&self) -> bool {
        matches!(self.facts.script, Some(Script::Described(_)))
    }

    /// Adds what another form of the same key says.
    pub fn merge(self, other: Self) -> Result<Self, KeyError> {
        let (mut this, other) = if self.facts.lacks_chain_code { (other, self) } else { (self, other) };
        let is_same_key = match (this.node, other.node) {
            (a, b) if !other.facts.lacks_chain_code => a == b,
            (Node::Ed25519(a), Node::Ed25519(b)) => a.public_key() == b.public_key(),
            (Node::Secp256k1(a), Node::Secp256k1(b)) => a.key == b.key,
            _ => false,
        };
        if !is_same_key {
            return Err(KeyError::Inconsistent);
        }
        this.facts.may_be_r1 &= other.facts.may_be_r1;
        this.facts.add(other.facts)?;
        Ok(this)
    }
}

impl Facts {
    /// Adds what is said beside the key.
    pub(super) fn add(&mut self, other: Self) -> Result<(), KeyError> {
        self.script = match (self.script, other.script) {
            (Some(Script::Multisig), _) | (_, Some(Script::Multisig)) => Some(Script::Multisig),
            (Some(a), Some(b)) if a.kind() != b.kind() => return Err(KeyError::Inconsistent),
            (Some(Script::Implied(_)), Some(firmer)) => Some(firmer),
            (a, b) => a.or(b),
        };
        match (&self.origin, other.origin) {
            (Some(a), Some(b)) if *a != b => return Err(KeyError::Inconsistent),
            (None, origin) => self.origin = origin,
            _ => {}
        }
        self.position = self.position.or(other.position);
        self.network = self.network.or(other.network);
        self.class = self.class.or(other.class);
        self.is_of_other_coin |= other.is_of_other_coin;
        self.emulated |= other.emulated;
        self.branches.extend(other.branches);
        Ok(())
    }

    /// The origin, unless it is the empty one that wallets write when they do not know it.
    pub fn known_origin(&self) -> Option<&DerivationPath> {
        let is_below_master = self.position.is_some_and(|position| position.depth > 0);
        self.origin.as_ref().filter(|origin| !(origin.is_empty() && is_below_master))
    }
}

impl Position {
    pub fn of(path: &[u32]) -> Self {
        Self { depth: path.len(), index: path.last().copied().unwrap_or(0) }
    }
}

//! An extended public key, with the defaults that its facts give.

use std::str::FromStr;

use super::document::Document;
use super::found::Found;
use super::point::{Node, Point};
use super::purpose::{Level, Purpose};
use super::{KeyError, Kind, Network};
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PublicNode};

/// An extended public key, with what its form says about its use.
///
/// It parses from any text that `hollowkey derive` reads, if that holds one key with a chain code:
/// xpub, ypub, zpub and their test forms; output descriptors; Cardano's `acct_xvk1…`, `xpub1…`, hex
/// and CBOR hex; wallets' JSON; and the output of `hollowkey export`. From a descriptor it is the
/// extended key itself, without the steps that follow. If the text lists addresses of its own, they
/// settle the default kind and network, and a key that does not give them is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WatchKey {
    pub(super) node: Node,
    /// The input said that no wallet has addresses below it.
    pub(super) is_leaf: bool,
    kind: Kind,
    network: Network,
    emulated: bool,
}

impl WatchKey {
    /// A Cardano account key.
    pub fn cardano_account(key: ExtendedKey) -> Self {
        Self::new(Node::Ed25519(key), &Found::new(Point::Ed25519(key.key), Some(key.chain_code)))
    }

    /// A secp256k1 key, read as an xpub is. `None` for a key on another curve.
    pub fn secp256k1(node: PublicNode) -> Option<Self> {
        let found = Found::new(Point::Compressed(node.key.compressed()), Some(node.chain_code));
        (node.key.curve() == Curve::K1).then(|| Self::new(Node::Secp256k1(node), &found))
    }

    pub(crate) fn of(found: &Found) -> Result<Self, KeyError> {
        Ok(Self::new(found.node()?, found))
    }

    fn new(node: Node, found: &Found) -> Self {
        let purpose = Purpose::of(found);
        Self {
            node,
            is_leaf: purpose.level == Level::Leaf && found.facts.branches.is_empty(),
            kind: purpose.default_kind(),
            network: purpose.network,
            emulated: found.facts.emulated,
        }
    }

    /// The kind of address that the key's form or path stands for. It is [`Kind::Key`] for another
    /// coin's key, a cosigner's, and a Cardano key that is no wallet's account.
    pub fn default_kind(&self) -> Kind {
        self.kind
    }

    /// The network that the key's form or path stands for.
    pub fn default_network(&self) -> Network {
        self.network
    }

    /// Whether the key came marked as a test key.
    pub fn is_emulated(&self) -> bool {
        self.emulated
    }

    /// False if the form shows that this is not a Cardano account with a stake key of its own.
    pub(super) fn may_be_account(&self) -> bool {
        matches!(self.kind, Kind::Base | Kind::Enterprise)
    }
}

impl FromStr for WatchKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let document = Document::read(text)?;
        // A caller that passes a list is told so, even if every line of it is the same.
        let lines: Vec<_> = text.lines().take(2).collect();
        let found = match document.entries.len() {
            1 if lines.len() == 2 && lines[0] == lines[1] && lines[0].parse::<Self>().is_ok() => {
                return Err(KeyError::NotOne(text.lines().count()));
            }
            1 => document.take(0)?,
            count => return Err(KeyError::NotOne(count)),
        };
        match found.evidence.contradiction() {
            _ if found.lacks_chain_code() => Err(KeyError::NoChainCode),
            _ if found.facts.is_multisig => Err(KeyError::Multisig),
            Some(_) if Purpose::of(&found).default_kind() != Kind::Key => Err(KeyError::NotItsAddresses),
            _ => Self::of(&found),
        }
    }
}

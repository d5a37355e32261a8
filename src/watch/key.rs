//! An extended public key, with the defaults that its facts give.

use std::str::FromStr;

pub(super) use super::facts::Node;
use super::facts::{Facts, Found, Script};
use super::purpose::{Level, Purpose};
use super::{KeyError, Kind, Network, read};
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PublicNode};

/// An extended public key, with what its form says about its use.
///
/// It parses from any text that `hollowkey derive` reads, if that holds one key with a chain code:
/// xpub, ypub, zpub and their test forms; output descriptors; Cardano's `acct_xvk1…`, `xpub1…`, hex
/// and CBOR hex; wallets' JSON; and the output of `hollowkey export`. From a descriptor it is the
/// extended key itself, without the steps that follow.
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
        Self::new(&Found { node: Node::Ed25519(key), facts: Facts::default() })
    }

    /// A secp256k1 key, read as an xpub is. `None` for a key on another curve.
    pub fn secp256k1(node: PublicNode) -> Option<Self> {
        let found = Found { node: Node::Secp256k1(node), facts: Facts::default() };
        (node.key.curve() == Curve::K1).then(|| Self::new(&found))
    }

    pub(crate) fn new(found: &Found) -> Self {
        let purpose = Purpose::of(found);
        Self {
            node: found.node,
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
        self.kind == Kind::Base
    }
}

impl FromStr for WatchKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        match &read::keys(text)?[..] {
            [Ok(found)] if found.facts.lacks_chain_code => Err(KeyError::NoChainCode),
            [Ok(found)] if found.facts.script == Some(Script::Multisig) => Err(KeyError::Multisig),
            [Ok(found)] => Ok(Self::new(found)),
            several => Err(KeyError::NotOne(several.len())),
        }
    }
}

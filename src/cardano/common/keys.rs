use std::collections::HashMap;

use super::address::{Address, Credential, Network};
use super::rules::paths::{Classes, as_reset};
use super::wire::AddressRequest;
use crate::keys::ed25519::{ExtendedKey, PrivateNode};
use crate::keys::hash::blake2b224;
use crate::keys::seed::Lazy;
use crate::keys::{DerivationPath, Seed};
use crate::ledger::Stop;

const REMEMBERED_KEYS: usize = 1024;

/// How an app makes an address that its policy has let through, given the key at each path. Each has
/// its own slips with odd staking parts.
pub type MakeAddress = fn(&AddressRequest, KeyAt<'_>) -> Result<Address, Stop>;
pub type KeyAt<'a> = &'a mut dyn FnMut(&DerivationPath) -> ExtendedKey;

/// The device's key tree. Tests ask for the same few keys again and again, and for runs of
/// siblings, so both are remembered.
pub(crate) struct Keys {
    classes: Classes,
    make_address: MakeAddress,
    master: Lazy<PrivateNode>,
    last_parent: Option<(DerivationPath, PrivateNode)>,
    /// Boxed, so that a growing table leaves no copy of a key behind.
    known: HashMap<DerivationPath, Box<PrivateNode>>,
}

impl Keys {
    pub fn new(seed: &Seed, classes: Classes, make_address: MakeAddress) -> Self {
        let master = seed.lazily(PrivateNode::ledger_master);
        Self { classes, make_address, master, last_parent: None, known: HashMap::new() }
    }

    pub fn at(&mut self, path: &DerivationPath) -> ExtendedKey {
        self.node(path).public()
    }

    /// The firmware asserts that a path is in some class before it derives its key.
    pub fn hash(&mut self, path: &DerivationPath) -> Result<[u8; 28], Stop> {
        self.classes.of(path).map_err(as_reset)?;
        Ok(blake2b224(self.at(path).public_key()))
    }

    pub fn address(&mut self, request: &AddressRequest) -> Result<Address, Stop> {
        (self.make_address)(request, &mut |path| self.at(path))
    }

    /// A path must be that of a stake key.
    pub fn reward_address(&mut self, network: Network, stake: &Credential) -> Address {
        AddressRequest::reward(network, stake.clone()).address(|path| self.at(path))
    }

    pub fn sign(&mut self, path: &DerivationPath, message: &[u8]) -> [u8; 64] {
        self.node(path).sign(message)
    }

    fn node(&mut self, path: &DerivationPath) -> &PrivateNode {
        if !self.known.contains_key(path) {
            if self.known.len() == REMEMBERED_KEYS {
                self.known.clear();
            }
            let node = Box::new(self.derive(path));
            self.known.insert(path.clone(), node);
        }
        &self.known[path]
    }

    fn derive(&mut self, path: &[u32]) -> PrivateNode {
        let Some((&index, parent)) = path.split_last() else { return self.master.clone() };
        if self.last_parent.as_ref().is_some_and(|(last, _)| **last != *parent) {
            self.last_parent = None;
        }
        self.last_parent.get_or_insert_with(|| (parent.into(), self.master.derive(parent))).1.child(index)
    }
}

use std::collections::HashMap;

use crate::keys::ed25519::{ExtendedKey, PrivateNode};
use crate::keys::{DerivationPath, Seed};

const REMEMBERED_KEYS: usize = 1024;

/// The device's key tree. Tests ask for the same few keys again and again, and for runs of
/// siblings, so both are remembered.
pub struct Keys {
    master: PrivateNode,
    last_parent: (DerivationPath, PrivateNode),
    known: HashMap<DerivationPath, ExtendedKey>,
}

impl Keys {
    pub fn new(seed: &Seed) -> Self {
        let master = PrivateNode::ledger_master(seed);
        Self { last_parent: (DerivationPath::default(), master.clone()), master, known: HashMap::new() }
    }

    pub fn at(&mut self, path: &DerivationPath) -> ExtendedKey {
        if let Some(&key) = self.known.get(path) {
            return key;
        }
        if self.known.len() == REMEMBERED_KEYS {
            self.known.clear();
        }
        let key = self.derive(path);
        self.known.insert(path.clone(), key);
        key
    }

    fn derive(&mut self, path: &[u32]) -> ExtendedKey {
        let Some((&index, parent)) = path.split_last() else { return self.master.public() };
        if *self.last_parent.0 != *parent {
            self.last_parent = (parent.into(), self.master.derive(parent));
        }
        self.last_parent.1.child(index).public()
    }
}

//! Looks below one key for the addresses and leaf keys that an input lists.

use std::num::NonZeroUsize;
use std::ops::Range;

use crate::cardano::{self, Address};
use crate::keys::hash::{blake2b224, hash160};
use crate::keys::{DerivationPath, Step};
use crate::watch::bulk::{Deriver, Keys};
use crate::watch::found::Reading;
use crate::watch::point::Node;
use crate::watch::witness::{BYRON_ROOT, Imprint};
use crate::watch::{Kind, address};

pub struct Sought<'a> {
    pub imprint: &'a Imprint,
    /// Where the key gives it.
    pub steps: Option<DerivationPath>,
}

pub struct Search<'a> {
    pub node: Node,
    pub sought: Vec<Sought<'a>>,
}

impl Search<'_> {
    pub fn at(&mut self, path: &[u32]) {
        match path.split_last() {
            Some((&index, chain)) => self.along(chain, index..index + 1),
            None => self.among(&[], |_| DerivationPath::default()),
        }
    }

    pub fn along(&mut self, chain: &[u32], indices: Range<u32>) {
        let fixed = chain.iter().map(|&first| Step { first, count: 1 });
        let steps: Vec<_> =
            fixed.chain([Step { first: indices.start, count: indices.len() as u64 }]).collect();
        self.among(&steps, |item| DerivationPath::from(chain).join(&[indices.start + item as u32]));
    }

    fn among(&mut self, steps: &[Step], path_of: impl Fn(usize) -> DerivationPath) {
        if self.sought.iter().all(|sought| sought.steps.is_some()) {
            return;
        }
        for (item, digests) in self.digests(steps).into_iter().enumerate() {
            for sought in self.sought.iter_mut().filter(|sought| sought.steps.is_none()) {
                if digests.contains(&sought.imprint.digest) && stakes_rightly(self.node, sought, steps) {
                    sought.steps = Some(path_of(item));
                }
            }
        }
    }

    /// For each key, all that an address could hold of it. Those that cost a multiplication or a
    /// second hash are made only if one is sought.
    fn digests(&self, steps: &[Step]) -> Vec<Vec<Vec<u8>>> {
        let is_sought = |kind| {
            self.sought.iter().any(|sought| match sought.imprint.reading {
                Some(Reading::Address(own, _)) => own == kind,
                Some(Reading::OtherCoin(_)) => kind == Kind::P2tr && sought.imprint.digest.len() == 32,
                None => false,
            })
        };
        let (deriver, costly) = match self.node {
            Node::Secp256k1(node) => (Deriver::secp256k1(node, steps), Kind::P2tr),
            Node::Ed25519(key) => (Deriver::ed25519(key, steps), Kind::Byron),
        };
        let kind = if is_sought(costly) { costly } else { Kind::Key };
        deriver.prepare(NonZeroUsize::MIN);
        match deriver.keys(0..steps.last().map_or(1, |step| step.count), kind) {
            Ok(Keys::Secp256k1 { nodes, taproot }) => (nodes.iter().enumerate())
                .map(|(item, node)| {
                    let (key, point) = (&node.key, node.key.compressed());
                    let hashes = [hash160(&point), address::nested_hash(key), address::ethereum_hash(key)];
                    let output = taproot.get(item).map(Vec::from);
                    hashes.into_iter().map(Vec::from).chain([point.into()]).chain(output).collect()
                })
                .collect(),
            Ok(Keys::Ed25519(keys)) => (keys.iter())
                .map(|key| {
                    let root =
                        || Address::byron(cardano::Network::MAINNET, key).as_bytes()[BYRON_ROOT].into();
                    let always = [key.public_key().into(), blake2b224(key.public_key()).into()];
                    always.into_iter().chain((kind == Kind::Byron).then(root)).collect()
                })
                .collect(),
            // Faulty arithmetic confirms nothing.
            Err(_) => Vec::new(),
        }
    }
}

/// An account's base address must have the account's stake key. A payment key has no say in that.
fn stakes_rightly(node: Node, sought: &Sought<'_>, steps: &[Step]) -> bool {
    let (Node::Ed25519(account), Some(hash), [_, ..]) = (node, &sought.imprint.stake_hash, steps) else {
        return true;
    };
    let stake = account.child(2).and_then(|role| role.child(0));
    stake.is_some_and(|stake| blake2b224(stake.public_key())[..] == hash[..])
}

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};

use super::batch::Keys;
use super::bulk::{Ed25519, Secp256k1, Tree};
use super::key::Node;
use super::{Batch, Derived, Kind, Network, Target, WatchKey, address, parallel};
use crate::keys::hash::blake2b224;
use crate::keys::{HARDENED, PathPattern};

/// Keys that share each inversion. More would spill out of the processor's cache.
const BATCH: u64 = 512;

/// The keys or addresses at every path of a pattern below one key, in order.
///
/// Memory use does not depend on how many there are.
pub struct Scan {
    pub(super) pattern: PathPattern,
    pub(super) kind: Kind,
    pub(super) network: Network,
    /// Of the account's stake key, for base addresses.
    pub(super) stake_hash: [u8; 28],
    tree: AnyTree,
}

enum AnyTree {
    Ed25519(Tree<Ed25519>),
    Secp256k1(Tree<Secp256k1>),
}

/// Why a scan cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScanError {
    /// This step of the pattern, counted from 1, is hardened.
    #[error(
        "step {0} of the path is hardened, and only the private key can derive that; give the path below the key, such as 0/0-19, or export the hardened path from the device"
    )]
    Hardened(usize),
    /// The kind is for the other curve.
    #[error(
        "{0} addresses do not come from this key; a Cardano key gives base, enterprise, reward and byron, and an xpub gives p2pkh, p2sh-p2wpkh, p2wpkh, p2tr, eth and fio"
    )]
    WrongKind(Kind),
    /// The network is of the other chain.
    #[error(
        "{0} is not a network for this key; Cardano has mainnet, preprod and preview, and Bitcoin has mainnet and testnet"
    )]
    WrongNetwork(Network),
    /// A base address was asked of something other than an account's role and index.
    #[error(
        "a base address takes its stake key 2/0 from a Shelley account key, and a path of role and index, such as 0/0-19; give those, or choose another kind"
    )]
    NotAnAccount,
}

impl Scan {
    /// Checks that the arguments fit each other. Nothing is derived in bulk until it is asked for.
    pub fn new(
        key: &WatchKey,
        pattern: &PathPattern,
        kind: Kind,
        network: Network,
    ) -> Result<Self, ScanError> {
        let steps = pattern.steps();
        if let Some(position) = steps.iter().position(|step| step.first >= HARDENED) {
            return Err(ScanError::Hardened(position + 1));
        }
        let is_cardano = matches!(key.node, Node::Ed25519(_));
        if kind != Kind::Key && kind.is_cardano() != is_cardano {
            return Err(ScanError::WrongKind(kind));
        }
        if network != Network::Mainnet && network.cardano().is_some() != is_cardano {
            return Err(ScanError::WrongNetwork(network));
        }

        let mut stake_hash = [0; 28];
        let tree = match key.node {
            Node::Secp256k1(node) => AnyTree::Secp256k1(Tree::new(node, steps)),
            Node::Ed25519(account) => {
                if kind == Kind::Base {
                    let stake = account
                        .child(2)
                        .and_then(|role| role.child(0))
                        .filter(|_| key.may_be_account() && steps.len() == 2);
                    stake_hash = blake2b224(stake.ok_or(ScanError::NotAnAccount)?.public_key());
                }
                AnyTree::Ed25519(Tree::new(account, steps))
            }
        };
        Ok(Self { pattern: pattern.clone(), kind, network, stake_hash, tree })
    }

    /// How many keys there are.
    pub fn count(&self) -> u64 {
        self.pattern.count()
    }

    /// Every key, derived on this thread a batch at a time.
    pub fn iter(&self) -> impl Iterator<Item = Derived> + '_ {
        self.prepare(NonZeroUsize::MIN);
        (0..self.count().div_ceil(BATCH)).flat_map(|number| self.batch(number).into_derived())
    }

    /// Derives batches and runs `map` on them on `threads` threads, and gives the results to
    /// `consume` in order on this one, until it breaks.
    pub fn for_each_batch<R: Send, B>(
        &self,
        threads: NonZeroUsize,
        map: impl Fn(Batch<'_>) -> R + Sync,
        consume: impl FnMut(R) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.prepare(threads);
        parallel::map_in_order(
            self.count().div_ceil(BATCH),
            threads,
            |number| map(self.batch(number)),
            consume,
        )
    }

    /// The first key whose address is `target`.
    pub fn find(&self, target: &Target, threads: NonZeroUsize) -> Option<Derived> {
        let stop_at_a_match =
            |found: Option<Derived>| found.map_or(ControlFlow::Continue(()), ControlFlow::Break);
        self.for_each_batch(threads, |batch| batch.find(target), stop_at_a_match).break_value()
    }

    fn prepare(&self, threads: NonZeroUsize) {
        match &self.tree {
            AnyTree::Ed25519(tree) => tree.prepare(threads),
            AnyTree::Secp256k1(tree) => tree.prepare(threads),
        }
    }

    fn batch(&self, number: u64) -> Batch<'_> {
        let positions: Range<u64> = number * BATCH..self.count().min((number + 1) * BATCH);
        let keys = match &self.tree {
            AnyTree::Ed25519(tree) => Keys::Ed25519(tree.leaves(positions.clone(), self.kind == Kind::Byron)),
            AnyTree::Secp256k1(tree) => {
                let nodes = tree.leaves(positions.clone(), false);
                let taproot = match self.kind {
                    Kind::P2tr => tree.taproot_output_keys(&nodes).unwrap_or_else(|| {
                        nodes.iter().map(|node| address::taproot_output_key(&node.key)).collect()
                    }),
                    _ => Vec::new(),
                };
                Keys::Secp256k1 { nodes, taproot }
            }
        };
        Batch { scan: self, start: positions.start, keys }
    }
}

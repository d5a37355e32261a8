//! Batches of keys on either curve, each checked before it is given out.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::arithmetic::Arithmetic;
use super::ed25519::Ed25519;
use super::secp256k1::Secp256k1;
use super::tree::Tree;
use crate::keys::Step;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::PublicNode;
use crate::watch::address::taproot_output_key;
use crate::watch::kind::Kind;

pub(in crate::watch) struct Deriver {
    tree: AnyTree,
    arithmetic: Arithmetic,
    /// The batch that starts here comes out of the arithmetic with its keys in the wrong places.
    #[cfg(test)]
    pub faulty_start: Option<u64>,
}

enum AnyTree {
    Ed25519(Tree<Ed25519>),
    Secp256k1(Tree<Secp256k1>),
}

/// The chain codes and the Taproot output keys are there only if the kind needs them.
#[cfg_attr(test, derive(Clone, Debug, PartialEq))]
pub(in crate::watch) enum Keys {
    Ed25519(Vec<ExtendedKey>),
    Secp256k1 { nodes: Vec<PublicNode>, taproot: Vec<[u8; 32]> },
}

/// The position of a key that the curve crate derives differently.
#[derive(Debug, PartialEq)]
pub(in crate::watch) struct Unconfirmed(pub u64);

impl Deriver {
    pub fn ed25519(root: ExtendedKey, steps: &[Step]) -> Self {
        Self::new(AnyTree::Ed25519(Tree::new(root, steps)))
    }

    pub fn secp256k1(root: PublicNode, steps: &[Step]) -> Self {
        Self::new(AnyTree::Secp256k1(Tree::new(root, steps)))
    }

    fn new(tree: AnyTree) -> Self {
        Self {
            tree,
            arithmetic: Arithmetic::detect(),
            #[cfg(test)]
            faulty_start: None,
        }
    }

    pub fn avoid_simd(&mut self) {
        self.arithmetic = Arithmetic::Portable;
        match &mut self.tree {
            AnyTree::Ed25519(tree) => tree.drop_table(),
            AnyTree::Secp256k1(tree) => tree.drop_table(),
        }
    }

    /// That of the table, once there is one.
    #[cfg(test)]
    pub(super) fn arithmetic_in_use(&self) -> Option<Arithmetic> {
        match &self.tree {
            AnyTree::Ed25519(tree) => tree.table().map(|table| table.arithmetic()),
            AnyTree::Secp256k1(tree) => tree.table().map(|table| table.arithmetic()),
        }
    }

    pub fn prepare(&self, threads: NonZeroUsize) {
        match &self.tree {
            AnyTree::Ed25519(tree) => tree.prepare(self.arithmetic, threads),
            AnyTree::Secp256k1(tree) => tree.prepare(self.arithmetic, threads),
        }
    }

    pub fn keys(&self, positions: Range<u64>, kind: Kind) -> Result<Keys, Unconfirmed> {
        let keys = self.unchecked_keys(positions.clone(), kind);
        #[cfg(test)]
        let keys = if self.faulty_start == Some(positions.start) { keys.misplaced() } else { keys };
        self.check(&keys, &positions, kind).map(|()| keys)
    }

    fn unchecked_keys(&self, positions: Range<u64>, kind: Kind) -> Keys {
        match &self.tree {
            AnyTree::Ed25519(tree) => Keys::Ed25519(tree.leaves(positions, kind == Kind::Byron)),
            AnyTree::Secp256k1(tree) => {
                let nodes = tree.leaves(positions, false);
                let taproot = match kind {
                    Kind::P2tr => tree
                        .taproot_output_keys(&nodes)
                        .unwrap_or_else(|| nodes.iter().map(|node| taproot_output_key(&node.key)).collect()),
                    _ => Vec::new(),
                };
                Keys::Secp256k1 { nodes, taproot }
            }
        }
    }

    /// Derives one of the keys again from the root, with neither the table nor the arithmetic.
    pub(super) fn check(&self, keys: &Keys, positions: &Range<u64>, kind: Kind) -> Result<(), Unconfirmed> {
        let position = sample(positions);
        let item = (position - positions.start) as usize;
        let is_confirmed = match (&self.tree, keys) {
            (AnyTree::Ed25519(tree), Keys::Ed25519(keys)) => {
                tree.confirms(position, &keys[item], kind == Kind::Byron)
            }
            (AnyTree::Secp256k1(tree), Keys::Secp256k1 { nodes, taproot }) => {
                tree.confirms(position, &nodes[item], false)
                    && taproot.get(item).is_none_or(|output| *output == taproot_output_key(&nodes[item].key))
            }
            _ => false,
        };
        if is_confirmed { Ok(()) } else { Err(Unconfirmed(position)) }
    }
}

/// A place that differs from batch to batch, so that every lane has its turn.
pub(super) fn sample(positions: &Range<u64>) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    positions.start + (positions.end.wrapping_mul(GOLDEN_RATIO) >> 32) % (positions.end - positions.start)
}

#[cfg(test)]
impl Keys {
    fn misplaced(mut self) -> Self {
        match &mut self {
            Self::Ed25519(keys) => keys.rotate_left(1),
            Self::Secp256k1 { nodes, .. } => nodes.rotate_left(1),
        }
        self
    }
}

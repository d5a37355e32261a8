//! Derivation of many public keys at once, in variable time.
//!
//! A child is its parent plus a multiple of the base point. That multiple is summed from a table,
//! one window of the tweak at a time across a whole batch, in affine coordinates so that the batch
//! shares one inversion a window. Both curves are worked in short Weierstrass form, on the field
//! arithmetic of `k256` and `fiat-crypto`.
//!
//! This code handles the common case only. It gives up on a batch at a tweak that is not below the
//! group order or at a sum of two points with the same x, which covers doubling and the identity.
//! That batch is then derived a key at a time by the curve crates.

mod affine;
mod ed25519;
mod secp256k1;
mod table;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::OnceLock;

pub(super) use ed25519::Ed25519;
use hmac::Hmac;
pub(super) use secp256k1::Secp256k1;
use sha2::Sha512;

use self::affine::{Field, Point};
use self::table::{Table, Tweak};
use crate::keys::Step;
use crate::keys::hash::keyed;

type ChainCode = [u8; 32];

/// A curve with its rule for child keys.
pub(super) trait Scheme: Sized {
    type Field: Field;
    /// A public key with its chain code.
    type Node: Copy + Send + Sync;
    const TWEAK_BITS: usize;

    /// The point that tweaks multiply.
    fn base() -> Point<Self::Field>;
    /// The `a` of `y² = x³ + ax + b`.
    fn coefficient_a() -> Self::Field;
    /// The slow way, which handles every case. `index` is not hardened.
    fn child(parent: &Self::Node, index: u32) -> Self::Node;
    fn chain_code(node: &Self::Node) -> &ChainCode;
    /// `mac` is keyed with the parent's chain code. The child's may be left zero if it is not wanted.
    fn tweak(
        mac: &Hmac<Sha512>,
        parent: &Self::Node,
        index: u32,
        wants_chain_code: bool,
    ) -> Option<(Tweak, ChainCode)>;
    fn to_point(node: &Self::Node) -> Option<Point<Self::Field>>;
    fn to_nodes(points: &[Point<Self::Field>], chain_codes: &[ChainCode]) -> Option<Vec<Self::Node>>;
}

/// The keys at the end of some steps below a root.
pub(super) struct Tree<S: Scheme> {
    root: S::Node,
    /// From the first step that is a range. Those before it are already taken, to get the root.
    steps: Vec<Step>,
    leaf_count: u64,
    /// `None` if there are too few keys to pay for them.
    tools: OnceLock<Option<Tools<S>>>,
}

/// The table, and the root's point.
type Tools<S> = (Table<S>, Point<<S as Scheme>::Field>);

impl<S: Scheme> Tree<S> {
    pub fn new(root: S::Node, steps: &[Step]) -> Self {
        let (fixed, steps) = steps.split_at(steps.iter().take_while(|step| step.count == 1).count());
        Self {
            root: fixed.iter().fold(root, |node, step| S::child(&node, step.first)),
            steps: steps.to_vec(),
            leaf_count: steps.iter().map(|step| step.count).product(),
            tools: OnceLock::new(),
        }
    }

    /// Builds the table, if one pays.
    pub fn prepare(&self, threads: NonZeroUsize) {
        self.tools
            .get_or_init(|| Some((Table::for_keys(self.leaf_count, threads)?, S::to_point(&self.root)?)));
    }

    pub fn leaves(&self, positions: Range<u64>, wants_chain_codes: bool) -> Vec<S::Node> {
        self.leaves_in_bulk(&positions, wants_chain_codes)
            .unwrap_or_else(|| self.leaves_one_by_one(&positions))
    }

    /// Each level's step, with the positions in that level of the ancestors of `leaves`.
    fn levels(&self, leaves: &Range<u64>) -> impl Iterator<Item = (Step, Range<u64>)> {
        self.steps.iter().scan(self.leaf_count, |leaves_below, &step| {
            *leaves_below /= step.count;
            Some((step, leaves.start / *leaves_below..leaves.end.div_ceil(*leaves_below)))
        })
    }

    fn leaves_one_by_one(&self, leaves: &Range<u64>) -> Vec<S::Node> {
        self.levels(leaves).fold(vec![self.root], |parents, (step, positions)| {
            families(step, positions)
                .zip(&parents)
                .flat_map(|(indices, parent)| indices.map(|index| S::child(parent, index)))
                .collect()
        })
    }

    fn leaves_in_bulk(&self, leaves: &Range<u64>, wants_chain_codes: bool) -> Option<Vec<S::Node>> {
        let (table, root_point) = self.tools.get()?.as_ref()?;
        let (mut nodes, mut points) = (vec![self.root], vec![*root_point]);
        for (level, (step, positions)) in (1..).zip(self.levels(leaves)) {
            let wants_chain_codes = wants_chain_codes || level < self.steps.len();
            let size = (positions.end - positions.start) as usize;
            let (mut sums, mut tweaks, mut chain_codes) =
                (Vec::with_capacity(size), Vec::with_capacity(size), Vec::with_capacity(size));
            for ((indices, parent), point) in families(step, positions).zip(&nodes).zip(&points) {
                let mac = keyed(S::chain_code(parent));
                for index in indices {
                    let (tweak, chain_code) = S::tweak(&mac, parent, index, wants_chain_codes)?;
                    sums.push(*point);
                    tweaks.push(tweak);
                    chain_codes.push(chain_code);
                }
            }
            table.add_multiples(&mut sums, &tweaks)?;
            (nodes, points) = (S::to_nodes(&sums, &chain_codes)?, sums);
        }
        Some(nodes)
    }
}

/// The indices at `positions` of a level, in one run for each parent.
fn families(step: Step, positions: Range<u64>) -> impl Iterator<Item = Range<u32>> {
    (positions.start / step.count..positions.end.div_ceil(step.count)).map(move |parent| {
        let first = positions.start.max(parent * step.count);
        let last = positions.end.min((parent + 1) * step.count) - 1;
        step.index_at(first)..step.index_at(last) + 1
    })
}

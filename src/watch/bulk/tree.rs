use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::OnceLock;

use super::arithmetic::Arithmetic;
use super::packed::PackedPoint;
use super::scheme::Scheme;
use super::table::Table;
use crate::keys::Step;
use crate::keys::hash::keyed;

/// The keys at the end of some steps below a root.
pub(in crate::watch) struct Tree<S: Scheme> {
    root: S::Node,
    /// From the first step that is a range. Those before it are already taken, to get the root.
    steps: Vec<Step>,
    leaf_count: u64,
    /// The table and the root's point. `None` if there are too few keys to pay for them.
    tools: OnceLock<Option<(Table<S>, PackedPoint)>>,
}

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
    pub fn prepare(&self, arithmetic: Arithmetic, threads: NonZeroUsize) {
        self.tools.get_or_init(|| {
            Some((Table::for_keys(arithmetic, self.leaf_count, threads)?, S::to_point(&self.root)?))
        });
    }

    pub fn drop_table(&mut self) {
        self.tools.take();
    }

    /// `None` until it is prepared, and if no table pays.
    pub(super) fn table(&self) -> Option<&Table<S>> {
        self.tools.get()?.as_ref().map(|(table, _)| table)
    }

    pub fn leaves(&self, positions: Range<u64>, wants_chain_codes: bool) -> Vec<S::Node> {
        self.leaves_in_bulk(&positions, wants_chain_codes)
            .unwrap_or_else(|| self.leaves_one_by_one(&positions))
    }

    /// Whether the curve crate, by itself, gives this leaf at this position.
    pub fn confirms(&self, position: u64, leaf: &S::Node, with_chain_code: bool) -> bool {
        self.leaves_one_by_one(&(position..position + 1)).first().is_some_and(|expected| {
            S::key(expected) == S::key(leaf)
                && (!with_chain_code || S::chain_code(expected) == S::chain_code(leaf))
        })
    }

    /// Each level's step, with the positions in that level of the ancestors of `leaves`.
    fn levels(&self, leaves: &Range<u64>) -> impl Iterator<Item = (Step, Range<u64>)> {
        self.steps.iter().scan(self.leaf_count, |leaves_below, &step| {
            *leaves_below /= step.count;
            Some((step, leaves.start / *leaves_below..leaves.end.div_ceil(*leaves_below)))
        })
    }

    pub(super) fn leaves_one_by_one(&self, leaves: &Range<u64>) -> Vec<S::Node> {
        self.levels(leaves).fold(vec![self.root], |parents, (step, positions)| {
            families(step, positions)
                .zip(&parents)
                .flat_map(|(indices, parent)| indices.map(|index| S::child(parent, index)))
                .collect()
        })
    }

    pub(super) fn leaves_in_bulk(
        &self,
        leaves: &Range<u64>,
        wants_chain_codes: bool,
    ) -> Option<Vec<S::Node>> {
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
            (nodes, points) = (S::to_nodes(table.arithmetic(), &sums, &chain_codes)?, sums);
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

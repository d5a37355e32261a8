//! Multiples of the base point, by signed windows.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::affine::Point;
use super::arithmetic::Arithmetic;
use super::packed::{PackedPoint, Window};
use super::scheme::Scheme;
use super::tweak::Tweak;
use crate::watch::parallel::map_in_order;

/// Below this many keys, no table is as quick as the curve crates.
const FEWEST_KEYS: u64 = 128;
/// Wider windows save additions and lose as much to cache misses.
const WIDEST: usize = 13;

pub(super) struct Table<S: Scheme> {
    width: usize,
    /// `rows[w][d - 1]` is `d · 2^(w · width)` times the base point.
    rows: Vec<Vec<PackedPoint>>,
    scheme: PhantomData<fn() -> S>,
}

impl<S: Scheme> Table<S> {
    /// The table that takes the fewest additions to build and then use for so many keys.
    pub fn for_keys(arithmetic: Arithmetic, keys: u64, threads: NonZeroUsize) -> Option<Self> {
        let additions =
            |&width: &usize| (keys + (1 << (width - 1))).saturating_mul(Self::windows(width) as u64);
        let width = (2..=WIDEST).rev().min_by_key(additions).filter(|_| keys >= FEWEST_KEYS)?;
        Self::build(arithmetic, width, threads)
    }

    fn windows(width: usize) -> usize {
        (S::TWEAK_BITS + 1).div_ceil(width)
    }

    pub fn build(arithmetic: Arithmetic, width: usize, threads: NonZeroUsize) -> Option<Self> {
        let (a, windows) = (S::coefficient_a(), Self::windows(width));
        let powers: Vec<_> = std::iter::successors(Some(S::base()), |point| point.doubled(a))
            .take(windows * width)
            .map(Point::pack)
            .collect();
        let mut rows = Vec::new();
        let build_row = |window: u64| Self::row(arithmetic, powers.chunks(width).nth(window as usize)?);
        let built = map_in_order(windows as u64, threads, build_row, |row| match row {
            Some(row) => {
                rows.push(row);
                ControlFlow::Continue(())
            }
            None => ControlFlow::Break(()),
        });
        built.is_continue().then_some(Self { width, rows, scheme: PhantomData })
    }

    /// From 1, 2, 4, … n times a point, every multiple up to n.
    fn row(arithmetic: Arithmetic, powers: &[PackedPoint]) -> Option<Vec<PackedPoint>> {
        let (&last, powers) = powers.split_last()?;
        let mut row = Vec::with_capacity(1 << powers.len());
        for &power in powers {
            let below = row.len();
            row.push(power);
            row.extend_from_within(..below);
            let window = Window { row: &[power], digits: vec![1; below] };
            arithmetic.add_windows::<S::Field>(&mut row[below + 1..], &mut std::iter::once(window))?;
        }
        row.push(last);
        Some(row)
    }

    /// Adds to each point its tweak times the base point. `None` at a rare case.
    pub fn add_multiples(
        &self,
        arithmetic: Arithmetic,
        points: &mut [PackedPoint],
        tweaks: &[Tweak],
    ) -> Option<()> {
        let mut windows = self.rows.iter().enumerate().map(|(window, row)| Window {
            row,
            digits: tweaks.iter().map(|tweak| tweak.digit(window, self.width)).collect(),
        });
        arithmetic.add_windows::<S::Field>(points, &mut windows)
    }
}

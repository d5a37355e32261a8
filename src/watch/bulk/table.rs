//! Multiples of the base point, by signed windows.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::Scheme;
use super::affine::{Point, Term, add_all};
use crate::watch::parallel::map_in_order;

/// Below this many keys, no table is as quick as the curve crates.
const FEWEST_KEYS: u64 = 128;
/// Wider windows save additions and lose as much to cache misses.
const WIDEST: usize = 13;

/// A multiplier, with the least significant byte first.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Tweak([u8; 40]);

impl Tweak {
    /// A zero byte at each end lets `digit` read past the number without a branch.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        let mut padded = [0; 40];
        padded[1..=bytes.len()].copy_from_slice(bytes);
        Self(padded)
    }

    /// Booth's recoding: a window's top bit counts negative, and the next window makes up for it.
    #[inline(always)]
    fn digit(&self, window: usize, width: usize) -> i32 {
        let bit_below = 8 + window * width - 1;
        let bytes = self.0[bit_below / 8..].first_chunk().copied().unwrap_or_default();
        let bits = (u32::from_le_bytes(bytes) >> (bit_below % 8)) as i32;
        let signed_window = bits << (31 - width) >> (32 - width);
        signed_window + (bits & 1)
    }
}

pub(super) struct Table<S: Scheme> {
    width: usize,
    /// `rows[w][d - 1]` is `d · 2^(w · width)` times the base point.
    rows: Vec<Vec<Point<S::Field>>>,
}

impl<S: Scheme> Table<S> {
    /// The table that takes the fewest additions to build and then use for so many keys.
    pub fn for_keys(keys: u64, threads: NonZeroUsize) -> Option<Self> {
        let additions =
            |&width: &usize| (keys + (1 << (width - 1))).saturating_mul(Self::windows(width) as u64);
        let width = (2..=WIDEST).rev().min_by_key(additions).filter(|_| keys >= FEWEST_KEYS)?;
        Self::build(width, threads)
    }

    fn windows(width: usize) -> usize {
        (S::TWEAK_BITS + 1).div_ceil(width)
    }

    pub fn build(width: usize, threads: NonZeroUsize) -> Option<Self> {
        let (a, windows) = (S::coefficient_a(), Self::windows(width));
        let powers: Vec<_> =
            std::iter::successors(Some(S::base()), |point| point.doubled(a)).take(windows * width).collect();
        let mut rows = Vec::new();
        let build_row = |window: u64| Self::row(powers.chunks(width).nth(window as usize)?);
        let built = map_in_order(windows as u64, threads, build_row, |row| match row {
            Some(row) => {
                rows.push(row);
                ControlFlow::Continue(())
            }
            None => ControlFlow::Break(()),
        });
        built.is_continue().then_some(Self { width, rows })
    }

    /// From 1, 2, 4, … n times a point, every multiple up to n.
    fn row(powers: &[Point<S::Field>]) -> Option<Vec<Point<S::Field>>> {
        let (&last, powers) = powers.split_last()?;
        let mut row = Vec::with_capacity(1 << powers.len());
        for &power in powers {
            let below = row.len();
            row.push(power);
            row.extend_from_within(..below);
            let terms: Vec<_> = (below + 1..row.len())
                .map(|position| Term { position, point: &power, subtract: false })
                .collect();
            add_all(&mut row, &terms)?;
        }
        row.push(last);
        Some(row)
    }

    /// Adds to each point its tweak times the base point. `None` at a rare case.
    pub fn add_multiples(&self, points: &mut [Point<S::Field>], tweaks: &[Tweak]) -> Option<()> {
        let mut terms = Vec::with_capacity(points.len());
        for (window, row) in self.rows.iter().enumerate() {
            terms.clear();
            for (position, tweak) in tweaks.iter().enumerate() {
                let digit = tweak.digit(window, self.width);
                if let Some(point) = row.get((digit.unsigned_abs() as usize).wrapping_sub(1)) {
                    terms.push(Term { position, point, subtract: digit < 0 });
                }
            }
            add_all(points, &terms)?;
        }
        Some(())
    }
}

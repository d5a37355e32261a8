//! Multiples of the base point, by signed windows.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::affine::{self, Point};
use super::arithmetic::Arithmetic;
#[cfg(target_arch = "x86_64")]
use super::ifma::Ifma;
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
    rows: Rows<S::Field>,
}

/// `rows[w][d - 1]` is `d · 2^(w · width)` times the base point, in the form that the arithmetic reads.
enum Rows<F> {
    Portable(Vec<Vec<Point<F>>>),
    #[cfg(target_arch = "x86_64")]
    Ifma(Ifma, Vec<Vec<PackedPoint>>),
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
        let powers = std::iter::successors(Some(S::base()), |point| point.doubled(a)).take(windows * width);
        // Fewer would leave out the top of every tweak.
        let powers = Some(powers.collect::<Vec<_>>()).filter(|powers| powers.len() == windows * width)?;
        let rows = match arithmetic {
            Arithmetic::Portable => Rows::Portable(rows(&powers, width, threads, affine::add_windows)?),
            #[cfg(target_arch = "x86_64")]
            Arithmetic::Ifma(ifma) => {
                let powers: Vec<_> = powers.into_iter().map(Point::pack).collect();
                Rows::Ifma(
                    ifma,
                    rows(&powers, width, threads, |sums, terms| ifma.add_windows::<S::Field>(sums, terms))?,
                )
            }
        };
        Some(Self { width, rows })
    }

    pub fn arithmetic(&self) -> Arithmetic {
        match self.rows {
            Rows::Portable(_) => Arithmetic::Portable,
            #[cfg(target_arch = "x86_64")]
            Rows::Ifma(ifma, _) => Arithmetic::Ifma(ifma),
        }
    }

    /// Adds to each point its tweak times the base point. `None` at a rare case.
    pub fn add_multiples(&self, points: &mut [PackedPoint], tweaks: &[Tweak]) -> Option<()> {
        match &self.rows {
            Rows::Portable(rows) => {
                let mut sums: Vec<_> = points.iter().map(Point::unpack).collect();
                affine::add_windows(&mut sums, &mut self.terms(rows, tweaks))?;
                points.iter_mut().zip(sums).for_each(|(point, sum)| *point = sum.pack());
                Some(())
            }
            #[cfg(target_arch = "x86_64")]
            Rows::Ifma(ifma, rows) => ifma.add_windows::<S::Field>(points, &mut self.terms(rows, tweaks)),
        }
    }

    fn terms<'a, P>(&self, rows: &'a [Vec<P>], tweaks: &[Tweak]) -> impl Iterator<Item = Window<'a, P>> {
        rows.iter().enumerate().map(|(window, row)| Window {
            row,
            digits: tweaks.iter().map(|tweak| tweak.digit(window, self.width)).collect(),
        })
    }
}

/// From 1, 2, 4, … times the base point, a row for every `width` of them.
fn rows<P: Copy + Send + Sync>(
    powers: &[P],
    width: usize,
    threads: NonZeroUsize,
    add_windows: impl Fn(&mut [P], &mut dyn Iterator<Item = Window<'_, P>>) -> Option<()> + Sync,
) -> Option<Vec<Vec<P>>> {
    let build_row = |window: u64| {
        let (&last, powers) = powers.chunks(width).nth(window as usize)?.split_last()?;
        let mut row = Vec::with_capacity(1 << powers.len());
        // Each power is followed by its sums with all the multiples below it.
        for &power in powers {
            let below = row.len();
            row.push(power);
            row.extend_from_within(..below);
            let window = Window { row: &[power], digits: vec![1; below] };
            add_windows(&mut row[below + 1..], &mut std::iter::once(window))?;
        }
        row.push(last);
        Some(row)
    };
    let mut rows = Vec::new();
    let _never_broken = map_in_order((powers.len() / width) as u64, threads, build_row, |row| {
        rows.push(row);
        ControlFlow::<()>::Continue(())
    });
    rows.into_iter().collect()
}

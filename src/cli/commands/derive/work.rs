//! How a scan is run: its threads and its progress bar.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::failure::{Failure, Result};
use crate::watch::{Batch, Scan};

pub const MAX_THREADS: u16 = 256;
/// Fewer keys than this are done before a progress bar could be read.
const LONG_WORK: u64 = 200_000;
/// glibc reserves 64 MiB of addresses for each thread's heap, and twice that while it aligns them.
const ADDRESS_SPACE_PER_THREAD: u64 = 192 << 20;

/// Threads beyond the cores gain nothing, and each takes address space, which may be capped.
pub fn threads(wanted: Option<u16>) -> NonZeroUsize {
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let room = address_space().map_or(usize::MAX, |bytes| (bytes / ADDRESS_SPACE_PER_THREAD) as usize);
    NonZeroUsize::new(cores.min(room).min(wanted.unwrap_or(MAX_THREADS).into())).unwrap_or(NonZeroUsize::MIN)
}

/// What `ulimit -v` allows, on Linux.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let limit = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    limit.split_whitespace().next()?.parse().ok()
}

/// Runs the scan under a progress bar, if `may_draw` and there is a terminal to draw it on.
pub fn drive<R: Send, B>(
    scan: &Scan,
    threads: NonZeroUsize,
    may_draw: bool,
    map: impl Fn(&Batch<'_>) -> R + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<B>,
) -> Result<Option<B>> {
    let bar = (may_draw && scan.count() >= LONG_WORK && io::stderr().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} keys, {eta} left");
        ProgressBar::new(scan.count()).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    });
    let flow = scan.try_for_each_batch(
        threads,
        |batch| (batch.count(), map(&batch)),
        |(count, result)| {
            bar.iter().for_each(|bar| bar.inc(count as u64));
            consume(result)
        },
    );
    bar.iter().for_each(ProgressBar::finish_and_clear);
    flow.map(ControlFlow::break_value).map_err(|mismatch| {
        Failure::other(mismatch)
            .advise("Run it again with --no-simd or on another computer, and report this.")
    })
}

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::mpsc::sync_channel;
use std::thread;

/// How many finished jobs each thread may hold. It bounds memory when the consumer is slow.
const AHEAD: usize = 2;

/// Runs `map` on jobs `0..jobs` across threads, and `consume` on the results in order on this one.
///
/// Of n threads, each takes every nth job. This thread is the first of them, so that two threads
/// keep two cores busy without a third to switch to.
pub(super) fn map_in_order<R: Send, B>(
    jobs: u64,
    threads: NonZeroUsize,
    map: impl Fn(u64) -> R + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let (lanes, map) = (jobs.min(threads.get() as u64), &map);
    thread::scope(|scope| {
        let start_helper = |lane: u64| {
            let (sender, receiver) = sync_channel(AHEAD);
            let work = move || {
                (lane..jobs).step_by(lanes as usize).try_for_each(|job| sender.send(map(job))).is_ok()
            };
            thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| receiver)
        };
        // A lane whose thread could not be started is worked here too.
        let helpers: Vec<_> =
            (0..lanes).map(|lane| (lane > 0).then(|| start_helper(lane)).flatten()).collect();
        (0..jobs).try_for_each(|job| {
            let from_helper = helpers[(job % lanes) as usize].as_ref().and_then(|helper| helper.recv().ok());
            consume(from_helper.unwrap_or_else(|| map(job)))
        })
    })
}

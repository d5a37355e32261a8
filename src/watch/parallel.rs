use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// How far past one job a thread the work may run ahead of a slow consumer. It bounds memory.
const AHEAD: u64 = 8;

struct Queue<R> {
    jobs: u64,
    window: u64,
    state: Mutex<State<R>>,
    changed: Condvar,
}

struct State<R> {
    started: u64,
    consumed: u64,
    finished: BTreeMap<u64, R>,
    closed: bool,
}

/// Runs `map` on jobs `0..jobs` across threads, and `consume` on the results in order on this one.
///
/// A thread takes the next job when it is free, so a slow core holds nobody up. This thread works
/// too, so that two threads keep two cores busy with no third to switch to.
pub(super) fn map_in_order<R: Send, B>(
    jobs: u64,
    threads: NonZeroUsize,
    map: impl Fn(u64) -> R + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let threads = jobs.min(threads.get() as u64);
    let state = Mutex::new(State { started: 0, consumed: 0, finished: BTreeMap::new(), closed: false });
    let queue = Queue { jobs, window: threads + AHEAD, state, changed: Condvar::new() };
    thread::scope(|scope| {
        for _ in 1..threads {
            let help = || {
                let _on_panic = Closing(&queue);
                queue.work_until(&map, |state| state.closed.then_some(()));
            };
            let _done_without_if_refused = thread::Builder::new().spawn_scoped(scope, help);
        }
        let _when_done = Closing(&queue);
        let next_result = |state: &mut State<R>| match state.finished.remove(&state.consumed) {
            Some(result) => {
                state.consumed += 1;
                Some(Some(result))
            }
            None => (state.closed || state.consumed == jobs).then_some(None),
        };
        std::iter::from_fn(|| queue.work_until(&map, next_result)).try_for_each(&mut consume)
    })
}

impl<R> Queue<R> {
    /// Runs jobs, or waits for one, until `wanted` finds something.
    fn work_until<T>(&self, map: impl Fn(u64) -> R, wanted: impl Fn(&mut State<R>) -> Option<T>) -> T {
        let mut state = self.lock();
        loop {
            if let Some(found) = wanted(&mut state) {
                self.changed.notify_all();
                return found;
            }
            let job = state.started;
            if job < self.jobs.min(state.consumed + self.window) {
                state.started += 1;
                drop(state);
                let result = map(job);
                state = self.lock();
                state.finished.insert(job, result);
                self.changed.notify_all();
            } else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, State<R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Sends the other threads home when this one leaves, even by a panic in the caller's code.
struct Closing<'a, R>(&'a Queue<R>);

impl<R> Drop for Closing<'_, R> {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.changed.notify_all();
    }
}

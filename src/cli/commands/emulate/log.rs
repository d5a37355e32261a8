//! The emulator's log. A line is on stderr before the reply that it explains goes out, so it is there
//! however the process is ended. Yet a stderr that nobody reads must not stop the device.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use crate::cli::terminal::console;

/// Lines that may wait for a stderr that is stuck. Later ones are dropped.
const BACKLOG: usize = 4096;
/// After this long stderr counts as stuck, and nobody waits for it until it has caught up.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Log {
    shared: Arc<Shared>,
    writer: Once,
}

#[derive(Default)]
struct Shared {
    /// The first is being written.
    lines: Mutex<VecDeque<String>>,
    changed: Condvar,
}

impl Default for Log {
    fn default() -> Self {
        Self { shared: Arc::default(), writer: Once::new() }
    }
}

impl Log {
    pub fn write(&self, line: &str) {
        self.writer.call_once(|| {
            let shared = self.shared.clone();
            let _no_log_if_no_thread = thread::Builder::new().spawn(move || shared.write_lines());
        });
        let mut lines = self.shared.lines();
        let is_stuck = !lines.is_empty();
        if lines.len() < BACKLOG {
            lines.push_back(line.into());
            self.shared.changed.notify_all();
        }
        if !is_stuck {
            drop(self.shared.changed.wait_timeout_while(lines, PATIENCE, |lines| !lines.is_empty()));
        }
    }
}

impl Shared {
    fn lines(&self) -> MutexGuard<'_, VecDeque<String>> {
        self.lines.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write_lines(&self) {
        loop {
            let lines = self.changed.wait_while(self.lines(), |lines| lines.is_empty());
            let line = lines.unwrap_or_else(PoisonError::into_inner)[0].clone();
            console::note(line);
            self.lines().pop_front();
            self.changed.notify_all();
        }
    }
}

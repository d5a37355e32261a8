//! A device in use, and the notice that says why it is slow to answer.

use std::time::Duration;

use crate::apdu::{Reply, Transport, TransportError};
use crate::cli::terminal::console::{self, A_MOMENT};
use crate::ledger::AppInfo;
use crate::transport::DeviceLock;

/// A real device takes a second or two for each key without asking anything.
const LONGER_THAN_A_KEY: Duration = Duration::from_secs(5);

/// A device that is this process's alone until it is dropped.
pub struct Connection {
    transport: Box<dyn Transport>,
    _lock: Option<DeviceLock>,
    /// How long a reply may take before the user is told. `None` if the device never asks anything.
    notice_after: Option<Duration>,
}

impl Connection {
    pub fn new(transport: Box<dyn Transport>, lock: Option<DeviceLock>) -> Self {
        Self { transport, _lock: lock, notice_after: None }
    }

    /// For a device with a screen, which may be waiting for its user.
    pub fn explaining_waits(self) -> Self {
        Self { notice_after: Some(A_MOMENT), ..self }
    }
}

impl Transport for Connection {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let Some(patience) = self.notice_after else {
            return self.transport.exchange(command);
        };
        let explain = || {
            if AppInfo::is_query(command) {
                return console::note(
                    "waiting for the device: if its screen shows an earlier request, decline that there",
                );
            }
            self.notice_after = Some(LONGER_THAN_A_KEY);
            console::note(
                "waiting for the device: if its screen is asking, approve or decline there (Ctrl-C gives up)",
            );
        };
        console::when_slow(patience, explain, || self.transport.exchange(command))
    }
}

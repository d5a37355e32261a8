//! What happens around each exchange with a Ledger: the waiting notice, the trace and the recording.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::console::{self, A_MOMENT};
use super::recording::Step;
use super::wallet::Wallet;
use crate::apdu::{Reply, Transport, TransportError};

/// A real device takes a second or two for each key without asking anything.
const LONGER_THAN_A_KEY: Duration = Duration::from_secs(5);

pub struct Tap<T> {
    transport: T,
    wallet: Wallet,
    trace: bool,
    said_waiting: AtomicBool,
    /// `Some` while recording.
    pub steps: Option<Vec<Step>>,
}

impl<T> Tap<T> {
    pub fn new(transport: T, wallet: Wallet, trace: bool) -> Self {
        Self { transport, wallet, trace, said_waiting: AtomicBool::new(false), steps: None }
    }
}

impl<T: Transport> Transport for Tap<T> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        if self.trace {
            console::note(format_args!(
                "=> {}  # {}",
                hex::encode(command),
                self.wallet.narrate(command, None).command
            ));
        }
        let patience = if self.said_waiting.load(Ordering::Relaxed) { LONGER_THAN_A_KEY } else { A_MOMENT };
        let explain = || {
            self.said_waiting.store(true, Ordering::Relaxed);
            console::note(
                "waiting for the device: if its screen is asking, approve or decline there (Ctrl-C gives up)",
            );
        };
        let reply = console::when_slow(patience, explain, || self.transport.exchange(command))?;
        if self.trace {
            console::note(format_args!(
                "<= {}  # {}",
                hex::encode(reply.to_bytes()),
                self.wallet.narrate(command, Some(&reply)).reply
            ));
        }
        if let Some(steps) = &mut self.steps {
            steps.push(Step::new(command, &reply));
        }
        Ok(reply)
    }
}

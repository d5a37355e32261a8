use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::{Reply, Transport, TransportError, with_remedy};

/// How a virtual device ends a command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It answers.
    Reply(Reply),
    /// It answers after a delay, which whoever carries the reply has to wait out.
    Late(Reply, Duration),
    /// It never answers, for the reason given, and the connection stays up.
    Silence(&'static str),
    /// It drops the connection, for the reason given.
    Disconnect(&'static str),
}

/// A device as a state machine, with no I/O, clock or thread of its own.
pub trait VirtualDevice {
    /// Takes a command. `None` means that the device is waiting for its user, and that the outcome
    /// will come from [`poll_outcome`](Self::poll_outcome).
    fn handle_command(&mut self, command: &[u8]) -> Option<Outcome>;

    /// The outcome of the command that was waiting for the user, once there is one.
    fn poll_outcome(&mut self) -> Option<Outcome> {
        None
    }

    /// Why the latest command failed, in words that a real device keeps to itself.
    fn cause(&self) -> Option<&str> {
        None
    }

    /// The change on the host's side that would make that command pass, where there is one.
    fn remedy(&self) -> Option<&str> {
        None
    }

    /// Grows each time that the device is reset or unplugged. A command that was waiting for its turn
    /// then is lost, and whoever carries it must not hand it over.
    fn epoch(&self) -> u64 {
        0
    }
}

/// Why a command of an earlier [`VirtualDevice::epoch`] was not run.
pub(crate) const OUTLIVED: &str = "the device was reset or unplugged while the command waited for its turn";

/// Makes a virtual device a [`Transport`].
///
/// Clones share the device, so a test keeps one to steer it and gives another to the code under
/// test. While the device waits for its user, `exchange` blocks until another thread answers.
pub struct InProcess<D>(Arc<Shared<D>>);

struct Shared<D> {
    device: Mutex<D>,
    changed: Condvar,
    /// Held from command to outcome, so that a reply goes to the caller who asked.
    turn: Mutex<()>,
}

impl<D> InProcess<D> {
    /// Takes ownership of `device`.
    pub fn new(device: D) -> Self {
        Self(Arc::new(Shared { device: Mutex::new(device), changed: Condvar::new(), turn: Mutex::new(()) }))
    }

    /// Inspects or steers the device.
    pub fn with<R>(&self, action: impl FnOnce(&mut D) -> R) -> R {
        let result = action(&mut self.device());
        self.0.changed.notify_all();
        result
    }

    /// Blocks until `condition` holds. False if `timeout` ran out first.
    pub fn wait_until(&self, timeout: Duration, condition: impl Fn(&D) -> bool) -> bool {
        let waited = self.0.changed.wait_timeout_while(self.device(), timeout, |device| !condition(device));
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    // A failed assertion inside `with` should not turn every later call into a second panic.
    fn device(&self) -> MutexGuard<'_, D> {
        self.0.device.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<D: VirtualDevice> InProcess<D> {
    /// The outcome, and its cause.
    fn run(&self, command: &[u8], epoch: u64) -> (Outcome, Option<String>) {
        let mut device = self.device();
        if device.epoch() != epoch {
            return (Outcome::Disconnect(OUTLIVED), None);
        }
        let mut outcome = device.handle_command(command);
        self.0.changed.notify_all();
        loop {
            if let Some(outcome) = outcome {
                return (outcome, device.cause().map(|cause| with_remedy(cause, device.remedy())));
            }
            device = self.0.changed.wait(device).unwrap_or_else(PoisonError::into_inner);
            outcome = device.poll_outcome();
        }
    }
}

impl<D> Clone for InProcess<D> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<D: VirtualDevice> Transport for InProcess<D> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let epoch = self.device().epoch();
        let _turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let (outcome, cause) = self.run(command, epoch);
        match outcome {
            Outcome::Reply(reply) => Ok(reply),
            Outcome::Late(reply, delay) => {
                thread::sleep(delay);
                Ok(reply)
            }
            Outcome::Silence(cause) => Err(TransportError::NoReply(cause.into())),
            Outcome::Disconnect(reason) => Err(TransportError::Disconnected(match cause {
                Some(cause) => format!("{reason}: {cause}"),
                None => reason.into(),
            })),
        }
    }
}

//! Getting hold of a device outside this process.

use std::time::Duration;

use super::card::choose_card;
use super::choice::Patience;
use super::connection::Connection;
use super::ledger::choose_ledger;
use super::spec::DeviceSpec;
use crate::apdu::{Transport, TransportError};
use crate::cli::failure::Failure;
use crate::cli::terminal::console;
use crate::transport::{DeviceLock, Http, Tcp, hid};

impl DeviceSpec {
    /// Connects to a device outside this process.
    pub fn connect(&self, patience: Patience) -> Result<Connection, TransportError> {
        let timeout = (patience == Patience::Glance).then_some(Duration::from_secs(3));
        let (lock, transport): (_, Box<dyn Transport>) = match self {
            Self::Usb(path) => {
                let ledger = choose_ledger(hid::list()?, path.as_deref())?;
                (self.lock(&ledger.path(), patience)?, Box::new(ledger.open()?.with_timeout(timeout)))
            }
            Self::Tcp(address) => (
                self.lock(&Tcp::lock_name(address)?, patience)?,
                Box::new(Tcp::connect(address)?.with_timeout(timeout)),
            ),
            Self::Http(address) => {
                let http = Http::connect(address)?.with_timeout(timeout);
                (self.lock(&http.lock_name(), patience)?, Box::new(http))
            }
            Self::Pcsc(name) => (None, Box::new(choose_card(name.as_deref(), patience)?)),
            Self::Emulator => {
                return Err(TransportError::NotFound(
                    "the in-process emulator exists only during a command".into(),
                ));
            }
        };
        Ok(Connection::new(transport, lock))
    }

    fn lock(&self, name: &str, patience: Patience) -> Result<Option<DeviceLock>, TransportError> {
        let busy = format!("another hollowkey process is using {self}");
        let lock = match patience {
            Patience::Unlimited => DeviceLock::acquire(name, || {
                console::note(format_args!("waiting: {busy}, and two at once would mix their commands"))
            })
            .map(Some),
            Patience::Glance => DeviceLock::try_acquire(name),
        };
        match lock {
            Ok(None) => Err(TransportError::NotFound(format!("{busy}; let it finish"))),
            lock => lock.map_err(|error| {
                TransportError::PermissionDenied(format!(
                    "cannot take the device's lock: {error}; make that file readable, or its folder writable"
                ))
            }),
        }
    }

    pub(super) fn explain(&self, error: TransportError) -> Failure {
        match error {
            TransportError::NotFound(_) if !self.is_emulated() => Failure::from(error)
                .advise("To try it with test keys and no hardware, add --device emulator."),
            _ => error.into(),
        }
    }
}

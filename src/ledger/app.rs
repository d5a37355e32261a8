use super::menu::{Entry, Settings};
use super::status;
use super::stop::{Stop, require};
use super::turn::Turn;
use super::wire::{Dialect, INS_VERSION, Version};
use crate::apdu::{Command, Status};

/// The serial number that Speculos gives, which no real device has.
pub(crate) const SERIAL: &[u8] = b"1.2.3.4";

/// A virtual app for a [`Device`](super::Device), from [`cardano::app`](crate::cardano::app) or
/// [`fio::app`](crate::fio::app).
pub struct App(pub(crate) Box<dyn Firmware>);

/// What a wallet supplies to run on the virtual device.
pub(crate) trait Firmware: Send {
    fn name(&self) -> &'static str;
    fn version(&self) -> Version;
    /// The home screen comes first.
    fn menu(&self, settings: Settings) -> Vec<Entry>;
    fn dialect(&self) -> Dialect;

    /// Gives the reply's data. After any ending but success, the device calls
    /// [`end_call`](Self::end_call).
    fn execute(&mut self, command: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop>;

    /// Whether the app is between the commands of one call.
    fn in_call(&self) -> bool {
        false
    }

    fn end_call(&mut self) {}

    /// The P1 of the one command that begins a call of this instruction, if there is just one. By it
    /// the OS tells a host that starts again from one that sends on after a failure.
    fn opening_p1(&self, _ins: u8) -> Option<u8> {
        None
    }

    /// The answer to a command whose question the user declines.
    fn declined(&self) -> Status {
        status::DECLINED
    }

    /// The answer to a command that the app turns away without ending its open call.
    fn turns_away(&self, _command: &[u8]) -> Option<Status> {
        None
    }

    /// The answer to a command that comes while a review is on screen. `None` drops it.
    fn busy(&self, _command: &[u8]) -> Option<Status> {
        None
    }
}

/// The version and serial commands, which the two apps check and answer alike.
pub(crate) fn version_or_serial(command: Command<'_>, version: Version) -> Result<Vec<u8>, Stop> {
    const RELEASE_FLAGS: u8 = 0;
    require!((command.p1, command.p2) == (0, 0), bad_parameters, "P1 and P2 must be 00"; "send P1 00 and P2 00");
    if command.ins == INS_VERSION {
        require!(command.data.is_empty(), bad_data, "the version request takes no data"; "send it with no data");
        return Ok(vec![version.major, version.minor, version.patch, RELEASE_FLAGS]);
    }
    require!(command.data.is_empty(), bad_parameters, "the serial number request takes no data"; "send it with no data");
    Ok(SERIAL.into())
}

use super::{Dialect, INS_VERSION, Review, Screen, Version, status};
use crate::apdu::{Command, Reply, Status};

/// The serial number that Speculos gives, which no real device has.
const SERIAL: &[u8] = b"1.2.3.4";

/// A virtual app for a [`Device`](super::Device), from [`cardano::app`](crate::cardano::app) or
/// [`fio::app`](crate::fio::app).
pub struct App(pub(crate) Box<dyn Firmware>);

#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub expert: bool,
}

/// What a wallet supplies to run on the virtual device.
pub(crate) trait Firmware: Send {
    fn name(&self) -> &'static str;
    fn version(&self) -> Version;
    fn home_screen(&self) -> Screen;
    fn dialect(&self) -> Dialect;

    /// Works a command out to its end, as if every review were approved. An error is a reply with
    /// no review. After any ending but success, the device calls [`end_call`](Self::end_call).
    fn execute(&mut self, command: &[u8], settings: Settings) -> Result<Execution, Status>;

    fn has_expert_mode(&self) -> bool {
        false
    }

    /// Whether the app is between the commands of one call.
    fn in_call(&self) -> bool {
        false
    }

    fn end_call(&mut self) {}
}

/// The questions that a command raises, and what happens if the user approves them all.
pub(crate) struct Execution {
    pub reviews: Vec<Review>,
    pub ending: Ending,
}

pub(crate) enum Ending {
    Reply(Reply),
    /// The real app has this instruction and the virtual one does not.
    NotEmulated,
    /// The command never reaches the app, for this reason.
    Dropped(&'static str),
    /// The real device reboots, for this reason.
    Reset(&'static str),
}

impl Execution {
    pub fn reply(reviews: impl IntoIterator<Item = Review>, data: impl Into<Vec<u8>>) -> Self {
        Self { reviews: reviews.into_iter().collect(), ending: Ending::Reply(Reply::ok(data)) }
    }

    /// The version and serial commands, which the two apps check and answer alike.
    pub fn version_or_serial(command: Command<'_>, version: Version) -> Result<Self, Status> {
        const RELEASE_FLAGS: u8 = 0;
        match (command.ins, command.p1, command.p2, command.data) {
            (INS_VERSION, 0, 0, []) => {
                Ok(Self::reply([], [version.major, version.minor, version.patch, RELEASE_FLAGS]))
            }
            (INS_VERSION, 0, 0, _) => Err(status::BAD_DATA),
            (_, 0, 0, []) => Ok(Self::reply([], SERIAL)),
            _ => Err(status::BAD_PARAMETERS),
        }
    }
}

impl From<Ending> for Execution {
    fn from(ending: Ending) -> Self {
        Self { reviews: Vec::new(), ending }
    }
}

use std::fmt;

use super::status;
use crate::apdu::{Command, Cursor, Narration, Reply, Status, printable};
use crate::keys::DerivationPath;

/// Both apps use this class and these two instructions, so they say nothing of which app is open.
pub(crate) const CLA: u8 = 0xd7;
pub(crate) const INS_VERSION: u8 = 0x00;
pub(crate) const INS_SERIAL: u8 = 0x01;

/// The OS answers commands that start like these, whatever follows.
pub(super) const GET_APP_NAME: [u8; 4] = [0xb0, 0x01, 0, 0];
pub(super) const QUIT_APP: [u8; 4] = [0xb0, 0xa7, 0, 0];
pub(super) const DASHBOARD: &str = "BOLOS";

/// The dashboard's own commands.
pub(super) const OS_CLA: u8 = 0xe0;
pub(super) const INS_OS_VERSION: u8 = 0x01;
pub(super) const INS_OPEN_APP: u8 = 0xd8;
pub(super) const INS_LIST_APPS: u8 = 0xde;
pub(super) const INS_MORE_APPS: u8 = 0xdf;

/// An app's version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
    pub patch: u8,
}

impl Version {
    /// The version `major.minor.patch`.
    pub const fn new(major: u8, minor: u8, patch: u8) -> Self {
        Self { major, minor, patch }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

/// What the OS says of the open app.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AppInfo {
    /// `Cardano ADA`, `FIO`, or `BOLOS` for the dashboard.
    pub name: String,
    /// The version, as text.
    pub version: String,
}

impl AppInfo {
    const FORMAT: u8 = 1;

    /// Whether no app is open.
    pub fn is_dashboard(&self) -> bool {
        self.name == DASHBOARD
    }

    /// Reads the reply to the app name query, and ignores the OS flags that may follow.
    pub(crate) fn parse(data: &[u8]) -> Option<Self> {
        let mut data = Cursor::new(data);
        data.byte().filter(|&format| format == Self::FORMAT)?;
        Some(Self { name: printable(data.prefixed()?), version: printable(data.prefixed()?) })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![Self::FORMAT];
        // The dashboard's reply has no flags.
        let flags = (!self.is_dashboard()).then_some(&[0][..]);
        for field in [self.name.as_bytes(), self.version.as_bytes()].into_iter().chain(flags) {
            bytes.push(field.len() as u8);
            bytes.extend(field);
        }
        bytes
    }

    /// Whether `command` is the app name query.
    pub(crate) fn is_query(command: &[u8]) -> bool {
        command.starts_with(&GET_APP_NAME)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Big,
    Little,
}

/// Reads a count byte of at most `max_depth`, and that many indices.
pub(crate) fn read_path(data: &mut Cursor<'_>, max_depth: u8, order: ByteOrder) -> Option<DerivationPath> {
    let depth = data.byte().filter(|&depth| depth <= max_depth)?;
    let read = match order {
        ByteOrder::Big => u32::from_be_bytes,
        ByteOrder::Little => u32::from_le_bytes,
    };
    (0..depth).map(|_| data.array().map(read)).collect()
}

/// Writes a path that has passed an app's policy, and so is short.
pub(crate) fn write_path(path: &[u32], order: ByteOrder) -> Vec<u8> {
    let write = match order {
        ByteOrder::Big => u32::to_be_bytes,
        ByteOrder::Little => u32::to_le_bytes,
    };
    std::iter::once(path.len() as u8).chain(path.iter().copied().flat_map(write)).collect()
}

/// Puts an app's own commands, and the data that answers them, into words.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub command: fn(Command<'_>) -> Option<String>,
    pub data: fn(Command<'_>, &[u8]) -> Option<String>,
    /// For a status word that has a meaning of its own in this app.
    pub status: fn(Status) -> Option<&'static str>,
}

impl Dialect {
    /// For the dashboard, whose commands every dialect knows.
    pub const OS_ONLY: Self = Self { command: |_| None, data: |_, _| None, status: |_| None };

    pub fn narrate(self, command: &[u8], reply: Option<&Reply>) -> Narration {
        let reply = match reply {
            None => "no reply".into(),
            Some(reply) if reply.status != Status::OK || reply.data.is_empty() => {
                let own = (self.status)(reply.status).map(|meaning| format!("{meaning} ({})", reply.status));
                own.unwrap_or_else(|| status::describe(reply.status))
            }
            Some(reply) => self
                .describe_data(command, &reply.data)
                .unwrap_or_else(|| format!("{} bytes of data ({})", reply.data.len(), reply.status)),
        };
        Narration { command: self.describe_command(command), reply }
    }

    fn describe_command(self, bytes: &[u8]) -> String {
        match Command::parse_or_bare(bytes) {
            _ if bytes.starts_with(&GET_APP_NAME) => "which app is open?".into(),
            _ if bytes.starts_with(&QUIT_APP) => "quit the app".into(),
            None => format!("{} bytes that are not a header, a length and that much data", bytes.len()),
            Some(Command { cla: CLA, ins: INS_VERSION, .. }) => "get the version".into(),
            Some(Command { cla: CLA, ins: INS_SERIAL, .. }) => "get the serial number".into(),
            Some(Command { cla: OS_CLA, ins: INS_OS_VERSION, .. }) => "get the OS version".into(),
            Some(Command { cla: OS_CLA, ins: INS_LIST_APPS, .. }) => "list the apps".into(),
            Some(Command { cla: OS_CLA, ins: INS_MORE_APPS, .. }) => "list more apps".into(),
            Some(Command { cla: OS_CLA, ins: INS_OPEN_APP, data, .. }) => {
                format!("open the app `{}`", printable(data))
            }
            Some(command) => {
                (command.cla == CLA).then(|| (self.command)(command)).flatten().unwrap_or_else(|| {
                    let (header, length) = (hex::encode_upper(command.header()), command.data.len());
                    format!("unknown or malformed command {header} with {length} bytes of data")
                })
            }
        }
    }

    fn describe_data(self, command: &[u8], data: &[u8]) -> Option<String> {
        if AppInfo::is_query(command) {
            return AppInfo::parse(data).map(|app| format!("{} {}", app.name, app.version));
        }
        let command = Command::parse_or_bare(command).filter(|command| command.cla == CLA)?;
        match (command.ins, data) {
            (INS_VERSION, &[major, minor, patch, ..]) => {
                Some(format!("version {}", Version::new(major, minor, patch)))
            }
            (INS_SERIAL, _) => Some(format!("serial number {}", hex::encode(data))),
            _ => (self.data)(command, data),
        }
    }
}

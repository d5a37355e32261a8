//! The part of a host client that is the same for every app.

use super::wire::GET_APP_NAME;
use super::{AppInfo, CLA, Error, INS_SERIAL, INS_VERSION, Version, status};
use crate::apdu::{Command, Reply, Status, Transport, TransportError};

/// Asks the OS which app is open. This does not disturb a call in progress.
pub fn identify(transport: &mut (impl Transport + ?Sized)) -> Result<AppInfo, Error> {
    let reply = greet(transport, Command::new(GET_APP_NAME, &[]), |data| AppInfo::parse(data).is_some())?;
    match reply.status {
        Status::OK => AppInfo::parse(&reply.data).ok_or_else(|| not_ours("does not name an app")),
        // No policy applies to this query. Some apps use the word for a locked device.
        status::ISO_DENIED => Err(Error::Locked),
        other => Err(os_error(other).unwrap_or(Error::Status(other))),
    }
}

/// Sends a query that never asks the user. A device that was still showing an interrupted request
/// drops the query and gives that request's reply instead, so one such reply is passed over.
fn greet(
    transport: &mut (impl Transport + ?Sized),
    query: Command<'_>,
    is_answer: fn(&[u8]) -> bool,
) -> Result<Reply, Error> {
    let first = begin(transport, query)?;
    let is_stale = is_declined(first.status) || first.status == Status::OK && !is_answer(&first.data);
    match if is_stale { begin(transport, query)? } else { first } {
        reply if is_declined(reply.status) => Err(not_ours("ends a review that was not asked for here")),
        reply => Ok(reply),
    }
}

fn not_ours(sign: &str) -> Error {
    Error::Transport(TransportError::Garbled(format!(
        "it {sign}, so it is likely meant for another program; close other wallet programs, such as Ledger Live, and try again"
    )))
}

fn is_declined(status: Status) -> bool {
    matches!(status, status::DECLINED | status::ISO_DECLINED)
}

/// Sends the first command of a call. If an earlier program left a call open, the refusal closes
/// that call without running this command, so one more try is safe.
fn begin(transport: &mut (impl Transport + ?Sized), command: Command<'_>) -> Result<Reply, Error> {
    let reply = transport.exchange(&command.to_bytes())?;
    match reply.status {
        status::STILL_IN_CALL | status::WRONG_STATE | status::ISO_BUSY => {
            Ok(transport.exchange(&command.to_bytes())?)
        }
        _ => Ok(reply),
    }
}

fn os_error(status: Status) -> Option<Error> {
    use status::*;
    match status {
        LOCKED | APP_LOCKED | PIN_NEEDED | KEYS_LOCKED | SCREEN_LOCKED => Some(Error::Locked),
        OS_MENU_OPEN | NOT_SET_UP => Some(Error::NotReady(status)),
        _ => None,
    }
}

fn means_other_app(status: Status) -> bool {
    use status::*;
    matches!(
        status,
        APP_NOT_OPEN
            | APP_NOT_STARTED
            | UNKNOWN_COMMAND
            | MALFORMED
            | BAD_CLASS
            | ISO_UNKNOWN_INSTRUCTION
            | ISO_BAD_CLASS
    )
}

/// The version, and the flags byte if there is one.
fn parse_version(data: &[u8]) -> Option<(Version, Option<u8>)> {
    let (&[major, minor, patch], flags) = data.split_first_chunk()?;
    (flags.len() <= 1).then(|| (Version::new(major, minor, patch), flags.first().copied()))
}

/// The data of a reply, which must have `N` bytes to be `what`.
pub(crate) fn sized<const N: usize>(data: &[u8], what: &str) -> Result<[u8; N], Error> {
    data.try_into().map_err(|_| Error::BadReply(format!("{what} has {N} bytes, not {}", data.len())))
}

/// A conversation with an app that has been identified.
pub(crate) struct Session<T> {
    transport: T,
    app: &'static str,
    pub version: Version,
    /// The fourth byte of the version reply, where there is one.
    pub flags: Option<u8>,
}

impl<T: Transport> Session<T> {
    /// Checks that `app` is open and reads its version. No other reply looks like these two, so once
    /// both have come, no earlier request is still to be answered.
    pub fn open(mut transport: T, app: &'static str) -> Result<Self, Error> {
        let wrong_app = |open| Err(Error::WrongApp { wanted: app, open });
        match identify(&mut transport) {
            Ok(open) if open.name == app => {}
            Ok(open) if open.is_dashboard() => return wrong_app(Some("the dashboard".into())),
            Ok(open) => return wrong_app(Some(format!("the {} app", open.name))),
            Err(Error::Status(status)) if means_other_app(status) => return wrong_app(None),
            Err(error) => return Err(error),
        }

        let query = Command::new([CLA, INS_VERSION, 0, 0], &[]);
        let data = data_of(greet(&mut transport, query, |data| parse_version(data).is_some())?, app)?;
        let (version, flags) = parse_version(&data)
            .ok_or_else(|| Error::BadReply(format!("a version has 3 or 4 bytes, not {}", data.len())))?;
        Ok(Self { transport, app, version, flags })
    }

    pub fn unsupported_version(&self, supported: &'static str) -> Error {
        Error::UnsupportedVersion { app: self.app, version: self.version, supported }
    }

    pub fn serial(&mut self) -> Result<[u8; 7], Error> {
        let data = self.begin_call([INS_SERIAL, 0, 0], &[])?;
        sized(&data, "a serial number")
    }

    pub fn begin_call(&mut self, [ins, p1, p2]: [u8; 3], data: &[u8]) -> Result<Vec<u8>, Error> {
        let reply = begin(&mut self.transport, Command::new([CLA, ins, p1, p2], data))?;
        self.check(reply)
    }

    pub fn continue_call(&mut self, [ins, p1, p2]: [u8; 3], data: &[u8]) -> Result<Vec<u8>, Error> {
        let reply = self.transport.exchange(&Command::new([CLA, ins, p1, p2], data).to_bytes())?;
        self.check(reply)
    }

    fn check(&self, reply: Reply) -> Result<Vec<u8>, Error> {
        let answers_a_poll = AppInfo::parse(&reply.data).is_some_and(|open| open.name == self.app)
            || parse_version(&reply.data) == Some((self.version, self.flags));
        if answers_a_poll {
            return Err(not_ours("gives the app's name or version"));
        }
        data_of(reply, self.app)
    }
}

fn data_of(reply: Reply, app: &'static str) -> Result<Vec<u8>, Error> {
    match reply.status {
        Status::OK => Ok(reply.data),
        other if is_declined(other) => Err(Error::Declined),
        status::DENIED | status::ISO_DENIED | status::BAD_PATH => Err(Error::Refused(reply.status)),
        // Commands from here are well formed, so the user has left the app since it was named.
        other if means_other_app(other) => Err(Error::WrongApp { wanted: app, open: None }),
        other => Err(os_error(other).unwrap_or(Error::Status(other))),
    }
}

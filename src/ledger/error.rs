use super::{Version, status};
use crate::apdu::{Status, TransportError};
use crate::keys::DerivationPath;

/// Why a call to a Ledger app failed. Each displays as a sentence that says what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No reply came.
    #[error(transparent)]
    Transport(#[from] TransportError),
    /// The device wants its PIN.
    #[error("the device is locked; enter its PIN and try again")]
    Locked,
    /// The device cannot run apps now: it is busy, in its own menu, or not set up.
    #[error("{}", status::explain(*.0))]
    NotReady(Status),
    /// Another app, or none, is open.
    #[error("{} is open; open the {wanted} app on the device and try again", .open.as_deref().unwrap_or("the dashboard or another app"))]
    WrongApp {
        /// The app that the client speaks to.
        wanted: &'static str,
        /// What is open instead, if the device says.
        open: Option<String>,
    },
    /// The app's major version is one whose protocol is not known.
    #[error(
        "{app} {version} is not supported, since its protocol may differ; use a version from {supported}, or update hollowkey"
    )]
    UnsupportedVersion {
        /// The app's name.
        app: &'static str,
        /// Its version.
        version: Version,
        /// The versions that are known.
        supported: &'static str,
    },
    /// The user said no.
    #[error("the request was declined on the device; run the command again and approve it if it was meant")]
    Declined,
    /// The device would refuse the path, so it was not sent.
    #[error(transparent)]
    WouldRefuse(#[from] Refusal),
    /// This version or build of the app cannot do what was asked, so it was not sent.
    #[error("{0}")]
    Unsupported(String),
    /// The device's policy refused, with this status word.
    #[error("{}", status::explain(*.0))]
    Refused(Status),
    /// Any other status word.
    #[error("{}", status::explain(*.0))]
    Status(Status),
    /// The reply fails a check.
    #[error("the device's reply cannot be trusted: {0}; reconnect the device and try again")]
    BadReply(String),
}

/// Why an app's policy denies a path.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the device would refuse {path}: {reason}; the nearest allowed shape is {shape}, such as {nearest}")]
#[non_exhaustive]
pub struct Refusal {
    /// The path that was asked for.
    pub path: DerivationPath,
    /// The rule that it breaks.
    pub reason: &'static str,
    /// The form of the allowed paths that are most like it.
    pub shape: &'static str,
    /// An allowed path of that form.
    pub nearest: DerivationPath,
}

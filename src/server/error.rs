use std::io;
use std::path::PathBuf;

use crate::cryptnox::StateError;

/// Why a server did not start, or stopped by itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A port could not be opened.
    #[error(
        "cannot listen on port {port}: {source}; stop what is using it, or choose another address or port (0 picks a free one)"
    )]
    Listen {
        /// The port that was asked for.
        port: u16,
        /// The system's reason.
        source: io::Error,
    },
    /// Another process has the state file.
    #[error("{0} is in use by another emulator; stop that one, or name another file")]
    StateInUse(PathBuf),
    /// The state file is not one that can be read, and was left as it is.
    #[error("{0} was left untouched: {1}")]
    StateRefused(PathBuf, StateError),
    /// The state file could not be read or written.
    #[error("cannot keep the card's state in {0}: {1}; check the folder, its permissions and its free space")]
    StateIo(PathBuf, io::Error),
    /// The browser could not be attached.
    #[error("{0}")]
    Browser(String),
    /// The system gave no thread or poller.
    #[error("cannot start the server: {0}")]
    Start(io::Error),
}

//! Commands, replies, status words and the [`Transport`] that carries them.

mod command;
mod in_process;
mod reply;
mod transport;

pub(crate) use command::{Command, Cursor};
#[cfg(feature = "server")]
pub(crate) use in_process::OUTLIVED;
pub use in_process::{InProcess, Outcome, VirtualDevice};
pub(crate) use reply::status_table;
pub use reply::{Reply, Status};
pub use transport::{Transport, TransportError};

/// One exchange in words, with no PIN, PUK, seed or private key in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Narration {
    /// What the host asked for.
    pub command: String,
    /// What the device answered.
    pub reply: String,
}

/// A cause and its remedy, as one line.
pub(crate) fn with_remedy(cause: &str, remedy: Option<&str>) -> String {
    match remedy {
        Some(remedy) => format!("{cause}. Remedy: {remedy}"),
        None => cause.into(),
    }
}

/// Text from a device or a file, made safe to print on a terminal.
pub(crate) fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for character in String::from_utf8_lossy(bytes).chars() {
        match character {
            '\'' | '"' | '\\' => text.push(character),
            _ => text.extend(character.escape_debug()),
        }
    }
    text
}

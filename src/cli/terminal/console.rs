//! Results on stdout; notes, warnings and errors on stderr.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use zeroize::Zeroizing;

use crate::cli::failure::{Exit, Failure, Result};

/// A wait that is long enough to need explaining.
pub const A_MOMENT: Duration = Duration::from_millis(400);

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::new(Exit::PipeClosed, ""),
        _ => Failure::other(format!("cannot write the output: {error}")),
    })
}

pub fn note(text: impl Display) {
    say(Style::new(), "", text);
}

pub fn warn(text: impl Display) {
    say(AnsiColor::Yellow.on_default().bold(), "warning: ", text);
}

pub fn error(text: impl Display) {
    say(AnsiColor::Red.on_default().bold(), "error: ", text);
}

pub fn warn_of_test_keys() {
    warn("test key from an emulator, not a genuine device: never send funds to it");
}

/// Messages quote file names and the like, so control characters are replaced here, once for all.
fn say(style: Style, label: &str, text: impl Display) {
    let text = text.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    let _ = anstream::stderr().write_all(format!("{style}{label}{style:#}{text}\n").as_bytes());
}

/// Runs `work`, and calls `explain` if it has not ended within `patience`.
pub fn when_slow<R>(patience: Duration, explain: impl FnOnce() + Send, work: impl FnOnce() -> R) -> R {
    let (done, ended) = channel::<()>();
    thread::scope(|scope| {
        let watch = move || (ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout)).then(explain);
        let _unexplained_if_no_thread = thread::Builder::new().spawn_scoped(scope, watch);
        let result = work();
        drop(done);
        result
    })
}

/// An environment variable's value. `None` if it is unset or empty.
pub fn variable(name: &str) -> Option<Zeroizing<String>> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(|value| Zeroizing::new(value.to_string_lossy().into_owned()))
}

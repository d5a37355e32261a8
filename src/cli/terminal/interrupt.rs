//! Ctrl-C, SIGTERM and SIGHUP: end at once, except in a step that must not be left half done.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use super::console;
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::wallet::Wallet;

/// One Ctrl-C can come several times: from the terminal, and from each wrapper that passes signals on,
/// such as the npm package's command or `npx`. Signals within this time of the first are that one.
const ECHOES: Duration = Duration::from_secs(1);

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// During a careful step: what to tell a user who will not wait for it.
static LAST_WORDS: Mutex<Option<String>> = Mutex::new(None);

fn last_words() -> MutexGuard<'static, Option<String>> {
    LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<()> {
    respecting_nohup(|| ctrlc::set_handler(handler))
        .map_err(|error| Failure::other(format!("cannot handle Ctrl-C: {error}")))
}

/// `ctrlc` takes SIGHUP even if whoever started the process had it ignored.
#[cfg(unix)]
#[expect(unsafe_code, reason = "std cannot read or set what a signal does")]
fn respecting_nohup<R>(install: impl FnOnce() -> R) -> R {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    let was_ignored = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    let installed = install();
    if was_ignored {
        // SAFETY: an ignored signal runs no code.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
    installed
}

#[cfg(not(unix))]
fn respecting_nohup<R>(install: impl FnOnce() -> R) -> R {
    install()
}

/// Installs the handler of the commands that talk to a device.
pub fn install(wallet: Wallet) -> Result<()> {
    let mut first: Option<Instant> = None;
    on_signal(move || match &*last_words() {
        _ if first.is_some_and(|first| first.elapsed() < ECHOES) => {}
        Some(_) if first.is_none() => {
            first = Some(Instant::now());
            FLAG.store(true, Ordering::SeqCst);
            console::note("stopping as soon as it is safe; press Ctrl-C again to stop now");
        }
        Some(words) => end(&format!(". {words}")),
        None if wallet.is_on_ledger() => end("; if the device is still asking, decline there"),
        None => end(""),
    })
}

/// Ends the process as interrupted. A prompt and the handler can both see one Ctrl-C.
pub fn end(advice: &str) -> ! {
    static SAID: Once = Once::new();
    SAID.call_once(|| console::error(format_args!("interrupted{advice}")));
    std::process::exit(Exit::Interrupted as i32)
}

/// Raised by the first signal in a careful step.
pub fn flag() -> Arc<AtomicBool> {
    FLAG.clone()
}

/// Runs `step` to its end through one Ctrl-C. A second ends the process with `if_cut_short`.
pub fn carefully<R>(if_cut_short: String, step: impl FnOnce() -> Result<R>) -> Result<R> {
    *last_words() = Some(if_cut_short);
    let result = step();
    *last_words() = None;
    match result {
        Ok(_) if FLAG.load(Ordering::SeqCst) => Err(Failure::new(Exit::Interrupted, "interrupted")),
        result => result,
    }
}

//! Waiting with a limit, and saying what the device did in place of what was awaited.

use std::time::Duration;

use axum::http::StatusCode;

use super::LedgerHost;
use crate::apdu::{Narration, printable};
use crate::ledger::Device;
use crate::server::hub::Hub;
use crate::server::json::Problem;

const DEFAULT_WAIT_MS: u64 = 5000;

/// Waits until `look` finds something, for `wait_ms` at most.
pub(super) async fn until<T>(
    hub: &Hub<LedgerHost>,
    wait_ms: Option<u64>,
    awaited: &str,
    mut look: impl FnMut(&mut Device) -> Option<T>,
) -> Result<T, Problem> {
    let wait_ms = wait_ms.unwrap_or(DEFAULT_WAIT_MS);
    let found = hub.until(|host| look(&mut host.device));
    tokio::time::timeout(Duration::from_millis(wait_ms), found).await.map_err(|_| {
        let advice = "send a command that needs one, or wait longer";
        let text = format!("no {awaited} came within {wait_ms} ms; {advice}. {}", what_was_seen(hub));
        Problem::new(StatusCode::NOT_FOUND, text)
    })
}

pub(super) fn cut_short() -> Problem {
    Problem::new(StatusCode::CONFLICT, "the emulator was reset during the wait")
}

fn what_was_seen(hub: &Hub<LedgerHost>) -> String {
    let (call, obstacle) =
        hub.read(|host| (host.device.call().map(|call| call.state()), obstacle(&host.device)));
    let call = call.map_or("There has been no call".into(), |state| format!("The last call {state}"));
    let command = match hub.history().last() {
        Some(Narration { command, reply }) => {
            format!("The last command was `{command}`, and its reply `{reply}`")
        }
        None => "No command has come".into(),
    };
    [Some(call), obstacle.map(String::from), Some(command)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(". ")
}

fn obstacle(device: &Device) -> Option<&'static str> {
    match (device.is_plugged_in(), device.is_locked()) {
        (false, _) => Some("The device is unplugged"),
        (true, true) => Some("The device is locked"),
        (true, false) => None,
    }
}

/// For the log, when a review has gone unanswered for a while.
pub(super) fn reminder(device: &Device) -> String {
    if device.is_locked() {
        return "a review is waiting behind the lock screen: call unlock(), or POST /hollowkey/unlock".into();
    }
    format!(
        "waiting for the user at `{}`: call approve() or reject(), POST /hollowkey/call/approve or call/reject, \
         press the buttons on the page, or set the review mode to approve (--review approve)",
        printable(device.page().lines.join(" ").as_bytes()),
    )
}

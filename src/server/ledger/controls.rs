//! The routes that do to the device what no button can.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::routing::post;
use serde::Deserialize;
use serde_json::{Value, json};

use super::LedgerHost;
use crate::apdu::Status;
use crate::keys::text::from_hex;
use crate::ledger::{CallAnswer, Device, Fault, Injected};
use crate::server::hub::Hub;
use crate::server::json::{Document, Json, NoBody, NoQuery, Problem};
use crate::server::rest::{Shared, control, state_of};

const MAX_DELAY_MS: u64 = 3_600_000;
const MAX_FAULTS: usize = 1000;
/// The whole of the longest command that an app takes.
const MAX_PREFIX: usize = 260;
const MAX_RANDOM_BYTES: usize = 65_536;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    Router::new()
        .route("/lock", control(Device::lock))
        .route("/unlock", control(Device::unlock))
        .route("/quit", control(Device::quit))
        .route("/unplug", control(Device::unplug))
        .route("/plug", control(Device::plug_in))
        .route("/open", post(open))
        .route("/reset", post(reset))
        .route("/faults", post(inject))
        .route("/random", post(set_random))
}

pub(super) fn state(device: &Device) -> Value {
    let app = device.app_info();
    json!({
        "device": "ledger",
        "app": app.name,
        "version": app.version,
        "apps": device.installed_apps().collect::<Vec<_>>(),
        "locked": device.is_locked(),
        "plugged_in": device.is_plugged_in(),
        "expert": device.is_expert(),
        "blind_signing": device.allows_blind_signing(),
        "review_mode": device.review_mode(),
        "review": device.current_review(),
        "has_call": device.call().is_some(),
        "screen": device.page().lines,
        "answers": device.pending_answers().map(answer_json).collect::<Vec<_>>(),
        "faults": device.injected().iter().map(fault_json).collect::<Vec<_>>(),
    })
}

fn answer_json(answer: &CallAnswer) -> Value {
    match answer {
        CallAnswer::Approve => json!({ "answer": "approve" }),
        CallAnswer::Reject => json!({ "answer": "reject" }),
        CallAnswer::RejectAt(title) => json!({ "answer": "reject", "title": title }),
    }
}

fn fault_json(Injected { nth, prefix, fault }: &Injected) -> Value {
    let mut fields = json!({ "nth": nth, "fault": fault.name() });
    match fault {
        Fault::Status(status) => fields["status"] = json!(status.to_string()),
        Fault::Delay(delay) => fields["ms"] = json!(delay.as_millis() as u64),
        Fault::NoReply | Fault::Lock | Fault::Unplug => {}
    }
    if !prefix.is_empty() {
        fields["command"] = json!(hex::encode(prefix));
    }
    fields
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Open {
    app: String,
}

async fn open(
    State(hub): Shared<LedgerHost>,
    _: NoQuery,
    Document(Open { app }): Document<Open>,
) -> Result<Json, Problem> {
    if !hub.with(|host| host.device.open_app(&app)) {
        let installed = hub.read(|host| host.device.installed_apps().collect::<Vec<_>>().join(", "));
        return Err(Problem::bad_request(format!("no such app; the device has {installed}")));
    }
    Ok(state_of(&hub))
}

async fn reset(State(hub): Shared<LedgerHost>, _: NoQuery, _: NoBody) -> Json {
    hub.with(LedgerHost::reset);
    hub.history().clear();
    state_of(&hub)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Injection {
    nth: Option<std::num::NonZeroU32>,
    command: Option<String>,
    fault: String,
    status: Option<String>,
    ms: Option<u64>,
}

async fn inject(
    State(hub): Shared<LedgerHost>,
    _: NoQuery,
    Document(request): Document<Injection>,
) -> Result<Json, Problem> {
    let status = request.status.map(|digits| from_hex(&digits).unwrap_or_default().to_vec());
    let fault = match (request.fault.as_str(), status.as_deref(), request.ms) {
        ("status", Some(&[high, low]), None) => Fault::Status(Status(u16::from_be_bytes([high, low]))),
        ("delay", None, Some(ms @ ..=MAX_DELAY_MS)) => Fault::Delay(Duration::from_millis(ms)),
        ("no-reply", None, None) => Fault::NoReply,
        ("lock", None, None) => Fault::Lock,
        ("unplug", None, None) => Fault::Unplug,
        _ => {
            let forms = "`status` with a `status` of four hex digits, `delay` with `ms` of an hour at most, `no-reply`, `lock` or `unplug`";
            return Err(Problem::bad_request(format!("`fault` must be {forms}")));
        }
    };
    let prefix = match request.command {
        None => Vec::new(),
        Some(digits) => from_hex(&digits)
            .filter(|prefix| (1..=MAX_PREFIX).contains(&prefix.len()))
            .ok_or_else(|| {
                Problem::bad_request(format!(
                    "`command` must be the first 1 to {MAX_PREFIX} bytes of a command, in hex, such as d721"
                ))
            })?
            .to_vec(),
    };
    if hub.read(|host| host.device.pending_faults().count()) >= MAX_FAULTS {
        return Err(Problem::bad_request(format!(
            "{MAX_FAULTS} faults are waiting already; send commands, or reset"
        )));
    }
    hub.with(|host| host.device.inject_into(&prefix, request.nth.map_or(1, Into::into), fault));
    Ok(state_of(&hub))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Random {
    hex: String,
}

async fn set_random(
    State(hub): Shared<LedgerHost>,
    _: NoQuery,
    Document(request): Document<Random>,
) -> Result<Json, Problem> {
    let bytes = from_hex(&request.hex).filter(|bytes| bytes.len() <= MAX_RANDOM_BYTES).ok_or_else(|| {
        Problem::bad_request(format!("`hex` must be whole bytes in hex, {MAX_RANDOM_BYTES} at most"))
    })?;
    hub.with(|host| host.device.set_next_random(&bytes));
    Ok(state_of(&hub))
}

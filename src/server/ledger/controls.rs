//! The routes that Speculos lacks.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get, post};
use serde::Deserialize;
use serde_json::{Value, json};

use super::LedgerHost;
use crate::apdu::Status;
use crate::keys::text::from_hex;
use crate::ledger::{Answer, Device, Fault, ReviewMode};
use crate::server::hub::Hub;
use crate::server::rest::{Document, Json, Problem, Shared, control, state_of};

const DEFAULT_WAIT_MS: u64 = 5000;
const MAX_DELAY_MS: u64 = 3_600_000;
const MAX_FAULTS: usize = 1000;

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
        .route("/review-mode", post(set_review_mode))
        .route("/review", get(wait_for_review))
        .route("/review/approve", answer(Answer::Approve))
        .route("/review/reject", answer(Answer::Reject))
        .route(
            "/reviews",
            get(async |State(hub): Shared<LedgerHost>| {
                Json(json!({ "reviews": hub.read(|host| host.device.reviews()) }))
            }),
        )
}

pub(super) fn state(device: &Device) -> Value {
    let fault = |(nth, fault)| match fault {
        Fault::Status(status) => json!({ "nth": nth, "fault": "status", "status": status.to_string() }),
        Fault::Delay(delay) => json!({ "nth": nth, "fault": "delay", "ms": delay.as_millis() as u64 }),
        Fault::NoReply => json!({ "nth": nth, "fault": "no-reply" }),
        Fault::Lock => json!({ "nth": nth, "fault": "lock" }),
        Fault::Unplug => json!({ "nth": nth, "fault": "unplug" }),
    };
    let app = device.app_info();
    json!({
        "device": "ledger",
        "app": app.name,
        "version": app.version,
        "apps": device.installed_apps().collect::<Vec<_>>(),
        "locked": device.is_locked(),
        "plugged_in": device.is_plugged_in(),
        "expert": device.is_expert(),
        "review_mode": device.review_mode(),
        "review": device.current_review(),
        "screen": device.page().lines,
        "faults": device.pending_faults().map(fault).collect::<Vec<_>>(),
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Open {
    app: String,
}

async fn open(
    State(hub): Shared<LedgerHost>,
    Document(Open { app }): Document<Open>,
) -> Result<Json, Problem> {
    if !hub.with(|host| host.device.open_app(&app)) {
        let installed = hub.read(|host| host.device.installed_apps().collect::<Vec<_>>().join(", "));
        return Err(Problem::bad_request(format!("no such app; the device has {installed}")));
    }
    Ok(state_of(&hub))
}

async fn reset(State(hub): Shared<LedgerHost>) -> Json {
    hub.with(LedgerHost::reset);
    hub.history().clear();
    state_of(&hub)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Injection {
    nth: Option<std::num::NonZeroU32>,
    fault: String,
    status: Option<String>,
    ms: Option<u64>,
}

async fn inject(
    State(hub): Shared<LedgerHost>,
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
    if hub.read(|host| host.device.pending_faults().count()) >= MAX_FAULTS {
        return Err(Problem::bad_request(format!(
            "{MAX_FAULTS} faults are waiting already; send commands, or reset"
        )));
    }
    hub.with(|host| host.device.inject(request.nth.map_or(1, Into::into), fault));
    Ok(state_of(&hub))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mode {
    mode: ReviewMode,
}

async fn set_review_mode(State(hub): Shared<LedgerHost>, Document(Mode { mode }): Document<Mode>) -> Json {
    hub.with(|host| host.device.set_review_mode(mode));
    state_of(&hub)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wait {
    wait_ms: Option<u64>,
}

impl Wait {
    async fn limit(self, review: impl Future<Output = Value>) -> Result<Json, Problem> {
        let wait_ms = self.wait_ms.unwrap_or(DEFAULT_WAIT_MS);
        let late = |_| {
            Problem::new(
                StatusCode::NOT_FOUND,
                format!(
                    "no review came within {wait_ms} ms; send a command that needs one, or raise `wait_ms`"
                ),
            )
        };
        tokio::time::timeout(Duration::from_millis(wait_ms), review).await.map(Json).map_err(late)
    }
}

async fn wait_for_review(State(hub): Shared<LedgerHost>, Query(wait): Query<Wait>) -> Result<Json, Problem> {
    wait.limit(hub.until(|host| host.device.current_review().map(|review| json!(review)))).await
}

fn answer(answer: Answer) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(async move |State(hub): Shared<LedgerHost>, Query(wait): Query<Wait>| {
        let review = hub.until(|host| host.device.answer_review(answer).map(|review| json!(review)));
        let answered = wait.limit(review).await;
        // The answer was given in a look, which wakes nobody.
        hub.with(|_| ());
        answered
    })
}

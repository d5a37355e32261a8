//! The routes that Speculos has, in its shapes.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use serde_json::{Value, json};

use super::automation::Automation;
use super::{LedgerHost, display, screenshot};
use crate::ledger::Button;
use crate::server::hub::Hub;
use crate::server::json::{Document, Json, Problem};
use crate::server::rest::Shared;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    // The device has no clock to pause and no touch screen, so these only check their input.
    let ticker = post(async |_: Document<Ticker>| Json::empty());
    Router::new()
        .route("/button/left", button(Button::Left))
        .route("/button/right", button(Button::Right))
        .route("/button/both", button(Button::Both))
        .route("/events", get(events).delete(forget_events))
        .route("/screenshot", get(screenshot))
        .route("/automation", post(automation))
        .route("/ticker", ticker.clone())
        .route("/ticker/", ticker)
        .route("/finger", post(async |_: Document<Finger>| Json::empty()))
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Gesture {
    Press,
    Release,
    PressAndRelease,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ButtonRequest {
    action: Gesture,
    #[expect(dead_code, reason = "a press takes no time here")]
    delay: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "only the shape is checked")]
struct Finger {
    action: Gesture,
    x: f64,
    y: f64,
    x2: Option<f64>,
    y2: Option<f64>,
    delay: Option<f64>,
}

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
enum Ticker {
    Pause {},
    Resume {},
    SingleStep {},
}

fn button(button: Button) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(async move |State(hub): Shared<LedgerHost>, Document(ButtonRequest { action, .. })| {
        hub.with(|host| {
            if action != Gesture::Release {
                host.set_button(button, true);
            }
            if action != Gesture::Press {
                host.set_button(button, false);
            }
        });
        Json::empty()
    })
}

async fn events(
    State(hub): Shared<LedgerHost>,
    Query(query): Query<HashMap<String, String>>,
) -> Result<Response, Problem> {
    let flag = |name: &str| match query.get(name).map(|value| value.to_lowercase()).as_deref() {
        None | Some("false" | "0") => Ok(false),
        Some("true" | "1") => Ok(true),
        Some(_) => {
            Err(Problem(StatusCode::BAD_REQUEST, json!({ "message": { name: "must be true or false" } })))
        }
    };
    let events = match (flag("stream")?, flag("currentscreenonly")?) {
        (true, _) => return Ok(event_stream(hub)),
        (false, true) => hub.read(|host| json!(display::events(host.device.page()).collect::<Vec<_>>())),
        (false, false) => hub.read(|host| json!(host.drawn.events())),
    };
    Ok(Json(json!({ "events": events })).into_response())
}

/// One event a chunk, and nothing else: clients take a comment or a keep-alive for an error.
/// The stream ends when the device is unplugged, or its reader has fallen too far behind.
fn event_stream(hub: Arc<Hub<LedgerHost>>) -> Response {
    let lines = stream::unfold(hub.read(|host| host.streams.subscribe()), async |mut events| {
        let line = format!("data: {}\n\n", json!(events.recv().await.ok()?));
        Some((Ok::<_, Infallible>(line), events))
    });
    let body = Body::from_stream(lines.take_until(async move { hub.detached().await }));
    ([(header::CONTENT_TYPE, "text/event-stream"), (header::CACHE_CONTROL, "no-cache")], body).into_response()
}

async fn forget_events(State(hub): Shared<LedgerHost>) -> Json {
    hub.with(|host| host.drawn = Default::default());
    Json::empty()
}

async fn screenshot(State(hub): Shared<LedgerHost>) -> Result<impl IntoResponse, Problem> {
    let page = hub.read(|host| host.device.is_plugged_in().then(|| host.device.page().clone()));
    let png = screenshot::png(page.as_ref())
        .map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    Ok(([(header::CONTENT_TYPE, "image/png"), (header::CACHE_CONTROL, "no-cache,no-store")], png))
}

async fn automation(
    State(hub): Shared<LedgerHost>,
    Document(document): Document<Value>,
) -> Result<Json, Problem> {
    let automation = Automation::parse(document, |line| hub.log(line)).map_err(|cause| {
        // Speculos's reply has no room for the cause.
        hub.log(&format!("refused an automation document: {}", cause.escape_debug()));
        Problem(StatusCode::BAD_REQUEST, json!("invalid document"))
    })?;
    hub.with(|host| host.automation = automation);
    Ok(Json::empty())
}

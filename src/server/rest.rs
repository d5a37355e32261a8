//! The routes that every device has.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::{Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Options;
use super::framing::MAX_COMMAND;
use super::guard::{self, Guard};
use super::hub::{Delivery, Hosted, Hub};
use super::json::{Document, JSON, Json, NoBody, NoQuery, Problem};

const TICK: Duration = Duration::from_millis(100);
const DEFAULT_TICKS: f64 = 3000.0;
/// The page may load nothing from elsewhere, and may not be framed.
const PAGE_POLICY: &str = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";

pub(super) type Shared<H> = State<Arc<Hub<H>>>;

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Ports {
    pub apdu_port: u16,
    pub api_port: u16,
}

/// A POST with no body that acts on the device and answers with its new state.
pub(super) fn control<H: Hosted>(action: fn(&mut H::Device)) -> MethodRouter<Arc<Hub<H>>> {
    post(async move |State(hub): Shared<H>, _: NoQuery, _: NoBody| {
        hub.with(|host| action(host.device()));
        state_of(&hub)
    })
}

pub(super) fn state_of<H: Hosted>(hub: &Hub<H>) -> Json {
    Json(hub.read(|host| host.state()))
}

pub(super) fn router<H: Hosted>(
    hub: Arc<Hub<H>>,
    routes: Router<Arc<Hub<H>>>,
    ports: Ports,
    options: &Options,
) -> Router {
    let asset = |kind: &'static str, text: &'static str| {
        get(async move || {
            ([(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, PAGE_POLICY)], text)
        })
    };
    routes
        .route("/apdu", post(apdu))
        .route("/", asset("text/html; charset=utf-8", include_str!("page/index.html")))
        .route("/hollowkey/page.css", asset("text/css; charset=utf-8", include_str!("page/page.css")))
        .route("/hollowkey/page.js", asset("text/javascript; charset=utf-8", include_str!("page/page.js")))
        .route("/hollowkey/ports", get(async move || Json(json!(ports))))
        .route("/hollowkey/state", get(async |State(hub): Shared<H>| state_of(&hub)))
        .route("/hollowkey/exchanges", get(exchanges))
        .fallback(unknown)
        .method_not_allowed_fallback(unknown)
        .layer(axum::middleware::from_fn_with_state(Guard::new(options, ports.api_port), guard::check))
        .with_state(hub)
}

async fn unknown(method: Method) -> impl IntoResponse {
    let status = if matches!(method, Method::GET | Method::HEAD) {
        StatusCode::NOT_FOUND
    } else {
        StatusCode::METHOD_NOT_ALLOWED
    };
    (
        status,
        Html(
            "<!doctype html><title>No such route</title><p>There is no such route, or not for this method.</p>\n",
        ),
    )
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ApduRequest {
    data: String,
    tick_timeout: Option<f64>,
}

/// The headers go out at once and the body when the device answers, so that a client can press
/// buttons in between. A body that is cut off means that no reply came.
async fn apdu<H: Hosted>(
    State(hub): Shared<H>,
    Document(request): Document<ApduRequest>,
) -> Result<Response, Problem> {
    let command =
        hex::decode(&request.data).ok().filter(|command| (1..=MAX_COMMAND).contains(&command.len()));
    let command = command
        .ok_or_else(|| Problem::bad_request(format!("`data` must be 1 to {MAX_COMMAND} bytes in hex")))?;
    let ticks = request.tick_timeout.unwrap_or(DEFAULT_TICKS);
    let limit = Duration::try_from_secs_f64(ticks * TICK.as_secs_f64()).ok().filter(|limit| !limit.is_zero());

    let body = async move {
        let reply = async {
            match hub.exchange(&command).await {
                Delivery::Reply(reply) => return Some(reply),
                Delivery::Silence => hub.detached().await,
                // Lets the headers out before the connection is cut.
                Delivery::Disconnect => tokio::task::yield_now().await,
            }
            None
        };
        let reply = tokio::time::timeout(limit.unwrap_or(Duration::MAX), reply).await.ok().flatten();
        reply
            .map(|reply| format!(r#"{{"data": "{}"}}"#, hex::encode(reply.to_bytes())))
            .ok_or_else(|| io::Error::other("no reply"))
    };
    Ok((JSON, Body::from_stream(futures_util::stream::once(body))).into_response())
}

#[derive(Deserialize)]
struct After {
    #[serde(default)]
    after: u64,
}

async fn exchanges<H: Hosted>(State(hub): Shared<H>, Query(After { after }): Query<After>) -> Json {
    Json(json!({ "exchanges": hub.history().after(after) }))
}

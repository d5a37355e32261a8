//! The served Ledger inside Chromium, on WebHID and WebUSB, by way of the DevTools protocol.
//!
//! `address`, `connect` and `devtools` reach the browser. `targets` and `injection` get `script/` into each
//! of its contexts, `bus` answers them as Chromium would, and `link` carries their commands to the hub.

mod access;
mod address;
mod allowance;
mod assembler;
mod bus;
mod connect;
mod devtools;
mod error;
mod injection;
mod link;
mod protocol;
mod script;
mod targets;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::routing::post;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{Mutex, oneshot, watch};
use tokio::task::JoinHandle;

use self::address::Address;
use self::error::AttachError;
use self::link::Link;
use super::hub::{Hosted, Hub};
use super::json::{Document, Json, Problem};
use super::rest::{Shared, state_of};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Request {
    pub debugger: String,
    /// Whether every site starts as if its user had already picked the device.
    #[serde(default)]
    pub granted: bool,
}

/// For a command line, which should refuse an address before anything starts.
#[cfg(feature = "cli")]
pub(crate) fn checked_address(text: &str) -> Result<String, String> {
    Address::given(text).map(|_| text.into()).map_err(|error| error.to_string())
}

/// Holds the one browser that a device is attached to. A host keeps it, and shows its `state`.
#[derive(Clone, Default)]
pub(super) struct Slot {
    /// Held while one browser is exchanged for another.
    attachment: Arc<Mutex<Option<Attachment>>>,
    state: watch::Sender<Value>,
}

struct Attachment {
    leave: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Attachment {
    async fn end(attachment: &mut Option<Self>) {
        if let Some(Self { leave, task }) = attachment.take() {
            drop(leave);
            let _ = task.await;
        }
    }
}

impl Slot {
    pub fn state(&self) -> Value {
        self.state.borrow().clone()
    }

    /// Ends once the browser's contexts have been told.
    pub async fn detach(self) {
        Attachment::end(&mut *self.attachment.lock().await).await;
    }
}

pub(super) fn routes<H: Hosted + AsRef<Slot>>() -> Router<Arc<Hub<H>>> {
    // Each runs as a task, so that a client which gives up leaves nothing half done.
    let attach = async |State(hub): Shared<H>, Document(request): Document<Request>| {
        let attached = tokio::spawn(attach(hub.clone(), request)).await.unwrap_or(Err(AttachError::Silent));
        attached.map(|()| state_of(&hub)).map_err(|error| Problem::new(error.status(), error))
    };
    let detach = async |State(hub): Shared<H>| -> Json {
        let _ = tokio::spawn(slot_of(&hub).detach()).await;
        state_of(&hub)
    };
    Router::new().route("/browser", post(attach).delete(detach))
}

fn slot_of<H: Hosted + AsRef<Slot>>(hub: &Hub<H>) -> Slot {
    hub.read(|host| host.as_ref().clone())
}

/// Takes the place of any browser before it, but only once the new one has answered.
pub(super) async fn attach<H: Hosted + AsRef<Slot>>(
    hub: Arc<Hub<H>>,
    Request { debugger, granted }: Request,
) -> Result<(), AttachError> {
    let (mut link, product) = Link::open(hub.clone(), Address::given(&debugger)?, granted).await?;
    let slot = slot_of(&hub);
    let mut attachment = slot.attachment.lock().await;
    Attachment::end(&mut attachment).await;
    link.enter().await?;

    hub.log(&format!("attached to {product}: every site in it can use the device"));
    slot.state.send_replace(json!({ "debugger": debugger.trim(), "product": product, "granted": granted }));
    let ((leave, told_to_leave), state) = (oneshot::channel(), slot.state.clone());
    let task = tokio::spawn(async move {
        tokio::select! {
            biased;
            _ = told_to_leave => link.leave().await,
            _gone = link.serve() => hub.log("the browser has gone; the device is still served"),
        }
        state.send_replace(Value::Null);
    });
    *attachment = Some(Attachment { leave, task });
    Ok(())
}

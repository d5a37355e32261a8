//! The little that is read of Chromium's DevTools protocol. Other events and fields are passed over.

use serde::Deserialize;

/// Names one attachment to one target.
pub(super) type Session = String;

pub(super) enum Incoming {
    Reply(Reply),
    /// Without a session, it comes from the browser itself.
    Event(Option<Session>, Event),
}

impl Incoming {
    pub fn parse(text: &str) -> Option<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Envelope {
            session_id: Option<Session>,
        }
        match serde_json::from_str(text) {
            Ok(event) => Some(Self::Event(serde_json::from_str::<Envelope>(text).ok()?.session_id, event)),
            Err(_) => serde_json::from_str(text).ok().map(Self::Reply),
        }
    }
}

#[derive(Deserialize)]
pub(super) struct Reply {
    pub id: i32,
    pub error: Option<Refusal>,
    #[serde(default)]
    pub result: Findings,
}

#[derive(Deserialize)]
pub(super) struct Refusal {
    pub message: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Findings {
    pub product: Option<String>,
    pub target_infos: Vec<TargetInfo>,
}

#[derive(Deserialize)]
#[serde(tag = "method", content = "params", rename_all_fields = "camelCase")]
pub(super) enum Event {
    #[serde(rename = "Target.attachedToTarget")]
    Attached {
        session_id: Session,
        target_info: TargetInfo,
        #[serde(default)]
        waiting_for_debugger: bool,
    },
    #[serde(rename = "Target.detachedFromTarget")]
    Detached { session_id: Session },
    /// A crash, or the end of a service worker's run.
    #[serde(rename = "Inspector.targetCrashed")]
    Stopped {},
    #[serde(rename = "Inspector.targetReloadedAfterCrash")]
    Restarted {},
    #[serde(rename = "Debugger.paused")]
    Paused { reason: String },
    #[serde(rename = "Runtime.executionContextCreated")]
    ContextCreated { context: ContextInfo },
    #[serde(rename = "Runtime.executionContextDestroyed")]
    ContextDestroyed { execution_context_id: i64 },
    #[serde(rename = "Runtime.executionContextsCleared")]
    ContextsCleared {},
    #[serde(rename = "Runtime.bindingCalled")]
    BindingCalled { name: String, payload: String, execution_context_id: i64 },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TargetInfo {
    pub target_id: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    pub url: String,
    #[serde(default)]
    pub browser_context_id: String,
    /// Whether any client is.
    #[serde(default)]
    pub attached: bool,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    /// Popups and offscreen documents arrive as `other`.
    #[serde(rename = "page", alias = "iframe", alias = "background_page", alias = "other")]
    Document,
    Worker,
    ServiceWorker,
    /// It has neither WebHID nor WebUSB.
    #[serde(other)]
    Unserved,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ContextInfo {
    pub id: i64,
    /// Unlike `id`, it is not used again after a navigation.
    pub unique_id: String,
    pub origin: String,
    /// Workers have none.
    pub aux_data: Option<FrameInfo>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FrameInfo {
    /// False for the worlds of content scripts and of drivers.
    pub is_default: bool,
    pub frame_id: String,
}

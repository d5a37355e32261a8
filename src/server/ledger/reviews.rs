//! The routes that stand in for the user one review at a time.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::routing::{MethodRouter, get, post};
use serde::Deserialize;
use serde_json::json;

use super::{LedgerHost, wait};
use crate::ledger::{Answer, Device, Review, ReviewMode};
use crate::server::hub::Hub;
use crate::server::json::{Document, Json, NoBody, NoQuery, Parameters, Problem};
use crate::server::rest::{Shared, state_of};

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    Router::new()
        .route("/review-mode", post(set_review_mode))
        .route("/review", get(wait_for_review))
        .route("/review/approve", answer_review(Answer::Approve))
        .route("/review/reject", answer_review(Answer::Reject))
        .route("/reviews", get(reviews))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mode {
    mode: ReviewMode,
}

async fn set_review_mode(
    State(hub): Shared<LedgerHost>,
    _: NoQuery,
    Document(Mode { mode }): Document<Mode>,
) -> Json {
    hub.with(|host| host.device.set_review_mode(mode));
    state_of(&hub)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wait {
    wait_ms: Option<u64>,
}

impl Wait {
    /// A reset ends the wait, since what follows it belongs to the next test.
    async fn for_review(
        &self,
        hub: &Hub<LedgerHost>,
        take: impl Fn(&mut Device) -> Option<Review>,
    ) -> Result<Review, Problem> {
        let resets = hub.read(|host| host.device.resets());
        let look = |device: &mut Device| match device.resets() == resets {
            true => take(device).map(Ok),
            false => Some(Err(wait::cut_short())),
        };
        wait::until(hub, self.wait_ms, "review", look).await?
    }
}

async fn wait_for_review(
    State(hub): Shared<LedgerHost>,
    Parameters(wait): Parameters<Wait>,
) -> Result<Json, Problem> {
    Ok(Json(json!(wait.for_review(&hub, |device| device.current_review().cloned()).await?)))
}

async fn reviews(State(hub): Shared<LedgerHost>) -> Json {
    Json(json!({ "reviews": hub.read(|host| host.device.reviews()) }))
}

/// A refusal passes plain reviews until it meets a question, or it would be lost on them.
fn answer_review(answer: Answer) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(async move |State(hub): Shared<LedgerHost>, Parameters(wait): Parameters<Wait>, _: NoBody| {
        loop {
            let review = wait.for_review(&hub, |device| device.answer_review(answer)).await?;
            // The answer was given in a look, which wakes nobody.
            hub.with(|_| ());
            if answer == Answer::Approve || review.asks().is_some() {
                return Ok::<_, Problem>(Json(json!(review)));
            }
        }
    })
}

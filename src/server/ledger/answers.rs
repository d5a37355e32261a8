//! The routes that stand in for the user: they answer a review, or a whole call, and say what it showed.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get, post};
use serde::Deserialize;
use serde_json::{Value, json};

use super::LedgerHost;
use crate::ledger::{Answer, CallAnswer, ReviewMode};
use crate::server::hub::Hub;
use crate::server::json::{Document, Json, Problem};
use crate::server::rest::{Shared, state_of};

const DEFAULT_WAIT_MS: u64 = 5000;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    Router::new()
        .route("/review-mode", post(set_review_mode))
        .route("/review", get(wait_for_review))
        .route("/review/approve", answer_review(Answer::Approve))
        .route("/review/reject", answer_review(Answer::Reject))
        .route("/reviews", get(reviews))
        .route("/call", get(call))
        .route("/call/approve", answer_call(Answer::Approve))
        .route("/call/reject", answer_call(Answer::Reject))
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
    async fn limit<T>(&self, awaited: &str, work: impl Future<Output = T>) -> Result<T, Problem> {
        let wait_ms = self.wait_ms.unwrap_or(DEFAULT_WAIT_MS);
        tokio::time::timeout(Duration::from_millis(wait_ms), work).await.map_err(|_| {
            let advice = "send a command that needs one, or raise `wait_ms`";
            Problem::new(StatusCode::NOT_FOUND, format!("no {awaited} came within {wait_ms} ms; {advice}"))
        })
    }
}

async fn wait_for_review(State(hub): Shared<LedgerHost>, Query(wait): Query<Wait>) -> Result<Json, Problem> {
    let review = hub.until(|host| host.device.current_review().map(|review| json!(review)));
    wait.limit("review", review).await.map(Json)
}

async fn reviews(State(hub): Shared<LedgerHost>) -> Json {
    Json(json!({ "reviews": hub.read(|host| host.device.reviews()) }))
}

/// A refusal passes plain reviews until it meets a question, or it would be lost on them.
fn answer_review(answer: Answer) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(async move |State(hub): Shared<LedgerHost>, Query(wait): Query<Wait>| {
        loop {
            let review = wait.limit("review", hub.until(|host| host.device.answer_review(answer))).await?;
            // The answer was given in a look, which wakes nobody.
            hub.with(|_| ());
            if answer == Answer::Approve || review.asks().is_some() {
                return Ok::<_, Problem>(Json(json!(review)));
            }
        }
    })
}

async fn call(State(hub): Shared<LedgerHost>) -> Result<Json, Problem> {
    let none =
        || Problem::new(StatusCode::NOT_FOUND, "there has been no call yet; sign or show something first");
    hub.read(|host| host.device.call().map(|call| Json(json!(call)))).ok_or_else(none)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CallQuery {
    title: Option<String>,
    wait: Option<bool>,
    wait_ms: Option<u64>,
}

fn answer_call(answer: Answer) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(async move |State(hub): Shared<LedgerHost>, Query(query): Query<CallQuery>| {
        let answer = match (answer, query.title) {
            (Answer::Approve, None) => CallAnswer::Approve,
            (Answer::Approve, Some(_)) => {
                return Err(Problem::bad_request("`title` is only for call/reject"));
            }
            (Answer::Reject, title) => title.map_or(CallAnswer::Reject, CallAnswer::RejectAt),
        };
        let number = hub.with(|host| {
            let number = host.device.call_number();
            host.device.answer_call(answer);
            number
        });
        match query.wait {
            Some(false) => Ok(state_of(&hub)),
            _ => AnsweredCall { hub, number }.end(Wait { wait_ms: query.wait_ms }).await.map(Json),
        }
    })
}

/// If whoever waits gives up, the answer goes too, and does not ambush a later call.
struct AnsweredCall {
    hub: Arc<Hub<LedgerHost>>,
    number: u64,
}

impl AnsweredCall {
    /// The time limit is on each pause between commands, since a call may be of any length.
    async fn end(self, wait: Wait) -> Result<Value, Problem> {
        loop {
            let commands = self.hub.read(|host| host.device.commands_seen());
            let has_ended = |host: &mut LedgerHost| host.device.call_number() != self.number;
            let moved_on = |host: &mut LedgerHost| {
                (has_ended(host)
                    || host.device.commands_seen() != commands
                        && host.device.call().is_some_and(|call| call.end.is_none()))
                .then_some(())
            };
            wait.limit("call, or no more of it,", self.hub.until(moved_on)).await?;
            if self.hub.read(has_ended) {
                let gone = || Problem::new(StatusCode::CONFLICT, "the emulator was reset during the call");
                return self
                    .hub
                    .read(|host| host.device.finished_call(self.number).map(|call| json!(call)))
                    .ok_or_else(gone);
            }
        }
    }
}

impl Drop for AnsweredCall {
    fn drop(&mut self) {
        self.hub.read(|host| host.device.withdraw_answer(self.number));
    }
}

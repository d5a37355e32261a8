//! The routes that answer a whole call in the user's place, and say what it showed.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get, post};
use serde::Deserialize;
use serde_json::json;

use super::{LedgerHost, wait};
use crate::ledger::{Answer, Call, CallAnswer, Device, Fate, Ticket};
use crate::server::hub::Hub;
use crate::server::json::{Json, NoBody, NoQuery, Parameters, Problem};
use crate::server::rest::{Shared, state_of};

const MAX_QUEUED: usize = 1000;
const MAX_TITLE: usize = 1000;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    Router::new()
        .route("/call", get(call))
        .route("/calls", get(calls))
        .route("/call/approve", answer_call(Answer::Approve))
        .route("/call/reject", answer_call(Answer::Reject))
        .route("/unmet-answers", post(take_unmet_answers))
}

async fn call(State(hub): Shared<LedgerHost>) -> Result<Json, Problem> {
    let none =
        || Problem::new(StatusCode::NOT_FOUND, "there has been no call yet; sign or show something first");
    hub.read(|host| host.device.call().map(|call| Json(json!(call)))).ok_or_else(none)
}

async fn calls(State(hub): Shared<LedgerHost>) -> Json {
    hub.read(|host| Json(json!({ "calls": host.device.calls().collect::<Vec<_>>() })))
}

async fn take_unmet_answers(State(hub): Shared<LedgerHost>, _: NoQuery, _: NoBody) -> Json {
    let unmet: Vec<_> = hub.read(|host| std::iter::from_fn(|| host.device.poll_unmet_answer()).collect());
    Json(json!({ "unmet_answers": unmet }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CallQuery {
    title: Option<String>,
    wait: Option<bool>,
    wait_ms: Option<u64>,
    #[serde(default)]
    queue: bool,
    /// Waits for an answer that was given before, in place of giving one.
    ticket: Option<Ticket>,
}

impl CallQuery {
    fn answer(&mut self, answer: Answer) -> Result<CallAnswer, Problem> {
        match (answer, self.title.take()) {
            (Answer::Approve, None) => Ok(CallAnswer::Approve),
            (Answer::Approve, Some(_)) => Err(Problem::bad_request("`title` is only for call/reject")),
            (Answer::Reject, Some(title)) if title.len() > MAX_TITLE => {
                Err(Problem::bad_request(format!("`title` has {MAX_TITLE} bytes at most")))
            }
            (Answer::Reject, title) => Ok(title.map_or(CallAnswer::Reject, CallAnswer::RejectAt)),
        }
    }

    fn give(&self, answer: CallAnswer, device: &mut Device) -> Result<Ticket, Problem> {
        let refuse = |text: &str| Err(Problem::bad_request(text));
        match (self.wait.unwrap_or(true), self.queue, self.ticket) {
            (true, true, _) => return refuse("`queue=true` needs `wait=false`"),
            (false, _, Some(_)) => {
                return refuse("`ticket` is for waiting, so it does not go with `wait=false`");
            }
            (true, _, Some(ticket)) if (1..=device.last_ticket()).contains(&ticket) => return Ok(ticket),
            (true, _, Some(_)) => return refuse("no answer has that `ticket`"),
            (_, true, _) if device.pending_answers().len() >= MAX_QUEUED => {
                return refuse(&format!("{MAX_QUEUED} answers are waiting already; send commands, or reset"));
            }
            (_, true, _) => device.queue_call_answer(answer),
            (_, false, _) => device.answer_call(answer),
        }
        Ok(device.last_ticket())
    }
}

fn answer_call(answer: Answer) -> MethodRouter<Arc<Hub<LedgerHost>>> {
    post(
        async move |State(hub): Shared<LedgerHost>,
                    Parameters(mut query): Parameters<CallQuery>,
                    _: NoBody| {
            let answer = query.answer(answer)?;
            let ticket = hub.with(|host| query.give(answer.clone(), &mut host.device))?;
            if query.wait == Some(false) {
                let Json(mut state) = state_of(&hub);
                state["ticket"] = json!(ticket);
                return Ok(Json(state));
            }
            Waiter { hub, ticket, answer }.end(query.wait_ms).await
        },
    )
}

/// If whoever waits gives up, their answer goes too, and does not ambush a later call.
struct Waiter {
    hub: Arc<Hub<LedgerHost>>,
    ticket: Ticket,
    answer: CallAnswer,
}

impl Waiter {
    /// The time limit is on each pause between a call's commands, since a call may be of any length.
    async fn end(self, wait_ms: Option<u64>) -> Result<Json, Problem> {
        loop {
            let progress = self.hub.read(|host| host.device.progress());
            let moved_on = |device: &mut Device| {
                let verdict = self.verdict(device);
                (verdict.is_some() || device.progress() != progress).then_some(verdict)
            };
            if let Some(verdict) =
                wait::until(&self.hub, wait_ms, "call, or no more of it,", moved_on).await?
            {
                return verdict;
            }
        }
    }

    fn verdict(&self, device: &mut Device) -> Option<Result<Json, Problem>> {
        let conflict =
            |call: &Call, text: &str| Problem(StatusCode::CONFLICT, json!({ "error": text, "call": call }));
        let verdict = match device.fate(self.ticket) {
            Fate::Undecided => return None,
            Fate::Forgotten => Err(wait::cut_short()),
            Fate::Spent(call, used) if *used != self.answer => {
                let (own, state) = (&self.answer, call.state());
                Err(conflict(
                    call,
                    &format!("the answer to {own} was replaced by one to {used}, and the call {state}"),
                ))
            }
            Fate::Spent(call @ Call { unmet_answer: Some(text), .. }, _) => Err(conflict(call, text)),
            Fate::Spent(call, _) => Ok(Json(json!(call))),
        };
        device.forget_unmet(self.ticket);
        Some(verdict)
    }
}

impl Drop for Waiter {
    fn drop(&mut self) {
        if self.hub.with(|host| host.device.withdraw_answer(self.ticket)) {
            self.hub.log(&format!("the answer to {} was withdrawn, since its wait ended first", self.answer));
        }
    }
}

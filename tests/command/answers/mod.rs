//! Whatever a test asks of a served Ledger either happens, or fails with what happened instead.

mod random;
mod waiting;

use std::thread;

use serde_json::{Value, json};

use crate::served_signing::{ENDING, INPUT, START, output_to, pay};
use crate::support::*;

const POLL: &str = "b001000000";
const TYPO: &str = "call/reject?title=Confirm%20transactoin%3F";
/// A start that the policy denies, since its network and its magic disagree.
fn denied_start() -> String {
    START.replace("012d964a09", "012d964a08")
}

/// The status and the body of a POST.
fn post(emulator: &Emulator, route: &str) -> (u16, Value) {
    let response = emulator.request(&format!("POST /hollowkey/{route}"), "", "");
    (response.status, serde_json::from_str(&response.text()).unwrap())
}

/// Runs `wallet` once the answer of the waiting `route` is in place, and gives how the wait ended.
fn while_waiting(emulator: &Emulator, route: &str, wallet: impl FnOnce()) -> (u16, Value) {
    thread::scope(|scope| {
        let waiter = scope.spawn(|| post(emulator, route));
        eventually(|| waiter.is_finished() || emulator.state()["answers"] != json!([]));
        wallet();
        waiter.join().unwrap()
    })
}

fn unmet(emulator: &Emulator) -> Vec<Value> {
    emulator.control("unmet-answers")["unmet_answers"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_says(text: &Value, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.as_str().unwrap().contains(part)), "{text} lacks one of {parts:?}");
}

#[test]
fn a_question_that_never_comes_is_named_with_those_that_did() {
    let named =
        ["`Confirm transactoin?`", "`New ordinary transaction?`, `Confirm transaction?`", "completed"];
    let mut emulator = Emulator::start("cardano");
    let signs = || assert_eq!(pay(emulator.connect(), 1), "9000");

    let (status, body) = while_waiting(&emulator, &format!("{TYPO}&wait_ms=60000"), signs);
    assert_eq!((status, &body["call"]["end"]), (409, &json!("completed")));
    assert_says(&body["error"], &named);
    assert!(unmet(&emulator).is_empty(), "the waiter has said it");

    emulator.control(&format!("{TYPO}&wait=false"));
    signs();
    let text = emulator.get("/hollowkey/call")["unmet_answer"].clone();
    assert_says(&text, &named);
    emulator.control("reset");
    assert_eq!((unmet(&emulator), unmet(&emulator)), (vec![text], vec![]));
    await_line(&mut emulator.process, "unmet answer: the answer was to decline `Confirm transactoin?`");
}

#[test]
fn a_refusal_is_unmet_by_a_denial_and_after_the_last_question() {
    let emulator = Emulator::start("cardano --review approve");
    let mut port = emulator.connect();
    emulator.control("call/reject?wait=false");
    assert_eq!(port.exchange(&denied_start()), "6e10");
    assert_says(&unmet(&emulator)[0], &["asked nothing", "was refused: start"]);

    let output = output_to(&format!("61{}", "07".repeat(28)), 0);
    for command in [START, INPUT, &output].into_iter().chain(ENDING) {
        if command == ENDING[3] {
            emulator.control("call/reject?wait=false");
        }
        assert!(port.exchange(command).ends_with("9000"));
    }
    assert_says(&unmet(&emulator)[0], &["no question followed it", "completed"]);
}

#[test]
fn an_approval_gives_a_call_that_was_denied_at_once() {
    let emulator = Emulator::start("cardano");
    let ticket = &emulator.control("call/approve?wait=false")["ticket"];
    assert_eq!(emulator.connect().exchange(&denied_start()), "6e10");
    assert_eq!(emulator.control(&format!("call/approve?ticket={ticket}"))["end"], "refused");
}

#[test]
fn an_answer_passes_over_a_call_that_its_host_abandoned() {
    let emulator = Emulator::start("cardano --review approve");
    let mut port = emulator.connect();
    for (next, refusal) in [(PAYMENT_KEY, "6e04"), (START, "6e06")] {
        assert_eq!(port.exchange(START), "9000");
        let (status, call) = while_waiting(&emulator, "call/reject?wait_ms=60000", || {
            assert_eq!([port.exchange(next), port.exchange(next)], [refusal, "6e09"]);
        });
        assert_eq!((status, &call["end"]), (200, &json!("declined")));
    }
    assert!(unmet(&emulator).is_empty());
}

#[test]
fn an_answer_passes_over_a_review_that_its_host_left() {
    let emulator = Emulator::start("cardano");
    let mut port = emulator.connect();
    port.send(START);
    emulator.get("/hollowkey/review?wait_ms=60000");
    drop(port);
    eventually(|| emulator.get("/hollowkey/exchanges")["exchanges"][0]["pending"] == false);

    assert_eq!(emulator.control("call/reject?wait=false")["answers"], json!([{ "answer": "reject" }]));
    assert_eq!(emulator.connect().exchange(PAYMENT_KEY), "6e09");
}

#[test]
fn a_waiter_withdraws_its_own_answer_and_no_other() {
    let emulator = Emulator::start("cardano --review approve");
    let own = &emulator.control("call/approve?wait=false")["ticket"];
    emulator.control("call/reject?wait=false");
    assert_eq!(post(&emulator, &format!("call/approve?ticket={own}&wait_ms=0")).0, 404);
    assert_eq!(pay(emulator.connect(), 1), "6e09");
}

#[test]
fn a_waiter_whose_answer_was_replaced_is_told() {
    let emulator = Emulator::start("cardano");
    let (status, body) = while_waiting(&emulator, "call/reject?wait_ms=60000", || {
        emulator.control("call/approve?wait=false");
        assert_eq!(pay(emulator.connect(), 1), "9000");
    });
    assert_eq!(status, 409);
    assert_says(&body["error"], &["the answer to decline was replaced by one to approve"]);
}

#[test]
fn queued_answers_go_to_calls_in_turn() {
    let emulator = Emulator::start("cardano");
    for answer in ["approve", "reject", "approve"] {
        emulator.control(&format!("call/{answer}?wait=false&queue=true"));
    }
    assert_eq!([(); 3].map(|()| pay(emulator.connect(), 1)), ["9000", "6e09", "9000"]);
    let calls = emulator.get("/hollowkey/calls");
    let ends: Vec<_> = calls["calls"].as_array().unwrap().iter().map(|call| &call["end"]).collect();
    assert_eq!(ends, ["completed", "declined", "completed"]);

    emulator.control("call/approve?wait=false&queue=true");
    emulator.control("call/approve?wait=false&queue=true");
    assert_eq!(emulator.control("call/reject?wait=false")["answers"], json!([{ "answer": "reject" }]));
}

#[test]
fn a_host_that_sends_on_after_a_denial_leaves_its_cause_and_the_next_answer_alone() {
    let emulator = Emulator::start("cardano");
    let mut port = emulator.connect();
    emulator.control("call/approve?wait=false");
    emulator.control("call/reject?wait=false&queue=true");
    assert_eq!(port.exchange(&denied_start()), "6e10");
    let denied = emulator.get("/hollowkey/call");
    for command in [INPUT].into_iter().chain(ENDING) {
        assert_eq!(port.exchange(command), "6e06");
    }
    assert_eq!(emulator.get("/hollowkey/calls"), json!({ "calls": [denied] }));
    assert_eq!(pay(emulator.connect(), 1), "6e09");

    emulator.control("reset");
    port.exchange(ENDING[3]);
    assert_says(&emulator.get("/hollowkey/call")["cause"], &["no transaction open"]);
}

#[test]
fn the_list_of_calls_is_bounded() {
    let emulator = Emulator::start("cardano --review reject");
    let mut port = emulator.connect();
    port.exchange(START);
    (0..100).for_each(|_| drop(port.exchange(PAYMENT_KEY)));
    let calls = emulator.get("/hollowkey/calls")["calls"].clone();
    assert_eq!((calls.as_array().unwrap().len(), &calls[0]), (100, &calls[99]));
}

#[test]
fn options_in_the_wrong_place_are_refused() {
    let emulator = Emulator::start("cardano");
    for (route, body) in [
        ("call/reject?wait=false", r#"{"title": "Confirm"}"#),
        ("call/reject?wait=false&titel=Confirm", ""),
        ("call/reject?queue=true", ""),
        ("call/reject?ticket=7", ""),
        ("review/reject?title=Confirm", ""),
        ("faults?nth=3", r#"{"fault": "lock"}"#),
        ("faults", r#"{"fault": "lock", "command": "d7z"}"#),
        ("lock", r#"{"nth": 3}"#),
    ] {
        let response = emulator.request(&format!("POST /hollowkey/{route}"), "", body);
        assert_eq!(response.status, 400, "{route}");
        assert!(response.text().starts_with(r#"{"error":"#), "{route}");
    }
    let state = emulator.state();
    assert_eq!(
        [&state["answers"], &state["faults"], &state["locked"]],
        [&json!([]), &json!([]), &json!(false)]
    );
}

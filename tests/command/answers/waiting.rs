//! Nothing hangs in silence, and nothing outlives a reset.

use super::*;

#[test]
fn polls_are_not_progress() {
    let emulator = Emulator::start("cardano --review approve");
    let mut port = emulator.connect();
    port.exchange(START);
    thread::scope(|scope| {
        let waiter = scope.spawn(|| post(&emulator, "call/approve?wait_ms=300"));
        eventually(|| port.exchange(POLL).ends_with("9000") && waiter.is_finished());
        let (status, body) = waiter.join().unwrap();
        assert_eq!(status, 404);
        assert_says(&body["error"], &["The last call is still open"]);
    });
}

#[test]
fn a_fault_counts_only_its_own_commands() {
    let emulator = Emulator::start("cardano --review approve");
    let mut port = emulator.connect();
    let status = |fields: Value| emulator.post("/hollowkey/faults", fields)["faults"].clone();
    status(json!({ "fault": "status", "status": "6F00" }));
    let faults = status(json!({ "fault": "status", "status": "6F01", "command": "D721", "nth": 2 }));
    assert_eq!(faults[1], json!({ "fault": "status", "status": "6F01", "command": "d721", "nth": 2 }));

    let mut statuses = |commands: &[&str]| -> Vec<_> {
        let replies = commands.iter().map(|command| port.exchange(command));
        replies.map(|reply| reply[reply.len() - 4..].to_string()).collect()
    };
    assert_eq!(
        statuses(&[POLL, VERSION, VERSION, START, POLL, INPUT]),
        ["9000", "6f00", "9000", "9000", "9000", "6f01"]
    );

    status(json!({ "fault": "status", "status": "6F00", "nth": 5 }));
    assert_eq!(
        statuses(&[POLL, VERSION, START, POLL, POLL, INPUT, INPUT]),
        ["9000", "9000", "9000", "9000", "9000", "9000", "6f00"],
        "the request that a client begins with is counted, and polls during a call are not"
    );

    status(json!({ "fault": "status", "status": "6F02", "command": "b0" }));
    status(json!({ "fault": "status", "status": "6F03", "command": "b001" }));
    assert_eq!(statuses(&[VERSION, POLL, POLL, POLL]), ["9000", "6f02", "6f03", "9000"], "neither is lost");
}

#[test]
fn a_wait_that_runs_out_gives_the_last_calls_end_and_cause() {
    let emulator = Emulator::start("cardano");
    emulator.connect().exchange(&denied_start());
    emulator.control("lock");
    for route in ["call/approve?wait_ms=0", "review/approve?wait_ms=0"] {
        assert_says(&post(&emulator, route).1["error"], &["The last call was refused: start", "is locked"]);
    }
}

#[test]
fn a_review_that_nobody_answers_is_logged_once() {
    let mut emulator = Emulator::start("cardano");
    let mut port = emulator.connect();
    port.send(START);
    await_line(&mut emulator.process, "waiting for the user at `New ordinary transaction?`: call approve()");
    emulator.control("lock");
    emulator.control("unlock");
    emulator.control("call/reject");
    assert_eq!(port.reply().unwrap(), "6e09");
    assert!(!log_after_a_kill(emulator).contains("waiting for the user"));
}

#[test]
fn a_reset_ends_every_command_and_waiter_that_was_before_it() {
    let emulator = Emulator::start("cardano");
    let mut asking = emulator.connect();
    asking.send(PAYMENT_KEY);
    emulator.get("/hollowkey/review?wait_ms=60000");
    // The headers come once the command is in the queue.
    let queued = emulator.request("POST /apdu", "", &json!({ "data": PAYMENT_KEY }).to_string());
    emulator.control("reset");
    assert_eq!((asking.reply(), queued.text()), (None, String::new()));
    assert_eq!((&emulator.state()["review"], &emulator.state()["has_call"]), (&Value::Null, &json!(false)));

    let reset = || drop(emulator.control("reset"));
    assert_eq!(while_waiting(&emulator, "call/approve?wait_ms=60000", reset).0, 409);
    thread::scope(|scope| {
        let waiter = scope.spawn(|| post(&emulator, "review/approve?wait_ms=600000"));
        eventually(|| {
            reset();
            waiter.is_finished()
        });
        assert_eq!(waiter.join().unwrap().0, 409);
    });
}

#[test]
fn a_reset_logs_what_never_happened() {
    let emulator = Emulator::start("cardano");
    emulator.control("call/reject?wait=false");
    emulator.post("/hollowkey/faults", json!({ "fault": "lock" }));
    emulator.control("reset");
    let log = log_after_a_kill(emulator);
    assert!(
        log.contains("the answer to decline was never used") && log.contains("`lock` never happened"),
        "{log}"
    );
}

#[test]
fn a_cause_is_in_the_log_before_its_reply_is_out() {
    for _ in 0..20 {
        let emulator = Emulator::start("cardano");
        emulator.connect().exchange(&denied_start());
        assert!(log_after_a_kill(emulator).contains("refused with 6E10"));
    }
}

fn log_after_a_kill(mut emulator: Emulator) -> String {
    emulator.process.kill().unwrap();
    std::io::read_to_string(emulator.process.stderr.take().unwrap()).unwrap()
}

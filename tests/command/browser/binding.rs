//! What a page may send through the binding, with or without the script.

use std::io::Read;

use serde_json::{Value, json};

use super::mock::Browser;
use crate::support::{Emulator, VERSION, VERSION_REPLY, await_line};

/// One report on channel 0102.
fn report(sequence: u16, payload: &str) -> String {
    format!("010205{sequence:04x}{payload:0<118}")
}

fn write(browser: &mut Browser, sequence: u16, payload: &str) {
    browser.call_binding(json!({ "type": "write", "api": "hid", "report": report(sequence, payload) }));
}

fn hold(browser: &mut Browser, plugging: u64) -> Value {
    browser
        .call_binding(json!({ "type": "ask", "id": 7, "api": "hid", "wish": "hold", "plugging": plugging }));
    let mut answer = browser.notice();
    assert_eq!(answer["id"], 7);
    answer["plugging"].take()
}

/// The very next thing that the page hears is the reply to a new command.
#[track_caller]
fn assert_is_served(browser: &mut Browser) {
    write(browser, 0, &format!("0005{VERSION}"));
    assert_eq!(browser.notice()["report"], report(0, &format!("0006{VERSION_REPLY}")));
}

#[test]
fn only_whole_commands_from_a_page_that_holds_the_device_reach_it() {
    let emulator = Emulator::start("cardano");
    let mut browser = Browser::attached_to(&emulator);
    write(&mut browser, 0, "0005b001000000");
    assert_eq!(hold(&mut browser, 2), Value::Null);
    assert_eq!(hold(&mut browser, 1), 1);

    for (sequence, payload) in [(0, "0000"), (0, "003ab001"), (2, ""), (1, ""), (0, "ffffb001")] {
        write(&mut browser, sequence, payload);
    }
    assert_is_served(&mut browser);
    assert_eq!(emulator.get("/hollowkey/exchanges")["exchanges"].as_array().unwrap().len(), 1);
}

#[test]
fn oversized_and_malformed_messages_are_dropped_and_never_quoted() {
    let mut emulator = Emulator::start("cardano");
    let mut browser = Browser::attached_to(&emulator);
    let ask = |id: Value| json!({ "type": "ask", "id": id, "api": "hid", "wish": "list" }).to_string();
    for payload in [
        ask(json!(1)) + &" ".repeat(256),
        ask(json!(1)) + &" ".repeat(5 << 20),
        ask(json!("1);forged(")),
        json!({ "type": "write", "api": "hid", "report": "00".repeat(65) }).to_string(),
    ] {
        browser.call_binding(payload);
    }
    (0..100).for_each(|_| browser.call_binding("\u{1b}[2J\nforged"));
    browser.emit("Runtime.consoleAPICalled", json!({ "args": [{ "value": "forged" }] }));
    assert_eq!(hold(&mut browser, 1), 1);
    assert_is_served(&mut browser);

    drop(browser);
    await_line(&mut emulator.process, "attached to Mock");
    let mut log = String::new();
    let mut stderr = emulator.process.stderr.take().unwrap();
    while !log.contains("the browser has gone") {
        assert_eq!(stderr.by_ref().take(1).read_to_string(&mut log).unwrap(), 1, "{log}");
    }
    assert_eq!(log.matches("it is malformed, or over 256 bytes").count(), 10, "{log}");
    assert!(!log.contains("forged"), "{log}");
}

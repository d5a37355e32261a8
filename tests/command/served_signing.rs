//! Signing on a served Ledger: whole calls, causes, set randomness, and the recordings.

use serde_json::{Value, json};

use crate::support::*;

pub const START: &str = "d72101003c0000000000000000012d964a090101010101010101010103\
                     000000010000000100000000000000000000000000000000000000000000000000000001";
pub const INPUT: &str = "d721020024aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa00000000";
pub const ENDING: [&str; 4] = [
    "d721033300",
    "d7210400080000000000029810",
    "d7210a0000",
    "d7210f0015058000073c80000717800000000000000000000000",
];

pub fn output_to(address: &str, groups: u32) -> String {
    let data = format!("0001{:08x}{address}00000000001e8480{groups:08x}0101", address.len() / 2);
    format!("d7210330{:02x}{data}", data.len() / 2)
}

/// Pays an address of `network` on mainnet, and gives the last status word.
pub fn pay(mut port: Port, network: u8) -> String {
    let output = output_to(&format!("6{network}{}", "07".repeat(28)), 0);
    let mut statuses = [START, INPUT, &output].into_iter().chain(ENDING).map(|command| {
        let reply = port.exchange(command);
        reply[reply.len() - 4..].to_string()
    });
    statuses.find(|status| status != "9000").unwrap_or("9000".into())
}

/// Posts to `route` while a wallet pays.
fn answer(emulator: &Emulator, route: &str) -> (Value, String) {
    let port = emulator.connect();
    let wallet = std::thread::spawn(move || pay(port, 1));
    (emulator.control(&format!("{route}wait_ms=60000")), wallet.join().unwrap())
}

#[test]
fn a_whole_call_is_approved_or_declined_and_gives_its_screens() {
    let emulator = Emulator::start("cardano");
    assert_eq!(emulator.request("GET /hollowkey/call", "", "").status, 404);

    let (call, status) = answer(&emulator, "call/approve?");
    assert_eq!((&call["end"], &call["cause"], &*status), (&json!("completed"), &Value::Null, "9000"));
    assert_eq!(call["screens"][2], json!({ "title": "Send", "body": "2.000000 ADA", "question": false }));
    assert_eq!(emulator.get("/hollowkey/call"), call);

    for (route, screens) in [("call/reject?", 1), ("call/reject?title=Confirm%20transaction%3F&", 5)] {
        let (call, status) = answer(&emulator, route);
        assert_eq!(
            (&call["end"], call["screens"].as_array().unwrap().len(), &*status),
            (&json!("declined"), screens, "6e09")
        );
    }
    assert_eq!(emulator.request("POST /hollowkey/call/approve?title=Confirm", "", "").status, 400);
}

#[test]
fn an_answer_can_be_left_for_a_blocking_client_and_one_that_timed_out_is_gone() {
    let emulator = Emulator::start("cardano --review approve");
    assert_eq!(emulator.request("POST /hollowkey/call/reject?wait_ms=0", "", "").status, 404);
    assert_eq!(pay(emulator.connect(), 1), "9000");
    emulator.control("call/reject?wait=false");
    assert_eq!([pay(emulator.connect(), 1), pay(emulator.connect(), 1)], ["6e09", "9000"]);
}

#[test]
fn declining_a_review_passes_plain_screens_until_a_question() {
    let emulator = Emulator::start("cardano");
    let port = emulator.connect();
    let wallet = std::thread::spawn(move || pay(port, 1));
    emulator.control("review/approve?wait_ms=60000");
    assert_eq!(emulator.get("/hollowkey/review?wait_ms=60000")["plain"], true);
    assert_eq!(
        emulator.control("review/reject?wait_ms=60000"),
        json!({ "screens": [{ "title": "Confirm", "body": "transaction?" }] })
    );
    assert_eq!(wallet.join().unwrap(), "6e09");
}

#[test]
fn a_denial_names_its_cause_in_the_log_the_exchanges_and_the_call() {
    let cause = "output 1: the address is on network 0 and the transaction on network 1";
    let mut emulator = Emulator::start("cardano --review approve");
    assert_eq!(pay(emulator.connect(), 0), "6e10");
    await_line(&mut emulator.process, cause);
    assert_eq!(emulator.get("/hollowkey/call")["cause"], cause);
    let exchange = &emulator.get("/hollowkey/exchanges")["exchanges"][2];
    assert_eq!(exchange["cause"], cause);
    assert_eq!(exchange["reply"], format!("the app's policy refused the request (6E10): {cause}"));
}

#[test]
fn a_reset_after_a_reply_cuts_that_connection_and_no_other() {
    let emulator = Emulator::start("cardano --review approve");
    let mut port = emulator.connect();
    let as_pool_owner = START.replace("0103000000010000000100000000", "0104000000010000000100000001");
    for command in [&as_pool_owner, INPUT, &output_to(&"41".repeat(80), 1)] {
        assert_eq!(port.exchange(command), "9000");
    }
    assert_eq!(port.reply(), None);
    assert_eq!(emulator.get("/hollowkey/call")["end"], "reset");
    assert_eq!(emulator.connect().exchange(VERSION), VERSION_REPLY);
}

#[test]
fn the_next_random_bytes_can_be_set() {
    let emulator = Emulator::start("fio --review approve");
    let lines = std::fs::read_to_string("tests/vectors/fio-signing.jsonl").unwrap();
    let case: Value =
        serde_json::from_str(lines.lines().find(|line| line.contains("random")).unwrap()).unwrap();
    let steps = case["steps"].as_array().unwrap();
    let encrypt = steps.iter().find(|step| step["random"].is_string()).unwrap();

    emulator.post("/hollowkey/random", json!({ "hex": encrypt["random"] }));
    let mut port = emulator.connect();
    port.exchange(steps[0]["apdu"].as_str().unwrap());
    assert_eq!(
        port.exchange(encrypt["apdu"].as_str().unwrap()),
        format!("{}9000", encrypt["data"].as_str().unwrap())
    );
    assert_eq!(emulator.request("POST /hollowkey/random", "", r#"{"hex": "abc"}"#).status, 400);
}

#[test]
fn replay_takes_signing_recordings() {
    assert_eq!(
        run("replay tests/vectors/fio-signing.jsonl --device emulator").ok(),
        "no difference: 140 replayed, 0 skipped\n"
    );

    let step = |apdu: &str, status: &str| json!({ "apdu": apdu, "sw": status });
    let steps = [step(START, "9000"), step(INPUT, "9000"), step(&output_to(&"60".repeat(29), 0), "9000")];
    let recording = json!({ "name": "payment", "app": "cardano", "steps": steps }).to_string();
    let differs = run_with(&mut hollowkey("replay - --device emulator"), recording);
    assert!(
        differs.code == Some(1) && differs.stdout.contains("output 1: the address is on network 0"),
        "{differs:?}"
    );
}

//! The routes that Speculos lacks.

use serde_json::json;

use crate::support::*;

#[test]
fn reviews_are_awaited_answered_and_listed() {
    let emulator = Emulator::start("cardano");
    assert_eq!(emulator.request("POST /hollowkey/review/approve?wait_ms=0", "", "").status, 404);
    let mut port = emulator.connect();
    port.send("d710000011038000073c800007178000006500000001");
    let question = json!({ "screens": [{ "title": "Confirm export", "body": "2 public keys?" }] });
    assert_eq!(emulator.get("/hollowkey/review?wait_ms=60000"), question);
    assert_eq!(emulator.control("review/approve"), question);
    assert_eq!(emulator.control("review/reject")["screens"][0]["title"], "Unusual request");
    assert_eq!(port.reply().unwrap(), "6e09");

    let reviews = &emulator.get("/hollowkey/reviews")["reviews"];
    assert_eq!([&reviews[0]["answer"], &reviews[1]["answer"]], ["approve", "reject"]);
    let exchange = &emulator.get("/hollowkey/exchanges")["exchanges"][0];
    assert_eq!(
        [&exchange["command"], &exchange["status"]],
        ["export the key m/1852'/1815'/101', with 1 more to come", "6E09"]
    );
}

#[test]
fn a_lock_in_a_bulk_export_is_survived_by_the_next_export() {
    let emulator = Emulator::start("cardano --review approve");
    emulator.post("/hollowkey/faults", json!({ "nth": 5, "fault": "lock" }));
    emulator.run("export cardano 1852h/1815h/0-9h").fails(3, "locked");
    assert_eq!(emulator.control("unlock")["screen"], json!([]));
    assert!(emulator.run("export cardano 1852h/1815h/0-9h --trace").stderr.contains("6E04"));
}

#[test]
fn faults_answer_wrongly_late_or_never() {
    let emulator = Emulator::start("cardano");
    let mut port = emulator.connect();
    emulator.post("/hollowkey/faults", json!({ "fault": "status", "status": "6F00" }));
    emulator.post("/hollowkey/faults", json!({ "nth": 2, "fault": "no-reply" }));
    emulator.post("/hollowkey/faults", json!({ "nth": 3, "fault": "delay", "ms": 1 }));
    assert_eq!(
        emulator.post("/hollowkey/faults", json!({ "nth": 4, "fault": "delay", "ms": 3_600_000 }))["faults"]
            [3]["ms"],
        3_600_000
    );
    assert_eq!(port.exchange(VERSION), "6f00");
    assert_eq!(port.send("d702000000").exchange(VERSION), VERSION_REPLY);

    port.send(VERSION);
    eventually(|| emulator.state()["faults"] == json!([]));
    assert_eq!(emulator.connect().exchange(VERSION), VERSION_REPLY, "a late reply holds up nobody else");
    emulator.post("/hollowkey/faults", json!({ "fault": "delay", "ms": 3_600_000 }));
    let over_http = emulator.request("POST /apdu", "", &json!({ "data": VERSION }).to_string());
    emulator.control("unplug");
    assert_eq!((port.reply(), over_http.text()), (None, String::new()), "and neither had come yet");

    for bad in [
        json!({ "fault": "status" }),
        json!({ "fault": "lock", "nth": 0 }),
        json!({ "fault": "delay", "ms": u64::MAX }),
    ] {
        assert_eq!(emulator.request("POST /hollowkey/faults", "", &bad.to_string()).status, 400);
    }
}

#[test]
fn unplugging_ends_connections_and_streams_until_it_is_plugged_in() {
    let emulator = Emulator::start("cardano");
    let mut idle = emulator.connect();
    idle.exchange(VERSION);
    let stream = emulator.request("GET /events?stream=true", "", "");
    emulator.control("unplug");
    assert_eq!((idle.reply(), emulator.connect().reply(), stream.text()), (None, None, "0\r\n\r\n".into()));
    emulator.control("plug");
    assert_eq!(emulator.connect().exchange(VERSION), VERSION_REPLY);
}

#[test]
fn the_other_app_opens_and_reset_puts_everything_back() {
    let emulator = Emulator::start("cardano --expert");
    let start = emulator.state();
    assert_eq!(emulator.control("quit")["app"], "BOLOS");
    emulator.run("export cardano").fails(3, "the dashboard is open");
    emulator.post("/hollowkey/open", json!({ "app": "fio" }));
    emulator.post("/hollowkey/review-mode", json!({ "mode": "approve" }));
    emulator.run("export fio --show").ok();
    emulator.control("lock");

    assert_eq!(emulator.control("reset"), start);
    assert_eq!(texts(&emulator.get("/events")), ["Cardano", "is ready"]);
    assert_eq!(emulator.get("/hollowkey/reviews"), json!({ "reviews": [] }));
}

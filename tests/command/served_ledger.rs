//! The ports that stand in for Speculos, and what bad clients can do to them.

use std::collections::HashSet;
use std::io::{BufRead, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use serde_json::json;

use crate::support::needs::Need;
use crate::support::*;

fn apdu(command: &str) -> String {
    json!({ "data": command }).to_string()
}

#[test]
fn http_sends_its_headers_at_once_and_its_body_after_the_buttons() {
    let emulator = Emulator::start("cardano");
    let mut stream = emulator.request("GET /events?stream=true", "", "");
    let pending = emulator.request("POST /apdu", "", &apdu(&PAYMENT_KEY.to_uppercase()));
    assert_eq!(emulator.screen(), ["Export public key", "m/1852'/1815'/0'/0/0"]);

    let chunk: Vec<_> = (&mut stream.body).lines().take(4).map(Result::unwrap).collect();
    assert_eq!(usize::from_str_radix(&chunk[0], 16), Ok(chunk[1].len() + 2), "one event a chunk");
    let event: serde_json::Value = serde_json::from_str(chunk[1].strip_prefix("data: ").unwrap()).unwrap();
    assert!(event["text"] == "Export public key" && event["clear"] == false && event["w"].is_u64());

    for (button, action) in [("left", "press"), ("right", "press"), ("left", "release"), ("right", "release")]
    {
        emulator.post(&format!("/button/{button}"), json!({ "action": action }));
    }
    assert_eq!(emulator.screen(), ["Confirm export", "public key?"]);
    emulator.press("both");
    assert!(
        pending
            .text()
            .contains(&format!("{{\"data\": \"{}9000\"}}", recorded("cardano", "key-payment-external")))
    );

    assert_eq!(texts(&emulator.get("/events")).len(), 8);
    emulator.request("DELETE /events", "", "").json();
    assert!(texts(&emulator.get("/events")).is_empty() && emulator.screen() == ["Cardano", "is ready"]);
}

#[test]
fn a_tick_timeout_cuts_the_body_off_and_leaves_the_review() {
    let emulator = Emulator::start("cardano");
    let timed_out =
        emulator.request("POST /apdu", "", &json!({ "data": PAYMENT_KEY, "tick_timeout": 1 }).to_string());
    assert_eq!((timed_out.status, timed_out.text()), (200, String::new()));
    assert_eq!(emulator.screen()[0], "Export public key");
}

#[test]
fn each_page_has_its_own_picture() {
    let emulator = Emulator::start("cardano");
    let mut pictures = HashSet::new();
    for button in ["right", "both", "right", "right", "both", "right", "right"] {
        let png = emulator.request("GET /screenshot", "", "").bytes();
        let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        let mut pixels = vec![0; 128 * 64 * 3];
        assert_eq!(reader.next_frame(&mut pixels).unwrap().line_size, 128 * 3);
        assert_eq!(pixels.iter().copied().collect::<HashSet<u8>>(), [0, 221].into());
        assert!(pictures.insert(pixels), "{:?}", emulator.screen());
        emulator.press(button);
    }
}

#[test]
fn automation_rules_press_the_buttons_and_cannot_run_for_ever() {
    let mut emulator = Emulator::start("cardano");
    let both = json!([["button", 1, true], ["button", 2, true], ["button", 1, false], ["button", 2, false]]);
    let rules = json!([
        { "regexp": "xport", "actions": [["exit"]] },
        { "text": "public key?", "conditions": [["seen", false]], "actions": [["setbool", "seen", true], ["button", 2, true], ["button", 2, false]] },
        { "regexp": "Export|Reject|public key", "actions": both },
        { "regexp": "(dis|en)abled", "actions": both },
    ]);
    emulator.post("/automation", json!({ "version": 1, "rules": rules }));
    assert_eq!(emulator.connect().exchange(PAYMENT_KEY), "6e09");
    assert!(emulator.connect().exchange(PAYMENT_KEY).ends_with("9000"));

    emulator.press("right");
    await_line(&mut emulator.process, "kept changing the screen");
    assert!(texts(&emulator.get("/events")).len() <= 4096);
}

#[test]
fn faults_have_speculoss_shapes() {
    let emulator = Emulator::start("fio");
    for (route, body, status, start) in [
        ("POST /apdu", r#"{"data": "d70"}"#, 400, r#"{"error":"#),
        ("POST /apdu", r#"{"data": ""}"#, 400, r#"{"error":"#),
        ("POST /apdu", r#"{"data": "d7", "x": 1}"#, 400, r#"{"error":"#),
        ("POST /apdu", "", 400, r#"{"message":"#),
        ("POST /button/left", r#"{"action": "poke"}"#, 400, r#"{"error":"#),
        ("GET /events?stream=maybe", "", 400, r#"{"message":{"stream":"#),
        ("POST /automation", r#"{"version": 1, "rules": [{"regexp": "("}]}"#, 400, "\"invalid document\"\n"),
        ("POST /ticker/", r#"{"action": "single-step"}"#, 200, "{}\n"),
        ("POST /ticker", r#"{"action": "rewind"}"#, 400, r#"{"error":"#),
        ("POST /finger", r#"{"action": "press", "x": 1, "y": 2}"#, 200, "{}\n"),
        ("GET /apdu", "", 404, "<!doctype"),
        ("POST /button/middle", "{}", 405, "<!doctype"),
        ("POST /apdu", &" ".repeat(256 * 1024 + 1), 413, r#"{"error":"#),
    ] {
        let response = emulator.request(route, "", body);
        assert_eq!(response.status, status, "{route}");
        assert!(response.text().starts_with(start), "{route}");
    }
}

#[test]
fn foreign_pages_and_names_are_refused_unless_allowed() {
    let emulator = Emulator::start("cardano --allow-origin http://localhost:3000 --allow-host ledger.test");
    let own = format!("Origin: http://127.0.0.1:{}", emulator.api_port);
    for (header, status) in [
        ("Origin: http://evil.test", 403),
        ("Origin: http://localhost:3001", 403),
        ("Origin: null", 403),
        ("Host: evil.test", 403),
        ("Host: localhost.evil.test:5000", 403),
        ("Host: evil.test\r\nOrigin: http://evil.test", 403),
        ("Host: [::1]:5000", 200),
        ("Host: ledger.test:5000", 200),
        ("Origin: http://localhost:3000", 200),
        (&own, 200),
    ] {
        assert_eq!(emulator.request("GET /events", &format!("{header}\r\n"), "").status, status, "{header}");
    }
    let preflight = emulator.request(
        "OPTIONS /apdu",
        "Origin: http://localhost:3000\r\nAccess-Control-Request-Headers: x-a\r\n",
        "",
    );
    assert!(
        preflight.head.contains("allow-origin: http://localhost:3000")
            && preflight.head.contains("allow-headers: x-a")
    );
}

#[test]
fn a_bad_client_costs_only_its_own_connection() {
    let emulator = Emulator::start("cardano");
    let mut good = emulator.connect();

    let mut oversized = emulator.connect();
    oversized.0.write_all(&[0xff; 4]).unwrap();
    assert_eq!(oversized.reply(), None);
    assert_eq!(emulator.connect().send("d710000000").reply(), None, "a reset");

    let mut half = emulator.connect();
    half.0.write_all(&[0, 0, 0, 0, 0, 0, 0, 5, 0xd7]).unwrap();
    let _never_reads_events = emulator.request("GET /events?stream=true", "", "");
    let mut deaf = emulator.connect();
    deaf.0.set_nonblocking(true).unwrap();
    let flood = hex::decode("00000005b001000000".repeat(1000)).unwrap();
    assert!((0..100_000).any(|_| deaf.0.write_all(&flood).is_err()));

    assert_eq!(good.exchange(VERSION), VERSION_REPLY);
    half.0.write_all(&[0; 4]).unwrap();
    assert_eq!(half.reply().unwrap(), VERSION_REPLY);
    eventually(|| emulator.get("/hollowkey/exchanges")["exchanges"][0]["id"].as_u64() > Some(1));
    assert_eq!(emulator.get("/hollowkey/exchanges")["exchanges"].as_array().unwrap().len(), 500);
}

#[test]
fn a_reply_never_reaches_a_later_connection() {
    let emulator = Emulator::start("cardano");
    for answer_it in [true, false] {
        let mut leaver = emulator.connect();
        leaver.send(PAYMENT_KEY);
        emulator.get("/hollowkey/review?wait_ms=60000");
        drop(leaver);
        let mut later = emulator.connect();
        if answer_it {
            emulator.control("review/approve");
        }
        assert_eq!(later.exchange(VERSION), VERSION_REPLY);
        assert_eq!(emulator.screen(), ["Cardano", "is ready"]);
    }
}

#[test]
fn during_a_review_the_same_client_is_dropped_and_another_waits() {
    let mut emulator = Emulator::start("cardano");
    let (mut asker, mut other) = (emulator.connect(), emulator.connect());
    asker.send(PAYMENT_KEY).send(VERSION);
    await_line(&mut emulator.process, "dropped with no reply");
    other.send(VERSION);
    emulator.control("review/reject");
    assert_eq!([asker.reply().unwrap(), other.reply().unwrap()], ["6e09", VERSION_REPLY]);
    assert_eq!(asker.exchange("d702000000"), "6e03");
}

#[test]
fn fifty_connections_each_get_their_own_replies() {
    let emulator = Emulator::start("cardano");
    let request = |account: usize| format!("d71000000d038000073c80000717800000{account:02x}");
    let expected: Vec<_> = (0..50).map(|account| emulator.connect().exchange(&request(account))).collect();
    assert_eq!(expected.iter().collect::<HashSet<_>>().len(), 50);
    thread::scope(|scope| {
        for (account, expected) in expected.iter().enumerate() {
            let mut port = emulator.connect();
            scope
                .spawn(move || (0..40).for_each(|_| assert_eq!(port.exchange(&request(account)), *expected)));
        }
    });
}

#[test]
fn fifty_emulators_start_at_once() {
    let spawned: Vec<_> = (0..50).map(|_| Emulator::spawn("cardano")).collect();
    let emulators: Vec<_> = spawned.into_iter().map(Emulator::ready).collect();
    assert!(emulators.iter().all(|emulator| emulator.connect().exchange(VERSION) == VERSION_REPLY));
    assert_eq!(
        emulators
            .iter()
            .flat_map(|emulator| [emulator.apdu_port, emulator.api_port])
            .collect::<HashSet<_>>()
            .len(),
        100
    );
}

#[test]
fn localhost_works_over_ipv6_too() {
    if TcpListener::bind("[::1]:0").is_err() {
        return Need::Ipv6.not_run("this machine has no IPv6 loopback");
    }
    let emulator = Emulator::start("cardano");
    assert_eq!(
        Port(TcpStream::connect(format!("[::1]:{}", emulator.apdu_port)).unwrap()).exchange(VERSION),
        VERSION_REPLY
    );
    run(&format!("export cardano --device http://[::1]:{}", emulator.api_port)).ok();
}

#[test]
fn a_busy_port_or_a_wrong_flag_is_a_clear_error() {
    let port = Emulator::start("fio");
    run(&format!("emulate fio --apdu-port 0 --api-port {}", port.api_port))
        .fails(1, &format!("cannot listen on port {}", port.api_port));
    run("emulate fio --app-version 2.0.0").fails(2, "choose 1.0.7 or 0.0.3");
    run("emulate cardano --blank").fails(2, "only for cryptnox");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_it_cleanly_even_in_a_review() {
    for name in ["INT", "TERM"] {
        let mut emulator = Emulator::start("cardano");
        let (_stream, _pending) = (
            emulator.request("GET /events?stream=true", "", ""),
            emulator.request("POST /apdu", "", &apdu(PAYMENT_KEY)),
        );
        signal(&emulator.process, name);
        assert_eq!(emulator.process.wait().unwrap().code(), Some(0));
    }
}

#[test]
fn a_restart_gets_its_port_back_at_once() {
    let first = Emulator::start("cardano");
    let port = first.api_port;
    first.state();
    drop(first);
    let again = hollowkey(&format!("emulate cardano --apdu-port 0 --api-port {port}")).spawn().unwrap();
    assert_eq!(Emulator::ready(again).api_port, port);
}

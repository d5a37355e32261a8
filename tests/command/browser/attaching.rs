use std::thread;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite;

use super::mock::{Browser, answering, attach, listen, page, redirect, version_page};
use crate::support::{Emulator, VERSION, VERSION_REPLY, eventually, finish, run};

#[track_caller]
fn refuses(emulator: &Emulator, debugger: &str, status: u16, cause: &str) {
    let response = attach(emulator, debugger);
    let (got, body) = (response.status, serde_json::from_str::<Value>(&response.text()).unwrap());
    let error = body["error"].as_str().unwrap();
    assert!(
        got == status && error.contains(cause) && !error.contains(char::is_control),
        "{debugger}: {got} {error}"
    );
}

/// Bound, so that nobody else gets the port, but not listening.
fn closed_port() -> (tokio::net::TcpSocket, String) {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    (socket, address)
}

#[test]
fn a_bad_address_is_refused_with_its_fault() {
    let (emulator, (_held, closed)) = (Emulator::start("cardano"), closed_port());
    for (debugger, cause) in [
        ("".into(), "is not a URL"),
        ("9222".into(), "has no host"),
        ("local host:9222".into(), "is not a URL"),
        ("localhost:0".into(), "has no port"),
        (format!("https://{closed}"), "neither http:// nor ws://"),
        (format!("http://me@{closed}"), "has a user name"),
        (format!("http://{closed}/json/list"), "has a path"),
        (format!("ws://{closed}/devtools/page/1"), "one page"),
        ("browser.invalid:9222".into(), "must be on loopback, but the address names `browser.invalid`"),
        ("wss://browser.invalid/devtools/browser/1".into(), "must be on loopback"),
    ] {
        refuses(&emulator, &debugger, 400, cause);
    }
    for body in [json!({}), json!({ "debugger": 9222 }), json!({ "debugger": closed, "grant": true })] {
        assert_eq!(emulator.request("POST /hollowkey/browser", "", &body.to_string()).status, 400, "{body}");
    }
    assert_eq!(emulator.state().get("browser"), Some(&Value::Null));
}

#[test]
fn a_server_cannot_lead_away_from_loopback() {
    let emulator = Emulator::start("cardano");
    let named = version_page("ws://browser.invalid:9222/devtools/browser/1");
    refuses(&emulator, &named, 400, "/json/version names `browser.invalid`");
    refuses(&emulator, &redirect(&format!("http://{named}/json/version")), 400, "/json/version names");
    for location in ["http://browser.invalid/json/version", "//browser.invalid:9222/"] {
        let server = redirect(location);
        refuses(&emulator, &server, 400, "a redirect names `browser.invalid`");
        refuses(&emulator, &format!("ws://{server}/devtools/browser/1"), 400, "a redirect names");
    }
}

#[test]
fn what_is_no_browser_is_named_as_such() {
    let (emulator, (_held, closed)) = (Emulator::start("cardano"), closed_port());
    refuses(&emulator, &closed, 502, "cannot reach a browser at");
    refuses(&emulator, &version_page(&format!("ws://{closed}/devtools/browser/1")), 502, "cannot reach");
    refuses(&emulator, &format!("127.0.0.1:{}", emulator.api_port), 502, "404 Not Found for /json/version");
    refuses(&emulator, &page("<html>"), 502, "has no webSocketDebuggerUrl");
    refuses(&emulator, &page(&" ".repeat(100_000)), 502, "no browser's debugger");
    refuses(&emulator, &version_page("\u{1b}[2J"), 502, "is not a URL");
    refuses(&emulator, &answering("SSH-2.0-mock\u{1b}[2J\r\n\r\n".into()), 502, "no browser's debugger");
    refuses(&emulator, &format!("ws://{}/devtools/browser/1", page("")), 502, "200 OK");
    refuses(&emulator, &redirect("/json/version"), 502, "keeps redirecting");
}

#[test]
fn a_server_that_never_answers_is_given_up_on_while_the_device_serves() {
    let emulator = Emulator::start("cardano");
    let ((_never_accepts, mute), (upgrades, upgraded)) = (listen(), listen());
    let upgrade = thread::spawn(move || tungstenite::accept(upgrades.accept().unwrap().0).unwrap());
    let addresses = [format!("ws://{mute}/a"), format!("ws://{upgraded}/a"), mute];
    thread::scope(|scope| {
        for debugger in &addresses {
            scope.spawn(|| refuses(&emulator, debugger, 504, "did not answer within 10 s"));
        }
        assert_eq!(emulator.connect().exchange(VERSION), VERSION_REPLY);
    });
    upgrade.join().unwrap();
}

#[test]
fn the_state_follows_the_browser_and_a_failed_request_leaves_it_attached() {
    let (emulator, (_held, closed)) = (Emulator::start("cardano"), closed_port());
    let (browser, (debugger, state)) = Browser::during(|url| {
        let debugger = redirect(&format!("http://{}/json/version", version_page(&url)));
        let debugger = debugger.replace("127.0.0.1", "localhost");
        (debugger.clone(), attach(&emulator, &debugger).json())
    });
    let attached = json!({ "debugger": debugger, "product": r"Mock/1\u{1b}[2J", "granted": true });
    assert_eq!(state["browser"], attached);
    refuses(&emulator, &closed, 502, "cannot reach");
    assert_eq!(emulator.control("reset")["browser"], attached);

    drop(browser);
    eventually(|| emulator.state()["browser"].is_null());
    assert_eq!(emulator.connect().exchange(VERSION), VERSION_REPLY);
    assert_eq!(emulator.request("DELETE /hollowkey/browser", "", "").json()["browser"], Value::Null);
}

#[test]
fn a_browser_that_has_frozen_does_not_hold_up_detaching() {
    let emulator = Emulator::start("cardano");
    let _frozen = Browser::attached_to(&emulator);
    assert_eq!(emulator.request("DELETE /hollowkey/browser", "", "").json()["browser"], Value::Null);
}

#[test]
fn the_flag_attaches_before_the_ready_line_and_pages_are_told_of_the_end() {
    let (mut browser, mut emulator) = Browser::during(|url| {
        Emulator::start(&format!("fio --browser {url} --granted --until-stdin-closes"))
    });
    assert_eq!(emulator.state()["browser"]["granted"], true);

    drop(emulator.process.stdin.take());
    assert_eq!([(); 3].map(|()| browser.notice()["type"].take()), ["disconnect", "disconnect", "end"]);
    assert!(emulator.process.wait().unwrap().success());
}

#[test]
fn the_flag_fails_before_the_ready_line() {
    let (_held, closed) = closed_port();
    run("emulate cardano --browser browser.invalid:9222").fails(2, "must be on loopback");
    run("emulate cardano --granted").fails(2, "--browser");
    run(&format!("emulate cryptnox --browser {closed}")).fails(2, "only for the Ledger apps");
    finish(Emulator::spawn(&format!("cardano --browser {closed}"))).fails(1, "--remote-debugging-port");
}

//! Events, against those that Speculos gave for the real firmware.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::*;

#[derive(Deserialize)]
struct Case<Event> {
    name: String,
    app: String,
    steps: Vec<Step<Event>>,
}

/// One without a command is a walk through the menu.
#[derive(Deserialize)]
struct Step<Event> {
    apdu: Option<String>,
    sw: Option<String>,
    pages: Vec<Vec<Event>>,
    #[serde(default)]
    buttons: Vec<String>,
}

fn on_screen(emulator: &Emulator) -> Vec<Value> {
    serde_json::from_value(emulator.get("/events?currentscreenonly=true")["events"].take()).unwrap()
}

/// The events since this was last called.
fn drawn(emulator: &Emulator) -> Vec<Value> {
    let events = emulator.get("/events")["events"].take();
    emulator.request("DELETE /events", "", "").json();
    serde_json::from_value(events).unwrap()
}

/// Resets the emulator for each case, and gives `check` the menu's first page.
fn each_step<Event: for<'a> Deserialize<'a>>(
    recordings: &str,
    flags: &str,
    mut check: impl FnMut(&Emulator, &mut Port, &[Value], &str, Step<Event>),
) {
    let [cardano, fio] = ["cardano", "fio"].map(|app| Emulator::start(&format!("{app} {flags}")));
    for line in recordings.lines() {
        let case: Case<Event> = serde_json::from_str(line).unwrap();
        let emulator = if case.app == "fio" { &fio } else { &cardano };
        emulator.control("reset");
        let (menu, mut port) = (drawn(emulator), emulator.connect());
        case.steps.into_iter().for_each(|step| check(emulator, &mut port, &menu, &case.name, step));
    }
}

#[test]
fn every_field_of_every_recorded_event_is_the_same() {
    let mut count = 0;
    each_step(
        include_str!("../../vectors/events.jsonl"),
        "",
        |emulator, port, menu, name, step: Step<Value>| {
            let mut expected = step.pages[usize::from(step.apdu.is_none())..].concat();
            if let Some(command) = &step.apdu {
                port.send(command);
                if !step.pages.is_empty() {
                    emulator.get("/hollowkey/review?wait_ms=60000");
                }
            }
            for (position, page) in step.pages.iter().enumerate() {
                assert_eq!(on_screen(emulator), *page, "{name}");
                step.buttons.get(position).inspect(|button| emulator.press(button));
                count += page.len();
            }
            if let Some(status) = step.sw {
                assert!(port.reply().unwrap().ends_with(&status), "{name}");
                if on_screen(emulator) == menu {
                    expected.extend_from_slice(menu);
                }
            }
            assert_eq!(drawn(emulator), expected, "{name}");
        },
    );
    assert_eq!(count, 660);
}

#[test]
fn lines_are_cut_as_recorded_when_nobody_presses_the_buttons() {
    let (recordings, mut count) = (include_str!("../../vectors/pages.jsonl"), 0);
    each_step(recordings, "--review approve", |emulator, port, menu, name, step: Step<String>| {
        port.exchange(&step.apdu.unwrap());
        let events = drawn(emulator);
        let events = events.strip_suffix(menu).unwrap_or(&events);
        assert_eq!(texts(&json!({ "events": events })), step.pages.concat(), "{name}");
        count += step.pages.len();
    });
    assert_eq!(count, 252);
}

#[test]
fn the_menu_comes_again_whenever_a_command_leaves_the_app_idle() {
    let emulator = Emulator::start("cardano");
    let (menu, mut port) = (drawn(&emulator), emulator.connect());
    let (silent_key, denied_key) = ("d71000000d038000073c8000071780000000", "d7100000050180000000");
    for command in [VERSION, VERSION, silent_key, denied_key, "d7ff000000", "e001000000", "d7"] {
        port.exchange(command);
        assert_eq!(drawn(&emulator), menu, "{command}");
    }
    emulator.post("/hollowkey/faults", json!({ "fault": "status", "status": "6F00" }));
    assert_eq!((port.exchange(VERSION), drawn(&emulator)), ("6f00".into(), menu.clone()));

    port.exchange("b001000000");
    ["left", "both"].into_iter().for_each(|button| emulator.press(button));
    assert!(drawn(&emulator).is_empty());
    (0..3).for_each(|_| emulator.press("right"));
    drawn(&emulator);
    emulator.press("right");
    port.exchange("b001000000");
    assert!(drawn(&emulator).is_empty() && emulator.screen() == ["Quit"]);
    port.exchange(VERSION);
    assert_eq!(drawn(&emulator), menu);

    emulator.control("lock");
    drawn(&emulator);
    assert_eq!((port.exchange(VERSION), drawn(&emulator)), ("5515".into(), vec![]));
}

#[test]
fn a_line_that_events_cut_is_whole_in_the_controls() {
    let emulator = Emulator::start("fio");
    let case = include_str!("../../vectors/events.jsonl").lines().find(|line| line.contains("lines-join"));
    let step = serde_json::from_str::<Case<Value>>(case.unwrap()).unwrap().steps.remove(0);
    let _waiting = emulator.request("POST /apdu", "", &json!({ "data": step.apdu }).to_string());
    let screen = emulator.get("/hollowkey/review?wait_ms=60000")["screens"][0].take();
    assert_eq!(emulator.state()["screen"], json!([screen["title"], screen["body"]]));
    assert_ne!(json!(emulator.screen()), emulator.state()["screen"]);
}

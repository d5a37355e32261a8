//! The virtual apps against what the real firmware did.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::ledger::{Button, Device, Screen};
use hollowkey::{Seed, cardano, fio};
use serde::Deserialize;

use crate::support::recorded::{self, Case, Step};
use crate::support::unhex;

/// Whether `drawn` is `full`, or `full` with its middle cut out.
fn reads_as(drawn: &str, full: &str) -> bool {
    drawn == full
        || drawn.split_once("...").is_some_and(|(head, tail)| full.starts_with(head) && full.ends_with(tail))
}

/// Reads every page of one screen, and stays on the last.
fn read(device: &mut Device, screen: &Screen) {
    let title_lines = usize::from(!screen.title.is_empty() || device.page().has_next);
    let mut body = device.page().lines[title_lines..].concat();
    if !device.page().has_next && title_lines == 1 {
        assert!(reads_as(&device.page().lines[0], &screen.title), "{:?}", device.page());
    }
    while device.page().has_next {
        device.handle_button(Button::Right);
        body += &device.page().lines[1..].concat();
    }
    assert!(reads_as(&body, &screen.body), "{body} for {screen:?}");
}

/// Presses buttons as a person would until the command ends, with an answer for each recorded question.
fn walk(device: &mut Device, step: &Step) -> Result<(Outcome, Vec<Screen>), String> {
    // The key recordings give one answer for both questions at the start of a bulk export.
    let exports = step.screens.iter().filter(|screen| screen[0] == "Confirm export").count();
    let questions = usize::from(step.review != "none").max(exports);
    let mut answers = step.answers.clone().unwrap_or(vec![step.review.clone(); questions]).into_iter();
    let mut screens = Vec::new();
    let mut outcome = device.handle_command(&unhex(&step.apdu));
    while outcome.is_none() {
        let review = device.current_review().unwrap().clone();
        screens.extend_from_slice(review.screens());
        for screen in &review.screens()[..review.screens().len() - usize::from(review.asks().is_some())] {
            read(device, screen);
            device.handle_button(Button::Both);
        }
        if let Some(question) = review.asks() {
            assert!(reads_as(&device.page().lines[0], &question.title));
            device.handle_button(Button::Right);
            assert_eq!(device.page().lines, ["Reject?"]);
            if answers.next().ok_or(format!("the firmware did not ask {question:?}"))? == "approve" {
                device.handle_button(Button::Left);
            }
            device.handle_button(Button::Both);
        }
        outcome = device.poll_outcome();
    }
    answers.next().map_or(Ok((outcome.unwrap(), screens)), |_| {
        Err(format!("a question is missing in {:?}", step.screens))
    })
}

fn replay_step(device: &mut Device, step: &Step) -> Result<(), String> {
    if let Some(bytes) = &step.random {
        device.set_next_random(&unhex(bytes));
    }
    let (outcome, screens) = walk(device, step)?;
    let (is_same, needs_cause) = match (&outcome, step.outcome.as_deref()) {
        (Outcome::Reply(reply), _) => (
            Some(hex::encode(reply.to_bytes())) == step.reply(),
            reply.status != Status::OK && !(0x6e01..=0x6e03).contains(&reply.status.0),
        ),
        (Outcome::Disconnect(_), recorded) => (recorded == Some("reset"), true),
        (_, recorded) => (recorded == Some("no answer within 6 s"), false),
    };
    if !is_same || needs_cause != device.cause().is_some() {
        return Err(format!("{outcome:?} for {:?}, but the firmware had {:?}", device.cause(), step.reply()));
    }

    // Some recordings have two titles as they were drawn.
    let unshorten = |text: &String| text.replace("pu...c", "public").replace("s... hash", "script hash");
    let recorded = step.screens.iter().filter(|screen| screen[0] != "Reject?");
    let recorded: Vec<_> = recorded.map(|screen| Screen::new(unshorten(&screen[0]), &screen[1])).collect();
    if screens != recorded {
        return Err(format!("{screens:?}, but the firmware showed {recorded:?}"));
    }
    assert_eq!(device.app_info().is_dashboard(), step.outcome.as_deref() == Some("app-exit"));
    if device.call().is_some_and(|call| call.end.is_none()) {
        assert_eq!(device.page().lines.is_empty(), !step.screen_stays, "between the commands of a call");
    }
    Ok(())
}

fn replay(cases: &[Case]) -> usize {
    let difference = |case: &Case| {
        let mut device = case.device();
        (1..).zip(&case.steps).find_map(|(number, step)| {
            replay_step(&mut device, step).err().map(|found| format!("{}, step {number}: {found}", case.name))
        })
    };
    let differences: Vec<_> = cases.iter().filter_map(difference).collect();
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
    cases.len()
}

#[test]
fn the_cardano_app_replays_every_key_and_address_case() {
    assert_eq!(replay(&recorded::cardano()), 284);
}

#[test]
fn the_cardano_app_replays_every_signing_case() {
    let Some(cases) = recorded::cardano_signing() else { return };
    assert_eq!(replay(&cases), 2203);
}

#[test]
fn the_fio_app_replays_every_key_case() {
    assert_eq!(replay(&recorded::fio()), 108);
}

#[test]
fn the_fio_app_replays_every_signing_case() {
    assert_eq!(replay(&recorded::fio_signing()), 140);
}

#[derive(Deserialize)]
struct PagedCase {
    name: String,
    app: String,
    steps: Vec<PagedStep>,
}

#[derive(Deserialize)]
struct PagedStep {
    apdu: String,
    pages: Vec<Vec<String>>,
}

/// Speculos sometimes cuts one line into two events, so it may have more breaks than the device.
fn is_same_page(lines: &[String], events: &[String]) -> bool {
    let breaks =
        |lines: &[String]| (0..lines.len()).map(|row| lines[..row].concat().len()).collect::<Vec<_>>();
    lines.concat() == events.concat() && breaks(lines).iter().all(|place| breaks(events).contains(place))
}

#[test]
fn pages_break_and_titles_shorten_where_the_devices_do() {
    let (seed, mut count) = (Seed::for_tests(), 0);
    for line in include_str!("../vectors/pages.jsonl").lines() {
        let case: PagedCase = serde_json::from_str(line).unwrap();
        let app = if case.app == "fio" { fio::app(&seed, Default::default()) } else { cardano::app(&seed) };
        let mut device = Device::new(app);
        for step in &case.steps {
            while device.poll_page().is_some() {}
            device.handle_command(&unhex(&step.apdu));
            let mut pages: Vec<_> =
                std::iter::from_fn(|| device.poll_page()).map(|page| page.lines).collect();
            pages.retain(|lines| lines.first().is_some_and(|top| top != "Cardano" && top != "Waiting for"));
            let is_same = pages.len() == step.pages.len()
                && pages.iter().zip(&step.pages).all(|(lines, events)| is_same_page(lines, events));
            assert!(is_same, "{}: {pages:?}, but the device drew {:?}", case.name, step.pages);
            count += pages.len();
        }
    }
    assert_eq!(count, 252);
}

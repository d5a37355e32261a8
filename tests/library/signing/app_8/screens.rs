//! What the user is shown, in the words that a reading of the source gives, and the user's answers.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::ledger::{Answer, Button, CallAnswer, CallEnd, Device, ReviewMode};

use super::notation::{commands, device};
use crate::explain::notation::call;
use crate::signing::wire::send;

const PAYMENT: &str = "tx 03: 1= [ADDRESS PLAIN]; 1= [CHANGE PLAIN]; 3= $5000000; witness= PAY";
/// With the network and the fee, 26 fields.
const LONG: &str = "tx 03: 8x 1= [ADDRESS PLAIN]";

fn titles(device: &Device) -> Vec<&str> {
    device.call().unwrap().screens.iter().map(|screen| &*screen.title).collect()
}

/// Each case is a request, then `=>` or for expert mode `=>>`, and its screens as `title / body`. A body
/// that ends in `…` is a beginning.
#[test]
fn each_review_has_its_fields_in_order() {
    let mut wrong = String::new();
    for case in include_str!("screens.txt").split("\n\n").filter(|case| !case.starts_with('#')) {
        let (request, wanted) = case.split_once("\n=>").unwrap();
        let mut device = if wanted.starts_with('>') { device().with_expert_mode() } else { device() };
        let ended = call(&mut device, &commands(request));
        assert_eq!(ended.end, Some(CallEnd::Completed), "{request}: {:?}", ended.cause);
        let shown: Vec<_> =
            ended.screens.iter().map(|screen| format!("{} / {}", screen.title, screen.body)).collect();
        let matches = |(shown, wanted): (&String, &str)| match wanted.strip_suffix('…') {
            Some(beginning) => shown.starts_with(beginning),
            None => shown.trim_end_matches(" / ") == wanted,
        };
        let wanted = wanted.lines().skip(1);
        if shown.len() != wanted.clone().count() || !shown.iter().zip(wanted).all(matches) {
            wrong += &format!("{request}\n{}\n\n", shown.join("\n"));
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn each_question_can_be_declined_and_leaves_the_app_idle() {
    for (request, question) in [
        (PAYMENT, "Sign transaction"),
        (PAYMENT, "Confirm"),
        ("tx 03: 7= 01; reg= 36 01 0000 02 STAKE CHANGE $1 00 aa*32", "Confirm vote delegation"),
        ("120000; 120200 04 $1; 120300 01", "Confirm hash"),
        ("220000 aa*32 $1 $1 COLD", "Sign certificate"),
        ("235000 #34 00*34; 235200 VOTE", "Sign vote"),
        ("240100 #0 PAY 01 01 02; 240300", "Sign message"),
    ] {
        let mut device = device().with_expert_mode();
        device.answer_call(CallAnswer::RejectAt(question.into()));
        assert_eq!(send(&mut device, &commands(request)).pop(), Some(Status(0x6985).into()), "{question}");
        assert_eq!(titles(&device).last(), Some(&question));
        assert_eq!(send(&mut device, &commands("000000"))[0].status, Status::OK);
    }
}

/// The device waits on the long transaction's first review.
fn at_the_fork() -> Device {
    let mut device = device().with_blind_signing().with_review_mode(ReviewMode::Ask);
    commands(LONG).iter().for_each(|command| _ = device.handle_command(command));
    while device.page().lines != ["Show details"] {
        [Button::Right, Button::Right, Button::Both]
            .into_iter()
            .for_each(|button| device.handle_button(button));
    }
    device
}

#[test]
fn blind_signing_lets_the_user_see_only_the_hash_and_changes_no_reply() {
    let id = send(&mut device(), &commands(LONG)).pop().unwrap();
    let mut device = at_the_fork();
    device.handle_button(Button::Right);
    assert_eq!(device.page().lines, ["View hash only"]);
    device.handle_button(Button::Both);
    device.answer_review(Answer::Approve);

    assert_eq!(
        titles(&device),
        ["Blind signing", "Show details", "Review transaction", "Tx hash", "Sign transaction"]
    );
    assert_eq!(device.call().unwrap().body_of("Review transaction"), Some("Blind signing"));
    assert_eq!(device.call().unwrap().body_of("Tx hash"), Some(&*hex::encode(&id.data)));
    assert_eq!(device.poll_outcome(), Some(Outcome::Reply(id)));
}

#[test]
fn an_automatic_answer_reads_the_details_and_does_not_stop_at_the_fork() {
    let mut device = at_the_fork();
    device.handle_button(Button::Right);
    device.set_review_mode(ReviewMode::Reject);
    assert_eq!(device.poll_outcome(), Some(Outcome::Reply(Status(0x6985).into())));
    assert_eq!(titles(&device).iter().filter(|&&title| title == "Address").count(), 8);
}

#[test]
fn the_fork_needs_the_setting_and_25_fields() {
    let first_title = |mut device: Device, extra: &str| {
        let request = format!("tx 03: 7x 1= [ADDRESS PLAIN]; 21= $1; {extra}");
        call(&mut device, &commands(&request)).screens.swap_remove(0).title
    };
    assert_eq!(first_title(device(), "22= $1"), "Review transaction");
    assert_eq!(first_title(device().with_blind_signing(), ""), "Review transaction");
    assert_eq!(first_title(device().with_blind_signing(), "22= $1"), "Blind signing");

    let mut device = device();
    [Button::Right, Button::Right, Button::Right, Button::Both]
        .into_iter()
        .for_each(|button| device.handle_button(button));
    assert_eq!(device.page().lines, ["Blind signing", "enabled"]);
}

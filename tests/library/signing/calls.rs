//! Answering a whole call, and reading what it showed.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::ledger::{Answer, CallAnswer, CallEnd, Device, ReviewMode};
use hollowkey::{Seed, fio};

use super::wire::*;
use crate::support::{recorded, unhex};

fn simple_payment() -> Vec<Vec<u8>> {
    payment(&[enterprise_address(1)])
}

fn titles(device: &Device) -> Vec<&str> {
    device.call().unwrap().screens.iter().map(|screen| screen.title.as_str()).collect()
}

#[test]
fn one_answer_covers_a_whole_call_and_no_more() {
    let mut device = device().with_review_mode(ReviewMode::Ask);
    device.answer_call(CallAnswer::Approve);
    send(&mut device, &[unhex("d700000000")]);
    assert_eq!(device.call(), None, "the version request is no call, and does not use the answer up");

    assert_eq!(send(&mut device, &simple_payment()).last().unwrap().data.len(), 64);
    assert_eq!(titles(&device), ["New ordinary", "Send to address", "Send", "Transaction fee", "Confirm"]);
    let call = device.call().unwrap();
    assert_eq!(
        call.screens.iter().map(|screen| screen.question).collect::<Vec<_>>(),
        [true, false, false, false, true]
    );
    assert_eq!((call.end, call.body_of("Send")), (Some(CallEnd::Completed), Some("2.000000 ADA")));
    assert_eq!(device.handle_command(&simple_payment()[0]), None, "the next call waits for its user");
}

#[test]
fn a_call_is_declined_at_its_first_question_or_at_a_chosen_one() {
    let at = |name: &str| CallAnswer::RejectAt(name.into());
    for (answer, last) in [
        (CallAnswer::Reject, "New ordinary"),
        (at("Confirm"), "Confirm"),
        (at("Confirm transaction?"), "Confirm"),
    ] {
        let mut device = device();
        device.answer_call(answer);
        assert_eq!(send(&mut device, &simple_payment()).last().unwrap().status, Status(0x6e09));
        assert_eq!(
            (device.call().unwrap().end, titles(&device).pop()),
            (Some(CallEnd::Declined), Some(last))
        );
    }
    for no_such_question in ["Confirm output?", "Send"] {
        let mut device = device();
        device.answer_call(at(no_such_question));
        send(&mut device, &simple_payment());
        assert_eq!(device.call().unwrap().end, Some(CallEnd::Completed));
    }
}

#[test]
fn a_refusal_passes_plain_screens_on_its_way_to_a_question() {
    let messages = simple_payment();
    let refusals: [fn(&mut Device); 2] = [
        |device| device.set_review_mode(ReviewMode::Reject),
        |device| device.answer_next_review(Answer::Reject),
    ];
    for refuse in refusals {
        let mut device = device();
        send(&mut device, &messages[..1]);
        device.set_review_mode(ReviewMode::Ask);
        refuse(&mut device);
        let statuses: Vec<_> = send(&mut device, &messages[1..]).iter().map(|reply| reply.status.0).collect();
        assert_eq!(statuses, [0x9000, 0x9000, 0x9000, 0x9000, 0x6e09]);
        assert_eq!(
            device.reviews().iter().map(|review| review.plain).collect::<Vec<_>>(),
            [false, true, true, false]
        );
    }
}

#[test]
fn a_call_that_is_cut_short_says_by_what() {
    let mut device = device();
    send(&mut device, &simple_payment()[..3]);
    assert_eq!(device.call().unwrap().end, None);
    device.unplug();
    let call = device.call().unwrap();
    assert_eq!(
        (call.end, call.cause.as_deref()),
        (Some(CallEnd::Interrupted), Some("the device was unplugged"))
    );
}

#[test]
fn the_record_of_a_long_call_is_bounded() {
    let mut device = device();
    send(&mut device, &payment(&vec![enterprise_address(1); 2600]));
    let call = device.call().unwrap();
    assert_eq!((call.end, call.screens.len(), call.omitted), (Some(CallEnd::Completed), 5000, 203));
    assert_eq!(device.reviews().len(), 1000);
}

#[test]
fn two_screens_that_read_the_same_are_both_drawn() {
    // The screen of the length, and then that of the message, which is "7 bytes".
    let start = unhex("d72401001c00000007058000073c80000717800000000000000000000000000102");
    let mut device = device();
    send(&mut device, &[start, [&unhex("d72402000b00000007")[..], b"7 bytes"].concat()]);
    let pages = std::iter::from_fn(|| device.poll_page());
    assert_eq!(pages.filter(|page| page.lines == ["Message (ASCII)", "7 bytes"]).count(), 2);
}

#[test]
fn the_iv_is_the_set_bytes_and_then_the_sources() {
    let case = recorded::fio_signing().into_iter().find(|case| case.name == "sign-newfundsreq").unwrap();
    let encrypt = case.steps.iter().find(|step| step.random.is_some()).unwrap();
    let first_characters = |device: &mut Device| {
        assert!(device.open_app("fio"));
        device.handle_command(&unhex(&case.steps[0].apdu));
        let Some(Outcome::Reply(reply)) = device.handle_command(&unhex(&encrypt.apdu)) else { panic!() };
        String::from_utf8(reply.data).unwrap()
    };
    let mut device = Device::new(fio::app(&Seed::for_tests(), Default::default()));
    assert_ne!(first_characters(&mut device), first_characters(&mut device), "the system's by default");

    let mut device = device.with_randomness(|bytes| bytes.fill(0xff));
    device.set_next_random(&[0; 19]);
    assert_eq!(first_characters(&mut device), "AAAAAAAAAAAAAAAAAAAA");
    assert_eq!(first_characters(&mut device), "AAAA////////////////");
}

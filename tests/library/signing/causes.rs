//! What the device says of a refusal, and the defects that no recording holds.

use hollowkey::apdu::{Outcome, Reply, TransportError, VirtualDevice};
use hollowkey::ledger::{CallEnd, ReviewMode};
use hollowkey::{InProcess, Transport, cardano, fio};

use super::wire::*;
use crate::support::{recorded, unhex};

/// The last status word, if there was a reply, and the cause.
fn refusal(commands: &[Vec<u8>]) -> (u16, String) {
    let mut device = device();
    let status = send(&mut device, commands).last().map_or(0, |reply| reply.status.0);
    assert_eq!(device.call().unwrap().cause.as_deref(), device.cause());
    let cause = device.cause().unwrap().to_string();
    assert!(device.poll_notice().unwrap().ends_with(&cause));
    (status, cause)
}

#[test]
fn a_cause_names_the_item_and_the_rule() {
    let cause = "output 2: the address is on network 0 and the transaction on network 1";
    assert_eq!(refusal(&payment(&[enterprise_address(1), enterprise_address(0)])), (0x6e10, cause.into()));

    let mut messages = payment(&[]);
    messages[1] = message(2, 0, &[&[0; 34]]);
    assert_eq!(
        refusal(&messages),
        (0x6e07, "input 1: the index needs 4 bytes, and the data has 2 left".into())
    );
    messages.remove(1);
    assert_eq!(refusal(&messages), (0x6e06, "input 1: it was due, and the fee came instead".into()));
    messages[1] = unhex("d700000000");
    assert!(refusal(&messages).1.starts_with("a transaction was left unfinished"));
}

#[test]
fn a_reset_reaches_the_host_in_process_with_its_cause() {
    let mut ledger = InProcess::new(device());
    let lost = payment(&[vec![]]).iter().find_map(|message| ledger.exchange(message).err());
    assert_eq!(
        lost,
        Some(TransportError::Disconnected("the device reset: output 1: the address is empty".into()))
    );
    assert_eq!(ledger.with(|device| device.call().unwrap().end), Some(CallEnd::Reset));
}

#[test]
fn tokens_to_a_long_address_are_answered_and_then_reset_the_device() {
    let tokens_to = |set_byte: usize| {
        let mut pointer_address = vec![0x41; 76];
        pointer_address.extend((76..82).map(|position| u8::from(position == set_byte)));
        let messages = [
            start(MAINNET, POOL_OWNER, [false; 10], [1, 1, 1, 0, 0, 0, 0, 0, 1]),
            message(2, 0, &[&[0; 36]]),
            output_head(&pointer_address, 1),
            message(3, 0x31, &[&[0; 28], &count(1)]),
            message(3, 0x32, &[&count(0), &[1; 8]]),
        ];
        let mut device = device();
        let replies = send(&mut device, &messages);
        assert!(replies.iter().all(|reply| *reply == Reply::ok([])));
        let cause = device.cause().map(String::from);
        if cause.is_some() {
            assert_eq!(
                send(&mut device, &[unhex("d700000000")])[0].data,
                [7, 2, 1, 0],
                "it is idle afterwards"
            );
        }
        (replies.len(), cause)
    };
    let cause = "output 1: the address has 82 bytes, and the app cannot send tokens to one of over 76";
    assert_eq!([76, 77, 78, 79].map(tokens_to), [3, 3, 4, 4].map(|answered| (answered, Some(cause.into()))));
    assert_eq!(tokens_to(80), (5, None));
}

#[test]
fn the_thousand_and_first_collateral_input_resets_the_device() {
    let mut messages = vec![
        start(MAINNET, PLUTUS, [false; 10], [1, 0, 0, 0, 1001, 0, 0, 0, 0]),
        message(2, 0, &[&[0; 36]]),
        message(4, 0, &[&[0; 8]]),
    ];
    messages.extend(vec![message(0x0d, 0, &[&[0; 36]]); 1001]);
    assert!(refusal(&messages).1.starts_with("collateral input 1001: "));
}

#[test]
fn scripts_nest_ten_deep() {
    let (status, cause) = refusal(&vec![unhex("d7120100050100000001"); 11]);
    assert_eq!(
        (status, &*cause),
        (0x6e07, "script: node 1.1.1.1.1.1.1.1.1.1: containers nest 10 deep at most")
    );
}

#[test]
fn a_fio_sequence_is_refused_with_the_step_at_which_it_left_every_action() {
    let case = recorded::fio_signing().into_iter().find(|case| case.name == "sign-trnsfiopubky").unwrap();
    let cause_with = |from: &str, to: &str| {
        let mut device = case.device().with_review_mode(ReviewMode::Approve);
        let commands: Vec<_> = case.steps.iter().map(|step| unhex(&step.apdu.replace(from, to))).collect();
        assert_eq!(send(&mut device, &commands).last().unwrap().status.0, 0x6e08);
        device.cause().unwrap().split_once("every allowed action at ").unwrap().1.to_string()
    };
    assert_eq!(
        cause_with(&hex::encode("Max fee"), &hex::encode("Min fee")),
        "step 12, the value `Min fee`: trnsfiopubky has the value `Max fee` there"
    );
    assert!(
        cause_with("e0e1d195ba85e7cd", "e0e1d195ba85e7ce")
            .ends_with("it is none of the 24 that may come there")
    );
}

#[test]
fn every_recorded_signing_exchange_that_succeeds_is_put_into_words() {
    let cases = recorded::cardano_signing().unwrap_or_default().into_iter().chain(recorded::fio_signing());
    for case in cases {
        let narrate = if case.app == "fio" { fio::narrate } else { cardano::narrate };
        for step in case.steps.iter().filter(|step| step.sw.as_deref() == Some("9000")) {
            let words = narrate(&unhex(&step.apdu), Some(&Reply::ok(unhex(&step.data))));
            assert!(
                !words.command.contains("malformed") && !words.reply.contains("bytes of data"),
                "{}: {words:?}",
                case.name
            );
        }
    }
    let words = |command: &[u8]| cardano::narrate(command, None).command;
    assert_eq!(
        words(&payment(&[])[0]),
        "start a transaction in ordinary mode on network 1, with 1 input, 0 outputs, 1 witness"
    );
    assert!(words(&output_head(&enterprise_address(1), 2)).starts_with("output: 2.000000 ADA to addr1v"));
    assert_eq!(
        words(&message(4, 0, &[])),
        "a malformed transaction command: fee: the data ends before the amount"
    );
}

#[test]
fn the_dashboard_names_itself_lists_its_apps_and_opens_one() {
    let mut device = device().with_app(fio::app(&hollowkey::Seed::for_tests(), Default::default()));
    let mut ask = |command: &str| match device.handle_command(&unhex(command)) {
        Some(Outcome::Reply(reply)) => hex::encode(reply.to_bytes()),
        other => panic!("{other:?}"),
    };
    assert_eq!([ask("e001000000"), ask("b0a7000000")], ["6e02", "9000"]);
    let version = hex::encode("0.0.0-emulator");
    assert_eq!(ask("b0010000"), format!("0105{}0e{version}9000", hex::encode("BOLOS")));
    assert!(ask("e001000000").starts_with(&format!("331000040e{version}04e600000b")));

    let list = unhex(&ask("e0de000000"));
    assert_eq!(
        (&list[..2], &list[70..82], list[82], &list[151..155]),
        (&[1, 80][..], &b"\x0bCardano ADA"[..], 72, &b"\x03FIO"[..])
    );
    assert_eq!(
        [ask("e0df000000"), ask("e0d8000003425443"), ask("e0d800000346494f")],
        ["9000", "6807", "9000"]
    );
    assert_eq!(device.app_info().name, "FIO");

    device.quit();
    device.set_review_mode(ReviewMode::Reject);
    assert_eq!(send(&mut device, &[unhex("e0d800000346494f")])[0].status.0, 0x5501);
}

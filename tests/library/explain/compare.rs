//! `cardano::compare`: each kind of difference, and what it cannot read.

use hollowkey::Seed;
use hollowkey::cardano::{self, CompareError, Comparison, compare};
use hollowkey::ledger::Device;

use super::cardano_remedies::commands;
use super::notation::{alternatives, bytes, call};

const INPUTS: &str = "00 81 82411100";
const FEE: &str = "02 0a";

/// `bodies` has the wallet's form first, and the device's second.
#[track_caller]
fn difference(bodies: &str) -> String {
    let [wallet, device] =
        alternatives(&bodies.replace("INPUTS", INPUTS).replace("FEE", FEE)).map(|words| bytes(&words));
    assert_eq!(compare(&device, &device), Ok(Comparison::Same), "{bodies}");
    let found = compare(&device, &wallet);
    assert_eq!(compare(&device, &[&[0x84][..], &wallet, &[0xbf, 0xff, 0xf5, 0xf6]].concat()), found);
    match found {
        Ok(Comparison::Different(text)) => text,
        other => panic!("{bodies}: {other:?}"),
    }
}

#[test]
fn each_kind_of_difference_has_its_place_both_sides_and_advice() {
    let cases = include_str!("differences.txt").split("\n\n").filter(|case| !case.starts_with('#'));
    let mut wrong = String::new();
    for (bodies, expected) in cases.map(|case| case.trim_end().split_once('\n').unwrap()) {
        let found = difference(bodies);
        if found != expected {
            wrong += &format!("{bodies}\n{found}\n\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn advice_on_what_to_send_makes_the_bodies_the_same() {
    // Where the start message has the option to tag sets, and the flag for the network id.
    const TAGS: usize = 12;
    const NETWORK_ID: usize = 23;
    let mut device = Device::new(cardano::app(&Seed::for_tests()));
    let mut verdict = |request: &str, (offset, byte): (usize, u8), wallet: &str| {
        let mut commands = commands(request);
        commands[0][offset] = byte;
        let wallet = bytes(&wallet.replace("INPUT", "825820 3b*32 00"));
        match compare(&call(&mut device, &commands).hashed.unwrap(), &wallet).unwrap() {
            Comparison::Same => "same".into(),
            Comparison::Different(text) => text,
        }
    };
    let (signer, body) = ("tx 03: 0e00 01 aa*28", "a4 00 A 81 INPUT 0180 0201 0e B 81 581c aa*28");
    let mut with_tags = |inputs: &str, signers: &str| {
        [0, 1].map(|tags| verdict(signer, (TAGS, tags), &body.replace('A', inputs).replace('B', signers)))
    };
    assert!(matches!(with_tags("d90102", "d90102"), [off, on] if off.ends_with("to true") && on == "same"));
    assert!(matches!(with_tags("", ""), [off, on] if off == "same" && on.ends_with("to false")));
    assert!(
        with_tags("d90102", "").iter().chain(&with_tags("", "d90102")).all(|text| text.contains("neither"))
    );

    let with_id = [1, 2].map(|flag| verdict("tx 03:", (NETWORK_ID, flag), "a4 00 81 INPUT 0180 0201 0f01"));
    assert!(matches!(with_id, [off, on] if off.ends_with("`includeNetworkId` to true") && on == "same"));
    for (requests, wallet, advice) in [
        (
            "tx 03: 0330 <00|01> ADDRESS $2 #0 01 01; 0333",
            "a3 00 81 INPUT 0181 a2 00581d61 07*28 0102 0201",
            "as a map",
        ),
        (
            "tx 03: <0200 INPUT|>; 0200 4c*32 #0; <|0200 INPUT>",
            "a3 00 82 825820 4c*32 00 INPUT 0180 0201",
            "in the order",
        ),
        ("tx 03: <0500 $0|>", "a3 00 81 INPUT 0180 0201", "do not send it"),
    ] {
        let [before, after] = alternatives(requests).map(|request| verdict(&request, (TAGS, 0), wallet));
        assert!(before.contains(advice) && after == "same", "{before}\n{after}");
    }
}

#[test]
fn many_differences_make_a_short_text() {
    let outputs = |output: &str| format!("99 03e8 {}", format!("{output} ").repeat(1000));
    let text =
        difference(&format!("a3 INPUTS 01 <{}|{}> FEE", outputs("a2 004161 0101"), outputs("82 4161 01")));
    assert!(text.ends_with("(likewise output 2; output 3; output 4; and 996 more)"), "{text}");

    let text = difference("<bf|a3> 00 <d90102|> 81 82411100 01 80 02 <180a|0a> <0300 0480 0f01 ff|>");
    assert!(
        text.lines().count() == 4
            && text.ends_with("3 more kinds of difference will show once these are mended"),
        "{text}"
    );
}

#[test]
fn what_is_not_a_transaction_is_an_error_that_says_why() {
    let body = bytes(&format!("a3 {INPUTS} 0180 {FEE}"));
    let problem = |wallet: &str| compare(&body, &bytes(wallet)).unwrap_err().to_string();
    for (wallet, words) in [
        ("", "is empty"),
        ("3b*32", "32 bytes, like a hash"),
        ("a3 00", "cut short after 2 bytes"),
        ("84 a0 a0 f5", "cut short after 4 bytes"),
        ("bb ff*8", "cut short"),
        ("a1 00 5b ff*8", "cut short"),
        ("a1 00 1c", "not valid CBOR at offset 2"),
        ("a1 00 ff", "not valid CBOR at offset 2"),
        ("a0 00", "goes on after its CBOR ends, at offset 1"),
        ("84 a0 a0 f5 f6 00", "at offset 5"),
        ("41 a0", "wrapped in a byte string"),
        ("82 00 00", "neither a map nor an array that starts with one"),
        ("81*100000 00", "nested more than 64 deep"),
        ("a100*100000 00", "nested more than 64 deep"),
        ("d818*100000 00", "nested more than 64 deep"),
        ("a0*600000", "over the limit of 512 KiB"),
    ] {
        assert!(problem(wallet).contains(words), "{wallet}: {}", problem(wallet));
    }
    assert_eq!(compare(&[], &body), Err(CompareError::NothingHashed));
    assert_eq!(compare(&body[..5], &body), Err(CompareError::PartlyHashed));

    let with_deep_metadata = [&[0x84][..], &body, &bytes("a0 f5 81*100000 00")].concat();
    assert_eq!(compare(&body, &with_deep_metadata), Ok(Comparison::Same));
}

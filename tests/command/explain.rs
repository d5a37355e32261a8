//! Hash mismatches and remedies, from the served emulator and from `hollowkey compare`.

use blake2::{Blake2b256, Digest};
use fancy_regex::{BytesMode, RegexBuilder};
use serde_json::{Value, json};

use crate::support::*;

/// Under it, the first two stake keys are in the same order as under the test seed.
const OTHER_SEED: &str = "--seed hex:beefbeefbeefbeefbeefbeefbeefbeef";

fn cases() -> impl Iterator<Item = Value> {
    include_str!("../inputs/explain.jsonl").lines().map(|line| serde_json::from_str(line).unwrap())
}

fn case(name: &str) -> Value {
    cases().find(|case| case["name"] == name).unwrap()
}

fn texts_in(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().map(|text| text.as_str().unwrap())
}

/// An emulator that has been sent the case's commands, and each of those with its reply.
fn converse(case: &Value, flags: &str) -> (Emulator, Vec<(String, Option<String>)>) {
    let expert = if case["settings"]["expert"] == true { "--expert" } else { "" };
    let emulator =
        Emulator::start(&format!("{} --review approve {expert} {flags}", case["app"].as_str().unwrap()));
    let mut port = emulator.connect();
    let exchanges =
        texts_in(&case["commands"]).map(|command| (command.into(), port.send(command).reply())).collect();
    (emulator, exchanges)
}

#[track_caller]
fn assert_says(case: &Value, text: &str) {
    let matches = |pattern: &str| {
        RegexBuilder::new(pattern)
            .bytes_mode(BytesMode::Ascii)
            .build()
            .unwrap()
            .is_match(text.to_lowercase().as_bytes())
            .unwrap()
    };
    let is_right = texts_in(&case["says"]).all(matches) && !texts_in(&case["not"]).any(matches);
    assert!(is_right, "{}: {text}", case["name"]);
}

fn log(exchanges: &[(String, Option<String>)]) -> String {
    exchanges
        .iter()
        .map(|(command, reply)| format!("=> {command}\n<= {}\n", reply.as_ref().unwrap()))
        .collect()
}

fn compare(log: &str, wallet: &str) -> Ran {
    run_with(&mut hollowkey(&format!("compare - {wallet}")), log)
}

#[test]
fn each_hash_mismatch_is_explained_by_the_route_and_by_the_command() {
    for case in cases().filter(|case| case["wallet"].is_string()) {
        let (emulator, exchanges) = converse(&case, "");
        let hashed = hex::decode(emulator.get("/hollowkey/call")["hashed"].as_str().unwrap()).unwrap();
        let (_, confirmation) = exchanges.iter().find(|(command, _)| command.starts_with("d7210a")).unwrap();
        assert_eq!(*confirmation, Some(hex::encode(Blake2b256::digest(hashed)) + "9000"));

        let answer = emulator.post("/hollowkey/call/compare", json!({ "hex": case["wallet"] }));
        let ran = compare(&log(&exchanges), case["wallet"].as_str().unwrap());
        if case["same"] == true {
            assert_eq!(answer, json!({ "same": true }));
            assert!(ran.ok().starts_with("no difference"));
        } else {
            assert_eq!((&answer["same"], ran.code), (&json!(false), Some(1)));
            assert_says(&case, answer["difference"].as_str().unwrap());
            assert_eq!(ran.stdout.trim_end(), answer["difference"]);
        }
    }
}

#[test]
fn each_refusal_has_its_cause_and_remedy() {
    for case in cases().filter(|case| case["wallet"].is_null()) {
        let (emulator, exchanges) = converse(&case, "");
        assert_eq!(json!(exchanges.last().unwrap().1), case["sw"], "{}", case["name"]);
        let call = emulator.get("/hollowkey/call");
        assert_says(
            &case,
            &format!("{} {}", call["cause"].as_str().unwrap(), call["remedy"].as_str().unwrap()),
        );
    }
}

#[test]
fn the_route_says_what_it_cannot_compare() {
    let emulator = Emulator::start("cardano --review approve");
    let assert_fails = |hex: &str, status: u16, words: &str| {
        let response =
            emulator.request("POST /hollowkey/call/compare", "", &json!({ "hex": hex }).to_string());
        let found = (response.status, response.text());
        assert!(found.0 == status && found.1.contains(words), "{found:?}");
    };
    assert_fails("a0", 409, "has hashed no transaction");
    let payment = case("same-payment");
    let (mut port, commands) = (emulator.connect(), texts_in(&payment["commands"]).collect::<Vec<_>>());
    commands[..2].iter().for_each(|command| assert_eq!(port.exchange(command), "9000"));
    assert_fails("a0", 409, "not hashed a whole transaction");
    port.exchange(commands[1]);
    assert_fails("a0", 409, "output 1: it was due");

    commands.iter().for_each(|command| assert!(port.exchange(command).ends_with("9000")));
    assert_fails("a0x", 400, "whole bytes in hex");
    assert_fails("a1", 400, "cut short");
    assert_fails(&"81".repeat(100_000), 400, "nested more than 64 deep");
}

#[test]
fn the_command_needs_no_seed_and_the_devices_hash_proves_its_answer() {
    for name in ["same-payment", "same-whole-transaction", "withdrawals-sorted-only-for-the-device"] {
        let (emulator, exchanges) = converse(&case(name), OTHER_SEED);
        let body = emulator.get("/hollowkey/call")["hashed"].as_str().unwrap().to_string();
        compare(&log(&exchanges), &body).ok();
        let indefinite = compare(&log(&exchanges), &format!("bf{}ff", &body[2..]));
        assert!(
            indefinite.stdout.contains("indefinite") && indefinite.stdout.lines().count() == 1,
            "{indefinite:?}"
        );
    }

    let payment = case("same-payment");
    let (wallet, (_, exchanges)) = (payment["wallet"].as_str().unwrap(), converse(&payment, OTHER_SEED));
    let of_another_seed = compare(&log(&exchanges), wallet);
    assert!(of_another_seed.code == Some(1) && of_another_seed.stdout.contains("(output 2, address)"));

    let commands: String = texts_in(&payment["commands"]).map(|command| format!("=> {command}\n")).collect();
    compare(&commands, wallet).fails(2, "lacks the device's hash");
    // The virtual devices' own change address must not be given as the real one's.
    let without_change = compare(&log(&exchanges), "a300800180020a");
    assert!(
        without_change.code == Some(1) && !without_change.stdout.contains(&wallet[wallet.len() - 80..][..20])
    );
}

#[test]
fn app_8_is_compared_in_the_same_ways() {
    // One input, and 2 ADA to the first enterprise address.
    let start = "d72110002d0000000000000000012d964a090300010001010000000001010000010000000001010100000000010100000054";
    let body = concat!(
        "d721120054111111111111111111111111111111111111111111111111111111111111111100000000",
        "0026020601058000073c800007178000000000000000000000001100000000001e848000010100000000000000029810",
    );
    let case = json!({ "app": "cardano", "commands": [start, body] });
    let (emulator, exchanges) = converse(&case, &format!("--app-version 8.0.11 {OTHER_SEED}"));
    let hashed = emulator.get("/hollowkey/call")["hashed"].as_str().unwrap().to_string();
    compare(&log(&exchanges), &hashed).ok();

    let tagged = format!("a300d90102{}", &hashed[4..]);
    let answer = emulator.post("/hollowkey/call/compare", json!({ "hex": tagged }));
    assert!(answer["difference"].as_str().unwrap().starts_with("inputs: the wallet has tag 258"));
    assert_eq!(compare(&log(&exchanges), &tagged).stdout.trim_end(), answer["difference"]);
}

#[test]
fn the_command_reads_recordings_and_files_and_picks_a_transaction() {
    let folder = tempfile::tempdir().unwrap();
    let (payment, other) = (case("same-payment"), case("fee-in-eight-bytes"));
    let (first, second) = (converse(&payment, "").1, converse(&other, "").1);
    let step = |(command, reply): &(String, Option<String>)| {
        let (data, status) = reply.as_ref().map(|reply| reply.split_at(reply.len() - 4)).unwrap();
        json!({ "apdu": command, "data": data, "sw": status })
    };
    let files = [
        (
            "talk.jsonl",
            json!({ "format": 1, "app": "cardano", "steps": first.iter().map(step).collect::<Vec<_>>() })
                .to_string(),
        ),
        ("two.log", format!("=> {}\n<= 6e04\n{}{}", first[0].0, log(&first), log(&second))),
        ("cut.log", log(&first[..3])),
        ("refused.log", log(&first[..3]).replace("00000039011e", "00000039001e")),
        ("keys.log", format!("=> {VERSION}\n")),
        ("tx.raw", json!({ "type": "Unwitnessed Tx ConwayEra", "cborHex": payment["wallet"] }).to_string()),
        ("edited.raw", format!("{{\n\"cborHex\": {},\n}}", payment["wallet"])),
        ("tx.hex", format!("0x{}\r\n", payment["wallet"].as_str().unwrap())),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let compare = |line: &str| run_with(hollowkey(&format!("compare {line}")).current_dir(&folder), "");

    compare("talk.jsonl tx.raw").ok();
    compare("two.log tx.hex --nth 1").ok();
    let last = compare("two.log tx.hex");
    assert!(last.code == Some(1) && last.stderr.contains("the last of 2 transactions"), "{last:?}");
    compare("two.log tx.hex --nth 3").fails(2, "--nth 2 at most");
    compare("cut.log tx.hex").fails(2, "ends before the confirmation");
    compare("refused.log tx.hex").fails(2, "output 1: the address is on network 0");
    compare("keys.log tx.hex").fails(2, "no Cardano transaction starts");
    compare("talk.jsonl keys.log").fails(2, "not whole bytes of hex");
    compare("talk.jsonl edited.raw").fails(2, "line 3 is not JSON");
    compare("- -").fails(2, "only one of the two");
}

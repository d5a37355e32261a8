//! The command against the served Cardano app 8.

use serde_json::json;

use crate::support::{Emulator, hollowkey, run, run_with};

#[test]
fn keys_and_shown_addresses_are_those_of_7_after_a_warning_of_many_reviews() {
    let emulator = Emulator::start("cardano --app-version 8.0.8 --review approve");
    let export = "export cardano 1852H/1815H/0H/0/0-1 44H/1815H/0H/0/0 --show --format json";
    let (new, old) = (emulator.run(export), run(&format!("{export} --device emulator")));
    assert_eq!(new.json(), old.json());
    assert!(new.stderr.contains("8.0.8 has no bulk export, so the device may ask for each of the 3 keys"));
    assert!(!old.stderr.contains("for each") && !emulator.run("export cardano").stderr.contains("for each"));
}

#[test]
fn the_multisig_drep_key_needs_app_8() {
    let export = "export cardano 1854H/1815H/0H/3/0 --format plain";
    run(&format!("{export} --device emulator")).fails(5, "8.0.4 or later");
    assert!(
        Emulator::start("cardano --app-version 8.0.8 --review approve")
            .run(export)
            .ok()
            .starts_with("drep_xvk1")
    );
    Emulator::start("cardano --app-version 8.0.8 --review reject").run(export).fails(4, "declined");
}

#[test]
fn a_command_during_a_review_gets_6980_and_the_review_stays() {
    const DREP_KEY: &str = "d710000015058000073c80000717800000000000000300000000";
    let emulator = Emulator::start("cardano --app-version 8.0.8");
    let mut asking = emulator.connect();
    asking.send(DREP_KEY);
    emulator.get("/hollowkey/review");
    assert_eq!(asking.exchange("d700000000"), "6980");
    assert_eq!(emulator.connect().exchange("d700000000"), "6980");
    emulator.control("review/reject");
    assert_eq!(asking.reply().unwrap(), "6985");
}

/// A payment of 2 ADA: the start, the body and a witness.
fn payment() -> [String; 3] {
    let (id, address) = ("11".repeat(32), "22".repeat(28));
    [
        "d72110002d0000000000000000012d964a09030001000101000000000101000001000000000101010000000001010001005b".into(),
        format!("d72112005b{id}00000000002d01001d61{address}00000000001e848000010100000000000000029810"),
        "d7210f0015058000073c80000717800000000000000000000000".into(),
    ]
}

const ID: &str = "d5d2ea3fa42b6d5ea910ded57a0345ddb3c93f961c350ec35536d6aa6fbdba18";

#[test]
fn a_served_payment_is_signed_recorded_and_compared() {
    let emulator = Emulator::start("cardano --app-version 8.0.11 --review approve");
    let mut port = emulator.connect();
    assert_eq!(port.exchange("d700000000"), "08000b009000");
    let [_, id, witness] = payment().map(|command| port.exchange(&command));
    assert_eq!(id, format!("{ID}9000"));
    assert!(witness.starts_with("c5e0e19e") && witness.ends_with("0adb90019000"));

    let hashed = emulator.get("/hollowkey/call")["hashed"].as_str().unwrap().to_string();
    let compare = |hex: &str| emulator.post("/hollowkey/call/compare", json!({"hex": hex}));
    assert_eq!(compare(&hashed)["same"], true);
    assert!(compare(&hashed.replace("00029810", "00029811"))["difference"].as_str().unwrap().contains("fee"));
}

#[test]
fn an_answer_passes_over_an_abandoned_call_and_a_host_that_sends_on_leaves_its_cause() {
    let emulator = Emulator::start("cardano --app-version 8.0.8 --review approve");
    let (mut port, [start, body, witness]) = (emulator.connect(), payment());
    assert_eq!(port.exchange(&start), "9000");
    emulator.control("call/reject?wait=false&title=Sign%20transaction");
    let replies = [&start, &start, &body, &witness].map(|command| port.exchange(command));
    assert_eq!(replies, ["6980", "9000", "6985", "6980"]);
    assert_eq!(emulator.get("/hollowkey/call")["cause"], "the user declined `Sign transaction`");
}

#[test]
fn decode_lists_the_items_of_an_uploaded_body() {
    let decode = |log: String| run_with(&mut hollowkey("decode cardano"), log).ok().to_string();
    let words = decode(payment().join("\n"));
    let lines: Vec<_> = words.lines().collect();
    assert!(lines[0].ends_with("with 1 input, 1 output, 1 witness; its body has 91 bytes"), "{words}");
    assert_eq!(lines[2], format!("   input: {}#0", "11".repeat(32)));
    assert!(lines[3].starts_with("   output: 2.000000 ADA to addr1v"), "{words}");
    assert_eq!(lines[4..], ["   fee: 0.170000 ADA", "=> sign the transaction with m/1852'/1815'/0'/0/0"]);

    let words = decode(payment().join("\n").replace("1e848000", "1e848007"));
    assert!(words.contains("   the app reads no further: output 1: the format cannot be 07"), "{words}");
}

#[test]
fn a_recorded_payment_is_replayed_with_its_items_in_the_trace() {
    let [start, body, _] = payment();
    let steps = json!([{"apdu": start, "sw": "9000"}, {"apdu": body, "data": ID, "sw": "9000"}]);
    let case =
        json!({"name": "payment", "app": "cardano", "settings": {"app_version": "8.0.11"}, "steps": steps});
    let replay = |case: String| run_with(&mut hollowkey("replay - --device emulator --trace"), case);
    let replayed = replay(case.to_string());
    assert!(replayed.ok().starts_with("no difference: 1 replayed"));
    assert!(
        replayed.stderr.contains("   # fee: 0.170000 ADA")
            && replayed.stderr.contains(&format!("transaction id {ID}"))
    );

    let on_testnet = replay(case.to_string().replace("001d61", "001d60"));
    assert_eq!(on_testnet.code, Some(1));
    assert!(on_testnet.stdout.contains("  remedy    give an address of network 1"), "{}", on_testnet.stdout);
}

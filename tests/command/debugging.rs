use std::fs;

use crate::support::*;

fn decode(wallet: &str, text: &str) -> Ran {
    run_with(&mut hollowkey(&format!("decode {wallet}")), text)
}

#[test]
fn decode_reads_hex_logs_and_our_own_trace() {
    let pasted = decode("cardano", "0xD7 0x10 0x00 0x00 0x0D 03 8000073C 80000717 80000000\r\n\r\n6E10\r\n");
    assert_eq!(
        pasted.ok(),
        "=> export the key m/1852'/1815'/0'\n<= the app's policy refused the request (6E10)\n"
    );
    let log =
        "starting\n12:00 HID => d710020015058000002c800000eb800000000000000000000001\n12:01 HID <= 5515";
    assert_eq!(
        decode("fio", log).ok(),
        "=> export the key m/44'/235'/0'/0/1 (big-endian, for 0.x)\n<= the device is locked (5515)\n"
    );

    let trace = run("export cardano --device emulator --trace").stderr;
    assert!(
        decode("cardano", &trace)
            .ok()
            .starts_with("=> which app is open?\n<= Cardano ADA 7.2.1\n=> get the version\n")
    );
    assert_eq!(run("decode fio D700000000").ok(), "=> get the version\n");
    decode("cardano", "d700000000\nd70").fails(2, "line 2");
}

#[test]
fn no_trace_or_decoding_shows_a_secret() {
    let seed = "5eed".repeat(8);
    let said = [
        run(&format!("export cryptnox --xpub --device emulator --trace --seed hex:{seed}")).stderr,
        run("card allow xpub --device emulator --trace").stderr,
        decode("cryptnox", &format!("8020000009313233340000000000\n63c5\n80d0030010{seed}")).ok().into(),
    ]
    .concat();
    assert!(
        said.contains("verify the PIN")
            && said.contains("5 tries left")
            && said.contains("make the k1 key m/44'/0'/0' current")
    );
    assert!(
        ["1234", "31323334", "ABCDEF", "414243444546", "5eed"].iter().all(|secret| !said.contains(secret)),
        "{said}"
    );
}

#[test]
fn a_recording_has_no_seed_and_replay_shows_the_first_difference() {
    let folder = tempfile::tempdir().unwrap();
    let run_there = |line: &str| run_with(hollowkey(line).current_dir(&folder), "");
    let seed = format!("hex:{}", "5eed".repeat(8));
    let record =
        format!("export cardano 1852h/1815h/0-2h --device emulator --seed {seed} --record talk.jsonl");
    run_there(&record).ok();
    run_there(&record).fails(2, "already exists");
    assert!(!fs::read_to_string(folder.path().join("talk.jsonl")).unwrap().contains("5eed5eed"));

    run_there(&format!("replay talk.jsonl --device emulator --seed {seed}")).ok();
    let differs = run_there("replay talk.jsonl --device emulator");
    assert!(
        differs.code == Some(1)
            && differs.stdout.contains("step 3")
            && differs.stdout.contains(&recorded("cardano", "key-shelley-account-0"))
    );

    let declining = Emulator::start("fio --app-version 0.0.3 --review reject");
    run_with(declining.client("export fio --show --record no.jsonl").current_dir(&folder), "")
        .fails(4, "declined");
    run_there("replay no.jsonl --device emulator").ok();
    run_with(declining.client("replay no.jsonl").current_dir(&folder), "").ok();
}

#[test]
fn the_first_recording_format_still_replays_and_a_newer_one_is_refused() {
    let file = "tests/vectors/recording-v1.jsonl";
    run(&format!("replay {file} --device emulator")).ok();
    let replay = |text: String| run_with(&mut hollowkey("replay - --device emulator"), text);
    let text = fs::read_to_string(file).unwrap();
    replay(text.replace("\"format\":1", "\"format\":2")).fails(2, "update hollowkey");
    replay(format!(r#"{{"app":"fio","steps":[{}]}}"#, [r#"{"apdu":""}"#].repeat(500_000).join(",")))
        .fails(2, "split it");
    replay(text[..40].into()).fails(2, "line 1");
    assert!(text.contains("372e322e310100"));
    replay(text.replace("372e322e310100", "372e322e31010a")).ok();
}

#[test]
fn the_firmware_recordings_replay_in_process_and_on_a_served_device() {
    assert_eq!(
        run("replay tests/vectors/cardano.jsonl --device emulator").ok(),
        "no difference: 284 replayed, 0 skipped\n"
    );
    assert_eq!(
        run("replay tests/vectors/fio.jsonl --device emulator").ok(),
        "no difference: 108 replayed, 0 skipped\n"
    );
    let emulator = Emulator::start("cardano --review approve");
    assert!(
        emulator
            .run("replay tests/vectors/cardano.jsonl --only address-return-and-show-base")
            .ok()
            .starts_with("no difference: 5 replayed")
    );
    emulator.run("replay tests/vectors/cardano.jsonl --only resets-device").fails(2, "would reset it");
}

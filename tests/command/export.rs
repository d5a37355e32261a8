use serde_json::json;

use crate::support::*;

#[test]
fn the_main_job_prints_the_firmwares_key_and_marks_it() {
    let (ran, key) =
        (run("export cardano --device emulator --format json"), recorded("cardano", "key-shelley-account-0"));
    let encoded = bech32::encode::<bech32::Bech32>(
        bech32::Hrp::parse("acct_xvk").unwrap(),
        &hex::decode(&key).unwrap(),
    )
    .unwrap();
    let expected = json!({ "path": "m/1852'/1815'/0'", "public_key": key[..64], "chain_code": key[64..], "encoded": encoded, "emulated": true });
    assert_eq!(ran.json(), json!([expected]));
    assert!(ran.stderr.contains("test key") && !ran.stderr.contains('\x1b'));
    assert!(run("export cardano --device emulator").ok().contains(&encoded));
}

#[test]
fn each_format_keeps_the_order_asked() {
    let export = |format| {
        run(&format!("export fio M/44h/235h/0h/0/1 44’/235’/0’/0/0/ --device emulator --format {format}"))
            .ok()
            .to_string()
    };
    let [one, zero] = [
        "FIO59AorMxC915xCELuAxpzKxWhE7UMdUcMapMsvBfFHcx3XufhKJ",
        "FIO87wawwaniQzqWPmNaCqGkiUNmCAhq9PiGUVNKKjRMTYgoBfKYa",
    ];
    assert_eq!(export("plain"), format!("{one}\n{zero}\n"));
    assert!(export("table").lines().nth(2).unwrap().ends_with(&format!("{zero}  d22wvuush1xk")));
    let lines: Vec<serde_json::Value> =
        export("jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(json!(lines), serde_json::from_str::<serde_json::Value>(&export("json")).unwrap());
    let row =
        format!("m/44'/235'/0'/0/1,{},{one},1poe2fferpel,true", lines[0]["public_key"].as_str().unwrap());
    assert!(export("csv").starts_with(&format!("path,public_key,encoded,account_name,emulated\n{row}\n")));
}

#[test]
fn the_seed_comes_from_the_flag_then_the_environment() {
    let key = |command: &mut std::process::Command| {
        run_with(command, "").json()[0]["public_key"].as_str().unwrap().to_string()
    };
    let export = || hollowkey("export cardano --device emulator --format json");
    let legal = "LEGAL  winner thank year wave sausage worth useful legal winner thank yellow";
    assert!(
        recorded("cardano", "wallet-12-words-legal").starts_with(&key(export().env("HOLLOWKEY_SEED", legal)))
    );
    assert!(
        recorded("cardano", "wallet-12-words-legal")
            .starts_with(&key(export().env("HOLLOWKEY_SEED", "x").args(["--seed", legal])))
    );

    let typo = run_with(export().args(["--seed", &legal.replace("wave", "wavv")]), "");
    assert!(!typo.fails(2, "word 5").stderr.contains("wavv"));
    let unquoted = run(&format!("export cardano --device emulator --seed {legal}"));
    assert!(!unquoted.fails(2, "not shown").stderr.contains("winner"));
}

#[test]
fn bad_requests_fail_before_any_device_is_opened() {
    for (arguments, code, cause) in [
        ("cardano 1852'/1815'/0' 1852'/1815'/0", 5, "such as m/1852'/1815'/0'"),
        ("fio 44'/235'/1'/0/0", 5, "the account must be 0'"),
        ("cryptnox 44'/0' --xpub", 5, "at least 3 levels"),
        ("cryptnox 1/2/3/4/5/6/7/8/9", 5, "at most 8"),
        ("cardano 1852'//0'", 2, "step 2 is empty"),
        ("cardano 1852'/1815'/0-2147483647'/0/0-2147483647", 2, "limit for one export is 100000"),
        ("cardano --show", 2, "payment path"),
        ("cardano --xpub", 2, "only for cryptnox"),
        ("cardano --seed hex:00", 2, "only for --device emulator"),
        ("cryptnox --xpub --curve r1", 2, "only on k1"),
        ("cryptnox 1/2 --no-pin", 2, "current key"),
        ("fio --paths-file missing.csv", 2, "missing.csv"),
    ] {
        run(&format!("export {arguments} --device tcp://localhost:0")).fails(code, cause);
    }
    run("export cardano --device pcsc").fails(2, "use --device usb");
    run("export cardano --device tcp://localhost").fails(2, "HOST:PORT");
}

/// A path that no device has, so that this cannot reach one that is plugged in.
#[test]
fn with_no_hardware_it_points_to_the_emulator() {
    run("export cardano --device usb:/nowhere").fails(3, "--device emulator");
    run("export cryptnox --device pcsc:nowhere").fails(3, "--device emulator");
}

#[test]
fn a_paths_file_adds_to_the_arguments_and_its_errors_name_the_line() {
    let export = |file: &[u8]| {
        run_with(
            &mut hollowkey("export cardano 1852h/1815h/9h --paths-file - --device emulator --format plain"),
            file,
        )
    };
    let sheet = b"Accounts;\r\n;\r\nName;Path\r\nCaf\xe9;m/1852\x92/1815\x92/0-1\x92\r\n";
    assert_eq!(
        export(sheet).ok(),
        run("export cardano 1852h/1815h/9h 1852h/1815h/0-1h --device emulator --format plain").ok()
    );
    export(b"1852h/1815h/0h\n\n1852h/1815h/1\n").fails(5, "line 3");
}

#[test]
fn declined_locked_and_wrong_app_have_their_own_exit_codes() {
    let emulator = Emulator::start("cardano --review reject");
    emulator.run("export cardano 1852h/1815h/0-1h").fails(4, "declined");
    emulator.run("export fio").fails(3, "the Cardano ADA app is open");
    emulator.post("/hollowkey/faults", json!({ "nth": 3, "fault": "status", "status": "6e10" }));
    emulator.run("export cardano").fails(5, "policy");
    emulator.control("lock");
    emulator.run("export cardano").fails(3, "locked");
    emulator.run("devices").stderr.find("locked").unwrap();
    emulator.control("unplug");
    emulator.run("export cardano").fails(3, "connection to the device was lost");
}

#[test]
fn show_prints_what_the_screen_must_show() {
    for (wallet, path, title) in [
        ("cardano", "1852h/1815h/1h/0/3", "Address"),
        ("cardano", "44h/1815h/0h/0/0", "Address"),
        ("fio", "", "Public key"),
    ] {
        let emulator = Emulator::start(&format!("{wallet} --review approve"));
        let ran = emulator.run(&format!("export {wallet} {path} --show"));
        let reviews = emulator.get("/hollowkey/reviews");
        let screens = reviews["reviews"].as_array().unwrap().last().unwrap()["screens"].as_array().unwrap();
        let shown = screens.iter().find(|screen| screen["title"] == title).unwrap()["body"].as_str().unwrap();
        assert!(ran.ok().contains(shown) && ran.stderr.contains(shown), "{ran:?}");
    }
}

#[test]
fn old_fio_gives_the_same_keys_over_http() {
    let emulator = Emulator::start("fio --app-version 0.0.3");
    let device = format!("--device http://localhost:{}", emulator.api_port);
    assert_eq!(
        run(&format!("export fio 44h/235h/0h/0/255-257 {device}")).ok(),
        run("export fio 44h/235h/0h/0/255-257 --device emulator").ok()
    );
    let listed = &run(&format!("devices --format json {device}")).json()[0];
    assert_eq!([&listed["app"], &listed["version"]], ["FIO", "0.0.3"]);
}

#[test]
fn a_second_export_waits_for_the_first_even_on_the_other_port() {
    let emulator = Emulator::start("cardano");
    let mut first = emulator.client("export cardano 1852h/1815h/0-49h --format plain").spawn().unwrap();
    await_line(&mut first, "waiting for the device");
    let mut second =
        hollowkey(&format!("export cardano --format plain --device http://127.0.0.1:{}", emulator.api_port))
            .spawn()
            .unwrap();
    await_line(&mut second, "another hollowkey process");

    emulator.control("review/approve");
    let [first, second] = [first, second].map(finish);
    assert!(first.ok().lines().count() == 50 && first.ok().starts_with(second.ok()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_during_a_review_is_clean_and_frees_the_device() {
    let emulator = Emulator::start("cardano");
    let mut export = emulator.client("export cardano 1852h/1815h/0-1h").spawn().unwrap();
    await_line(&mut export, "waiting for the device");
    signal(&export, "INT");
    finish(export).fails(130, "interrupted");
    emulator.run("export cardano").ok();
}

#[test]
fn help_has_examples_and_there_are_completions_and_a_manual() {
    for command in ["", "export", "emulate", "derive", "card", "devices", "decode", "replay"] {
        assert!(run(&format!("{command} --help")).ok().contains("Examples:"), "{command}");
    }
    assert!(run("completions zsh").ok().contains("--paths-file"));
    assert!(run("man").ok().contains("HOLLOWKEY CARD PINLESS"));
    let coloured = |no_color| {
        run_with(hollowkey("export fio 1").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), "")
            .stderr
            .contains('\x1b')
    };
    assert!(coloured("") && !coloured("1"));
}

//! In Speculos's place: its command line here, and its events and rules beside this file.

mod automation;
mod events;

use std::collections::HashSet;
use std::process::Command;

use serde_json::json;

use crate::support::*;

const FREE_PORTS: &str = "--apdu-port 0 --api-port 0";

fn start(command: &mut Command) -> Emulator {
    Emulator::ready(command.args(FREE_PORTS.split(' ')).spawn().unwrap())
}

fn app(emulator: &Emulator) -> String {
    let state = emulator.state();
    format!("{} {}", state["app"].as_str().unwrap(), state["version"].as_str().unwrap())
}

/// A 32-bit ARM ELF with these sections and nothing else.
fn elf(sections: &[(&str, &str)]) -> Vec<u8> {
    const HEADER: usize = 52;
    let words =
        |words: &[usize]| words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>();
    let (mut strings, mut table) = (String::from("\0"), vec![0; 40]);
    for (name, text) in sections {
        let (name_at, text_at) = (strings.len(), HEADER + strings.len() + name.len() + 1);
        table.extend(words(&[name_at, 1, 0, 0, text_at, text.len() + 1, 0, 0, 1, 0]));
        strings += &format!("{name}\0{text}\n");
    }
    table.extend(words(&[0, 3, 0, 0, HEADER, strings.len(), 0, 0, 1, 0]));
    let count = sections.len() + 2;
    let (kind_and_machine, counts) = (2 | 40 << 16, count | (count - 1) << 16);
    let header = words(&[kind_and_machine, 1, 0, 0, HEADER + strings.len(), 0, HEADER, 40 << 16, counts]);
    [b"\x7fELF\x01\x01\x01\0\0\0\0\0\0\0\0\0", &header[..], strings.as_bytes(), &table].concat()
}

#[test]
fn ledger_lives_command_line_is_taken_and_its_ready_line_printed() {
    let mut emulator = start(&mut hollowkey(
        "--model nanosp ./apps/nanos+/1.1.2/CardanoADA/app_7.1.3.elf -l Bitcoin:btc.elf -lother.elf --sdk 1.0 \
         --display headless -p --vnc-password hunter2 --vnc-port 41000 --api-port 40000",
    ));
    assert_eq!(app(&emulator), "Cardano ADA 7.2.1");
    await_line(&mut emulator.process, "version `7.1.3` is not emulated, so 7.2.1 stands in");
    await_line(
        &mut emulator.process,
        "ignoring --display, --library, --sdk, --vnc-password, --vnc-port, --pki-prod",
    );
    await_line(&mut emulator.process, "using API_LEVEL 22, with test keys only: APDUs at tcp://127.0.0.1:");
}

#[test]
fn the_seed_is_speculoss_or_any_text() {
    let key =
        |command: &mut Command| start(command.args(["--review", "approve"])).connect().exchange(PAYMENT_KEY);
    let checked = |seed| key(hollowkey("emulate cardano --seed").arg(seed));
    let mnemonic = "glory promote mansion idle axis finger extra february uncover one trip resource lawn turtle \
        enact monster seven myth punch hobby comfort wild raise skin";
    assert_eq!(key(hollowkey("speculos cardano.elf").env("HOLLOWKEY_SEED", "unused")), checked(mnemonic));

    // From `Mnemonic.to_seed` of Python's `mnemonic`, which Speculos calls.
    for (text, seed) in [
        (
            "secret",
            "hex:19a2b554bec0dacb8b281da19dda5548c6ec0ab35dc964496eff4b267a70ae23\
             70e659d462415a9e3a61801371a5bd57ef48370f93c018a5d4e348c693dad76a",
        ),
        (
            " Gl\u{f6}ry  ",
            "hex:4eaa7a1ad5b8ba211f86386dcfe35c60c973b6493c61f4a847fd9481753bfdbc\
             626e756ad9d9421a3dd4e3ffdfc959d0a7c16adfb1eae55a1a9d5ac1e28a7ba1",
        ),
    ] {
        assert_eq!(key(hollowkey("cardano.elf -s").arg(text)), checked(seed));
        assert_eq!(key(hollowkey("cardano.elf --seed").arg(seed)), checked(seed));
    }
}

#[test]
fn the_elfs_sections_outrank_its_file_name() {
    let folder = tempfile::tempdir().unwrap();
    let given = |contents: &[u8], flags: &str| {
        std::fs::write(folder.path().join("cardano.elf"), contents).unwrap();
        let mut command = hollowkey(&format!("cardano.elf {flags}"));
        command.current_dir(&folder);
        command
    };
    let fio =
        elf(&[("ledger.target", "nanos2"), ("ledger.app_name", "FIO"), ("ledger.app_version", "0.0.3")]);
    assert_eq!(app(&start(&mut given(&fio, ""))), "FIO 0.0.3");
    assert_eq!(app(&start(&mut given(&fio, "--app-version 1.0.7"))), "FIO 1.0.7");
    assert_eq!(app(&start(&mut given(&fio, "--app cardano"))), "Cardano ADA 7.2.1");
    for unlabelled in [&elf(&[])[..], &fio[..60], b""] {
        assert_eq!(app(&start(&mut given(unlabelled, "-m nanoX"))), "Cardano ADA 7.2.1");
    }
    for (section, cause) in
        [("ledger.app_name", "the app `Stax` is not"), ("ledger.target", "the model `Stax` is not")]
    {
        finish(given(&elf(&[(section, "Stax")]), "").spawn().unwrap()).fails(2, cause);
    }
}

#[test]
fn what_is_not_emulated_is_refused_by_name() {
    for model in ["nanos", "stax", "flex", "apex_p", "blue"] {
        run(&format!("--model {model} fio.elf")).fails(2, &format!("the model `{model}` is not emulated"));
    }
    run("speculos /apps/btc.elf").fails(2, "add --app cardano or --app fio");
    run("fio.elf --seed hex:0g").fails(2, "hex digits");
    run("fio.elf --automation rules.json").fails(2, "`file:` and a path");
    run(r#"fio.elf --automation {"version":1,"rules":[{"regexp":"("}]}"#).fails(2, "--automation: rule 1");
    assert!(!run("fio.elf --seed glory promote mansion").fails(2, "not shown").stderr.contains("promote"));
}

#[test]
fn instances_with_no_ports_given_run_side_by_side() {
    let spawned = [(); 4].map(|()| hollowkey("cardano.elf --until-stdin-closes").spawn().unwrap());
    let mut ports = HashSet::new();
    for emulator in &mut spawned.map(Emulator::ready) {
        assert!(
            emulator.connect().exchange(VERSION) == VERSION_REPLY && app(emulator) == "Cardano ADA 7.2.1"
        );
        for (port, usual) in [(emulator.apdu_port, 9999), (emulator.api_port, 5000)] {
            assert!(ports.insert(port));
            if port != usual {
                await_line(&mut emulator.process, &format!("Port {usual} is in use"));
            }
        }
    }
}

#[test]
fn a_port_that_was_asked_for_and_is_busy_is_an_error() {
    let holder = Emulator::start("fio");
    for flag in ["--apdu-port", "--api-port"] {
        run(&format!("cardano.elf {FREE_PORTS} {flag} {}", holder.api_port))
            .fails(1, &format!("cannot listen on port {}", holder.api_port));
    }
}

#[test]
fn speculos_appname_changes_what_the_os_says_and_nothing_else() {
    let reply = |name: &str, version: &str| {
        let field = |text: &str| format!("{:02x}{}", text.len(), hex::encode(text));
        format!("01{}{}01009000", field(name), field(version))
    };
    for (value, name, version) in
        [("Ada 2:7.1:3", "Ada 2", "7.1:3"), ("Ada", "app", "1.33.7"), ("", "app", "1.33.7")]
    {
        let emulator = start(hollowkey("cardano.elf").env("SPECULOS_APPNAME", value));
        emulator.control("reset");
        let mut port = emulator.connect();
        assert_eq!(port.exchange("b001000000"), reply(name, version));
        assert!(port.exchange(VERSION) == VERSION_REPLY && emulator.screen() == ["Cardano", "is ready"]);
        emulator.post("/hollowkey/open", json!({ "app": "fio" }));
        assert_eq!(port.exchange("b001000000"), reply("FIO", "1.0.7"));
    }
    run_with(hollowkey("cardano.elf").env("SPECULOS_APPNAME", "a:".repeat(200)), "")
        .fails(2, "over 200 bytes");
}

#[cfg(unix)]
#[test]
fn a_link_named_speculos_needs_no_command() {
    use std::os::unix::process::CommandExt;
    assert_eq!(app(&start(hollowkey("target/release/fio").arg0("bin/speculos.py"))), "FIO 1.0.7");
}

#[test]
fn a_device_can_end_with_its_standard_input() {
    let mut emulator = start(&mut hollowkey("fio.elf --until-stdin-closes"));
    assert_eq!(app(&emulator), "FIO 1.0.7");
    drop(emulator.process.stdin.take());
    assert!(emulator.process.wait().unwrap().success());
}

//! What the command says of a read without the PIN, and each command that it advises, pasted into a shell.

#![cfg(unix)]

use std::process::Command;

use super::altered_card;
use super::keys::SEED;
use super::user_keys::file;
use crate::support::*;

/// Runs the advised command that has `words`, as it was printed.
#[track_caller]
fn follow(refused: &Ran, words: &str) {
    let mut advised = refused.stderr.split(['`', '\n']).map(str::trim);
    let line = advised.find(|text| text.starts_with("hollowkey ") && text.contains(words));
    let script = format!(r#"hollowkey() {{ "$0" "$@"; }}; {}"#, line.expect(&refused.stderr));
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_hollowkey")]);
    let output = shell.env("HOLLOWKEY_PIN", "1234").env("HOLLOWKEY_PUK", "ABCDEF123456").output().unwrap();
    assert!(output.status.success(), "{script}: {output:?}");
}

#[test]
fn a_read_without_the_pin_says_that_it_is_of_the_current_key_and_signs_nothing() {
    let emulator = Emulator::start("cryptnox");
    emulator.run("card pinless 43h/60h/1581h/0h/0").ok();
    emulator.run("card derive 43h/60h/1581h/0h/1").ok();
    let read = emulator.run("export cryptnox --no-pin --format plain");
    assert_eq!(read.ok(), emulator.run("export cryptnox 43h/60h/1581h/0h/1 --format plain").ok());
    assert!(read.stderr.contains("current k1 key, which need not be the key that signs"), "{read:?}");
    assert_eq!(emulator.state()["signatures"], 0);
}

#[test]
fn a_new_card_is_advised_a_clear_read_and_nothing_that_lets_anyone_sign() {
    let emulator = Emulator::start("cryptnox");
    let refused = emulator.run("export cryptnox --no-pin");
    assert!(!refused.fails(5, "6A88").stderr.contains("pinless"));
    follow(&refused, "clear-read");
    let read = emulator.run("export cryptnox --no-pin");
    assert!(!read.ok().is_empty() && read.stderr.contains("current k1 key"));
    run("export cryptnox --no-pin --device emulator").fails(5, "new for each command");
}

#[test]
fn either_hint_opens_a_pinless_card_and_leaves_the_other_curve_alone() {
    for (curve, other) in [("k1", "r1_path"), ("r1", "k1_path")] {
        for hint in ["clear-read", "derive"] {
            let emulator = Emulator::start("cryptnox");
            let read = || emulator.run(&format!("export cryptnox --no-pin --curve {curve}"));
            emulator.run("card pinless 43h/60h/1581h/0h/0").ok();
            follow(read().fails(5, "6983"), hint);
            read().ok();
            assert_eq!(emulator.state()[other], "m");
        }
    }
}

#[test]
fn a_card_with_a_single_key_is_not_advised_a_setting_that_it_lacks() {
    let (single, _folder) = altered_card(&[
        (&format!(r#""loaded_seed":"{SEED}""#), &format!(r#""key_pair":"{:064x}""#, 1)),
        (r#""pinless_path":[2147483691,2147483708,2147485229,2147483648]"#, r#""pinless_path":null"#),
        ("[2147483691,2147483708,2147485229,2147483648]", "[]"),
    ]);
    follow(single.run("export cryptnox --no-pin").fails(5, "only `m` exists"), "export");
}

#[test]
fn every_other_hint_reaches_the_same_card_and_works() {
    let emulator = Emulator::start("cryptnox");
    emulator.run("card allow xpub off").ok();
    for (line, hint) in [
        ("export cryptnox --xpub".into(), "allow xpub"),
        (format!("export cryptnox --user-key {}", file("p256")), "add"),
        (format!("card user-key add {}", file("other-p256")), "delete"),
    ] {
        follow(&emulator.run(&line), hint);
        emulator.run(&line).ok();
    }
    follow(&emulator.run("card user-key delete 2"), "info");
}

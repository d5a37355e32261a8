//! User keys in place of the PIN. OpenSSL 3.0 wrote the files in `user-keys/`, and they guard nothing.

use super::{altered_card, with_pin};
use crate::support::*;

pub fn file(name: &str) -> String {
    format!("tests/command/card/user-keys/{name}.pem")
}

/// With a wrong PIN at hand, which must not be sent.
fn export(emulator: &Emulator, key: &str) -> Ran {
    with_pin(emulator, &format!("export cryptnox --format plain --user-key {}", file(key)), "9999")
}

#[test]
fn either_kind_of_key_stands_in_for_the_pin_until_it_is_deleted() {
    let emulator = Emulator::start("cryptnox");
    let expected = emulator.run("export cryptnox --format plain");
    for (slot, stored, forms) in
        [(1, "p256-public", ["p256", "p256-sec1"]), (2, "rsa-public", ["rsa", "rsa-pkcs1"])]
    {
        export(&emulator, forms[0]).fails(6, "card user-key add");
        let add = || emulator.run(&format!("card user-key add {} --label laptop", file(stored)));
        assert!(add().ok().contains(&format!("slot {slot}")));
        add().fails(5, &format!("user-key delete {slot}"));
        for form in forms {
            assert_eq!(export(&emulator, form).ok(), expected.ok());
        }
    }
    export(&emulator, "other-p256").fails(6, "did not accept");
    emulator.run("card user-key delete 1").ok();
    emulator.run("card user-key delete 1").fails(5, "is empty");
    export(&emulator, "p256").fails(6, "no P-256 user key");
    assert_eq!(emulator.state()["pin_tries"], 6);
}

#[test]
fn a_card_with_no_pin_names_the_flag_and_keeps_its_last_key() {
    let (emulator, _folder) = altered_card(&[(r#""pin_allowed":true"#, r#""pin_allowed":false"#)]);
    emulator.run(&format!("card user-key add {}", file("p256"))).ok();
    emulator.run("export cryptnox").fails(5, "--user-key FILE");
    for line in ["export cryptnox --xpub", "card derive 7", "card info --paths"] {
        emulator.run(&format!("{line} --user-key {}", file("p256"))).ok();
    }
    emulator.run("card user-key delete 1").fails(5, "only way in");
}

#[test]
fn a_key_is_read_however_it_was_saved() {
    let emulator = Emulator::start("cryptnox");
    emulator.run(&format!("card user-key add {}", file("p256"))).ok();
    let [key, public] = ["p256", "p256-public"].map(|name| std::fs::read_to_string(file(name)).unwrap());
    let export = |text: Vec<u8>| run_with(&mut emulator.client("export cryptnox --user-key -"), text);
    for text in [
        format!("\u{feff}{}", key.replace('\n', "\r\n")),
        format!("Bag Attributes\n{public}{}", key.replace('\n', "\n    ")),
        key.replace('\n', "\\n"),
        key.replace('\n', " "),
    ] {
        export(text.into()).ok();
    }
    export(key.encode_utf16().flat_map(u16::to_le_bytes).collect()).ok();
    export(key.repeat(2).into()).fails(2, "several keys");
    let cut = export(key[..120].into());
    assert!(!cut.fails(2, "damaged").stderr.contains(&key[70..90]));
}

#[test]
fn an_unusable_key_is_refused_before_the_card_is_opened() {
    for (path, cause) in [
        (file("secp256k1"), "use P-256"),
        (file("rsa-1024"), "RSA-2048"),
        (file("encrypted"), "encrypted"),
        (file("p256-public"), "give the private key"),
        (file("missing"), "cannot read"),
        ("Cargo.toml".into(), "no PEM key"),
    ] {
        run(&format!("export cryptnox --user-key {path} --device tcp://localhost:0")).fails(2, cause);
    }
}

#[test]
fn a_key_pasted_in_place_of_its_file_is_not_shown() {
    let key = std::fs::read_to_string(file("p256")).unwrap();
    for line in ["export cryptnox --device emulator --user-key", "card user-key add --device emulator"] {
        let ran = run_with(hollowkey(line).arg(&key), "");
        assert!(!ran.fails(2, "not shown").stderr.contains(&key[70..90]));
    }
}

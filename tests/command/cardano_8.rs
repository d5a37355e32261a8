//! The command against the served Cardano app 8.

use crate::support::{Emulator, run};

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

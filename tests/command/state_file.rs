use std::fs;
use std::path::Path;

use crate::support::*;

fn spawn(file: &Path) -> std::process::Child {
    hollowkey("emulate cryptnox --apdu-port 0 --api-port 0 --state").arg(file).spawn().unwrap()
}

fn wrong_pin(emulator: &Emulator) -> Ran {
    run_with(emulator.client("export cryptnox").env("HOLLOWKEY_PIN", "9999"), "")
}

#[test]
fn the_card_outlives_a_kill_and_is_one_processs_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("card.json");
    let emulator = Emulator::ready(spawn(&file));
    finish(spawn(&file)).fails(1, "in use by another emulator");
    emulator.run("card derive 5h --curve r1").ok();
    wrong_pin(&emulator).fails(6, "5 tries");
    let before = emulator.run("card info --format json").json();
    drop(emulator);

    let emulator = Emulator::ready(spawn(&file));
    assert_eq!(emulator.run("card info --format json").json(), before);
    assert_eq!(emulator.state()["r1_path"], "m/5'");
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&file).unwrap()) & 0o777, 0o600);
}

#[test]
fn the_first_format_opens_whole_and_a_damaged_or_newer_file_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (file, saved) = (folder.path().join("card.json"), include_str!("../vectors/card-state-v1.json"));
    for (text, cause) in [
        (String::new(), "damaged"),
        (saved[..saved.len() / 2].into(), "damaged"),
        (saved.replace("\"pin_tries\": 5", "\"pin_tries\": 6"), "checksum"),
        (saved.replace("\"version\": 1", "\"version\": 2"), "newer"),
    ] {
        fs::write(&file, &text).unwrap();
        finish(spawn(&file)).fails(2, cause);
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }

    fs::write(&file, saved).unwrap();
    let emulator = Emulator::ready(spawn(&file));
    let state = emulator.state();
    assert!(
        state["pin_tries"] == 5
            && state["k1_path"] == "m/43'/60'/1581'/0'"
            && state["pinless_path_set"] == true,
        "{state}"
    );
    assert_eq!(
        emulator.run("export cryptnox --xpub").ok(),
        run("export cryptnox --xpub --device emulator").ok()
    );
}

#[test]
fn a_reply_is_withheld_if_its_state_cannot_be_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut emulator = Emulator::ready(spawn(&folder.path().join("card.json")));
    fs::create_dir(folder.path().join("card.json.tmp")).unwrap();
    wrong_pin(&emulator).fails(3, "lost");
    await_line(&mut emulator.process, "cannot keep the card's state");
    assert_eq!(emulator.process.wait().unwrap().code(), Some(1));
}

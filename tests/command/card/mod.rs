mod applet2;
mod causes;
mod hints;
mod interrupts;
mod keys;
mod user_keys;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use hollowkey::cryptnox::Card;
use sha2::{Digest, Sha256};

use crate::support::*;

fn with_pin(emulator: &Emulator, line: &str, pin: &str) -> Ran {
    run_with(emulator.client(line).env("HOLLOWKEY_PIN", pin), "")
}

/// Serves the stored test card with some of its state replaced, for what only the vendor's tools can set up.
fn altered_card(changes: &[(&str, &str)]) -> (Emulator, tempfile::TempDir) {
    let stored: String = include_str!("../../vectors/card-state-v1.json").split_whitespace().collect();
    let mut card = stored.split_once(r#""card":"#).unwrap().1.strip_suffix('}').unwrap().to_string();
    for (from, to) in changes {
        assert!(card.contains(from), "{from}");
        card = card.replace(from, to);
    }
    let (folder, sum) = (tempfile::tempdir().unwrap(), hex::encode(Sha256::digest(&card)));
    let file = folder.path().join("card.json");
    let header = r#""format":"hollowkey-cryptnox-card","version":1"#;
    std::fs::write(&file, format!(r#"{{{header},"sha256":"{sum}","card":{card}}}"#)).unwrap();
    let process = hollowkey("emulate cryptnox --apdu-port 0 --api-port 0 --state").arg(file).spawn();
    (Emulator::ready(process.unwrap()), folder)
}

#[test]
fn the_card_in_process_needs_no_secret_and_still_takes_one() {
    let run = |line: &str, pin: &str| {
        let mut command = hollowkey(&format!("{line} --device emulator"));
        run_with(command.env("HOLLOWKEY_PIN", pin).env_remove("HOLLOWKEY_PUK"), "")
    };
    assert_eq!(run("export cryptnox", "").ok(), run("export cryptnox", "1234").ok());
    run("export cryptnox", "9999").fails(6, "wrong PIN");
    run("card allow clear-read", "").ok();
}

#[test]
fn the_serial_is_shown_in_hex_and_in_decimal() {
    let info = altered_card(&[]).0.run("card info --format json").json();
    assert_eq!(
        [&info["serial"], &info["serial_number"]],
        ["454d5594e07d69cb", &0x454d_5594_e07d_69cb_u64.to_string()]
    );
}

#[test]
fn keys_on_both_curves_are_those_of_the_transcript() {
    let export = |arguments: &str| {
        run(&format!("export cryptnox {arguments} --device emulator --format json --seed hex:000102030405060708090a0b0c0d0e0f")).json()[0].clone()
    };
    let transcript = include_str!("../../vectors/cryptnox-secure-channel.json");
    assert!(transcript.contains(export("0h/1/2h --xpub")["encoded"].as_str().unwrap()));
    let key = export("0h/1/2h/2 --curve r1");
    assert!(transcript.contains(&format!("\"04{}", &key["public_key"].as_str().unwrap()[2..])));
    assert!(key["origin"] == "emulator" && key["emulated"] == true);
}

#[test]
fn descriptors_pass_miniscript_and_leave_the_current_key_alone() {
    let emulator = Emulator::start("cryptnox");
    emulator.run("card derive 7h/7").ok();
    let ran = emulator.run("export cryptnox 84h/0h/0h --format descriptor");
    let descriptors: Vec<miniscript::Descriptor<miniscript::DescriptorPublicKey>> =
        ran.ok().lines().map(|line| line.parse().unwrap()).collect();
    assert!(descriptors.len() == 2 && ran.ok().starts_with("wpkh([73c5da0a/84h/0h/0h]xpub"));
    assert_eq!(emulator.run("card info --paths --format json").json()["k1_path"], "m/7'/7");
}

#[test]
fn no_pin_try_is_wasted() {
    let emulator = Emulator::start("cryptnox");
    let export = |pin| with_pin(&emulator, "export cryptnox", pin);
    assert!(!export("98x7").fails(2, "4 to 9 digits").stderr.contains("98x7"));
    export("").fails(2, "HOLLOWKEY_PIN");
    with_pin(&emulator, "export cryptnox --require-genuine", "9999").fails(3, "not genuine");
    for left in [5, 4, 3] {
        export("9999").fails(6, &format!("{left} tries are left"));
    }
    export("1234").fails(6, "take the card out and put it back");

    emulator.control("remove");
    export("1234").fails(3, "lost");
    emulator.control("insert");
    export("9999").fails(6, "2 tries");
    export("9999").fails(6, "1 try is left");
    export("9999").fails(6, "--use-last-try");
    assert_eq!(emulator.run("card info --format json").json()["pin_tries"], 1);
    with_pin(&emulator, "export cryptnox --use-last-try", "9999").fails(6, "blocked");
    export("1234").fails(6, "blocked");
}

#[test]
fn the_puk_turns_reads_on_and_off() {
    let emulator = Emulator::start("cryptnox");
    let without_pin = || with_pin(&emulator, "export cryptnox --no-pin --format plain", "");
    let key_at =
        |path: &str| emulator.run(&format!("export cryptnox {path} --format plain")).ok().to_string();
    without_pin().fails(5, "card allow clear-read");
    run_with(emulator.client("card allow clear-read").env("HOLLOWKEY_PUK", "WRONGWRONG12"), "")
        .fails(6, "11");
    emulator.run("card allow clear-read").ok();
    assert_eq!(without_pin().ok(), key_at("m"));

    emulator.run("card allow clear-read off").ok();
    emulator.run("card pinless 44h/0h/0h").fails(5, "must start with");
    emulator.run("card pinless 43h/60h/1581h/1").ok();
    without_pin().fails(5, "card derive");
    emulator.run("card derive 43h/60h/1581h/1").ok();
    assert_eq!(without_pin().ok(), key_at("43h/60h/1581h/1"));

    emulator.run("card allow xpub off").ok();
    with_pin(&emulator, "export cryptnox --xpub", "9999").fails(5, "card allow xpub");
    assert_eq!(emulator.state()["pin_tries"], 6);
    Emulator::start("cryptnox --blank").run("export cryptnox").fails(3, "blank");
}

fn tell(reader: &mut TcpStream, message: &str) {
    reader.write_all(&hex::decode(format!("{:04x}{message}", message.len() / 2)).unwrap()).unwrap();
}

fn ask(reader: &mut TcpStream, message: &str) -> String {
    tell(reader, message);
    let mut length = [0; 2];
    reader.read_exact(&mut length).unwrap();
    let mut answer = vec![0; u16::from_be_bytes(length).into()];
    reader.read_exact(&mut answer).unwrap();
    hex::encode(answer)
}

#[test]
fn the_card_speaks_vpcd_and_leaves_the_reader_when_pulled() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let emulator = Emulator::start(&format!("cryptnox --vpcd {}", listener.local_addr().unwrap()));
    let mut reader = listener.accept().unwrap().0;
    assert_eq!(ask(&mut reader, "04"), hex::encode(Card::ATR));
    assert_eq!(Card::ATR[1..].iter().fold(0, |check, byte| check ^ byte), 0);
    assert!(ask(&mut reader, "00a4040007a0000010000112").starts_with("42010601"));
    ask(&mut reader, "04");
    assert!(ask(&mut reader, "80f4000000").ends_with("9000"), "the presence poll changes nothing");
    tell(&mut reader, "02");
    assert_eq!(ask(&mut reader, "80f4000000"), "6d00");

    emulator.control("remove");
    assert_eq!(reader.read(&mut [0]).unwrap(), 0);
    emulator.control("insert");
    assert_eq!(ask(&mut listener.accept().unwrap().0, "04"), hex::encode(Card::ATR));
}

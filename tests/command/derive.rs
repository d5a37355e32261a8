use std::io::{BufRead, BufReader};

use crate::support::*;

/// What the firmware showed for the first payment key of the test mnemonic.
const FIRST_ADDRESS: &str =
    "addr1qy2vzmtlgvjrhkq50rngh8d482zj3l20kyrc6kx4ffl3zfqayfawlf9hwv2fzuygt2km5v92kvf8e3s3mk7ynxw77cwqf7zhh2";

fn account() -> String {
    recorded("cardano", "key-shelley-account-0")
}

#[test]
fn an_export_pipes_into_derive() {
    let derive = |export: &str| {
        run_with(
            &mut hollowkey("derive - 0/0-19 --format plain"),
            run(&format!("export {export} --device emulator")).ok(),
        )
    };
    for format in ["json", "jsonl", "plain"] {
        let ran = derive(&format!("cardano --format {format}"));
        assert!(ran.ok().starts_with(FIRST_ADDRESS) && ran.ok().lines().count() == 20);
        assert_eq!(ran.stderr.contains("test key"), format != "plain");
    }
    // The first addresses of the test mnemonic in BIP84 and BIP86.
    assert!(
        derive("cryptnox 84h/0h/0h --xpub --format json")
            .ok()
            .starts_with("bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu")
    );
    assert!(
        derive("cryptnox 86h/0h/0h --xpub --format json")
            .ok()
            .starts_with("bc1p5cyxnuxmeuwuvkwfem96lqzszd02n6xdcjrs20cac6yqjjwudpxqkedrcr")
    );
    derive("fio --format json").fails(2, "no chain code");
}

#[test]
fn every_format_holds_the_same_rows_on_any_number_of_threads() {
    let derive = |options: &str| run(&format!("derive {} 0-1/95-794 {options}", account())).ok().to_string();
    let rows: Vec<serde_json::Value> = serde_json::from_str(&derive("--format json --threads 7")).unwrap();
    let lines = |line: fn([&str; 3]) -> String| -> String {
        rows.iter()
            .map(|row| line(["path", "public_key", "address"].map(|name| row[name].as_str().unwrap())) + "\n")
            .collect()
    };
    assert_eq!((rows.len(), rows[700]["path"].as_str()), (1400, Some("1/95")));
    assert_eq!(derive("--format plain --threads 1"), lines(|[_, _, address]| address.into()));
    assert_eq!(derive("--format plain --as key"), lines(|[_, key, _]| key.into()));
    assert_eq!(derive("--format csv"), format!("path,public_key,address\n{}", lines(|row| row.join(","))));
    assert_eq!(
        derive(""),
        format!("PATH   ADDRESS\n{}", lines(|[path, _, address]| format!("{path:5}  {address}")))
    );
    assert!(
        derive("--format jsonl")
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            .eq(rows)
    );
}

#[test]
fn find_prints_the_path_and_takes_the_kind_from_the_address() {
    let find = |range: &str, options: &str| run(&format!("derive {} {range} --find {options}", account()));
    let byron = run(&format!("derive {} 1/777 --as byron --network preview --format plain", account()));
    assert_eq!(find("0-1/0-999", byron.ok()).ok(), "1/777\n");
    assert_eq!(find("0/0-2147483647", &format!("{FIRST_ADDRESS} --format json")).json()[0]["path"], "0/0");
    find("0/1-99", FIRST_ADDRESS).fails(1, "not found");
    find("0/0", &FIRST_ADDRESS.replace("hh2", "hh3")).fails(2, "checksum");
    find("0/0", &format!("{FIRST_ADDRESS} --network preview")).fails(2, "cannot be");
}

#[test]
fn secrets_are_refused_and_never_echoed() {
    let xprv = bitcoin::bip32::Xpriv::new_master(bitcoin::Network::Bitcoin, &[1; 32]).unwrap().to_string();
    let words = "legal winner thank year wave sausage worth useful legal winner thank yellow";
    for (ran, cause) in [
        (run(&format!("derive {xprv} 0/0")), "private key"),
        (run(&format!("derive {} {xprv}", account())), "not shown"),
        (run(&format!("derive {words} 0/0")), "not shown"),
        (run_with(hollowkey("derive").args([words, "0/0"]), ""), "mnemonic"),
        (run_with(&mut hollowkey("derive - 0/0"), words), "mnemonic"),
    ] {
        assert!(
            !ran.fails(2, cause).stderr.contains(&xprv[20..40]) && !ran.stderr.contains("thank"),
            "{ran:?}"
        );
    }
    run(&format!("derive {} 0'/0", account())).fails(2, "hardened");
}

#[test]
fn a_closed_pipe_ends_a_full_range_quietly() {
    let mut child =
        hollowkey(&format!("derive {} 0/0-2147483647 --format plain", account())).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), FIRST_ADDRESS);
    let ran = finish(child);
    assert_eq!((ran.code, &*ran.stderr), (Some(0), ""));
}

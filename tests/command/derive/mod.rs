mod checked;
mod find;
mod forms;
mod layouts;
#[cfg(target_os = "linux")]
mod limits;
mod logs;
mod nesting;
mod rule;

use std::io::{BufRead, BufReader};

use bitcoin::bip32::{DerivationPath, Xpriv, Xpub};
use bitcoin::secp256k1::Secp256k1;

use crate::support::*;

/// What the firmware showed for the first payment key of the test mnemonic.
const FIRST_ADDRESS: &str =
    "addr1qy2vzmtlgvjrhkq50rngh8d482zj3l20kyrc6kx4ffl3zfqayfawlf9hwv2fzuygt2km5v92kvf8e3s3mk7ynxw77cwqf7zhh2";
/// The first address of the test mnemonic in BIP84.
const FIRST_SEGWIT: &str = "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu";
const SEGWIT: &str = "84h/0h/0h";
const REWARD_ADDRESS: &str = "stake1uywjy7h05jmhx9y3wzy94td6xz4txynuccgam0zfn800v8qq33z29";

fn account() -> String {
    recorded("cardano", "key-shelley-account-0")
}

/// `derive -` with `text` on stdin, one value a line.
fn derive(text: &str, arguments: &str) -> Ran {
    run_with(&mut hollowkey(&format!("derive - {arguments} --format plain")), text)
}

fn export(arguments: &str) -> String {
    run(&format!("export {arguments} --device emulator")).ok().into()
}

fn input(name: &str) -> String {
    std::fs::read_to_string(format!("tests/inputs/{name}")).unwrap()
}

/// The test mnemonic's key at `path`, by the `bitcoin` crate.
fn xpub(path: &str) -> Xpub {
    let seed = bip39::Mnemonic::parse(hollowkey::keys::TEST_MNEMONIC).unwrap().to_seed("");
    let (context, master) = (Secp256k1::new(), Xpriv::new_master(bitcoin::Network::Bitcoin, &seed).unwrap());
    Xpub::from_priv(
        &context,
        &master.derive_priv(&context, &path.parse::<DerivationPath>().unwrap()).unwrap(),
    )
}

/// Its mainnet address at `path` under a script such as `wpkh(_)`, by the `miniscript` crate.
fn address(script: &str, path: &str) -> String {
    address_on(bitcoin::Network::Bitcoin, script, path)
}

fn address_on(network: bitcoin::Network, script: &str, path: &str) -> String {
    let descriptor: miniscript::Descriptor<bitcoin::PublicKey> =
        script.replace('_', &xpub(path).public_key.to_string()).parse().unwrap();
    descriptor.address(network).unwrap().to_string()
}

/// With the `miniscript` crate's checksum.
fn descriptor(script: &str, path: &str, steps: &str) -> String {
    let text = script.replace('_', &format!("[73c5da0a/{path}]{}/{steps}", xpub(path)));
    text.parse::<miniscript::Descriptor<miniscript::DescriptorPublicKey>>().unwrap().to_string()
}

fn with_version(version: u32, path: &str) -> String {
    bitcoin::base58::encode_check(&[&version.to_be_bytes(), &xpub(path).encode()[4..]].concat())
}

fn zpub(path: &str) -> String {
    with_version(0x04b24746, path)
}

impl Ran {
    #[track_caller]
    fn first(&self) -> &str {
        self.ok().lines().next().unwrap()
    }

    /// It succeeded, and warned of nothing but a test key.
    #[track_caller]
    fn without_doubt(&self) -> &Self {
        assert!(
            self.stderr.lines().all(|line| !line.contains("warning") || line.contains("test key")),
            "{self:?}"
        );
        self.ok();
        self
    }

    #[track_caller]
    fn warns(&self, cause: &str) -> &Self {
        assert!(self.code == Some(0) && self.stderr.contains(cause), "{self:?}");
        self
    }
}

/// Runs each line of the folder's `cases.jsonl`: `args`, and the `exit` code, the `first` line of stdout
/// and the patterns that stderr `says`.
fn run_cases(folder: &str) {
    for line in std::fs::read_to_string(format!("{folder}/cases.jsonl")).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let texts = |name| case[name].as_array().into_iter().flatten().map(|text| text.as_str().unwrap());
        let ran = run_with(hollowkey("").args(texts("args")).current_dir(folder), "");
        // The crate is built without its Unicode tables, which these classes would need.
        let says = |pattern: &str| {
            let pattern =
                pattern.replace(r"[\s\S]", "(?s:.)").replace(r"\b", "(?<![a-z])").replace(r"\A", "^");
            let pattern = fancy_regex::Regex::new(&pattern.to_lowercase()).unwrap();
            pattern.is_match(&ran.stderr.to_lowercase()).unwrap()
        };
        assert!(
            ran.code.map(i64::from) == case["exit"].as_i64().or(Some(0))
                && ran.stdout.lines().next() == case["first"].as_str()
                && texts("says").all(says),
            "{line}: {ran:?}"
        );
    }
}

#[test]
fn the_sample_files_give_their_right_answers() {
    run_cases("tests/inputs");
}

#[test]
fn files_in_wallets_layouts_give_their_right_answers() {
    run_cases("tests/wallet-files");
}

#[test]
fn the_portable_arithmetic_gives_the_same_keys() {
    let key = input("account-zpub.txt");
    assert_eq!(derive(&key, "0/0-299 --no-simd").ok(), derive(&key, "0/0-299").ok());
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
fn secrets_are_refused_and_never_echoed() {
    let xprv = Xpriv::new_master(bitcoin::Network::Bitcoin, &[1; 32]).unwrap().to_string();
    let words = "legal winner thank year wave sausage worth useful legal winner thank yellow";
    for (ran, cause) in [
        (run(&format!("derive {xprv} 0/0")), "private key"),
        (run(&format!("derive {} {xprv}", account())), "not shown"),
        (run(&format!("derive {words} 0/0")), "not shown"),
        (run_with(hollowkey("derive").args([words, "0/0"]), ""), "mnemonic"),
        (derive(words, "0/0"), "mnemonic"),
        (derive(&format!("words: {words}\nxpub: {}", xpub("m")), ""), "mnemonic"),
        (derive(&format!("wpkh({xprv}/84h/0h/0h/0/*)#00000000"), ""), "private key"),
        (derive(&format!("seed: {}", account()), ""), "private key"),
        (
            derive(&format!(r#"{{"keystore": {{"xpub": "{}", "xprv": "{xprv}"}}}}"#, xpub("m")), ""),
            "private key",
        ),
        (
            derive(&format!(r#"{{"keystore": {{"xpub": "{}", "seed": "{words}"}}}}"#, xpub("m")), ""),
            "mnemonic",
        ),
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
        hollowkey(&format!("derive {} 0/0-2147483647 --as base --format plain", account())).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), FIRST_ADDRESS);
    let ran = finish(child);
    assert_eq!((ran.code, &*ran.stderr), (Some(0), ""));
}

//! The files that people hold. Wallets' files have their shapes, and the test mnemonic's keys.

use serde_json::{Value, json};

use super::*;

const SCRIPTS: [(&str, &str, &str); 4] = [
    ("44h/0h/0h", "pkh(_)", "p2pkh"),
    ("49h/0h/0h", "sh(wpkh(_))", "p2sh-p2wpkh"),
    ("84h/0h/0h", "wpkh(_)", "p2wpkh"),
    ("86h/0h/0h", "tr(_)", "p2tr"),
];
const COSIGNER: &str = "48h/0h/0h/2h";

#[test]
fn everything_that_export_prints_is_read() {
    let fio = export("fio --format plain");
    for format in ["table", "json", "jsonl", "csv", "plain", "qr"] {
        let read = |arguments: &str| derive(&export(&format!("{arguments} --format {format}")), "");
        let ran = read("cardano");
        assert!(ran.without_doubt().first() == FIRST_ADDRESS && ran.ok().lines().count() == 20);
        assert_eq!(ran.stderr.contains("test key"), !["plain", "qr"].contains(&format));
        assert_eq!(read("fio").without_doubt().ok(), fio);
        assert_eq!(read("cryptnox").first(), address("pkh(_)", "44h/0h/0h/0/0"));
        assert_eq!(read("cryptnox 84h/0h/0h --xpub --as p2wpkh").without_doubt().first(), FIRST_SEGWIT);
        assert_eq!(read("cryptnox --xpub --as p2wpkh").first(), address("wpkh(_)", "44h/0h/0h/0/0"));
        assert!(
            read("cryptnox 49h/0h/0h --xpub --as p2sh-p2wpkh --network testnet").first().starts_with('2')
        );
        assert_eq!(read("cardano 1855h/1815h/0h").first(), &recorded("cardano", "key-mint")[..64]);

        derive(&export(&format!("cryptnox 84h/0h/0h --format {format}")), "0/0").fails(2, "--xpub");
        let two = export(&format!("cardano 44h/1815h/0h 1852h/1815h/1h 1852h/1815h/0h --format {format}"));
        derive(&two, "").fails(2, "--pick 3");
        assert_eq!(derive(&two, "--pick 3").without_doubt().first(), FIRST_ADDRESS);
    }
    for (path, script, _) in SCRIPTS {
        for format in ["--xpub", "--format descriptor"] {
            let ran = derive(&export(&format!("cryptnox {path} {format}")), "1/5");
            assert_eq!(ran.without_doubt().first(), address(script, &format!("{path}/1/5")));
        }
    }
    derive(&export("cryptnox 84h/0h/0h"), "").fails(2, "--xpub");
    derive(&export("cryptnox 44h/0h/0h/0/0-3 --curve r1"), "--pick 1").fails(2, "P-256");
    derive(&export("cryptnox --curve r1"), "").fails(2, "P-256");
}

#[test]
fn every_cardano_cli_file_is_read_as_its_own_key() {
    let folder = tempfile::tempdir().unwrap();
    for (path, name) in [
        ("1852h/1815h/0h/2/0", "a stake key"),
        ("1852h/1815h/0h/0/0", "a payment key"),
        ("44h/1815h/0h/0/0", "a Byron payment key"),
        ("1854h/1815h/0h/0/0", "cosigner"),
        ("1855h/1815h/0h", "a minting key"),
        ("1853h/1815h/0h/0h", "a pool cold key"),
        ("1852h/1815h/0h/4/0", "a committee key"),
        ("1694h/1815h/0h/0/0", "a vote key"),
    ] {
        let key = run(&format!("export cardano {path} --device emulator --format json")).json();
        let command = format!("export cardano {path} --device emulator --format cardano-cli --out");
        for file in run_with(hollowkey(&command).arg(folder.path()), "").ok().lines() {
            let text = std::fs::read_to_string(file).unwrap();
            assert_eq!(derive(&text, "").first(), key[0]["public_key"], "{file}");
            derive(&text, "0/0").fails(2, name);
            if name == "a stake key" {
                assert_eq!(derive(&text, "--as reward").without_doubt().first(), REWARD_ADDRESS);
            }
        }
    }
}

#[test]
fn one_key_is_read_however_it_was_saved() {
    let (key, own) = (xpub(SEGWIT), descriptor("wpkh(_)", SEGWIT, "0/*"));
    let zpub = with_version(0x04b24746, SEGWIT);
    let specter_key =
        json!({"derivation": "m/84h/0h/0h", "original": zpub, "type": "wpkh", "xpub": key.to_string()});
    let texts = [
        format!("{own}  # savings\n"),
        format!("Savings (cold):\n\n`{own}`\n"),
        format!("{}\n{}\n", &own[..70], &own[70..]),
        format!("wpkh({key}/{{0,1}}/*)"),
        format!("importdescriptors '[{{\"desc\": \"{own}\", \"timestamp\": \"now\"}}]'"),
        format!("[73C5DA0A/84'/0'/0']{key}/0/*"),
        format!("Account 1 zpub = \"{zpub}\""),
        format!("xpub: {key}\nzpub: {zpub}"),
        format!("p2wpkh: {key}"),
        format!("wpkh({key}/**)"),
        format!("Derived at (BIP84): m/84'/0'/0'\n{key}"),
        format!("xpub: {key}\nDerivation: m/84'/0'/0'"),
        format!("m/84'/0'/0' => {key}"),
        format!("\"Note\";\"XPUB\";\"Path\"\n\"a; b\";\"{key}\";\"m/84'/0'/0'\""),
        format!("My wallet\n{}", input("coldcard.json")),
        format!("{},\n{{\"op\": \"add\", \"path\": \"/labels/a\", \"value\": \"rent\"}}", input("electrum.json")),
        json!({"label": "Cold", "blockheight": 481824, "descriptor": own, "devices": [{"type": "ledger"}]})
            .to_string()
            .replace('/', "\\/"),
        json!({"keys": [specter_key], "recv_descriptor": own, "change_descriptor": descriptor("wpkh(_)", SEGWIT, "1/*")})
            .to_string(),
        json!({"keystore": {"ckcc_xpub": xpub("m").to_string(), "xpub": zpub, "derivation": "m/84h/0h/0h"}}).to_string(),
        json!({"MasterFingerprint": "73C5DA0A", "ExtPubKey": key.to_string()}).to_string(),
        json!({"xpub": zpub, "private": false, "chaincode": key.chain_code.to_string(), "pubkey": key.public_key.to_string()})
            .to_string(),
    ];
    for text in texts {
        assert_eq!(derive(&text, "").without_doubt().first(), FIRST_SEGWIT, "{text}");
    }
    for name in ["descriptor-three-lines.txt", "electrum.json", "origin-xpub.txt"] {
        let text = format!("\u{feff}{}", input(name).replace('\n', "\r\n"));
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(run_with(&mut hollowkey("derive - --format plain"), utf16).first(), FIRST_SEGWIT);
    }
    let leaf = xpub("86h/0h/0h/0/0").to_x_only_pub();
    assert_eq!(derive(&format!("tr({leaf})"), "").without_doubt().first(), address("tr(_)", "86h/0h/0h/0/0"));
}

#[test]
fn each_wallet_is_believed_in_its_own_terms() {
    let keystore =
        |path: &str, key: String| json!({"keystore": {"derivation": path, "xpub": key}}).to_string();
    for (text, expected) in [
        (keystore("m/0h", with_version(0x04b24746, "0h")), address("wpkh(_)", "0h/0/0")),
        (keystore("m", xpub("m").to_string()), address("pkh(_)", "0/0")),
        (keystore("m/84h/0h/0h", xpub(SEGWIT).to_string()), address("pkh(_)", "84h/0h/0h/0/0")),
        (input("yoroi-qr.json"), FIRST_ADDRESS.into()),
    ] {
        assert_eq!(derive(&text, "").without_doubt().first(), expected, "{text}");
    }
    let live = input("ledger-live-cardano.json").replacen(":cardano:", ":cardano_testnet:", 1);
    assert!(derive(&live, "").first().starts_with("addr_test1"));
    derive(&input("ledger-live-bitcoin.json").replace(":bitcoin:", ":bitcoin_gold:"), "")
        .fails(2, "another coin");
    let master = json!({"chain": "BTC", "xfp": "73C5DA0A", "xpub": xpub("m").to_string()});
    derive(&master.to_string(), "0/0").fails(2, "master key");
}

#[test]
fn as_or_pick_chooses_among_several_keys() {
    let chain = |steps| SCRIPTS.map(|(path, script, _)| descriptor(script, path, steps));
    let listed = [chain("0/*"), chain("1/*")].concat();
    let listed: Vec<_> =
        listed.iter().map(|text| json!({"desc": text, "range": [0, 2], "active": true})).collect();
    let mut coldcard = json!({"chain": "BTC", "xfp": "73C5DA0A", "xpub": xpub("m").to_string()});
    for (path, _, name) in SCRIPTS.into_iter().chain([(COSIGNER, "", "p2wsh")]) {
        coldcard[format!("bip{}", &path[..2])] = json!({"name": name, "deriv": format!("m/{path}"), "xpub": xpub(path).to_string(), "first": Value::Null});
    }
    coldcard["bip48"]["desc"] =
        format!("wsh(sortedmulti(M,[73c5da0a/{COSIGNER}]{}/0/*,...))", xpub(COSIGNER)).into();

    let core = json!({"wallet_name": "cold", "descriptors": listed});
    for text in [core, json!({"receive": chain("0/*"), "internal": chain("1/*")}), coldcard]
        .map(|file| file.to_string())
    {
        derive(&text, "0/0").fails(2, "--pick 4").fails(2, "(m/49'/0'/0'), for p2sh-p2wpkh");
        derive(&text, "0/0 --as eth").fails(2, "--pick 1");
        derive(&text, "0/0 --pick 0").fails(2, "names no key");
        for (path, script, kind) in SCRIPTS {
            for choice in [format!("--as {kind}"), format!("--pick {path}")] {
                let ran = derive(&text, &format!("1/2 {choice}"));
                assert_eq!(ran.without_doubt().first(), address(script, &format!("{path}/1/2")));
            }
        }
    }
}

#[test]
fn no_other_script_is_reduced_to_one_of_its_keys() {
    let (a, b) = (xpub(SEGWIT), xpub("84h/0h/1h"));
    let multi = format!("wsh(sortedmulti(2,\n[73c5da0a/{SEGWIT}]{a}/0/*,\n{b}/0/*\n))");
    for text in [
        json!({"keys": [{"xpub": a.to_string()}], "recv_descriptor": multi}).to_string(),
        multi,
        format!("wsh(pkh({a}/0/*))"),
        format!("wsh (pkh({a}/0/*))"),
        format!("sh(pkh({a}/0/*))"),
        format!("tr({a}/0/*,pk({b}/0/*))"),
        format!("tr({a}/0/*,{{pk({b}/0/*),pk({b}/1/*)}})"),
        format!("tr(musig({a},{b})/0/*)"),
        format!("combo({a}/0/*)"),
        format!("pkh({})", hex::encode(a.public_key.serialize_uncompressed())),
    ] {
        derive(&text, "0/0 --as p2wpkh").fails(2, "another script");
    }
    for text in [
        json!({"wallet_type": "2of2", "x1/": {"xpub": a.to_string()}, "x2/": {"xpub": b.to_string()}})
            .to_string(),
        format!("Name: Vault\nPolicy: 2 of 2\n\n73C5DA0A: {a}\n0F056943: {b}\n"),
        with_version(0x0295b43f, SEGWIT),
    ] {
        derive(&text, "0/0 --pick 1").fails(2, "cosigner");
    }
}

#[test]
fn damage_is_refused_with_its_cause() {
    let key = xpub(SEGWIT);
    for (text, cause) in [
        (input("descriptor.txt").replace("/0/*", "/1/*"), "descriptor's checksum"),
        (input("descriptor.txt").replace("k2s", "k2"), "descriptor's checksum"),
        (input("own-descriptor.txt").replace("kr6g", "kr6q"), "descriptor's checksum"),
        (format!("wpkh({key}/0/*"), "malformed"),
        (format!("wpkh({key}/*/0)"), "malformed"),
        (format!("wpkh({key}/<0;1>/<0;1>/*)"), "malformed"),
        (format!("wpkh([73c5/84h]{key}/0/*)"), "malformed"),
        (format!("wpkh({key}/0h/*)"), "hardened"),
        (format!("wpkh({key}/0/*')"), "hardened"),
        (input("own.csv").replace(",231a", ",231b"), "disagree"),
        (input("own-table.txt").replace(" 231a", " 231b"), "disagree"),
        (format!("xpub: {key}\npath: m/44h/0h/0h\nxpub: {}", xpub("44h/0h/0h")), "disagree"),
        (input("yoroi-qr.json").replace("2147485500", "null"), "disagree"),
        (input("labelled-xpub.txt").replace("Cat", "Cot"), "checksum"),
        (format!("# mine\n\n{}", input("electrum.json").replace("\"standard\",", "\"standard\"")), "line 12"),
    ] {
        derive(&text, "0/0").fails(2, cause);
    }
}

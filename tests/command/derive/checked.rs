//! A reading is checked against the file, and only what is known or checked goes without a warning.

use bitcoin::Network::{Regtest, Testnet};
use bitcoin::bech32::{self, Bech32, Hrp};
use bitcoin::hashes::Hash;
use serde_json::{Value, json};

use super::*;

/// As other tools give it for the test mnemonic, at 44'/60'/0'/0/0.
const FIRST_ETH: &str = "0x9858EfFD232B4033E47d90003D41EC34EcaEda94";

fn of(file: &Value, arguments: &str) -> Ran {
    derive(&file.to_string(), arguments)
}

fn segwit(steps: &str) -> String {
    address("wpkh(_)", &format!("{SEGWIT}/{steps}"))
}

fn strangers() -> String {
    address("wpkh(_)", "84h/0h/9h/0/0")
}

/// The first key's address on other coins, each in its own way.
pub fn on_other_coins(account: &str) -> [String; 5] {
    let hash = xpub(&format!("{account}/0/0")).to_pub().pubkey_hash().to_byte_array();
    let base58 = |version: &[u8]| bitcoin::base58::encode_check(&[version, &hash].concat());
    [
        bech32::segwit::encode_v0(Hrp::parse("ltc").unwrap(), &hash).unwrap(),
        bech32::encode::<Bech32>(Hrp::parse("cosmos").unwrap(), &hash).unwrap(),
        base58(&[0x30]),
        base58(&[0x1e]),
        base58(&[0x1c, 0xb8]),
    ]
}

#[test]
fn a_listed_address_settles_the_script_and_the_network_in_any_form() {
    let key = xpub(SEGWIT);
    for script in ["pkh(_)", "sh(wpkh(_))", "wpkh(_)", "tr(_)"] {
        for network in [bitcoin::Network::Bitcoin, Testnet, Regtest] {
            let first = address_on(network, script, "84h/0h/0h/0/0");
            assert_eq!(of(&json!({"a": key.to_string(), "b": first}), "").without_doubt().first(), first);
        }
    }
    let (later, change) = (segwit("0/700"), segwit("1/3"));
    for text in [
        json!({"w": {"k": key.to_string()}, "next": later}).to_string(),
        json!({"xpub": key.to_string(), "addresses": {&change: {"balance": 0}}}).to_string(),
        json!({key.to_string(): {"first": FIRST_SEGWIT}}).to_string(),
        json!({"xpub": key.to_string(), "uri": format!("bitcoin:{FIRST_SEGWIT}?amount=1")}).to_string(),
        json!({"xpub": key.to_string(), "address": segwit("0/90000"), "address_index": 90000}).to_string(),
        json!({"wallets": [json!({"_xpub": key.to_string(), "cache": {"0": FIRST_SEGWIT}}).to_string()]})
            .to_string(),
        format!("Till: front\nKey: {key}\nFirst address: {FIRST_SEGWIT}"),
        format!("First address: {FIRST_SEGWIT}\nKey: {key}"),
        format!("{key} {FIRST_SEGWIT}"),
        format!(
            "Coin: BTC - Bitcoin\n{key}\naddress,public key\n{change},{}",
            xpub("84h/0h/0h/1/3").public_key
        ),
        format!("{key}\n1/3  {change}"),
        format!("till,account xpub,sample\nfront,{key},{FIRST_SEGWIT}"),
        format!("wpkh({key})\naddress = \"{FIRST_SEGWIT}\""),
    ] {
        assert_eq!(derive(&text, "").without_doubt().first(), FIRST_SEGWIT, "{text}");
    }
    let eth = json!({"k": xpub("44h/60h/0h").to_string(), "a": FIRST_ETH.to_lowercase()});
    assert_eq!(of(&eth, "").without_doubt().first(), FIRST_ETH);
    let chain = json!({"k": xpub("84h/0h/0h/0").to_string(), "a": segwit("0/4")});
    assert_eq!(of(&chain, "").without_doubt().first(), FIRST_SEGWIT);
    of(&json!({"a": key.to_string(), "b": FIRST_SEGWIT}), "--as p2tr").fails(2, "for p2wpkh");
}

#[test]
fn a_cardano_address_settles_its_kind_and_network_too() {
    for arguments in ["", "--network preprod", "--as enterprise", "--as byron --network preview"] {
        let first = derive(&account(), arguments);
        let file = json!({"xpub": account(), "path": "m/1852'/1815'/0'/0/0", "address": first.first()});
        assert_eq!(of(&file, "").without_doubt().first(), first.first());
    }
    assert_eq!(
        of(&json!({"xpub": account(), "r": REWARD_ADDRESS}), "").without_doubt().first(),
        FIRST_ADDRESS
    );
    let own = bech32::decode(FIRST_ADDRESS).unwrap().1;
    let stakes_elsewhere =
        bech32::encode::<Bech32>(Hrp::parse("addr").unwrap(), &[&own[..29], &[7; 28]].concat());
    of(&json!({"xpub": account(), "address": stakes_elsewhere.unwrap()}), "").fails(2, "does not give");
}

#[test]
fn another_coins_address_is_recognised() {
    // As other tools give it for the test mnemonic.
    let bitcoin_cash = "bitcoincash:qqyx49mu0kkn9ftfj6hje6g2wfer34yfnq5tahq3q6";
    of(&json!({"k": xpub("44h/145h/0h").to_string(), "a": bitcoin_cash}), "").fails(2, "Bitcoin Cash");
    for address in on_other_coins(SEGWIT) {
        of(&json!({"k": zpub(SEGWIT), "a": address}), "").fails(2, "another coin");
    }
}

#[test]
fn a_key_that_does_not_give_the_files_own_address_is_refused() {
    let (key, other) = (zpub(SEGWIT), strangers());
    let script = bitcoin::Address::p2wsh(bitcoin::Script::from_bytes(&[0x51]), bitcoin::Network::Bitcoin);
    for text in [
        json!({"zpub": key, "address": other}).to_string(),
        json!({"zpub": key, "address": script.to_string()}).to_string(),
        json!({"zpub": key, "address": FIRST_SEGWIT.replace("cr8", "cr9")}).to_string(),
        json!({"zpub": key, "publicKey": xpub("0/0").public_key.to_string()}).to_string(),
        json!({"path": "m/84'/0'/0'/0/0", "pubkey": xpub("0/0").public_key.to_string(), "address": other})
            .to_string(),
        json!({"w": {"zpub": key}, "info": {"firstAddress": other}}).to_string(),
        json!({"zpub": key, "addresses": {"unused": [{"address": other, "path": "m/84'/0'/0'/0/0"}]}})
            .to_string(),
        json!({"desc": descriptor("tr(_)", SEGWIT, "0/*"), "first": FIRST_SEGWIT}).to_string(),
        format!("zpub: {key}\nReceiving address: {other}"),
        format!("m/84'/0'/0' => {key}\nm/84'/0'/0'/0/0 => {other}"),
        format!("zpub;address\n{key};{other}"),
    ] {
        derive(&text, "").fails(2, "does not give");
        derive(&text, "--as key").warns("does not give");
    }
    let keys = [SEGWIT, "84h/0h/1h"].map(zpub);
    of(&json!({"keys": keys, "address": script.to_string()}), "").fails(2, "none of its keys");
    let partly = json!({"zpub": key, "receiving": [other, segwit("0/1")]});
    assert_eq!(of(&partly, "").warns(&other).first(), FIRST_SEGWIT);
    assert_eq!(of(&json!({"zpub": key, "x7": other}), "").warns(&other).first(), FIRST_SEGWIT);
}

#[test]
fn each_key_answers_for_its_own_addresses_only() {
    for count in [3, 40, 300] {
        let row = |number| {
            let path = format!("84h/0h/0h/{number}");
            let listed = if number == 1 { strangers() } else { address("wpkh(_)", &format!("{path}/0")) };
            json!({"xpub": xpub(&path).to_string(), "address": listed})
        };
        let mut rows = vec![row(0), row(1)];
        let chain = xpub("7h");
        let context = Secp256k1::new();
        rows.extend(
            (2..count).map(|n: u32| json!({"xpub": chain.ckd_pub(&context, n.into()).unwrap().to_string()})),
        );
        assert_eq!(of(&json!(rows), "--pick 1").without_doubt().first(), FIRST_SEGWIT);
        of(&json!(rows), "--pick 2").fails(2, "does not give");
    }
}

#[test]
fn a_key_far_down_a_long_file_is_checked_against_its_curve_when_it_is_picked() {
    let good = derive(&account(), "0/0-299 --as key");
    let lines = good
        .ok()
        .lines()
        .chain([&*format!("02{}", "00".repeat(31))])
        .map(|key| format!("{key}{}\n", "11".repeat(32)))
        .collect::<String>();
    derive(&lines, "--pick 300").ok();
    derive(&lines, "--pick 301").fails(2, "not a valid public key");
}

#[test]
fn other_peoples_addresses_prove_nothing() {
    let legacy = address("pkh(_)", "84h/0h/0h/0/0");
    let stranger =
        json!({"address": strangers(), "network": "testnet", "pubkey": xpub("1").public_key.to_string()});
    for name in ["contacts", "payees", "history", "addressBook", "refund_address"] {
        for other in [json!([stranger]), json!(strangers()), json!({"address": legacy})] {
            assert_eq!(
                of(&json!({"zpub": zpub(SEGWIT), name: other}), "").without_doubt().first(),
                FIRST_SEGWIT
            );
        }
    }
    // One that the key gives is no stranger's.
    let spent = |key: String, address: &str| of(&json!({"xpub": key, "history": [address]}), "");
    assert_eq!(spent(xpub(SEGWIT).to_string(), FIRST_SEGWIT).warns("warning").first(), FIRST_SEGWIT);
    spent(zpub(SEGWIT), &on_other_coins(SEGWIT)[0]).fails(2, "Litecoin");
    let text = format!("zpub: {}\n\nPayees:\naddress: {}", zpub(SEGWIT), strangers());
    assert_eq!(derive(&text, "").without_doubt().first(), FIRST_SEGWIT);
}

#[test]
fn what_is_neither_known_nor_checked_draws_a_warning() {
    let (key, leaf) = (zpub(SEGWIT), xpub("84h/0h/0h/0/0").public_key.to_string());
    for (text, cause) in [
        (json!({"zpub": key, "book": "K7"}).to_string(), "`book`"),
        (json!({"zpub": key, "meta": {"unit": 7}}).to_string(), "`unit`"),
        (json!({"zpub": key, "network": "k7net"}).to_string(), "`network`"),
        (json!({"k7": {"zpub": key}}).to_string(), "`k7`"),
        (json!({"zpub": key, "pubkey": leaf, "book": "K7"}).to_string(), "`book`"),
        (
            json!({"book": "K7", "w": serde_json::from_str::<Value>(&input("electrum.json")).unwrap()})
                .to_string(),
            "warning",
        ),
        (format!("Book: K7\nzpub: {key}"), "`Book`"),
        (format!("book,zpub\nK7,{key}"), "`book`"),
        (format!("My Litecoin savings\n{key}"), "mentions Litecoin"),
        (format!("# testnet\n{key}"), "mentions testnet"),
    ] {
        assert_eq!(derive(&text, "").warns(cause).first(), FIRST_SEGWIT, "{text}");
    }
}

#[test]
fn facts_reach_a_key_from_the_whole_document() {
    let key = xpub(SEGWIT).to_string();
    let on = |network| address_on(network, "wpkh(_)", "84h/0h/0h/0/0");
    for (file, first) in [
        (json!({"script_type": "bech32", "a": {"b": [{"xpub": key}]}}), FIRST_SEGWIT.into()),
        (json!({"a": {"xpub": key}, "b": {"c": {"hdPath": "m/84'/0'/0'/0/0"}}}), FIRST_SEGWIT.into()),
        (json!({"p2wpkh": {"xpub": key}, "settings": {"network": "signet"}}), on(Testnet)),
        (json!({"regtest": true, "bip84": {"xpub": key}}), on(Regtest)),
        (json!({"network": "mainnet", "a": {"network": "testnet", "p2wpkh": key}}), on(Testnet)),
        (json!({"coin": "ETH", "a": {"xpub": xpub("44h/60h/0h").to_string()}}), FIRST_ETH.into()),
    ] {
        assert_eq!(of(&file, "").first(), first, "{file}");
    }
    assert_eq!(
        derive(&format!("{}\nNetwork: regtest", descriptor("wpkh(_)", SEGWIT, "0/*")), "")
            .warns("regtest")
            .first(),
        FIRST_SEGWIT
    );

    let (key, others) = (zpub(SEGWIT), ["84h/0h/1h", "84h/0h/2h"].map(zpub));
    for (text, cause) in [
        (json!({"a": {"b": key}, "meta": {"coin": {"name": "Litecoin"}}}).to_string(), "Litecoin"),
        (json!({"coinType": 3, "a": [{"zpub": key}]}).to_string(), "Dogecoin"),
        (json!({"coin": "xyz", "zpub": key}).to_string(), "another coin"),
        (json!({"ltc": {"zpub": key}}).to_string(), "Litecoin"),
        (format!("zpub: {key}\nCoin: LTC"), "Litecoin"),
        (format!("Litecoin zpub: {key}"), "Litecoin"),
        (format!("symbol\tzpub\nBCH\t{key}"), "Bitcoin Cash"),
        (json!({"xPubKey": key, "m": 2, "n": 3, "ring": others.clone().map(|key| json!({"xPubKey": key}))}).to_string(), "multisig"),
        (json!({"xpub": key, "wallet": {"m": 2, "n": 3, "keys": others}}).to_string(), "multisig"),
(json!({"xpub": key, "cosigners": others}).to_string(), "multisig"),
        (json!({"xpub": key, "cosigners": [{"xpub": others[0]}]}).to_string(), "multisig"),
        (json!({"xpub": key, "policy": {"requiredSignatures": 2}}).to_string(), "multisig"),
        (json!({"template": "wsh(sortedmulti(2,@0/**,@1/**))", "keys": others}).to_string(), "multisig"),
        (format!("Owner: {key}\nOther: {}\nQuorum: 2-of-3", others[0]), "multisig"),
    ] {
        assert!(!derive(&text, "").fails(2, cause).stderr.contains("--pick"), "{text}");
    }
}

#[test]
fn no_key_is_dropped_and_one_written_twice_is_one() {
    let (first, second) = (zpub(SEGWIT), zpub("84h/0h/1h"));
    for file in [
        json!({"xpub": first, "backup": {"xpub": second}}),
        json!({"xpub": first, "zpub": second}),
        json!({"desc": descriptor("wpkh(_)", SEGWIT, "0/*"), "also": second}),
    ] {
        of(&file, "").fails(2, "there are 2 keys");
    }
    let many: Vec<_> = (0..12).map(|account| zpub(&format!("84h/0h/{account}h"))).collect();
    of(&json!({"xpub": many}), "").fails(2, "there are 12 keys");
    derive(&input("coldcard.json"), "").without_doubt().warns("master key is passed over");

    let text =
        format!("{}\n{first}\n{}\n{first}\n{second}", xpub(SEGWIT), descriptor("wpkh(_)", SEGWIT, "0/*"));
    derive(&text, "").fails(2, "there are 2 keys");
    assert_eq!(derive(&text, "--pick 1").without_doubt().first(), FIRST_SEGWIT);
}

#[test]
fn facts_that_disagree_are_never_passed_over() {
    let (key, ypub) = (zpub(SEGWIT), with_version(0x049d7cb2, SEGWIT));
    for (text, other) in [
        (format!("[73c5da0a/49h/0h/0h]{key}"), "stands for p2sh-p2wpkh"),
        (format!("[73c5da0a/84h/1h/0h]{key}"), "stands for testnet"),
        (format!("wpkh([73c5da0a/44h/0h/0h]{}/0/*)", xpub(SEGWIT)), "stands for p2pkh"),
        (format!("wpkh({ypub}/0/*)"), "stands for p2sh-p2wpkh"),
        (format!("{key}\n{ypub}"), "stands for p2sh-p2wpkh"),
        (json!({"zpub": key, "network": "testnet"}).to_string(), "also says testnet"),
        (json!({"type": "p2tr", "account": {"zpub": key}}).to_string(), "also says p2tr"),
        (json!({"zpub": key, "type": "p2tr", "address": FIRST_SEGWIT}).to_string(), "also says p2tr"),
        (json!({"zpub": key, "coin": "ltc", "address": FIRST_SEGWIT}).to_string(), "also says Litecoin"),
    ] {
        assert_eq!(derive(&text, "").warns("warning").warns(other).first(), FIRST_SEGWIT, "{text}");
    }
    let export = |arguments| run(&format!("export cryptnox {arguments} --xpub --device emulator"));
    export("84h/0h/0-1h --as p2tr").warns("wallets have p2wpkh addresses at m/84'/0'/0'");
    export("84h/0h/0h --network regtest").warns("wallets have mainnet keys");
    export("48h/0h/0h/2h --as p2wpkh").warns("cosigner");
    export("84h/1h/0h --as p2wpkh --network regtest").without_doubt();
}

#[test]
fn regtest_is_a_network() {
    let vpub = with_version(0x045f1cf6, "84h/1h/0h");
    let own = |steps| address_on(Regtest, "wpkh(_)", &format!("84h/1h/0h/{steps}"));
    assert_eq!(derive(&vpub, "--network regtest").without_doubt().first(), own("0/0"));
    assert_eq!(derive(&vpub, &format!("--find {}", own("0/7"))).without_doubt().first(), "0/7");
    of(&json!({"vpub": vpub, "network": "regtest"}), "--network testnet").warns("a regtest key");
    derive(&account(), "--network regtest").fails(2, "not a network for this key");
}

#[test]
fn advice_names_the_real_cause() {
    let key = xpub(SEGWIT);
    for (text, cause) in [
        (
            json!({"address": &FIRST_ETH[2..], "crypto": {"ciphertext": "00".repeat(32)}}).to_string(),
            "encrypted",
        ),
        ("U1BSVzEAAAAA".into(), "encrypted"),
        ("H2encrypt\n\0\0".into(), "encrypted"),
        ("SQLite format 3\0".into(), "database"),
        (FIRST_SEGWIT.into(), "addresses here and no key"),
        (json!({"keystore": {"mpk": "ab".repeat(64)}}).to_string(), "before Electrum 2.0"),
        (format!("{key}-[future]"), "suffix"),
        (
            json!({"type": "KesVerificationKey_ed25519_kes_2^6", "cborHex": "00"}).to_string(),
            "has no address",
        ),
    ] {
        derive(&text, "").fails(2, cause);
    }
    for name in ["account.json", "./old/xprv", "savings"] {
        run(&format!("derive {name}")).fails(2, name);
    }
    let mistyped = "legal.winner.thank.year.wave.sausage.worth.useful.legal.winner.thank.yelow";
    assert!(!run(&format!("derive {mistyped}")).fails(2, "not shown").stderr.contains("winner"));
}

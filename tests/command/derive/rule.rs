//! What is believed, what is refused, and what is assumed with a warning.

use super::*;

/// Runs the command that a refusal ends with.
#[track_caller]
fn follow_advice(text: &str, refused: &Ran) -> Ran {
    derive(text, refused.stderr.split_once("hollowkey derive - ").unwrap().1)
}

#[test]
fn no_address_is_made_below_a_leaf_and_the_advice_works() {
    let byron = derive(&export("cardano 44h/1815h/0h"), "0/0");
    let enterprise = derive(&account(), "0/0 --as enterprise");
    for (exported, kind, own) in [
        ("cardano 1852h/1815h/0h/2/0", "reward", REWARD_ADDRESS),
        ("cardano 1852h/1815h/0h/2/0 --format plain", "reward", REWARD_ADDRESS),
        ("cardano 1852h/1815h/0h/0/0 --format json", "enterprise", enterprise.first()),
        ("cardano 44h/1815h/0h/0/0 --format csv", "byron", byron.first()),
        ("cryptnox 84h/0h/0h/0/0 --xpub", "p2wpkh", FIRST_SEGWIT),
    ] {
        let text = export(exported);
        for arguments in ["2/0".into(), format!("2/0 --as {kind}")] {
            let refused = derive(&text, &arguments);
            assert_eq!(follow_advice(&text, refused.fails(2, "not an account")).without_doubt().first(), own);
        }
        derive(&text, "2/0 --as key").warns("no wallet uses the keys below");
    }
}

#[test]
fn a_cardano_key_gets_only_the_addresses_of_its_class() {
    for (path, kind, cause) in [
        ("1852h/1815h/0h/2/0", "enterprise", "a stake key"),
        ("1852h/1815h/0h/0/0", "reward", "a payment key"),
        ("1852h/1815h/0h/0/0", "base", "both the payment and the stake key"),
        ("1852h/1815h/0h/3/0", "enterprise", "a DRep key"),
        ("1853h/1815h/0h/0h", "reward", "a pool cold key"),
        ("1694h/1815h/0h", "enterprise", "a vote account key"),
        ("44h/1815h/0h", "base", "a Byron account key"),
    ] {
        let text = export(&format!("cardano {path}"));
        follow_advice(&text, derive(&text, &format!("--as {kind}")).fails(2, cause)).without_doubt();
    }
    let shared = export("cardano 1854h/1815h/0h --format plain");
    assert_eq!(derive(&shared, "0/0").warns("cosigner").ok(), derive(&shared, "0/0 --as key").ok());
}

#[test]
fn other_coins_and_cosigners_need_as_here_and_in_a_descriptor_export() {
    for (path, cause) in [
        ("84h/2h/0h", "another coin"),
        ("84h/60h/0h", "another coin"),
        ("48h/0h/0h/2h", "cosigner"),
        ("87h/0h/0h", "cosigner"),
        ("45h/0h/0h", "cosigner"),
    ] {
        let (text, expected) =
            (format!("[73c5da0a/{path}]{}", xpub(path)), address("wpkh(_)", &format!("{path}/0/0")));
        follow_advice(&text, derive(&text, "0/0").fails(2, cause)).ok();
        assert_eq!(derive(&text, "0/0 --as p2wpkh").warns(cause).first(), expected);

        let describe =
            |more| run(&format!("export cryptnox {path} --format descriptor --device emulator {more}"));
        describe("").fails(2, cause);
        derive(describe("--as p2wpkh").warns(cause).ok(), "0/0").fails(2, cause);
    }
    let describe = |path| run(&format!("export cryptnox {path} --format descriptor --device emulator"));
    describe("84h/0h/0h/0/0").fails(2, "export its account, m/84'/0'/0'");
    assert!(describe("7h/7h/7h").warns("p2pkh was assumed").ok().starts_with("pkh("));
    describe("84h/0h/0h/0").warns("depth 4");
    describe("84h/0h/0h").without_doubt();
}

#[test]
fn a_named_script_is_believed_and_an_implied_one_can_be_overruled() {
    let legacy = address("pkh(_)", "84h/0h/0h/0/0");
    for name in ["descriptor.txt", "coldcard.json", "ledger-live-bitcoin.json"] {
        let refused = derive(&input(name), "0/0 --as p2pkh");
        assert_eq!(follow_advice(&input(name), refused.fails(2, "for p2wpkh")).first(), FIRST_SEGWIT);
    }
    for name in ["account-zpub.txt", "origin-xpub.txt"] {
        assert_eq!(derive(&input(name), "0/0 --as p2pkh").warns("leave out --as").first(), legacy);
        derive(&input(name), "0/0 --network testnet").warns("a mainnet key");
        derive(&input(name), "1/0 --as p2wpkh").without_doubt();
        derive(&input(name), "0-2/0").warns("role");
    }
    derive(&input("own-plain-bip84.txt"), "0/0 --as p2wpkh").without_doubt();
    derive(&format!("[73c5da0a/84h/0h/0h]{}", xpub("m")), "0/0").warns("do not bear out");
    derive(&xpub("48h/0h/0h/2h").to_string(), "0/0").warns("cosigners");
}

#[test]
fn path_counts_from_a_descriptors_key_and_keeps_to_its_shape() {
    let text = input("descriptor.txt");
    assert_eq!(derive(&text, "1/3").warns("beyond").first(), address("wpkh(_)", "84h/0h/0h/1/3"));
    derive(&input("own-descriptor.txt"), "0-1/3000").without_doubt();
    let bare = format!("wpkh({})", xpub("84h/0h/0h"));
    assert_eq!(derive(&bare, "").warns("0/0-19").ok().trim(), address("wpkh(_)", "84h/0h/0h"));
    assert_eq!(derive(&bare, "0/0").warns("no steps after its key").first(), FIRST_SEGWIT);
    for path in ["3", "m", "7/0", "0-2/0", "0/0/0"] {
        assert_eq!(follow_advice(&text, derive(&text, path).fails(2, "0/0-19")).first(), FIRST_SEGWIT);
        derive(&text, &format!("{path} --as key")).warns("0/0-19");
    }
}

#[test]
fn with_no_path_the_keys_own_addresses_are_listed() {
    let key = xpub("84h/0h/0h");
    for (text, first, last, count) in [
        (input("account-zpub.txt"), "0/0", "0/19", 20),
        (input("chain-zpub.txt"), "0/0", "0/19", 20),
        (input("own-descriptor.txt"), "0/0", "1/19", 40),
        (format!("wpkh({key}/<1;0>/*)"), "0/0", "1/19", 40),
        (format!("wpkh({key}/1/*)"), "1/0", "1/19", 20),
        (format!("wpkh({key}/*)"), "0", "19", 20),
        (format!("wpkh({key}/1/7)"), "1/7", "1/7", 1),
        (format!(r#"[{{"range": [5, 7], "desc": "wpkh({key}/0/*)"}}]"#), "0/5", "0/7", 3),
        (export("cryptnox 84h/0h/0h/1/7"), "1/7", "1/7", 1),
    ] {
        let ran = derive(&text, "");
        let rows: Vec<_> = ran.without_doubt().ok().lines().collect();
        let ends = [first, last].map(|path| address("wpkh(_)", &format!("84h/0h/0h/{path}")));
        assert_eq!((rows.len(), [rows[0], rows[rows.len() - 1]]), (count, [&*ends[0], &*ends[1]]), "{text}");
    }
    assert_eq!(derive(&input("cardano-account.txt"), "--as reward").ok().trim(), REWARD_ADDRESS);
}

#[test]
fn a_table_names_its_kind_and_network() {
    let table = |name, arguments| run(&format!("derive tests/inputs/{name} {arguments}"));
    assert_eq!(table("descriptor.txt", "").first(), "PATH  ADDRESS: p2wpkh mainnet");
    assert_eq!(table("own.csv", "--network preview").first(), "PATH  ADDRESS: base preview");
    assert!(
        table("stake-extended.vkey", "--as reward").ok().ends_with(&format!("\nm     {REWARD_ADDRESS}\n"))
    );
    assert_eq!(table("own-plain-bip84.txt", "").warns("shows p2pkh mainnet").first(), "PATH  ADDRESS");
}

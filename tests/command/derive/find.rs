//! `--find`, and what it says when it fails.

use bitcoin::bech32::{self, Bech32, Hrp};
use pallas_addresses::byron::{AddrAttrProperty, AddrType, AddressPayload, ByronAddress};

use super::*;

fn encode(prefix: &str, parts: &[&[u8]]) -> String {
    bech32::encode::<Bech32>(Hrp::parse(prefix).unwrap(), &parts.concat()).unwrap()
}

fn daedalus_address() -> String {
    let path = AddrAttrProperty::DerivationPath(vec![7; 30].into());
    let payload =
        AddressPayload { root: [7; 28].into(), attributes: vec![path].into(), addrtype: AddrType::PubKey };
    ByronAddress::from_decoded(payload).to_base58()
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
fn a_wider_range_is_suggested_only_where_it_could_help() {
    let own = bech32::decode(FIRST_ADDRESS).unwrap().1;
    let (payment, other) = (&own[1..29], &[7; 28][..]);
    for (range, target, cause) in [
        ("0/1-9", FIRST_ADDRESS.into(), "widen the range, and try the change chain 1"),
        ("1/0-9", FIRST_ADDRESS.into(), "widen the range, and try the receiving chain 0"),
        ("0/0-9", encode("addr", &[&[0x01], payment, other]), "pays to this account's key 0/0"),
        ("0/0-9", encode("addr", &[&[0x21], payment, &own[29..]]), "pays to this account's key 0/0"),
        ("0/0-9", encode("addr", &[&[0x01], other, other]), "not one of this account's"),
        ("0/0-9", REWARD_ADDRESS.into(), "this account's reward address, which is at 2/0"),
        ("2/0", encode("stake", &[&[0xe1], other]), "this account's is another"),
        ("0-9", encode("addr", &[&[0x61], payment]), "paths such as 0/0-19"),
        ("0/0-9", daedalus_address(), "Daedalus"),
        ("0/0-9", encode("addr", &[&[0x11], other, other]), "valid script address"),
        ("0/0-9", encode("addr", &[&[0x71], other]), "valid script address"),
    ] {
        let ran = derive(&input("cardano-account.txt"), &format!("{range} --find {target}"));
        assert_eq!(ran.fails(1, cause).stderr.contains("widen"), cause.contains("widen"), "{ran:?}");
    }
    let legacy = address("pkh(_)", "44h/0h/0h/0/0");
    derive(&input("account-zpub.txt"), &format!("--find {legacy}")).fails(1, "the key of another account");
    let both = derive(&input("descriptor.txt"), &format!("0-1/1-9 --find {FIRST_SEGWIT}"));
    assert!(both.fails(1, "widen the range").stderr.ends_with("range\n"));
}

#[test]
fn a_valid_address_that_is_not_searched_is_named() {
    let key = xpub("m").to_pub();
    let script = bitcoin::Script::from_bytes(&[0x51]);
    for (target, cause) in [
        (bitcoin::Address::p2wsh(script, bitcoin::Network::Bitcoin).to_string(), "valid script address"),
        (bitcoin::Address::p2wpkh(&key, bitcoin::Network::Regtest).to_string(), "valid regtest address"),
        (encode("addr", &[&[0x41], &[7; 28], &[1, 2, 3]]), "valid pointer address"),
        (encode("drep", &[&[7; 28]]), "valid DRep ID"),
        (bitcoin::base58::encode_check(&[0x30; 21]), "another coin"),
    ] {
        let ran = derive(&account(), &format!("--find {target}"));
        assert!(!ran.fails(2, cause).stderr.contains("checksum"));
    }
}

#[test]
fn a_search_needs_no_path_and_picks_the_key_of_its_kind() {
    assert_eq!(derive(&account(), &format!("--find {REWARD_ADDRESS}")).ok(), "2/0\n");
    assert_eq!(derive(&input("stake-extended.vkey"), &format!("--find {REWARD_ADDRESS}")).ok(), "m\n");
    let accounts = export("cryptnox 44h/0h/0h 84h/0h/0h --xpub");
    assert_eq!(derive(&accounts, &format!("--find {}", address("pkh(_)", "44h/0h/0h/0/19"))).ok(), "0/19\n");
}

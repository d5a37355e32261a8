//! Further shapes of known wallets' files, beside those in `tests/wallet-files`.

use bitcoin::Network::Regtest;
use serde_json::json;

use super::*;

fn leaf(path: &str) -> String {
    xpub(path).public_key.to_string()
}

#[test]
fn each_is_read_without_a_warning() {
    let (plain, own) = (xpub(SEGWIT).to_string(), zpub(SEGWIT));
    let step = |value, hardened| json!({"value": value, "hardened": hardened});
    let at = |steps: &str| json!({"address": address("wpkh(_)", &format!("{SEGWIT}/{steps}")), "path": format!("m/84'/0'/0'/{steps}"), "transfers": 0});
    let stranger = address("wpkh(_)", "9h/0/0");
    let files = [
        // Electrum 2.7, and Electrum with Lightning and history
        json!({"keystore": {"xpub": own, "type": "bip32"}, "wallet_type": "standard",
            "pubkeys": {"receiving": [leaf("84h/0h/0h/0/0")], "change": [leaf("84h/0h/0h/1/0")]}}),
        json!({"keystore": {"xpub": own, "seed": "c2VjcmV0c2VjcmV0c2VjcmV0c2VjcmV0", "label": "Litecoin, once"}, "seed_version": 57,
            "addresses": {"receiving": [FIRST_SEGWIT], "change": []}, "frozen_addresses": [stranger],
            "channels": {"00": {"remote_config": {"multisig_key": {"pubkey": leaf("1")}}}},
            "txo": {"ab".repeat(32): {&stranger: {"0": [1000, false]}}}}),
        // Electrum 2.0, with the first address of an account that is not yet in use
        json!({"master_public_keys": {"x/0'": own}, "seed_version": 11, "accounts": {
    "0": {"xpub": own, "receiving": [leaf("84h/0h/0h/0/0")]},
    "1": {"pending": true, "address": stranger, "pubkey": leaf("9h/0/0")}}}),
        // Trust Wallet's old paths
        json!({"crypto": {"ciphertext": "00"}, "activeAccounts": [
            {"address": "0x008AeEda4D805471dF9b2A5B0f38A0C3bCBA786b", "derivationPath": {"indices": [step(44, true), step(60, true), step(0, true), step(0, false), step(0, false)]}},
            {"address": FIRST_SEGWIT, "extendedPublicKey": own,
                "derivationPath": {"indices": [step(84, true), step(0, true), step(0, true), step(0, false), step(0, false)]}}]}),
        // Trezor Suite
        json!({"descriptor": own, "legacyXpub": plain, "path": "m/84'/0'/0'", "symbol": "btc", "networkType": "bitcoin",
            "accountType": "normal", "addresses": {"used": [at("0/0")], "unused": [at("0/4000")], "change": [at("1/0")]},
            "history": {"transactions": [{"targets": [{"addresses": [stranger]}], "details": {"vin": [{"address": stranger}]}}]}}),
        // Sparrow, whose script holds on any path
        json!({"network": "MAINNET", "policyType": "SINGLE_HD", "scriptType": "P2WPKH", "name": "multisig",
            "keystores": [{"extendedPublicKey": plain, "keyDerivation": {"derivationPath": "m/44'/0'/0'"}}]}),
        // BTCPay
        json!({"enabled": true, "cryptoCode": "BTC", "derivationScheme": plain, "label": "Shop", "accountKeyPath": "73c5da0a/84'/0'/0'"}),
        // Coldcard's for Wasabi, and HWI's with --expert
        json!({"ColdCardFirmwareVersion": "5.0.0", "MasterFingerprint": "73C5DA0A", "ExtPubKey": plain}),
        json!({"xpub": own, "testnet": false, "private": false, "depth": 3, "parent_fingerprint": "7ef32bdb", "child_num": 2147483648_u32}),
    ];
    for file in files {
        assert_eq!(derive(&file.to_string(), "").without_doubt().first(), FIRST_SEGWIT, "{file}");
    }
}

#[test]
fn wasabis_keys_are_told_apart_by_their_fields() {
    let wasabi = |taproot: Option<String>| {
        json!({"ExtPubKey": xpub(SEGWIT).to_string(), "TaprootExtPubKey": taproot, "AccountKeyPath": "84'/0'/0'",
            "BlockchainState": {"Network": "RegTest"}})
        .to_string()
    };
    let both = wasabi(Some(xpub("86h/0h/0h").to_string()));
    derive(&both, "").fails(2, "for p2tr addresses on regtest");
    assert_eq!(
        derive(&both, "--as p2tr").without_doubt().first(),
        address_on(Regtest, "tr(_)", "86h/0h/0h/0/0")
    );
    derive(&wasabi(None).replace("RegTest", "K7"), "").warns("`Network`");
    derive(&wasabi(None), "--as p2tr").fails(2, "for p2wpkh");
    let silent = std::fs::read_to_string("tests/wallet-files/wasabi.json").unwrap();
    derive(&silent, "--pick 3").fails(2, "silent-payment key");
}

#[test]
fn a_multisig_setup_after_coldcards_summary_is_another_wallet() {
    let cosigners = ["48h/0h/0h/2h", "48h/0h/1h/2h"].map(xpub);
    let text = format!(
        "Wallet operates on blockchain: Bitcoin\n\nFirst 5 receive addresses (account=0, change=0):\n\n\
         m/0'/0'/0' => {}\n\nm/84'/0'/0' => {}\nm/84'/0'/0'/0/0 => {FIRST_SEGWIT}\n\n# Your Multisig Wallets\n\n\
         Name: Vault\nPolicy: 2 of 2\nFormat: P2WSH\n\nDerivation: m/48'/0'/0'/2'\n73C5DA0A: {}\n0F056943: {}\n",
        address("pkh(_)", "0h/0h/0h"),
        xpub(SEGWIT),
        cosigners[0],
        cosigners[1],
    );
    assert_eq!(derive(&text, "--as p2wpkh").without_doubt().first(), FIRST_SEGWIT);
    derive(&text, "--pick 3").fails(2, "cosigner");
}

#[test]
fn btcpays_suffixes_name_the_script() {
    for (suffix, script) in [("legacy", "pkh(_)"), ("p2sh", "sh(wpkh(_))"), ("taproot", "tr(_)")] {
        let file = json!({"paymentMethodId": "BTC-CHAIN", "config": {"accountDerivation": format!("{}-[{suffix}]", xpub(SEGWIT))}});
        assert_eq!(derive(&file.to_string(), "").without_doubt().first(), address(script, "84h/0h/0h/0/0"));
        derive(&file.to_string().replace("BTC-", "LTC-"), "").fails(2, "Litecoin");
    }
    let scheme = format!("2-of-{}-{}", xpub(SEGWIT), xpub("84h/0h/1h"));
    let file = json!({"accountDerivation": scheme, "accountKeySettings": [{"accountKey": xpub(SEGWIT).to_string()}]});
    derive(&file.to_string(), "--as p2wpkh").fails(2, "multisig");
}

#[test]
fn other_coins_forms_do_not_spoil_a_trust_wallet_file() {
    let account = |coin, key: String, leaf: String| json!({"coin": coin, "derivationPath": format!("m/84'/{coin}'/0'/0/0"), "extendedPublicKey": key, "publicKey": leaf});
    let others = [
        account(17, zpub("84h/17h/0h")[..110].into(), leaf("84h/17h/0h/0/0")),
        account(3, with_version(0x02facafd, "84h/3h/0h"), leaf("84h/3h/0h/0/0")),
        account(2, zpub("84h/2h/0h"), leaf("84h/2h/0h/0/0")),
    ];
    let file = |accounts: &[serde_json::Value]| json!({"activeAccounts": accounts, "crypto": {}}).to_string();
    assert!(!derive(&file(&others), "").fails(2, "other coins'").stderr.contains("--pick"));
    let own =
        [account(0, zpub(SEGWIT), leaf("84h/0h/0h/0/0")), account(1815, String::new(), "ab".repeat(128))];
    assert_eq!(
        derive(&file(&[&others[..], &own].concat()), "--as p2wpkh").without_doubt().first(),
        FIRST_SEGWIT
    );
}

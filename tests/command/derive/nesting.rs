//! A key and its first address, wrapped in random nesting and names, give that address or a refusal.

use hollowkey::watch::{Kind, Scan, WatchKey};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use super::*;

/// Names that mean something to a reader. None calls the address someone else's, which would prove nothing.
#[rustfmt::skip]
const TELLING: [&str; 36] = [
    "xpub", "key", "descriptor", "publicKey", "ExtPubKey", "keystore", "derivationScheme", "address", "addresses",
    "first", "change", "path", "type", "name", "id", "coin", "network", "chainCode", "index", "range", "result",
    "description", "script", "curve", "threshold", "ltc", "testnet", "taproot", "p2pkh", "bip49", "cosigners",
    "multisig", "indices", "xfp", "eth", "",
];

#[derive(Clone, Debug)]
struct Layer {
    name: String,
    is_list: bool,
    beside: Vec<(String, Value)>,
}

fn name() -> impl Strategy<Value = String> {
    prop_oneof![select(&TELLING[..]).prop_map(String::from), "[A-Za-z][a-z]{4,9}(_[a-z]{5,8})?"]
}

fn layers() -> impl Strategy<Value = Vec<Layer>> {
    let words = select(&["p2tr", "testnet", "ltc", "m/49'/0'/0'", "2of3", "true", "front desk"][..]);
    let noise = prop_oneof![words.prop_map(Value::from), (0..4).prop_map(Value::from), Just(Value::Null)];
    let layer = (name(), any::<bool>(), vec((name(), noise), 0..3));
    vec(layer.prop_map(|(name, is_list, beside)| Layer { name, is_list, beside }), 1..4)
}

/// The fields of the outermost object, as text, so that a name may repeat.
fn wrap(inner: String, layers: &[Layer]) -> String {
    layers.iter().enumerate().fold(inner, |inner, (depth, Layer { name, is_list, beside })| {
        let inner = if depth == 0 { inner } else { format!("{{{inner}}}") };
        let inner = if *is_list { format!("[{inner}]") } else { inner };
        let beside: String = beside.iter().map(|(name, value)| format!(",{}:{value}", json!(name))).collect();
        format!("{}:{inner}{beside}", json!(name))
    })
}

/// Keys with their first addresses, by other crates.
fn pairs() -> Vec<(String, String)> {
    let networks = [bitcoin::Network::Bitcoin, bitcoin::Network::Testnet, bitcoin::Network::Regtest];
    let scripts = ["pkh(_)", "sh(wpkh(_))", "wpkh(_)", "tr(_)"];
    let mut firsts: Vec<_> = networks
        .iter()
        .flat_map(|&on| scripts.map(|script| address_on(on, script, "84h/0h/0h/0/0")))
        .collect();
    firsts.extend(checked::on_other_coins(SEGWIT));
    let keys = [xpub(SEGWIT).to_string(), zpub(SEGWIT), with_version(0x043587cf, SEGWIT)];
    let pairs = keys.iter().flat_map(|key| firsts.iter().map(|first| (key.clone(), first.clone())));
    pairs.chain(vec![(input("cardano-account.txt").trim().into(), FIRST_ADDRESS.into()); 4]).collect()
}

/// `None` for a refusal.
fn first_address(text: &str) -> Option<String> {
    let key: WatchKey = text.parse().ok().filter(|key: &WatchKey| key.default_kind() != Kind::Key)?;
    let scan = Scan::new(&key, &"0/0".parse().unwrap(), key.default_kind(), key.default_network());
    scan.ok()?.iter().next()?.address
}

#[test]
fn no_wrapping_gives_another_address() {
    const CASES: u32 = 2000;
    let config =
        Config { cases: CASES, rng_seed: RngSeed::Fixed(84), failure_persistence: None, ..Config::default() };
    let given = std::cell::Cell::new(0_u32);
    let files = (select(pairs()), layers(), layers(), layers(), any::<bool>());
    let outcome =
        TestRunner::new(config).run(&files, |((key, first), to_key, to_first, around, is_key_first)| {
            let mut fields =
                [wrap(json!(key).to_string(), &to_key), wrap(json!(first).to_string(), &to_first)];
            fields.rotate_left(is_key_first.into());
            let text = format!("{{{}}}", wrap(format!("{{{}}}", fields.join(",")), &around));
            if let Some(address) = first_address(&text) {
                prop_assert_eq!(&address, &first, "{}", text);
                // The command must agree with the library, which is quicker to try.
                if given.replace(given.get() + 1).is_multiple_of(40) {
                    let ran = derive(&text, "");
                    prop_assert!(ran.code == Some(2) || ran.first() == first, "{text}: {ran:?}");
                }
            }
            Ok(())
        });
    outcome.unwrap();
    // Other coins and multisig are rightly refused, but a reader that refuses everything must not pass.
    assert!(given.get() > CASES / 3, "only {} were not refused", given.get());
}

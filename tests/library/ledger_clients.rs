//! The host clients against scripted devices of other versions, and against bad replies.

use hollowkey::cardano::{AddressRequest, Credential, KeyClass, Network};
use hollowkey::keys::HARDENED;
use hollowkey::ledger::{Device, Error};
use hollowkey::{InProcess, Seed, Transport, cardano, fio};
use proptest::prelude::*;

use crate::support::{Script, path, paths, recorded, seeded, unhex};

const NAME: &str = "b001000000";
const VERSION: &str = "d700000000";
const ACCOUNT_0: &str = "d71000000d038000073c8000071780000000";
const ACCOUNT_1: &str = "d71000000d038000073c8000071780000001";
const FIO_KEY_0: &str = "d710020015052c000080eb000080000000800000000000000000";

fn named(app: &str) -> Script {
    Script::new([(NAME, format!("01{:02x}{}01300100", app.len(), hex::encode(app)) + "9000")])
}

fn cardano_of(version: &str) -> Script {
    named("Cardano ADA").then(VERSION, format!("{version}9000"))
}

fn recorded_data(cases: Vec<recorded::Case>, name: &str) -> String {
    cases.into_iter().find(|case| case.name == name).unwrap().steps.remove(0).data
}

fn key_reply() -> String {
    recorded_data(recorded::cardano(), "key-shelley-account-0") + "9000"
}

fn connect_error(script: Script) -> Error {
    cardano::Client::connect(script).err().unwrap()
}

#[test]
fn versions_without_bulk_export_get_one_call_a_key() {
    for version in ["02000500", "080000", "08010000"] {
        let script = cardano_of(version).then(ACCOUNT_0, key_reply()).then(ACCOUNT_1, key_reply());
        let keys = cardano::Client::connect(script).unwrap().export_keys(&paths("1852'/1815'/0-1'"));
        assert_eq!(keys.unwrap().len(), 2);
    }
}

#[test]
fn unknown_major_versions_are_refused_by_name() {
    assert!(connect_error(cardano_of("09000100")).to_string().contains("Cardano ADA 9.0.1"));
    assert!(connect_error(cardano_of("01000000")).to_string().contains("Cardano ADA 1.0.0"));
    let fio = fio::Client::connect(named("FIO").then(VERSION, "020000009000"));
    assert!(fio.err().unwrap().to_string().contains("FIO 2.0.0"));
}

#[test]
fn a_key_that_is_newer_than_the_app_is_not_asked_for() {
    for (version, key, needed) in [
        ("02030000", "1853'/1815'/0'/0'", "2.4.0"),
        ("02040000", "1855'/1815'/0'", "3.0.0"),
        ("05000000", "1694'/1815'/0'", "6.0.0"),
        ("06000000", "1852'/1815'/0'/2/1", "6.1.0"),
        ("06010000", "1852'/1815'/0'/3/0", "7.0.0"),
        ("08000300", "1854'/1815'/0'/3/0", "8.0.4"),
    ] {
        let wanted = [path("1852'/1815'/0'"), path(key)];
        let error = cardano::Client::connect(cardano_of(version)).unwrap().export_keys(&wanted).unwrap_err();
        assert!(matches!(&error, Error::Unsupported(text) if text.contains(needed)), "{error}");
    }
}

#[test]
fn addresses_follow_the_version_and_the_build() {
    let reward = AddressRequest::reward(Network::MAINNET, Credential::Path(path("1852'/1815'/0'/2/0")));
    let old_layout = "d7110200180e01058000073c8000071780000000000000020000000011";
    cardano::Client::connect(cardano_of("02040000").then(old_layout, "9000"))
        .unwrap()
        .show_address(&reward)
        .unwrap();

    let byron = AddressRequest::byron(Network::MAINNET, path("44'/1815'/0'/0/0"));
    let script = AddressRequest::reward(Network::MAINNET, Credential::Script([1; 28]));
    let foreign = AddressRequest::reward(Network::MAINNET, Credential::KeyHash([1; 28]));
    let account = AddressRequest::enterprise(Network::MAINNET, Credential::Path(path("1852'/1815'/0'")));
    for (version, request) in [
        ("08000800", foreign.clone()),
        ("07020104", byron),
        ("02040000", script),
        ("07020100", foreign),
        ("07020100", account),
    ] {
        let result = cardano::Client::connect(cardano_of(version)).unwrap().show_address(&request);
        assert!(matches!(result, Err(Error::Unsupported(_))), "{request:?}");
    }
}

#[test]
fn app_8_derives_and_shows_addresses_in_the_bytes_of_7() {
    let request = AddressRequest::for_payment_key(Network::MAINNET, &path("1852'/1815'/7'/0/3")).unwrap();
    let data = "2d0001058000073c8000071780000007000000000000000322058000073c80000717800000070000000200000000";
    let address = "01f03a51a6cd0731d17c3be0da96ff50372d559b4e32fae85c86e9bb1c\
                   f0cc65951150b6f97c05006fbef4dd12ff32c9f481a0747ba24ad9db";
    let script = cardano_of("08000800")
        .then(format!("d7110100{data}"), format!("{address}9000"))
        .then(format!("d7110200{data}"), "9000")
        .then(format!("d7110200{data}"), "6985");
    let mut client = cardano::Client::connect(script).unwrap();
    assert_eq!(hex::encode(client.derive_address(&request).unwrap().as_bytes()), address);
    assert_eq!(client.show_address(&request), Ok(()));
    assert_eq!(client.show_address(&request), Err(Error::Declined));
}

#[test]
fn app_8_gives_the_multisig_drep_key() {
    let script =
        cardano_of("08000400").then("d710000015058000073e80000717800000000000000300000000", key_reply());
    let wanted = path("1854'/1815'/0'/3/0");
    let key = cardano::Client::connect(script).unwrap().export_key(&wanted).unwrap();
    assert!(KeyClass::of(&wanted).unwrap().encode(&key).unwrap().starts_with("drep_xvk1"));
    let files = cardano::cardano_cli_files(&wanted).unwrap();
    assert_eq!(files[0].name, "multisig-drep-1854H-1815H-0H-3-0.vkey");
    assert!(files[0].contents(&key).contains("DRepVerificationKey_ed25519"));
}

#[test]
fn every_word_for_locked_or_no_app_is_known_at_every_step() {
    let errors = |status| {
        let mut client = cardano::Client::connect(cardano_of("08000800").then(ACCOUNT_0, status)).unwrap();
        [
            connect_error(Script::new([(NAME, status)])),
            connect_error(named("Cardano ADA").then(VERSION, status)),
            client.export_key(&path("1852'/1815'/0'")).unwrap_err(),
        ]
    };
    for status in ["5303", "6b0c", "6804"] {
        assert_eq!(errors(status), [Error::Locked, Error::Locked, Error::Locked]);
    }
    assert!(errors("650f").iter().all(|error| matches!(error, Error::WrongApp { .. })));
    assert!(errors("6901").iter().all(|error| error.to_string().contains("busy")));
}

#[test]
fn one_stale_reply_is_passed_over_and_a_second_is_another_program() {
    let name = format!("010b{}01300100", hex::encode("Cardano ADA")) + "9000";
    for stale in [key_reply(), "9000".into(), "6e09".into(), "6985".into()] {
        let late_name = Script::new([(NAME, &stale), (NAME, &name)]).then(VERSION, "080008009000");
        let late_version = named("Cardano ADA").then(VERSION, &stale).then(VERSION, "080008009000");
        for script in [late_name, late_version] {
            assert_eq!(cardano::Client::connect(script).unwrap().version().to_string(), "8.0.8");
        }
        let error = connect_error(Script::new([(NAME, &stale), (NAME, &stale)]));
        assert!(error.to_string().contains("another program"), "{error}");
    }
}

#[test]
fn the_answer_to_a_poll_is_named_and_the_key_is_not_asked_for_again() {
    for polled in [format!("010b{}01300100", hex::encode("Cardano ADA")), "07020100".into()] {
        let script = cardano_of("07020100").then(ACCOUNT_0, polled + "9000");
        let error =
            cardano::Client::connect(script).unwrap().export_key(&path("1852'/1815'/0'")).unwrap_err();
        assert!(matches!(error, Error::Transport(_)) && error.to_string().contains("another program"));
    }
}

#[test]
fn status_words_become_distinct_errors() {
    let export = |version, status| {
        let script = cardano_of(version).then(ACCOUNT_0, status);
        cardano::Client::connect(script).unwrap().export_key(&path("1852'/1815'/0'")).unwrap_err()
    };
    assert_eq!(export("07020100", "6e09"), Error::Declined);
    assert_eq!(export("080000", "6985"), Error::Declined);
    assert!(matches!(export("07020100", "6e10"), Error::Refused(_)));
    assert!(matches!(export("080000", "6982"), Error::Refused(_)));
    assert_eq!(export("07020100", "5515"), Error::Locked);
    assert_eq!(export("07020100", "6e11"), Error::Locked);
    assert!(matches!(export("07020100", "6e00"), Error::WrongApp { .. }));
    assert!(export("07020100", "6f42").to_string().contains("6F42"));

    assert_eq!(connect_error(Script::new([(NAME, "6982")])), Error::Locked);
    assert!(matches!(connect_error(Script::new([(NAME, "6901")])), Error::NotReady(_)));
    assert!(connect_error(named("FIO")).to_string().starts_with("the FIO app is open"));
    assert!(connect_error(named("BOLOS")).to_string().starts_with("the dashboard is open"));
    assert!(!connect_error(named("\x1b[2J")).to_string().contains('\x1b'));
}

#[test]
fn a_call_left_open_costs_one_retry_and_no_more() {
    for status in ["6e04", "6e06", "6980"] {
        let script = cardano_of("07020100").then(ACCOUNT_0, status).then(ACCOUNT_0, key_reply());
        cardano::Client::connect(script).unwrap().export_key(&path("1852'/1815'/0'")).unwrap();
        let stuck = named("Cardano ADA").then(VERSION, status).then(VERSION, status);
        assert!(matches!(connect_error(stuck), Error::Status(_)));
    }
    let mut device = InProcess::new(Device::new(cardano::app(&Seed::for_tests())));
    device.exchange(&unhex("d710000011038000073c800007178000000000000005")).unwrap();
    cardano::Client::connect(device).unwrap().export_key(&path("1852'/1815'/0'")).unwrap();
}

#[test]
fn bad_replies_never_become_keys_or_addresses() {
    let good = key_reply();
    let off_curve = format!("02{}9000", "00".repeat(63));
    let identity = format!("01{}9000", "00".repeat(63));
    for reply in [good[2..].to_string(), format!("00{good}"), off_curve, identity, "9000".into()] {
        let mut client = cardano::Client::connect(cardano_of("07020100").then(ACCOUNT_0, reply)).unwrap();
        assert!(matches!(client.export_key(&path("1852'/1815'/0'")), Err(Error::BadReply(_))));
    }

    let [zero, one] =
        ["key-silent-index-0", "key-silent-index-1"].map(|name| recorded_data(recorded::fio(), name));
    for data in [
        format!("{}{}", &zero[..130], &one[130..]),
        format!("{}{}", &one[..66], &zero[66..]),
        zero[2..].into(),
    ] {
        let script = named("FIO").then(VERSION, "010007009000").then(FIO_KEY_0, data + "9000");
        let result = fio::Client::connect(script).unwrap().export_key(&path("44'/235'/0'/0/0"));
        assert!(matches!(result, Err(Error::BadReply(_))));
    }

    let request = AddressRequest::reward(Network::MAINNET, Credential::Script([7; 28]));
    for address in
        [format!("f0{}", "07".repeat(28)), format!("f1{}", "08".repeat(28)), "f1".into(), String::new()]
    {
        let script =
            cardano_of("07020100").then(format!("d71101001f0f0155{}", "07".repeat(28)), address + "9000");
        assert!(matches!(
            cardano::Client::connect(script).unwrap().derive_address(&request),
            Err(Error::BadReply(_))
        ));
    }
}

#[test]
fn a_thousand_keys_cost_one_confirmation() {
    let device = InProcess::new(Device::new(cardano::app(&Seed::for_tests())));
    let keys =
        cardano::Client::connect(device.clone()).unwrap().export_keys(&paths("1852'/1815'/0'/0/0-2001"));
    assert_eq!(keys.unwrap().len(), 2002);
    let asked: Vec<_> =
        device.with(|d| d.reviews()).into_iter().map(|review| review.screens[0].body.clone()).collect();
    assert_eq!(asked, ["1000 public keys?", "1000 public keys?", "2 public keys?"]);
}

#[test]
fn a_refusal_gives_the_reason_and_the_nearest_path() {
    for (asked, reason, nearest) in [
        ("1852'/1815'/3", "must be hardened", "1852'/1815'/3'"),
        ("1852/1815/3", "purpose", "1852'/1815'/3'"),
        ("44'/60'/0'/0/4", "coin type", "44'/1815'/0'/0/4"),
        ("1852'/1815'/0'/2/1'", "last index", "1852'/1815'/0'/2/1"),
        ("1852'/1815'/0'/1", "a key has 5", "1852'/1815'/0'/1/0"),
        ("1853'/1815'/0'", "4 indices", "1853'/1815'/0'/0'"),
    ] {
        let refusal = KeyClass::of(&path(asked)).unwrap_err();
        assert!(refusal.reason.contains(reason), "{refusal}");
        assert_eq!(refusal.nearest, path(nearest));
    }
    assert_eq!(fio::check_path(&path("44'/235'/1'/0/9")).unwrap_err().nearest, path("44'/235'/0'/0/9"));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_nearest_path_is_always_allowed(
        indices in prop::collection::vec((prop::sample::select(&[0, 1, 2, 6, 44, 235, 1694, 1815, 1852, 1853, 1854, 1855][..]), any::<bool>()), 0..7)
    ) {
        let asked: Vec<u32> = indices.iter().map(|&(index, hardened)| if hardened { index | HARDENED } else { index }).collect();
        if let Err(refusal) = KeyClass::of(&asked) {
            prop_assert!(KeyClass::of(&refusal.nearest).is_ok());
        }
        if let Err(refusal) = fio::check_path(&asked) {
            prop_assert!(fio::check_path(&refusal.nearest).is_ok());
        }
    }
}

//! The virtual Cardano app 8. There is no recording of it, so its keys and addresses are held against
//! those of 7.2.1, which it shares, and the rest against a reading of its source.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::cardano::{AddressRequest, Credential, Network};
use hollowkey::ledger::{Answer, Button, Device, Error, ReviewMode};
use hollowkey::{InProcess, Seed, Transport, cardano};

use crate::support::{path, paths, recorded, unhex};

const ACCOUNT: &str = "038000073c8000071780000007";
const PAYMENT: &str = "058000073c80000717800000070000000000000003";
const STAKE: &str = "058000073c80000717800000070000000200000000";
const ROLE_256: &str = "058000073c80000717800000000000010000000000";
const POINTER: &str = "44000000010000000200000080";

fn device() -> InProcess<Device> {
    InProcess::new(Device::new(cardano::app_8(&Seed::for_tests())))
}

fn command(header: &str, data: &str) -> Vec<u8> {
    unhex(&format!("{header}{:02x}{data}", data.len() / 2))
}

fn answer(header: &str, data: &str) -> String {
    hex::encode(device().exchange(&command(header, data)).unwrap().to_bytes())
}

/// The screens that `action` raises, as `title / body`.
fn screens(
    device: &InProcess<Device>,
    action: impl FnOnce(&mut cardano::Client<InProcess<Device>>),
) -> Vec<String> {
    let before = device.with(|d| d.reviews()).len();
    action(&mut cardano::Client::connect(device.clone()).unwrap());
    let screens = device.with(|d| d.reviews()).into_iter().skip(before).flat_map(|review| review.screens);
    screens.map(|screen| format!("{} / {}", screen.title, screen.body)).collect()
}

fn key_title(device: &InProcess<Device>, wanted: &str) -> Option<String> {
    screens(device, |client| _ = client.export_key(&path(wanted)).unwrap()).into_iter().next()
}

/// Whether a path in `command` has a payment role that only its lowest byte makes one.
fn has_slipped_role(command: &[u8]) -> bool {
    let is_slipped = |path: &[u8]| path[0] == 5 && path[5..9] == [0x80, 0, 7, 0x17] && path[13..16] != [0; 3];
    command.windows(21).any(is_slipped)
}

#[test]
fn single_keys_and_addresses_are_those_recorded_from_7() {
    let mut compared = 0;
    for case in recorded::cardano() {
        let seed = Seed::from_mnemonic(&case.mnemonic, &case.passphrase).unwrap();
        let mut device = None;
        for step in case.steps.iter().filter(|step| step.sw.as_deref() == Some("9000")) {
            let bytes = unhex(&step.apdu);
            let is_shared = match bytes[..] {
                [0xd7, 0x10, 0, 0, length, depth, ..] => length == 1 + 4 * depth,
                [0xd7, 0x11, _, _, _, 0x0f, _, 0x44, ..] => false,
                [0xd7, 0x01 | 0x11, ..] => true,
                _ => false,
            };
            if is_shared && !has_slipped_role(&bytes) {
                let device = device.get_or_insert_with(|| InProcess::new(Device::new(cardano::app_8(&seed))));
                assert_eq!(
                    Some(hex::encode(device.exchange(&bytes).unwrap().to_bytes())),
                    step.reply(),
                    "{}",
                    case.name
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn it_names_itself() {
    assert_eq!(answer("d7000000", ""), "080008009000");
    assert_eq!(answer("d7040000", ""), hex::encode("Cardano ADA") + "9000");
    assert_eq!(device().exchange(&unhex("d7000000")).unwrap().data, [8, 0, 8, 0]);
    let latest = InProcess::new(Device::new(cardano::app_8_0_11(&Seed::for_tests())));
    assert_eq!(cardano::Client::connect(latest).unwrap().version(), cardano::VERSION_8_0_11);
}

#[test]
fn the_first_failed_check_gives_the_status_word() {
    for (header, data, status) in [
        ("e0100000", ACCOUNT.into(), "6e00"),
        ("d7f00000", String::new(), "6d00"),
        ("d7210100", String::new(), "6a86"),
        ("d7000100", "00".into(), "6a86"),
        ("d7000000", "00".into(), "6a87"),
        ("d7010000", "00".into(), "6a87"),
        ("d7040001", String::new(), "6a86"),
        ("d7100100", ACCOUNT.into(), "6a86"),
        ("d7100000", String::new(), "6b05"),
        ("d7100000", format!("06{}", "80000000".repeat(6)), "6b05"),
        ("d7100000", ACCOUNT[..24].into(), "6b05"),
        ("d7100000", format!("{ACCOUNT}00000002"), "6a87"),
        ("d7100000", format!("{ACCOUNT}00000000"), "6a87"),
        ("d7100000", "010000000000".into(), "6a87"),
        ("d7100000", "00".into(), "6b05"),
        ("d7100000", ROLE_256.into(), "6982"),
        ("d7110100", format!("0601{ROLE_256}11"), "6982"),
        ("d7110100", "06010011".into(), "6b06"),
        ("d7100000", "038000073c8000071700000007".into(), "6982"),
        ("d7110300", "ff".into(), "6a86"),
        ("d7110101", "ff".into(), "6a86"),
        ("d7110100", "ff".into(), "6b06"),
        ("d7110100", format!("0e1022{STAKE}"), "6b06"),
        ("d7110100", format!("0e002206{}", "80000000".repeat(6)), "6b06"),
        ("d7110100", format!("0e0022{PAYMENT}00"), "6a87"),
        ("d7110100", format!("0e0022{PAYMENT}"), "6982"),
        ("d7110100", format!("0001{PAYMENT}11"), "6982"),
        ("d7110100", format!("0f01{POINTER}"), "6982"),
    ] {
        assert_eq!(answer(header, &data), status, "{header} {data}");
    }
    for malformed in ["d70000", "d700000001"] {
        assert_eq!(device().exchange(&unhex(malformed)).unwrap().status, Status(0x6a87));
    }
}

#[test]
fn a_pointer_in_place_of_a_stake_script_gives_a_malformed_address() {
    let payment_hash = "f03a51a6cd0731d17c3be0da96ff50372d559b4e32fae85c86e9bb1c";
    assert_eq!(
        answer("d7110100", &format!("0201{PAYMENT}{POINTER}")),
        format!("21{payment_hash}010281009000")
    );
}

#[test]
fn which_keys_are_reviewed_follows_the_class_and_the_setting() {
    let silent = ["1852'/1815'/0'", "44'/1815'/0'/0/0", "1854'/1815'/0'/2/0", "1694'/1815'/0'/0/0"];
    let device = device();
    assert_eq!(silent.map(|path| key_title(&device, path)), [None, None, None, None]);
    for (path, title) in [
        ("1852'/1815'/0'/3/0", "Export Public key"),
        ("1854'/1815'/0'/3/0", "Export Public key"),
        ("1855'/1815'/0'", "Export Public key"),
        ("1853'/1815'/0'/0'", "Export Cold public key"),
        ("1852'/1815'/101'", "Export UNUSUAL Public key"),
        ("1854'/1815'/0'/3/1", "Export UNUSUAL Public key"),
    ] {
        assert_eq!(key_title(&device, path), Some(format!("{title} / ")), "{path}");
    }

    device.with(|d| [Button::Right, Button::Both].map(|button| d.handle_button(button)));
    assert_eq!(device.with(|d| d.page().lines.clone()), ["Silent pubkeys", "disabled"]);
    assert!(silent.iter().all(|path| key_title(&device, path).is_some()));
    let bulk = screens(&device, |client| _ = client.export_keys(&paths("1852'/1815'/0-2'")).unwrap());
    assert_eq!(bulk.iter().filter(|screen| *screen == "Export / ").count(), 3);
}

#[test]
fn expert_mode_reviews_a_returned_address_and_no_more_keys() {
    let request = AddressRequest::enterprise(Network::MAINNET, Credential::Path(path("1852'/1815'/0'/0/0")));
    let derive =
        |device: &InProcess<Device>| screens(device, |client| _ = client.derive_address(&request).unwrap());
    assert!(derive(&device()).is_empty());

    let expert = InProcess::new(Device::new(cardano::app_8(&Seed::for_tests())).with_expert_mode());
    assert_eq!(key_title(&expert, "1852'/1815'/0'"), None);
    assert_eq!(
        derive(&expert),
        [
            "Export address / ",
            "Address / addr1vy2vzmtlgvjrhkq50rngh8d482zj3l20kyrc6kx4ffl3zfqcrdgvh",
            "Pay path / m/1852'/1815'/0'/0/0",
            "Warning: / no staking rewards",
            "Confirm / ",
        ]
    );
}

#[test]
fn a_review_outlasts_other_commands_and_is_declined_with_6985() {
    let mut device = Device::new(cardano::app_8(&Seed::for_tests())).with_review_mode(ReviewMode::Ask);
    let status = |word| Some(Outcome::Reply(Status(word).into()));
    assert_eq!(device.handle_command(&command("d7110200", &format!("0e0122{STAKE}"))), None);
    for (other, word) in
        [("d700000000", 0x6980), ("d7", 0x6980), ("e000000000", 0x6e00), ("b001000000", 0x6901)]
    {
        assert_eq!(device.handle_command(&unhex(other)), status(word), "{other}");
    }
    assert_eq!(device.answer_review(Answer::Reject).unwrap().screens()[0].title, "Verify Cardano address");
    assert_eq!(device.poll_outcome(), status(0x6985));
}

#[test]
fn version_7_goes_on_denying_the_multisig_drep_key() {
    let mut old = InProcess::new(Device::new(cardano::app(&Seed::for_tests())));
    let request = command("d7100000", "058000073e80000717800000000000000300000000");
    assert_eq!(old.exchange(&request).unwrap().status, Status(0x6e10));
    let held_back = cardano::Client::connect(old).unwrap().export_key(&path("1854'/1815'/0'/3/0"));
    assert!(matches!(held_back, Err(Error::WouldRefuse(refusal)) if refusal.reason.contains("8.0.4")));
}

#[test]
fn the_client_holds_back_a_role_that_only_version_7_takes() {
    let role_256 = path("1852'/1815'/0'/256/0");
    let old = InProcess::new(Device::new(cardano::app(&Seed::for_tests())));
    assert!(cardano::Client::connect(old).unwrap().export_key(&role_256).is_ok());
    let held_back = cardano::Client::connect(device()).unwrap().export_key(&role_256);
    assert!(matches!(held_back, Err(Error::WouldRefuse(refusal)) if refusal.reason.contains("role")));
}

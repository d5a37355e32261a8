use std::sync::LazyLock;
use std::time::Duration;

use super::recorded;
use super::script::{Hostile, Script};
use crate::apdu::{Command, InProcess, Outcome, Status, VirtualDevice};
use crate::cardano::{AddressRequest, Credential, Network, Pointer};
use crate::fio::AppVersion::{V0_0_3, V1_0_7};
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PublicKey};
use crate::keys::{DerivationPath, HARDENED, Seed};
use crate::ledger::{Answer, App, Button, CallAnswer, Device, Fault, Font, ReviewMode};
use crate::{cardano, fio};

/// That of most recordings, so that their encrypted messages open.
static SEED: LazyLock<Seed> = LazyLock::new(Seed::for_tests);

/// Headers and data.
const COMMANDS: [(&str, &str); 12] = [
    ("d7000000", ""),
    ("b0010000", ""),
    ("d7100000", "038000073c8000071780000000"),
    ("d7100000", "058000073c8000071780000000000000000000000000000002"),
    ("d7100100", "048000073d800007178000000080000000"),
    (
        "d7110200",
        "0001058000073c8000071780000000000000000000000022058000073c80000717800000000000000200000000",
    ),
    ("d7110100", "0401058000073c8000071780000000000000000000000044000000010000000200000003"),
    ("d7110200", "082d964a09058000002c8000071780000000000000000000000011"),
    ("d7110200", "0f0144000000010000000200000003"),
    ("d7110200", "0701def7bdef7bdef7bdef7bdef7bdef7bdef7bdef7bdef7bdef7bdef7bd11"),
    ("d7100100", "052c000080eb000080000000800000000000000000"),
    ("d7100200", "058000002c800000eb8000000000000000000003e9"),
];

fn device(script: &mut Script<'_>) -> Device {
    let seed = &*SEED;
    let cardano = script.pick::<fn(&Seed) -> App>(&[cardano::app, cardano::app_8]);
    // The version that signs comes up most.
    let fio = script.pick(&[V1_0_7, V1_0_7, V1_0_7, V0_0_3]);
    let device =
        Device::new(cardano(seed)).with_app(fio::app(seed, fio)).with_randomness(|bytes| bytes.fill(7));
    let device = if script.byte() % 2 == 1 { device.with_expert_mode() } else { device };
    if script.byte() % 2 == 1 { device.with_blind_signing() } else { device }
}

fn command(script: &mut Script<'_>) -> Vec<u8> {
    let (header, data) = script.pick(&COMMANDS);
    let mut data = script.damage(hex::decode(data).unwrap());
    data.truncate(255);
    let whole = Command::new(hex::decode_to_array(header).unwrap(), &data).to_bytes();
    if script.byte() < 200 { whole } else { script.damage(whole) }
}

fn send(device: &mut Device, command: &[u8], is_waiting: &mut bool) {
    match device.handle_command(command) {
        None => assert!(!std::mem::replace(is_waiting, true), "two commands wait at once"),
        Some(Outcome::Reply(reply)) => {
            assert!(reply.status == Status::OK || reply.data.is_empty());
            let words = device.narrate(command, Some(&reply));
            let unaided = cardano::narrate(command, Some(&reply)).command;
            let text = [&words.command, &words.reply, &unaided, device.cause().unwrap_or_default()].concat();
            assert!(!words.reply.is_empty() && !text.contains(char::is_control), "{text:?}");
        }
        Some(_) => {}
    }
}

fn collect_outcome(device: &mut Device, is_waiting: &mut bool) {
    if device.poll_outcome().is_some() {
        assert!(std::mem::take(is_waiting), "an outcome came for no command");
    }
}

/// Whatever is done to it, a waiting command ends once, the text fits, and the app recovers.
pub fn ledger_device(input: &[u8]) {
    let script = &mut Script(input);
    let mut device = device(script).with_review_mode(ReviewMode::Ask);
    let has_cardano_8 = device.app_info().version == cardano::VERSION_8.to_string();
    let mut is_waiting = false;
    while script.has_more() {
        match script.byte() % 26 {
            0..8 => send(&mut device, &command(script), &mut is_waiting),
            24.. => {
                let (app, commands) = recorded::conversation(script, has_cardano_8);
                assert!(device.open_app(app));
                for command in commands {
                    device.answer_call(CallAnswer::Approve);
                    collect_outcome(&mut device, &mut is_waiting);
                    send(&mut device, &command, &mut is_waiting);
                }
            }
            8..16 => device.handle_button(script.pick(&[Button::Left, Button::Right, Button::Both])),
            16 | 17 => drop(device.answer_review(script.pick(&[Answer::Approve, Answer::Reject]))),
            18 => device.set_review_mode(script.pick(&[
                ReviewMode::Ask,
                ReviewMode::Approve,
                ReviewMode::Reject,
            ])),
            19 => assert!(device.open_app(script.pick(&["cardano", "fio"]))),
            20 => {
                let faults = [
                    Fault::Lock,
                    Fault::Unplug,
                    Fault::NoReply,
                    Fault::Delay(Duration::MAX),
                    Fault::Status(Status(0x6f00)),
                ];
                device.inject(1, script.pick(&faults));
            }
            21 => script.pick::<fn(&mut Device)>(&[
                Device::lock,
                Device::unplug,
                Device::quit,
                Device::reset,
                Device::cancel_review,
            ])(&mut device),
            _ => {
                device.unlock();
                device.plug_in();
            }
        }
        collect_outcome(&mut device, &mut is_waiting);
        while let Some(page) = device.poll_page() {
            let fits = |line: &String| Font::Regular.width(line).min(Font::Bold.width(line)) <= 128;
            assert!(page.lines.len() <= 4 && page.lines.iter().all(fits));
        }
    }
    device.reset();
    assert_eq!(device.poll_outcome().is_some(), is_waiting);
    assert!(cardano::Client::connect(InProcess::new(device)).is_ok());
}

fn path(script: &mut Script<'_>) -> DerivationPath {
    let usual = [
        "1852'/1815'/0'",
        "1852'/1815'/1'/0/1",
        "1852'/1815'/0'/2/0",
        "44'/1815'/0'/1/0",
        "1853'/1815'/0'/0'",
        "44'/235'/0'/0/1",
    ];
    let mut indices = script.pick(&usual).parse::<DerivationPath>().unwrap().to_vec();
    let position = usize::from(script.byte()) % indices.len();
    match script.byte() % 8 {
        5 => indices[position] ^= script.pick(&[1, 2, 256, HARDENED, u32::MAX]),
        6 => indices.truncate(position),
        7 => indices.extend(script.bytes().iter().map(|&byte| u32::from(byte))),
        _ => {}
    }
    indices[..].into()
}

fn address(script: &mut Script<'_>) -> AddressRequest {
    let network = Network::custom(script.byte() % 16, script.byte().into()).unwrap();
    let [first, second] = [(); 2].map(|()| {
        let credentials =
            [Credential::Path(path(script)), Credential::KeyHash([1; 28]), Credential::Script([2; 28])];
        script.pick(&credentials)
    });
    match script.byte() % 5 {
        0 => AddressRequest::base(network, first, second),
        1 => AddressRequest::pointer(
            network,
            first,
            Pointer { block: u32::MAX, transaction: 0, certificate: script.byte().into() },
        ),
        2 => AddressRequest::enterprise(network, first),
        3 => AddressRequest::reward(network, first),
        _ => AddressRequest::byron(network, path(script)),
    }
}

/// Whatever is asked for and whatever comes back, the device is never reset and a key is a point.
pub fn ledger_hosts(input: &[u8]) {
    let (requests, replies) = input.split_at(input.len() / 2);
    let script = &mut Script(requests);
    let device = InProcess::new(device(script));
    let mut wire = Hostile { device: device.clone(), script: Script(replies) };

    if let Ok(mut client) = cardano::Client::connect(&mut wire) {
        for _ in 0..3 {
            let paths: Vec<_> = (0..script.byte() % 4).map(|_| path(script)).collect();
            if let Ok(keys) = client.export_keys(&paths) {
                assert!(
                    keys.len() == paths.len()
                        && keys.iter().all(|key| ExtendedKey::from_bytes(&key.to_bytes()).is_some())
                );
            }
            let request = address(script);
            assert!(
                client
                    .derive_address(&request)
                    .map_or_else(|error| error.to_string(), |address| address.to_string())
                    .len()
                    > 20
            );
            let _ = client.show_address(&request);
        }
    }
    assert!(device.with(|device| device.open_app("fio")));
    if let Ok(key) = fio::Client::connect(&mut wire).and_then(|mut client| client.show_key(&path(script))) {
        assert!(PublicKey::from_sec1(Curve::K1, key.uncompressed()).is_some());
    }
}

#[test]
fn an_undamaged_recording_reaches_a_signature() {
    let first_fio_case = [1, 0, 0, 0];
    let (app, commands) = recorded::conversation(&mut Script(&first_fio_case), false);
    let mut device = device(&mut Script(&[]));
    assert!(device.open_app(app));
    commands.iter().for_each(|command| send(&mut device, command, &mut false));
    assert!(device.call().unwrap().body_of("Sign with").is_some());
}

#[test]
fn an_undamaged_case_of_app_8_is_completed() {
    let first_cardano_case = [0; 4];
    let (_, commands) = recorded::conversation(&mut Script(&first_cardano_case), true);
    if commands.is_empty() {
        // The published package lacks the cases, and reading them has said so.
        return;
    }
    let mut device = device(&mut Script(&[1]));
    commands.iter().for_each(|command| send(&mut device, command, &mut false));
    assert!(device.call().unwrap().body_of("Confirm hash").is_some());
}

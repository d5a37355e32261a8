//! Each end against a transcript whose host side the vendor's SDK computed.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use serde_json::Value;

use crate::apdu::{Command, Reply, Transport, TransportError};
use crate::cryptnox::channel::{ChannelForm, LengthForm};
use crate::cryptnox::client::link::Link;
use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::{Client, LastTry, PairingKey, wire};

pub fn load() -> Value {
    serde_json::from_str(include_str!("../../../tests/vectors/cryptnox-secure-channel.json")).unwrap()
}

pub fn bytes(field: &Value) -> Vec<u8> {
    hex::decode(field.as_str().unwrap()).unwrap()
}

/// Entropy that gives out the named fields of `sides` in order.
pub fn injected<'a>(
    sides: impl Iterator<Item = &'a Value>,
    names: &[&str],
) -> impl FnMut(&mut [u8]) + Send + 'static {
    let mut values: VecDeque<_> =
        sides.flat_map(|side| names.iter().filter_map(|name| side.get(name))).map(bytes).collect();
    move |buffer| buffer.copy_from_slice(&values.pop_front().unwrap())
}

/// The steps still to come. Each command must be the recorded one.
#[derive(Clone)]
struct Recorded(Arc<Mutex<VecDeque<Value>>>);

impl Recorded {
    fn next(&self) -> Option<Value> {
        self.0.lock().unwrap().front().cloned()
    }
}

impl Transport for Recorded {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let step = self.0.lock().unwrap().pop_front().unwrap();
        assert_eq!(hex::encode(command), step["host"]["command"], "{}", step["name"]);
        Ok(Reply::from_bytes(&bytes(&step["card"]["response"])).unwrap())
    }
}

/// The transcript less its hand-edited commands, with the host's random values ready.
fn link() -> (Link<Recorded>, Recorded) {
    let mut steps: VecDeque<_> = load()["steps"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|step| step["hand_made"] != true)
        .cloned()
        .collect();
    for step in steps.iter_mut().filter(|step| step["name"] == "MUTUALLY AUTHENTICATE") {
        step["host"]["random"] = step["host"]["command_plain"].clone();
    }
    let entropy = injected(steps.iter().map(|step| &step["host"]), &["nonce", "private_key", "iv", "random"]);
    let recorded = Recorded(Arc::new(Mutex::new(steps)));
    (Link::new(recorded.clone(), Entropy::new(entropy)), recorded)
}

#[test]
fn the_host_reproduces_its_side() {
    let (mut link, recorded) = link();
    let mut session = None;
    while let Some(step) = recorded.next() {
        let (host, command) = (&step["host"], bytes(&step["host"]["command"]));
        match step["name"].as_str().unwrap() {
            "SELECT" => assert_eq!(link.select().unwrap().version, [1, 6, 1]),
            "GET MANUFACTURER CERTIFICATE page 0" => {
                assert_eq!(
                    link.manufacturer_certificate().unwrap(),
                    Some(bytes(&load()["card_identity"]["certificate_der"]))
                );
            }
            "GET CARD CERTIFICATE" => session = Some(link.session_certificate().unwrap()),
            "INIT" => {
                let padded = bytes(&host["padded_payload"]);
                link.init(
                    session.as_ref().unwrap(),
                    &padded[..padded.iter().rposition(|&byte| byte == 0x80).unwrap()],
                )
                .unwrap();
            }
            "OPEN SECURE CHANNEL" => {
                let from_puk = PairingKey::from_puk(&"ABCDEF123456".parse().unwrap());
                link.open_channel(
                    session.as_ref().unwrap(),
                    &if command[2] == 0 { PairingKey::default() } else { from_puk },
                    ChannelForm::Uncounted,
                )
                .unwrap();
            }
            _ if step["wrapped"] == true => {
                let plaintext = bytes(&host["command_plain"]);
                let form = if command[4] == 0 && plaintext.is_empty() {
                    LengthForm::Extended
                } else {
                    LengthForm::Shortest
                };
                let reply =
                    link.wrapped(Command::new(*command.first_chunk().unwrap(), &plaintext), form).unwrap();
                assert_eq!(reply.to_bytes(), bytes(&host["response_plain"]));
            }
            _ => drop(link.plain(wire::parse_command(&command).unwrap().0).unwrap()),
        }
    }
}

/// The public calls send the SDK's bytes too, for as long as they follow the same order.
#[test]
fn the_client_sets_a_card_up_with_the_recorded_bytes() {
    let (link, recorded) = link();
    let mut client = Client::over(link, Default::default()).unwrap();
    let (pin, puk) = ("1234".parse().unwrap(), "ABCDEF123456".parse().unwrap());
    client.initialize("Alice", "alice@example.org", &pin, &puk, &PairingKey::default()).unwrap();
    client.open_channel(&PairingKey::default()).unwrap();
    assert_eq!(recorded.next().unwrap()["name"], "VERIFY PIN, wrong");
    client.send(wire::Instruction::VerifyPin.header(0, 0), b"9999\0\0\0\0\0").unwrap();
    client.verify_pin(&pin, LastTry::Keep).unwrap();
    assert_eq!(recorded.next().unwrap()["name"], "LOAD KEY, seed");
}

#[test]
fn the_recorded_xpub_becomes_the_published_string() {
    let transcript = load();
    let step = transcript["steps"]
        .as_array()
        .unwrap()
        .iter()
        .find(|step| step["name"] == "GET PUBKEY, xpub")
        .unwrap();
    let reply = Reply::from_bytes(&bytes(&step["host"]["response_plain"])).unwrap();
    assert_eq!(
        wire::xpub_from_bytes(&reply.data).unwrap().to_string(),
        transcript["expected_xpub"]["base58"]
    );
}

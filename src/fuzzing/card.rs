use super::script::{Hostile, Script};
use crate::apdu::{InProcess, Reply, Status, Transport, VirtualDevice};
use crate::cryptnox::testing::impostor::Impostor;
use crate::cryptnox::{Card, Client, Error, LastTry, Origin, PairingKey, TEST_PIN, TEST_PUK, system_entropy};
use crate::keys::slip10::{Curve, PrivateNode, PublicKey};
use crate::keys::{DerivationPath, Seed};

const PIN: &str = "313233340000000000";
const PUK: &str = "414243444546313233343536";
const HASH: &str = "0101010101010101010101010101010101010101010101010101010101010101";
const PINLESS: &str = "8000002b8000003c8000062d";
/// The base point of P-256.
const POINT: &str = "046b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c2964fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5";

/// INS, P1, P2 and data.
#[rustfmt::skip]
const COMMANDS: [&[&str]; 28] = [
    &["200000", PIN], &["200000", PIN], &["210000", PIN, PUK], &["210100", PUK, PUK], &["220000", PUK, PIN],
    &["c00100", HASH, PINLESS, PIN], &["c00302", HASH], &["c10000", PUK, PINLESS], &["c20002"], &["c24101", PINLESS],
    &["c30000", "01", PUK], &["c40100", PIN, POINT, HASH], &["c50100", "01", PUK], &["d00300", HASH, PIN],
    &["d00200", "a1448120", HASH, "8220", HASH, PIN], &["d18000", PINLESS], &["d32000"], &["d40000", PIN],
    &["d50000", "01", HASH, HASH, POINT, PUK], &["d60100"], &["d61000", "0101", HASH, HASH], &["d70000", "01", PUK],
    &["d00400", PIN], &["d00500", POINT, "3006020101020101", PIN], &["fa0001"], &["fb0000"], &["fc0000", HASH], &["fd0000", PUK],
];

fn seed() -> Seed {
    Seed::from_bytes(&[1; 16]).unwrap()
}

fn open(card: &InProcess<Card>) -> Client<InProcess<Card>> {
    let (mut client, pairing) = (Client::connect(card.clone()).unwrap(), PairingKey::default());
    if !client.info().initialized {
        client.initialize("", "", &TEST_PIN.parse().unwrap(), &TEST_PUK.parse().unwrap(), &pairing).unwrap();
    }
    // The script may have changed the pairing key.
    let _ = client.open_channel(&pairing);
    client
}

/// Whatever it is sent, the card answers, a refusal has a cause, a PIN try goes one at a time, and it
/// can be saved.
pub fn card_device(input: &[u8]) {
    let script = &mut Script(input);
    let mut card = InProcess::new(Card::with_seed(&seed(), system_entropy));
    let mut client = open(&card);
    while script.has_more() {
        let (saved, tries) = card.with(|card| (card.save(), card.state().pin_tries));
        card.with(Card::poll_changed);
        let template = hex::decode(script.pick(&COMMANDS).concat()).unwrap();
        let bytes = script.damage(template);
        let (header, data) = bytes
            .split_first_chunk()
            .map_or(([0x80; 4], &[][..]), |(&[ins, p1, p2], data)| ([0x80, ins, p1, p2], data));
        let reply = match script.byte() % 32 {
            0 => {
                card.with(Card::power_cycle);
                None
            }
            1 => Some(card.exchange(script.bytes()).unwrap()),
            2 => Some(card.exchange(&[&header[..], &[data.len() as u8], data].concat()).unwrap()),
            _ => client.send(header, data).map_err(|_| client = open(&card)).ok(),
        };
        card.with(|card| {
            assert!(
                matches!(reply, None | Some(Reply { status: Status::OK, .. })) || card.remedy().is_some()
            );
            assert!(card.poll_changed() || card.save() == saved, "a change would not have been saved");
            assert!(card.state().pin_tries.zip(tries).is_none_or(|(now, before)| now + 1 >= before));
        });
    }
    let saved = card.with(|card| card.save());
    assert_eq!(Card::restore(&saved, system_entropy).unwrap().save(), saved);
}

fn export(transport: impl Transport, path: &DerivationPath) -> Result<[PublicKey; 2], Error> {
    let mut client = Client::connect(transport)?;
    assert_ne!(client.origin(), Origin::Genuine);
    client.open_channel(&PairingKey::default())?;
    assert!(!client.details()?.name.contains(char::is_control));
    client.verify_pin(&TEST_PIN.parse().unwrap(), LastTry::Keep)?;
    Ok([client.public_key(Curve::K1, path)?, client.xpubs(std::slice::from_ref(path))?[0].node.key])
}

/// Damage on the wire never changes a key, and a card that holds the channel's keys and lies
/// never passes off what is not a point.
pub fn card_host(input: &[u8]) {
    let path = "1'/2/3".parse().unwrap();
    let card = || InProcess::new(Card::with_seed(&seed(), system_entropy));
    if let Ok(keys) = export(Hostile { device: card(), script: Script(input) }, &path) {
        assert_eq!(keys, [PrivateNode::master(Curve::K1, &seed()).derive(&path).public().key; 2]);
    }
    let mut script = Script(input);
    let lie = move |reply| if script.byte() < 192 { reply } else { script.damage(reply) };
    if let Ok(keys) = export(Impostor::new(open(&card()), lie), &path) {
        assert!(keys.iter().all(|key| PublicKey::from_sec1(Curve::K1, key.uncompressed()).is_some()));
    }
}

//! The care that the Cryptnox client takes of a card.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use bitcoin::bip32::{Xpriv, Xpub};
use hollowkey::apdu::{Reply, TransportError};
use hollowkey::cryptnox::{
    Card, Client, ClientOptions, Error, Export, LastTry, Origin, PairingKey, Pin, Puk, Start, TEST_PIN,
    TEST_PUK, UserKeySlot, system_entropy,
};
use hollowkey::keys::slip10::{Curve, PrivateNode};
use hollowkey::{InProcess, Seed, Transport};
use p256::ecdsa::signature::Signer;

use crate::support::{path, paths};

const SEED: [u8; 16] = [7; 16];
const HOME: &str = "m/9'/9";
const GET_PUBKEY: u8 = 0xc2;

fn card() -> InProcess<Card> {
    InProcess::new(Card::with_seed(&Seed::from_bytes(&SEED).unwrap(), system_entropy))
}

fn pin() -> Pin {
    TEST_PIN.parse().unwrap()
}

fn puk() -> Puk {
    TEST_PUK.parse().unwrap()
}

fn open<T: Transport>(transport: T, options: ClientOptions) -> Client<T> {
    let mut client = Client::connect_with(transport, options).unwrap();
    client.open_channel(&PairingKey::default()).unwrap();
    client
}

fn unlocked<T: Transport>(transport: T, options: ClientOptions) -> Client<T> {
    let mut client = open(transport, options);
    client.verify_pin(&pin(), LastTry::Keep).unwrap();
    client.derive(Curve::K1, &path(HOME)).unwrap();
    client
}

/// A transport made of a function.
struct Wire<F>(F);

impl<F: FnMut(&[u8]) -> Result<Reply, TransportError>> Transport for Wire<F> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        (self.0)(command)
    }
}

#[test]
fn xpubs_are_those_of_bitcoin_and_the_current_key_is_put_back() {
    let card = card();
    let mut client = unlocked(card.clone(), ClientOptions::default());
    assert_eq!(client.origin(), Origin::Emulator);
    let context = bitcoin::secp256k1::Secp256k1::new();
    let master = Xpriv::new_master(bitcoin::Network::Bitcoin, &SEED).unwrap();
    let wanted = paths("84'/0'/0-2'/1");
    for (path, xpub) in wanted.iter().zip(client.xpubs(&wanted).unwrap()) {
        let peer = master
            .derive_priv(&context, &path.to_string().parse::<bitcoin::bip32::DerivationPath>().unwrap());
        assert_eq!(xpub.to_string(), Xpub::from_priv(&context, &peer.unwrap()).to_string());
    }
    assert_eq!(
        client.public_key(Curve::K1, &path("m")).unwrap().fingerprint(),
        master.fingerprint(&context).to_bytes()
    );
    assert_eq!(card.with(|card| card.state().k1_path), HOME);
}

#[test]
fn relative_paths_name_the_keys_of_their_absolute_ones() {
    let mut client = unlocked(card(), ClientOptions::default());
    for curve in [Curve::K1, Curve::R1] {
        let master = PrivateNode::master(curve, &Seed::from_bytes(&SEED).unwrap());
        for (start, steps, absolute) in [
            (Start::Master, "1", "1"),
            (Start::Parent, "1'/2", "9'/1'/2"),
            (Start::Parent, "m", "9'"),
            (Start::Current, "3", "9'/9/3"),
            (Start::Current, "m", HOME),
        ] {
            let (steps, absolute) = (path(steps), path(absolute));
            client.derive(curve, &path(HOME)).unwrap();
            assert_eq!(client.path_from(curve, start, &steps).as_ref(), Ok(&absolute));
            assert_eq!(
                client.public_key_from(curve, start, &steps),
                Ok(master.derive(&absolute).public().key)
            );
            assert_eq!(client.current_path(curve), Ok(path(HOME)));
            client.derive_from(curve, start, &steps).unwrap();
            assert_eq!(client.current_path(curve), Ok(absolute));
        }
    }
    assert!(matches!(client.current_xpub(), Err(Error::WouldRefuse(_))), "two levels are too few");
    client.derive_from(Curve::K1, Start::Current, &path("3")).unwrap();
    assert_eq!(client.current_xpub().unwrap(), client.xpubs(&paths("9'/9/3")).unwrap()[0]);
}

#[test]
fn an_interrupt_puts_the_key_back_and_a_lost_card_names_the_path() {
    let (card, flag) = (card(), Arc::new(AtomicBool::new(false)));
    let after_an_xpub = |action: Box<dyn Fn()>| {
        let mut card = card.clone();
        Wire(move |command: &[u8]| {
            card.exchange(command).inspect(|_| {
                if command[1..4] == [GET_PUBKEY, 0, 2] {
                    action()
                }
            })
        })
    };

    let raised = flag.clone();
    let wire = after_an_xpub(Box::new(move || raised.store(true, Ordering::SeqCst)));
    assert_eq!(
        unlocked(wire, ClientOptions::default().interrupt_on(flag)).xpubs(&paths("1/2/0-9")),
        Err(Error::Interrupted)
    );
    assert_eq!(card.with(|card| card.state().k1_path), HOME);

    let pulled = card.clone();
    let wire = after_an_xpub(Box::new(move || pulled.with(Card::remove)));
    let error = unlocked(wire, ClientOptions::default()).xpubs(&paths("1/2/0-9")).unwrap_err();
    assert!(matches!(error, Error::NotRestored { path: home, .. } if home == path(HOME)));
}

#[test]
fn wrong_pins_are_counted_and_the_last_try_is_kept() {
    let (card, wrong): (_, Pin) = (card(), "9999".parse().unwrap());
    let attempt =
        |pin: &Pin, last_try| open(card.clone(), ClientOptions::default()).verify_pin(pin, last_try);
    for tries in [5, 4, 3] {
        assert_eq!(attempt(&wrong, LastTry::Keep), Err(Error::WrongPin { tries }));
    }
    assert_eq!(attempt(&pin(), LastTry::Keep), Err(Error::NeedsPowerCycle { tries: 3 }));
    card.with(Card::power_cycle);
    for tries in [2, 1] {
        assert_eq!(attempt(&wrong, LastTry::Keep), Err(Error::WrongPin { tries }));
    }
    assert_eq!(attempt(&wrong, LastTry::Keep), Err(Error::LastTry));
    assert_eq!(card.with(|card| card.state().pin_tries), Some(1));
    assert_eq!(attempt(&wrong, LastTry::Use), Err(Error::PinBlocked));
    assert_eq!(attempt(&pin(), LastTry::Use), Err(Error::PinBlocked));
}

#[test]
fn secrets_are_checked_for_form_and_never_shown() {
    assert!(
        ["123", "1234567890", "12a4", "12 34", "", "１２３４"]
            .iter()
            .all(|text| text.parse::<Pin>().is_err())
    );
    assert!(["short", "ABCDEF1234567", "ÄBCDEF12345"].iter().all(|text| text.parse::<Puk>().is_err()));
    assert_eq!(format!("{:?} {:?}", pin(), puk()), "Pin(..) Puk(..)");

    let log = Arc::new(Mutex::new(String::new()));
    let written = log.clone();
    let options = ClientOptions::default()
        .observe(move |exchange| *written.lock().unwrap() += &format!("{exchange:?}"));
    let mut client = Client::connect_with(InProcess::new(Card::blank(system_entropy)), options).unwrap();
    client.initialize("", "", &pin(), &puk(), &PairingKey::default()).unwrap();
    client.open_channel(&PairingKey::from_puk(&puk())).unwrap();
    client.load_seed(&Seed::from_bytes(&SEED).unwrap(), &pin(), LastTry::Keep).unwrap();
    client.set_export(Export::Xpub, true, &puk()).unwrap();
    let log = log.lock().unwrap();
    assert!(log.contains("load a key or seed"));
    for secret in [TEST_PIN, TEST_PUK, &hex::encode(TEST_PIN), &hex::encode(TEST_PUK), &hex::encode(SEED)] {
        assert!(!log.contains(secret), "{log}");
    }
}

#[test]
fn a_challenge_stands_in_for_the_pin() {
    let mut client = open(card(), ClientOptions::default());
    let [key, other] = [1, 2].map(|byte| p256::ecdsa::SigningKey::from_slice(&[byte; 32]).unwrap());
    let by = |key: p256::ecdsa::SigningKey| {
        move |challenge: &[u8; 32]| {
            Signer::<p256::ecdsa::Signature>::sign(&key, challenge).to_der().as_bytes().to_vec()
        }
    };
    client
        .add_user_key(
            UserKeySlot::P256,
            "laptop",
            key.verifying_key().to_sec1_point(false).as_bytes(),
            &puk(),
        )
        .unwrap();
    assert_eq!(client.authenticate(UserKeySlot::P256, by(other)), Err(Error::ChallengeFailed));
    assert!(matches!(client.public_key(Curve::R1, &path("1")), Err(Error::Refused(_))));
    client.authenticate(UserKeySlot::P256, by(key)).unwrap();
    assert!(client.public_key(Curve::R1, &path("1")).is_ok());
}

#[test]
fn no_flipped_bit_gives_a_key() {
    let wanted = path("44'/0'/0'/0/0");
    let right =
        PrivateNode::master(Curve::K1, &Seed::from_bytes(&SEED).unwrap()).derive(&wanted).public().key;
    let (command_bits, reply_bits): (usize, usize) = (8 * (5 + 16 + 32), 8 * (16 + 80 + 2));
    let card = card();
    // A clear read makes the card willing to answer a command that no longer looks wrapped.
    open(card.clone(), ClientOptions::default()).set_export(Export::ClearRead, true, &puk()).unwrap();

    for bit in 0..=command_bits + reply_bits {
        let flip = |mut bytes: Vec<u8>, first_bit: usize| {
            if let Some(byte) = bit.checked_sub(first_bit).and_then(|bit| bytes.get_mut(bit / 8)) {
                *byte ^= 1 << (bit % 8);
            }
            bytes
        };
        let mut card = card.clone();
        let wire = Wire(|command: &[u8]| match command[1] {
            GET_PUBKEY => Ok(Reply::from_bytes(&flip(
                card.exchange(&flip(command.to_vec(), 0))?.to_bytes(),
                command_bits,
            ))
            .unwrap()),
            _ => card.exchange(command),
        });
        let result = unlocked(wire, ClientOptions::default()).public_key(Curve::K1, &wanted);
        match bit == command_bits + reply_bits {
            true => assert_eq!(result, Ok(right), "with no bit flipped"),
            false => assert!(matches!(result, Err(Error::Channel(_))), "bit {bit}: {result:?}"),
        }
    }
}

#[test]
fn a_read_without_pin_accepts_only_a_point() {
    let card = card();
    let mut client = unlocked(card.clone(), ClientOptions::default());
    let current = client.current_key(Curve::K1).unwrap();
    client.set_export(Export::ClearRead, true, &puk()).unwrap();
    assert_eq!(client.key_without_pin(Curve::K1), Ok(current));

    for data in [current.uncompressed()[1..33].to_vec(), current.compressed().to_vec(), vec![4; 65], vec![]] {
        let mut card = card.clone();
        let wire =
            Wire(
                |command: &[u8]| {
                    if command[1] == GET_PUBKEY {
                        Ok(Reply::ok(data.clone()))
                    } else {
                        card.exchange(command)
                    }
                },
            );
        assert!(matches!(Client::connect(wire).unwrap().key_without_pin(Curve::K1), Err(Error::BadReply(_))));
    }
}

#[test]
fn a_card_that_hides_its_name_or_its_certificate_is_unverified() {
    let rename = |mut page: Vec<u8>| {
        while let Some(at) = page.windows(8).position(|text| text == b"EMULATOR") {
            page[at..at + 8].copy_from_slice(b"CRYPTNOX");
        }
        page
    };
    for change in [rename, |_| Vec::new(), |_| vec![0xff; 255]] {
        let mut card = card();
        let wire = Wire(|command: &[u8]| {
            card.exchange(command)
                .map(|reply| if command[1] == 0xf7 { Reply::ok(change(reply.data)) } else { reply })
        });
        assert_eq!(Client::connect(wire).unwrap().origin(), Origin::Unverified);
    }
}

//! The card's rules, one status word at a time.

use k256::ecdsa::signature::hazmat::PrehashVerifier;

use super::bench::{ACCOUNT, Bench, HASH, signed, user_key_entry};
use crate::InProcess;
use crate::apdu::Transport;
use crate::cryptnox::card::memory::Identity;
use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::testing::transcript::{self, bytes};
use crate::cryptnox::{Card, StateError, system_entropy};
use crate::keys::slip10::{Curve, PrivateNode};

#[test]
fn the_card_reproduces_its_side_of_the_transcript() {
    let transcript = transcript::load();
    let steps = transcript["steps"].as_array().unwrap();
    let identity = Identity {
        key: p256::SecretKey::from_slice(&bytes(&transcript["card_identity"]["static_private_key"])).unwrap(),
        certificate: bytes(&transcript["card_identity"]["certificate_der"]),
    };
    let mut card = Card::assemble(identity, None, Entropy::new(system_entropy));
    let sides = steps.iter().map(|step| &step["card"]);
    card.entropy =
        Entropy::new(transcript::injected(sides, &["session_private_key", "salt", "mutual_auth_random"]));
    let mut card = InProcess::new(card);
    for step in steps {
        let reply = card.exchange(&bytes(&step["host"]["command"])).unwrap();
        assert_eq!(hex::encode(reply.to_bytes()), step["card"]["response"], "{}", step["name"]);
    }
}

/// A row for each cause that the vendor's pages on GET PUBKEY and DERIVE KEY list.
#[test]
fn each_documented_cause_gives_its_status_word() {
    let (blank, seeded, keyless) = (Bench::blank, Bench::seeded, Bench::keyless);
    #[rustfmt::skip]
    let rows: &[(&str, &dyn Fn() -> Bench, &str)] = &[
        ("key: success",                    &seeded,  "200000 PIN; c20001; c21001; c20201; c20101 ACCOUNT"),
        ("key: not initialised",            &blank,   "plain 80c2000100 -> 6985"),
        ("key: no key",                     &keyless, "200000 PIN; c20001 -> 6985"),
        ("key: no PIN or challenge",        &seeded,  "c20001 -> 6985; c20101 ACCOUNT -> 6985; c20000 -> 6985"),
        ("key: xpub disabled",              &seeded,  "200000 PIN; d10000 ACCOUNT; c50000 00 PUK; c20002 -> 6985"),
        ("key: clear read with derive",     &seeded,  "c50100 01 PUK; plain 80c201010c ACCOUNT -> 6985; plain 80c2020100 -> 6985"),
        ("key: path badly formed",          &seeded,  "200000 PIN; c20101 000000 -> 6A80; c20101 ACCOUNT ACCOUNT ACCOUNT -> 6A80"),
        ("key: P1 or P2 not listed",        &seeded,  "200000 PIN; c20301 -> 6A86; c2c101 ACCOUNT -> 6A86; c24001 -> 6A86; c20003 -> 6A86"),
        ("key: xpub with P1 not 0",         &seeded,  "200000 PIN; c21002 -> 6A86; c20202 -> 6A86; c20102 ACCOUNT -> 6A86"),
        ("key: pinless path not set up",    &seeded,  "plain 80c2000100 -> 6A88"),
        ("key: pinless path cleared",       &seeded,  "c10000 PUK PINLESS; c10000 PUK; plain 80c2000100 -> 6A88"),
        ("key: clear read not allowed",     &seeded,  "c50100 01 PUK; plain 80c2000100; c50100 00 PUK; plain 80c2000100 -> 6A88"),
        ("key: xpub of a single key",       &keyless, "d00100 a122 8120 HASH PIN; c20001; c20002 -> 6986"),
        ("key: xpub above depth 3",         &seeded,  "200000 PIN; d10000 8000002c80000000; c20002 -> 6986"),
        ("key: outside the pinless path",   &seeded,  "c10000 PUK PINLESS; plain 80c2000100 -> 6983; c20001 -> 6985"),
        ("key: current with data",          &seeded,  "200000 PIN; c20001 ACCOUNT -> 6700"),
        ("key: derive without data",        &seeded,  "200000 PIN; c20101 -> 6700"),
        ("key: clear read with data",       &seeded,  "c50100 01 PUK; plain 80c200010c ACCOUNT -> 6700"),
        ("derive: success",                 &seeded,  "200000 PIN; d10800 ACCOUNT; d11000 ACCOUNT; d10000"),
        ("derive: invalid format",          &seeded,  "200000 PIN; d10000 00 -> 6A80; d18000 -> 6A80; d10000 ACCOUNT ACCOUNT ACCOUNT -> 6A80"),
        ("derive: no parent",               &seeded,  "200000 PIN; d14000 00000001 -> 6B00; c24101 00000001 -> 6B00"),
        ("derive: no seed",                 &keyless, "200000 PIN; d10000 ACCOUNT -> 6985"),
        ("derive: PIN not verified",        &seeded,  "d10000 ACCOUNT -> 6985"),
    ];
    for (cause, bench, script) in rows {
        println!("{cause}");
        bench().script(script);
    }
}

#[test]
fn derivation_starts_from_the_master_the_parent_or_the_current_key() {
    let mut bench = Bench::seeded();
    let path = bench.script("200000 PIN; d10000 ACCOUNT; d18000 0000000100000002; d14000 00000007; d1c000 -> 6A86; d12000 -> 6A86; cycle; 200000 PIN; c20000");
    assert_eq!(hex::encode(path), format!("{ACCOUNT}0000000100000007"));
    assert!(bench.script("c21000").is_empty(), "each curve has its own path");
    assert_eq!(bench.script("c24101 00000009"), bench.script("c20101 ACCOUNT 0000000100000009"));
    bench.script("d10000 PINLESS 00000000; c10000 PUK ACCOUNT -> 6983; c10000 PUK PINLESS; reopen; c20001; plain 80c2000100; plain 80c2100100 -> 6983");
}

#[test]
fn pin_tries_run_out_in_two_power_cycles() {
    let mut bench = Bench::seeded();
    bench.script("200000 WRONG_PIN -> 63C5; 200000 3939 -> 6700; 200000 39393939 -> 63C4; c00000 HASH WRONG_PIN -> 63C3");
    assert_eq!(bench.script("200000 PIN -> 63C0; reopen; 200000 PIN -> 63C0; 220000 -> 6985; 200000"), [3]);
    bench.script("cycle; 200000 WRONG_PIN -> 63C2; 200000 WRONG_PIN -> 63C1; 200000 WRONG_PIN -> 63C0; cycle; 200000 PIN -> 63C0; 200000 -> 63C0");
    assert_eq!(bench.script("220000 -> 6A80; 220000 WRONG_PUK PIN -> 63CB; 220000 PUK WRONG_PIN; c20001; 200000 39393939; 200000"), [6]);
    bench.script("200000 PIN -> 63C5; c20001 -> 6985");
}

#[test]
fn the_puk_has_twelve_tries_a_power_cycle() {
    let mut bench = Bench::seeded();
    for left in (0..12).rev() {
        bench.script(&format!("fd0000 WRONG_PUK -> 63C{left:X}"));
    }
    bench.script("fd0000 PUK -> 63C0; cycle; fd0000 PUK; plain 80c2000100 -> 6985");
    assert!(!bench.card.with(|card| card.state().info.initialized));
}

#[test]
fn codes_and_the_pairing_key_can_be_changed() {
    let mut bench = Bench::seeded();
    bench.script("210000 WRONG_PIN -> 6985; 210000 4141414100000000 00 PUK -> 6A80; 210000 WRONG_PIN PUK; c20001; 210000 PIN; 210200 -> 63C6; c20001 -> 6985");
    bench.script("210100 PUK WRONG_PUK -> 9840; 210100 WRONG_PUK PUK; c30000 01 WRONG_PUK -> 6986; da0100 -> 6A86; da0000 HASH -> 6700; da0000 HASH WRONG_PUK");
    bench.script("open; 110000 HASH -> 6982; open HASH; 110000 HASH");
}

#[test]
fn a_key_is_set_once_and_its_source_limits_it() {
    Bench::keyless().script("d00600 PIN -> 6A86; d00300 00 -> 6A80; d00300 HASH WRONG_PIN -> 63C5; d00300 00 PIN -> 6A80; d40000 PIN; c21101 ACCOUNT; d40000 PIN -> 6986");
    Bench::keyless().script(
        "d00100 a122 8120 HASH PIN; d10000 -> 6985; c21001 -> 6985; c50000 01 PUK -> 6985; c00000 HASH PIN",
    );

    let mut extended = Bench::keyless();
    let point = extended.script(&format!(
        "d00200 a18187 8041{} 8120 HASH 8220 HASH PIN; c21001 -> 6985; c20101 00000005",
        "04".repeat(65)
    ));
    let hash = hex::decode_to_array(HASH).unwrap();
    assert_eq!(
        point,
        PrivateNode::from_parts(Curve::K1, &hash, &hash).unwrap().child(5).public().key.uncompressed()
    );
    assert_eq!(extended.script("fa0000")[0], b'X');
}

#[test]
fn signatures_verify_under_libsecp256k1_and_enter_the_history() {
    use bitcoin::secp256k1::{Message, PublicKey, Secp256k1, ecdsa, schnorr};
    let mut bench = Bench::seeded();
    let (context, hash) = (Secp256k1::new(), hex::decode_to_array(HASH).unwrap());
    let key = PublicKey::from_slice(&bench.script("200000 PIN; c20101 PINLESS")).unwrap();
    bench.script("c00300 HASH -> 6A88; c10000 PUK PINLESS");
    for line in ["c00100 HASH PINLESS PIN", "c00101 HASH PINLESS PIN", "c00300 HASH", "plain 80c0030020 HASH"]
    {
        let signature = ecdsa::Signature::from_der(&bench.script(line)).unwrap();
        context.verify_ecdsa(&Message::from_digest(hash), &signature, &key).unwrap();
    }
    let signature = schnorr::Signature::from_slice(&bench.script("c00102 HASH PINLESS PIN")).unwrap();
    context.verify_schnorr(&signature, &Message::from_digest(hash), &key.x_only_public_key().0).unwrap();
    let r1 = p256::ecdsa::VerifyingKey::from_sec1_bytes(&bench.script("c21001")).unwrap();
    r1.verify_prehash(&hash, &p256::ecdsa::Signature::from_der(&bench.script("c01000 HASH PIN")).unwrap())
        .unwrap();

    bench.script("c00200 HASH PIN -> 6B00; c01002 HASH PIN -> 6B00; c00000 00 -> 6A80; c00000 HASH -> 6700; c00100 HASH ACCOUNT -> 6700; fb9500 -> 6A86");
    assert_eq!(hex::encode(bench.script("fb0000")), format!("00000006{HASH}"));
    assert_eq!(bench.script("fb0600"), [0; 36]);
    assert!(
        (0..16).all(|index| bench.script(&format!("c00101 HASH {index:08x} PIN")).len() == 70),
        "EOSIO's form"
    );
}

#[test]
fn a_user_key_stands_in_for_the_pin_and_grants_hashes() {
    let mut bench = Bench::seeded();
    let entry = user_key_entry();
    bench.script(&format!(
        "d60100; d50000 03 -> 6A80; d50000 01 PUK -> 6700; d50000 01 {} PUK -> 6984",
        "00".repeat(129)
    ));
    bench.script(&format!("d50000 01 {entry} PUK; d50000 01 {entry} PUK -> 6986; c30000 01 PUK; 200000 PIN -> 6986; reopen; d60200 01 -> 6985"));

    assert_eq!(bench.script(&format!("d60100; d60200 01 {}", signed(b"another message"))), [0]);
    let answer = format!("d60200 01 {}", signed(&bench.script("d60100")));
    assert_eq!(bench.script(&answer), [1]);
    assert_eq!(hex::encode(bench.script(&format!("{answer} -> 6985; c00000 HASH -> 6700; fa0100"))), entry);

    let list = format!("02{HASH}{}", "11".repeat(32));
    assert_eq!(bench.script(&format!("d61000 01 {list} {}", signed(&hex::decode(&list).unwrap()))), [1]);
    bench.script(&format!(
        "c20001 -> 6985; c00000 {0} -> 6700; c00100 HASH ACCOUNT; c00000 {0}; c00000 HASH -> 6700; c20001",
        "11".repeat(32)
    ));
    bench.script("d70000 01 PUK; d70000 01 PUK -> 6986");
}

#[test]
fn user_data_is_written_a_page_at_a_time() {
    let mut bench = Bench::seeded();
    let page = "5a".repeat(1200);
    bench.script(&format!("fc0000 01 -> 6985; 200000 PIN; fc0001 01 -> 6985; fc0000 {page} 00 -> 6700; fc0003 -> 6A86; fc0000 {page}; fc0001 0102; fa0004 -> 6B00"));
    assert_eq!([1, 2, 3].map(|page| bench.script(&format!("long fa000{page}")).len()), [1200, 2, 0]);
    assert!(bench.script("fc0000 07; fa0002").is_empty(), "a write ends the data");
    assert_eq!(
        bench.script(&format!("fc0100 00 -> 6700; fc0100 {}; d31100 -> 6A86; d31400", &HASH[..32])).len(),
        20
    );
    assert_eq!(hex::encode(&bench.script("plain 00a4040007a0000010000112")[8..]), HASH[..32]);
}

#[test]
fn a_right_pin_counts_as_verified_in_every_command_and_a_signature_keeps_it() {
    for command in ["c00000 HASH PIN", "c40000 PIN POINT"] {
        Bench::seeded().script(&format!("d10000 -> 6985; {command}; d10000"));
    }
    Bench::seeded()
        .script("c10000 PUK PINLESS; c00300 HASH; d10000 -> 6985; 200000 PIN; c00300 HASH; d10000");
}

#[test]
fn a_disabled_pin_authenticates_nobody() {
    let mut bench = Bench::seeded();
    bench.script(
        "200000 PIN; d50000 01 USER_KEY PUK; c30000 01 PUK; d10000 -> 6985; 210000 WRONG_PIN -> 6985",
    );
    bench.script("210000 WRONG_PIN PUK; d10000 -> 6985; challenge; d10000; 210000 PIN -> 6985");
    bench.script("c30000 00 PUK; 200000 WRONG_PIN");
    Bench::keyless().script("d50000 01 USER_KEY PUK; challenge; d40000; 210000 PIN -> 6985");
}

#[test]
fn an_answer_over_256_bytes_needs_an_extended_lc() {
    let mut bench = Bench::seeded();
    assert_eq!(bench.script("200000 PIN; fc0000 5a*237; fa0001").len(), 237);
    assert!(bench.script("fc0000 5a*238; fa0001 -> 6700").is_empty());
    assert_eq!(bench.script("long fa0001").len(), 238);
    bench.script("d50000 02 00*64 ff*256 PUK; fa0200 -> 6700; long fa0200");
}

#[test]
fn an_unknown_instruction_is_answered_as_it_came() {
    let mut bench = Bench::seeded();
    bench.script("c60000 -> 6D00; f90000 HASH -> 6D00; plain 80c6000010 00*16 -> 6D00; 200000");
    bench.script("plain 80c6000020 HASH -> 6982; plain 80c6000020 HASH -> 6D00");
}

#[test]
fn framing_and_selection_are_checked() {
    let mut bench = Bench::seeded();
    bench.script("plain 80f4 -> 6700; plain 80f8000008 00 -> 6700; plain 90f4000000 -> 6E00; plain 8099000000 -> 6D00; plain 80f8000001 00 -> 6984; 200000");
    bench.script("plain 80f80000080000000000000000 00; plain 80f800000000080000000000000000 0000; plain 80fe000000 -> 6D00; plain 8010010000 -> 6A86");
    let open = format!("plain 8010000041 {}", hex::encode(bench.script("plain 80f4000000")));
    bench.script(&format!("{open}; plain 80f7000000; plain 8011000020 HASH -> 6985; {open}; plain 8011000020 HASH -> 6982; plain 00a4040001a0 -> 6A82"));
    bench.card.with(Card::power_cycle);
    bench.script("plain 80f4000000 -> 6D00");
}

#[test]
fn a_saved_card_comes_back_whole_and_a_changed_one_not_at_all() {
    let mut bench = Bench::seeded();
    bench.script("200000 PIN; d10000 ACCOUNT; c00000 HASH PIN; fc0000 0102; c10000 PUK PINLESS; 200000 WRONG_PIN -> 63C5");
    assert!(bench.card.with(Card::poll_changed));
    bench.script("200000; fa0000");
    assert!(!bench.card.with(Card::poll_changed));

    let saved = bench.card.with(|card| card.save());
    assert_eq!(Card::restore(&saved, system_entropy).unwrap().save(), saved);
    for position in 0..saved.len() {
        let mut changed = saved.to_vec();
        changed[position] ^= 1;
        assert!(Card::restore(&changed, system_entropy).is_err(), "byte {position}");
        assert!(Card::restore(&saved[..position], system_entropy).is_err());
    }
    let newer = String::from_utf8_lossy(&saved).replace("\"version\": 1", "\"version\": 3");
    assert_eq!(Card::restore(newer.as_bytes(), system_entropy).err(), Some(StateError::Newer(3)));
}

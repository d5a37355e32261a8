//! Two cards that make one seed.

use super::bench::Bench;
use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::{Card, Client, Origin, StateError, certificate, system_entropy};
use crate::keys::slip10::{Curve, PublicKey};

fn offer(bench: &mut Bench) -> String {
    hex::encode(bench.script("d00400 PIN"))
}

fn saved(bench: &Bench) -> String {
    String::from_utf8(bench.card.with(|card| card.save()).to_vec()).unwrap()
}

fn restarted(bench: &Bench) -> Bench {
    assert!(bench.card.with(Card::poll_changed));
    Bench::of(Card::restore(saved(bench).as_bytes(), system_entropy).unwrap())
}

/// The expected values were computed from the protocol's rules, apart from this code.
#[test]
fn known_halves_give_the_known_key_and_offers_bear_the_test_groups_signature() {
    let group = hex::decode(
        "0437adda447824ecb6ef947e585898c9039f5b046f43d86f48dac9ff89e61f92ab1f6685ea0d65597f9b919f5253bb8d72cb1c1a2f4f5a5e4298b3fcd3e000b8df",
    );
    let group = p256::ecdsa::VerifyingKey::from_sec1_bytes(&group.unwrap()).unwrap();
    let mut cards = [1, 2].map(|byte| {
        let bench = Bench::keyless();
        bench.card.with(|card| card.entropy = Entropy::new(move |bytes| bytes.fill(byte)));
        bench
    });
    let offers = cards.each_mut().map(|card| card.script("d00400 PIN"));
    for (card, offer) in cards.iter_mut().zip(offers.iter().rev()) {
        assert!(certificate::verifies(&group, &offer[..65], &offer[65..]));
        let master = card.script(&format!("d00500 {} PIN; c20001", hex::encode(offer)));
        assert_eq!(
            hex::encode(PublicKey::from_sec1(Curve::K1, &master).unwrap().compressed()),
            "02080b0d4d317352b42d925a184c8e0163adc5638f4aca0e79a6ccf474a059b5ac"
        );
        assert_eq!(card.script("fa0000")[0], b'D');
        assert_eq!(Client::connect(card.card.clone()).unwrap().origin(), Origin::Emulator);
    }
}

#[test]
fn cards_pair_across_a_loss_of_power_and_a_restart() {
    let [mut first, mut second] = [Bench::keyless(), Bench::keyless()];
    first.script("d00400 -> 6A80; d00400 00 PIN -> 6A80; d00400 PIN");
    assert_eq!(first.script("200000"), [6], "the vendor's command line probes with no data");
    let offers = [offer(&mut first), offer(&mut second)];
    second.script(&format!("cycle; d00500 {} PIN; d00400 PIN -> 6986", offers[0]));
    first = restarted(&first);
    first.script(&format!("d00500 {} PIN", offers[1]));
    assert!(!saved(&first).contains("half"));

    let keys = |bench| {
        let mut bench = restarted(bench);
        ["200000 PIN; c20101 ACCOUNT", "c21101 ACCOUNT"].map(|line| bench.script(line))
    };
    assert_eq!(keys(&first), keys(&second));
}

#[test]
fn a_tampered_offer_is_refused_and_the_half_is_kept() {
    let (mut card, theirs) = (Bench::keyless(), Bench::keyless().script("d00400 PIN"));
    let take = |offer: &[u8]| format!("d00500 {} PIN", hex::encode(offer));
    card.script(&format!("{} -> 6985", take(&theirs)));
    let own = card.script("d00400 PIN");
    let mut bad = vec![own, [&theirs[..], &[0]].concat()];
    for position in 0..theirs.len() {
        let mut changed = theirs.clone();
        changed[position] ^= 1;
        bad.extend([changed, theirs[..position].to_vec()]);
    }
    for offer in bad {
        card.script(&format!("{} -> 6A80", take(&offer)));
    }
    card.script(&take(&theirs));
}

#[test]
fn after_a_challenge_neither_step_takes_the_pin() {
    let theirs = offer(&mut Bench::keyless());
    Bench::keyless()
        .script(&format!("d50000 01 USER_KEY PUK; challenge; d00400 PIN -> 6A80; d00400; d00500 {theirs}"));
}

#[test]
fn only_a_card_with_a_half_or_a_dual_seed_is_saved_as_version_2() {
    for erases_the_half in ["d40000 PIN", "fd0000 PUK"] {
        let mut card = Bench::keyless();
        offer(&mut card);
        assert!(saved(&card).contains(r#""version": 2"#));
        let relabelled = saved(&card).replace(r#""version": 2"#, r#""version": 1"#);
        assert!(matches!(Card::restore(relabelled.as_bytes(), system_entropy), Err(StateError::Damaged(_))));
        card.script(erases_the_half);
        assert!(saved(&card).contains(r#""version": 1"#) && !saved(&card).contains("half"));
    }
    let first = include_str!("../../../../tests/vectors/card-state-v1.json");
    assert_eq!(saved(&Bench::of(Card::restore(first.as_bytes(), system_entropy).unwrap())), first.trim_end());
}

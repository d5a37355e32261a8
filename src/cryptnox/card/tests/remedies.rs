//! Each refusal is met, and then its remedy is applied, as it is worded, until the request passes.

use super::bench::Bench;
use crate::apdu::VirtualDevice;
use crate::cryptnox::card::refusal::{Refusal, codes, keys, link, user};

/// A refusal, a script whose last line meets it, and a script that follows its remedy. Where the remedy offers
/// a choice, `|` parts the scripts. The card starts with a seed and an open channel.
type Row = (Refusal, &'static str, &'static str);

#[rustfmt::skip]
const LINK: &[Row] = &[
    (link::MALFORMED,         "plain 80f8000009 00*8",            "plain 80f8000008 00*8 | plain 80f80000000008 00*8"),
    (link::OTHER_APPLET,      "plain 00a4040001a0",               "plain 00a4040007 a0000010000112"),
    (link::OTHER_CLASS,       "plain 00f4000000",                 "plain 80f4000000"),
    (link::NOT_SELECTED,      "power; plain 80f4000000",          "select; plain 80f4000000"),
    (link::OTHER_INSTRUCTION, "c60000",                           "fa0000"),
    (link::NONCE_LENGTH,      "plain 80f8000001 00",              "plain 80f8000008 00*8"),
    (link::STALE_SESSION_KEY, "select; open; 110000 HASH",        "certificate; open; 110000 HASH"),
    (link::STALE_SESSION_KEY, "fd0000 PUK; init OWNER",           "certificate; init OWNER"),
    (link::STALE_SESSION_KEY, "blank; init OWNER; open; 110000 HASH", "certificate; open; 110000 HASH"),
    (link::NOT_INITIALIZED,   "blank; open",                      "init OWNER; open"),
    (link::NOT_INITIALIZED,   "blank; plain 80fa000020 HASH",     "init OWNER; reopen; fa0000"),
    (link::INITIALIZED,       "init OWNER",                       "fd0000 PUK; certificate; init OWNER"),
    (link::INIT_FORM,         "blank; plain 80fe000041 POINT",    "init OWNER"),
    (link::INIT_PADDING,      "blank; plain 80fe000053 41 POINT 00*17", "init OWNER"),
    (link::INIT_PAYLOAD,      "blank; init 15 41*21 00 PIN PUK HASH", "init 14 41*20 3c 41*60 PIN PUK HASH"),
    (link::PAIRING_SLOT,      "plain 8010010041 POINT",           "plain 8010000041 POINT | plain 8010ff0041 POINT"),
    (link::OPEN_POINT,        "plain 8010000041 04*65",           "plain 8010000041 POINT"),
    (link::OTHER_KEYS,        "da0000 HASH PUK; open; 110000 HASH", "open HASH; 110000 HASH"),
    (link::PROOF_LENGTH,      "open; 110000 00*16",               "open; 110000 HASH"),
    (link::PROOF_NOT_DUE,     "open; certificate; 110000 HASH",   "open; 110000 HASH"),
    (link::PROOF_NOT_DUE,     "110000 HASH",                      "open; 110000 HASH"),
    (link::PROOF_SKIPPED,     "open; fa0000",                     "open; 110000 HASH; fa0000"),
    (link::NO_CHANNEL,        "select; certificate; fa0000",      "open; 110000 HASH; fa0000"),
    (link::NOT_WRAPPED,       "plain 80fa000000",                 "open; 110000 HASH; fa0000"),
    (link::BAD_MAC,           "plain 80fa000020 HASH",            "open; 110000 HASH; fa0000"),
    (link::BAD_PADDING,       "lose fa0000; fa0000",              "open; 110000 HASH; fa0000"),
    (link::LONG_ANSWER,       "200000 PIN; fc0000 5a*1200; fa0001", "long fa0001"),
];

#[rustfmt::skip]
const CODES: &[Row] = &[
    (codes::NOT_AUTHENTICATED, "d10000",                          "200000 PIN; d10000"),
    (codes::NOT_AUTHENTICATED, "c20101 ACCOUNT",                  "200000 PIN; c20101 ACCOUNT"),
    (codes::NEEDS_USER_KEY,    "disable; d10000",                 "challenge; d10000 | c30000 00 PUK; 200000 PIN; d10000"),
    (codes::PIN_DISABLED,      "disable; c00000 HASH PIN",        "c30000 00 PUK; c00000 HASH PIN"),
    (codes::PIN_BLOCKED,       "miss 3; cycle; miss 3; 200000 PIN", "220000 PUK WRONG_PIN; 200000 WRONG_PIN"),
    (codes::PIN_PAUSED,        "miss 3; 200000 PIN",              "cycle; 200000 PIN"),
    (codes::WRONG_PIN,         "200000 WRONG_PIN",                "200000 PIN"),
    (codes::MALFORMED_PIN,     "keyless; d00300 HASH 31323334",   "d00300 HASH PIN"),
    (codes::PIN_SIZE,          "200000 PIN 00",                   "200000 PIN"),
    (codes::PUK_PAUSED,        "miss-puk 12; fd0000 PUK",         "cycle; fd0000 PUK"),
    (codes::WRONG_PUK,         "fd0000 WRONG_PUK",                "fd0000 PUK"),
    (codes::WRONG_PUK,         "210000 PIN WRONG_PUK",            "210000 PIN PUK"),
    (codes::CHANGE_P1,         "210200 PIN",                      "210000 PIN PUK | 210100 WRONG_PUK PUK"),
    (codes::NEW_PIN_FORM,      "210000 31323334 PUK",             "210000 PIN PUK"),
    (codes::NEEDS_PUK,         "200000 PIN; disable; 210000 PIN", "210000 PIN PUK"),
    (codes::NEW_PUK_FORM,      "210100 WRONG_PUK",                "210100 WRONG_PUK PUK"),
    (codes::OLD_PUK,           "210100 PUK WRONG_PUK",            "210100 WRONG_PUK PUK"),
    (codes::NOT_BLOCKED,       "miss 3; 220000 PUK PIN",          "210000 PIN PUK"),
    (codes::UNBLOCK_FORM,      "miss 3; cycle; miss 3; 220000 PIN PUK", "220000 PUK PIN"),
    (codes::PAIRING_KEY_P1,    "da0100 HASH PUK",                 "da0000 HASH PUK"),
    (codes::PAIRING_KEY_FORM,  "da0000 HASH",                     "da0000 HASH PUK"),
    (codes::PIN_AUTH_FORM,     "c30000 PUK",                      "c30000 00 PUK"),
    (codes::ONLY_WAY_IN,       "c30000 01 PUK",                   "d50000 01 USER_KEY PUK; c30000 01 PUK"),
    (codes::RESET_FORM,        "fd0000 PIN PUK",                  "fd0000 PUK"),
];

#[rustfmt::skip]
const KEYS: &[Row] = &[
    (keys::HAS_KEY,            "d40000 PIN",                      "fd0000 PUK; certificate; init OWNER; reopen; d40000 PIN"),
    (keys::LOAD_P1,            "keyless; d00600 HASH PIN",        "d00300 HASH PIN | d00400 PIN; d00500 OFFER PIN"),
    (keys::LOAD_NEEDS_PIN,     "keyless; 200000 PIN; d40000",     "d40000 PIN"),
    (keys::LOAD_TAKES_NO_DATA, "keyless; d00400 00 PIN",          "d00400 PIN"),
    (keys::LOAD_TAKES_NO_DATA, "keyless; disable; challenge; d40000 PIN", "d40000"),
    (keys::SEED_LENGTH,        "keyless; d00300 01*65 PIN",       "d00300 01*64 PIN | d00300 01*16 PIN"),
    (keys::KEY_TEMPLATE,       "keyless; d00200 a122 8120 HASH PIN", "d00200 a144 8120 HASH 8220 HASH PIN"),
    (keys::NO_HALF,            "keyless; d00500 OFFER PIN",       "d00400 PIN; d00500 OFFER PIN"),
    (keys::BAD_OFFER,          "keyless; d00400 PIN; d00500 POINT PIN", "d00500 OFFER PIN"),
    (keys::OWN_OFFER,          "keyless; d00400 PIN; d00500 ANSWER PIN", "d00500 OFFER PIN"),
    (keys::NO_KEY,             "keyless; c00000 HASH PIN",        "d00300 HASH PIN; c00000 HASH PIN | d40000 PIN; c00000 HASH PIN"),
    (keys::SINGLE_KEY,         "single; d10000 ACCOUNT",          "keyless; d00300 HASH PIN; d10000 ACCOUNT"),
    (keys::NO_R1_TREE,         "single; c40000 PIN POINT",        "keyless; d00300 HASH PIN; c40000 PIN POINT"),
    (keys::DERIVE_P1,          "200000 PIN; d1c000 ACCOUNT",      "d10000 ACCOUNT; d14000 ACCOUNT; d19000 ACCOUNT"),
    (keys::NO_PARENT,          "200000 PIN; c24101 ACCOUNT",      "c20101 ACCOUNT"),
    (keys::PATH_FORM,          "200000 PIN; d10000 03 ACCOUNT",   "d10000 ACCOUNT"),
    (keys::EMPTY_PATH,         "200000 PIN; d18000",              "d10000"),
    (keys::TOO_DEEP,           "200000 PIN; d10000 ACCOUNT; d18000 00*24", "d18000 00*20"),
    (keys::EXPORT_P1,          "c50200 01 PUK",                   "c50000 01 PUK | c50100 01 PUK"),
    (keys::EXPORT_FORM,        "c50000 PUK",                      "c50000 01 PUK"),
    (keys::PINLESS_FORM,       "c10000 PUK 8000002b",             "c10000 PUK PINLESS | c10000 PUK"),
    (keys::PINLESS_ELSEWHERE,  "c10000 PUK ACCOUNT",              "c10000 PUK PINLESS"),
    (keys::OTHER_KEY,          "200000 PIN; c24001 ACCOUNT",      "c20001; c20101 ACCOUNT; c29101 ACCOUNT"),
    (keys::OTHER_KEY,          "c00200 HASH PIN",                 "c00000 HASH PIN"),
    (keys::READ_P2,            "200000 PIN; d10000 ACCOUNT; c20003", "c20000; c20001; c20002"),
    (keys::READ_NEEDS_CHANNEL, "plain 80c201010c ACCOUNT",        "200000 PIN; c20101 ACCOUNT"),
    (keys::CLEAR_READ_WITH_PATH, "c50100 01 PUK; plain 80c200010c ACCOUNT", "plain 80c2000100"),
    (keys::CLEAR_READ_OFF,     "plain 80c2000100",                "c50100 01 PUK; plain 80c2000100 | 200000 PIN; c20001"),
    (keys::SINGLE_KEY_NEEDS_PIN, "single; plain 80c2000100",      "200000 PIN; c20001"),
    (keys::CURRENT_NOT_PINLESS, "c10000 PUK PINLESS; plain 80c2100100", "200000 PIN; d11000 PINLESS; plain 80c2100100 | c50100 01 PUK; plain 80c2100100"),
    (keys::CURRENT_WITH_PATH,  "200000 PIN; c20001 ACCOUNT",      "c20101 ACCOUNT | c20001"),
    (keys::CURRENT_WITH_PATH,  "c01000 HASH ACCOUNT PIN",         "c01100 HASH ACCOUNT PIN | c01000 HASH PIN"),
    (keys::PATH_MISSING,       "200000 PIN; c21101",              "c21101 ACCOUNT | c21001"),
    (keys::XPUB_OF_OTHER_KEY,  "200000 PIN; c20102 ACCOUNT",      "d10000 ACCOUNT; c20002"),
    (keys::XPUB_OF_OTHER_KEY,  "200000 PIN; c20002 ACCOUNT",      "d10000 ACCOUNT; c20002"),
    (keys::XPUB_OFF,           "200000 PIN; d10000 ACCOUNT; c50000 00 PUK; c20002", "c50000 01 PUK; c20002"),
    (keys::XPUB_TOO_SHALLOW,   "200000 PIN; c20002",              "d10000 ACCOUNT; c20002"),
    (keys::SIGN_P2,            "c01002 HASH PIN",                 "c01000 HASH PIN | c01001 HASH PIN | c00002 HASH PIN"),
    (keys::HASH_LENGTH,        "c00000 01*20 PIN",                "c00000 HASH PIN"),
    (keys::SIGN_NEEDS_PIN,     "200000 PIN; c00000 HASH",         "c00000 HASH PIN"),
    (keys::NO_PINLESS_PATH,    "c00300 HASH",                     "c00100 HASH PINLESS PIN | c10000 PUK PINLESS; c00300 HASH"),
    (keys::PINLESS_WITH_DATA,  "c10000 PUK PINLESS; c00300 HASH PIN", "c00300 HASH"),
    (keys::HISTORY_P1,         "200000 PIN; fb9500",              "fb0000 | fb9400"),
    (keys::DECRYPT_P1,         "c40200 PIN POINT",                "c40000 PIN POINT | c40100 PIN POINT HASH"),
    (keys::DECRYPT_FORM,       "c40000 PIN POINT HASH",           "c40000 PIN POINT | c40100 PIN POINT HASH"),
    (keys::DECRYPT_POINT,      "c40000 PIN 04*65",                "c40000 PIN POINT"),
];

#[rustfmt::skip]
const USER: &[Row] = &[
    (user::OTHER_SLOT,    "d50000 03 USER_KEY PUK",               "d50000 01 USER_KEY PUK | d50000 02 00*64 ff*256 PUK"),
    (user::OTHER_SLOT,    "disable; d60100; d60200 04 SIGNED_ANSWER", "d60200 01 SIGNED_ANSWER"),
    (user::NO_FIDO,       "d60301",                               "d50000 01 USER_KEY PUK; challenge"),
    (user::ADD_FORM,      "d50000 01 POINT PUK",                  "d50000 01 00*64 POINT PUK"),
    (user::BAD_USER_KEY,  "d50000 02 00*64 7f*256 PUK",           "d50000 02 00*64 ff*256 PUK"),
    (user::SLOT_FULL,     "disable; d50000 01 USER_KEY PUK",      "d70000 01 PUK; d50000 01 USER_KEY PUK"),
    (user::SLOT_EMPTY,    "disable; d70000 02 PUK",               "d70000 01 PUK"),
    (user::SLOT_EMPTY,    "disable; challenge; fa0200",           "fa0100"),
    (user::DELETE_FORM,   "disable; d70000 01",                   "d70000 01 PUK"),
    (user::CHECK_P1,      "disable; d60400",                      "challenge | d60000 01 HASH SIGNED_HASH"),
    (user::NO_CHALLENGE,  "disable; d60200 01 SIGNED_HASH",       "challenge"),
    (user::NO_SIGNER,     "challenge",                            "d50000 01 USER_KEY PUK; challenge"),
    (user::BAD_SIGNATURE, "disable; d60100; d60200 01 SIGNED_HASH", "challenge"),
    (user::BAD_SIGNATURE, "disable; d61000 01 01 HASH SIGNED_HASH", "d61000 01 01 HASH SIGNED_LIST"),
    (user::GRANT_COUNT,   "disable; d61000 01 HASH SIGNED_LIST",  "d61000 01 01 HASH SIGNED_LIST"),
    (user::GRANT_FORM,    "disable; d60000 01 00*20",             "d60000 01 HASH SIGNED_HASH"),
    (user::READ_WHAT,     "disable; challenge; fa0004",           "fa0000; fa0100; fa0001; fa0003"),
    (user::WRITE_WHAT,    "200000 PIN; fc0003 00*16",             "fc0000 00*16 | fc0100 00*16"),
    (user::EARLIER_PAGE,  "200000 PIN; fc0001 01",                "fc0000 00*1200; fc0001 01"),
    (user::PAGE_LENGTH,   "200000 PIN; fc0000 00*1201",           "fc0000 00*1200; fc0001 00"),
    (user::CUSTOM_LENGTH, "200000 PIN; fc0100 00",                "fc0100 00*16"),
    (user::RANDOM_SIZE,   "d31100",                               "d31000; d31400; d34000"),
];

fn check(refusal: Refusal, script: &str, remedies: &str) {
    for remedy in remedies.split('|') {
        let mut bench = Bench::repeatable();
        let (set_up, refused) = script.rsplit_once(';').unwrap_or(("reopen", script));
        bench.script(set_up);
        bench.run(refused.trim());
        bench.card.with(|card| {
            assert_eq!([card.cause(), card.remedy()], [refusal.cause, refusal.remedy].map(Some), "{script}");
        });
        for line in remedy.split(';') {
            bench.script(line);
            bench.card.with(|card| assert_eq!([card.cause(), card.remedy()], [None; 2], "{remedy}"));
        }
    }
}

#[test]
fn every_refusal_has_a_remedy_that_works() {
    for (refusals, rows) in [(link::ALL, LINK), (codes::ALL, CODES), (keys::ALL, KEYS), (user::ALL, USER)] {
        rows.iter().for_each(|&(refusal, script, remedies)| check(refusal, script, remedies));
        for refusal in refusals {
            assert!(rows.iter().any(|row| row.0 == *refusal), "no row for {refusal:?}");
        }
    }
}

#[test]
fn a_remedy_starts_with_whatever_keeps_the_right_code_from_working() {
    use codes::*;
    #[rustfmt::skip]
    let rows = [
        (WRONG_PIN,            PIN_PAUSED,   "miss 2; 200000 WRONG_PIN",                "cycle; 200000 PIN"),
        (WRONG_PIN,            PIN_BLOCKED,  "miss 3; cycle; miss 2; 200000 WRONG_PIN", "220000 PUK PIN; 200000 PIN"),
        (NOT_AUTHENTICATED,    PIN_PAUSED,   "miss 3; d10000",                          "cycle; 200000 PIN; d10000"),
        (NOT_AUTHENTICATED,    PIN_BLOCKED,  "miss 3; cycle; miss 3; d10000",           "220000 PUK PIN; 200000 PIN; d10000"),
        (PIN_SIZE,             PIN_PAUSED,   "miss 3; 200000 00",                       "cycle; 200000 PIN"),
        (keys::SIGN_NEEDS_PIN, PIN_DISABLED, "disable; challenge; c00000 HASH",         "c30000 00 PUK; c00000 HASH PIN"),
        (keys::LOAD_NEEDS_PIN, PIN_DISABLED, "keyless; disable; d40000",                "c30000 00 PUK; d40000 PIN"),
        (WRONG_PUK,            PUK_PAUSED,   "miss-puk 11; fd0000 WRONG_PUK",           "cycle; fd0000 PUK"),
        (NEEDS_PUK,            PUK_PAUSED,   "miss-puk 12; 210000 PIN",                 "cycle; 210000 PIN PUK"),
    ];
    for (refusal, obstacle, script, remedy) in rows {
        check(Refusal { remedy: obstacle.remedy, ..refusal }, script, remedy);
    }
}

//! The actions that the app signs, each as the outlines of its steps.
//!
//! The firmware holds only a hash of each sequence. Having the steps lets a refusal say which was wrong.

use std::sync::LazyLock;

use super::step::{
    Outline, P1_BEGIN, P1_CLOSE, P1_LITERAL, P1_NOTICE, P1_OPEN, P1_SIGN, P1_START_ENCRYPTING,
    P1_STOP_ENCRYPTING, P1_STORE, P1_VALUE,
};
use super::value::{Check, format, rule};
use crate::fio::key::name_number;

pub struct Sequence {
    pub action: &'static str,
    pub steps: Steps,
}

type Steps = Vec<Outline>;

/// A comparison in the high half, and a display in the low.
const SHOWN: u8 = 0x05;
const SHOWN_UNLESS_EMPTY: u8 = 0x06;
const HIDDEN: u8 = 0x02;
const HIDDEN_AND_AS_STORED: u8 = 0x12;
const HIDDEN_AND_AS_SPELLED: u8 = 0x42;
/// The longest varint of 32 bits, and that many bytes.
const ANY_LENGTH: u64 = u32::MAX as u64 + 5;

pub static SEQUENCES: LazyLock<Vec<Sequence>> = LazyLock::new(sequences);

#[rustfmt::skip]
fn sequences() -> Vec<Sequence> {
    let (own_handle, domain) = (|| handle("FIO Handle"), || sized_text("FIO Domain", 2, 63));
    let (fee, tpid) = (|| amount("Max fee"), || hidden(1, ANY_LENGTH));
    let fee_actor_tpid = || [fee(), actor(), tpid()].concat();
    let fee_tpid_actor = || [fee(), tpid(), actor()].concat();
    let spelled_actor = || section(0, u32::MAX.into(), &[value(format::TEXT, rule::LENGTH, 0, 14, HIDDEN_AND_AS_SPELLED, "")]);
    let fee_spelled_tpid = || [fee(), spelled_actor(), tpid()].concat();
    let parties = || [handle("Payer FIO Handle"), handle("Payee FIO Handle")].concat();
    let payment = || [text("Payee Public Addr"), text("Amount requested"), code("Chain code"), code("Token code")].concat();
    let optional_id = value(format::COUNTED_TEXT, rule::LENGTH, 1, ANY_LENGTH, SHOWN_UNLESS_EMPTY, "Request ID");
    let wrapping = || [code("Chain code"), text("Public Address"), amount("Max oracle fee")].concat();
    let mapping = |i| value(format::MAPPING, rule::NONE, 0, 0, SHOWN, &format!("Mapping {i}"));
    let nft = |i| [notice(&format!("Mapping {i}"), ""), code("Chain code"), sized_text("Contract address", 2, 130), sized_text("NFT Token ID", 1, 130)].concat();
    let nft_with_details = |i| [nft(i), hidden(1, 130), hidden(1, 65), hidden(1, 130)].concat();

    let mut all = Vec::new();
    let mut add = |contract, action, label, fields: &[Steps]| all.push(sequence(contract, action, label, fields));
    add("fio.token", "trnsfiopubky", "Transfer FIO tokens", &[text("Payee Pubkey"), amount("Amount"), fee_actor_tpid()]);
    add("fio.reqobt", "newfundsreq", "Request Funds", &[parties(), encrypted(296, &[payment()]), fee_spelled_tpid()]);
    add("fio.reqobt", "recordobt", "Record metadata", &[
        optional_id, parties(), encrypted(432, &[text("Payer Public Addr"), payment(), text("Status"), text("Obt ID")]), fee_spelled_tpid(),
    ]);
    add("fio.reqobt", "cancelfndreq", "Cancel funds request", &[text("Request ID"), fee_spelled_tpid()]);
    add("fio.reqobt", "rejectfndreq", "Reject funds request", &[text("Request ID"), fee_spelled_tpid()]);
    for count in 1..=5 {
        add("fio.address", "addaddress", "Map public address", &[own_handle(), list(count, mapping), fee_actor_tpid()]);
        add("fio.address", "remaddress", "Remove public address mappings", &[own_handle(), list(count, mapping), fee_actor_tpid()]);
    }
    add("fio.address", "remalladdr", "Remove all public address mappings", &[own_handle(), fee_actor_tpid()]);
    for count in 1..=3 {
        add("fio.address", "addnft", "Map nfts", &[own_handle(), list(count, nft_with_details), fee_actor_tpid()]);
        add("fio.address", "remnft", "Remove nft mappings", &[own_handle(), list(count, nft), fee_actor_tpid()]);
    }
    add("fio.address", "remallnfts", "Remove all nft mappings", &[own_handle(), fee_actor_tpid()]);
    add("fio.address", "addbundles", "Add Bundles", &[own_handle(), number(format::NUMBER, "Bundle sets"), fee_tpid_actor()]);
    add("fio.address", "regaddress", "Register FIO Crypto Handle", &[own_handle(), text("Owner Pubkey"), fee_actor_tpid()]);
    add("fio.address", "xferaddress", "Transfer FIO Crypto Handle", &[own_handle(), text("Owner Pubkey"), fee_actor_tpid()]);
    add("fio.address", "regdomain", "Register FIO Domain", &[domain(), text("Owner Pubkey"), fee_actor_tpid()]);
    add("fio.address", "renewdomain", "Renew FIO domain", &[domain(), fee_tpid_actor()]);
    for (is_public, word) in [(1, "Public"), (0, "Private")] {
        add("fio.address", "setdomainpub", "Set FIO Domain registration permission", &[
            domain(), literal(&[is_public]), notice("Make", word), fee_actor_tpid(),
        ]);
    }
    add("fio.address", "xferdomain", "Transfer FIO Domain", &[domain(), text("New owner Pubkey"), fee_actor_tpid()]);
    add("fio.staking", "stakefio", "Stake FIO Tokens", &[own_handle(), amount("Amount"), fee_tpid_actor()]);
    add("fio.staking", "unstakefio", "Unstake FIO Tokens", &[own_handle(), amount("Amount"), fee_tpid_actor()]);
    for count in 1..=30 {
        add("eosio", "voteproducer", "Vote for FIO Block producers", &[
            list(count, |i| handle(&format!("Producer {i}"))), own_handle(), actor(), fee(),
        ]);
    }
    add("eosio", "voteproxy", "Proxy votes", &[handle("Proxy"), own_handle(), actor(), fee()]);
    add("fio.oracle", "wrapdomain", "Wrap FIO Domain", &[domain(), wrapping(), fee_tpid_actor()]);
    add("fio.oracle", "wraptokens", "Wrap Tokens", &[amount("Amount"), wrapping(), fee_tpid_actor()]);
    all
}

/// A transaction of one action, with one authorisation and no extensions.
fn sequence(contract: &str, action: &'static str, label: &str, fields: &[Steps]) -> Sequence {
    let (expiry_and_block, permission) = (raw(10, HIDDEN), raw(8, HIDDEN));
    let steps = [
        bare(P1_BEGIN),
        expiry_and_block,
        literal(&[0, 0, 0, 0, 1]),
        literal(
            &[&name_number(contract).to_le_bytes()[..], &name_number(action).to_le_bytes(), &[1]].concat(),
        ),
        notice("Action", label),
        vec![Outline { p1: P1_STORE, p2: 1, fixed: Vec::new() }],
        actor(),
        permission,
        section(0, u32::MAX.into(), fields),
        literal(&[0; 33]),
        bare(P1_SIGN),
    ];
    Sequence { action, steps: steps.concat() }
}

fn step(p1: u8, fixed: Vec<u8>) -> Steps {
    vec![Outline { p1, p2: 0, fixed }]
}

fn bare(p1: u8) -> Steps {
    step(p1, Vec::new())
}

fn literal(bytes: &[u8]) -> Steps {
    step(P1_LITERAL, bytes.into())
}

fn prefixed(text: &str) -> Vec<u8> {
    [&[text.len() as u8], text.as_bytes()].concat()
}

fn notice(title: &str, body: &str) -> Steps {
    step(P1_NOTICE, [prefixed(title), prefixed(body)].concat())
}

fn value(format: u8, rule: u8, low: u64, high: u64, handling: u8, title: &str) -> Steps {
    step(P1_VALUE, [Check { format, rule, low, high }.to_bytes(), vec![handling], prefixed(title)].concat())
}

fn raw(length: u64, handling: u8) -> Steps {
    value(format::BYTES, rule::LENGTH, length, length, handling, "")
}

fn actor() -> Steps {
    raw(8, HIDDEN_AND_AS_STORED)
}

/// The bounds count the length prefix too.
fn sized_text(title: &str, low: u64, high: u64) -> Steps {
    value(format::COUNTED_TEXT, rule::LENGTH, low, high, SHOWN, title)
}

fn text(title: &str) -> Steps {
    sized_text(title, 1, ANY_LENGTH)
}

fn handle(title: &str) -> Steps {
    sized_text(title, 4, 65)
}

fn code(title: &str) -> Steps {
    sized_text(title, 2, 11)
}

fn hidden(low: u64, high: u64) -> Steps {
    value(format::COUNTED_TEXT, rule::LENGTH, low, high, HIDDEN, "")
}

fn number(format: u8, title: &str) -> Steps {
    value(format, rule::NUMBER, 0, i64::MAX.cast_unsigned(), SHOWN, title)
}

fn amount(title: &str) -> Steps {
    number(format::AMOUNT, title)
}

fn list(count: u8, entry: impl Fn(u8) -> Steps) -> Steps {
    literal(&[count]).into_iter().chain((1..=count).flat_map(entry)).collect()
}

fn section(low: u64, high: u64, content: &[Steps]) -> Steps {
    let length = Check { format: format::VARINT, rule: rule::NUMBER, low, high };
    [step(P1_OPEN, length.to_bytes()), content.concat(), bare(P1_CLOSE)].concat()
}

/// The fields and a memo, in Base64 of at most `longest` characters.
fn encrypted(longest: u64, fields: &[Steps]) -> Steps {
    let memo = value(format::MEMO, rule::NONE, 0, 0, HIDDEN, "");
    section(64, longest, &[bare(P1_START_ENCRYPTING), fields.concat(), memo, bare(P1_STOP_ENCRYPTING)])
}

#[test]
fn the_sequences_hash_to_exactly_the_firmwares_list() {
    use std::collections::BTreeSet;

    let mut ours = BTreeSet::new();
    for Sequence { action, steps } in &*SEQUENCES {
        let mut shape = [0; 32];
        for Outline { p1, p2, fixed } in steps {
            shape = crate::keys::hash::sha256(&[&shape[..], &[*p1, *p2, fixed.len() as u8], fixed].concat());
            if matches!(*p1, P1_STOP_ENCRYPTING | P1_SIGN) {
                ours.insert((hex::encode(shape), *action));
            }
        }
    }
    let rows = include_str!("../../../tests/vectors/fio-allowed-sequences.txt")
        .lines()
        .filter(|row| !row.starts_with('#'));
    let rows = rows.map(|row| row.split(' ').collect::<Vec<_>>());
    let firmwares: BTreeSet<_> = rows.map(|row| (row[0].to_string(), row[3])).collect();
    assert_eq!((ours.len(), ours), (68, firmwares));
}

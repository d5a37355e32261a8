//! App 8's requests in short, on top of the notation for bytes. `[…]` stands for a two-byte length and
//! what is inside.

use hollowkey::ledger::Device;
use hollowkey::{Seed, cardano};

use crate::explain::notation::{bytes, command};

const WORDS: [(&str, &str); 9] = [
    ("INPUT", "3b*32 #0"),
    ("ADDRESS", "01 [61 07*28]"),
    ("CHANGE", "02 00 01 m/1852'/1815'/0'/1/0 22 STAKE"),
    ("PLAIN", "$2000000 00 01 01 0000"),
    ("POOL", "aa*32 $1 $1 $101 $2000 00 e1 aa*28"),
    ("PAY", "m/1852'/1815'/0'/0/0"),
    ("STAKE", "m/1852'/1815'/0'/2/0"),
    ("COLD", "m/1853'/1815'/0'/0'"),
    ("VOTE", "m/1694'/1815'/0'/0/0"),
];
/// The body's keys in order, and whether the start has a count for each, or else a flag.
#[rustfmt::skip]
const FIELDS: [(u8, bool); 18] = [
    (0, true), (1, true), (3, false), (4, true), (5, true), (7, false), (8, false), (9, true), (11, false),
    (13, true), (14, true), (15, false), (16, false), (17, false), (18, true), (19, true), (21, false), (22, false),
];

pub fn device() -> Device {
    Device::new(cardano::app_8(&Seed::for_tests()))
}

fn expand(text: &str) -> Vec<u8> {
    let mut text = WORDS.iter().fold(text.to_string(), |text, (word, meaning)| text.replace(word, meaning));
    while let Some((before, rest)) = text.rsplit_once('[') {
        let (inside, after) = rest.split_once(']').unwrap();
        let inside = bytes(inside);
        text = format!("{before} {:04x}{} {after}", inside.len(), hex::encode(&inside));
    }
    bytes(&text)
}

/// A transaction as its parts, none of which need be true to the others.
#[derive(Default)]
pub struct Transaction {
    /// The options, the network and the mode.
    pub head: Vec<u8>,
    /// By the body's key. For the auxiliary data, what the start has after its flag.
    pub items: Vec<(u8, Vec<u8>)>,
    pub registration: Vec<Vec<u8>>,
    pub witnesses: Vec<Vec<u8>>,
}

impl Transaction {
    pub fn commands(mut self) -> Vec<Vec<u8>> {
        self.items.sort_by_key(|(key, _)| *key);
        let items_of =
            |wanted| self.items.iter().filter(move |(key, _)| *key == wanted).map(|(_, item)| item);
        let body: Vec<u8> =
            self.items.iter().filter(|(key, _)| *key != 7).flat_map(|(_, item)| item.clone()).collect();
        let mut start = [&[0x21, 0x10, 0], &self.head[..]].concat();
        for (key, is_counted) in FIELDS {
            let count = items_of(key).count() as u16;
            if is_counted {
                start.extend(count.to_be_bytes())
            } else {
                start.push(1 + count as u8)
            }
            start.extend(items_of(7).filter(|_| key == 7).flatten());
        }
        start.extend([self.witnesses.len() as u16, body.len() as u16].map(u16::to_be_bytes).concat());

        let last = body.len().div_ceil(250) - 1;
        let registration = self.registration.iter().map(|data| [&[0x21, 0x13], &data[..]].concat());
        let pieces = body
            .chunks(250)
            .enumerate()
            .map(|(n, piece)| [&[0x21, 0x11 + u8::from(n == last), 0], piece].concat());
        let witnesses = self.witnesses.iter().map(|path| [&[0x21, 0x0f, 0], &path[..]].concat());
        [start]
            .into_iter()
            .chain(registration)
            .chain(pieces)
            .chain(witnesses)
            .map(|bytes| command(&bytes))
            .collect()
    }
}

/// Commands between semicolons, as INS, P1, P2 and the data. Or a mainnet transaction: `tx MODE:`, then
/// between semicolons `KEY= item`, `reg= P2 data` and `witness= path`. It gets an input and a fee if it
/// names none, and `3x ` repeats what follows.
pub fn commands(text: &str) -> Vec<Vec<u8>> {
    let entries = |text: &'_ str| -> Vec<String> {
        let entries = text.split(';').map(str::trim).filter(|entry| !entry.is_empty());
        let repeated = entries.map(|entry| entry.split_once("x ").unwrap_or(("1", entry)));
        repeated.flat_map(|(times, entry)| vec![entry.to_string(); times.parse().unwrap()]).collect()
    };
    let Some((mode, rest)) = text.strip_prefix("tx ").and_then(|rest| rest.split_once(':')) else {
        return entries(text).iter().map(|entry| command(&expand(entry))).collect();
    };
    let mut transaction =
        Transaction { head: expand(&format!("$0 01 #764824073 {mode}")), ..Default::default() };
    for entry in entries(rest) {
        match entry.split_once('=').unwrap() {
            ("witness", path) => transaction.witnesses.push(expand(path)),
            ("reg", data) => transaction.registration.push(expand(data)),
            (key, item) => transaction.items.push((key.parse().unwrap(), expand(item))),
        }
    }
    for (key, usual) in [(0, "INPUT"), (2, "$170000")] {
        if transaction.items.iter().all(|(given, _)| *given != key) {
            transaction.items.push((key, expand(usual)));
        }
    }
    transaction.commands()
}

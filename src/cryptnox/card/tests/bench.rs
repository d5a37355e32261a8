//! A card with a channel open, spoken to in hex.

use p256::ecdsa::signature::Signer;

use crate::apdu::{Command, Reply, Status, Transport};
use crate::cryptnox::channel::{self, LengthForm};
use crate::cryptnox::wire::CLA;
use crate::cryptnox::{Card, Client, PairingKey, system_entropy};
use crate::{InProcess, Seed};

pub const HASH: &str = "ab530a13e45914982b79f9b7e3fba994cfd1f3fb22f71cea1afbf02b460c6d1d";
pub const ACCOUNT: &str = "8000002c8000000080000000";

fn user_key() -> p256::SecretKey {
    p256::SecretKey::from_slice(&[9; 32]).unwrap()
}

/// The user key's label and point.
pub fn user_key_entry() -> String {
    "00".repeat(64) + &hex::encode(channel::point_of(&user_key()))
}

/// The user key's signature of `message`.
pub fn signed(message: &[u8]) -> String {
    let signature: p256::ecdsa::Signature = p256::ecdsa::SigningKey::from(user_key()).sign(message);
    hex::encode(signature.to_der())
}

/// Reads words that are hex, `HEX*COUNT` or a value's name.
pub fn bytes_of(words: &str) -> Vec<u8> {
    let as_hex = |word: &str| match word {
        "PIN" => "313233340000000000".into(),
        "WRONG_PIN" => "393939390000000000".into(),
        "PUK" => "414243444546313233343536".into(),
        "WRONG_PUK" => "41".repeat(12),
        "HASH" => HASH.into(),
        "ACCOUNT" => ACCOUNT.into(),
        "PINLESS" => "8000002b8000003c8000062d".into(),
        "POINT" => hex::encode(channel::point_of(&user_key())),
        "USER_KEY" => user_key_entry(),
        _ => word.split_once('*').map_or(word.into(), |(hex, count)| hex.repeat(count.parse().unwrap())),
    };
    hex::decode(words.split_whitespace().map(as_hex).collect::<String>()).expect(words)
}

pub struct Bench {
    pub card: InProcess<Card>,
    pub client: Client<InProcess<Card>>,
}

impl Bench {
    pub fn of(card: Card) -> Self {
        Self::connect(InProcess::new(card))
    }

    fn connect(card: InProcess<Card>) -> Self {
        let mut client = Client::connect(card.clone()).unwrap();
        if client.info().initialized {
            client.open_channel(&PairingKey::default()).unwrap();
        }
        Self { card, client }
    }

    pub fn blank() -> Self {
        Self::of(Card::blank(system_entropy))
    }

    pub fn seeded() -> Self {
        Self::of(Card::with_seed(&Seed::for_tests(), system_entropy))
    }

    pub fn keyless() -> Self {
        let bench = Self::seeded();
        bench.card.with(|card| card.wallet.as_mut().unwrap().key = None);
        bench
    }

    /// Runs one line: `INS P1 P2 data…` in the channel, or one of the verbs below.
    pub fn run(&mut self, line: &str) -> Reply {
        let (verb, rest) = line.split_once(' ').unwrap_or((line, ""));
        match verb {
            "reopen" => *self = Self::connect(self.card.clone()),
            "cycle" => {
                self.card.with(Card::power_cycle);
                return self.run("reopen");
            }
            "challenge" => {
                let answer = format!("d60200 01 {}", signed(&self.script("d60100")));
                return self.run(&answer);
            }
            "plain" => return self.card.exchange(&bytes_of(rest)).unwrap(),
            "long" => return self.wrapped(rest, LengthForm::Extended),
            _ => return self.wrapped(line, LengthForm::Shortest),
        }
        Status::OK.into()
    }

    fn wrapped(&mut self, words: &str, form: LengthForm) -> Reply {
        let bytes = bytes_of(words);
        self.client
            .link
            .wrapped(Command::new([CLA, bytes[0], bytes[1], bytes[2]], &bytes[3..]), form)
            .unwrap()
    }

    /// Runs lines separated by `;`. Each must give `9000`, or the status word after its `->`.
    pub fn script(&mut self, script: &str) -> Vec<u8> {
        let mut data = Vec::new();
        for line in script.split(';') {
            let (command, expected) = line.split_once("->").unwrap_or((line, "9000"));
            let reply = self.run(command.trim());
            assert_eq!(reply.status.to_string(), expected.trim(), "`{}` in `{script}`", line.trim());
            data = reply.data;
        }
        data
    }
}

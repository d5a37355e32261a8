//! A card and a host that does as it is told, spoken to in hex.

use p256::ecdsa::signature::Signer;

use crate::apdu::{Command, Reply, Status, Transport};
use crate::cryptnox::channel::{self, Channel, ChannelForm, LengthForm};
use crate::cryptnox::wire::CLA;
use crate::cryptnox::{Card, PairingKey, system_entropy};
use crate::keys::hash::sha256;
use crate::{InProcess, Seed};

pub const HASH: &str = "ab530a13e45914982b79f9b7e3fba994cfd1f3fb22f71cea1afbf02b460c6d1d";
pub const ACCOUNT: &str = "8000002c8000000080000000";

/// Also the host's key in INIT and in the channel.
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

pub struct Bench {
    pub card: InProcess<Card>,
    /// The card's session key, as the host last read it.
    session_point: Vec<u8>,
    channel: Option<Channel>,
    last_answer: Vec<u8>,
}

impl Bench {
    /// Opens a channel, if the card takes one.
    pub fn of(card: Card) -> Self {
        let is_blank = card.wallet.is_none();
        let card = InProcess::new(card);
        let mut bench = Self { card, session_point: Vec::new(), channel: None, last_answer: Vec::new() };
        bench.script(if is_blank { "select; certificate" } else { "reopen" });
        bench
    }

    pub fn blank() -> Self {
        Self::of(Card::blank(system_entropy))
    }

    pub fn seeded() -> Self {
        Self::of(Card::with_seed(&Seed::for_tests(), system_entropy))
    }

    /// Seeded, and alike in each run, since garbage has good padding once in 256 times.
    pub fn repeatable() -> Self {
        let mut state = [0; 32];
        Self::of(Card::with_seed(&Seed::from_bytes(&[1; 16]).unwrap(), move |bytes| {
            state = sha256(&state);
            bytes.iter_mut().zip(state.iter().cycle()).for_each(|(byte, random)| *byte = *random);
        }))
    }

    pub fn keyless() -> Self {
        let mut bench = Self::seeded();
        bench.script("keyless");
        bench.card.with(Card::poll_changed);
        bench
    }

    /// Reads words that are hex, `HEX*COUNT` or a value's name.
    fn bytes(&self, words: &str) -> Vec<u8> {
        let as_hex = |word: &str| match word {
            "PIN" => "313233340000000000".into(),
            "WRONG_PIN" => "393939390000000000".into(),
            "PUK" => "414243444546313233343536".into(),
            "WRONG_PUK" => "41".repeat(12),
            "OWNER" => hex::encode(self.bytes("00 00 PIN PUK")) + &hex::encode(&*PairingKey::default().key),
            "HASH" => HASH.into(),
            "ACCOUNT" => ACCOUNT.into(),
            "PINLESS" => "8000002b8000003c8000062d".into(),
            "POINT" => hex::encode(channel::point_of(&user_key())),
            "USER_KEY" => user_key_entry(),
            "OFFER" => hex::encode(Self::keyless().script("d00400 PIN")),
            "ANSWER" => hex::encode(&self.last_answer),
            "SIGNED_ANSWER" => signed(&self.last_answer),
            "SIGNED_HASH" => signed(&self.bytes("HASH")),
            "SIGNED_LIST" => signed(&self.bytes("01 HASH")),
            _ => word.split_once('*').map_or(word.into(), |(hex, count)| hex.repeat(count.parse().unwrap())),
        };
        hex::decode(words.split_whitespace().map(as_hex).collect::<String>()).expect(words)
    }

    /// Runs one line: `INS P1 P2 data…` in the channel, or one of the verbs below.
    pub fn run(&mut self, line: &str) -> Reply {
        let (verb, rest) = line.split_once(' ').unwrap_or((line, ""));
        let mut first_run = |before: &str, last: &str| {
            self.script(before);
            self.run(last)
        };
        let reply = match verb {
            "reopen" => first_run("select; certificate; open", "110000 HASH"),
            "cycle" => first_run("power", "reopen"),
            "blank" => first_run("fd0000 PUK", "certificate"),
            "keyless" => first_run("blank; init OWNER", "reopen"),
            "single" => first_run("keyless", "d00100 a122 8120 HASH PIN"),
            "disable" => first_run("d50000 01 USER_KEY PUK", "c30000 01 PUK"),
            "challenge" => first_run("d60100", "d60200 01 SIGNED_ANSWER"),
            "miss" => self.repeat("200000 WRONG_PIN", rest),
            "miss-puk" => self.repeat("fd0000 WRONG_PUK", rest),
            "power" => {
                self.card.with(Card::power_cycle);
                Status::OK.into()
            }
            "select" => self.run("plain 00a4040007 a0000010000112"),
            "certificate" => {
                let reply = self.run("plain 80f8000008 00*8");
                self.session_point = reply.data[9..74].to_vec();
                reply
            }
            "init" => {
                let secret = channel::encrypt(&self.shared_x(), &[0; 16], &self.bytes(rest));
                self.run(&format!(
                    "plain 80fe0000 {:02x} 41 POINT 00*16 {}",
                    82 + secret.len(),
                    hex::encode(&secret)
                ))
            }
            "open" => self.open(rest),
            "plain" => self.card.exchange(&self.bytes(rest)).unwrap(),
            "lose" => Reply::ok(self.wrap(rest, LengthForm::Shortest)),
            "long" => self.wrapped(rest, LengthForm::Extended),
            _ => self.wrapped(line, LengthForm::Shortest),
        };
        if reply.status == Status::OK {
            self.last_answer.clone_from(&reply.data);
        }
        reply
    }

    fn repeat(&mut self, line: &str, times: &str) -> Reply {
        (0..times.parse().unwrap()).for_each(|_: u8| assert_ne!(self.run(line).status, Status::OK));
        Status::OK.into()
    }

    fn shared_x(&self) -> [u8; 32] {
        *channel::shared_x(&user_key(), &self.session_point).unwrap()
    }

    fn open(&mut self, pairing_key: &str) -> Reply {
        let key =
            if pairing_key.is_empty() { PairingKey::default().key.to_vec() } else { self.bytes(pairing_key) };
        let reply = self.run("plain 8010000041 POINT");
        let salt = reply.data.first_chunk();
        self.channel = salt.map(|salt| Channel::new(&self.shared_x(), &key, salt, ChannelForm::Uncounted));
        reply
    }

    fn wrap(&mut self, words: &str, form: LengthForm) -> Vec<u8> {
        let bytes = self.bytes(words);
        let command = Command::new([CLA, bytes[0], bytes[1], bytes[2]], &bytes[3..]);
        self.channel.as_mut().unwrap().wrap_command(command, form)
    }

    /// The reply inside the channel, or else the bare one.
    fn wrapped(&mut self, words: &str, form: LengthForm) -> Reply {
        let command = self.wrap(words, form);
        match self.card.exchange(&command).unwrap() {
            outer if outer.status == Status::OK => {
                self.channel.as_mut().unwrap().unwrap_reply(&outer).unwrap()
            }
            bare => bare,
        }
    }

    /// Runs lines separated by `;`. Each must give `9000`, or the status word after its `->`.
    pub fn script(&mut self, script: &str) -> Vec<u8> {
        let mut data = Vec::new();
        for line in script.split(';').map(str::trim) {
            let (command, expected) = line.split_once(" -> ").unwrap_or((line, "9000"));
            let reply = self.run(command);
            assert_eq!(reply.status.to_string(), expected, "`{line}` in `{script}`");
            data = reply.data;
        }
        data
    }
}

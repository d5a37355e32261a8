use std::collections::VecDeque;

use hollowkey::apdu::{Reply, TransportError};
use hollowkey::keys::PathPattern;
use hollowkey::{DerivationPath, Transport};
use proptest::test_runner::{Config, RngSeed};

#[path = "../../../src/needs.rs"]
pub mod needs;
pub mod recorded;

pub fn path(text: &str) -> DerivationPath {
    text.parse().unwrap()
}

pub fn paths(pattern: &str) -> Vec<DerivationPath> {
    pattern.parse::<PathPattern>().unwrap().paths().collect()
}

pub fn unhex(text: &str) -> Vec<u8> {
    hex::decode(text).unwrap()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1815), failure_persistence: None, ..Config::default() }
}

/// A device that expects these commands, in order, and gives these replies.
pub struct Script(VecDeque<(String, String)>);

impl Script {
    pub fn new<A: ToString, B: ToString>(steps: impl IntoIterator<Item = (A, B)>) -> Self {
        Self(steps.into_iter().map(|(command, reply)| (command.to_string(), reply.to_string())).collect())
    }

    pub fn then(mut self, command: impl ToString, reply: impl ToString) -> Self {
        self.0.push_back((command.to_string(), reply.to_string()));
        self
    }
}

impl Transport for Script {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let command = hex::encode(command);
        let (expected, reply) = self.0.pop_front().unwrap_or_else(|| panic!("unexpected command {command}"));
        assert_eq!(command, expected);
        Ok(Reply::from_bytes(&unhex(&reply)).unwrap())
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        assert!(std::thread::panicking() || self.0.is_empty(), "never sent: {:?}", self.0);
    }
}

//! The fuzz targets. `fuzz/` runs them under libFuzzer, and the tests below on seeded input.
//!
//! Each reads its input as a script. Scripts mostly pick and then damage valid messages, so that
//! even random bytes get past the first check.

#![allow(missing_docs)]

mod card;
mod ledger;
mod parsers;
mod recorded;

pub use card::{card_device, card_host};
pub use ledger::{ledger_device, ledger_hosts};
pub use parsers::{framing, text};

use crate::apdu::{Reply, Status, Transport, TransportError};

pub(crate) struct Script<'a>(&'a [u8]);

impl<'a> Script<'a> {
    fn has_more(&self) -> bool {
        !self.0.is_empty()
    }

    /// Zero once the input is used up.
    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn bytes(&mut self) -> &'a [u8] {
        let length = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..length).unwrap_or_default()
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()].clone()
    }

    /// Half the time, changes, cuts, lengthens or replaces `bytes`.
    pub(crate) fn damage(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let position = usize::from(self.byte()).checked_rem(bytes.len());
        match (self.byte() % 10, position) {
            (5 | 6, Some(position)) => bytes[position] ^= self.byte(),
            (7, Some(position)) => bytes.truncate(position),
            (8, _) => bytes.extend(self.bytes()),
            (9, _) => bytes = self.bytes().into(),
            _ => {}
        }
        bytes
    }
}

/// A device whose replies are sometimes damaged.
struct Hostile<'a, T> {
    device: T,
    script: Script<'a>,
}

impl<T: Transport> Transport for Hostile<'_, T> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let reply =
            self.device.exchange(command).expect("a host never makes its device reset or fall silent");
        Ok(match self.script.byte() % 16 {
            13 | 14 => Reply { data: self.script.damage(reply.data), ..reply },
            15 => Reply {
                status: Status(u16::from_be_bytes([
                    self.script.pick(&[0x6e, 0x69, 0x63, 0x90]),
                    self.script.byte(),
                ])),
                ..reply
            },
            _ => reply,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    fn run(cases: u32, target: fn(&[u8])) {
        let config =
            Config { cases, rng_seed: RngSeed::Fixed(1852), failure_persistence: None, ..Config::default() };
        let check = |input: Vec<u8>| {
            target(&input);
            Ok(())
        };
        TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..600), check).unwrap();
    }

    #[test]
    fn ledger_device() {
        run(150, super::ledger_device);
    }

    #[test]
    fn ledger_hosts() {
        run(500, super::ledger_hosts);
    }

    #[test]
    fn card_device() {
        run(150, super::card_device);
    }

    #[test]
    fn card_host() {
        run(150, super::card_host);
    }

    #[test]
    fn framing() {
        run(2000, super::framing);
    }

    #[test]
    fn text() {
        run(2000, super::text);
    }
}

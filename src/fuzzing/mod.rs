//! The fuzz targets. `fuzz/` runs them under libFuzzer, and the tests below on seeded input.
//!
//! Each reads its input as a script. Scripts mostly pick and then damage valid messages, so that
//! even random bytes get past the first check.

#![allow(missing_docs)]

mod card;
mod compare;
mod ledger;
mod parsers;
mod recorded;
mod script;

pub use card::{card_device, card_host};
pub use compare::compare;
pub use ledger::{ledger_device, ledger_hosts};
pub use parsers::{framing, text};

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
    fn compare() {
        run(5000, super::compare);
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

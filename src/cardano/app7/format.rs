//! Values as the app's screens write them.

use std::net::{Ipv4Addr, Ipv6Addr};

use blake2::digest::consts::U20;
use blake2::{Blake2b, Digest};

use super::defects;
use crate::cardano::common::address::{Address, Network};
use crate::keys::text::bech32;
use crate::ledger::Stop;
use crate::ledger::text::decimal;

/// Rows of a fingerprint in hex, its decimal places and its ticker.
const KNOWN_TOKENS: &str = include_str!("tokens.csv");

pub fn ada(lovelace: u64) -> String {
    decimal(lovelace, 6) + " ADA"
}

pub fn address(address: &Address) -> Result<String, Stop> {
    defects::address_must_fit(address)?;
    Ok(address.to_string())
}

/// A token's CIP-14 name.
pub struct Fingerprint([u8; 20]);

impl Fingerprint {
    pub fn new(policy: &[u8; 28], name: &[u8]) -> Self {
        Self(Blake2b::<U20>::new().chain_update(policy).chain_update(name).finalize().into())
    }

    pub fn text(&self) -> String {
        bech32("asset", &self.0)
    }

    pub fn amount(&self, amount: u64) -> String {
        let digits = hex::encode(self.0);
        let known = KNOWN_TOKENS.lines().find_map(|row| {
            let (places, ticker) = row.strip_prefix(&digits)?.strip_prefix(',')?.split_once(',')?;
            Some((places.parse().ok()?, ticker))
        });
        let (places, ticker) = known.unwrap_or((0, "(unknown decimals)"));
        format!("{} {ticker}", decimal(amount, places))
    }
}

/// Only mainnet's epochs are known.
pub fn slot(network: Network, slot: u64) -> String {
    const SHELLEY_SLOT: u64 = 4_492_800;
    let (first_epoch, slots, epoch_length) = match slot {
        _ if network.id != Network::MAINNET.id => return slot.to_string(),
        ..SHELLEY_SLOT => (0, slot, 21_600),
        _ => (208, slot - SHELLEY_SLOT, 432_000),
    };
    match first_epoch + slots / epoch_length {
        epoch @ ..=1_000_000 => format!("epoch {epoch} / slot {}", slots % epoch_length),
        _ => "epoch more than 1000000".into(),
    }
}

/// The numerator is no more than the denominator, which is 1 to 10^15.
pub fn margin(numerator: u64, denominator: u64) -> String {
    defects::percentage((10_000 * numerator + denominator / 2) / denominator)
}

/// As `inet_ntop` does, which also writes `::1.2.3.4` with dots.
pub fn ipv6(address: Ipv6Addr) -> String {
    match address.segments() {
        [0, 0, 0, 0, 0, 0, 1..=u16::MAX, _] => format!("::{}", Ipv4Addr::from_bits(address.to_bits() as u32)),
        _ => address.to_string(),
    }
}

//! Values as the screens of both apps write them.

use std::net::{Ipv4Addr, Ipv6Addr};

use blake2::digest::consts::U20;
use blake2::{Blake2b, Digest};

use super::address::{Address, Network, header};
use crate::keys::text::bech32;
use crate::ledger::text::decimal;
use crate::ledger::{Stop, require};

/// Rows of a fingerprint in hex, its decimal places and its ticker.
const KNOWN_TOKENS: &str = include_str!("tokens.csv");

/// A fee above this draws a warning.
pub const HIGH_FEE: u64 = 5_000_000;
/// How much of a datum or a script is shown.
const PREVIEW_BYTES: usize = 6;

pub fn preview(blob: &[u8]) -> String {
    hex::encode(&blob[..blob.len().min(PREVIEW_BYTES)]) + "..."
}

pub fn ada(lovelace: u64) -> String {
    decimal(lovelace, 6) + " ADA"
}

/// The text must fit the buffer of a screen, or the device resets: a defect, kept on purpose.
pub fn address(address: &Address) -> Result<String, Stop> {
    let is_byron = address.0.first().is_some_and(|first| first >> 4 == header::BYRON);
    let (length, limit) = (address.0.len(), if is_byron { 109 } else { 65 });
    require!(
        length <= limit,
        reset,
        "the address has {length} bytes, and the app cannot show more than {limit}";
        "give an address of {limit} bytes at most"
    );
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

/// Only mainnet's epochs are known. One above 1,000,000 is written as `far`.
pub fn slot(network: Network, slot: u64, far: &str) -> String {
    const SHELLEY_SLOT: u64 = 4_492_800;
    let (first_epoch, slots, epoch_length) = match slot {
        _ if network.id != Network::MAINNET.id => return slot.to_string(),
        ..SHELLEY_SLOT => (0, slot, 21_600),
        _ => (208, slot - SHELLEY_SLOT, 432_000),
    };
    match first_epoch + slots / epoch_length {
        epoch @ ..=1_000_000 => format!("epoch {epoch} / slot {}", slots % epoch_length),
        _ => far.into(),
    }
}

/// In hundredths of a percent. The numerator is no more than the denominator, which is 1 to 10^15.
pub fn margin(numerator: u64, denominator: u64) -> u64 {
    (10_000 * numerator + denominator / 2) / denominator
}

/// As `inet_ntop` does, which also writes `::1.2.3.4` with dots.
pub fn ipv6(address: Ipv6Addr) -> String {
    match address.segments() {
        [0, 0, 0, 0, 0, 0, 1..=u16::MAX, _] => format!("::{}", Ipv4Addr::from_bits(address.to_bits() as u32)),
        _ => address.to_string(),
    }
}

//! Why a wallet's hash of a transaction is not the device's.
//!
//! `tree` reads both bodies, `walk` and `maps` go through them by the `schema`, and `findings` makes the text.

mod findings;
mod maps;
mod pairing;
mod schema;
mod sides;
#[cfg(feature = "cli")]
mod stand_ins;
mod tree;
mod walk;

pub use self::sides::CompareError;
use self::sides::Hashed;
#[cfg(feature = "cli")]
pub(crate) use self::stand_ins::{StandIns, transaction_id};

/// What [`compare`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// The bodies are the same bytes, and so have the same hash.
    Same,
    /// A line for each kind of difference, with the place, what each side has, and what to do.
    Different(String),
}

/// Compares the body that a device hashed, which a [`Call`](crate::ledger::Call) has as `hashed`, with a
/// wallet's body or its whole transaction.
///
/// ```
/// use hollowkey::cardano::{Comparison, compare};
///
/// // No inputs, no outputs, and a fee of 10 or 11.
/// let (hashed, wallet) = ([0xa3, 0, 0x80, 1, 0x80, 2, 10], [0xa3, 0, 0x80, 1, 0x80, 2, 11]);
/// let Ok(Comparison::Different(text)) = compare(&hashed, &wallet) else { panic!() };
/// assert!(text.starts_with("fee: the wallet has 11 lovelace, and the device 10"));
/// ```
pub fn compare(hashed: &[u8], wallet: &[u8]) -> Result<Comparison, CompareError> {
    let device = sides::hashed(hashed)?;
    if wallet == hashed {
        return Ok(Comparison::Same);
    }
    let wallet = sides::wallet(wallet)?;
    let device = match device {
        Hashed::Body(body) => body,
        Hashed::StrayScript { output } => {
            return Ok(Comparison::Different(format!(
                "output {output}: the device was sent a reference script in the legacy array format, which \
                 has no room for one, and so hashed invalid CBOR; send the output as a map, with `format: \
                 MAP_BABBAGE` in ledgerjs"
            )));
        }
    };
    if wallet.raw == device.raw {
        return Ok(Comparison::Same);
    }
    let mut lines = walk::differences(&wallet, &device).lines();
    if lines.is_empty() {
        let [wallet, device] = walk::excerpts(wallet.raw, device.raw);
        lines.push(format!(
            "the body: the wallet has {wallet}, and the device {device}; write it as the device does"
        ));
    }
    Ok(Comparison::Different(lines.join("\n")))
}

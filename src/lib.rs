//! x

pub mod apdu;
pub mod cardano;
pub mod cryptnox;
pub mod fio;
pub mod keys;
pub mod ledger;

pub use apdu::{InProcess, Transport};
pub use keys::{DerivationPath, Seed};

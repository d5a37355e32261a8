//! x

pub mod apdu;
pub mod cardano;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod cryptnox;
pub mod fio;
pub mod keys;
pub mod ledger;
#[cfg(feature = "server")]
pub mod server;
pub mod transport;
pub mod watch;

pub use apdu::{InProcess, Transport};
pub use keys::{DerivationPath, Seed};

#![doc = include_str!("../README.md")]

pub mod apdu;
pub mod cardano;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod cryptnox;
mod entropy;
pub mod fio;
#[cfg(all(any(test, fuzzing), feature = "cli"))]
pub mod fuzzing;
pub mod keys;
pub mod ledger;
#[cfg(any(test, fuzzing))]
mod needs;
mod recent;
#[cfg(feature = "server")]
pub mod server;
pub mod transport;
pub mod watch;

pub use apdu::{InProcess, Transport};
pub use keys::{DerivationPath, Seed};

/// Runs the guide's examples as tests.
#[cfg(all(doctest, feature = "server"))]
#[doc = include_str!("../docs/testing.md")]
struct TestingGuide;

//! Paths, seeds, key derivation and the text forms of keys.

pub mod ed25519;
pub(crate) mod hash;
mod path;
mod pattern;
pub(crate) mod seed;
pub mod slip10;
pub(crate) mod text;
mod xpub;

#[cfg(feature = "cli")]
pub(crate) use path::spell;
pub use path::{DerivationPath, HARDENED};
pub(crate) use pattern::Step;
pub use pattern::{PathError, PathPattern};
pub use seed::{Seed, SeedError, TEST_MNEMONIC};
pub use xpub::Xpub;

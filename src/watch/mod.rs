//! Watch-only addresses from an exported key, with no device.
//!
//! ```
//! use hollowkey::watch::{Kind, Network, Scan, WatchKey};
//!
//! let key: WatchKey = "zpub6rFR7y4Q2AijBEqTUquhVz398htDFrtymD9xYYfG1m4wAcvPhXNfE3EfH1r1ADqtfSdVCToUG868RvUUkgDKf31mGDtKsAYz2oz2AGutZYs".parse()?;
//! let scan = Scan::new(&key, &"0/0-19".parse()?, Kind::P2wpkh, Network::Mainnet)?;
//! let first = scan.iter().next().unwrap();
//! assert_eq!(first.address.unwrap(), "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Derivation here takes a time that depends on the keys, so no type in this module can hold a
//! private one.

mod address;
mod batch;
mod bulk;
pub(crate) mod check;
// In these, some things matter only to the command.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod claim;
mod descriptor;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod document;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod facts;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod found;
mod key;
mod key_error;
mod kind;
mod parallel;
mod point;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod purpose;
mod read;
mod scan;
mod target;
mod witness;

pub use batch::{Batch, Derived};
pub use descriptor::descriptors;
pub use key::WatchKey;
pub use key_error::KeyError;
pub use kind::{Kind, Network};
pub use scan::{Mismatch, Scan, ScanError};
pub use target::{Target, TargetError};

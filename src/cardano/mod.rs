//! The Ledger Cardano app: a [`Client`] for real or virtual devices, the virtual [`app`] and
//! [`app_8`], and Cardano's keys and addresses.

// `common` is what Cardano is, and the rules that both apps have. `client`, `app7` and `app8` each
// use it, and never each other.
mod app7;
mod app8;
mod client;
mod common;
mod compare;
mod narrate;

pub use app7::{VERSION, app};
#[cfg(feature = "cli")]
pub(crate) use app8::Upload;
pub use app8::{VERSION_8, VERSION_8_0_11, app_8, app_8_0_11};
pub use client::Client;
pub use common::address::{Address, Credential, Network, Pointer};
pub use common::class::KeyClass;
pub use common::encoding::{KeyFile, cardano_cli_files};
pub use common::wire::AddressRequest;
pub use compare::{CompareError, Comparison, compare};
#[cfg(feature = "cli")]
pub(crate) use compare::{StandIns, transaction_id};
pub use narrate::narrate;

//! The Ledger FIO app: a [`Client`] for real or virtual devices, the virtual [`app`], and FIO's key
//! strings and account names.

mod app;
mod cipher;
mod client;
mod decrypt;
mod key;
mod keys;
mod narrate;
mod policy;
mod screens;
mod signing;
mod wire;

pub use app::{AppVersion, app};
pub use client::Client;
pub(crate) use key::is_key_string;
pub use key::{account_name, key_string};
pub use narrate::narrate;
pub use policy::{check_path, is_unusual};

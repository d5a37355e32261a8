//! The Ledger FIO app: a [`Client`] for real or virtual devices, the virtual [`app`], and FIO's key
//! strings and account names.

mod app;
mod client;
mod key;
mod policy;
mod wire;

pub use app::{AppVersion, app};
pub use client::Client;
pub(crate) use key::is_key_string;
pub use key::{account_name, key_string};
pub use policy::{check_path, is_unusual};
pub use wire::narrate;

/// The name under which the OS knows the app.
const APP_NAME: &str = "FIO";

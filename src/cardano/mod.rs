//! The Ledger Cardano app: a [`Client`] for real or virtual devices, the virtual [`app`], and
//! Cardano's keys and addresses.

mod address;
mod app;
mod app8;
mod class;
mod client;
mod encoding;
mod keys;
mod narrate;
mod policy;
mod rules;
mod screens;
mod signing;
mod wire;

pub use address::{Address, Credential, Network, Pointer};
pub use app::{VERSION, app};
pub use app8::{VERSION_8, app_8};
pub use class::KeyClass;
pub use client::Client;
pub use encoding::{KeyFile, cardano_cli_files};
pub use narrate::narrate;
pub use wire::AddressRequest;

//! The library through its public API, held against recordings, published vectors and other crates.

mod cardano_8;
mod cryptnox_client;
mod derivation;
mod explain;
mod firmware;
mod hid;
mod ledger_clients;
mod ledger_controls;
mod recordings;
mod signing;
mod support;
mod watch;

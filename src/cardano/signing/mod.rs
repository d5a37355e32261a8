//! What version 7.2.1 hashes and signs. Each instruction has a file, and transactions a folder.

mod cbor;
mod defects;
mod destination;
mod fields;
mod format;
pub(super) mod message;
pub(super) mod opcert;
pub(super) mod script;
pub(super) mod transaction;
pub(super) mod vote;
mod witness;

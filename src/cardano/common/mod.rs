//! What Cardano is, and what both apps have alike. Nothing here asks which app is running.

pub mod address;
pub mod cbor;
pub mod class;
pub mod destination;
pub mod encoding;
pub mod fields;
pub mod format;
pub mod keys;
pub mod message;
pub mod narrate;
pub mod opcert;
pub mod rules;
pub mod script;
pub mod transaction;
pub mod wire;

//! What Cardano is, and what both apps have alike. Nothing here asks which app is running.

pub mod address;
pub mod class;
pub mod encoding;
pub mod keys;
pub mod narrate;
pub mod rules;
pub mod wire;

//! A transaction as both apps understand it. Each has its own way to read [`item`]s off the wire, and
//! one transaction has one hash because both write them through [`body`].

pub mod body;
mod encode;
pub mod item;
pub mod metadata;
pub mod order;
pub mod plan;
pub mod read;
pub mod words;

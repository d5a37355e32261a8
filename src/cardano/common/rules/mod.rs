//! The rules that both apps have, each with its cause. An app's own policy calls them, and adds its
//! differences.

pub mod byron;
pub mod certificate;
mod context;
pub mod modes;
mod output;
pub mod paths;
mod registration;
pub mod review;
mod signer;
pub mod start;

pub use context::Rules;

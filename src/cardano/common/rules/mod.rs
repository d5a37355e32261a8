//! The rules that both apps have, each with its cause. An app's own policy calls them, and adds its
//! differences.

pub mod paths;
pub mod review;

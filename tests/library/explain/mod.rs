//! What the virtual apps tell a wallet's developer to change, and that changing it works.

pub mod cardano_remedies;
mod compare;
mod fio_remedies;
pub mod notation;
mod recorded;

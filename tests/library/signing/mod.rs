//! Signing, beyond what the recordings hold.

mod app_8;
mod calls;
mod causes;
mod random_items;
mod random_transactions;
mod wire;

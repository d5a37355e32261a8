//! Signing, beyond what the recordings hold.

mod calls;
mod causes;
mod random_items;
mod random_transactions;
mod wire;

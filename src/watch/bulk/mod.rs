//! Derivation of many public keys at once, in variable time.
//!
//! A child is its parent plus a multiple of the base point. That multiple is summed from a table,
//! one window of the tweak at a time across a whole batch, in affine coordinates so that the batch
//! shares one inversion a window. Both curves are worked in short Weierstrass form: by `ifma` where
//! the processor allows, and otherwise by `affine`, on the fields of `k256` and `fiat-crypto`.
//!
//! This code handles the common case only. It gives up on a batch at a tweak that is not below the
//! group order or at a sum of two points with the same x, which covers doubling and the identity.
//! That batch is then derived a key at a time by the curve crates.

mod affine;
mod arithmetic;
mod deriver;
mod ed25519;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod packed;
mod scheme;
mod secp256k1;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod tweak;

pub(super) use deriver::{Deriver, Keys, Unconfirmed};

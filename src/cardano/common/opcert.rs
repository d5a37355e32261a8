//! A stake pool's operational certificate, which the pool's cold key signs.

use std::fmt;

use super::keys::Keys;
use crate::keys::DerivationPath;

pub struct Certificate {
    pub kes_key: [u8; 32],
    pub period: u64,
    pub counter: u64,
    pub path: DerivationPath,
}

impl Certificate {
    /// The two numbers are signed in the opposite order to the one that they came in.
    pub fn sign(&self, keys: &mut Keys) -> [u8; 64] {
        keys.sign(
            &self.path,
            &[&self.kes_key[..], &self.counter.to_be_bytes(), &self.period.to_be_bytes()].concat(),
        )
    }
}

/// The request, for traces and logs.
impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { period, counter, path, .. } = self;
        write!(f, "sign operational certificate {counter}, for KES period {period}, with {path}")
    }
}

//! The keys of a CBOR map must ascend: shorter first, then bytewise, with no repeats.

use crate::ledger::{Stop, require};

/// The latest key of one map.
#[derive(Default)]
pub struct Ascending(Option<Vec<u8>>);

impl Ascending {
    /// Whether `key` may come next.
    pub fn takes(&mut self, key: &[u8]) -> bool {
        self.0.replace(key.into()).is_none_or(|last| (key.len(), key) > (last.len(), &last))
    }
}

/// Of the groups and tokens in one output, or in the mint.
#[derive(Default)]
pub struct AssetOrder {
    policies: Ascending,
    names: Ascending,
}

impl AssetOrder {
    pub fn group(&mut self, policy: &[u8; 28]) -> Result<(), Stop> {
        self.names = Ascending::default();
        require!(
            self.policies.takes(policy),
            bad_data,
            "the policy id {} is not greater than the one before", hex::encode(policy);
            "sort the asset groups by policy id, each once"
        );
        Ok(())
    }

    pub fn token(&mut self, name: &[u8]) -> Result<(), Stop> {
        let rule = "shorter names come first, then smaller ones, each once";
        require!(
            self.names.takes(name),
            bad_data,
            "the token name `{}` is out of order: {rule}", hex::encode(name);
            "sort the tokens by name, shorter first, each once"
        );
        Ok(())
    }
}

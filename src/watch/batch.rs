use super::address;
use super::bulk::Keys;
use super::kind::{Kind, Network};
use super::target::Target;
use crate::cardano::{self, Address};
use crate::fio;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::{DerivationPath, PathPattern};

/// One key of a [`Scan`](super::Scan).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derived {
    /// Its path below the scanned key.
    pub path: DerivationPath,
    /// 32 bytes for Cardano, otherwise compressed SEC1.
    pub public_key: Vec<u8>,
    /// `None` for [`Kind::Key`].
    pub address: Option<String>,
}

/// Consecutive keys of a [`Scan`](super::Scan). Their addresses are worked out when they are read.
pub struct Batch<'a> {
    pub(super) recipe: &'a Recipe,
    /// The position of the first in the scan.
    pub(super) start: u64,
    pub(super) keys: Keys,
}

/// What a scan makes, and at which paths.
pub(super) struct Recipe {
    pub pattern: PathPattern,
    pub kind: Kind,
    pub network: Network,
    /// Of the account's stake key, for base addresses.
    pub stake_hash: [u8; 28],
}

impl Batch<'_> {
    /// How many keys it has.
    pub fn count(&self) -> usize {
        match &self.keys {
            Keys::Ed25519(keys) => keys.len(),
            Keys::Secp256k1 { nodes, .. } => nodes.len(),
        }
    }

    /// Its keys, in order.
    pub fn into_derived(self) -> impl Iterator<Item = Derived> {
        (0..self.count()).map(move |item| self.derived(item))
    }

    /// The first of its keys whose address is `target`.
    pub fn find(&self, target: &Target) -> Option<Derived> {
        self.position_of(target).map(|item| self.derived(item))
    }

    pub(crate) fn position_of(&self, target: &Target) -> Option<usize> {
        let mut text = String::new();
        (0..self.count()).find(|&item| {
            text.clear();
            self.push_value(item, &mut text);
            text == target.text
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn ends_scan_at(&self, item: usize) -> bool {
        self.start + item as u64 + 1 == self.recipe.pattern.count()
    }

    pub(crate) fn path(&self, item: usize) -> DerivationPath {
        self.recipe.pattern.path_at(self.start + item as u64)
    }

    pub(crate) fn push_key(&self, item: usize, text: &mut String) {
        match &self.keys {
            Keys::Ed25519(keys) => text.push_str(hex::Buffer::<32>::new().format(keys[item].public_key())),
            Keys::Secp256k1 { nodes, .. } => {
                text.push_str(hex::Buffer::<33>::new().format(&nodes[item].key.compressed()))
            }
        }
    }

    /// Appends the address, or the key if the kind has none.
    pub(crate) fn push_value(&self, item: usize, text: &mut String) {
        if self.push_address(item, text).is_none() {
            self.push_key(item, text);
        }
    }

    fn derived(&self, item: usize) -> Derived {
        let public_key = match &self.keys {
            Keys::Ed25519(keys) => keys[item].public_key().to_vec(),
            Keys::Secp256k1 { nodes, .. } => nodes[item].key.compressed().to_vec(),
        };
        let mut text = String::new();
        Derived {
            path: self.path(item),
            public_key,
            address: self.push_address(item, &mut text).map(|()| text),
        }
    }

    /// `None` if the kind has none.
    fn push_address(&self, item: usize, text: &mut String) -> Option<()> {
        let &Recipe { kind, network, ref stake_hash, .. } = self.recipe;
        match &self.keys {
            Keys::Ed25519(keys) => {
                address::push_cardano(
                    &cardano_address(&keys[item], kind, network.cardano()?, stake_hash)?,
                    text,
                );
            }
            Keys::Secp256k1 { nodes, taproot } => {
                let key = &nodes[item].key;
                match kind {
                    Kind::P2pkh => text.push_str(&address::p2pkh(key, network)),
                    Kind::P2shP2wpkh => text.push_str(&address::p2sh_p2wpkh(key, network)),
                    Kind::P2wpkh => address::push_p2wpkh(key, network, text),
                    Kind::P2tr => address::push_p2tr(&taproot[item], network, text),
                    Kind::Eth => text.push_str(&address::ethereum(key)),
                    Kind::Fio => text.push_str(&fio::key_string(key)),
                    _ => return None,
                }
            }
        }
        Some(())
    }
}

fn cardano_address(
    key: &ExtendedKey,
    kind: Kind,
    network: cardano::Network,
    stake_hash: &[u8; 28],
) -> Option<Address> {
    Some(match kind {
        Kind::Base => Address::base_with_stake_hash(network, key.public_key(), stake_hash),
        Kind::Enterprise => Address::enterprise(network, key.public_key()),
        Kind::Reward => Address::reward(network, key.public_key()),
        Kind::Byron => Address::byron(network, key),
        _ => return None,
    })
}

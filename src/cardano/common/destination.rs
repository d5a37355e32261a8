//! Where funds or rewards go.

use super::address::{Address, Credential, Network, header};
use super::keys::Keys;
use super::wire::{AddressRequest, Kind, Staking};
use crate::ledger::{Stop, require};

pub const LONGEST_ADDRESS: usize = 128;

#[derive(Clone)]
pub enum Destination {
    /// Any bytes at all, until the policy has seen them.
    Foreign(Address),
    Own(AddressRequest),
}

impl Destination {
    pub fn address(&self, keys: &mut Keys) -> Result<Address, Stop> {
        match self {
            Self::Foreign(address) => Ok(address.clone()),
            Self::Own(request) => keys.address(request),
        }
    }

    /// The high half of the address's first byte.
    pub fn address_type(&self) -> Result<u8, Stop> {
        match self {
            Self::Foreign(address) => {
                address.0.first().map(|first| first >> 4).ok_or_else(|| Stop::reset("the address is empty"))
            }
            Self::Own(request) => Ok(request.type_byte()),
        }
    }

    /// Denies a Shelley address of another network.
    pub fn check_network_id(&self, Network { id: wanted, .. }: Network) -> Result<(), Stop> {
        let id = match self {
            Self::Foreign(address) => address.0.first().map_or(wanted, |first| first & 0xf),
            Self::Own(request) => request.network.id,
        };
        require!(
            id == wanted,
            denied,
            "the address is on network {id} and the transaction on network {wanted}";
            "give an address of network {wanted}"
        );
        Ok(())
    }

    /// Whether it is a base address of usual keys in one account, with that account's first stake key.
    /// Its paths must have passed the policy.
    pub fn is_standard_change(&self) -> bool {
        let Self::Own(request) = self else { return false };
        match (request.kind, &request.payment, &request.staking) {
            (
                Kind::BaseWithStakeKey,
                Some(Credential::Path(payment)),
                Staking::Credential(Credential::Path(stake)),
            ) => {
                request.paths().all(|(path, class)| class.is_usual(path))
                    && payment[2] == stake[2]
                    && stake[4] == 0
            }
            _ => false,
        }
    }

    pub fn pays_to_script(&self) -> bool {
        self.address_type().is_ok_and(|kind| kind < header::BYRON && kind & header::FIRST_IS_SCRIPT != 0)
    }
}

/// In a few words, with none of the device's keys.
impl std::fmt::Display for Destination {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Foreign(address) => address.fmt(f),
            Self::Own(request) => f.write_str(&request.describe()),
        }
    }
}

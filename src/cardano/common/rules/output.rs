//! Outputs and the collateral return.

use super::context::Rules;
use crate::cardano::common::address::{Credential, header};
use crate::cardano::common::destination::Destination;
use crate::cardano::common::transaction::item::Output;
use crate::cardano::common::transaction::plan::Mode;
use crate::ledger::{Stop, require};

impl Rules {
    /// Gives the address's type. What becomes of types 9 to 13, which do not exist, is the app's matter.
    pub fn check_output(&mut self, output: &Output) -> Result<u8, Stop> {
        let (mode, kind) = (self.plan.mode, self.check_destination(&output.destination)?);
        require!(
            !(mode.registers_pool() && output.has_datum_or_script()),
            denied,
            "{mode} mode allows no datum or reference script";
            "leave out the datum and the reference script"
        );
        let is_barred =
            matches!((&output.destination, mode), (Destination::Own(_), Mode::Multisig | Mode::PoolOwner));
        require!(!is_barred, denied, "{mode} mode takes no address by path"; "give the address as bytes");
        Ok(kind)
    }

    pub fn check_collateral_return(&mut self, output: &Output) -> Result<(), Stop> {
        let kind = self.check_destination(&output.destination)?;
        require!(
            !output.has_datum_or_script(),
            denied,
            "it cannot have a datum or a reference script";
            "leave out the datum and the reference script"
        );
        require!(
            matches!(kind, 0 | 2 | 4 | 6),
            denied,
            "it must go to a Shelley key, and the address has type {kind}";
            "give a base, pointer or enterprise address that pays to a key"
        );
        Ok(())
    }

    /// Gives the address's type.
    fn check_destination(&mut self, destination: &Destination) -> Result<u8, Stop> {
        let (kind, network) = (destination.address_type()?, self.plan.network);
        require!(
            kind < header::REWARD,
            denied,
            "funds cannot go to a reward address";
            "give a base or an enterprise address"
        );
        if kind == header::BYRON {
            let (wanted, magic) = (
                network.magic,
                match destination {
                    Destination::Foreign(address) => (self.byron_magic)(address.as_bytes())?,
                    Destination::Own(request) => request.network.magic,
                },
            );
            require!(
                magic == wanted,
                denied,
                "the Byron address has the magic {magic} and the transaction {wanted}";
                "give an address with the magic {wanted}"
            );
        } else {
            destination.check_network_id(network)?;
        }

        match destination {
            Destination::Foreign(address) => {
                let length = address.as_bytes().len();
                let wanted = match kind {
                    0..=3 => 57,
                    6 | 7 => 29,
                    _ => length,
                };
                require!(
                    length == wanted,
                    denied,
                    "an address of type {kind} has {wanted} bytes, and this one {length}";
                    "give the address's {wanted} bytes"
                );
            }
            Destination::Own(request) => {
                let Some(Credential::Path(path)) = &request.payment else {
                    return Err(Stop::denied("an address that pays to a script is not the device's own")
                        .remedy("give the address as bytes"));
                };
                self.classes.check_address(request)?;
                self.check_account(path)?;
            }
        }
        Ok(kind)
    }
}

//! Outputs and the collateral return. No part of one is shown unless its head is.

use super::byron;
use super::context::{Judge, Verdict};
use crate::cardano::app7::destination::Destination;
use crate::cardano::app7::transaction::item::{Output, OutputPart};
use crate::cardano::app7::transaction::plan::{Mode, Section};
use crate::cardano::common::address::{Credential, header};
use crate::cardano::common::rules::paths::check_address;
use crate::ledger::{Stop, require};

impl Judge<'_> {
    pub(super) fn output(&mut self, part: &OutputPart<'_>, output: &Output) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        if let OutputPart::Head(_) = part {
            self.check_output(output)?;
        }
        let has_extras = output.has_datum_or_script();
        let head = match (self.plan.mode, &output.destination) {
            (Mode::PoolOwner, _) => Silent,
            (Mode::Plutus, Destination::Own(_)) => Expert,
            (_, change) if change.is_standard_change() && has_extras => Expert,
            (_, change) if change.is_standard_change() => Silent,
            _ => Shown,
        };
        Ok(head.min(match part {
            OutputPart::Head(_) | OutputPart::Asset(_) => Shown,
            OutputPart::DatumHash(_) | OutputPart::Begin { .. } => Expert,
            OutputPart::Close if output.groups > 0 || output.lacks_datum() => Shown,
            OutputPart::Close if has_extras => Expert,
            OutputPart::More { .. } | OutputPart::Close => Silent,
        }))
    }

    fn check_output(&mut self, output: &Output) -> Result<(), Stop> {
        let (mode, kind) = (self.plan.mode, self.check_destination(&output.destination)?);
        let has_extras = output.has_datum_or_script();
        require!(
            !(mode.registers_pool() && has_extras),
            denied,
            "{mode} mode allows no datum or reference script"
        );
        match (&output.destination, mode) {
            (Destination::Own(_), Mode::Multisig | Mode::PoolOwner) => {
                return Err(Stop::denied(format_args!(
                    "{mode} mode takes no address by path; give its bytes"
                )));
            }
            (_, Mode::PoolOwner) => {}
            _ => {
                require!(kind <= header::BYRON, reset, "the address has the unknown type {kind}");
            }
        }
        self.memory.has_seen_datum_or_script |= has_extras;
        Ok(())
    }

    pub(super) fn collateral_return(
        &mut self,
        part: &OutputPart<'_>,
        output: &Output,
    ) -> Result<Verdict, Stop> {
        use Verdict::{Expert, Shown, Silent};
        if let OutputPart::Head(_) = part {
            let kind = self.check_destination(&output.destination)?;
            require!(!output.has_datum_or_script(), denied, "it cannot have a datum or a reference script");
            require!(
                matches!(kind, 0 | 2 | 4 | 6),
                denied,
                "it must go to a Shelley key, and the address has type {kind}"
            );
        }
        Ok(match (part, &output.destination) {
            (_, change) if change.is_standard_change() && self.plan.has(Section::TotalCollateral) => Silent,
            (OutputPart::Head(_), _) => Shown,
            (OutputPart::Asset(_), Destination::Foreign(_)) => Expert,
            (OutputPart::Close, _) if output.groups > 0 => Shown,
            _ => Silent,
        })
    }

    /// Gives the address's type.
    fn check_destination(&mut self, destination: &Destination) -> Result<u8, Stop> {
        let (kind, network) = (destination.address_type()?, self.plan.network);
        require!(kind < header::REWARD, denied, "funds cannot go to a reward address");
        if kind == header::BYRON {
            let (wanted, magic) = (
                network.magic,
                match destination {
                    Destination::Foreign(address) => byron::magic(address.as_bytes())?,
                    Destination::Own(request) => request.network.magic,
                },
            );
            require!(
                magic == wanted,
                denied,
                "the Byron address has the magic {magic} and the transaction {wanted}"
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
                    "an address of type {kind} has {wanted} bytes, and this one {length}"
                );
            }
            Destination::Own(request) => {
                let Some(Credential::Path(path)) = &request.payment else {
                    return Err(Stop::denied(
                        "an address that pays to a script is not the device's own; give its bytes",
                    ));
                };
                check_address(request)?;
                self.memory.check_account(path)?;
            }
        }
        Ok(kind)
    }
}

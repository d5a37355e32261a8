//! Outputs, the collateral return and the mint.

use super::presenter::Presenter;
use crate::cardano::app8::assumed::address_text;
use crate::cardano::app8::sheet::Warning;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::format::{Fingerprint, ada, preview};
use crate::cardano::common::transaction::item::{Asset, Blob, Item, MintPart, Output, OutputPart};
use crate::cardano::common::transaction::plan::{Mode, Section};
use crate::cardano::common::transaction::words::several;
use crate::keys::text::bech32;
use crate::ledger::Stop;

impl Presenter<'_> {
    pub fn output(&mut self, number: usize, head: &Output, parts: &[Item<'_>]) -> Result<(), Stop> {
        self.has_blob |= parts.iter().any(|part| matches!(part, Item::Output(OutputPart::Begin { .. })));
        let is_shown = match self.plan.mode {
            Mode::PoolOwner => false,
            Mode::Unrestricted => true,
            _ if !head.destination.is_standard_change() => true,
            mode => self.is_expert && (mode == Mode::Plutus || head.has_datum_or_script()),
        };
        if !is_shown {
            return Ok(());
        }
        self.warn_of_paths(&head.destination);
        self.sheet.warn_if(head.lacks_datum(), Warning::NoDatum);
        self.sheet.field("Output", format_args!("#{number}"));
        self.destination("Address", &head.destination)?;
        self.sheet.field("Amount", ada(head.coin));
        self.tokens(parts);
        for part in parts {
            match *part {
                Item::Output(OutputPart::DatumHash(hash)) => {
                    self.sheet.field("Datum hash", bech32("datum", &hash))
                }
                Item::Output(OutputPart::Begin { blob, total, chunk })
                    if blob == Blob::Datum || self.is_expert =>
                {
                    let label = if blob == Blob::Datum { "Datum" } else { "Script" };
                    self.sheet.field(label, format_args!("{} ({total} bytes)", preview(chunk)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn collateral_return(&mut self, head: &Output, parts: &[Item<'_>]) -> Result<(), Stop> {
        let has_total = self.plan.has(Section::TotalCollateral);
        if has_total && head.destination.is_standard_change() && !self.is_unrestricted() {
            return Ok(());
        }
        if has_total || self.is_unrestricted() {
            self.warn_of_paths(&head.destination);
        }
        self.sheet.warn_if(head.groups > 0, Warning::CollateralTokens);
        self.destination("Coll address", &head.destination)?;
        let is_foreign = matches!(head.destination, Destination::Foreign(_));
        if is_foreign || self.is_expert && !has_total {
            self.sheet.field("Coll amount", ada(head.coin));
        }
        if is_foreign {
            self.tokens(parts);
        }
        Ok(())
    }

    pub fn mint(&mut self, parts: &[Item<'_>]) {
        self.sheet.field("Mint", several(self.plan.count(Section::Mint), "asset group"));
        self.tokens(parts);
    }

    fn warn_of_paths(&mut self, destination: &Destination) {
        if let Destination::Own(request) = destination {
            request.paths().for_each(|(path, _)| _ = self.sheet.warn_if_unusual(path));
        }
    }

    fn destination(&mut self, label: &'static str, destination: &Destination) -> Result<(), Stop> {
        self.sheet.field(label, address_text(&destination.address(self.keys)?)?);
        if let Destination::Own(request) = destination {
            self.sheet.address_parts(request);
        }
        Ok(())
    }

    fn tokens(&mut self, parts: &[Item<'_>]) {
        let mut group = [0; 28];
        for part in parts {
            let (label, plus, asset) = match part {
                Item::Output(OutputPart::Asset(asset)) => ("Token amount", "", asset),
                Item::Mint(MintPart::Asset(asset)) => ("Mint amount", " ", asset),
                _ => continue,
            };
            match *asset {
                Asset::Group { policy, .. } => group = policy,
                Asset::Token { name, amount } => {
                    let (fingerprint, sign) =
                        (Fingerprint::new(&group, name), if amount < 0 { "-" } else { plus });
                    self.sheet.field("Fingerprint", fingerprint.text());
                    self.sheet.field(
                        label,
                        format_args!("{sign}{}", fingerprint.amount(amount.unsigned_abs() as u64)),
                    );
                }
            }
        }
    }
}

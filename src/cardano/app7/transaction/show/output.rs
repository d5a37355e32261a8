//! Outputs, the collateral return and the mint.

use super::presenter::Presenter;
use crate::cardano::app7::defects;
use crate::cardano::app7::screens::address_parts;
use crate::cardano::app7::transaction::flow::{Assets, OutputFlow};
use crate::cardano::common::destination::Destination;
use crate::cardano::common::format::{self, Fingerprint, ada};
use crate::cardano::common::transaction::item::{Asset, Blob, MintPart, Output, OutputPart};
use crate::cardano::common::transaction::plan::Section;
use crate::keys::text::bech32;
use crate::ledger::Stop;

impl Presenter<'_, '_> {
    pub(super) fn output(
        &mut self,
        part: &OutputPart<'_>,
        flow: &OutputFlow,
        section: Section,
    ) -> Result<(), Stop> {
        let is_collateral = section == Section::CollateralReturn;
        match *part {
            OutputPart::Head(ref head) if is_collateral => self.collateral_head(head)?,
            OutputPart::Head(ref head) => self.head(head)?,
            OutputPart::Asset(Asset::Token { name, amount }) => self.token(&flow.assets, name, "", amount),
            OutputPart::DatumHash(hash) => self.turn.show("Datum hash", bech32("datum", &hash)),
            OutputPart::Begin { blob, total, chunk } => {
                defects::number_must_fit(total, u32::MAX, "a size")?;
                let name = if blob == Blob::Datum { "Datum" } else { "Script" };
                self.turn.show(format!("{name} {total} bytes"), format::preview(chunk));
            }
            OutputPart::Close if is_collateral => self.turn.ask("Confirm collateral", "return output?"),
            OutputPart::Close => self.turn.ask("Confirm", "output?"),
            OutputPart::Asset(Asset::Group { .. }) | OutputPart::More { .. } => {}
        }
        Ok(())
    }

    fn head(&mut self, output: &Output) -> Result<(), Stop> {
        if let Destination::Foreign(address) = &output.destination {
            self.turn.show("Send to address", format::address(address)?);
            if output.lacks_datum() {
                self.turn.show("WARNING: output", "could be unspendable due to missing datum");
            }
        } else {
            self.turn.show("Change", "output");
            self.address(&output.destination)?;
        }
        self.turn.show("Send", ada(output.coin));
        Ok(())
    }

    fn collateral_head(&mut self, output: &Output) -> Result<(), Stop> {
        self.turn.show("Collateral", "return output");
        self.address(&output.destination)?;
        if self.turn.settings.expert && !self.plan.has(Section::TotalCollateral) {
            self.turn.show("Amount", ada(output.coin));
        }
        Ok(())
    }

    fn address(&mut self, destination: &Destination) -> Result<(), Stop> {
        if let Destination::Own(request) = destination {
            address_parts(self.turn, request);
        }
        self.turn.show("Address", format::address(&destination.address(self.keys)?)?);
        Ok(())
    }

    pub(super) fn mint(&mut self, part: &MintPart<'_>, assets: &Assets) {
        match *part {
            MintPart::Head { groups } => self.turn.show("Mint", format!("{groups} asset groups")),
            MintPart::Asset(Asset::Token { name, amount }) => {
                self.token(assets, name, if amount < 0 { "-" } else { " " }, amount);
            }
            MintPart::Asset(Asset::Group { .. }) => {}
            MintPart::Close => self.turn.ask("Confirm", "mint?"),
        }
    }

    fn token(&mut self, assets: &Assets, name: &[u8], sign: &str, amount: i128) {
        let fingerprint = Fingerprint::new(&assets.policy, name);
        self.turn.show("Asset fingerprint", fingerprint.text());
        self.turn.show("Token amount", format!("{sign}{}", fingerprint.amount(amount.unsigned_abs() as u64)));
    }
}

//! The uploaded body to typed items. Nothing is set aside for a count: an item is kept once its bytes
//! have been read, so a count that lies only runs into the end of the data.

mod certificate;
mod output;

use crate::cardano::app8::fields::{self, anchor, credential};
use crate::cardano::app8::status::{self, OrStatus};
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::item::{Item, Voter};
use crate::cardano::common::transaction::plan::{Plan, Section};
use crate::cardano::common::transaction::read::{self, coin, input};
use crate::cardano::common::wire::parse;
use crate::ledger::fields::bytes;
use crate::ledger::{Fields, Stop, require};

pub struct Parsed<'a> {
    /// As far as they could be read. The policy sees them before any fault counts.
    pub fields: Vec<Field<'a>>,
    pub fault: Option<Stop>,
}

/// The value of one key of the body.
pub struct Field<'a> {
    pub section: Section,
    /// Each with its parts. An item with a fault has those that the policy would have seen first.
    pub items: Vec<Vec<Item<'a>>>,
}

/// An item as a cause names it, counting from 1.
pub fn place(section: Section, index: usize) -> String {
    match section {
        Section::Vote => format!("voter {}", index + 1),
        _ if section.is_list() => format!("{} {}", section.item_name(), index + 1),
        _ => section.item_name().into(),
    }
}

pub fn body<'a>(plan: &Plan, upload: &'a [u8]) -> Parsed<'a> {
    let mut fields = Vec::new();
    let outcome = parse(upload, |data| {
        for section in plan.sections().filter(|section| section.body_key().is_some()) {
            let mut field = Field { section, items: Vec::new() };
            let outcome = field.read(plan.count(section), data);
            fields.push(field);
            outcome.or_status(status::of_body_field(section))?;
        }
        let extra = data.left();
        require!(
            extra == 0,
            bad_data,
            "the body goes on for {} after the last field that the start announced", bytes(extra);
            "declare the true count or flag of every field"
        );
        Ok(())
    });
    Parsed { fields, fault: outcome.or_status(status::AFTER_BODY).err() }
}

impl<'a> Field<'a> {
    fn read(&mut self, count: u16, data: &mut Fields<'a>) -> Result<(), Stop> {
        // The mint is one item, and its count is that of its asset groups.
        let items = if self.section == Section::Mint { 1 } else { count };
        (0..items.into()).try_for_each(|index| {
            let mut parts = Vec::new();
            let outcome = item(self.section, count, data, &mut parts);
            self.items.push(parts);
            outcome.map_err(|stop| stop.within(place(self.section, index)))
        })
    }
}

fn item<'a>(
    section: Section,
    count: u16,
    data: &mut Fields<'a>,
    parts: &mut Vec<Item<'a>>,
) -> Result<(), Stop> {
    let item = match section {
        Section::Outputs | Section::CollateralReturn => return output::output(data, parts),
        Section::Certificates => return certificate::certificate(data, parts),
        Section::Mint => return output::mint(count, data, parts),
        Section::Vote => return voter(data, parts),
        Section::Inputs => Item::Input(input(data)?),
        Section::Fee => Item::Fee(coin(data, "the amount")?),
        Section::Ttl => Item::Ttl(data.u64("the slot")?),
        Section::Withdrawals => Item::Withdrawal {
            amount: coin(data, "the amount")?,
            credential: credential(data, "the credential")?,
        },
        Section::ValidityStart => Item::ValidityStart(data.u64("the slot")?),
        Section::ScriptDataHash => Item::ScriptDataHash(data.array("the hash")?),
        Section::CollateralInputs => Item::CollateralInput(input(data)?),
        Section::RequiredSigners => Item::RequiredSigner(Key::read(data, [0, 1], fields::path, "the key")?),
        Section::TotalCollateral => Item::TotalCollateral(coin(data, "the amount")?),
        Section::ReferenceInputs => Item::ReferenceInput(input(data)?),
        Section::Treasury => Item::Treasury(coin(data, "the amount")?),
        Section::Donation => Item::Donation(coin(data, "the amount")?),
        // These take no bytes of the upload.
        Section::AuxiliaryData
        | Section::AuxiliaryHash
        | Section::NetworkId
        | Section::Confirm
        | Section::Witnesses => return Ok(()),
    };
    parts.push(item);
    Ok(())
}

fn voter<'a>(data: &mut Fields<'a>, parts: &mut Vec<Item<'a>>) -> Result<(), Stop> {
    let ((role, credential), votes) = (read::voter(data, fields::path)?, data.u16("the number of votes")?);
    require!(votes > 0, bad_data, "it has no votes"; "leave the voter out");
    parts.push(Item::Voter(Voter { role, credential, votes }));
    for number in 1..=votes {
        parts.push(Item::Vote(
            read::vote(data, anchor).map_err(|stop| stop.within(format_args!("vote {number}")))?,
        ));
    }
    Ok(())
}

//! Bytes to a typed item. Nothing here depends on earlier messages: those checks are the flows'.

mod certificate;
mod common;
mod output;
mod registration;

use self::common::{anchor, count, credential};
use super::step::Step;
use crate::cardano::common::fields::{Key, flag};
use crate::cardano::common::transaction::item::{Item, RegistrationPart, Voter};
use crate::cardano::common::transaction::plan::{Plan, Section};
use crate::cardano::common::transaction::read::{self, input};
use crate::cardano::common::wire::{network, parse, read_path};
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

pub fn start(data: &[u8]) -> Result<Plan, Stop> {
    use Section::*;
    const FLAGGED: [Section; 10] = [
        Ttl,
        AuxiliaryData,
        ValidityStart,
        Mint,
        ScriptDataHash,
        NetworkId,
        CollateralReturn,
        TotalCollateral,
        Treasury,
        Donation,
    ];
    const COUNTED: [Section; 9] = [
        Inputs,
        Outputs,
        Certificates,
        Withdrawals,
        CollateralInputs,
        RequiredSigners,
        ReferenceInputs,
        Vote,
        Witnesses,
    ];

    let plan = parse(data, |data| {
        let tags_sets = read::tags_sets(data)?;
        let network = network(data.u8("the network id")?, data.u32("the protocol magic")?)?;
        let mut counts = [0; Section::ALL.len()];
        for section in FLAGGED {
            counts[section as usize] =
                flag(data, "its flag").map_err(|stop| stop.within(section.item_name()))?.into();
        }
        let mode = read::mode(data.u8("the signing mode")?)?;
        for section in COUNTED {
            counts[section as usize] =
                count(data, "the count").map_err(|stop| stop.within(section.name()))?;
        }
        counts[AuxiliaryHash as usize] = counts[AuxiliaryData as usize];
        (counts[Fee as usize], counts[Confirm as usize]) = (1, 1);
        Ok(Plan { tags_sets, network, mode, counts })
    })?;
    require!(plan.has(Inputs), bad_data, "a transaction needs at least one input"; "add an input");
    require!(
        plan.count(Vote) <= 1,
        bad_data,
        "it has {} votes, and the app takes one at most",
        plan.count(Vote); "send each vote in a transaction of its own");
    Ok(plan)
}

/// The items that one message has.
pub fn items(section: Section, step: Step, data: &[u8]) -> Result<Vec<Item<'_>>, Stop> {
    parse(data, |data| {
        Ok(vec![match (section, step) {
            (Section::AuxiliaryData, Step::Whole) => match data.u8("the type")? {
                0 => Item::AuxiliaryHash(data.array("the hash")?),
                1 => Item::Registration(RegistrationPart::Open),
                code => {
                    return Err(
                        unknown("the type", code).remedy("send 00 (a hash) or 01 (a vote registration)")
                    );
                }
            },
            (Section::AuxiliaryData, _) => Item::Registration(registration::part(step, data)?),
            (Section::Inputs, _) => Item::Input(input(data)?),
            (Section::Outputs | Section::CollateralReturn, _) => Item::Output(output::part(step, data)?),
            (Section::Fee, _) => Item::Fee(data.u64("the amount")?),
            (Section::Ttl, _) => Item::Ttl(data.u64("the slot")?),
            (Section::Certificates, Step::Whole) => certificate::whole(data)?,
            (Section::Certificates, _) => Item::Pool(certificate::pool_part(step, data)?),
            (Section::Withdrawals, _) => Item::Withdrawal {
                amount: data.u64("the amount")?,
                credential: credential(data, "the credential")?,
            },
            (Section::ValidityStart, _) => Item::ValidityStart(data.u64("the slot")?),
            (Section::Mint, _) => Item::Mint(output::mint_part(step, data)?),
            (Section::ScriptDataHash, _) => Item::ScriptDataHash(data.array("the hash")?),
            (Section::CollateralInputs, _) => Item::CollateralInput(input(data)?),
            (Section::RequiredSigners, _) => Item::RequiredSigner(required_signer(data)?),
            (Section::TotalCollateral, _) => Item::TotalCollateral(data.u64("the amount")?),
            (Section::ReferenceInputs, _) => Item::ReferenceInput(input(data)?),
            (Section::Vote, _) => return voter_and_vote(data),
            (Section::Treasury, _) => Item::Treasury(data.u64("the amount")?),
            (Section::Donation, _) => match data.u64("the amount")? {
                0 => return Err(Stop::bad_data("the amount is zero").remedy("leave the donation out")),
                amount => Item::Donation(amount),
            },
            (Section::Witnesses, _) => Item::Witness(read_path(data, "the path")?),
            // The last two have no P1, so no message leads here for them.
            (Section::Confirm | Section::AuxiliaryHash | Section::NetworkId, _) => Item::Confirm,
        }])
    })
}

fn required_signer(data: &mut Fields<'_>) -> Result<Key<28>, Stop> {
    let remedy = "send 00 and a path, or 01 and a key hash";
    match data.u8("the type")? {
        0 => Ok(Key::Own(read_path(data, "the path")?)),
        1 => Ok(Key::Foreign(data.array("the key hash")?)),
        code if data.left() == 0 => {
            Err(Stop::reset(format_args!("the unknown type {code:02X} came alone")).remedy(remedy))
        }
        code => Err(unknown("the type", code).remedy(remedy)),
    }
}

/// The one voter that a transaction may have comes in the same message as its one vote.
fn voter_and_vote<'a>(data: &mut Fields<'a>) -> Result<Vec<Item<'a>>, Stop> {
    let (role, credential) = read::voter(data, read_path)?;
    Ok(vec![Item::Voter(Voter { role, credential, votes: 1 }), Item::Vote(read::vote(data, anchor)?)])
}

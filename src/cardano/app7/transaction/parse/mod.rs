//! Bytes to a typed item. Nothing here depends on earlier messages: those checks are the flows'.

mod certificate;
mod common;
mod output;
mod registration;

use self::common::{anchor, count, credential};
use super::item::{Choice, Input, Item, RegistrationPart, Vote, VoterRole};
use super::plan::{Mode, Plan, Section};
use super::step::Step;
use crate::cardano::app7::fields::{Key, flag};
use crate::cardano::common::address::Credential;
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
        let options = data.u64("the options")?;
        require!(
            options <= 1,
            bad_data,
            "the options are {options:#x}, and only the lowest bit has a meaning"
        );
        let network = network(data.u8("the network id")?, data.u32("the protocol magic")?)?;
        let mut counts = [0; Section::ALL.len()];
        for section in FLAGGED {
            counts[section as usize] =
                flag(data, "its flag").map_err(|stop| stop.within(section.item_name()))?.into();
        }
        let mode = match data.u8("the signing mode")? {
            3 => Mode::Ordinary,
            4 => Mode::PoolOwner,
            5 => Mode::PoolOperator,
            6 => Mode::Multisig,
            7 => Mode::Plutus,
            code => return Err(unknown("the signing mode", code)),
        };
        for section in COUNTED {
            counts[section as usize] =
                count(data, "the count").map_err(|stop| stop.within(section.name()))?;
        }
        counts[AuxiliaryHash as usize] = counts[AuxiliaryData as usize];
        (counts[Fee as usize], counts[Confirm as usize]) = (1, 1);
        Ok(Plan { tags_sets: options == 1, network, mode, counts })
    })?;
    require!(plan.has(Inputs), bad_data, "a transaction needs at least one input");
    require!(
        plan.count(Vote) <= 1,
        bad_data,
        "it has {} votes, and the app takes one at most",
        plan.count(Vote)
    );
    Ok(plan)
}

pub fn item(section: Section, step: Step, data: &[u8]) -> Result<Item<'_>, Stop> {
    parse(data, |data| {
        Ok(match (section, step) {
            (Section::AuxiliaryData, Step::Whole) => match data.u8("the type")? {
                0 => Item::AuxiliaryHash(data.array("the hash")?),
                1 => Item::Registration(RegistrationPart::Open),
                code => return Err(unknown("the type", code)),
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
            (Section::Vote, _) => Item::Vote(vote(data)?),
            (Section::Treasury, _) => Item::Treasury(data.u64("the amount")?),
            (Section::Donation, _) => match data.u64("the amount")? {
                0 => return Err(Stop::bad_data("the amount is zero")),
                amount => Item::Donation(amount),
            },
            (Section::Witnesses, _) => Item::Witness(read_path(data, "the path")?),
            // The last two have no P1, so no message leads here for them.
            (Section::Confirm | Section::AuxiliaryHash | Section::NetworkId, _) => Item::Confirm,
        })
    })
}

fn input(data: &mut Fields<'_>) -> Result<Input, Stop> {
    Ok(Input { transaction: data.array("the transaction id")?, index: data.u32("the index")? })
}

fn required_signer(data: &mut Fields<'_>) -> Result<Key<28>, Stop> {
    match data.u8("the type")? {
        0 => Ok(Key::Own(read_path(data, "the path")?)),
        1 => Ok(Key::Foreign(data.array("the key hash")?)),
        code if data.left() == 0 => Err(Stop::reset(format_args!("the unknown type {code:02X} came alone"))),
        code => Err(unknown("the type", code)),
    }
}

fn vote<'a>(data: &mut Fields<'a>) -> Result<Vote<'a>, Stop> {
    let code = data.u8("the kind of voter")?;
    let role = match code {
        0x00 | 0x01 | 0x64 => VoterRole::Committee,
        0x02 | 0x03 | 0x66 => VoterRole::DRep,
        0x04 | 0x68 => VoterRole::Pool,
        _ => return Err(unknown("the kind of voter", code)),
    };
    let voter = match code {
        0x64.. => Credential::Path(read_path(data, "the voter's path")?),
        0x01 | 0x03 => Credential::Script(data.array("the voter's script hash")?),
        _ => Credential::KeyHash(data.array("the voter's key hash")?),
    };
    let action = input(data)?;
    let choice = match data.u8("the choice")? {
        0 => Choice::No,
        1 => Choice::Yes,
        2 => Choice::Abstain,
        code => return Err(unknown("the choice", code)),
    };
    Ok(Vote { role, voter, action, choice, anchor: anchor(data)? })
}

//! The start command, whose fields are read and checked one at a time.

use crate::cardano::app8::assumed::LONGEST_BODY;
use crate::cardano::app8::status::{self, OrStatus};
use crate::cardano::common::fields::flag;
use crate::cardano::common::rules::start::check_magic;
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::cardano::common::transaction::read;
use crate::cardano::common::wire::{network, parse};
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop};

const AUTOMATIC: u8 = 8;
const UNRESTRICTED: u8 = 9;

pub struct Start {
    pub plan: Plan,
    pub auxiliary: Option<Auxiliary>,
    pub body_size: usize,
}

pub enum Auxiliary {
    Hash([u8; 32]),
    Registration,
}

impl Start {
    pub fn read(data: &[u8]) -> Result<Self, Stop> {
        let (mut start, mode) = parse(data, |data| {
            let tags_sets = read::tags_sets(data)?;
            let id =
                data.u8("the network id").and_then(|id| network(id, 0)).or_status(status::NETWORK_ID)?.id;
            let network = network(id, data.u32("the protocol magic")?)?;
            check_magic(network).map_err(|stop| stop.with_status(status::MAGIC))?;
            let mode = read_mode(data).or_status(status::MODE)?;
            let mut plan = Plan { tags_sets, network, mode: Mode::Plutus, counts: [0; Section::ALL.len()] };
            let auxiliary = read_counts(data, &mut plan)?;
            Ok((Self { plan, auxiliary, body_size: read_body_size(data)? }, mode))
        })?;
        start.plan.mode = mode.map_or_else(|| automatic_mode(&start.plan), Ok)?;
        Ok(start)
    }
}

/// `None` leaves the choice to the app.
fn read_mode(data: &mut Fields<'_>) -> Result<Option<Mode>, Stop> {
    match data.u8("the signing mode")? {
        AUTOMATIC => Ok(None),
        UNRESTRICTED => Ok(Some(Mode::Unrestricted)),
        code => read::mode(code).map(Some),
    }
}

/// It never becomes any other mode than Plutus.
fn automatic_mode(plan: &Plan) -> Result<Mode, Stop> {
    use Section::*;
    let signs = [ScriptDataHash, CollateralInputs, CollateralReturn, TotalCollateral, ReferenceInputs];
    if signs.into_iter().any(|section| plan.has(section)) {
        return Ok(Mode::Plutus);
    }
    let cause = "automatic mode only becomes Plutus, which needs script data, collateral or reference inputs";
    Err(Stop::refused(status::AUTOMATIC_MODE, cause)
        .remedy("name the transaction's mode in place of automatic mode"))
}

/// A count or a flag for each section, in the order of the body.
fn read_counts(data: &mut Fields<'_>, plan: &mut Plan) -> Result<Option<Auxiliary>, Stop> {
    use Section::*;
    let mut auxiliary = None;
    for &section in Section::ALL {
        let count = match section {
            AuxiliaryData => continue,
            Fee | Confirm => Ok(1),
            _ if section.is_list() || matches!(section, Mint | Vote) => data.u16("the count"),
            _ => flag(data, "the flag").map(u16::from).or_status(status::FLAG),
        };
        plan.counts[section as usize] = count.map_err(|stop| stop.within(section.name()))?;
        if section == AuxiliaryHash && plan.has(section) {
            plan.counts[AuxiliaryData as usize] = 1;
            auxiliary = Some(read_auxiliary(data).or_status(status::START)?);
        }
    }
    Ok(auxiliary)
}

fn read_auxiliary(data: &mut Fields<'_>) -> Result<Auxiliary, Stop> {
    match data.u8("the type of auxiliary data")? {
        0 => data.array("the auxiliary data hash").map(Auxiliary::Hash),
        1 => Ok(Auxiliary::Registration),
        code => Err(unknown("the type of auxiliary data", code)
            .remedy("send 00 and a hash, or 01 for a registration")),
    }
}

fn read_body_size(data: &mut Fields<'_>) -> Result<usize, Stop> {
    match data.u16("the body's size")? {
        0 => Err(Stop::refused(status::START, "the body's size is 0")
            .remedy("declare the body's true size, and send all of it")),
        size @ ..=LONGEST_BODY => Ok(size.into()),
        size => Err(Stop::refused(
            status::BODY_SIZE,
            format_args!("the body has {size} bytes, and {LONGEST_BODY} is the most"),
        )
        .remedy(format_args!("split it into transactions of {LONGEST_BODY} bytes at most, as uploaded"))),
    }
}

//! Outputs and the mint.

use super::common::destination;
use crate::cardano::app7::fields::sized;
use crate::cardano::app7::transaction::step::{FULL_CHUNK, Step};
use crate::cardano::common::fields::flag;
use crate::cardano::common::transaction::item::{Asset, Blob, MintPart, Output, OutputPart};
use crate::cardano::common::transaction::read::{self, LONGEST_NAME, coin};
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

pub fn part<'a>(step: Step, data: &mut Fields<'a>) -> Result<OutputPart<'a>, Stop> {
    let begin = |blob, data: &mut Fields<'a>| {
        Ok(OutputPart::Begin { blob, total: data.u32("the total size")?, chunk: chunk(data)? })
    };
    match step {
        Step::Head => head(data).map(OutputPart::Head),
        Step::Group => group(data).map(OutputPart::Asset),
        Step::Token => token(data, i128::from).map(OutputPart::Asset),
        Step::Datum => match data.u8("the kind of datum")? {
            0 => data.array("the datum hash").map(OutputPart::DatumHash),
            1 => begin(Blob::Datum, data),
            code => Err(unknown("the kind of datum", code).remedy("send 00 (a hash) or 01 (inline)")),
        },
        Step::MoreDatum => Ok(OutputPart::More { blob: Blob::Datum, chunk: chunk(data)? }),
        Step::Script => begin(Blob::Script, data),
        Step::MoreScript => Ok(OutputPart::More { blob: Blob::Script, chunk: chunk(data)? }),
        _ => Ok(OutputPart::Close),
    }
}

pub fn mint_part<'a>(step: Step, data: &mut Fields<'a>) -> Result<MintPart<'a>, Stop> {
    match step {
        Step::Head => Ok(MintPart::Head { groups: quantity(data, 1, "the number of asset groups")? }),
        Step::Group => group(data).map(MintPart::Asset),
        Step::Token => token(data, |amount| amount.cast_signed().into()).map(MintPart::Asset),
        _ => Ok(MintPart::Close),
    }
}

fn head(data: &mut Fields<'_>) -> Result<Output, Stop> {
    Ok(Output {
        format: read::output_format(data)?,
        destination: destination(data)?,
        coin: coin(data, "the amount")?,
        groups: quantity(data, 0, "the number of asset groups")?,
        has_datum: flag(data, "the datum's flag")?,
        has_script: flag(data, "the reference script's flag")?,
    })
}

fn group<'a>(data: &mut Fields<'a>) -> Result<Asset<'a>, Stop> {
    Ok(Asset::Group {
        policy: data.array("the policy id")?,
        tokens: quantity(data, 1, "the number of tokens")?,
    })
}

fn token<'a>(data: &mut Fields<'a>, widen: fn(u64) -> i128) -> Result<Asset<'a>, Stop> {
    Ok(Asset::Token {
        name: sized(data, LONGEST_NAME, "the token's name")?,
        amount: widen(data.u64("the amount")?),
    })
}

/// Unlike the counts of other messages, this one is checked before it is cut to 16 bits.
fn quantity(data: &mut Fields<'_>, least: u16, name: &str) -> Result<u16, Stop> {
    let number = data.u32(name)?;
    let in_range = u16::try_from(number).ok().filter(|&number| number >= least);
    let remedy = if number == 0 { "leave out what is empty" } else { "announce as many as you send" };
    in_range.ok_or_else(|| {
        Stop::bad_data(format_args!("{name} is {number}, and must be {least} to 65535")).remedy(remedy)
    })
}

fn chunk<'a>(data: &mut Fields<'a>) -> Result<&'a [u8], Stop> {
    let remedy = format_args!("send 1 to {FULL_CHUNK} bytes in each chunk");
    let chunk = sized(data, FULL_CHUNK as usize, "the chunk").map_err(|stop| stop.remedy(remedy))?;
    require!(!chunk.is_empty(), bad_data, "the chunk is empty"; "{remedy}");
    Ok(chunk)
}

//! Outputs and the mint.

use crate::cardano::app8::fields::{destination, sized};
use crate::cardano::app8::status::{self, OrStatus};
use crate::cardano::common::fields::flag;
use crate::cardano::common::transaction::item::{
    Asset, Blob, Item, MintPart, Output, OutputFormat, OutputPart,
};
use crate::cardano::common::transaction::order::AssetOrder;
use crate::cardano::common::transaction::read::{self, LONGEST_NAME, coin};
use crate::cardano::common::wire::parse;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

const USE_BABBAGE: &str = "use the Babbage format for this output";

/// Who holds a map of assets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Output,
    Mint,
}

pub fn output<'a>(data: &mut Fields<'a>, parts: &mut Vec<Item<'a>>) -> Result<(), Stop> {
    let mut push = |part| parts.push(Item::Output(part));
    parse(sized(data, "the output")?, |data| {
        let head = head(data)?;
        let Output { format, groups, has_datum, has_script, .. } = head;
        push(OutputPart::Head(head));
        assets(Holder::Output, groups, data, |asset| push(OutputPart::Asset(asset)))?;
        if has_datum {
            push(datum(format, data)?);
        }
        if has_script {
            push(blob(Blob::Script, data, "the reference script")?);
        }
        Ok(())
    })
}

pub fn mint<'a>(groups: u16, data: &mut Fields<'a>, parts: &mut Vec<Item<'a>>) -> Result<(), Stop> {
    parts.push(Item::Mint(MintPart::Head { groups }));
    assets(Holder::Mint, groups, data, |asset| parts.push(Item::Mint(MintPart::Asset(asset))))
}

fn head(data: &mut Fields<'_>) -> Result<Output, Stop> {
    let output = Output {
        destination: destination(data)?,
        coin: coin(data, "the amount")?,
        format: read::output_format(data)?,
        has_datum: flag(data, "the datum's flag")?,
        has_script: flag(data, "the reference script's flag")?,
        groups: data.u16("the number of asset groups")?,
    };
    require!(
        output.format == OutputFormat::Babbage || !output.has_script,
        bad_data,
        "a legacy output cannot have a reference script";
        "{USE_BABBAGE}"
    );
    Ok(output)
}

fn datum<'a>(format: OutputFormat, data: &mut Fields<'a>) -> Result<OutputPart<'a>, Stop> {
    match data.u8("the kind of datum")? {
        0 => data.array("the datum hash").map(OutputPart::DatumHash),
        1 if format == OutputFormat::Babbage => blob(Blob::Datum, data, "the inline datum"),
        1 => Err(Stop::bad_data("a legacy output cannot have an inline datum").remedy(USE_BABBAGE)),
        code => Err(unknown("the kind of datum", code).remedy("send 00 (a hash) or 01 (inline)")),
    }
}

fn blob<'a>(blob: Blob, data: &mut Fields<'a>, name: &str) -> Result<OutputPart<'a>, Stop> {
    let chunk = sized(data, name)?;
    require!(!chunk.is_empty(), bad_data, "{name} is empty"; "leave it out, and clear its flag");
    Ok(OutputPart::Begin { blob, total: chunk.len() as u32, chunk })
}

fn assets<'a>(
    holder: Holder,
    groups: u16,
    data: &mut Fields<'a>,
    mut push: impl FnMut(Asset<'a>),
) -> Result<(), Stop> {
    let mut order = AssetOrder::default();
    for _ in 0..groups {
        let policy = data.array("the policy id")?;
        let in_order = order.group(&policy).or_status(status::ORDER);
        // When both are wrong, a mint has the fault of its order and an output that of its count.
        let tokens = match holder {
            Holder::Mint => in_order.and_then(|()| token_count(data))?,
            Holder::Output => token_count(data).and_then(|tokens| in_order.map(|()| tokens))?,
        };
        push(Asset::Group { policy, tokens });
        for _ in 0..tokens {
            let (name, amount) = token(holder, data)?;
            order.token(name).or_status(status::ORDER)?;
            push(Asset::Token { name, amount });
        }
    }
    Ok(())
}

fn token_count(data: &mut Fields<'_>) -> Result<u16, Stop> {
    let tokens = data.u16("the number of tokens")?;
    require!(tokens > 0, bad_data, "an asset group has no tokens"; "leave the group out");
    Ok(tokens)
}

fn token<'a>(holder: Holder, data: &mut Fields<'a>) -> Result<(&'a [u8], i128), Stop> {
    let name = data.prefixed("the token's name")?;
    require!(
        name.len() <= LONGEST_NAME,
        bad_data,
        "the token's name has {} bytes, and {LONGEST_NAME} is the most", name.len();
        "use a name of {LONGEST_NAME} bytes at most"
    );
    let amount = data.u64("the token's amount")?;
    require!(
        amount != 0,
        bad_data,
        "the token `{}` has an amount of 0", hex::encode(name);
        "leave the token out"
    );
    Ok((name, if holder == Holder::Mint { amount.cast_signed().into() } else { amount.into() }))
}

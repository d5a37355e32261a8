//! The fields that several items share.

use crate::cardano::app7::defects;
use crate::cardano::app7::fields::optional;
use crate::cardano::app7::transaction::item::Anchor;
use crate::cardano::common::address::Credential;
use crate::cardano::common::wire::read_path;
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Fields, Stop, require};

const ALL_LOVELACE: u64 = 45_000_000_000_000_000;
pub const LONGEST_TEXT: usize = 128;

pub fn count(data: &mut Fields<'_>, name: &str) -> Result<u16, Stop> {
    data.u32(name).map(defects::cut_count)
}

pub fn coin(data: &mut Fields<'_>, name: &str) -> Result<u64, Stop> {
    let lovelace = data.u64(name)?;
    require!(
        lovelace < ALL_LOVELACE,
        bad_data,
        "{name} is {lovelace} lovelace, which is all the ADA there is, or more"
    );
    Ok(lovelace)
}

pub fn credential(data: &mut Fields<'_>, name: &str) -> Result<Credential, Stop> {
    match data.u8(name)? {
        0 => Ok(Credential::Path(read_path(data, name)?)),
        1 => Ok(Credential::Script(data.array(name)?)),
        2 => Ok(Credential::KeyHash(data.array(name)?)),
        code => Err(unknown(&format!("the form of {name}"), code)),
    }
}

pub fn anchor<'a>(data: &mut Fields<'a>) -> Result<Option<Anchor<'a>>, Stop> {
    optional(data, "the anchor's flag", |data| {
        let (hash, url) = (data.array("the anchor's hash")?, data.rest());
        require!(
            url.len() <= LONGEST_TEXT,
            bad_data,
            "the URL has {} bytes, and {LONGEST_TEXT} is the most",
            url.len()
        );
        let url = displayable(url).filter(|url| !url.contains(' '));
        Ok(Anchor {
            hash,
            url: url.ok_or_else(|| Stop::bad_data("the URL has a space, or is not printable ASCII"))?,
        })
    })
}

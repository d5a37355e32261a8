//! The fields that several items share.

use crate::cardano::app7::defects;
use crate::cardano::app7::fields::sized;
use crate::cardano::common::address::Credential;
use crate::cardano::common::destination::{Destination, LONGEST_ADDRESS};
use crate::cardano::common::fields::optional;
use crate::cardano::common::transaction::item::Anchor;
use crate::cardano::common::transaction::read;
use crate::cardano::common::wire::read_path;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop};

pub fn count(data: &mut Fields<'_>, name: &str) -> Result<u16, Stop> {
    data.u32(name).map(defects::cut_count)
}

pub fn credential(data: &mut Fields<'_>, name: &str) -> Result<Credential, Stop> {
    match data.u8(name)? {
        0 => Ok(Credential::Path(read_path(data, name)?)),
        1 => Ok(Credential::Script(data.array(name)?)),
        2 => Ok(Credential::KeyHash(data.array(name)?)),
        code => Err(unknown(&format!("the form of {name}"), code)
            .remedy("send 00 (a path), 01 (a script hash) or 02 (a key hash)")),
    }
}

pub fn anchor<'a>(data: &mut Fields<'a>) -> Result<Option<Anchor<'a>>, Stop> {
    optional(data, "the anchor's flag", |data| {
        Ok(Anchor { hash: data.array("the anchor's hash")?, url: read::url(data.rest())? })
    })
}

pub fn destination(data: &mut Fields<'_>) -> Result<Destination, Stop> {
    read::destination(data, |data| sized(data, LONGEST_ADDRESS, "the address"), read_path)
}

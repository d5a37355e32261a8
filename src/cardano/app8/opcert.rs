//! A stake pool's operational certificate: one command, signed by the pool's cold key.

use super::fields::{self, require_no_parameters};
use super::policy::CLASSES;
use super::sheet::Sheet;
use super::status::{self, OrStatus};
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::opcert::Certificate;
use crate::cardano::common::wire::parse;
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

fn read(command: Command<'_>) -> Result<Certificate, Stop> {
    require_no_parameters(command)?;
    parse(command.data, |data| {
        Ok(Certificate {
            kes_key: data.array("the KES key").or_status(status::KES_KEY)?,
            period: data.u64("the KES period").or_status(status::KES_PERIOD)?,
            counter: data.u64("the issue counter").or_status(status::ISSUE_COUNTER)?,
            path: fields::path(data, "the pool's path").or_status(status::POOL_PATH)?,
        })
    })
    .or_status(status::AFTER_OPCERT)
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(read(command)?.to_string())
}

pub fn handle(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    answer(command, keys, turn).map_err(|stop| stop.within("operational certificate"))
}

fn answer(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    let (certificate, mut sheet) = (read(command)?, Sheet::default());
    CLASSES.require(&certificate.path, KeyClass::PoolCold)?;

    sheet.warn_if_unusual(&certificate.path);
    sheet.field("Pool cold key", &certificate.path);
    sheet.field("Pool ID", bech32("pool", &keys.hash(&certificate.path)?));
    sheet.field("KES public key", bech32("kes_vk", &certificate.kes_key));
    sheet.field("KES period", certificate.period);
    sheet.field("Issue counter", certificate.counter);
    sheet.review(turn, ["Sign operational certificate", ""], "Sign certificate");
    Ok(certificate.sign(keys).into())
}

//! A stake pool's operational certificate: one message, signed by the pool's cold key.

use super::defects::CLASSES;
use super::fields::no_such_message;
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::opcert::Certificate;
use crate::cardano::common::wire::{parse, read_path};
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

fn read(command: Command<'_>) -> Result<Certificate, Stop> {
    if (command.p1, command.p2) != (0, 0) {
        return Err(no_such_message(command).remedy("send P1 00 and P2 00"));
    }
    parse(command.data, |data| {
        Ok(Certificate {
            kes_key: data.array("the KES key")?,
            period: data.u64("the KES period")?,
            counter: data.u64("the issue counter")?,
            path: read_path(data, "the pool's path")?,
        })
    })
}

pub fn describe(command: Command<'_>) -> Result<String, Stop> {
    Ok(read(command)?.to_string())
}

pub fn handle(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    answer(command, keys, turn).map_err(|stop| stop.within("operational certificate"))
}

fn answer(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    let certificate = read(command)?;
    let Certificate { kes_key, period, counter, path } = &certificate;
    CLASSES.require(path, KeyClass::PoolCold)?;

    if !KeyClass::PoolCold.is_usual(path) {
        turn.warn();
    }
    turn.ask("Start new", "operational certificate?");
    turn.show("Pool cold key path", path.to_string());
    turn.show("Pool ID", bech32("pool", &keys.hash(path)?));
    turn.show("KES public key", bech32("kes_vk", kes_key));
    turn.show("KES period", period.to_string());
    turn.show("Issue counter", counter.to_string());
    turn.ask("Confirm", "operational certificate?");

    Ok(certificate.sign(keys).into())
}

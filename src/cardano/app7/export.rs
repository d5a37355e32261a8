//! The instructions for keys and addresses.

use super::defects::CLASSES;
use super::screens;
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::rules::paths::as_reset;
use crate::cardano::common::rules::review::{self, Decision};
use crate::cardano::common::wire::{
    AddressAction, AddressRequest, KeyRequest, MAX_BULK, P1_FIRST_KEY, P1_NEXT_KEY, parse, read_path,
};
use crate::ledger::{Answered, Settings, Stop, Turn, require};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Export {
    Single,
    Bulk,
}

/// `due` is the number of keys left in the open bulk export, if there is one.
pub fn key(due: Option<u32>, command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Answered<u32> {
    require!(!command.data.is_empty(), reset, "a key request had no data"; "send a path");
    match (command.p1, command.p2, due) {
        (P1_FIRST_KEY, 0, None) | (P1_NEXT_KEY, 0, Some(_)) => {}
        (P1_FIRST_KEY, 0, _) => {
            return Err(Stop::wrong_state("a first key came within a bulk export")
                .remedy("send each later key with P1 01"));
        }
        (P1_NEXT_KEY, 0, _) => {
            return Err(Stop::wrong_state("a next key came with no bulk export open")
                .remedy("send the first key with P1 00"));
        }
        _ => {
            return Err(Stop::bad_parameters(format_args!(
                "no key request has P1 {:02X} and P2 {:02X}",
                command.p1, command.p2
            ))
            .remedy("send P1 00 for the first key or 01 for a later one, and P2 00"));
        }
    }
    let KeyRequest { path, more } = parse(command.data, KeyRequest::read)?;
    let (export, keys_to_come) = match (due, more) {
        (Some(due), None) => (Export::Bulk, due - 1),
        (Some(_), Some(_)) => {
            return Err(
                Stop::bad_data("only the first key may bring a key count").remedy("leave the count out")
            );
        }
        (None, None | Some(0)) => (Export::Single, 0),
        (None, Some(more)) => {
            require!(
                (more as usize) < MAX_BULK,
                bad_data,
                "a bulk export has {MAX_BULK} keys at most";
                "ask for the rest in another export"
            );
            screens::bulk(turn, more + 1);
            (Export::Bulk, more)
        }
    };
    let class = CLASSES.of(&path).map_err(|stop| match (due, export) {
        (None, Export::Bulk) => as_reset(stop).within("the first path of an approved bulk export is denied"),
        _ => stop,
    })?;

    screens::key(turn, class, &path, review_of_key(class, &path, export, turn.settings));
    Ok((keys.at(&path).to_bytes().into(), (keys_to_come > 0).then_some(keys_to_come)))
}

fn review_of_key(class: KeyClass, path: &[u32], export: Export, settings: Settings) -> Decision {
    use KeyClass::{Account, PoolCold, VoteAccount};
    match (class, export) {
        _ if !class.is_usual(path) => Decision::WarnAndReview,
        (PoolCold, _) => Decision::Review,
        (_, Export::Bulk) => Decision::Silent,
        (Account | VoteAccount, Export::Single) if !settings.expert => Decision::Silent,
        (_, Export::Single) => Decision::Review,
    }
}

pub fn address(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    require!(command.p2 == 0, bad_parameters, "an address request has a P2"; "send P2 00");
    let request = parse(command.data, |data| AddressRequest::read(data, read_path))?;
    let action = AddressAction::from_p1(command.p1).ok_or_else(|| {
        Stop::bad_parameters(format_args!("no address request has P1 {:02X}", command.p1))
            .remedy("send P1 01 to get the address, or 02 to show it")
    })?;
    CLASSES.check_address(&request)?;
    let decision = review::for_address(&request, action, turn.settings);

    let address = keys.address(&request)?;
    screens::address(turn, &request, &address, action, decision);
    Ok(if action == AddressAction::Return { address.0 } else { Vec::new() })
}

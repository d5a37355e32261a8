//! The instructions for keys and addresses.

use super::fields::{self, require_no_parameters};
use super::policy::{self, CLASSES};
use super::sheet::Sheet;
use super::status::OrStatus;
use crate::apdu::Command;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::rules::review::{self, Decision};
use crate::cardano::common::wire::{AddressAction, AddressRequest, parse};
use crate::ledger::status::{ISO_BAD_ADDRESS, ISO_BAD_PATH};
use crate::ledger::{Stop, Turn, require};

pub fn key(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    const NO_BULK: &str = "app 8 has no bulk export, and takes one path and nothing else";
    const ONE_BY_ONE: &str = "ask for each key by itself, with P1 00 and no key count";
    require_no_parameters(command).map_err(|stop| stop.within(NO_BULK).remedy(ONE_BY_ONE))?;
    let path = parse(command.data, |data| {
        let path = fields::path(data, "the path").or_status(ISO_BAD_PATH)?;
        require!(data.left() == 0, bad_data, "{NO_BULK}"; "{ONE_BY_ONE}");
        Ok(path)
    })?;
    let class = CLASSES.of(&path)?;

    let title = match (policy::review_of_key(class, &path, turn.settings), class) {
        (Decision::Silent, _) => None,
        (Decision::Review, KeyClass::PoolCold) => Some("Export Cold public key"),
        (Decision::Review, _) => Some("Export Public key"),
        (Decision::WarnAndReview, KeyClass::PoolCold) => Some("Export UNUSUAL Cold public key"),
        (Decision::WarnAndReview, _) => Some("Export UNUSUAL Public key"),
    };
    if let Some(title) = title {
        let mut sheet = Sheet::default();
        sheet.field(title, &path);
        sheet.review(turn, [title, ""], "Export");
    }
    Ok(keys.at(&path).to_bytes().into())
}

pub fn address(command: Command<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
    let action = AddressAction::from_p1(command.p1).filter(|_| command.p2 == 0).ok_or_else(|| {
        Stop::bad_parameters("an address request needs P1 01 or 02, and P2 00")
            .remedy("send P1 01 to get the address or 02 to show it, and P2 00")
    })?;
    let request =
        parse(command.data, |data| AddressRequest::read(data, fields::path).or_status(ISO_BAD_ADDRESS))?;
    CLASSES.check_address(&request)?;
    policy::check_reward_staking(&request)?;
    let address = keys.address(&request)?;

    let decision = review::for_address(&request, action, turn.settings);
    let title = match (decision, action) {
        (Decision::Silent, _) => None,
        (_, AddressAction::Show) => Some("Verify Cardano address"),
        (Decision::Review, AddressAction::Return) => Some("Export address"),
        (Decision::WarnAndReview, AddressAction::Return) => Some("Export UNUSUAL address"),
    };
    if let Some(title) = title {
        let mut sheet = Sheet::default();
        sheet.field("Address", &address);
        if decision == Decision::WarnAndReview {
            sheet.field("Warning:", "Unusual request, be careful");
        }
        sheet.address_parts(&request);
        sheet.review(turn, [title, ""], "Confirm");
    }
    Ok(if action == AddressAction::Return { address.0 } else { Vec::new() })
}

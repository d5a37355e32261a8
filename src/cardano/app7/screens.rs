//! The screens of keys and addresses, in the words of version 7.2.1.

use crate::cardano::common::address::{Address, Credential, Pointer};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::review::Decision;
use crate::cardano::common::wire::{AddressAction, AddressRequest, Kind, Staking};
use crate::keys::text::bech32;
use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::Turn;

pub(super) fn bulk(turn: &mut Turn<'_>, total: u32) {
    turn.ask("Confirm export", format!("{total} public keys?"));
}

pub(super) fn key(turn: &mut Turn<'_>, class: KeyClass, path: &DerivationPath, decision: Decision) {
    if !opens_review(turn, decision) {
        return;
    }
    let account = account_number(path);
    match class {
        KeyClass::PoolCold => turn.show("Export cold public key", path.to_string()),
        KeyClass::Account => turn.show("Export public key", format!("Account #{account}  {path}")),
        KeyClass::ByronAccount => turn.show("Export public key", format!("Byron account #{account}  {path}")),
        _ => turn.show("Export public key", path.to_string()),
    }
    turn.ask("Confirm export", "public key?");
}

pub(super) fn address(
    turn: &mut Turn<'_>,
    request: &AddressRequest,
    address: &Address,
    action: AddressAction,
    decision: Decision,
) {
    if !opens_review(turn, decision) {
        return;
    }
    match action {
        AddressAction::Return => {
            turn.show("Export", "address");
            address_parts(turn, request);
            turn.ask("Confirm", "export address?");
        }
        AddressAction::Show => {
            address_parts(turn, request);
            turn.show("Address", address.to_string());
            turn.ask("Confirm", "address?");
        }
    }
}

/// Who can spend from the address, and where it stakes.
pub(super) fn address_parts(turn: &mut Turn<'_>, request: &AddressRequest) {
    if let Some(payment) = &request.payment {
        credential(turn, "Payment", payment);
    }
    match &request.staking {
        Staking::Credential(stake) => credential(turn, "Stake", stake),
        Staking::Pointer(Pointer { block, transaction, certificate }) => {
            turn.show("Stake key pointer", format!("({block}, {transaction}, {certificate})"));
        }
        Staking::None if request.kind == Kind::Byron => {
            turn.show("WARNING:", "legacy Byron address (no staking rewards)");
        }
        Staking::None => turn.show("WARNING:", "no staking rewards"),
    }
}

/// Accounts count from 1 on screen. The path must be in some class.
pub(super) fn account_number(path: &[u32]) -> u32 {
    path[2] - HARDENED + 1
}

/// Whether there is to be a review. Its warning, if it has one, is shown here.
fn opens_review(turn: &mut Turn<'_>, decision: Decision) -> bool {
    if decision == Decision::WarnAndReview {
        turn.warn();
    }
    decision != Decision::Silent
}

fn credential(turn: &mut Turn<'_>, role: &str, credential: &Credential) {
    match credential {
        Credential::Path(path) => turn.show(format!("{role} key path"), path.to_string()),
        Credential::KeyHash(hash) => turn.show(format!("{role} key hash"), bech32("stake_vkh", hash)),
        Credential::Script(hash) => turn.show(format!("{role} script hash"), bech32("script", hash)),
    }
}

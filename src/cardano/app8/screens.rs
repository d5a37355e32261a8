//! The screens of app 8, in its words for a Nano.

use crate::cardano::common::address::{Address, Credential, Pointer};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::review::Decision;
use crate::cardano::common::wire::{AddressAction, AddressRequest, Kind, Staking};
use crate::keys::DerivationPath;
use crate::keys::text::bech32;
use crate::ledger::{Entry, Settings, Turn, Version};

/// The real app has the settings and the version in submenus.
pub(super) fn menu(settings: Settings, version: Version) -> Vec<Entry> {
    vec![
        Entry::text("Cardano", "app is ready"),
        Entry::switch("Silent pubkeys", !settings.reviews_every_key, |settings| {
            settings.reviews_every_key ^= true
        }),
        Entry::switch("Expert mode", settings.expert, |settings| settings.expert ^= true),
        Entry::version(version),
        Entry::quit("Quit app"),
    ]
}

pub(super) fn key(turn: &mut Turn<'_>, class: KeyClass, path: &DerivationPath, decision: Decision) {
    let title = match (decision, class) {
        (Decision::Silent, _) => return,
        (Decision::Review, KeyClass::PoolCold) => "Export Cold public key",
        (Decision::Review, _) => "Export Public key",
        (Decision::WarnAndReview, KeyClass::PoolCold) => "Export UNUSUAL Cold public key",
        (Decision::WarnAndReview, _) => "Export UNUSUAL Public key",
    };
    turn.show(title, "");
    turn.show(title, path.to_string());
    turn.ask("Export", "");
}

pub(super) fn address(
    turn: &mut Turn<'_>,
    request: &AddressRequest,
    address: &Address,
    action: AddressAction,
    decision: Decision,
) {
    let title = match (decision, action) {
        (Decision::Silent, _) => return,
        (_, AddressAction::Show) => "Verify Cardano address",
        (Decision::Review, AddressAction::Return) => "Export address",
        (Decision::WarnAndReview, AddressAction::Return) => "Export UNUSUAL address",
    };
    turn.show(title, "");
    turn.show("Address", address.to_string());
    if decision == Decision::WarnAndReview {
        turn.show("Warning:", "Unusual request, be careful");
    }
    match &request.payment {
        Some(Credential::Path(path)) => turn.show("Pay path", path.to_string()),
        Some(Credential::Script(hash)) => turn.show("Pay script", bech32("script", hash)),
        Some(Credential::KeyHash(_)) | None => {}
    }
    match &request.staking {
        Staking::Credential(Credential::Path(path)) => turn.show("Staking path", path.to_string()),
        Staking::Credential(Credential::KeyHash(hash)) => turn.show("Stake key", bech32("stake_vkh", hash)),
        Staking::Credential(Credential::Script(hash)) => turn.show("Stake hash", bech32("script", hash)),
        Staking::Pointer(Pointer { block, transaction, certificate }) => {
            turn.show("Stake ptr", format!("({block}, {transaction}, {certificate})"));
        }
        Staking::None if request.kind == Kind::Byron => turn.show("Warning:", "Byron (no staking)"),
        Staking::None => turn.show("Warning:", "no staking rewards"),
    }
    turn.ask("Confirm", "");
}

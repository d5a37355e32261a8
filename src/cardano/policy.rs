//! What the app asks its user before it answers.

use super::wire::{AddressAction, AddressRequest, Kind, Staking};
use super::{Credential, KeyClass};
use crate::ledger::Settings;

/// From the least to the most that the user sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Decision {
    Silent,
    Review,
    WarnAndReview,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Export {
    Single,
    Bulk,
}

pub(super) fn for_key(class: KeyClass, path: &[u32], export: Export, settings: Settings) -> Decision {
    use KeyClass::{Account, PoolCold, VoteAccount};
    match (class, export) {
        _ if !class.is_usual(path) => Decision::WarnAndReview,
        (PoolCold, _) => Decision::Review,
        (_, Export::Bulk) => Decision::Silent,
        (Account | VoteAccount, Export::Single) if !settings.expert => Decision::Silent,
        (_, Export::Single) => Decision::Review,
    }
}

/// For a request that is not denied. App 8 asks in the same cases.
pub(super) fn for_address(request: &AddressRequest, action: AddressAction, settings: Settings) -> Decision {
    match action {
        _ if request.paths().any(|(path, class)| !class.is_usual(path)) => Decision::WarnAndReview,
        AddressAction::Return if !settings.expert => Decision::Silent,
        _ => Decision::Review,
    }
}

pub(super) fn staking_is_allowed(request: &AddressRequest) -> bool {
    use Credential::{KeyHash, Path, Script};
    let pays_to_key = matches!(request.payment, Some(Path(_)));
    match (request.kind, &request.staking) {
        (Kind::BaseWithStakeKey, Staking::Credential(Path(_))) => true,
        (Kind::BaseWithStakeKey, Staking::Credential(KeyHash(_))) => pays_to_key,
        (Kind::RewardKey, Staking::Credential(Path(_))) => true,
        // A pointer passes where a script is meant: a slip of the firmware's, kept on purpose.
        (
            Kind::BaseWithStakeScript | Kind::RewardScript,
            Staking::Credential(Script(_)) | Staking::Pointer(_),
        ) => true,
        (Kind::Pointer, Staking::Pointer(_)) => true,
        (Kind::Enterprise | Kind::Byron, Staking::None) => true,
        _ => false,
    }
}

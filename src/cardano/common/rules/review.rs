//! What the app asks its user before it gives out a key or an address.

use crate::cardano::common::wire::{AddressAction, AddressRequest};
use crate::ledger::Settings;

/// From the least to the most that the user sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Decision {
    Silent,
    Review,
    WarnAndReview,
}

/// For a request that is not denied.
pub(crate) fn for_address(request: &AddressRequest, action: AddressAction, settings: Settings) -> Decision {
    match action {
        _ if request.paths().any(|(path, class)| !class.is_usual(path)) => Decision::WarnAndReview,
        AddressAction::Return if !settings.expert => Decision::Silent,
        _ => Decision::Review,
    }
}

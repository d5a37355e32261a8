//! What app 8 denies, and what it asks its user before it answers.

use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::Classes;
use crate::cardano::common::rules::review::{self, Decision};
use crate::cardano::common::wire::{AddressAction, AddressRequest, Kind, Staking};
use crate::ledger::{Settings, Stop, require};

pub(super) const CLASSES: Classes = Classes(KeyClass::by_lowest_byte);

pub(super) fn for_key(class: KeyClass, path: &[u32], settings: Settings) -> Decision {
    use KeyClass::*;
    match class {
        _ if !class.is_usual(path) => Decision::WarnAndReview,
        DRep | MultisigDRep | CommitteeCold | CommitteeHot | Mint | PoolCold => Decision::Review,
        _ if settings.reviews_every_key => Decision::Review,
        Account | ByronAccount | MultisigAccount | VoteAccount => Decision::Silent,
        Payment | ByronPayment | MultisigPayment | Stake | MultisigStake | Vote => Decision::Silent,
    }
}

pub(super) fn for_address(
    request: &AddressRequest,
    action: AddressAction,
    settings: Settings,
) -> Result<Decision, Stop> {
    CLASSES.check_address(request)?;
    let let_through_by_7 =
        matches!((request.kind, &request.staking), (Kind::RewardScript, Staking::Pointer(_)));
    require!(!let_through_by_7, denied, "an address of type 0F cannot have a pointer as its staking part");
    Ok(review::for_address(request, action, settings))
}

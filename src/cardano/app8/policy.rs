//! Where app 8's rules for paths and addresses differ from 7.2.1's. A transaction's are in its folder.

use super::assumed;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::Classes;
use crate::cardano::common::rules::review::Decision;
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::ledger::{Settings, Stop, require};

/// A role must match exactly, and there is a multisig DRep key.
pub const CLASSES: Classes = Classes(KeyClass::exactly);

pub fn review_of_key(class: KeyClass, path: &[u32], settings: Settings) -> Decision {
    use KeyClass::*;
    match class {
        _ if !class.is_usual(path) => Decision::WarnAndReview,
        DRep | MultisigDRep | CommitteeCold | CommitteeHot | Mint | PoolCold => Decision::Review,
        _ if settings.reviews_every_key => Decision::Review,
        Account | ByronAccount | MultisigAccount | VoteAccount => Decision::Silent,
        Payment | ByronPayment | MultisigPayment | Stake | MultisigStake | Vote => Decision::Silent,
    }
}

/// Denies the odd reward addresses that the shared rules let through.
pub fn check_reward_staking(request: &AddressRequest) -> Result<(), Stop> {
    let has_pointer = matches!((request.kind, &request.staking), (Kind::RewardScript, Staking::Pointer(_)));
    require!(
        !has_pointer,
        denied,
        "an address of type 0F cannot have a pointer as its staking part";
        "give a script hash as its staking part"
    );
    assumed::deny_reward_key_by_hash(request)
}

//! Which paths and addresses are denied.

use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::keys::DerivationPath;
use crate::ledger::{Refusal, Stop, require};

pub(crate) fn describe(class: KeyClass) -> &'static str {
    match class {
        KeyClass::Account => "an account",
        KeyClass::Payment => "a payment key",
        KeyClass::Stake => "a stake key",
        KeyClass::DRep => "a DRep key",
        KeyClass::CommitteeCold => "a committee cold key",
        KeyClass::CommitteeHot => "a committee hot key",
        KeyClass::ByronAccount => "a Byron account",
        KeyClass::ByronPayment => "a Byron payment key",
        KeyClass::MultisigAccount => "a multisig account",
        KeyClass::MultisigPayment => "a multisig payment key",
        KeyClass::MultisigStake => "a multisig stake key",
        KeyClass::MultisigDRep => "a multisig DRep key",
        KeyClass::VoteAccount => "a vote account",
        KeyClass::Vote => "a vote key",
        KeyClass::Mint => "a minting key",
        KeyClass::PoolCold => "a pool cold key",
    }
}

pub(crate) fn unknown_path(Refusal { path, reason, .. }: &Refusal) -> String {
    format!("{path} is no path that the app knows: {reason}")
}

/// The class of `path`, or else the words for its having none.
pub(crate) fn class_of(path: &DerivationPath) -> Result<KeyClass, String> {
    KeyClass::classify(path).ok_or_else(|| match KeyClass::of(path) {
        Err(refusal) => unknown_path(&refusal),
        Ok(_) => format!("{path} is a path that only later versions of the app know"),
    })
}

/// The words for `path` not being of the class `wanted`, if it is not.
pub(crate) fn expect_class(path: &DerivationPath, wanted: KeyClass) -> Result<(), String> {
    match class_of(path)? {
        class if class == wanted => Ok(()),
        class => Err(format!("{path} is {}, where {} is needed", describe(class), describe(wanted))),
    }
}

pub(crate) fn require_class(path: &DerivationPath, wanted: KeyClass) -> Result<(), Stop> {
    expect_class(path, wanted).map_err(Stop::denied)
}

/// Denies an address whose staking part does not suit its type, or with a key of the wrong class.
pub(crate) fn check_address(request: &AddressRequest) -> Result<(), Stop> {
    let staking = match request.staking {
        Staking::None => "no staking part",
        Staking::Pointer(_) => "a pointer as its staking part",
        Staking::Credential(Credential::Path(_)) => "a path as its staking part",
        Staking::Credential(Credential::KeyHash(_)) => "a key hash as its staking part",
        Staking::Credential(Credential::Script(_)) => "a script hash as its staking part",
    };
    let type_byte = request.type_byte();
    require!(staking_is_allowed(request), denied, "an address of type {type_byte:02X} cannot have {staking}");
    check_address_paths(request)
}

pub(crate) fn check_address_paths(request: &AddressRequest) -> Result<(), Stop> {
    request.paths().try_for_each(|(path, class)| require_class(path, class))
}

pub(crate) fn staking_is_allowed(request: &AddressRequest) -> bool {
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

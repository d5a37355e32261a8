//! The policy's rules for paths and addresses, each with its cause.

use super::address::Credential;
use super::class::KeyClass;
use super::policy::staking_is_allowed;
use super::wire::{AddressRequest, Staking};
use crate::keys::DerivationPath;
use crate::ledger::{Refusal, Stop, require};

pub(super) fn describe(class: KeyClass) -> &'static str {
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

pub(super) fn unknown_path(Refusal { path, reason, .. }: &Refusal) -> String {
    format!("{path} is no path that the app knows: {reason}")
}

/// The class of `path`, or else the words for its having none.
pub(super) fn class_of(path: &DerivationPath) -> Result<KeyClass, String> {
    KeyClass::classify(path).ok_or_else(|| match KeyClass::of(path) {
        Err(refusal) => unknown_path(&refusal),
        Ok(_) => format!("{path} is a path that only later versions of the app know"),
    })
}

/// The words for `path` not being of the class `wanted`, if it is not.
pub(super) fn expect_class(path: &DerivationPath, wanted: KeyClass) -> Result<(), String> {
    match class_of(path)? {
        class if class == wanted => Ok(()),
        class => Err(format!("{path} is {}, where {} is needed", describe(class), describe(wanted))),
    }
}

pub(super) fn require_class(path: &DerivationPath, wanted: KeyClass) -> Result<(), Stop> {
    expect_class(path, wanted).map_err(Stop::denied)
}

/// Denies an address whose staking part does not suit its type, or with a key of the wrong class.
pub(super) fn check_address(request: &AddressRequest) -> Result<(), Stop> {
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

pub(super) fn check_address_paths(request: &AddressRequest) -> Result<(), Stop> {
    request.paths().try_for_each(|(path, class)| require_class(path, class))
}

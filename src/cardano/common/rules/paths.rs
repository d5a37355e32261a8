//! Which paths and addresses are denied.

use crate::cardano::common::address::Credential;
use crate::cardano::common::class::{self, KeyClass};
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::keys::DerivationPath;
use crate::ledger::{Stop, require};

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

/// The paths that an app knows.
#[derive(Clone, Copy)]
pub struct Classes(pub fn(&[u32]) -> Option<KeyClass>);

impl Classes {
    /// Denies a path that is in no class.
    pub fn of(self, path: &DerivationPath) -> Result<KeyClass, Stop> {
        self.0(path).ok_or_else(|| {
            let mut refusal = class::refusal(path);
            let cause = match KeyClass::exactly(path) {
                Some(_) => format!("{path} is a path that only later versions of the app know"),
                None => format!("{path} is no path that the app knows: {}", refusal.reason),
            };
            if self.0(&refusal.nearest).is_none() {
                refusal = class::refusal_before_app_8(&refusal.nearest);
            }
            Stop::denied(cause).remedy(format_args!("use a path such as {}", refusal.nearest))
        })
    }

    /// Denies a path of any other class than `wanted`.
    pub fn require(self, path: &DerivationPath, wanted: KeyClass) -> Result<(), Stop> {
        let stop = match self.of(path) {
            Ok(class) if class == wanted => return Ok(()),
            Ok(class) => Stop::denied(format_args!(
                "{path} is {}, where {} is needed",
                describe(class),
                describe(wanted)
            )),
            Err(stop) => stop,
        };
        Err(stop.remedy(use_a(wanted, path)))
    }

    /// Denies an address whose staking part does not suit its type, or with a key of the wrong class.
    pub fn check_address(self, request: &AddressRequest) -> Result<(), Stop> {
        check_staking(request)?;
        self.check_address_paths(request)
    }

    pub fn check_address_paths(self, request: &AddressRequest) -> Result<(), Stop> {
        request.paths().try_for_each(|(path, class)| self.require(path, class))
    }

    /// A minting key never is, whatever its number.
    pub fn is_unusual_signer(self, path: &[u32]) -> bool {
        self.0(path).is_some_and(|class| class != KeyClass::Mint && !class.is_usual(path))
    }
}

/// The remedy of a key of `class`, in the account of `near`.
pub fn use_a(class: KeyClass, near: &[u32]) -> String {
    format!("use {}, such as {}", describe(class), class.example(near))
}

/// For a rule that the firmware asserts where it should deny.
pub fn as_reset(stop: Stop) -> Stop {
    match stop {
        Stop::Refused(_, cause) => Stop::Reset(cause),
        other => other,
    }
}

fn check_staking(request: &AddressRequest) -> Result<(), Stop> {
    let staking = match request.staking {
        Staking::None => "no staking part",
        Staking::Pointer(_) => "a pointer as its staking part",
        Staking::Credential(Credential::Path(_)) => "a path as its staking part",
        Staking::Credential(Credential::KeyHash(_)) => "a key hash as its staking part",
        Staking::Credential(Credential::Script(_)) => "a script hash as its staking part",
    };
    let wanted = match request.kind {
        Kind::BaseWithStakeKey | Kind::RewardKey => "the path of a stake key as its staking part",
        Kind::BaseWithStakeScript | Kind::RewardScript => "a script hash as its staking part",
        Kind::Pointer => "a pointer as its staking part",
        Kind::Enterprise | Kind::Byron => "it no staking part",
    };
    let type_byte = request.type_byte();
    require!(
        staking_is_allowed(request),
        denied,
        "an address of type {type_byte:02X} cannot have {staking}";
        "give {wanted}"
    );
    Ok(())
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

//! Every choice made where the reading of the app's source was unsure. No test vector depends on one.
//!
//! Three need no code here. A pool key whose path is in no class passes the policy and resets the
//! device when it is derived, as on 7.2.1. The pages of a review are 7.2.1's, one field after another
//! with one approval at the end, and so is the table of tokens. Modes `0A` and `0B` belong to 8.1, and
//! are unknown.

use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::format;
use crate::cardano::common::keys::KeyAt;
use crate::cardano::common::rules::byron::{self, Reading};
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::ledger::status::DENIED;
use crate::ledger::{Stop, require};

/// The real app holds a body or a message in a heap of unknown size, and may run out before these.
pub const LONGEST_BODY: u16 = 21_504;
pub const LONGEST_MESSAGE: u32 = 65_535;
pub const LONGEST_ASCII_MESSAGE: u32 = 65_533;
pub const LONGEST_HEX_MESSAGE: u32 = 32_766;
pub const LONGEST_UNHASHED_MESSAGE: u32 = 65_279;

/// An address that is too long for 7.2.1's screens resets this app too.
pub fn address_text(address: &Address) -> Result<String, Stop> {
    format::address(address)
}

/// Every malformed address is denied, also one whose CBOR is not in its shortest form.
pub fn byron_magic(address: &[u8]) -> Result<u32, Stop> {
    byron::magic(address, Reading { checks_lengths: true, last_magic: u32::MAX }).map_err(|stop| match stop {
        Stop::Refused(_, cause) | Stop::Reset(cause) => Stop::Refused(DENIED, cause),
        other => other,
    })
}

/// The real policy lets this pair through, and the address that it then makes is not known.
pub fn deny_reward_key_by_hash(request: &AddressRequest) -> Result<(), Stop> {
    let is_by_hash = matches!(
        (request.kind, &request.staking),
        (Kind::RewardKey, Staking::Credential(Credential::KeyHash(_)))
    );
    require!(
        !is_by_hash,
        denied,
        "an address of type 0E cannot have a key hash as its staking part";
        "give the path of a stake key as its staking part"
    );
    Ok(())
}

/// A pointer in place of a stake script gives a pointer address under a base address's header. That
/// slip is known of the address instruction, and is taken to hold in signing too.
pub fn address(request: &AddressRequest, key_at: KeyAt<'_>) -> Result<Address, Stop> {
    let (Kind::BaseWithStakeScript, Staking::Pointer(_)) = (request.kind, &request.staking) else {
        return Ok(request.address(key_at));
    };
    let mut malformed = AddressRequest { kind: Kind::Pointer, ..request.clone() }.address(key_at);
    malformed.0[0] = request.type_byte() << 4 | request.network.id;
    Ok(malformed)
}

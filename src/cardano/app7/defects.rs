//! The firmware's defects. Every one is kept on purpose: a wallet that would trip over it on a real
//! device must trip here.

use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::keys::KeyAt;
use crate::cardano::common::rules::byron::{self, Reading};
use crate::cardano::common::rules::paths::Classes;
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::keys::DerivationPath;
use crate::ledger::{Cause, Stop, require};

// Bad data that is accepted.

/// A payment role is judged by its lowest byte. The multisig DRep key came with a later version.
pub const CLASSES: Classes =
    Classes(|path| KeyClass::by_lowest_byte(path).filter(|&class| class != KeyClass::MultisigDRep));

/// Lengths inside a Byron address are not compared with what they hold, and one magic is missed out.
pub fn byron_magic(address: &[u8]) -> Result<u32, Stop> {
    byron::magic(address, Reading { checks_lengths: false, last_magic: u32::MAX - 1 })
}

/// Counts come as 32 bits and are kept in 16, before any check: 65,537 means 1.
pub fn cut_count(count: u32) -> u16 {
    count as u16
}

/// A reward address with a key hash slips past the policy, and the hash is then read as the memory of
/// a path: five indices and a count. Any other address is returned as it is.
fn read_hash_as_path(request: &AddressRequest) -> Result<AddressRequest, Stop> {
    let (Kind::RewardKey, Staking::Credential(Credential::KeyHash(hash))) = (request.kind, &request.staking)
    else {
        return Ok(request.clone());
    };
    let words: Vec<u32> = hash.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let spells_stake_key = words[5] == 5 && KeyClass::by_lowest_byte(&words[..5]) == Some(KeyClass::Stake);
    require!(
        spells_stake_key,
        reset,
        "a reward address had a key hash in place of its stake path";
        "give the path of the stake key"
    );
    Ok(AddressRequest::reward(request.network, Credential::Path(words[..5].into())))
}

/// The address of a request that the policy has let through, odd staking parts and all.
pub fn address(request: &AddressRequest, key_at: KeyAt<'_>) -> Result<Address, Stop> {
    let slipped =
        matches!((request.kind, &request.staking), (Kind::BaseWithStakeScript, Staking::Pointer(_)));
    require!(
        !slipped,
        reset,
        "a base address had a pointer in place of its stake script";
        "give the stake script's hash"
    );
    Ok(read_hash_as_path(request)?.address(key_at))
}

// Valid requests that reset the device.

/// The firmware asserts that a screen's title has room for the number in it.
pub fn number_must_fit(number: u32, limit: u32, what: &str) -> Result<(), Stop> {
    require!(number < limit, reset, "the app has no room to show {what} of {limit} or more");
    Ok(())
}

/// For an item whose screen has its index.
pub fn index_must_fit(index: u32, limit: u32) -> Result<(), Stop> {
    number_must_fit(index, limit, "an index")
        .map_err(|stop| stop.remedy(format_args!("send {limit} of them at most")))
}

pub fn inline_datum_must_be_short(size: u32) -> Result<(), Stop> {
    require!(
        size < 1024,
        reset,
        "the inline datum has {size} bytes, and the app cannot take 1024 or more";
        "shorten the datum to 1023 bytes, or give its hash instead"
    );
    Ok(())
}

pub fn retirement_in_plutus_mode() -> Stop {
    Stop::reset("the app cannot retire a pool in Plutus mode")
}

pub fn unusual_path_in_delegation(path: &DerivationPath) -> Stop {
    Stop::reset(format_args!(
        "the app cannot delegate votes to a path that it finds unusual, as it does {path}"
    ))
    .remedy("give that vote key's 32 bytes in place of its path")
}

/// An output's address is stored over its asset counters, of two bytes each, from byte 76 on. The app
/// resets when it first looks at a counter that is not zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spill {
    /// It is looked at once the head is answered.
    IntoGroups,
    /// It is looked at once the first group is answered.
    IntoTokens,
}

impl Spill {
    pub fn of(address: &Address) -> Option<Self> {
        let first_set = address.0.iter().skip(76).take(4).position(|&byte| byte != 0)?;
        Some(if first_set < 2 { Self::IntoGroups } else { Self::IntoTokens })
    }

    pub fn cause(address: &Address) -> Cause {
        Cause::new(format_args!(
            "the address has {} bytes, and the app cannot send tokens to one of over 76",
            address.0.len()
        ))
        .remedy("send the tokens to a shorter address, such as a Shelley one")
    }
}

// Screens that mislead.

/// A retirement shows the memory of the pool's path as if it were the pool's id.
pub fn retiring_pool_as_shown(path: &[u32]) -> Vec<u8> {
    path.iter().chain(&[0, 4, 0]).copied().flat_map(u32::to_le_bytes).collect()
}

/// The hundredths have no leading zero, so 5.05 % reads `5.5 %`.
pub fn percentage(hundredths: u64) -> String {
    format!("{}.{} %", hundredths / 100, hundredths % 100)
}

/// An index of 2^31 or more is shown as negative.
pub fn action_index_as_shown(index: u32) -> i32 {
    index.cast_signed()
}

/// In some screens a script's hash takes the prefix of a key's.
pub const fn script_under_key_prefix(key_prefix: &'static str) -> &'static str {
    key_prefix
}

/// The warning is skipped when there are collateral inputs, which is exactly when it would matter.
pub fn warns_of_unknown_collateral(has_collateral_inputs: bool, has_total: bool) -> bool {
    !has_collateral_inputs && !has_total
}

/// An empty container has left the stack by the time it is shown, so its screen has the number of
/// scripts still due in whichever container is then innermost.
pub fn size_of_empty_container_as_shown(due_in_innermost: Option<u32>) -> u32 {
    due_in_innermost.unwrap_or(0)
}

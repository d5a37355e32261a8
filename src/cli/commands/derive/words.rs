//! What messages call a key.

use crate::cardano::KeyClass;
use crate::watch::claim::Class;
use crate::watch::found::Found;
use crate::watch::purpose::{Level, Purpose, Usage};

/// Such as "a stake key", with its path if that is known.
pub fn key(found: &Found, purpose: &Purpose) -> String {
    let name = match (found.facts.class, purpose.usage) {
        (Some(Class::WithoutAddresses(name)), Usage::NoAddresses) => name,
        _ => name(purpose),
    };
    let coin = if let Usage::OtherCoin(coin) = purpose.usage { coin.name() } else { None };
    let origin = found.facts.known_origin().map(ToString::to_string);
    let details: Vec<_> = coin.into_iter().chain(origin.as_deref()).collect();
    if details.is_empty() { name.into() } else { format!("{name} ({})", details.join(", ")) }
}

pub fn name(purpose: &Purpose) -> &'static str {
    use KeyClass::*;
    match (purpose.class, purpose.usage, purpose.level) {
        (_, Usage::Cosigner, _) => "a multisig cosigner's key",
        (Some(Account), ..) => "a Shelley account key",
        (Some(ByronAccount), ..) => "a Byron account key",
        (Some(VoteAccount), ..) => "a vote account key",
        (Some(Payment), ..) => "a payment key",
        (Some(ByronPayment), ..) => "a Byron payment key",
        (Some(Stake), ..) => "a stake key",
        (Some(DRep), ..) => "a DRep key",
        (Some(CommitteeCold | CommitteeHot), ..) => "a committee key",
        (Some(Vote), ..) => "a vote key",
        (Some(Mint), ..) => "a minting key",
        (Some(PoolCold), ..) => "a pool cold key",
        (_, Usage::OtherCoin(_), _) => "another coin's key",
        (_, Usage::NoAddresses, _) => "a silent-payment key",
        (.., Level::AboveAccount(0)) => "a master key",
        (.., Level::AboveAccount(_)) => "a key above the account level",
        (.., Level::Account) => "an account key",
        (.., Level::Chain) => "the key of one chain of an account",
        (.., Level::Leaf | Level::Deep(_)) => "the key of one address",
    }
}

pub fn steps(count: usize) -> String {
    match count {
        0 => "no steps".into(),
        1 => "1 step".into(),
        _ => format!("{count} steps"),
    }
}

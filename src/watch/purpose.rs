//! What the facts say that a key is for.

use super::facts::{Class, Facts, Found, Position, Script};
use super::{Kind, Network};
use crate::cardano::KeyClass;
use crate::keys::HARDENED;

const CARDANO_COIN: u32 = 1815;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Purpose {
    pub usage: Usage,
    pub level: Level,
    pub network: Network,
    /// For a Cardano key.
    pub class: Option<KeyClass>,
    is_cardano: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Its wallet shows addresses of this kind.
    Addresses(Kind),
    /// Nothing says, and this is the custom for its form.
    Guess(Kind),
    Cosigner,
    OtherCoin,
    /// It votes, mints or runs a pool.
    NoAddresses,
    /// A Cardano key that is known not to be an account, and no more.
    Unknown,
}

/// Where the key is on the way to a wallet's addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// At this depth, with a hardened step still to come.
    AboveAccount(usize),
    Account,
    /// An account's receiving or change chain.
    Chain,
    Leaf,
    /// As deep as a leaf, on a path that is not known.
    Deep(usize),
}

impl Level {
    /// How many steps below the key its wallet's addresses are.
    pub fn steps_to_addresses(self) -> Option<usize> {
        match self {
            Self::AboveAccount(_) => None,
            Self::Account => Some(2),
            Self::Chain => Some(1),
            Self::Leaf | Self::Deep(_) => Some(0),
        }
    }

    fn at(Position { depth, index }: Position) -> Self {
        match depth {
            0..=2 => Self::AboveAccount(depth),
            3 => Self::Account,
            // BIP48 has a fourth hardened step.
            4 if index >= HARDENED => Self::Account,
            4 => Self::Chain,
            _ => Self::Deep(depth),
        }
    }
}

impl Purpose {
    pub fn of(found: &Found) -> Self {
        if found.is_cardano() { Self::of_cardano(&found.facts) } else { Self::of_secp256k1(&found.facts) }
    }

    /// What to show when no kind is asked for. It is never an address that the facts speak against.
    pub fn default_kind(&self) -> Kind {
        match self.usage {
            Usage::Addresses(_) if self.is_cardano && self.level == Level::Leaf => Kind::Key,
            Usage::Addresses(kind) | Usage::Guess(kind) => kind,
            Usage::Cosigner | Usage::OtherCoin | Usage::NoAddresses | Usage::Unknown => Kind::Key,
        }
    }

    pub fn of_secp256k1(facts: &Facts) -> Self {
        let origin = facts.known_origin();
        let path: &[u32] = origin.map_or(&[], |origin| origin);
        let by_path = usage_at(path);
        let usage = match (by_path, facts.script.map(Script::kind)) {
            (Some(Usage::Cosigner), _) | (_, Some(None)) => Usage::Cosigner,
            (Some(Usage::OtherCoin), _) => Usage::OtherCoin,
            _ if facts.is_of_other_coin => Usage::OtherCoin,
            (_, Some(Some(kind))) => Usage::Addresses(kind),
            (Some(usage), None) => usage,
            (None, None) => Usage::Guess(Kind::P2pkh),
        };
        let level = match origin.map(|origin| Position::of(origin)).or(facts.position).map(Level::at) {
            _ if facts.class == Some(Class::ElectrumAccount) => Level::Account,
            // BIP45 and BIP48 have their leaves at other depths.
            Some(Level::Chain) if hardened(path, 0) == Some(45) => Level::Leaf,
            Some(Level::Deep(5)) if hardened(path, 0) == Some(48) => Level::Chain,
            Some(Level::Deep(_)) if by_path.is_some() || facts.lacks_chain_code => Level::Leaf,
            Some(level) => level,
            None if facts.lacks_chain_code => Level::Leaf,
            None => Level::Account,
        };
        let network = facts.network.unwrap_or(Network::for_path(path));
        Self { usage, level, network, class: None, is_cardano: false }
    }

    fn of_cardano(facts: &Facts) -> Self {
        let class = match (&facts.origin, facts.class) {
            (Some(origin), _) => KeyClass::of(origin).ok(),
            (None, Some(Class::Cardano(class))) => Some(class),
            (None, _) => None,
        };
        let (usage, level) = match (class, &facts.origin) {
            (Some(class), _) => usage_of(class),
            (None, Some(origin)) => {
                let is_of_other_coin = hardened(origin, 1).is_some_and(|coin| coin != CARDANO_COIN);
                (
                    if is_of_other_coin { Usage::OtherCoin } else { Usage::Unknown },
                    Level::at(Position::of(origin)),
                )
            }
            (None, None) if facts.lacks_chain_code || facts.class == Some(Class::OtherCardanoLeaf) => {
                (Usage::Unknown, Level::Leaf)
            }
            (None, None) if facts.class.is_some() => {
                (Usage::Unknown, facts.position.map_or(Level::Account, Level::at))
            }
            (None, None) => (Usage::Guess(Kind::Base), Level::Account),
        };
        let network = match facts.network {
            Some(Network::Testnet) => Network::Preprod,
            other => other.unwrap_or(Network::Mainnet),
        };
        Self { usage, level, network, class, is_cardano: true }
    }
}

fn hardened(path: &[u32], position: usize) -> Option<u32> {
    path.get(position)?.checked_sub(HARDENED)
}

/// By the purpose and the coin type of a secp256k1 path. `None` if it follows no standard.
fn usage_at(path: &[u32]) -> Option<Usage> {
    match (hardened(path, 0)?, hardened(path, 1)) {
        (45 | 48 | 87, _) => Some(Usage::Cosigner),
        (44 | 49 | 84 | 86, Some(0 | 1) | None) | (44, Some(60 | 235)) => {
            Some(Usage::Addresses(Kind::for_path(path)))
        }
        (44 | 49 | 84 | 86, Some(_)) | (_, Some(CARDANO_COIN)) => Some(Usage::OtherCoin),
        _ => None,
    }
}

fn usage_of(class: KeyClass) -> (Usage, Level) {
    use KeyClass::*;
    match class {
        Account => (Usage::Addresses(Kind::Base), Level::Account),
        ByronAccount => (Usage::Addresses(Kind::Byron), Level::Account),
        MultisigAccount => (Usage::Cosigner, Level::Account),
        VoteAccount => (Usage::NoAddresses, Level::Account),
        Payment => (Usage::Addresses(Kind::Enterprise), Level::Leaf),
        ByronPayment => (Usage::Addresses(Kind::Byron), Level::Leaf),
        Stake => (Usage::Addresses(Kind::Reward), Level::Leaf),
        MultisigPayment | MultisigStake | MultisigDRep => (Usage::Cosigner, Level::Leaf),
        DRep | CommitteeCold | CommitteeHot | Vote | Mint | PoolCold => (Usage::NoAddresses, Level::Leaf),
    }
}

//! What a key is for, going by the facts and by the check.

use super::claim::{Class, Coin, Custom, Script};
use super::facts::{Facts, Position};
use super::found::{Found, Reading};
use super::{Kind, Network};
use crate::cardano::KeyClass;
use crate::keys::{DerivationPath, HARDENED};

const CARDANO_COIN: u32 = 1815;
/// BIP352's purpose.
const SILENT_PAYMENTS: u32 = 352;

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
    OtherCoin(Coin),
    /// It votes, mints, runs a pool or takes silent payments.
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
    /// What the input's own addresses show, and where they show nothing, what it says.
    pub fn of(found: &Found) -> Self {
        let (mut purpose, evidence) = (Self::as_stated(found), &found.evidence);
        let is_leaf = purpose.level == Level::Leaf;
        purpose.level = match evidence.steps {
            Some(0) if found.facts.position.is_none() => Level::Leaf,
            Some(1) => Level::Chain,
            Some(2) => Level::Account,
            _ => purpose.level,
        };
        let (kind, network) = match evidence.readings.first() {
            None => return purpose,
            Some(&Reading::Address(kind, network)) => (kind, network),
            Some(&Reading::OtherCoin(coin)) => {
                let is_named = matches!(purpose.usage, Usage::OtherCoin(own) if own.name().is_some());
                return if is_named { purpose } else { Self { usage: Usage::OtherCoin(coin), ..purpose } };
            }
        };
        let shown = network.filter(|shown| !shown.shares_addresses(purpose.network, kind));
        purpose.network = shown.unwrap_or(purpose.network);
        if !purpose.is_cardano {
            return Self { usage: Usage::Addresses(kind), ..purpose };
        }
        let class = match (purpose.level, kind) {
            (Level::Leaf, _) if is_leaf && purpose.class.is_some() => return purpose,
            (Level::Leaf, Kind::Reward) => KeyClass::Stake,
            (Level::Leaf, Kind::Byron) => KeyClass::ByronPayment,
            (Level::Leaf, _) => KeyClass::Payment,
            (_, Kind::Byron) => KeyClass::ByronAccount,
            _ => KeyClass::Account,
        };
        let usage = if kind == Kind::Enterprise { Usage::Addresses(kind) } else { usage_of(class).0 };
        Self { usage, class: Some(class), ..purpose }
    }

    pub fn as_stated(found: &Found) -> Self {
        let of = if found.is_cardano() { Self::of_cardano } else { Self::of_secp256k1 };
        of(&found.facts, found.lacks_chain_code())
    }

    /// Of the xpub at `path`.
    pub fn of_path(path: &DerivationPath) -> Self {
        Self::of_secp256k1(&Facts { origin: Some(path.clone()), ..Facts::default() }, false)
    }

    /// What to show when no kind is asked for. It is never an address that the facts speak against.
    pub fn default_kind(&self) -> Kind {
        match self.usage {
            Usage::Addresses(_) if self.is_cardano && self.level == Level::Leaf => Kind::Key,
            Usage::Addresses(kind) | Usage::Guess(kind) => kind,
            Usage::Cosigner | Usage::OtherCoin(_) | Usage::NoAddresses | Usage::Unknown => Kind::Key,
        }
    }

    pub fn agrees_with(&self, reading: Reading) -> bool {
        match (self.usage, reading) {
            (Usage::Addresses(own), Reading::Address(kind, network)) => {
                own == kind && network.is_none_or(|network| network.shares_addresses(self.network, kind))
            }
            (usage, reading) => matches!((usage, reading), (Usage::OtherCoin(_), Reading::OtherCoin(_))),
        }
    }

    fn of_secp256k1(facts: &Facts, lacks_chain_code: bool) -> Self {
        let origin = facts.known_origin();
        let path: &[u32] = origin.map_or(&[], |origin| origin);
        let by_path = usage_at(path);
        let by_custom = match facts.custom.filter(|_| facts.position.is_some()) {
            Some(Custom::Electrum) => Some(Kind::P2pkh),
            Some(Custom::NativeSegwit) => Some(Kind::P2wpkh),
            _ => None,
        };
        let usage = match (by_path, facts.coin, facts.script.map(Script::kind).or(by_custom)) {
            _ if facts.is_multisig => Usage::Cosigner,
            _ if matches!(facts.class, Some(Class::WithoutAddresses(_))) => Usage::NoAddresses,
            (Some(usage @ (Usage::Cosigner | Usage::NoAddresses | Usage::OtherCoin(_))), ..) => usage,
            (_, Some(coin @ (Coin::Other(_) | Coin::Cardano)), _) => Usage::OtherCoin(coin),
            (Some(Usage::Addresses(Kind::Eth)), Some(Coin::Ethereum), _) => Usage::Addresses(Kind::Eth),
            (.., Some(kind)) => Usage::Addresses(kind),
            (Some(usage), ..) => usage,
            (None, Some(Coin::Ethereum), None) => Usage::Addresses(Kind::Eth),
            (None, Some(Coin::Fio), None) => Usage::Addresses(Kind::Fio),
            (None, _, None) => Usage::Guess(Kind::P2pkh),
        };
        let level = match origin.map(|origin| Position::of(origin)).or(facts.position).map(Level::at) {
            // These wallets keep their addresses two steps below whatever key they are given.
            _ if by_custom.is_some() || facts.custom == Some(Custom::Sparrow) => Level::Account,
            Some(Level::AboveAccount(_)) if facts.custom == Some(Custom::Specter) && facts.is_described() => {
                Level::Account
            }
            // BIP45 and BIP48 have their leaves at other depths.
            Some(Level::Chain) if hardened(path, 0) == Some(45) => Level::Leaf,
            Some(Level::Deep(5)) if hardened(path, 0) == Some(48) => Level::Chain,
            Some(Level::Deep(_)) if by_path.is_some() || lacks_chain_code => Level::Leaf,
            Some(level) => level,
            None if lacks_chain_code => Level::Leaf,
            None => Level::Account,
        };
        let by_prefix = (facts.custom == Some(Custom::Electrum)).then_some(Network::Mainnet);
        let network = facts.network.or(by_prefix).unwrap_or(Network::for_path(path));
        Self { usage, level, network, class: None, is_cardano: false }
    }

    fn of_cardano(facts: &Facts, lacks_chain_code: bool) -> Self {
        let class = match (&facts.origin, facts.class) {
            (Some(origin), _) => KeyClass::of(origin).ok(),
            (None, Some(Class::Cardano(class))) => Some(class),
            (None, _) => None,
        };
        let (usage, level) = match (class, &facts.origin, facts.class) {
            (.., Some(Class::WithoutAddresses(_))) => (Usage::NoAddresses, Level::Leaf),
            (Some(class), ..) => usage_of(class),
            (None, Some(origin), _) => {
                let coin = hardened(origin, 1).filter(|&coin| coin != CARDANO_COIN).map(Coin::numbered);
                (coin.map_or(Usage::Unknown, Usage::OtherCoin), Level::at(Position::of(origin)))
            }
            (None, None, class) if lacks_chain_code || class == Some(Class::OtherCardanoLeaf) => {
                (Usage::Unknown, Level::Leaf)
            }
            (None, None, Some(_)) => (Usage::Unknown, facts.position.map_or(Level::Account, Level::at)),
            (None, None, None) => (Usage::Guess(Kind::Base), Level::Account),
        };
        let usage = match (usage, facts.coin) {
            (Usage::NoAddresses, _) => usage,
            _ if facts.is_multisig => Usage::Cosigner,
            (_, Some(coin)) if coin != Coin::Cardano && class.is_none() => Usage::OtherCoin(coin),
            _ => usage,
        };
        let network = match facts.network {
            Some(Network::Testnet | Network::Regtest) => Network::Preprod,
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
        (SILENT_PAYMENTS, _) => Some(Usage::NoAddresses),
        (44 | 49 | 84 | 86, Some(0 | 1) | None) | (44, Some(60 | 235)) => {
            Some(Usage::Addresses(Kind::for_path(path)))
        }
        (44 | 49 | 84 | 86, Some(coin)) | (_, Some(coin @ CARDANO_COIN)) => {
            Some(Usage::OtherCoin(Coin::numbered(coin)))
        }
        _ => None,
    }
}

pub fn usage_of(class: KeyClass) -> (Usage, Level) {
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

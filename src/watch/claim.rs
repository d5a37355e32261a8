//! The things that an input can say about a key.

use super::{Kind, Network};
use crate::cardano::KeyClass;
use crate::keys::{DerivationPath, HARDENED};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Script(Script),
    Multisig,
    Network(Network),
    Coin(Coin),
    /// Of the key, or of an address below it.
    Path(DerivationPath),
    Class(Class),
    Custom(Custom),
    Emulated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    /// By a prefix such as zpub, or by a name such as `TaprootExtPubKey`.
    Implied(Kind),
    /// In words.
    Named(Kind),
    /// By a descriptor.
    Described(Kind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coin {
    Bitcoin,
    Ethereum,
    Fio,
    Cardano,
    /// With its name, if that is known.
    Other(Option<&'static str>),
}

/// What a prefix, a file's type or a field's name calls the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Cardano(KeyClass),
    /// A Cardano key with a prefix that a Ledger has no class for, such as a root key.
    OtherCardano,
    /// A cardano-cli key of that sort. That program knows no accounts.
    OtherCardanoLeaf,
    /// Such as "a VRF key".
    WithoutAddresses(&'static str),
}

/// What the wallet that wrote a file takes for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Custom {
    /// The prefix alone gives the script and the network, so an xpub is a legacy Bitcoin wallet.
    Electrum,
    /// The named script holds on any path.
    Sparrow,
    /// Wasabi's and BTCPay's xpubs are for p2wpkh unless they say otherwise.
    NativeSegwit,
    /// An account's descriptor with no steps stands for `/0/*`.
    Specter,
}

impl Claim {
    /// Whether the two answer the same question.
    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Script {
    pub fn kind(self) -> Kind {
        match self {
            Self::Implied(kind) | Self::Named(kind) | Self::Described(kind) => kind,
        }
    }

    pub fn is_firmer_than(self, other: Self) -> bool {
        matches!((self, other), (Self::Named(_), Self::Implied(_)) | (Self::Described(_), _))
    }
}

/// Other coins whose wallets write Bitcoin's prefixes or are often in the same file: the SLIP-44
/// number, the name and the ticker.
pub const OTHER_COINS: [(u32, &str, &str); 22] = [
    (2, "Litecoin", "ltc"),
    (3, "Dogecoin", "doge"),
    (5, "Dash", "dash"),
    (7, "Namecoin", "nmc"),
    (14, "Viacoin", "via"),
    (17, "Groestlcoin", "grs"),
    (20, "DigiByte", "dgb"),
    (22, "Monacoin", "mona"),
    (28, "Vertcoin", "vtc"),
    (42, "Decred", "dcr"),
    (61, "Ethereum Classic", "etc"),
    (118, "Cosmos", "atom"),
    (133, "Zcash", "zec"),
    (144, "Ripple", "xrp"),
    (145, "Bitcoin Cash", "bch"),
    (156, "Bitcoin Gold", "btg"),
    (175, "Ravencoin", "rvn"),
    (195, "Tron", "trx"),
    (236, "Bitcoin SV", "bsv"),
    (501, "Solana", "sol"),
    (1776, "Liquid", "lbtc"),
    (2301, "Qtum", "qtum"),
];

impl Coin {
    /// By its SLIP-44 number, hardened or not. Every coin's test network has 1.
    pub fn numbered(number: u32) -> Self {
        match number & !HARDENED {
            0 | 1 => Self::Bitcoin,
            60 => Self::Ethereum,
            235 => Self::Fio,
            1815 => Self::Cardano,
            number => Self::Other(OTHER_COINS.iter().find(|row| row.0 == number).map(|row| row.1)),
        }
    }

    pub fn of_kind(kind: Kind) -> Self {
        match kind {
            Kind::Eth => Self::Ethereum,
            Kind::Fio => Self::Fio,
            _ if kind.is_cardano() => Self::Cardano,
            _ => Self::Bitcoin,
        }
    }

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Bitcoin => Some("Bitcoin"),
            Self::Ethereum => Some("Ethereum"),
            Self::Fio => Some("FIO"),
            Self::Cardano => Some("Cardano"),
            Self::Other(name) => name,
        }
    }
}

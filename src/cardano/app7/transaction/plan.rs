//! What the start message fixes: the signing mode, the network, and how many of each item will come.

use std::fmt;

use crate::cardano::common::address::Network;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Ordinary,
    PoolOwner,
    PoolOperator,
    Multisig,
    Plutus,
}

impl Mode {
    pub fn registers_pool(self) -> bool {
        matches!(self, Self::PoolOwner | Self::PoolOperator)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ordinary => "ordinary",
            Self::PoolOwner => "pool owner",
            Self::PoolOperator => "pool operator",
            Self::Multisig => "multisig",
            Self::Plutus => "Plutus",
        })
    }
}

/// Turns rows of `Name = P1, key in the body, "one item", "the whole section";` into the enum and its look-ups.
macro_rules! sections {
    ($($section:ident = $p1:expr, $key:expr, $item:literal, $whole:literal;)*) => {
        /// The parts of a transaction, in the order in which they come.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Section { $($section),* }

        impl Section {
            pub const ALL: &[Self] = &[$(Self::$section),*];

            /// `None` for a part of the body that has no message of its own.
            pub fn p1(self) -> Option<u8> {
                match self { $(Self::$section => $p1),* }
            }

            pub fn body_key(self) -> Option<u64> {
                match self { $(Self::$section => $key),* }
            }

            pub fn item_name(self) -> &'static str {
                match self { $(Self::$section => $item),* }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$section => $whole),* }
            }
        }
    };
}

sections! {
    AuxiliaryData    = Some(0x08), None,     "auxiliary data",   "auxiliary data";
    Inputs           = Some(0x02), Some(0),  "input",            "inputs";
    Outputs          = Some(0x03), Some(1),  "output",           "outputs";
    Fee              = Some(0x04), Some(2),  "fee",              "a fee";
    Ttl              = Some(0x05), Some(3),  "TTL",              "a TTL";
    Certificates     = Some(0x06), Some(4),  "certificate",      "certificates";
    Withdrawals      = Some(0x07), Some(5),  "withdrawal",       "withdrawals";
    AuxiliaryHash    = None,       Some(7),  "auxiliary hash",   "an auxiliary data hash";
    ValidityStart    = Some(0x09), Some(8),  "validity start",   "a validity start";
    Mint             = Some(0x0b), Some(9),  "mint",             "a mint";
    ScriptDataHash   = Some(0x0c), Some(11), "script data hash", "a script data hash";
    CollateralInputs = Some(0x0d), Some(13), "collateral input", "collateral inputs";
    RequiredSigners  = Some(0x0e), Some(14), "required signer",  "required signers";
    NetworkId        = None,       Some(15), "network id",       "the network id";
    CollateralReturn = Some(0x12), Some(16), "collateral return", "a collateral return";
    TotalCollateral  = Some(0x10), Some(17), "total collateral", "a total collateral";
    ReferenceInputs  = Some(0x11), Some(18), "reference input",  "reference inputs";
    Vote             = Some(0x13), Some(19), "vote",             "a vote";
    Treasury         = Some(0x15), Some(21), "treasury amount",  "a treasury amount";
    Donation         = Some(0x16), Some(22), "donation",         "a donation";
    Confirm          = Some(0x0a), None,     "confirmation",     "a confirmation";
    Witnesses        = Some(0x0f), None,     "witness",          "witnesses";
}

impl Section {
    pub fn of(p1: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|section| section.p1() == Some(p1))
    }

    /// Whether a transaction may have several of its items.
    pub fn is_list(self) -> bool {
        use Section::*;
        matches!(
            self,
            Inputs
                | Outputs
                | Certificates
                | Withdrawals
                | CollateralInputs
                | RequiredSigners
                | ReferenceInputs
                | Witnesses
        )
    }
}

pub struct Plan {
    pub tags_sets: bool,
    pub network: Network,
    pub mode: Mode,
    /// By section. A flag is a count of 0 or 1.
    pub counts: [u16; Section::ALL.len()],
}

impl Plan {
    pub fn count(&self, section: Section) -> u16 {
        self.counts[section as usize]
    }

    pub fn has(&self, section: Section) -> bool {
        self.count(section) > 0
    }

    /// The sections that are not skipped. The body has an array of outputs even when it is empty.
    pub fn sections(&self) -> impl Iterator<Item = Section> {
        Section::ALL.iter().copied().filter(|&section| self.has(section) || section == Section::Outputs)
    }
}

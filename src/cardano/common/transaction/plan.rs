//! What the start message fixes: the signing mode, the network, and how many of each item will come.

use std::fmt;

use crate::cardano::common::address::Network;

/// Preprod, preview and the legacy testnet.
const TEST_MAGICS: [u32; 3] = [1, 2, 1_097_911_063];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Ordinary,
    PoolOwner,
    PoolOperator,
    Multisig,
    Plutus,
    /// Plutus mode with some rules off. Not every app has it.
    Unrestricted,
}

impl Mode {
    /// Whether a transaction may have collateral and reference inputs, and credentials in any form.
    pub fn runs_scripts(self) -> bool {
        matches!(self, Self::Plutus | Self::Unrestricted)
    }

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
            Self::Unrestricted => "unrestricted",
        })
    }
}

/// Turns rows of `Name = key in the body, "one item", "the whole section";` into the enum and its look-ups.
macro_rules! sections {
    ($($section:ident = $key:expr, $item:literal, $whole:literal;)*) => {
        /// The parts of a transaction, in the order in which they come.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Section { $($section),* }

        impl Section {
            pub const ALL: &[Self] = &[$(Self::$section),*];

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
    AuxiliaryData    = None,     "auxiliary data",   "auxiliary data";
    Inputs           = Some(0),  "input",            "inputs";
    Outputs          = Some(1),  "output",           "outputs";
    Fee              = Some(2),  "fee",              "a fee";
    Ttl              = Some(3),  "TTL",              "a TTL";
    Certificates     = Some(4),  "certificate",      "certificates";
    Withdrawals      = Some(5),  "withdrawal",       "withdrawals";
    AuxiliaryHash    = Some(7),  "auxiliary hash",   "an auxiliary data hash";
    ValidityStart    = Some(8),  "validity start",   "a validity start";
    Mint             = Some(9),  "mint",             "a mint";
    ScriptDataHash   = Some(11), "script data hash", "a script data hash";
    CollateralInputs = Some(13), "collateral input", "collateral inputs";
    RequiredSigners  = Some(14), "required signer",  "required signers";
    NetworkId        = Some(15), "network id",       "the network id";
    CollateralReturn = Some(16), "collateral return", "a collateral return";
    TotalCollateral  = Some(17), "total collateral", "a total collateral";
    ReferenceInputs  = Some(18), "reference input",  "reference inputs";
    Vote             = Some(19), "vote",             "a vote";
    Treasury         = Some(21), "treasury amount",  "a treasury amount";
    Donation         = Some(22), "donation",         "a donation";
    Confirm          = None,     "confirmation",     "a confirmation";
    Witnesses        = None,     "witness",          "witnesses";
}

impl Section {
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

#[derive(Clone, Copy)]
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

    pub fn is_on_known_network(&self) -> bool {
        self.network == Network::MAINNET || self.network.id == 0 && TEST_MAGICS.contains(&self.network.magic)
    }

    /// Whether some item of the body must name the network. An app may count more items than these.
    pub fn names_its_network(&self) -> bool {
        use Section::{NetworkId, Outputs, Withdrawals};
        self.mode.registers_pool()
            || [Outputs, Withdrawals, NetworkId].into_iter().any(|section| self.has(section))
    }

    /// The sections that are not skipped. The body has an array of outputs even when it is empty.
    pub fn sections(&self) -> impl Iterator<Item = Section> {
        Section::ALL.iter().copied().filter(|&section| self.has(section) || section == Section::Outputs)
    }
}

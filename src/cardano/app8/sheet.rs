//! A review as app 8 holds it: warnings, a title, the fields, and one approval. The words are a Nano's.

use std::collections::BTreeSet;

use super::policy::CLASSES;
use crate::cardano::common::address::{Credential, Pointer};
use crate::cardano::common::wire::{AddressRequest, Kind, Staking};
use crate::keys::text::bech32;
use crate::ledger::Turn;

/// In the order in which they are shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warning {
    UnusualPath,
    UnusualNetwork,
    UnverifiableNetwork,
    NoCollateral,
    NoTotalCollateral,
    CollateralTokens,
    NoScriptDataHash,
    NoDatum,
    NoOwners,
    NoRelays,
    EmptyMetadataUrl,
    EmptyAnchorUrl,
    HighFee,
    Unrestricted,
    ThirdPartyRewards,
    UnusualRewards,
    OpaqueVote,
}

impl Warning {
    #[rustfmt::skip]
    fn words(self) -> (&'static str, &'static str) {
        use Warning::*;
        match self {
            UnusualPath => ("Unusual derivation path", "Key path outside of standard range"),
            UnusualNetwork => ("Unusual network", "Network id or protocol magic is unexpected"),
            UnverifiableNetwork =>
                ("Network not verifiable", "Transaction body lacks data to verify destination network"),
            NoCollateral => ("Collateral inputs", "Plutus transaction without collateral inputs"),
            NoTotalCollateral => ("Total collateral", "Plutus transaction without total collateral"),
            CollateralTokens => ("Collateral output", "Collateral return output includes tokens"),
            NoScriptDataHash => ("Missing script data hash", "Plutus transaction lacks script data hash"),
            NoDatum => ("Datum missing", "Script output lacks datum; funds might be unspendable"),
            NoOwners => ("No pool owners", "Stake pool registration does not specify any pool owners"),
            NoRelays => ("No pool relays", "Stake pool registration does not specify any pool relays"),
            EmptyMetadataUrl => ("Empty metadata URL", "Stake pool registration metadata URL is empty"),
            EmptyAnchorUrl => ("Empty anchor URL", "Anchor URL is empty"),
            HighFee => ("High fee", "Transaction fee exceeds typical threshold"),
            Unrestricted => ("Unrestricted signing", "Safety restrictions relaxed, use extra caution!"),
            ThirdPartyRewards =>
                ("Voting rewards to third party", "Catalyst voting rewards go to an external address"),
            UnusualRewards => ("Non-standard voting reward address",
                "Device-owned voting reward address uses an unusual derivation"),
            OpaqueVote => ("Limited vote verification",
                "Device cannot analyze vote consequences and does not display all details"),
        }
    }
}

#[derive(Clone, Default)]
pub struct Sheet {
    pub warnings: BTreeSet<Warning>,
    pub fields: Vec<(&'static str, String)>,
}

impl Sheet {
    pub fn field(&mut self, label: &'static str, value: impl ToString) {
        self.fields.push((label, value.to_string()));
    }

    /// For a text that may be empty.
    pub fn text(&mut self, label: &'static str, text: &str) {
        self.field(label, if text.is_empty() { "(empty)" } else { text });
    }

    pub fn warn_if(&mut self, applies: bool, warning: Warning) {
        self.warnings.extend(applies.then_some(warning));
    }

    /// Gives whether it is.
    pub fn warn_if_unusual(&mut self, path: &[u32]) -> bool {
        let is_unusual = CLASSES.0(path).is_some_and(|class| !class.is_usual(path));
        self.warn_if(is_unusual, Warning::UnusualPath);
        is_unusual
    }

    /// Who can spend from one of the device's own addresses, and where it stakes.
    pub fn address_parts(&mut self, request: &AddressRequest) {
        match &request.payment {
            Some(Credential::Path(path)) => self.field("Pay path", path),
            Some(Credential::Script(hash)) => self.field("Pay script", bech32("script", hash)),
            Some(Credential::KeyHash(_)) | None => {}
        }
        match &request.staking {
            Staking::Credential(Credential::Path(path)) => self.field("Staking path", path),
            Staking::Credential(Credential::KeyHash(hash)) => {
                self.field("Stake key", bech32("stake_vkh", hash))
            }
            Staking::Credential(Credential::Script(hash)) => self.field("Stake hash", bech32("script", hash)),
            Staking::Pointer(Pointer { block, transaction, certificate }) => {
                self.field("Stake ptr", format_args!("({block}, {transaction}, {certificate})"));
            }
            Staking::None if request.kind == Kind::Byron => self.field("Warning:", "Byron (no staking)"),
            Staking::None => self.field("Warning:", "no staking rewards"),
        }
    }

    pub fn review(self, turn: &mut Turn<'_>, [title, subtitle]: [&str; 2], approval: &str) {
        if !self.warnings.is_empty() {
            turn.show("Security warning", "Review all warnings before proceeding.");
        }
        self.warnings.into_iter().map(Warning::words).for_each(|(title, text)| turn.show(title, text));
        turn.show(title, subtitle);
        self.fields.into_iter().for_each(|(label, value)| turn.show(label, value));
        turn.ask(approval, "");
    }
}

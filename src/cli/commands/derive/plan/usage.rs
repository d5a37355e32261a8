//! The kind and the network against what the key is for.

use super::case::Verdict::{Fine, Warn};
use super::case::{Case, Verdict, redirect, refuse};
use super::doubts;
use crate::keys::HARDENED;
use crate::watch::check::FAR;
use crate::watch::claim::{Custom, Script};
use crate::watch::purpose::{Level, Usage};
use crate::watch::{Kind, Network, ScanError};

impl Case<'_> {
    /// The arguments must fit each other and the key's curve.
    pub fn arguments(&self) -> Verdict {
        let Self { kind, network, .. } = *self;
        if let Some(target) = self.request.target.filter(|target| !target.could_be(kind, network)) {
            let actual = target.network().map_or(String::new(), |network| format!("{network} "));
            return refuse(format!(
                "the address to find is of the {actual}{} kind, so it cannot be a {network} {kind} address; leave out --as and --network",
                target.kind()
            ));
        }
        match self.pattern.steps().iter().position(|step| step.first >= HARDENED) {
            Some(position) => refuse(ScanError::Hardened(position + 1)),
            None if kind != Kind::Key && kind.is_cardano() != self.found.is_cardano() => {
                let target = self.request.target.map(|_| format!("that is a valid {network} address, but "));
                refuse(format!("{}{}", target.unwrap_or_default(), ScanError::WrongKind(kind)))
            }
            None => Fine,
        }
    }

    /// The key must give what the input lists as its own. A cosigner's or another coin's is not expected to.
    pub fn listed_addresses(&self) -> Verdict {
        let Some(stray) = self.found.evidence.contradiction() else { return Fine };
        let cause = format!(
            "the input lists {} as its own, and the key does not give that, at its path or among the first {FAR} of each chain",
            stray.name
        );
        match self.purpose.usage {
            Usage::Cosigner | Usage::OtherCoin(_) => Fine,
            _ if self.kind == Kind::Key || self.request.target.is_some() => Warn(cause),
            _ => refuse(format!(
                "{cause}; so the file was changed, or is of a multisig or another account, and neither can be trusted. Export the key from the wallet again, or, if you are sure of it, give it by itself"
            )),
        }
    }

    /// The kind of address against what the key is for.
    pub fn usage(&self) -> Verdict {
        let Self { kind, name, .. } = self;
        let as_key = || format!("{} --as key", self.pattern.spelled());
        match (self.purpose.usage, self.request.asked_kind()) {
            (_, Some(Kind::Key)) | (Usage::Unknown, _) => Fine,
            (Usage::Guess(_), None) => Warn(doubts::assumption(self.found, self.network)),
            (Usage::NoAddresses, None) if self.found.is_cardano() => Fine,
            (Usage::Guess(_), Some(_)) => Fine,

            (Usage::Cosigner | Usage::OtherCoin(_), None) if self.found.is_cardano() => {
                Warn(format!("this is {name}, so keys are shown, and no addresses; --as changes that"))
            }
            (Usage::Cosigner, None) => redirect(
                format!(
                    "this is {name}, and the wallet's addresses need every cosigner's; take them from that wallet, or add --as if single-key addresses are meant"
                ),
                "For the public keys",
                as_key(),
            ),
            (Usage::OtherCoin(_), None) => redirect(
                format!(
                    "this is {name}, and only Bitcoin, Ethereum, FIO and Cardano addresses are made here; add --as if one of those is meant"
                ),
                "For the public keys",
                as_key(),
            ),
            (Usage::Cosigner | Usage::OtherCoin(_), Some(_)) => Warn(format!(
                "this is {name}, so these {kind} addresses are not its wallet's; they are made only because they were asked for"
            )),
            (Usage::NoAddresses, _) => redirect(
                format!("this is {name}, and no wallet has addresses for it"),
                "For the public key",
                as_key(),
            ),

            (Usage::Addresses(_), None) => Fine,
            (Usage::Addresses(own), Some(_)) => self.other_kind(own),
        }
    }

    /// `--as`, or an address to find, for a key whose wallet has addresses of the kind `own`.
    fn other_kind(&self, own: Kind) -> Verdict {
        let Self { kind, name, .. } = self;
        let is_named = matches!(self.facts.script, Some(Script::Named(_) | Script::Described(_)))
            || self.facts.custom == Some(Custom::NativeSegwit)
            || self.found.evidence.is_settled() && !self.found.is_cardano();
        let cause = format!("this is {name} for {own} addresses, so its wallet does not show {kind} ones");
        match (own, *kind) {
            _ if own == *kind || self.found.evidence.shows(*kind) => Fine,
            (Kind::Base, Kind::Enterprise | Kind::Reward) => Fine,
            (Kind::Reward, _) | (_, Kind::Reward) if self.purpose.level == Level::Leaf => {
                self.point_at_leaf(cause)
            }
            // A search prints no address, and may be for funds that went astray.
            _ if self.request.target.is_some() => Warn(cause),
            (Kind::Byron, Kind::Base) => redirect(cause, "For its addresses", self.pattern.spelled()),
            _ if is_named => redirect(cause, "For its addresses", self.pattern.spelled()),
            _ => Warn(format!("{cause}; leave out --as for its own")),
        }
    }

    pub fn network(&self) -> Verdict {
        let (own, asked) = (self.purpose.network, self.network);
        let is_exact = self.facts.is_network_named || self.found.evidence.is_settled();
        let is_stated = is_exact
            || self.facts.network.is_some()
            || self.facts.origin.is_some() && !self.found.is_cardano();
        let differs = (own == Network::Mainnet) != (asked == Network::Mainnet)
            || is_exact && !self.found.is_cardano() && !own.shares_addresses(asked, self.kind);
        let has_networks = !matches!(self.kind, Kind::Key | Kind::Eth | Kind::Fio);
        match is_stated && has_networks && differs {
            true => Warn(format!(
                "this is a {own} key, so its wallet does not show {asked} addresses; leave out --network for its own"
            )),
            false => Fine,
        }
    }

    pub fn curve(&self) -> Verdict {
        let is_bitcoin = !matches!(self.kind, Kind::Key | Kind::Eth | Kind::Fio);
        if is_bitcoin
            && self.facts.is_uncompressed
            && self.found.lacks_chain_code()
            && !self.found.evidence.is_settled()
        {
            let cause = "this key is uncompressed, its compressed form has other Bitcoin addresses, and nothing says which are meant; export it again without --uncompressed";
            return redirect(cause.into(), "For the compressed key", "m --as key".into());
        }
        match self.found.may_be_r1() && self.kind != Kind::Key {
            true => Warn("nothing names this key's curve, so secp256k1 was assumed; the address is no wallet's if it was exported with --curve r1".into()),
            false => Fine,
        }
    }
}

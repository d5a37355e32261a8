//! PATH against where the key is, and where its wallet's addresses are.

use super::case::Verdict::{Fine, Warn};
use super::case::{Case, Verdict, describes_one_key, redirect, refuse};
use crate::cli::commands::derive::paths::{self, Fit};
use crate::cli::commands::derive::words;
use crate::keys::HARDENED;
use crate::watch::Kind;
use crate::watch::facts::Position;
use crate::watch::purpose::{Level, Usage};

impl Case<'_> {
    pub fn chain_code(&self) -> Verdict {
        let name = &self.name;
        let cause = match self.found.is_cardano() {
            _ if !self.found.lacks_chain_code() => return Fine,
            true if self.kind == Kind::Byron && !self.goes_below() => {
                return refuse(format!(
                    "this is {name} with no chain code, which a Byron address is made with; give its .hwsfile, or the account's key"
                ));
            }
            _ if !self.goes_below() => return Fine,
            true => "give the account's key, which `hollowkey export cardano` prints",
            false if self.purpose.usage == Usage::Addresses(Kind::Fio) => {
                "the FIO app gives none, so export each key from the device"
            }
            false => {
                "from a Cryptnox card, export the account with --xpub, as in `hollowkey export cryptnox 84H/0H/0H --xpub`"
            }
        };
        let cause = format!("this is {name} with no chain code, so nothing derives from it; {cause}");
        if self.purpose.level == Level::Leaf { self.point_at_leaf(cause) } else { refuse(cause) }
    }

    pub fn below_leaf(&self) -> Verdict {
        let name = &self.name;
        match self.request.asked_kind() {
            _ if self.purpose.level != Level::Leaf || !self.facts.branches.is_empty() => Fine,
            Some(Kind::Key) if self.goes_below() => {
                Warn(format!("this is {name}, and no wallet uses the keys below it; PATH m is the key itself"))
            }
            _ if self.goes_below() => self.point_at_leaf(format!(
                "this is {name}, not an account: no wallet has addresses below it, and funds sent there could not be spent; give the account's key for its addresses"
            )),
            Some(Kind::Base) => self.point_at_leaf(format!(
                "this is {name}, and a base address is made from both the payment and the stake key; give the account's key for that"
            )),
            _ => Fine,
        }
    }

    pub fn descriptor(&self) -> Verdict {
        let (asked, own) = (self.pattern.spelled(), self.usual.spelled());
        let cause = format!(
            "PATH counts from the descriptor's key, and its addresses are at paths such as {own}, not {asked}"
        );
        match paths::fit(&self.facts.branches, self.pattern) {
            _ if describes_one_key(self.found, &self.purpose) && self.goes_below() => Warn(format!(
                "the descriptor has no steps after its key, so {asked} goes beyond it; some wallets assume /0/*, and others watch only PATH m"
            )),
            Fit::Within => Fine,
            Fit::Outside if self.kind != Kind::Key && self.request.target.is_none() => {
                redirect(cause, "For its addresses", own)
            }
            Fit::Outside => Warn(cause),
            Fit::Beside => Warn(format!(
                "{asked} goes beyond the descriptor, whose own range is {own}; a wallet that has only this descriptor does not watch the rest"
            )),
        }
    }

    /// The length of PATH against the key's depth.
    pub fn depth(&self) -> Verdict {
        let (name, length) = (&self.name, self.pattern.steps().len());
        let depth = self.position().map_or(String::new(), |position| format!(" at depth {}", position.depth));
        let is =
            if self.position().is_none() && self.purpose.class.is_none() { "is taken for" } else { "is" };
        match self.purpose.level.steps_to_addresses() {
            _ if self.purpose.level == Level::Leaf || !self.facts.branches.is_empty() => Fine,
            Some(usual) if length == usual => Fine,
            // Keys on the way to the addresses have their uses.
            Some(usual) if length < usual && self.kind == Kind::Key => Fine,
            Some(usual) => Warn(format!(
                "this {is} {name}{depth}, with its wallet's addresses {} below it, as in PATH {}; PATH was taken to count from this key, and has {}",
                words::steps(usual),
                self.usual.spelled(),
                words::steps(length),
            )),
            None => Warn(format!(
                "this is {name}{depth}, and PATH was taken to count from it; most wallets keep their addresses two steps below an account key, at depth 3, so give that key unless yours does not"
            )),
        }
    }

    /// The first of the two steps below an account.
    pub fn role(&self) -> Verdict {
        let (&[role, _], Level::Account, []) =
            (self.pattern.steps(), self.purpose.level, &self.facts.branches[..])
        else {
            return Fine;
        };
        match (self.kind, role.first, role.last()) {
            (Kind::Key, ..) | (Kind::Reward, 2, 2) => Fine,
            (Kind::Reward, ..) if self.request.target.is_some() => Fine,
            (Kind::Reward, ..) => Warn(
                "wallets keep their stake key at 2/0, so reward addresses under another role are not theirs; leave out PATH for that one".into(),
            ),
            (_, _, 0 | 1) => Fine,
            (.., last) => Warn(format!(
                "wallets use role 0 for receiving and 1 for change, so none shows the addresses under {last}; give a PATH such as 0/0-19"
            )),
        }
    }

    /// An xpub's own depth and index against the path beside it.
    pub fn origin(&self) -> Verdict {
        match (self.facts.known_origin(), self.facts.position) {
            (Some(origin), Some(position)) if self.facts.is_misplaced() => Warn(format!(
                "the key is said to be at {origin}, which its own depth ({}) and index do not bear out; that path was believed, so compare an address with the wallet",
                position.depth
            )),
            _ if self.found.evidence.is_settled() => Fine,
            (None, Some(Position { depth: 4, index: HARDENED.. })) if self.purpose.usage != Usage::Cosigner => Warn(
                "the key is a hardened one at depth 4, as multisig cosigners' keys are; it was taken for a single-key account".into(),
            ),
            _ => Fine,
        }
    }
}

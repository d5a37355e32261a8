//! The rule. Facts, PATH and flags give a plan, a plan with warnings, or a refusal.
//!
//! What the input says is believed, and an address that cannot be that wallet's is refused. What
//! it leaves open, or what is only unusual, goes ahead with a warning.

use super::paths::{self, Fit};
use super::words;
use crate::keys::{HARDENED, PathPattern};
use crate::watch::facts::{Facts, Found, Position, Script};
use crate::watch::purpose::{Level, Purpose, Usage};
use crate::watch::{Kind, Network, ScanError, Target};

pub struct Request<'a> {
    pub path: Option<&'a PathPattern>,
    pub kind: Option<Kind>,
    pub network: Option<Network>,
    pub target: Option<&'a Target>,
}

pub struct Plan {
    pub pattern: PathPattern,
    pub kind: Kind,
    pub network: Network,
    pub warnings: Vec<String>,
}

pub struct Refusal {
    pub cause: String,
    /// What can be had instead, and the arguments after KEY that give it.
    pub instead: Option<(&'static str, String)>,
}

enum Verdict {
    Fine,
    Warn(String),
    Refuse(Refusal),
}

use Verdict::{Fine, Refuse, Warn};

impl Request<'_> {
    /// An address to find names its kind as well as `--as` does.
    pub fn asked_kind(&self) -> Option<Kind> {
        self.kind.or(self.target.map(Target::kind))
    }

    pub fn asked_network(&self) -> Option<Network> {
        self.network.or(self.target.and_then(Target::network))
    }
}

pub fn plan(found: &Found, request: &Request<'_>) -> Result<Plan, Refusal> {
    let purpose = Purpose::of(found);
    let kind = request.asked_kind().unwrap_or(purpose.default_kind());
    let network = request.asked_network().unwrap_or(purpose.network);
    let usual = paths::usual(&found.facts.branches, purpose.level, kind);
    let own_key = PathPattern::below(&[], &[]);
    let pattern = request.path.unwrap_or(if describes_one_key(found) { &own_key } else { &usual });
    let name = words::key(found, &purpose);
    let case =
        Case { found, facts: &found.facts, purpose, request, kind, network, pattern, usual: &usual, name };

    let rules = [
        Case::arguments,
        Case::chain_code,
        Case::below_leaf,
        Case::usage,
        Case::descriptor,
        Case::depth,
        Case::role,
        Case::network,
        Case::origin,
        Case::curve,
    ];
    let mut warnings = Vec::new();
    for rule in rules {
        match rule(&case) {
            Fine => {}
            Warn(warning) => warnings.push(warning),
            Refuse(refusal) => return Err(refusal),
        }
    }
    Ok(Plan { pattern: pattern.clone(), kind, network, warnings })
}

fn describes_one_key(found: &Found) -> bool {
    found.is_described() && found.facts.branches.is_empty()
}

struct Case<'a> {
    found: &'a Found,
    facts: &'a Facts,
    purpose: Purpose,
    request: &'a Request<'a>,
    kind: Kind,
    network: Network,
    pattern: &'a PathPattern,
    usual: &'a PathPattern,
    /// What messages call the key.
    name: String,
}

fn refuse(cause: impl ToString) -> Verdict {
    Refuse(Refusal { cause: cause.to_string(), instead: None })
}

fn redirect(cause: String, aim: &'static str, arguments: String) -> Verdict {
    Refuse(Refusal { cause, instead: Some((aim, arguments)) })
}

impl Case<'_> {
    /// The arguments must fit each other and the key's curve.
    fn arguments(&self) -> Verdict {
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
                refuse(ScanError::WrongKind(kind))
            }
            None => Fine,
        }
    }

    fn chain_code(&self) -> Verdict {
        let name = &self.name;
        let cause = match self.found.is_cardano() {
            _ if !self.facts.lacks_chain_code => return Fine,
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

    fn below_leaf(&self) -> Verdict {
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

    /// The kind of address against what the key is for.
    fn usage(&self) -> Verdict {
        let Self { kind, name, .. } = self;
        let as_key = || format!("{} --as key", self.pattern.spelled());
        match (self.purpose.usage, self.request.asked_kind()) {
            (_, Some(Kind::Key)) | (Usage::Unknown, _) => Fine,
            (Usage::Guess(_), None) => Warn(self.assumption()),
            (Usage::Guess(_), Some(_)) | (Usage::NoAddresses, None) => Fine,

            (Usage::Cosigner | Usage::OtherCoin, None) if self.found.is_cardano() => {
                Warn(format!("this is {name}, so keys are shown, and no addresses; --as changes that"))
            }
            (Usage::Cosigner, None) => redirect(
                format!(
                    "this is {name}, and the wallet's addresses need every cosigner's; take them from that wallet, or add --as if single-key addresses are meant"
                ),
                "For the public keys",
                as_key(),
            ),
            (Usage::OtherCoin, None) => redirect(
                format!(
                    "this is {name}, and only Bitcoin, Ethereum, FIO and Cardano addresses are made here; add --as if one of those is meant"
                ),
                "For the public keys",
                as_key(),
            ),
            (Usage::Cosigner | Usage::OtherCoin, Some(_)) => Warn(format!(
                "this is {name}, so these {kind} addresses are not its wallet's; they are made only because they were asked for"
            )),
            (Usage::NoAddresses, Some(_)) => redirect(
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
        let is_named = matches!(self.facts.script, Some(Script::Named(_) | Script::Described(_)));
        let cause = format!("this is {name} for {own} addresses, so its wallet does not show {kind} ones");
        match (own, *kind) {
            _ if own == *kind => Fine,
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

    fn descriptor(&self) -> Verdict {
        let (asked, own) = (self.pattern.spelled(), self.usual.spelled());
        let cause = format!(
            "PATH counts from the descriptor's key, and its addresses are at paths such as {own}, not {asked}"
        );
        match paths::fit(&self.facts.branches, self.pattern) {
            _ if describes_one_key(self.found) && self.goes_below() => Warn(format!(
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
    fn depth(&self) -> Verdict {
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
    fn role(&self) -> Verdict {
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

    fn network(&self) -> Verdict {
        let (own, asked) = (self.purpose.network, self.network);
        let is_stated =
            self.facts.network.is_some() || self.facts.origin.is_some() && !self.found.is_cardano();
        let has_networks = !matches!(self.kind, Kind::Key | Kind::Eth | Kind::Fio);
        match is_stated && has_networks && (own == Network::Mainnet) != (asked == Network::Mainnet) {
            true => Warn(format!(
                "this is a {own} key, so its wallet does not show {asked} addresses; leave out --network for its own"
            )),
            false => Fine,
        }
    }

    /// An xpub's own depth and index against the path beside it.
    fn origin(&self) -> Verdict {
        match (self.facts.known_origin(), self.facts.position) {
            (Some(origin), Some(position)) if Position::of(origin) != position => Warn(format!(
                "the key is said to be at {origin}, which its own depth ({}) and index do not bear out; that path was believed, so compare an address with the wallet",
                position.depth
            )),
            (None, Some(Position { depth: 4, index: HARDENED.. })) if self.purpose.usage != Usage::Cosigner => Warn(
                "the key is a hardened one at depth 4, as multisig cosigners' keys are; it was taken for a single-key account".into(),
            ),
            _ => Fine,
        }
    }

    fn curve(&self) -> Verdict {
        match self.facts.may_be_r1 && self.kind != Kind::Key {
            true => Warn("nothing names this key's curve, so secp256k1 was assumed; the address is no wallet's if it was exported with --curve r1".into()),
            false => Fine,
        }
    }

    fn assumption(&self) -> String {
        let network = self.network;
        match self.found.is_cardano() {
            true => format!(
                "nothing says what this key is for, so it was taken for a Shelley account, with base addresses on {network}; --as (byron, enterprise, reward, key) and --network change that"
            ),
            false if self.facts.lacks_chain_code => format!(
                "nothing says what this key is for, so it was taken for the key of one p2pkh address on {network}; --as and --network change that, and an account is exported with --xpub"
            ),
            false => format!(
                "nothing says what this key is for, so p2pkh (legacy Bitcoin) addresses on {network} were assumed; --as (p2wpkh, p2sh-p2wpkh, p2tr, eth, fio) and --network change that"
            ),
        }
    }

    fn point_at_leaf(&self, cause: String) -> Verdict {
        match self.purpose.usage {
            Usage::Addresses(Kind::Byron) if self.facts.lacks_chain_code => {
                redirect(cause, "For the key itself", "m --as key".into())
            }
            Usage::Addresses(own) => redirect(cause, "For the key's own address", format!("m --as {own}")),
            _ => redirect(cause, "For the key itself", "m --as key".into()),
        }
    }

    fn goes_below(&self) -> bool {
        !self.pattern.steps().is_empty()
    }

    fn position(&self) -> Option<Position> {
        self.facts.known_origin().map(|origin| Position::of(origin)).or(self.facts.position)
    }
}

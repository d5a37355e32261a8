//! What each part of the rule is given, and what it may answer.

use crate::keys::PathPattern;
use crate::watch::claim::Custom;
use crate::watch::facts::{Facts, Position};
use crate::watch::found::Found;
use crate::watch::purpose::{Level, Purpose, Usage};
use crate::watch::{Kind, Network, Target};

pub struct Request<'a> {
    pub path: Option<&'a PathPattern>,
    pub kind: Option<Kind>,
    pub network: Option<Network>,
    pub target: Option<&'a Target>,
}

pub struct Refusal {
    pub cause: String,
    /// What can be had instead, and the arguments after KEY that give it.
    pub instead: Option<(&'static str, String)>,
}

pub enum Verdict {
    Fine,
    Warn(String),
    Refuse(Refusal),
}

impl Request<'_> {
    /// An address to find names its kind as well as `--as` does.
    pub fn asked_kind(&self) -> Option<Kind> {
        self.kind.or(self.target.map(Target::kind))
    }

    pub fn asked_network(&self) -> Option<Network> {
        self.network.or(self.target.and_then(Target::network))
    }
}

pub fn describes_one_key(found: &Found, purpose: &Purpose) -> bool {
    let implies_steps = found.facts.custom == Some(Custom::Specter) || found.evidence.steps > Some(0);
    found.facts.is_described()
        && found.facts.branches.is_empty()
        && !(implies_steps && purpose.level != Level::Leaf)
}

pub struct Case<'a> {
    pub found: &'a Found,
    pub facts: &'a Facts,
    pub purpose: Purpose,
    pub request: &'a Request<'a>,
    pub kind: Kind,
    pub network: Network,
    pub pattern: &'a PathPattern,
    pub usual: &'a PathPattern,
    /// What messages call the key.
    pub name: String,
}

pub fn refuse(cause: impl ToString) -> Verdict {
    Verdict::Refuse(Refusal { cause: cause.to_string(), instead: None })
}

pub fn redirect(cause: String, aim: &'static str, arguments: String) -> Verdict {
    Verdict::Refuse(Refusal { cause, instead: Some((aim, arguments)) })
}

impl Case<'_> {
    pub fn point_at_leaf(&self, cause: String) -> Verdict {
        match self.purpose.usage {
            Usage::Addresses(Kind::Byron) if self.found.lacks_chain_code() => {
                redirect(cause, "For the key itself", "m --as key".into())
            }
            Usage::Addresses(own) => redirect(cause, "For the key's own address", format!("m --as {own}")),
            _ => redirect(cause, "For the key itself", "m --as key".into()),
        }
    }

    pub fn goes_below(&self) -> bool {
        !self.pattern.steps().is_empty()
    }

    pub fn position(&self) -> Option<Position> {
        self.facts.known_origin().map(|origin| Position::of(origin)).or(self.facts.position)
    }
}

//! What came with a key. Nothing here is a guess: `None` means that the input did not say.

use std::ops::RangeInclusive;

use super::Network;
use super::claim::{Claim, Class, Coin, Custom, Script};
use crate::cardano::KeyClass;
use crate::keys::{DerivationPath, HARDENED};

/// Of each list of claims. More would say nothing new, and it bounds memory.
const MOST_CLAIMS: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// The key's path from the master key.
    pub origin: Option<DerivationPath>,
    pub position: Option<Position>,
    pub script: Option<Script>,
    pub is_multisig: bool,
    pub network: Option<Network>,
    /// In words, and not only by the key's prefix.
    pub is_network_named: bool,
    pub coin: Option<Coin>,
    pub class: Option<Class>,
    pub custom: Option<Custom>,
    /// Where descriptors put their addresses below the key.
    pub branches: Vec<Branch>,
    pub is_curve_known: bool,
    /// It was written in 65 bytes, a form that has Bitcoin addresses of its own.
    pub is_uncompressed: bool,
    pub emulated: bool,
    /// What was said too, and lost to something nearer or firmer.
    pub overruled: Vec<Claim>,
    /// What prose or a label has a word for.
    pub mentioned: Vec<Claim>,
    /// A field that was not understood, in a layout of no known wallet.
    pub unread: Option<String>,
}

/// Where an xpub says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub depth: usize,
    pub index: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    pub steps: DerivationPath,
    /// The indices to list for a final `*`.
    pub wildcard: Option<RangeInclusive<u32>>,
}

/// How far from the key something was said.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// In its own object, row or lines.
    Beside,
    Afar,
}

impl Facts {
    /// Takes in a claim. They come nearest first, so what is known already stands, unless something
    /// firmer is said beside the key.
    pub(super) fn hear(&mut self, claim: &Claim, reach: Reach) {
        let is_beside = reach == Reach::Beside;
        let loser = match *claim {
            Claim::Script(new) => {
                let old = *self.script.get_or_insert(new);
                let agrees = old.kind() == new.kind();
                let wins = new.is_firmer_than(old) && (is_beside || agrees);
                self.script = Some(if wins { new } else { old });
                (!agrees).then_some(Claim::Script(if wins { old } else { new }))
            }
            Claim::Coin(new) => {
                let old = *self.coin.get_or_insert(new);
                // Wallets call the whole family "bitcoin".
                let wins = is_beside && old == Coin::Bitcoin;
                self.coin = Some(if wins { new } else { old });
                (old != new).then_some(Claim::Coin(if wins { old } else { new }))
            }
            Claim::Network(new) => {
                let both = self.network.unwrap_or(new).together_with(new);
                self.network = both.or(self.network);
                self.is_network_named |= both.is_some();
                both.is_none().then_some(Claim::Network(new))
            }
            Claim::Path(ref path) => {
                let own = self.part_of(path);
                let is_other = self.known_origin().is_some_and(|origin| *origin != own);
                if !is_other {
                    self.origin = Some(own.clone());
                }
                is_other.then_some(Claim::Path(own))
            }
            Claim::Class(class) => return self.class = self.class.or(Some(class)),
            Claim::Custom(custom) => return self.custom = self.custom.or(Some(custom)),
            Claim::Multisig => return self.is_multisig = true,
            Claim::Emulated => return self.emulated = true,
        };
        loser.iter().for_each(|loser| add_once(&mut self.overruled, loser));
    }

    /// Takes in what one place further off says. Where that is at odds with itself, it decides nothing.
    pub(super) fn hear_from_afar(&mut self, claims: &[Claim]) {
        if let [claim @ (Claim::Coin(_) | Claim::Network(_) | Claim::Script(_))] = claims {
            return self.hear(claim, Reach::Afar);
        }
        let fits = |claim: &&Claim| !matches!(claim, Claim::Path(path) if !self.may_be_at(path));
        let claims: Vec<_> = claims.iter().filter(fits).collect();
        for &claim in &claims {
            let is_disputed = claims.iter().any(|&other| match (claim, other) {
                (Claim::Path(a), Claim::Path(b)) => self.part_of(a) != self.part_of(b),
                (Claim::Network(a), Claim::Network(b)) => a.together_with(*b).is_none(),
                _ => claim.is_like(other) && claim != other,
            });
            match is_disputed {
                false => self.hear(claim, Reach::Afar),
                true if self.answers(claim) => {}
                true => add_once(&mut self.overruled, claim),
            }
        }
    }

    /// Adds what came with another copy of the key.
    pub(super) fn absorb(&mut self, other: Self) {
        if self.known_origin().is_none() || other.known_origin().is_some() && self.is_misplaced() {
            self.origin = other.origin.or(self.origin.take());
        }
        let is_network_named = self.is_network_named || other.is_network_named;
        let claims = [
            other.script.map(Claim::Script),
            other.network.map(Claim::Network),
            other.coin.map(Claim::Coin),
            other.class.map(Claim::Class),
            other.custom.map(Claim::Custom),
        ];
        claims.iter().flatten().for_each(|claim| self.hear(claim, Reach::Beside));
        other.overruled.iter().for_each(|claim| add_once(&mut self.overruled, claim));
        other.mentioned.iter().for_each(|claim| add_once(&mut self.mentioned, claim));
        self.is_network_named = is_network_named;
        self.position = self.position.or(other.position);
        self.unread = self.unread.take().or(other.unread);
        self.is_multisig |= other.is_multisig;
        self.is_curve_known |= other.is_curve_known;
        self.is_uncompressed |= other.is_uncompressed;
        self.emulated |= other.emulated;
        self.branches.extend(other.branches);
    }

    /// Whether two copies of a key are put to different uses, and so are to be chosen between.
    pub(super) fn is_apart_from(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_some_and(|(a, b)| a != b)
        }
        let [a, b] = [self, other].map(|facts| {
            let script = facts.script.filter(|script| !matches!(script, Script::Implied(_)));
            let network = facts.network.filter(|_| facts.is_network_named);
            (facts.known_origin().filter(|_| !facts.is_misplaced()), script.map(Script::kind), network)
        });
        differ(a.0, b.0)
            || differ(a.1, b.1)
            || differ(a.2, b.2)
            || differ(self.coin, other.coin)
            || self.is_multisig != other.is_multisig && (self.is_described() || other.is_described())
    }

    pub fn is_described(&self) -> bool {
        matches!(self.script, Some(Script::Described(_)))
    }

    /// The origin, unless it is the empty one that wallets write when they do not know it.
    pub fn known_origin(&self) -> Option<&DerivationPath> {
        let is_below_master = self.position.is_some_and(|position| position.depth > 0);
        self.origin.as_ref().filter(|origin| !(origin.is_empty() && is_below_master))
    }

    /// Whether an xpub's own depth and index speak against the path that came with it.
    pub fn is_misplaced(&self) -> bool {
        self.known_origin().zip(self.position).is_some_and(|(origin, own)| Position::of(origin) != own)
    }

    /// The steps from the key down to `path`, if that is below it and can be derived.
    pub(super) fn steps_to<'a>(&self, path: &'a [u32]) -> Option<&'a [u32]> {
        let steps = match self.known_origin() {
            _ if path.iter().all(|&index| index < HARDENED) => path,
            Some(origin) => path.strip_prefix(&origin[..])?,
            None => &path[self.depth_on(path)?..],
        };
        steps.iter().all(|&index| index < HARDENED).then_some(steps)
    }

    /// The key's own part of `path`, which many wallets write down to the first address.
    pub(super) fn part_of(&self, path: &[u32]) -> DerivationPath {
        path[..self.depth_on(path).unwrap_or(path.len())].into()
    }

    /// How much of `path` leads to the key, going by what the key says of itself.
    fn depth_on(&self, path: &[u32]) -> Option<usize> {
        let depth = match (self.position, self.class) {
            (Some(position), _) => position.depth,
            (None, Some(Class::Cardano(KeyClass::Account))) => 3,
            (None, _) => return None,
        };
        let (own, below) = path.split_at_checked(depth)?;
        let is_borne_out = self.position.is_none_or(|position| position == Position::of(own));
        (is_borne_out && below.iter().all(|&index| index < HARDENED)).then_some(depth)
    }

    /// Whether a path that is not beside the key could be its own.
    fn may_be_at(&self, path: &[u32]) -> bool {
        let is_an_accounts = path.get(..3).is_some_and(|top| top.iter().all(|&index| index >= HARDENED));
        self.depth_on(path).is_some_and(|depth| depth > 0) || is_an_accounts && self.origin.is_none()
    }

    /// Whether the question that `claim` answers has an answer already.
    pub fn answers(&self, claim: &Claim) -> bool {
        match claim {
            Claim::Script(_) => self.script.is_some() || self.origin.is_some(),
            Claim::Network(_) => self.is_network_named,
            Claim::Coin(_) => self.coin.is_some(),
            Claim::Path(_) => self.origin.is_some(),
            _ => false,
        }
    }
}

impl Position {
    pub fn of(path: &[u32]) -> Self {
        Self { depth: path.len(), index: path.last().copied().unwrap_or(0) }
    }
}

pub(super) fn add_once(claims: &mut Vec<Claim>, claim: &Claim) {
    if claims.len() < MOST_CLAIMS && !claims.contains(claim) {
        claims.push(claim.clone());
    }
}

//! A key of the input, with what is said of it and what the input's own addresses show.

use super::claim::Coin;
use super::facts::Facts;
use super::point::{Node, Point};
use super::{KeyError, Kind, Network};

/// No wallet writes one key this many times. It keeps the check linear.
const MOST_PLACES: usize = 16;

/// One that cannot be used keeps its place, so that another is never taken for the only one.
pub type Entry = Result<Found, KeyError>;

#[derive(Clone, Debug)]
pub struct Found {
    pub point: Point,
    pub chain_code: Option<[u8; 32]>,
    pub facts: Facts,
    pub evidence: Evidence,
    /// Where it is written, counted in values from the start of the input.
    pub places: Vec<usize>,
}

/// The verdict of the check.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// What the listed addresses that the key gives are. The first is the one to go by.
    pub readings: Vec<Reading>,
    /// The readings are of addresses that are not given as the wallet's. They stand only in place of
    /// a guess, or to show another coin.
    pub is_hearsay: bool,
    /// How far below the key its listed addresses or leaf keys are.
    pub steps: Option<usize>,
    pub stray: Option<Stray>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Address(Kind, Option<Network>),
    OtherCoin(Coin),
}

/// A listed address or leaf key that no key of the input gives.
#[derive(Clone, Debug)]
pub struct Stray {
    /// Such as "the address bc1q…". Only what is known to be public is quoted.
    pub name: String,
    /// It is given as this key's own.
    pub is_own: bool,
}

impl Evidence {
    /// Whether one of the input's own addresses settles the coin, the network and the script.
    pub fn is_settled(&self) -> bool {
        !self.readings.is_empty() && !self.is_hearsay
    }

    /// What the input lists as the key's own, if the key gives none of it.
    pub fn contradiction(&self) -> Option<&Stray> {
        self.stray.as_ref().filter(|stray| stray.is_own && !self.is_settled())
    }

    pub fn shows(&self, kind: Kind) -> bool {
        self.readings.iter().any(|reading| matches!(*reading, Reading::Address(own, _) if own == kind))
    }
}

impl Found {
    pub fn new(point: Point, chain_code: Option<[u8; 32]>) -> Self {
        Self { point, chain_code, facts: Facts::default(), evidence: Evidence::default(), places: Vec::new() }
    }

    pub fn is_cardano(&self) -> bool {
        matches!(self.point, Point::Ed25519(_))
    }

    pub fn lacks_chain_code(&self) -> bool {
        self.chain_code.is_none()
    }

    /// A key by itself, such as wallets list below their accounts.
    pub(super) fn is_loose(&self) -> bool {
        self.lacks_chain_code() && !self.facts.is_described()
    }

    /// The point is on P-256 too, and nothing names its curve. A card gives chain codes on secp256k1 alone.
    pub fn may_be_r1(&self) -> bool {
        let is_known = self.is_cardano() || self.facts.is_curve_known || self.evidence.is_settled();
        self.lacks_chain_code() && !is_known && self.point.is_on_r1()
    }

    pub fn node(&self) -> Result<Node, KeyError> {
        let fault = || if self.may_be_r1() { KeyError::OtherCurve } else { KeyError::NotOnCurve };
        self.point.checked(self.chain_code.unwrap_or_default()).ok_or_else(fault)
    }

    pub(super) fn is_same_key(&self, other: &Self) -> bool {
        self.point == other.point && self.chain_code.zip(other.chain_code).is_none_or(|(a, b)| a == b)
    }

    /// Adds another copy of the key.
    pub(super) fn absorb(&mut self, other: Self) {
        self.chain_code = self.chain_code.or(other.chain_code);
        self.places.extend(other.places);
        self.places.truncate(MOST_PLACES);
        self.facts.absorb(other.facts);
    }
}

//! What a real device hashed, worked out without its seed.
//!
//! Two virtual devices with different seeds are sent the same transaction. Their bodies differ in just the
//! strings that come from keys, such as a change address. The wallet's strings are tried in their place, until
//! the body has the hash that the real device gave. That hash proves the result.

use std::collections::{BTreeMap, BTreeSet};

use blake2::{Blake2b256, Digest};

use super::sides::{self, CompareError};
use super::tree::Node;
use super::walk;

/// Enough for every order of seven strings.
const MAX_TRIES: usize = 50_000;
/// How much may be hashed in all.
const MAX_HASHED: usize = 1 << 28;

/// Of a body, or of a whole transaction.
pub fn transaction_id(wallet: &[u8]) -> Result<[u8; 32], CompareError> {
    Ok(Blake2b256::digest(sides::wallet(wallet)?.raw).into())
}

pub struct StandIns {
    body: Vec<u8>,
    derived: Vec<Derived>,
    /// The wallet's strings, by length.
    offers: BTreeMap<usize, Offers>,
    /// The names of the parts that come from keys.
    pub places: String,
}

/// A string that comes from keys.
struct Derived {
    stand_in: Vec<u8>,
    offsets: Vec<usize>,
}

#[derive(Default)]
struct Offers {
    likely: Vec<Vec<u8>>,
    /// Those that the device was also sent as they are.
    unlikely: Vec<Vec<u8>>,
}

impl StandIns {
    pub fn new([body, twin]: [&[u8]; 2], wallet: &[u8]) -> Result<Self, CompareError> {
        let wallet = sides::wallet(wallet)?;
        let mut made =
            Self { body: body.into(), derived: Vec::new(), offers: BTreeMap::new(), places: String::new() };
        let (Ok(one), Ok(other)) = (Node::whole(body), Node::whole(twin)) else { return Ok(made) };
        made.places = walk::differences(&one, &other).places();

        let (mut sent, mut positions) = (BTreeSet::new(), BTreeMap::new());
        for (string, twin) in one.strings().into_iter().zip(other.strings()) {
            if string == twin {
                sent.insert(string);
                continue;
            }
            let position = *positions.entry(string).or_insert_with(|| {
                made.offers.entry(string.len()).or_default();
                made.derived.push(Derived { stand_in: string.into(), offsets: Vec::new() });
                made.derived.len() - 1
            });
            made.derived[position]
                .offsets
                .extend(string.first().and_then(|first| body.element_offset(first)));
        }
        let mut seen = BTreeSet::new();
        for string in wallet.strings().into_iter().filter(|&string| seen.insert(string)) {
            if let Some(Offers { likely, unlikely }) = made.offers.get_mut(&string.len()) {
                if sent.contains(string) { unlikely } else { likely }.push(string.into());
            }
        }
        Ok(made)
    }

    /// The body that has this id, if the wallet's strings make one.
    pub fn proven(&self, id: &[u8]) -> Option<Vec<u8>> {
        let (mut body, mut tries) = (self.body.clone(), MAX_TRIES.min(MAX_HASHED / self.body.len().max(1)));
        let is_from_its_seed = Blake2b256::digest(&body)[..] == *id;
        (is_from_its_seed || self.search(&mut body, &mut Vec::new(), id, &mut tries)).then_some(body)
    }

    fn search<'a>(
        &'a self,
        body: &mut [u8],
        chosen: &mut Vec<&'a [u8]>,
        id: &[u8],
        tries: &mut usize,
    ) -> bool {
        let Some(left) = tries.checked_sub(1) else { return false };
        *tries = left;
        let Some(next) = self.derived.get(chosen.len()) else { return Blake2b256::digest(body)[..] == *id };
        let Offers { likely, unlikely } = &self.offers[&next.stand_in.len()];
        likely.iter().chain(unlikely).any(|string| {
            if chosen.contains(&&string[..]) {
                return false;
            }
            next.write(string, body);
            chosen.push(string);
            let is_found = self.search(body, chosen, id, tries);
            chosen.pop();
            is_found
        })
    }

    /// The body with the wallet's strings in their order, as far as they go.
    pub fn likeliest(&self) -> Vec<u8> {
        let (mut body, mut used) = (self.body.clone(), BTreeSet::new());
        for derived in &self.derived {
            let likely = &self.offers[&derived.stand_in.len()].likely;
            if let Some(string) = likely.iter().find(|&string| used.insert(string)) {
                derived.write(string, &mut body);
            }
        }
        body
    }

    /// `text` without the stand-ins, which the real device never had.
    pub fn mask(&self, text: String) -> String {
        self.derived.iter().fold(text, |text, derived| {
            text.replace(&hex::encode(&derived.stand_in), "one that it derives from a path")
        })
    }
}

impl Derived {
    fn write(&self, string: &[u8], body: &mut [u8]) {
        self.offsets.iter().for_each(|&offset| body[offset..][..string.len()].copy_from_slice(string));
    }
}

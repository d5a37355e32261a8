//! All that is collected from one input, and how it is made into a list of distinct keys.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use zeroize::Zeroizing;

use super::encoded;
use crate::keys::HARDENED;
use crate::watch::KeyError;
use crate::watch::facts::Position;
use crate::watch::found::{Entry, Found};
use crate::watch::key_error::MAX_KEYS;
use crate::watch::point::Point;
use crate::watch::witness::{Standing, Witness};

/// A key is often written in two or three forms.
const MAX_FORMS: usize = 4 * MAX_KEYS;
/// Later ones are passed over.
const MOST_WITNESSES: usize = 4 * MAX_KEYS;
const MOST_FOREIGN: usize = 1000;
/// Of one key, such as for several scripts or coins. Further copies are not compared.
const MOST_USES: usize = 8;

pub struct Contents {
    pub entries: Vec<Entry>,
    pub witnesses: Vec<Witness>,
    pub has_master_key: bool,
}

pub struct Sighting {
    pub entry: Entry,
    pub place: usize,
    /// It is in a list of the wallet's own addresses or leaf keys.
    pub is_listed: bool,
}

#[derive(Default)]
pub struct Entries {
    pub sightings: Vec<Sighting>,
    pub witnesses: Vec<Witness>,
    pub has_master_key: bool,
    /// Why there is no key, if it turns out that there is none.
    pub excuse: Option<KeyError>,
    /// How many of the sightings are wallets' keys, as opposed to loose keys and failures.
    wallet_keys: usize,
    place: usize,
    forms: usize,
    /// The keys inside scripts that are not read.
    scripted: HashSet<Point>,
}

/// How much had been collected when an object or a row began.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub sighting: usize,
    witness: usize,
    wallet_keys: usize,
    place: usize,
}

impl Entries {
    pub fn mark(&self) -> Mark {
        let (sighting, witness) = (self.sightings.len(), self.witnesses.len());
        Mark { sighting, witness, wallet_keys: self.wallet_keys, place: self.place }
    }

    /// The place of a key that has just been met.
    pub fn next_place(&mut self) -> Result<usize, KeyError> {
        (self.place, self.forms) = (self.place + 1, self.forms + 1);
        if self.forms > MAX_FORMS { Err(KeyError::TooMany) } else { Ok(self.place - 1) }
    }

    pub fn push(&mut self, mut entry: Entry, place: usize) {
        if let Ok(found) = &mut entry {
            self.wallet_keys += usize::from(!found.is_loose());
            found.places = vec![place];
        }
        self.sightings.push(Sighting { entry, place, is_listed: false });
    }

    /// Returns its number, unless there are too many.
    pub fn push_witness(&mut self, text: &str, standing: Standing) -> Option<usize> {
        let room = if standing == Standing::Foreign { MOST_FOREIGN } else { MOST_WITNESSES };
        (self.witnesses.len() < room).then(|| {
            self.witnesses.push(Witness {
                text: Zeroizing::new(text.into()),
                standing,
                path: None,
                scope: None,
            });
            self.witnesses.len() - 1
        })
    }

    /// Notes the keys in a multisig or another script, which stands for them wherever else they are.
    pub fn note_script(&mut self, text: &str) -> Result<(), KeyError> {
        for run in encoded::long_runs(text) {
            self.next_place()?;
            self.scripted.extend(encoded::read(run).map(|found| found.point));
        }
        Ok(())
    }

    pub fn has_wallet_key_since(&self, mark: Mark) -> bool {
        self.wallet_keys > mark.wallet_keys
    }

    pub fn keys_in(&mut self, sightings: Range<usize>) -> impl Iterator<Item = &mut Found> {
        self.sightings[sightings].iter_mut().filter_map(|sighting| sighting.entry.as_mut().ok())
    }

    pub fn keys_since(&mut self, mark: Mark) -> impl Iterator<Item = &mut Found> {
        self.keys_in(mark.sighting..self.sightings.len())
    }

    /// What has been listed since `mark`, and has no nearer key, is of the keys since then.
    pub fn close_scope(&mut self, mark: Mark) {
        for witness in &mut self.witnesses[mark.witness..] {
            witness.scope.get_or_insert(mark.place..self.place);
        }
    }

    /// All since `mark` is in a list of the wallet's own.
    pub fn own_since(&mut self, mark: Mark) {
        self.sightings[mark.sighting..].iter_mut().for_each(|sighting| sighting.is_listed = true);
        let bare =
            self.witnesses[mark.witness..].iter_mut().filter(|witness| witness.standing == Standing::Bare);
        bare.for_each(|witness| witness.standing = Standing::Own);
    }

    /// All since `mark` is other people's.
    pub fn disown_since(&mut self, mark: Mark) {
        self.forms -= self.sightings.len() - mark.sighting;
        let failure = self.sightings.drain(mark.sighting..).find_map(|sighting| sighting.entry.err());
        self.excuse = self.excuse.or(failure);
        self.witnesses.truncate(mark.witness.max(MOST_FOREIGN));
        self.witnesses[mark.witness..].iter_mut().for_each(|witness| witness.standing = Standing::Foreign);
    }

    pub fn finish(mut self, if_empty: KeyError) -> Result<Contents, KeyError> {
        use KeyError::{Checksum, Descriptor, DescriptorChecksum, InvalidMaster};
        self.sightings.sort_by_key(|sighting| sighting.place);
        // With no account in sight, an address is that of the key that is there.
        if self.wallet_keys == 0 {
            self.own_since(Mark::default());
        }
        let failures = || self.sightings.iter().filter_map(|sighting| sighting.entry.as_ref().err().copied());
        // Damage spoils the whole input.
        let is_damage =
            |error: &_| matches!(error, Checksum | Descriptor | DescriptorChecksum | InvalidMaster);
        if let Some(damage) = failures().find(is_damage) {
            return Err(damage);
        }
        let is_address = |witness: &Witness| witness.imprint().is_some_and(|own| own.reading.is_some());
        let only_addresses = || self.witnesses.iter().take(MOST_FOREIGN).any(is_address);
        let failure = failures().next().or(self.excuse);

        let accounts = Accounts::of(&self.sightings);
        self.sightings.retain(|sighting| match &sighting.entry {
            Ok(found) if self.scripted.contains(&found.point) => found.facts.is_described(),
            Ok(found) if found.is_loose() && self.wallet_keys > 0 => {
                !sighting.is_listed && accounts.leave_out(found)
            }
            _ => true,
        });
        let entries = distinct(self.sightings);
        match failure {
            _ if entries.len() > MAX_KEYS => Err(KeyError::TooMany),
            _ if entries.iter().any(Result::is_ok) => {
                Ok(Contents { entries, witnesses: self.witnesses, has_master_key: self.has_master_key })
            }
            None | Some(KeyError::Unrecognized) if only_addresses() => Err(KeyError::OnlyAddresses),
            failure => Err(failure.unwrap_or(if_empty)),
        }
    }
}

/// Where an input's extended keys are.
#[derive(Default)]
struct Accounts {
    origins: HashSet<Vec<u32>>,
    /// Of those with no origin.
    positions: HashSet<Position>,
}

impl Accounts {
    fn of(sightings: &[Sighting]) -> Self {
        let keys = || sightings.iter().filter_map(|sighting| sighting.entry.as_ref().ok());
        let mut accounts = Self::default();
        if keys().any(Found::is_loose) {
            for found in keys().filter(|found| !found.is_loose()) {
                match found.facts.known_origin() {
                    Some(origin) => accounts.origins.extend([origin.to_vec()]),
                    None => accounts.positions.extend(found.facts.position),
                }
            }
        }
        accounts
    }

    /// Whether a loose key stands for itself. Any other is only a witness.
    fn leave_out(&self, found: &Found) -> bool {
        let Some(path) = found.facts.origin.as_ref() else { return found.facts.class.is_some() };
        let Some(last_hardened) = path.iter().rposition(|&index| index >= HARDENED) else { return false };
        let mut above = (last_hardened + 1..=path.len()).map(|depth| &path[..depth]);
        !above.any(|top| self.origins.contains(top) || self.positions.contains(&Position::of(top)))
    }
}

/// Makes one entry of the copies of each key, unless they are put to different uses.
fn distinct(sightings: Vec<Sighting>) -> Vec<Entry> {
    let mut entries = Vec::<Entry>::new();
    let mut uses = HashMap::<Point, Vec<usize>>::new();
    for Sighting { entry, .. } in sightings {
        let Ok(found) = entry else {
            entries.push(entry);
            continue;
        };
        let places = uses.entry(found.point).or_default();
        let is_twin = |first: &Found| first.is_same_key(&found) && !first.facts.is_apart_from(&found.facts);
        let twin = places.iter().take(MOST_USES).find(|&&place| entries[place].as_ref().is_ok_and(is_twin));
        match twin.map(|&place| &mut entries[place]) {
            Some(Ok(first)) => first.absorb(found),
            _ => {
                places.push(entries.len());
                entries.push(Ok(found));
            }
        }
    }
    entries
}

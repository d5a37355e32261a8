//! An input's keys, read and checked.

use super::check::{Effort, check};
use super::found::{Entry, Found};
use super::witness::Witness;
use super::{KeyError, read};

/// Up to this many keys are checked in full, each against all that the input lists.
const FEW: usize = 16;
/// Up to this many are glanced at, so that they can be told apart. Beyond, only the picked one is checked.
const MANY: usize = 256;

pub struct Document {
    /// In the input's order. At least one can be used.
    pub entries: Vec<Entry>,
    /// The device's master key was there too, above its accounts, and is not among the entries.
    pub has_master_key: bool,
    witnesses: Vec<Witness>,
}

impl Document {
    pub fn read(text: &str) -> Result<Self, KeyError> {
        let read::Contents { mut entries, witnesses, has_master_key } = read::contents(text)?;
        check_curves(&mut entries)?;
        if entries.len() <= MANY {
            let effort = if entries.len() <= FEW { Effort::Full } else { Effort::Glance };
            let mut keys: Vec<_> = entries.iter_mut().flatten().collect();
            check(&mut keys, &witnesses.iter().collect::<Vec<_>>(), effort);
        }
        Ok(Self { entries, has_master_key, witnesses })
    }

    /// The entry at `place`, checked in full.
    pub fn take(mut self, place: usize) -> Entry {
        let is_checked = self.entries.len() <= FEW;
        let mut found = self.entries.remove(place)?;
        if !is_checked && !found.evidence.is_settled() {
            // What is in reach of a neighbour too may be that one's, unless its path tells.
            let before = self.entries[..place].iter().flatten().next_back();
            let neighbours: Vec<_> =
                before.into_iter().chain(self.entries[place..].iter().flatten().next()).collect();
            let is_its_alone = |witness: &&Witness| {
                let is_shared = neighbours.iter().any(|other| witness.is_in_reach_of(&other.places));
                let is_below =
                    |path| found.facts.known_origin().is_some_and(|own| <[u32]>::starts_with(path, own));
                !is_shared || witness.path.as_deref().is_some_and(is_below)
            };
            let witnesses: Vec<_> = self.witnesses.iter().filter(is_its_alone).collect();
            check(&mut [&mut found], &witnesses, Effort::Full);
        }
        Ok(found)
    }
}

/// Marks those of the first keys that are not on their curve. Any other is found out when it is used.
fn check_curves(entries: &mut [Entry]) -> Result<(), KeyError> {
    // A Cardano key with no chain code has nothing below it to search, so it can wait too.
    let can_wait = |found: &Found| found.is_cardano() && found.lacks_chain_code();
    for entry in entries.iter_mut().take(MANY) {
        if let Some(error) =
            entry.iter().filter(|found| !can_wait(found)).find_map(|found| found.node().err())
        {
            *entry = Err(error);
        }
    }
    // One export has one curve, so a key that is only on P-256 speaks for those on both.
    if entries.iter().any(|entry| matches!(entry, Err(KeyError::OtherCurve))) {
        let is_loose = |found: &Found| found.is_loose() && !found.is_cardano() && !found.facts.is_curve_known;
        let unsure = entries.iter_mut().filter(|entry| entry.as_ref().is_ok_and(is_loose));
        unsure.for_each(|entry| *entry = Err(KeyError::OtherCurve));
    }
    match entries.first() {
        Some(Err(error)) if entries.iter().all(Result::is_err) => Err(*error),
        _ => Ok(()),
    }
}

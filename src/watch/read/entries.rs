//! The keys of one input.

use std::collections::HashMap;

use crate::watch::KeyError;
use crate::watch::facts::Found;
use crate::watch::key_error::MAX_KEYS;

/// One that cannot be used keeps its place, so that another is never taken for the only one.
pub type Entry = Result<Found, KeyError>;

#[derive(Default)]
pub struct Entries(pub Vec<Entry>);

impl Entries {
    /// Fails for a secret or for damage, which spoil the whole input.
    pub fn push(&mut self, entry: Entry) -> Result<(), KeyError> {
        use KeyError::*;
        match entry {
            _ if self.0.len() == MAX_KEYS => return Err(TooMany),
            Ok(_)
            | Err(OtherScript | OtherCurve | HardenedStep | UnknownVersion | Unrecognized | NoChainCode) => {}
            Err(error) => return Err(error),
        }
        self.0.push(entry);
        Ok(())
    }

    /// For a value that nothing calls a key, and that may well be an address or a hash.
    pub fn push_if_key(&mut self, entry: Entry) -> Result<(), KeyError> {
        match entry {
            Err(KeyError::Unrecognized | KeyError::NoChainCode) => Ok(()),
            entry => self.push(entry),
        }
    }

    /// Makes one entry of the descriptors of each key and script.
    pub fn finish(mut self, if_empty: KeyError) -> Result<Vec<Entry>, KeyError> {
        // One export has one curve, so a key that is only on P-256 speaks for those on both.
        if self.0.iter().any(|entry| matches!(entry, Err(KeyError::OtherCurve))) {
            let may_be_r1 = |entry: &&mut Entry| entry.as_ref().is_ok_and(|found| found.facts.may_be_r1);
            self.0.iter_mut().filter(may_be_r1).for_each(|entry| *entry = Err(KeyError::OtherCurve));
        }
        if self.0.iter().all(Result::is_err) {
            return Err(self.0.into_iter().find_map(Result::err).unwrap_or(if_empty));
        }
        let (mut merged, mut places) = (Vec::<Entry>::new(), HashMap::new());
        for entry in self.0 {
            match entry {
                Ok(found) if found.is_described() => {
                    let script = found.facts.script.and_then(|script| script.kind()).map(|kind| kind as u8);
                    let place = *places.entry((found.node, script)).or_insert(merged.len());
                    match merged.get_mut(place) {
                        Some(Ok(first)) => first.facts.add(found.facts)?,
                        _ => merged.push(Ok(found)),
                    }
                }
                other => merged.push(other),
            }
        }
        Ok(merged)
    }
}

//! Which of a file's keys is meant.

use super::plan::Request;
use super::words;
use crate::cli::failure::{Failure, Result};
use crate::keys::DerivationPath;
use crate::watch::facts::Found;
use crate::watch::purpose::{Purpose, Usage};
use crate::watch::read::Entry;
use crate::watch::{KeyError, Kind, Network};

const MOST_LISTED: usize = 30;

pub struct Picked {
    pub found: Found,
    /// Counted from 1, if there were several.
    pub number: Option<usize>,
    /// Says which, unless `--pick` did.
    pub note: Option<String>,
}

pub fn pick(mut entries: Vec<Entry>, choice: Option<&str>, request: &Request<'_>) -> Result<Picked> {
    if let Some(found) = only_key(&entries).filter(|_| choice.is_none()) {
        return Ok(Picked { found, number: None, note: None });
    }
    let places_where = |test: &dyn Fn(&Found) -> bool| -> Vec<usize> {
        (0..entries.len()).filter(|&place| entries[place].as_ref().is_ok_and(test)).collect()
    };
    let mut places = match choice.map(|choice| (choice, choice.trim().parse::<usize>())) {
        Some((_, Ok(number))) => {
            number.checked_sub(1).filter(|&place| place < entries.len()).into_iter().collect()
        }
        Some((path, Err(_))) => {
            let path: DerivationPath = path.parse().map_err(|error| Failure::from(error).within("--pick"))?;
            places_where(&|found| found.facts.known_origin() == Some(&path))
        }
        None => (0..entries.len()).collect(),
    };
    let purpose_at = |place: usize| entries[place].as_ref().ok().map(Purpose::of);
    if let Some(kind) = request.asked_kind().filter(|_| places.len() > 1) {
        places.retain(|&place| purpose_at(place).is_some_and(|purpose| is_for(&purpose, kind)));
        if let Some(network) = request.asked_network().filter(|_| places.len() > 1) {
            let is_main = |network| network == Network::Mainnet;
            places.retain(|&place| {
                purpose_at(place).is_some_and(|own| is_main(own.network) == is_main(network))
            });
        }
    }

    let [place] = places[..] else { return Err(refusal(&entries, choice.is_some() && places.is_empty())) };
    let note = choice
        .is_none()
        .then(|| format!("using key {} of {}: {}", place + 1, entries.len(), describe(&entries[place])));
    Ok(Picked { found: entries.swap_remove(place)?, number: Some(place + 1), note })
}

/// One key may be there several times, in forms that agree.
fn only_key(entries: &[Entry]) -> Option<Found> {
    entries.iter().cloned().reduce(|first, next| first?.merge(next?))?.ok()
}

fn is_for(purpose: &Purpose, kind: Kind) -> bool {
    match purpose.usage {
        Usage::Addresses(Kind::Base) => matches!(kind, Kind::Base | Kind::Enterprise | Kind::Reward),
        usage => usage == Usage::Addresses(kind),
    }
}

fn refusal(entries: &[Entry], is_missing: bool) -> Failure {
    let mut text = match (is_missing, entries.len()) {
        (true, _) => "--pick names no key that is here; choose from these:".into(),
        (false, count) => format!(
            "there are {count} keys here; choose one with --pick, or with --as if it alone is of its kind:"
        ),
    };
    for (number, entry) in (1..).zip(entries).take(MOST_LISTED) {
        text += &format!("\n  --pick {number:<2}  {}", describe(entry));
    }
    if entries.len() > MOST_LISTED {
        text += &format!("\n  and {} more; --pick also takes a key's path", entries.len() - MOST_LISTED);
    }
    Failure::input(text)
}

fn describe(entry: &Entry) -> String {
    let found = match entry {
        Ok(found) => found,
        Err(KeyError::OtherScript) => return "a multisig or another script, which is not read".into(),
        Err(_) => return "a key that cannot be used".into(),
    };
    let purpose = Purpose::of(found);
    match purpose.usage {
        Usage::Addresses(kind) => format!("{}, for {kind} addresses", words::key(found, &purpose)),
        Usage::Guess(_) if found.facts.origin.is_none() => "a key with no path or script beside it".into(),
        _ => words::key(found, &purpose),
    }
}

//! Which of a file's keys is meant.

use super::plan::Request;
use super::words;
use crate::cli::failure::{Failure, Result};
use crate::keys::DerivationPath;
use crate::watch::document::Document;
use crate::watch::found::{Entry, Found};
use crate::watch::purpose::{Level, Purpose, Usage};
use crate::watch::{KeyError, Kind, Network};

const MOST_LISTED: usize = 30;

pub struct Picked {
    pub found: Found,
    /// Counted from 1, if there were several.
    pub number: Option<usize>,
    /// Which keys were passed over, unless `--pick` chose.
    pub notes: Vec<String>,
}

pub fn pick(document: Document, choice: Option<&str>, request: &Request<'_>) -> Result<Picked> {
    let entries = &document.entries;
    let mut notes = Vec::new();
    if document.has_master_key && choice.is_none() {
        notes.push("the file's master key is passed over, since its accounts are there too".into());
    }
    if entries.len() == 1 && choice.is_none() {
        return Ok(Picked { found: document.take(0)?, number: None, notes });
    }
    if choice.is_none() && request.kind != Some(Kind::Key) && entries.iter().all(is_of_multisig) {
        return Err(
            Failure::from(KeyError::MultisigWallet).advise("For one cosigner's public keys, add --as key.")
        );
    }
    if choice.is_none() && request.asked_kind().is_none() && entries.iter().all(is_of_other_coin) {
        return Err(Failure::input(
        "all the keys here are other coins', and only Bitcoin, Ethereum, FIO and Cardano addresses are made here; take the addresses from the wallet",
    )
    .advise("For one account's public keys, add --as key."));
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
        places.retain(|&place| entries[place].as_ref().is_ok_and(|found| is_for(found, kind)));
        if let Some(network) = request.asked_network().filter(|_| places.len() > 1) {
            let is_main = |network| network == Network::Mainnet;
            places.retain(|&place| {
                purpose_at(place).is_some_and(|own| is_main(own.network) == is_main(network))
            });
        }
    }

    let [place] = places[..] else { return Err(refusal(entries, choice.is_some() && places.is_empty())) };
    if choice.is_none() {
        notes.push(format!("using key {} of {}: {}", place + 1, entries.len(), describe(&entries[place])));
    }
    Ok(Picked { found: document.take(place)?, number: Some(place + 1), notes })
}

/// Cardano's cosigners' keys are listed as keys, so there is a point in choosing one.
fn is_of_multisig(entry: &Entry) -> bool {
    match entry {
        Ok(found) => !found.is_cardano() && Purpose::of(found).usage == Usage::Cosigner,
        Err(error) => matches!(error, KeyError::OtherScript | KeyError::MultisigWallet | KeyError::Multisig),
    }
}

fn is_of_other_coin(entry: &Entry) -> bool {
    match entry {
        Ok(found) => matches!(Purpose::of(found).usage, Usage::OtherCoin(_)),
        Err(error) => *error == KeyError::UnknownVersion,
    }
}

fn is_for(found: &Found, kind: Kind) -> bool {
    match Purpose::of(found).usage {
        _ if found.evidence.contradiction().is_some() => false,
        Usage::Addresses(Kind::Base) => matches!(kind, Kind::Base | Kind::Enterprise | Kind::Reward),
        usage => usage == Usage::Addresses(kind) || found.evidence.shows(kind),
    }
}

fn refusal(entries: &[Entry], is_missing: bool) -> Failure {
    // No choice leads anywhere if the file's addresses are of none of its keys.
    let unconfirmed = entries.iter().flatten().map(|found| found.evidence.contradiction());
    if let Some([stray, _, ..]) = unconfirmed.collect::<Option<Vec<_>>>().as_deref() {
        return Failure::input(format!(
            "the file lists {} as its own, and none of its keys gives that alone, so it is a multisig wallet's or has been changed; take the addresses from the wallet",
            stray.name
        ));
    }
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
        Err(_) if is_of_multisig(entry) => return "a multisig or another script, which is not read".into(),
        Err(KeyError::UnknownVersion) => return "another coin's key, in a form that is not read".into(),
        Err(_) => return "a key that cannot be used".into(),
    };
    let purpose = Purpose::of(found);
    match purpose.usage {
        Usage::Addresses(_) | Usage::Guess(_) if found.evidence.contradiction().is_some() => {
            format!("{}, which does not give the address listed with it", words::key(found, &purpose))
        }
        Usage::Addresses(kind) if purpose.network == Network::Mainnet => {
            format!("{}, for {kind} addresses", words::key(found, &purpose))
        }
        Usage::Addresses(kind) => {
            format!("{}, for {kind} addresses on {}", words::key(found, &purpose), purpose.network)
        }
        Usage::Guess(_) if found.facts.origin.is_none() && purpose.level != Level::AboveAccount(0) => {
            "a key with no path or script beside it".into()
        }
        _ => words::key(found, &purpose),
    }
}

//! The check: derives the addresses and leaf keys that an input lists, and says which readings of
//! its keys they confirm or rule out.

mod search;

use std::collections::{HashMap, HashSet};

use self::search::{Search, Sought};
use super::Kind;
use super::facts::Branch;
use super::found::{Evidence, Found, Reading, Stray};
use super::purpose::{Level, Purpose, Usage};
use super::witness::{Imprint, Standing, Witness};
use crate::keys::DerivationPath;

/// Of each standing, for one key. A wallet lists its addresses from the first, and a few prove as
/// much as all.
const MOST_HEARD: usize = 200;
/// BIP44's gap limit.
const NEAR: u32 = 20;
/// How far each chain is searched for an address that comes with no path.
pub const FAR: u32 = 1000;

/// A witness that may be of the key in hand.
struct Heard<'a> {
    number: usize,
    witness: &'a Witness,
    standing: Standing,
    /// Where it says that it is, below the key.
    hint: Option<&'a [u32]>,
    /// Where it is.
    steps: Option<DerivationPath>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Enough to tell a file's keys apart. It rules nothing out.
    Glance,
    Full,
}

/// Fills in each key's evidence. An address counts against a key only if none of `keys` gives it.
pub fn check(keys: &mut [&mut Found], witnesses: &[&Witness], effort: Effort) {
    let mut imprints = HashMap::new();
    let mut hearings: Vec<_> = keys.iter().map(|found| summon(found, witnesses)).collect();
    for heard in hearings.iter().flatten() {
        imprints.entry(heard.number).or_insert_with(|| heard.witness.imprint());
    }
    for (found, hearing) in keys.iter().zip(&mut hearings) {
        locate(found, hearing, &imprints, effort);
    }
    let given = hearings.iter().flatten().filter(|heard| heard.steps.is_some());
    let given: HashSet<_> = given.map(|heard| heard.number).collect();
    for (found, hearing) in keys.iter_mut().zip(&hearings) {
        weigh(found, hearing, &imprints);
        let strays = hearing.iter().filter(|heard| effort == Effort::Full && !given.contains(&heard.number));
        found.evidence.stray = strays
            .filter_map(|heard| stray(found, heard, imprints[&heard.number].as_ref()))
            .min_by_key(|stray| !stray.is_own);
    }
}

type Imprints = HashMap<usize, Option<Imprint>>;

fn summon<'a>(found: &Found, witnesses: &[&'a Witness]) -> Vec<Heard<'a>> {
    let mut counts = [0; 4];
    let in_reach = witnesses.iter().enumerate().filter(|(_, witness)| witness.is_in_reach_of(&found.places));
    let heard = in_reach.map(|(number, &witness)| {
        let hint = witness.path.as_ref().and_then(|path| found.facts.steps_to(path));
        let is_placed = found.facts.origin.is_some() || found.facts.position.is_some();
        let is_elsewhere = witness.path.is_some() && hint.is_none() && is_placed;
        let standing = match witness.standing {
            Standing::Own if is_elsewhere => Standing::Unknown,
            Standing::Bare => Standing::Unknown,
            standing => standing,
        };
        Heard { number, witness, standing, hint, steps: None }
    });
    let is_among_the_first = |heard: &Heard<'_>| {
        counts[heard.standing as usize] += 1;
        counts[heard.standing as usize] <= MOST_HEARD
    };
    heard.filter(is_among_the_first).collect()
}

/// Looks where wallets keep addresses, the likeliest places first.
fn locate(found: &Found, hearing: &mut [Heard<'_>], imprints: &Imprints, effort: Effort) {
    let stated = Purpose::as_stated(found);
    let (mut heard, sought): (Vec<_>, Vec<_>) = (hearing.iter_mut())
        .filter_map(|heard| imprints[&heard.number].as_ref().map(|imprint| (heard, imprint)))
        .filter(|(_, imprint)| is_of_its_script(found, imprint))
        .map(|(heard, imprint)| (heard, Sought { imprint, steps: None }))
        .unzip();
    let Some(node) = (!sought.is_empty()).then(|| found.node().ok()).flatten() else { return };
    let mut search = Search { node, sought };
    search.at(&[]);
    if !found.lacks_chain_code() {
        let chains = chains(found);
        search.at(if found.is_cardano() { &[2, 0] } else { &[0, 0] });
        for (item, hint) in heard.iter().enumerate().filter_map(|(item, heard)| Some((item, heard.hint?))) {
            if search.sought[item].steps.is_none() {
                search.at(hint);
            }
        }
        chains.iter().for_each(|chain| search.along(chain, 0..NEAR));

        let with_steps = || heard.iter().zip(&search.sought).map(|(a, b)| (a.standing, b.steps.is_some()));
        let misses = |standing| with_steps().any(|pair| pair == (standing, false));
        let has_none = !with_steps().any(|(standing, is_found)| is_found && standing != Standing::Foreign);
        let is_worth_it = misses(Standing::Own) || has_none && misses(Standing::Unknown);
        if is_worth_it && effort == Effort::Full && stated.usage != Usage::Cosigner {
            chains.iter().for_each(|chain| search.along(chain, NEAR..FAR));
        }
        found.facts.branches.iter().take(NEAR as usize).for_each(|branch| search.at(&branch.steps));
    }
    heard.iter_mut().zip(search.sought).for_each(|(heard, sought)| heard.steps = sought.steps);
}

/// A descriptor leaves no doubt about its script, so an address of another is not that descriptor's.
fn is_of_its_script(found: &Found, imprint: &Imprint) -> bool {
    match (found.facts.script.filter(|_| found.facts.is_described()), imprint.reading) {
        (Some(script), Some(Reading::Address(kind, _))) => script.kind() == kind,
        _ => true,
    }
}

/// The receiving and change chains, a descriptor's own, and the key itself in case it is a chain's.
fn chains(found: &Found) -> Vec<DerivationPath> {
    let described = found.facts.branches.iter().take(4).map(|branch| branch.steps.clone());
    let itself = (!found.is_cardano()).then(DerivationPath::default);
    let mut seen = HashSet::new();
    described
        .chain([[0].into(), [1].into()])
        .chain(itself)
        .filter(|chain| seen.insert(chain.clone()))
        .collect()
}

fn weigh(found: &mut Found, hearing: &[Heard<'_>], imprints: &Imprints) {
    let stated = Purpose::as_stated(found);
    let is_unplaced =
        found.facts.position.is_none() && found.facts.origin.is_none() && stated.class.is_none();
    let may_be_leaf = is_unplaced || stated.level.steps_to_addresses() == Some(0);
    let (mut proofs, mut hearsay) = (Vec::new(), Vec::new());
    for heard in hearing {
        let (Some(steps), Some(imprint)) = (&heard.steps, &imprints[&heard.number]) else { continue };
        let is_foreign = heard.standing == Standing::Foreign;
        match imprint.reading {
            None if is_foreign || steps.is_empty() => {}
            // Tools print an account key's own address, which no wallet uses. Its coin still tells.
            Some(Reading::Address(..)) if steps.is_empty() && !may_be_leaf => hearsay.extend(imprint.reading),
            reading if is_foreign => hearsay.extend(reading),
            reading => proofs.push((reading, steps)),
        }
    }
    // An address below the key comes before a key, and one that is as stated before one that is not.
    proofs.sort_by_key(|&(reading, steps)| {
        let is_reward = matches!(reading, Some(Reading::Address(Kind::Reward, _)));
        (reading.is_none(), steps.is_empty(), is_reward, !reading.is_some_and(|own| stated.agrees_with(own)))
    });
    let mut readings: Vec<_> = proofs.iter().filter_map(|proof| proof.0).collect();
    let is_hearsay = readings.is_empty();
    if is_hearsay {
        let is_open = matches!(stated.usage, Usage::Guess(_));
        readings = hearsay;
        readings.retain(|reading| is_open || matches!(reading, Reading::OtherCoin(_)));
    }
    readings.dedup();
    let steps = proofs.first().map(|proof| proof.1);
    found.evidence = Evidence { readings, is_hearsay, steps: steps.map(|steps| steps.len()), stray: None };
    steps.into_iter().for_each(|steps| place_by(found, steps, stated.level));
}

/// Puts right what the place of a listed address shows.
fn place_by(found: &mut Found, steps: &[u32], stated: Level) {
    let (is_cardano, facts) = (found.is_cardano(), &mut found.facts);
    // The path that came with the key was the address's.
    if let Some(origin) = facts.origin.as_ref().and_then(|origin| origin.strip_suffix(steps))
        && stated == Level::Leaf
    {
        facts.origin = Some(origin.into());
    }
    if let [chain @ .., _] = steps
        && !(is_cardano || matches!(chain, [] | [0 | 1]))
        && facts.branches.is_empty()
    {
        facts.branches.push(Branch { steps: chain.into(), wildcard: Some(0..=NEAR - 1) });
    }
}

/// `None` if it says nothing about the key that the key does not give it.
fn stray(found: &Found, heard: &Heard<'_>, imprint: Option<&Imprint>) -> Option<Stray> {
    let (is_own, evidence) = (heard.standing == Standing::Own, &found.evidence);
    let counts = match heard.witness.standing {
        Standing::Foreign => false,
        _ if is_own => imprint.is_some() || evidence.steps.is_none(),
        _ if evidence.steps.is_some() || imprint.is_none() => false,
        // It is the wallet's, on a path that is not below this key.
        Standing::Own => true,
        Standing::Bare | Standing::Unknown => {
            found.facts.unread.is_some() && imprint.is_some_and(|imprint| imprint.reading.is_some())
        }
    };
    counts.then(|| {
        let name = match imprint.map(|imprint| imprint.reading) {
            Some(Some(_)) => format!("the address {}", heard.witness.address()),
            Some(None) => "a public key".into(),
            None => "an address that is damaged or of an unknown coin".into(),
        };
        Stray { name, is_own }
    })
}

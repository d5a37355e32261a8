//! Where a wallet's addresses are below a key.

use std::ops::RangeInclusive;

use crate::keys::{DerivationPath, PathPattern};
use crate::watch::Kind;
use crate::watch::facts::Branch;
use crate::watch::purpose::Level;

/// BIP44's gap limit.
const FIRST_TWENTY: RangeInclusive<u32> = 0..=19;
pub const STAKE_KEY: [u32; 2] = [2, 0];

/// How a pattern stands to a descriptor's paths.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Within,
    /// On the other of the receiving and change chains, or at another index.
    Beside,
    Outside,
}

/// What is derived when no PATH is given.
pub fn usual(branches: &[Branch], level: Level, kind: Kind) -> PathPattern {
    match (branches.iter().min_by_key(|branch| &branch.steps), level.steps_to_addresses()) {
        (Some(first), _) => own_range(first, branches),
        (None, Some(0)) => PathPattern::below(&[], &[]),
        (None, Some(1)) => PathPattern::below(&[], &[FIRST_TWENTY]),
        (None, _) if kind == Kind::Reward => PathPattern::below(&STAKE_KEY, &[]),
        (None, _) => PathPattern::below(&[0], &[FIRST_TWENTY]),
    }
}

/// The first branch, and the next chain too if that is described.
fn own_range(first: &Branch, branches: &[Branch]) -> PathPattern {
    match (first.steps.split_last(), first.wildcard.clone()) {
        (Some((&chain, above)), Some(indices)) => {
            let next = DerivationPath::from(above).join(&[chain + 1]);
            let has_next = branches.iter().any(|branch| branch.steps == next && branch.wildcard.is_some());
            PathPattern::below(above, &[chain..=chain + u32::from(has_next), indices])
        }
        (_, wildcard) => PathPattern::below(&first.steps, wildcard.as_slice()),
    }
}

pub fn fit(branches: &[Branch], pattern: &PathPattern) -> Fit {
    // The first path of each chain stands for it. No descriptor has as many chains as are looked at.
    let per_chain = pattern.steps().last().map_or(1, |step| step.count);
    let firsts = (0..pattern.count() / per_chain).take(64).map(|chain| chain * per_chain);
    let best = |path: DerivationPath| branches.iter().map(|branch| fit_of(branch, &path)).min();
    let samples = firsts.chain([pattern.count() - 1]).map(|position| pattern.path_at(position));
    samples.filter_map(best).max().unwrap_or(Fit::Within)
}

fn fit_of(branch: &Branch, path: &[u32]) -> Fit {
    let Some((&index, chain)) = path.split_last() else { return Fit::Outside };
    let described =
        if branch.wildcard.is_some() { branch.steps.join(&[index]) } else { branch.steps.clone() };
    match (described.split_last().map(|(_, chain)| chain), chain) {
        _ if *described == *path => Fit::Within,
        (Some(own), _) if own == chain => Fit::Beside,
        (Some([own @ .., 0 | 1]), [above @ .., 0 | 1]) if own == above => Fit::Beside,
        _ => Fit::Outside,
    }
}

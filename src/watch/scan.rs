use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::batch::Recipe;
use super::bulk::{Deriver, Unconfirmed};
use super::point::Node;
use super::{Batch, Derived, Kind, Network, Target, WatchKey, parallel};
use crate::keys::hash::blake2b224;
use crate::keys::{DerivationPath, HARDENED, PathPattern};

/// Keys that share each inversion. More would spill out of the processor's cache.
const BATCH: u64 = 1024;

/// The keys or addresses at every path of a pattern below one key, in order.
///
/// Memory use does not depend on how many there are. One key of each batch is derived a second time,
/// by the curve crate, before the batch is given out.
pub struct Scan {
    recipe: Recipe,
    deriver: Deriver,
}

/// A key of a batch came out differently when the curve crate derived it again.
///
/// No input causes this. It means a fault in the computer, the compiler or this crate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the key at {} came out differently when it was derived a second time, so this computer or this build calculates wrongly; use no key or address from this run",
    .0.spelled('\'')
)]
pub struct Mismatch(DerivationPath);

/// Why a scan cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScanError {
    /// This step of the pattern, counted from 1, is hardened.
    #[error(
        "step {0} of the path is hardened, and only the private key can derive that; give the path below the key, such as 0/0-19, or export the hardened path from the device"
    )]
    Hardened(usize),
    /// The kind is for the other curve.
    #[error(
        "{0} addresses do not come from this key; a Cardano key gives base, enterprise, reward and byron, and an xpub gives p2pkh, p2sh-p2wpkh, p2wpkh, p2tr, eth and fio"
    )]
    WrongKind(Kind),
    /// The network is of the other chain.
    #[error(
        "{0} is not a network for this key; Cardano has mainnet, preprod and preview, and Bitcoin has mainnet, testnet and regtest"
    )]
    WrongNetwork(Network),
    /// A base address was asked of something other than an account's role and index.
    #[error(
        "a base address takes its stake key 2/0 from a Shelley account key, and a path of role and index, such as 0/0-19; give those, or choose another kind"
    )]
    NotAnAccount,
    /// An address was asked for below a key that is itself at the end of a wallet's path.
    #[error(
        "this key is at the end of a wallet's path, so no wallet has addresses below it; give the path m, or the account's key"
    )]
    BelowLeaf,
}

impl Scan {
    /// Checks that the arguments fit each other. Nothing is derived in bulk until it is asked for.
    pub fn new(
        key: &WatchKey,
        pattern: &PathPattern,
        kind: Kind,
        network: Network,
    ) -> Result<Self, ScanError> {
        let steps = pattern.steps();
        if let Some(position) = steps.iter().position(|step| step.first >= HARDENED) {
            return Err(ScanError::Hardened(position + 1));
        }
        let is_cardano = matches!(key.node, Node::Ed25519(_));
        if kind != Kind::Key && kind.is_cardano() != is_cardano {
            return Err(ScanError::WrongKind(kind));
        }
        if network != Network::Mainnet && network.cardano().is_some() != is_cardano {
            return Err(ScanError::WrongNetwork(network));
        }

        let mut stake_hash = [0; 28];
        let deriver = match key.node {
            Node::Secp256k1(node) => Deriver::secp256k1(node, steps),
            Node::Ed25519(account) => {
                if kind == Kind::Base {
                    let stake = account
                        .child(2)
                        .and_then(|role| role.child(0))
                        .filter(|_| key.may_be_account() && steps.len() == 2);
                    stake_hash = blake2b224(stake.ok_or(ScanError::NotAnAccount)?.public_key());
                }
                Deriver::ed25519(account, steps)
            }
        };
        if key.is_leaf && kind != Kind::Key && !steps.is_empty() {
            return Err(ScanError::BelowLeaf);
        }
        Ok(Self { recipe: Recipe { pattern: pattern.clone(), kind, network, stake_hash }, deriver })
    }

    /// Uses the portable arithmetic even if the processor has AVX-512 IFMA. The keys are the same.
    #[must_use]
    pub fn without_simd(mut self) -> Self {
        self.deriver.avoid_simd();
        self
    }

    /// Makes the arithmetic go wrong in one batch, counted from 0.
    #[cfg(test)]
    pub(crate) fn with_fault_in_batch(mut self, number: u64) -> Self {
        self.deriver.faulty_start = Some(number * BATCH);
        self
    }

    /// How many keys there are.
    pub fn count(&self) -> u64 {
        self.recipe.pattern.count()
    }

    /// Every key, derived on this thread a batch at a time.
    ///
    /// # Panics
    ///
    /// At a [`Mismatch`], before any key of its batch.
    pub fn iter(&self) -> impl Iterator<Item = Derived> + '_ {
        self.deriver.prepare(NonZeroUsize::MIN);
        (0..self.count().div_ceil(BATCH)).flat_map(|number| or_panic(self.batch(number)).into_derived())
    }

    /// Derives batches and runs `map` on them on `threads` threads, and gives the results to
    /// `consume` in order on this one, until it breaks.
    ///
    /// A batch that fails its check reaches neither of them, and no later one reaches `consume`.
    pub fn try_for_each_batch<R: Send, B>(
        &self,
        threads: NonZeroUsize,
        map: impl Fn(Batch<'_>) -> R + Sync,
        mut consume: impl FnMut(R) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, Mismatch> {
        self.deriver.prepare(threads);
        let flow = parallel::map_in_order(
            self.count().div_ceil(BATCH),
            threads,
            |number| self.batch(number).map(&map),
            |result| match result {
                Ok(result) => consume(result).map_break(Ok),
                Err(mismatch) => ControlFlow::Break(Err(mismatch)),
            },
        );
        flow.break_value().map_or(Ok(ControlFlow::Continue(())), |ending| ending.map(ControlFlow::Break))
    }

    /// [`Self::try_for_each_batch`] with no error to handle.
    ///
    /// # Panics
    ///
    /// At a [`Mismatch`].
    pub fn for_each_batch<R: Send, B>(
        &self,
        threads: NonZeroUsize,
        map: impl Fn(Batch<'_>) -> R + Sync,
        consume: impl FnMut(R) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        or_panic(self.try_for_each_batch(threads, map, consume))
    }

    /// The first key whose address is `target`.
    ///
    /// # Panics
    ///
    /// At a [`Mismatch`].
    pub fn find(&self, target: &Target, threads: NonZeroUsize) -> Option<Derived> {
        let stop_at_a_match =
            |found: Option<Derived>| found.map_or(ControlFlow::Continue(()), ControlFlow::Break);
        self.for_each_batch(threads, |batch| batch.find(target), stop_at_a_match).break_value()
    }

    fn batch(&self, number: u64) -> Result<Batch<'_>, Mismatch> {
        let (recipe, start) = (&self.recipe, number * BATCH);
        match self.deriver.keys(start..self.count().min(start + BATCH), recipe.kind) {
            Ok(keys) => Ok(Batch { recipe, start, keys }),
            Err(Unconfirmed(position)) => Err(Mismatch(recipe.pattern.path_at(position))),
        }
    }
}

fn or_panic<T>(result: Result<T, Mismatch>) -> T {
    result.unwrap_or_else(|mismatch| panic!("{mismatch}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::slip10::{Curve, PrivateNode};
    use crate::keys::{Seed, Xpub, ed25519};

    /// On each curve, with each arithmetic, three batches of which the second goes wrong.
    fn faulty_scans() -> Vec<Scan> {
        let seed = Seed::for_tests();
        let node = PrivateNode::master(Curve::K1, &seed).public();
        let keys = [
            hex::encode(ed25519::PrivateNode::ledger_master(&seed).public().to_bytes()),
            Xpub { depth: 0, parent_fingerprint: [0; 4], index: 0, node }.to_string(),
        ];
        let pattern = format!("0/0-{}", 2 * BATCH).parse().unwrap();
        let scan = |key: &String| {
            Scan::new(&key.parse().unwrap(), &pattern, Kind::Key, Network::Mainnet)
                .unwrap()
                .with_fault_in_batch(1)
        };
        keys.iter().flat_map(|key| [scan(key), scan(key).without_simd()]).collect()
    }

    #[test]
    fn a_faulty_batch_and_those_after_it_are_not_given_out() {
        for (scan, threads) in faulty_scans().iter().zip([1, 3, 3, 1]) {
            let mut given = 0;
            let count = |keys| {
                given += keys as u64;
                ControlFlow::<()>::Continue(())
            };
            let ending =
                scan.try_for_each_batch(NonZeroUsize::new(threads).unwrap(), |batch| batch.count(), count);
            assert!((BATCH..2 * BATCH).contains(&ending.unwrap_err().0[1].into()));
            assert_eq!(given, BATCH);
        }
    }

    #[test]
    #[should_panic = "came out differently"]
    fn an_iterator_panics_at_a_faulty_batch() {
        faulty_scans()[0].iter().nth(BATCH as usize);
    }
}

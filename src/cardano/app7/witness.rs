//! The review of a key that is to sign a transaction or a vote.

use crate::cardano::common::class::KeyClass;
use crate::keys::DerivationPath;
use crate::ledger::Turn;

/// A minting key never is, whatever its number.
pub fn is_unusual(path: &[u32]) -> bool {
    KeyClass::classify(path).is_some_and(|class| class != KeyClass::Mint && !class.is_usual(path))
}

pub fn show(turn: &mut Turn<'_>, path: &DerivationPath) {
    if is_unusual(path) {
        turn.show("WARNING:", "unusual witness requested");
    }
    turn.show("Witness path", path.to_string());
    turn.ask("Sign using", "this witness?");
}

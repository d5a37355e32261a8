//! The review of a key that is to sign a transaction or a vote.

use super::defects::CLASSES;
use crate::keys::DerivationPath;
use crate::ledger::Turn;

pub fn show(turn: &mut Turn<'_>, path: &DerivationPath) {
    if CLASSES.is_unusual_signer(path) {
        turn.show("WARNING:", "unusual witness requested");
    }
    turn.show("Witness path", path.to_string());
    turn.ask("Sign using", "this witness?");
}

//! What every command of an initialised card works on.

use super::memory::Wallet;
use super::refusal::Refusal;
use super::volatile::{PowerCycle, Session};
use crate::cryptnox::entropy::Entropy;

/// The data of a successful reply, or why there is none.
pub(super) type Answer = Result<Vec<u8>, Refusal>;

/// An initialised card, for the length of one command.
pub(super) struct Applet<'a> {
    pub wallet: &'a mut Wallet,
    pub power_cycle: &'a mut PowerCycle,
    pub session: &'a mut Session,
    pub entropy: &'a mut Entropy,
}

/// Fails with `refusal` unless `condition` holds.
pub(super) fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    condition.then_some(()).ok_or(refusal)
}

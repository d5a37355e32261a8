//! What every command of an initialised card works on.

use super::memory::Wallet;
use super::volatile::{PowerCycle, Session};
use crate::apdu::Status;
use crate::cryptnox::entropy::Entropy;

/// The data of a successful reply, or the status word of a failed one.
pub(super) type Answer = Result<Vec<u8>, Status>;

/// An initialised card, for the length of one command.
pub(super) struct Applet<'a> {
    pub wallet: &'a mut Wallet,
    pub power_cycle: &'a mut PowerCycle,
    pub session: &'a mut Session,
    pub entropy: &'a mut Entropy,
}

/// Fails with `status` unless `condition` holds.
pub(super) fn require(condition: bool, status: Status) -> Result<(), Status> {
    condition.then_some(()).ok_or(status)
}

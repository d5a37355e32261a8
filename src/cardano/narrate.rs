//! Exchanges in words, for a host that may be talking to either app.

use super::app7;
use crate::apdu::{Narration, Reply};

/// Puts an exchange with the Cardano app into words.
pub fn narrate(command: &[u8], reply: Option<&Reply>) -> Narration {
    app7::DIALECT.narrate(command, reply)
}

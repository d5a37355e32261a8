//! `export cryptnox --no-pin`: which key that is, and what would make a card give it.

use super::session::{Reach, Session};
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::terminal::console;
use crate::cryptnox::{Error, status};
use crate::keys::slip10::{Curve, PublicKey};

const PINLESS_ROOT: &str = "43h/60h/1581h";

/// Reads the current key. Only a signature would show whether that is the pinless key too, and none is made.
pub fn current_key(session: &mut Session, curve: Curve) -> Result<PublicKey> {
    let key = session.client.key_without_pin(curve).map_err(|error| explain(session, curve, error))?;
    let what = format!("this is the card's current {curve} key");
    match (session.client.info().pinless_path_set, curve) {
        (false, _) => console::note(format_args!("{what}; its path cannot be read without the PIN")),
        (true, Curve::K1) => console::warn(format_args!(
            "{what}, which need not be the key that signs without the PIN; the card does not say whether it is"
        )),
        (true, Curve::R1) => {
            console::warn(format_args!("{what}, and not the key that signs without the PIN, which is on k1"));
        }
    }
    Ok(key)
}

fn explain(session: &mut Session, curve: Curve, error: Error) -> Failure {
    if !matches!(error, Error::Refused(_) | Error::WouldRefuse(_)) {
        return error.into();
    }
    // No setting helps a card that lacks the tree. If the channel will not open, the advice below still holds.
    if let Err(lacking @ Failure { exit: Exit::Refused, .. }) = session.open_keys(curve, Reach::Tree) {
        return lacking;
    }
    let refused = |problem: &str| {
        Failure::new(Exit::Refused, problem).advise(format_args!(
            "To let whoever holds the card read its current keys, which needs the PUK, {}",
            session.advise_change("card allow clear-read")
        ))
    };
    match error {
        Error::Refused(status::NOT_SET_UP) => refused("the card allows no read without the PIN (6A88)"),
        Error::WouldRefuse(_) => {
            let problem = format!(
                "clear read is off, and a pinless read needs the current {curve} key to be under m/43'/60'/1581' (6983)"
            );
            let unlock = if session.client.info().pin_allowed { "" } else { "add --user-key FILE and " };
            refused(&problem).advise(format_args!(
                "Or, to make the card sign with another {curve} key, at this path or one below it, {unlock}{}",
                session.advise_change(&format!("card derive {PINLESS_ROOT} --curve {curve}"))
            ))
        }
        _ => error.into(),
    }
}

//! What choosing a Ledger and choosing a card have in common.

use crate::apdu::TransportError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Wait for other processes and for the user.
    Unlimited,
    /// Only look: fail if the device is busy.
    Glance,
}

/// A guess between two wallets could export the wrong one's keys.
pub fn only_one<T>(found: Vec<T>, choices: Vec<String>, none: String) -> Result<T, TransportError> {
    match <[T; 1]>::try_from(found) {
        Ok([one]) => Ok(one),
        Err(found) if found.is_empty() => Err(TransportError::NotFound(none)),
        Err(_) => Err(TransportError::NotFound(format!(
            "several devices are attached; choose one:\n  {}",
            choices.join("\n  ")
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_devices_are_listed_and_never_guessed_between() {
        let choose = |found: Vec<u8>| {
            only_one(found, vec!["first".into(), "second".into()], "none".into())
                .map_err(|error| error.to_string())
        };
        assert_eq!(choose(vec![7]), Ok(7));
        assert_eq!(choose(vec![]), Err("none".into()));
        assert!(choose(vec![7, 8]).unwrap_err().ends_with("first\n  second"));
    }
}

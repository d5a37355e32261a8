//! `--from`: where on the card a path starts.

use crate::cli::failure::{Failure, Result};
use crate::cryptnox::Start;
use crate::keys::text::{quoted, unwrap_pasted};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum StartArg {
    /// The master key
    Master,
    /// The parent of the card's current key
    Parent,
    /// The card's current key
    Current,
}

impl From<StartArg> for Start {
    fn from(start: StartArg) -> Self {
        match start {
            StartArg::Master => Self::Master,
            StartArg::Parent => Self::Parent,
            StartArg::Current => Self::Current,
        }
    }
}

/// A path that names the master cannot start anywhere else. Either reading could be the wrong key.
pub fn check_spelling(start: Start, path: &str) -> Result<()> {
    if start != Start::Master && unwrap_pasted(path).starts_with(['m', 'M']) {
        return Err(Failure::input(format!(
            "{} starts at the master key, and --from says otherwise; leave out the m or --from",
            quoted(path)
        )));
    }
    Ok(())
}

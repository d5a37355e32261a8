//! The rule for what `export` writes about a key: a descriptor, with `/0/*` and `/1/*` below it, or a prefix.

use super::words;
use crate::cli::failure::{Failure, Result};
use crate::keys::{DerivationPath, HARDENED};
use crate::watch::purpose::{Level, Purpose, Usage};
use crate::watch::{Kind, Network};

const BITCOIN_KINDS: &str = "p2pkh, p2sh-p2wpkh, p2wpkh or p2tr";

/// The script for the key at `path`, and any warnings.
pub fn descriptor_kind(path: &DerivationPath, asked: Option<Kind>) -> Result<(Kind, Vec<String>)> {
    let purpose = Purpose::of_path(path);
    let (name, kind) = (words::name(&purpose), asked.unwrap_or(purpose.default_kind()));
    let is_bitcoin = matches!(kind, Kind::P2pkh | Kind::P2shP2wpkh | Kind::P2wpkh | Kind::P2tr);
    let of_usage = match (purpose.usage, asked) {
        _ if purpose.level == Level::Leaf => {
            return Err(Failure::input(format!(
                "{path} is at the end of a wallet's path, and a descriptor would put addresses below it, where no wallet has any; export its account, {}",
                DerivationPath::from(&path[..if path[0] == 48 | HARDENED { 4 } else { 3 }])
            )));
        }
        (Usage::Cosigner | Usage::OtherCoin(_), None) => {
            return Err(Failure::input(format!(
                "{path} is {name}, so a single-key Bitcoin descriptor would not give its wallet's addresses; export it with --xpub in place of --format descriptor, or add --as {BITCOIN_KINDS} if that is meant"
            )));
        }
        _ if !is_bitcoin => {
            return Err(Failure::input(format!(
                "{kind} at {path} has no Bitcoin descriptor; add --as {BITCOIN_KINDS}"
            )));
        }
        (Usage::Cosigner | Usage::OtherCoin(_), Some(_)) => Some(format!(
            "{path} is {name}, so these {kind} addresses are not its wallet's; they are described only because of --as"
        )),
        (Usage::Guess(_), None) => {
            Some(format!("{path} stands for no script, so p2pkh was assumed; --as changes that"))
        }
        (Usage::Addresses(own), Some(_)) if own != kind => Some(other_script(path, own, kind)),
        _ => None,
    };
    let of_depth = (purpose.level != Level::Account).then(|| {
        format!("{path} is at depth {}, and a descriptor's key is usually an account, at depth 3, as in 84H/0H/0H", path.len())
    });
    Ok((kind, of_usage.into_iter().chain(of_depth).collect()))
}

/// Where `--as` or `--network` would make a key's prefix say what its path does not. Each is said once.
pub fn prefix_warnings<'a>(
    paths: impl Iterator<Item = &'a DerivationPath> + Clone,
    kind: Option<Kind>,
    network: Option<Network>,
) -> impl Iterator<Item = String> {
    let mut purposes = paths.map(|path| (path, Purpose::of_path(path)));
    let of_kind = purposes.clone().find_map(|(path, purpose)| match (purpose.usage, kind?) {
        (Usage::Addresses(own), kind) if own != kind => Some(other_script(path, own, kind)),
        (Usage::Cosigner | Usage::OtherCoin(_), kind) => Some(format!(
            "{path} is {}, and with this prefix and no path it will be taken for a single-key Bitcoin account with {kind} addresses",
            words::name(&purpose)
        )),
        _ => None,
    });
    let of_network = purposes.find_map(|(path, purpose)| {
        let asked = network.filter(|asked| asked.together_with(purpose.network).is_none())?;
        matches!(purpose.usage, Usage::Addresses(_)).then(|| {
            format!("wallets have {} keys at {path}, not {asked} ones; coin type 0' is mainnet's, and 1' the test networks'", purpose.network)
        })
    });
    of_kind.into_iter().chain(of_network)
}

fn other_script(path: &DerivationPath, own: Kind, asked: Kind) -> String {
    format!(
        "wallets have {own} addresses at {path}, not {asked}; change the path or --as, unless yours differs"
    )
}

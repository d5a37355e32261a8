//! Which paths the app gives out, and what it asks its user first.

use super::wire::Display;
use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::{ByteOrder, Refusal, Stop};

/// Every key is a child of this path.
pub(super) const CHAIN: [u32; 4] = [44 | HARDENED, 235 | HARDENED, HARDENED, 0];
const USUAL_INDICES: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Decision {
    Silent,
    Review,
    WarnAndReview,
}

pub(super) fn decide(path: &[u32], display: Display) -> Decision {
    match (is_unusual(path), display) {
        (false, Display::Silent) => Decision::Silent,
        (false, Display::Show) => Decision::Review,
        (true, _) => Decision::WarnAndReview,
    }
}

/// Whether the app warns of `path` and shows its key even when asked for it silently.
pub fn is_unusual(path: &[u32]) -> bool {
    check_path(path).is_ok_and(|index| index > USUAL_INDICES)
}

/// The last index of a path that the app allows, or why it denies the path.
pub fn check_path(path: &[u32]) -> Result<u32, Refusal> {
    let reason = match (path.iter().zip(CHAIN).position(|(&asked, allowed)| asked != allowed), path) {
        (None, &[_, _, _, _, index]) => return Ok(index),
        (None, _) => "a key has 5 indices",
        (Some(0), _) => "the purpose must be 44'",
        (Some(1), _) => "the coin type must be 235'",
        (Some(2), _) => "the account must be 0'",
        (Some(_), _) => "the fourth index must be 0",
    };
    let nearest = DerivationPath::from(CHAIN).join(&[path.get(4).copied().unwrap_or(0)]);
    Err(Refusal { path: path.into(), reason, shape: "m/44'/235'/0'/0/index", nearest })
}

/// The virtual app's words for `refusal`. It read the path's indices in `order`.
pub(super) fn denial(Refusal { path, reason, nearest, .. }: &Refusal, order: ByteOrder) -> Stop {
    let meant: Vec<_> = path.iter().map(|index| index.swap_bytes()).collect();
    if meant.first() != CHAIN.first() {
        return Stop::denied(reason).within(path).remedy(format_args!("use a path such as {nearest}"));
    }
    let (sent, read, version) = match order {
        ByteOrder::Little => ("big", "little", "1.x"),
        ByteOrder::Big => ("little", "big", "0.x"),
    };
    let allowed = check_path(&meant).map_or_else(|refusal| refusal.nearest, |_| meant[..].into());
    Stop::denied(format_args!(
        "its indices came {sent}-endian, and version {version} reads them {read}-endian"
    ))
    .within(DerivationPath::from(&meant[..]))
    .remedy(format_args!("send {allowed} with each index {read}-endian"))
}

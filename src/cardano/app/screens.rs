//! The app's reviews, in the firmware's words.

use crate::cardano::policy::Decision;
use crate::cardano::wire::{AddressAction, Kind, Staking};
use crate::cardano::{Address, AddressRequest, Credential, KeyClass, Pointer};
use crate::keys::text::bech32;
use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::{Review, Screen};

pub fn bulk(total: u32) -> Review {
    Review::new([], Screen::new("Confirm export", format!("{total} public keys?")))
}

pub fn key(class: KeyClass, path: &DerivationPath, decision: Decision) -> Option<Review> {
    let warning = opening(decision)?;
    let account = path[2] - HARDENED + 1;
    let screen = match class {
        KeyClass::PoolCold => Screen::new("Export cold public key", path.to_string()),
        KeyClass::Account => Screen::new("Export public key", format!("Account #{account}  {path}")),
        KeyClass::ByronAccount => {
            Screen::new("Export public key", format!("Byron account #{account}  {path}"))
        }
        _ => Screen::new("Export public key", path.to_string()),
    };
    Some(Review::new(warning.into_iter().chain([screen]), Screen::new("Confirm export", "public key?")))
}

pub fn address(
    request: &AddressRequest,
    address: &Address,
    action: AddressAction,
    decision: Decision,
) -> Option<Review> {
    let mut screens = opening(decision)?;
    if action == AddressAction::Return {
        screens.push(Screen::new("Export", "address"));
    }
    screens.extend(request.payment.as_ref().map(|payment| credential("Payment", payment)));
    screens.push(staking(request));
    let question = match action {
        AddressAction::Return => "export address?",
        AddressAction::Show => {
            screens.push(Screen::new("Address", address.to_string()));
            "address?"
        }
    };
    Some(Review::new(screens, Screen::new("Confirm", question)))
}

/// The screens that a review starts with. `None` if there is to be no review.
fn opening(decision: Decision) -> Option<Vec<Screen>> {
    match decision {
        Decision::Silent => None,
        Decision::Review => Some(Vec::new()),
        Decision::WarnAndReview => Some(vec![Screen::warning()]),
    }
}

fn credential(role: &str, credential: &Credential) -> Screen {
    match credential {
        Credential::Path(path) => Screen::new(format!("{role} key path"), path.to_string()),
        Credential::KeyHash(hash) => Screen::new(format!("{role} key hash"), bech32("stake_vkh", hash)),
        Credential::Script(hash) => Screen::new(format!("{role} script hash"), bech32("script", hash)),
    }
}

fn staking(request: &AddressRequest) -> Screen {
    match &request.staking {
        Staking::Credential(stake) => credential("Stake", stake),
        Staking::Pointer(Pointer { block, transaction, certificate }) => {
            Screen::new("Stake key pointer", format!("({block}, {transaction}, {certificate})"))
        }
        Staking::None if request.kind == Kind::Byron => {
            Screen::new("WARNING:", "legacy Byron address (no staking rewards)")
        }
        Staking::None => Screen::new("WARNING:", "no staking rewards"),
    }
}

//! The review of a vote key's registration.

use crate::cardano::app8::assumed::address_text;
use crate::cardano::app8::sheet::{Sheet, Warning};
use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::item::RegistrationPart;
use crate::cardano::common::wire::Kind;
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

/// A lone vote key comes before the `rest`, and delegations after it.
pub fn registration(
    vote_keys: &[RegistrationPart],
    rest: &[RegistrationPart],
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Result<(), Stop> {
    let mut sheet = Sheet::default();
    if let [RegistrationPart::VoteKey(key)] = vote_keys {
        vote_key(&mut sheet, "Vote key", key);
    }
    for part in rest {
        match *part {
            RegistrationPart::StakeKey(ref path) => {
                sheet.warn_if_unusual(path);
                sheet.field("Staking key", path);
            }
            RegistrationPart::Destination(ref destination) => {
                sheet.warnings.extend(warning_of_rewards(destination));
                sheet.field("Rewards go to", address_text(&destination.address(keys)?)?);
            }
            RegistrationPart::Nonce(nonce) => sheet.field("Nonce", nonce),
            RegistrationPart::Purpose(Some(purpose)) if purpose != 0 || turn.settings.expert => {
                sheet.field("Voting purpose", purpose)
            }
            _ => {}
        }
    }
    for (number, part) in (1..).zip(vote_keys) {
        let RegistrationPart::Delegation { key, weight } = part else { continue };
        if number == 1 {
            sheet.field("Delegations", vote_keys.len());
        }
        sheet.field("Delegation", format_args!("#{number}"));
        vote_key(&mut sheet, "Key", key);
        sheet.field("Weight", weight);
    }
    sheet.review(turn, ["Review vote delegation", ""], "Confirm vote delegation");
    Ok(())
}

fn vote_key(sheet: &mut Sheet, label: &'static str, key: &Key<32>) {
    match key {
        Key::Foreign(key) => sheet.field(label, bech32("cvote_vk", key)),
        Key::Own(path) => {
            if !KeyClass::Vote.is_usual(path) {
                sheet.field("Warning:", "UNUSUAL key derivation path");
            }
            sheet.field(label, path);
        }
    }
}

fn warning_of_rewards(destination: &Destination) -> Option<Warning> {
    let is_own = match destination {
        Destination::Own(request) => {
            request.kind == Kind::RewardKey || matches!(request.payment, Some(Credential::Path(_)))
        }
        Destination::Foreign(_) => false,
    };
    match is_own {
        false => Some(Warning::ThirdPartyRewards),
        true => (!destination.is_standard_change()).then_some(Warning::UnusualRewards),
    }
}

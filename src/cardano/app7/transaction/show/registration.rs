//! The parts of a vote key's registration.

use super::presenter::Presenter;
use crate::cardano::app7::screens::account_number;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::fields::Key;
use crate::cardano::common::format;
use crate::cardano::common::transaction::item::RegistrationPart;
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

impl Presenter<'_, '_> {
    pub(super) fn registration(&mut self, part: &RegistrationPart) -> Result<(), Stop> {
        let turn = &mut *self.turn;
        match part {
            RegistrationPart::Open => turn.ask("Register vote", "key (CIP-36)?"),
            RegistrationPart::Format { .. } => {}
            RegistrationPart::VoteKey(key) => vote_key(turn, key),
            RegistrationPart::Delegation { key, weight } => {
                vote_key(turn, key);
                turn.show("Weight", weight.to_string());
            }
            RegistrationPart::StakeKey(path) if KeyClass::Stake.is_usual(path) => {
                turn.show("Stake key", format!("Account #{}  {path}", account_number(path)));
            }
            RegistrationPart::StakeKey(path) => {
                turn.warn();
                turn.show("Stake key", path.to_string());
            }
            RegistrationPart::Destination(destination) => {
                if !destination.is_standard_change() {
                    turn.warn();
                }
                turn.show("Rewards go to", format::address(&destination.address(self.keys)?)?);
            }
            RegistrationPart::Nonce(nonce) => turn.show("Nonce", nonce.to_string()),
            RegistrationPart::Purpose(purpose) => {
                turn.show("Voting purpose", purpose.unwrap_or(0).to_string())
            }
            RegistrationPart::Close => {
                turn.ask("Confirm vote key", "registration?");
                if turn.settings.expert {
                    turn.show("Auxiliary data hash", hex::encode(self.body.auxiliary_hash));
                }
                turn.keep_last_screen();
            }
        }
        Ok(())
    }
}

fn vote_key(turn: &mut Turn<'_>, key: &Key<32>) {
    match key {
        Key::Foreign(key) => turn.show("Vote public key", bech32("cvote_vk", key)),
        Key::Own(path) => {
            if !KeyClass::Vote.is_usual(path) {
                turn.show("WARNING:", "unusual vote key");
            }
            turn.show("Vote public key", path.to_string());
        }
    }
}

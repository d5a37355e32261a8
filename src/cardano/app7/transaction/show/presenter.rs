//! All that the screens need beside the item, and the screens that several items share.

use crate::cardano::app7::screens::account_number;
use crate::cardano::common::address::Credential;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::body::Body;
use crate::cardano::common::transaction::item::Anchor;
use crate::cardano::common::transaction::plan::Plan;
use crate::ledger::Turn;

pub struct Presenter<'a, 'turn> {
    pub plan: &'a Plan,
    pub body: &'a Body,
    /// Whether any output so far had one.
    pub has_datum_or_script: bool,
    pub keys: &'a mut Keys,
    pub turn: &'a mut Turn<'turn>,
}

impl Presenter<'_, '_> {
    pub(super) fn anchor(&mut self, anchor: &Option<Anchor<'_>>) {
        let Some(Anchor { hash, url }) = *anchor else { return self.turn.show("Anchor", "null") };
        self.turn.show("Anchor url", url);
        self.turn.show("Anchor data hash", hex::encode(hash));
    }

    pub(super) fn reward_account(&mut self, stake: &Credential) {
        let title = match stake {
            Credential::Path(path) => format!("Reward account #{}  ", account_number(path)),
            _ => "Reward account".into(),
        };
        let text = self.reward_text(stake);
        self.turn.show(title, text);
    }

    /// The reward address, after its path if it has one.
    pub(super) fn reward_text(&mut self, stake: &Credential) -> String {
        let address = self.keys.reward_address(self.plan.network, stake);
        match stake {
            Credential::Path(path) => format!("{path} {address}"),
            _ => address.to_string(),
        }
    }
}

//! All that a transaction's fields need beside the item, and the fields that several items share.

use crate::cardano::app8::sheet::{Sheet, Warning};
use crate::cardano::common::address::Credential;
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::item::Anchor;
use crate::cardano::common::transaction::plan::{Mode, Plan};
use crate::keys::text::bech32;

pub struct Presenter<'a> {
    pub plan: &'a Plan,
    pub has_registration: bool,
    pub keys: &'a mut Keys,
    pub is_expert: bool,
    pub sheet: Sheet,
    /// Whether an output has an inline datum or a script, which only the id vouches for.
    pub has_blob: bool,
}

/// How a credential is shown: the labels of a path, a key hash and a script hash, and the hash's form.
pub struct Labels(pub [&'static str; 3], pub HashText);

#[derive(Clone, Copy)]
pub enum HashText {
    /// Bech32, with this prefix for a key and `script` for a script.
    Plain(&'static str),
    /// CIP-129: a prefix, and the byte ahead of a key's hash. A script's is one more.
    Governance(&'static str, u8),
}

pub const DREP_TEXT: HashText = HashText::Governance("drep", 0x22);
pub const HOT_TEXT: HashText = HashText::Governance("cc_hot", 0x02);
pub const DREP: Labels = Labels(["DRep key", "DRep key hash", "DRep script"], DREP_TEXT);

impl Presenter<'_> {
    pub fn is_unrestricted(&self) -> bool {
        self.plan.mode == Mode::Unrestricted
    }

    pub fn credential(
        &mut self,
        Labels([path_label, key_label, script_label], form): &Labels,
        credential: &Credential,
    ) {
        let (label, hash, is_script) = match credential {
            Credential::Path(path) => return self.sheet.field(path_label, path),
            Credential::KeyHash(hash) => (key_label, hash, false),
            Credential::Script(hash) => (script_label, hash, true),
        };
        let text = match *form {
            HashText::Plain(prefix) => bech32(if is_script { "script" } else { prefix }, hash),
            HashText::Governance(prefix, header) => {
                bech32(prefix, &[&[header + u8::from(is_script)], &hash[..]].concat())
            }
        };
        self.sheet.field(label, text);
    }

    pub fn reward_address(&mut self, label: &'static str, stake: &Credential) {
        self.sheet.field(label, self.keys.reward_address(self.plan.network, stake));
    }

    pub fn anchor(&mut self, anchor: &Option<Anchor<'_>>) {
        let Some(Anchor { hash, url }) = *anchor else { return };
        self.sheet.warn_if(url.is_empty(), Warning::EmptyAnchorUrl);
        self.sheet.text("Anchor URL", url);
        self.sheet.field("Anchor hash", hex::encode(hash));
    }
}

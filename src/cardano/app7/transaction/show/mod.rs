//! An item to screens, in the firmware's words.

mod certificate;
mod output;
mod presenter;
mod registration;

pub use self::presenter::Presenter;
use super::stage::{Flow, Stage};
use crate::cardano::app7::{defects, witness};
use crate::cardano::common::address::{Credential, Network};
use crate::cardano::common::fields::Key;
use crate::cardano::common::format::{HIGH_FEE, ada, slot};
use crate::cardano::common::transaction::item::{Choice, Input, Item, Vote, Voter, VoterRole};
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

const FAR_SLOT: &str = "epoch more than 1000000";

pub fn start(plan: &Plan, turn: &mut Turn<'_>) {
    use Section::*;
    turn.ask(format!("New {}", plan.mode), "transaction?");

    let Network { id, magic } = plan.network;
    if !plan.names_its_network() {
        turn.show("Warning:", "cannot verify network id: no outputs or withdrawals");
    } else if !plan.is_on_known_network() {
        turn.show("Network details", format!("network id {id} / protocol magic {magic}"));
    }

    if plan.mode == Mode::Plutus {
        let has_collateral = plan.has(CollateralInputs);
        let warnings = [
            (has_collateral, "Plutus script will be evaluated"),
            (!has_collateral, "No collateral given for Plutus transaction"),
            (
                defects::warns_of_unknown_collateral(has_collateral, plan.has(TotalCollateral)),
                "Unknown collateral amount",
            ),
            (!plan.has(ScriptDataHash), "No script data given for Plutus transaction"),
        ];
        warnings
            .into_iter()
            .filter(|(applies, _)| *applies)
            .for_each(|(_, text)| turn.show("WARNING:", text));
    }
}

impl Presenter<'_, '_> {
    /// For an item that the policy has let through, and wants shown.
    pub fn item(&mut self, stage: &Stage, item: &Item<'_>) -> Result<(), Stop> {
        let (turn, network) = (&mut *self.turn, self.plan.network);
        let mut input = |name, Input { transaction, index }| {
            turn.show(format!("{name} #{}", stage.index), format!("{index} / {}", hex::encode(transaction)));
        };
        match (item, &stage.flow) {
            (&Item::Input(spent), _) => input("Input", spent),
            (&Item::CollateralInput(pledged), _) => input("Collat. input", pledged),
            (&Item::ReferenceInput(read), _) => input("Refer. input", read),
            (Item::AuxiliaryHash(hash), _) => turn.show("Auxiliary data hash", hex::encode(hash)),
            (&Item::Fee(fee), _) => {
                if fee > HIGH_FEE {
                    turn.show("Warning: Fees are", "above 5 ADA");
                }
                turn.show("Transaction fee", ada(fee));
            }
            (&Item::Ttl(last), _) => turn.show("Transaction TTL", slot(network, last, FAR_SLOT)),
            (&Item::ValidityStart(first), _) => {
                turn.show("Validity interval start", slot(network, first, FAR_SLOT))
            }
            (Item::Withdrawal { amount, credential }, _) => {
                turn.show("Withdrawing rewards", ada(*amount));
                self.reward_account(credential);
            }
            (Item::ScriptDataHash(hash), _) => turn.show("Script data hash", bech32("script_data", hash)),
            (Item::RequiredSigner(Key::Own(path)), _) => turn.show("Required signer", path.to_string()),
            (Item::RequiredSigner(Key::Foreign(hash)), _) => {
                turn.show("Required signer", bech32("req_signer_vkh", hash))
            }
            (&Item::TotalCollateral(amount), _) => turn.show("Total collateral", ada(amount)),
            (&Item::Treasury(amount), _) => turn.show("Treasury amount", ada(amount)),
            (&Item::Donation(amount), _) => turn.show("Donation", ada(amount)),
            (Item::Witness(path), _) => witness::show(turn, path),
            (Item::Confirm, _) => self.confirm(),
            (Item::Voter(voter), _) => self.voter(voter),
            (Item::Vote(vote), _) => self.vote(vote),
            (Item::Certificate(certificate), _) => self.certificate(certificate),
            (Item::Registration(part), _) => self.registration(part)?,
            (Item::Pool(part), Flow::Pool(pool)) => self.pool(part, pool)?,
            (Item::Mint(part), Flow::Mint(assets)) => self.mint(part, assets),
            (Item::Output(part), Flow::Output(output)) => self.output(part, output, stage.section)?,
            (Item::Pool(_) | Item::Mint(_) | Item::Output(_), _) => {}
        }
        Ok(())
    }

    fn voter(&mut self, voter: &Voter) {
        let prefix = match voter.role {
            VoterRole::Committee => "cc_hot",
            VoterRole::DRep => "drep",
            VoterRole::Pool => "pool",
        };
        let turn = &mut *self.turn;
        turn.show("Vote for", "governance action");
        match &voter.credential {
            Credential::Path(path) => turn.show("Voter key", path.to_string()),
            Credential::KeyHash(hash) => turn.show("Voter key hash", bech32(prefix, hash)),
            Credential::Script(hash) => {
                turn.show("Voter script hash", bech32(defects::script_under_key_prefix(prefix), hash))
            }
        }
    }

    fn vote(&mut self, vote: &Vote<'_>) {
        let turn = &mut *self.turn;
        turn.show("Action tx hash", hex::encode(vote.action.transaction));
        turn.show("Action tx index", defects::action_index_as_shown(vote.action.index).to_string());
        let choice = match vote.choice {
            Choice::No => "NO",
            Choice::Yes => "YES",
            Choice::Abstain => "ABSTAIN",
        };
        turn.show("Vote", choice);
        self.anchor(&vote.anchor);
        self.turn.ask("Confirm", "vote?");
    }

    fn confirm(&mut self) {
        // Datums and scripts are never shown whole, so only the id vouches for them.
        if self.plan.mode == Mode::Plutus || self.turn.settings.expert && self.has_datum_or_script {
            self.turn.show("Transaction id", hex::encode(self.body.id()));
        }
        self.turn.ask("Confirm", "transaction?");
    }
}

//! A transaction's one review, and those of its witnesses.

mod certificate;
mod output;
mod presenter;
mod registration;

use self::presenter::{DREP, HOT_TEXT, HashText, Labels, Presenter};
pub use self::registration::registration;
use super::parse::{Field, place};
use super::start::{Auxiliary, Start};
use crate::cardano::app8::policy::CLASSES;
use crate::cardano::app8::sheet::{Sheet, Warning};
use crate::cardano::common::address::{Credential, Network};
use crate::cardano::common::fields::Key;
use crate::cardano::common::format::{HIGH_FEE, ada, slot};
use crate::cardano::common::keys::Keys;
use crate::cardano::common::transaction::body::Body;
use crate::cardano::common::transaction::item::{Choice, Input, Item, OutputPart, Vote, Voter, VoterRole};
use crate::cardano::common::transaction::plan::{Mode, Section};
use crate::keys::DerivationPath;
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

/// With blind signing on, the user may skip this many fields or more.
const LONG: usize = 25;
const FAR_SLOT: &str = "epoch > 1000000";

/// For a body that the policy has let through.
pub fn transaction(
    start: &Start,
    fields: &[Field<'_>],
    body: &Body,
    keys: &mut Keys,
    turn: &mut Turn<'_>,
) -> Result<(), Stop> {
    let (plan, has_registration) = (&start.plan, matches!(start.auxiliary, Some(Auxiliary::Registration)));
    let mut presenter = Presenter {
        plan,
        has_registration,
        keys,
        is_expert: turn.settings.expert,
        sheet: Sheet::default(),
        has_blob: false,
    };
    presenter.network();
    presenter.warn_of_mode();
    for &Field { section, ref items } in fields {
        for (index, parts) in items.iter().enumerate() {
            presenter
                .item(section, index + 1, parts, body)
                .map_err(|stop| stop.within(place(section, index)))?;
        }
    }
    let (Presenter { mut sheet, is_expert, has_blob, .. }, id) =
        (presenter, ("Tx hash", hex::encode(body.id())));
    if plan.mode.runs_scripts() || is_expert || has_blob {
        sheet.fields.push(id.clone());
    }

    let review = |sheet: Sheet, subtitle, turn: &mut Turn<'_>| {
        sheet.review(turn, ["Review transaction", subtitle], "Sign transaction")
    };
    if turn.settings.blind_signing && sheet.fields.len() >= LONG {
        let blind = Sheet { warnings: sheet.warnings.clone(), fields: vec![id] };
        turn.show("Blind signing", "Transaction is long. Show details?");
        turn.fork("Show details", "View hash only", |turn| review(blind, "Blind signing", turn));
    }
    let subtitle = match plan.mode {
        Mode::Plutus => "Plutus execution",
        Mode::Multisig => "Multisig transaction",
        Mode::Unrestricted => "Unrestricted signing",
        Mode::Ordinary | Mode::PoolOwner | Mode::PoolOperator => "",
    };
    review(sheet, subtitle, turn);
    Ok(())
}

pub fn witness(path: &DerivationPath, turn: &mut Turn<'_>) {
    turn.show(
        if CLASSES.is_unusual_signer(path) { "Sign with UNUSUAL key" } else { "Witness" },
        path.to_string(),
    );
    turn.ask("Confirm", "");
}

impl Presenter<'_> {
    fn network(&mut self) {
        let (plan, sheet) = (self.plan, &mut self.sheet);
        let is_known = plan.is_on_known_network();
        sheet.warn_if(!is_known, Warning::UnusualNetwork);
        if !plan.names_its_network() && !plan.has(Section::CollateralReturn) {
            sheet.warnings.insert(Warning::UnverifiableNetwork);
            return;
        }
        let name = match plan.network {
            Network::MAINNET => "Mainnet",
            _ if is_known => "Testnet",
            _ => "Unknown",
        };
        sheet.field("Network", name);
        if !is_known || self.is_expert {
            sheet.field("Net ID", plan.network.id);
            sheet.field("Prot magic", plan.network.magic);
        }
    }

    fn warn_of_mode(&mut self) {
        let (is_plutus, is_unrestricted) = (self.plan.mode == Mode::Plutus, self.is_unrestricted());
        let [has_data, has_collateral, has_total] =
            [Section::ScriptDataHash, Section::CollateralInputs, Section::TotalCollateral]
                .map(|section| self.plan.has(section));
        let sheet = &mut self.sheet;
        sheet.warn_if(!has_collateral && (is_plutus || is_unrestricted && has_data), Warning::NoCollateral);
        sheet.warn_if(
            !has_total && (is_plutus || is_unrestricted && has_collateral),
            Warning::NoTotalCollateral,
        );
        sheet.warn_if(!has_data && is_plutus, Warning::NoScriptDataHash);
        sheet.warn_if(is_unrestricted, Warning::Unrestricted);
    }

    /// `number` counts from 1 within the section.
    fn item(&mut self, section: Section, number: usize, parts: &[Item<'_>], body: &Body) -> Result<(), Stop> {
        let (plan, is_expert, is_unrestricted) = (self.plan, self.is_expert, self.is_unrestricted());
        let sheet = &mut self.sheet;
        match *parts {
            [Item::Input(spent)] if is_unrestricted || is_expert && plan.mode == Mode::Plutus => {
                input(sheet, "Input", spent)
            }
            [Item::Output(OutputPart::Head(ref head)), ..] => match section {
                Section::Outputs => self.output(number, head, parts)?,
                _ => self.collateral_return(head, parts)?,
            },
            [Item::Fee(fee)] if plan.mode != Mode::PoolOwner => {
                sheet.warn_if(fee > HIGH_FEE, Warning::HighFee);
                sheet.field("Fee", ada(fee));
            }
            [Item::Ttl(last)] if is_expert => sheet.field("TTL", slot(plan.network, last, FAR_SLOT)),
            [Item::Certificate(ref certificate)] => self.certificate(certificate)?,
            [Item::Pool(_), ..] => self.pool(parts)?,
            [Item::Withdrawal { amount, ref credential }] => self.withdrawal(amount, credential),
            [] if section == Section::AuxiliaryHash && (is_expert || self.has_registration) => {
                sheet.field("Aux data hash", hex::encode(body.auxiliary_hash));
            }
            [Item::ValidityStart(first)] if is_expert => {
                sheet.field("Valid from", slot(plan.network, first, FAR_SLOT))
            }
            [Item::Mint(_), ..] => self.mint(parts),
            [Item::ScriptDataHash(hash)] if is_expert => {
                sheet.field("Script hash", bech32("script_data", &hash))
            }
            [Item::CollateralInput(pledged)]
                if is_unrestricted || is_expert && !plan.has(Section::TotalCollateral) =>
            {
                input(sheet, "Coll input", pledged)
            }
            [Item::RequiredSigner(Key::Own(ref path))] if is_expert => {
                if is_unrestricted {
                    sheet.warn_if_unusual(path);
                }
                sheet.field("Req signer", path);
            }
            [Item::RequiredSigner(Key::Foreign(hash))] if is_expert => {
                sheet.field("Req signer", bech32("req_signer_vkh", &hash))
            }
            [Item::TotalCollateral(amount)] => sheet.field("Total coll", ada(amount)),
            [Item::ReferenceInput(read)] if is_expert => input(sheet, "Ref input", read),
            [Item::Voter(ref voter), ref votes @ ..] => self.voter(number, voter, votes),
            [Item::Treasury(amount)] => sheet.field("Treasury", ada(amount)),
            [Item::Donation(amount)] => sheet.field("Donation", ada(amount)),
            _ => {}
        }
        Ok(())
    }

    fn withdrawal(&mut self, amount: u64, stake: &Credential) {
        let is_unusual = matches!(stake, Credential::Path(path) if self.sheet.warn_if_unusual(path));
        if self.is_expert || is_unusual {
            self.sheet.field("Withdraw amount", ada(amount));
            if let Credential::Path(path) = stake {
                self.sheet.field("Withdraw key", path);
            }
            self.reward_address("Withdraw", stake);
        }
    }

    fn voter(&mut self, number: usize, Voter { role, credential, .. }: &Voter, votes: &[Item<'_>]) {
        let labels = match role {
            VoterRole::Committee => Labels(["Cmte hot key", "Cmte hot key", "Cmte hot script"], HOT_TEXT),
            VoterRole::DRep => DREP,
            VoterRole::Pool => {
                Labels(["Stake pool key", "Pool key hash", "Pool key hash"], HashText::Plain("pool"))
            }
        };
        if let Credential::Path(path) = credential {
            self.sheet.warn_if_unusual(path);
        }
        self.sheet.field("Voter", format_args!("#{number}"));
        self.credential(&labels, credential);
        for vote in votes {
            if let Item::Vote(vote) = vote {
                self.vote(vote);
            }
        }
    }

    fn vote(&mut self, &Vote { action: Input { transaction, index }, choice, ref anchor }: &Vote<'_>) {
        if let Ok(index) = u8::try_from(index) {
            self.sheet.field("Action ID", bech32("gov_action", &[&transaction[..], &[index]].concat()));
        }
        self.sheet.field("Action tx hash", hex::encode(transaction));
        self.sheet.field("Action index", index);
        let choice = match choice {
            Choice::No => "No",
            Choice::Yes => "Yes",
            Choice::Abstain => "Abstain",
        };
        self.sheet.field("Vote", choice);
        self.anchor(anchor);
    }
}

fn input(sheet: &mut Sheet, label: &'static str, Input { transaction, index }: Input) {
    sheet.field(label, format_args!("{} / {index}", hex::encode(transaction)));
}

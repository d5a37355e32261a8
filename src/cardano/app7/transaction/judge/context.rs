//! All that the policy knows beside the item, and the rules that several items share.

use crate::cardano::app7::transaction::plan::{Mode, Plan};
use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::rules::paths::require_class;
use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::{Settings, Stop, require};

/// From the least to the most that the user sees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Silent,
    /// Shown in expert mode only.
    Expert,
    Shown,
}

impl Verdict {
    pub fn shown_if(condition: bool) -> Self {
        if condition { Self::Shown } else { Self::Silent }
    }

    pub fn shows(self, settings: Settings) -> bool {
        self == Self::Shown || self == Self::Expert && settings.expert
    }
}

pub struct Judge<'a> {
    pub plan: &'a Plan,
    pub memory: &'a mut Memory,
}

/// What the policy carries from one item to the next.
#[derive(Default)]
pub struct Memory {
    /// The first path that was put to the single-account rule.
    account: Option<DerivationPath>,
    pub(super) pool_owner: Option<DerivationPath>,
    pub has_seen_datum_or_script: bool,
}

impl Memory {
    /// The single-account rule, for a path that is in some class.
    pub(super) fn check_account(&mut self, path: &DerivationPath) -> Result<(), Stop> {
        let first = self.account.get_or_insert_with(|| path.clone());
        let rule = "one transaction may use only one account";
        require!(
            path[2] == first[2],
            denied,
            "{path} is in another account than the earlier {first}, and {rule}"
        );
        let rule = "Byron and Shelley keys may be mixed only in account 0'";
        require!(path[0] == first[0] || path[2] == HARDENED, denied, "{path} came after {first}, and {rule}");
        Ok(())
    }
}

impl Judge<'_> {
    /// The credential rule: the forms in which each mode takes whoever authorises an item.
    pub(super) fn check_form(&self, credential: &Credential) -> Result<(), Stop> {
        let (mode, given) = (
            self.plan.mode,
            match credential {
                Credential::Path(_) => "a path",
                Credential::KeyHash(_) => "a key hash",
                Credential::Script(_) => "a script hash",
            },
        );
        let wanted = match (mode, credential) {
            (Mode::Plutus, _)
            | (Mode::Ordinary, Credential::Path(_))
            | (Mode::Multisig, Credential::Script(_)) => return Ok(()),
            (Mode::Multisig, _) => "a script hash",
            _ => "a path",
        };
        Err(Stop::denied(format_args!("the credential is {given}, and {mode} mode takes only {wanted}")))
    }

    /// For the credential that authorises a certificate or a withdrawal.
    pub(super) fn check_authority(&mut self, credential: &Credential, class: KeyClass) -> Result<(), Stop> {
        self.check_form(credential)?;
        let Credential::Path(path) = credential else { return Ok(()) };
        require_class(path, class)?;
        self.memory.check_account(path)
    }
}

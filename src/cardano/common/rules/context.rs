//! All that a transaction's rules know beside the item, and the rules that several items share.

use super::paths::{Classes, use_a};
use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::transaction::plan::{Mode, Plan};
use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::{Stop, require};

/// How an app gets the protocol magic out of a Byron address.
type ByronMagic = fn(&[u8]) -> Result<u32, Stop>;

/// The rules of one transaction, with what they carry from one item to the next.
#[derive(Clone)]
pub struct Rules {
    pub plan: Plan,
    pub(super) classes: Classes,
    pub(super) byron_magic: ByronMagic,
    /// The first path that was put to the single-account rule.
    account: Option<DerivationPath>,
    pub(super) pool_owner: Option<DerivationPath>,
}

impl Rules {
    pub fn new(plan: &Plan, classes: Classes, byron_magic: ByronMagic) -> Self {
        Self { plan: *plan, classes, byron_magic, account: None, pool_owner: None }
    }

    /// The single-account rule, for a path that is in some class.
    pub fn check_account(&mut self, path: &DerivationPath) -> Result<(), Stop> {
        if self.plan.mode == Mode::Unrestricted {
            return Ok(());
        }
        let first = self.account.get_or_insert_with(|| path.clone());
        let rule = "one transaction may use only one account";
        require!(
            path[2] == first[2],
            denied,
            "{path} is in another account than the earlier {first}, and {rule}";
            "use keys of account {}' only", first[2] - HARDENED
        );
        let rule = "Byron and Shelley keys may be mixed only in account 0'";
        require!(
            path[0] == first[0] || path[2] == HARDENED,
            denied,
            "{path} came after {first}, and {rule}";
            "use only Byron keys or only Shelley keys"
        );
        Ok(())
    }

    /// The credential rule: the forms in which each mode takes whoever authorises an item.
    pub fn check_form(&self, credential: &Credential) -> Result<(), Stop> {
        let (mode, given) = (
            self.plan.mode,
            match credential {
                Credential::Path(_) => "a path",
                Credential::KeyHash(_) => "a key hash",
                Credential::Script(_) => "a script hash",
            },
        );
        let wanted = match (mode, credential) {
            _ if mode.runs_scripts() => return Ok(()),
            (Mode::Ordinary, Credential::Path(_)) | (Mode::Multisig, Credential::Script(_)) => return Ok(()),
            (Mode::Multisig, _) => "a script hash",
            _ => "a path",
        };
        Err(Stop::denied(format_args!("the credential is {given}, and {mode} mode takes only {wanted}"))
            .remedy(format_args!("give the credential as {wanted}")))
    }

    /// For the credential that authorises a certificate or a withdrawal.
    pub fn check_authority(&mut self, credential: &Credential, class: KeyClass) -> Result<(), Stop> {
        self.check_form(credential)?;
        let Credential::Path(path) = credential else { return Ok(()) };
        self.check_own(path, class)
    }

    /// For a path that must be of `class`, and is under the single-account rule.
    pub fn check_own(&mut self, path: &DerivationPath, class: KeyClass) -> Result<(), Stop> {
        self.classes.require(path, class).map_err(|stop| stop.remedy(self.use_a(class, path)))?;
        self.check_account(path)
    }

    /// The remedy of a key of `class` in place of `path`, in the transaction's account once it has one.
    pub(super) fn use_a(&self, class: KeyClass, path: &DerivationPath) -> String {
        use_a(class, self.account.as_ref().unwrap_or(path))
    }
}

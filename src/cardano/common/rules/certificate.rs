//! Certificates, and the parts of a pool's registration.

use super::context::Rules;
use crate::cardano::common::address::{Credential, Network, header};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::item::Certificate;
use crate::cardano::common::transaction::plan::Mode;
use crate::keys::DerivationPath;
use crate::ledger::{Stop, require};

impl Rules {
    /// For any certificate but a pool's registration.
    pub fn check_certificate_mode(&self) -> Result<(), Stop> {
        let mode = self.plan.mode;
        require!(!mode.registers_pool(), denied, "{mode} mode takes only a pool registration");
        Ok(())
    }

    /// A second credential authorises nothing, so it may take any form.
    pub fn check_second_credential(&self, certificate: &Certificate<'_>) -> Result<(), Stop> {
        match (certificate, certificate.drep_path()) {
            (_, Some(path)) => self.classes.require(path, KeyClass::DRep),
            (Certificate::AuthorizeHotKey { hot: Credential::Path(path), .. }, _) => {
                self.classes.require(path, KeyClass::CommitteeHot)
            }
            _ => Ok(()),
        }
    }

    pub fn check_pool_mode(&self) -> Result<(), Stop> {
        let mode = self.plan.mode;
        require!(
            mode.registers_pool(),
            denied,
            "a pool registration needs pool owner or pool operator mode, not {mode}"
        );
        Ok(())
    }

    /// A path of any class will do: a defect, kept on purpose.
    pub fn check_pool_key(&self, key: &Key<28>) -> Result<(), Stop> {
        let mode = self.plan.mode;
        let (given, wanted) = match (key, mode == Mode::PoolOperator) {
            (Key::Own(_), false) => ("a path", "a hash"),
            (Key::Foreign(_), true) => ("a hash", "a path"),
            _ => return Ok(()),
        };
        Err(Stop::denied(format_args!("{mode} mode takes the pool key as {wanted}, not as {given}"))
            .remedy(format_args!("give the pool key as {wanted}")))
    }

    /// For an owner given by path, who is then the one that may witness in pool owner mode.
    pub fn check_pool_owner(&mut self, path: &DerivationPath) -> Result<(), Stop> {
        self.check_own(path, KeyClass::Stake)?;
        self.pool_owner = Some(path.clone());
        Ok(())
    }
}

/// For a pool's reward account that is given as an address.
pub fn check_reward_account([first, ..]: &[u8; 29], network: Network) -> Result<(), Stop> {
    require!(
        first >> 4 >= header::REWARD,
        bad_data,
        "the reward account is not a reward address";
        "give a reward address of network {}", network.id
    );
    let (id, wanted) = (first & 0xf, network.id);
    require!(
        id == wanted,
        bad_data,
        "the reward account is on network {id} and the transaction on network {wanted}";
        "give a reward address of network {wanted}"
    );
    Ok(())
}

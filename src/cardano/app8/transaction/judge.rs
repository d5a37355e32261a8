//! A transaction's policy: the shared rules, and where app 8 differs from 7.2.1.

use crate::cardano::app8::assumed;
use crate::cardano::app8::policy::{CLASSES, check_reward_staking};
use crate::cardano::common::address::{Credential, header};
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::fields::Key;
use crate::cardano::common::rules::certificate::check_reward_account;
use crate::cardano::common::rules::{Rules, start};
use crate::cardano::common::transaction::item::{
    Certificate, Item, Output, OutputPart, PoolPart, RegistrationFormat, RegistrationPart, Voter, VoterRole,
};
use crate::cardano::common::transaction::plan::{Mode, Plan, Section};
use crate::keys::DerivationPath;
use crate::ledger::status::DENIED;
use crate::ledger::{Settings, Stop, require};

/// It is a pure function of the items so far, so another can be asked what another mode would do.
pub struct Judge {
    rules: Rules,
}

impl Judge {
    pub fn start(plan: &Plan, settings: Settings) -> Result<Self, Stop> {
        require!(plan.has(Section::Inputs), denied, "a transaction needs at least one input"; "add an input");
        start::check_mode(plan)?;
        require!(
            plan.mode != Mode::Unrestricted || settings.expert,
            denied,
            "unrestricted mode needs expert mode, which is off";
            "switch on expert mode in the app's settings"
        );
        Ok(Self { rules: Rules::new(plan, CLASSES, assumed::byron_magic) })
    }

    pub fn mode(&self) -> Mode {
        self.rules.plan.mode
    }

    /// For one item of `section`, with all its parts.
    pub fn item(&mut self, section: Section, parts: &[Item<'_>]) -> Result<(), Stop> {
        match parts {
            [Item::Output(OutputPart::Head(output)), ..] if section == Section::Outputs => {
                self.output(output)
            }
            [Item::Output(OutputPart::Head(output)), ..] => self.rules.check_collateral_return(output),
            [Item::Certificate(certificate)] => self.certificate(certificate),
            [Item::Pool(_), ..] => self.pool(parts),
            [Item::Withdrawal { credential, .. }] => self.authority(credential, KeyClass::Stake),
            [Item::RequiredSigner(Key::Own(path))] if self.is_unrestricted(path, KeyClass::PoolCold) => {
                Ok(())
            }
            [Item::RequiredSigner(key)] => self.rules.check_required_signer(key),
            [Item::Voter(voter), ..] => self.voter(voter),
            _ => Ok(()),
        }
    }

    pub fn registration(&self, part: &RegistrationPart, format: RegistrationFormat) -> Result<(), Stop> {
        self.rules.check_registration(part, format)?;
        match part {
            RegistrationPart::Destination(Destination::Own(request)) => check_reward_staking(request),
            _ => Ok(()),
        }
    }

    pub fn witness(&mut self, path: &DerivationPath) -> Result<(), Stop> {
        match (CLASSES.0(path), self.mode()) {
            (Some(KeyClass::MultisigDRep), Mode::Multisig | Mode::Plutus | Mode::Unrestricted)
            | (Some(KeyClass::PoolCold), Mode::Unrestricted) => Ok(()),
            _ => self.rules.check_witness(path),
        }
    }

    pub fn is_routine_witness(&self, path: &[u32]) -> bool {
        self.rules.is_routine_witness(path)
    }

    /// Whether this is unrestricted mode, and `path` of a class that only that mode takes here.
    fn is_unrestricted(&self, path: &[u32], class: KeyClass) -> bool {
        self.mode() == Mode::Unrestricted && CLASSES.0(path) == Some(class)
    }

    fn output(&mut self, output: &Output) -> Result<(), Stop> {
        let kind = self.rules.check_output(output)?;
        require!(
            kind <= header::BYRON,
            denied,
            "the address has the unknown type {kind}";
            "give a base or an enterprise address"
        );
        Ok(())
    }

    fn authority(&mut self, credential: &Credential, class: KeyClass) -> Result<(), Stop> {
        match (credential, class) {
            (Credential::Path(path), KeyClass::Stake)
                if self.is_unrestricted(path, KeyClass::MultisigStake) =>
            {
                Ok(())
            }
            _ => self.rules.check_authority(credential, class),
        }
    }

    fn certificate(&mut self, certificate: &Certificate<'_>) -> Result<(), Stop> {
        self.rules.check_certificate_mode()?;
        if let Some((credential, class)) = certificate.authority() {
            self.authority(credential, class)?;
        }
        if let Certificate::RetirePool { path, .. } = certificate {
            require!(self.mode() != Mode::Multisig, denied, "a pool cannot be retired in multisig mode");
            CLASSES.require(path, KeyClass::PoolCold)?;
        }
        match certificate.drep_path() {
            Some(path) => self.rules.check_own(path, KeyClass::DRep),
            None => self.rules.check_second_credential(certificate),
        }
    }

    fn pool(&mut self, parts: &[Item<'_>]) -> Result<(), Stop> {
        self.rules.check_pool_mode()?;
        let (mode, mut own_owners) = (self.mode(), 0);
        for part in parts {
            match part {
                Item::Pool(PoolPart::Key(key)) => self.rules.check_pool_key(key)?,
                Item::Pool(PoolPart::RewardAccount(Key::Own(path))) => {
                    CLASSES.require(path, KeyClass::Stake)?
                }
                Item::Pool(PoolPart::RewardAccount(Key::Foreign(address))) => {
                    check_reward_account(address, self.rules.plan.network)
                        .map_err(|stop| stop.with_status(DENIED))?;
                }
                Item::Pool(PoolPart::Owner(Key::Own(path))) => {
                    require!(
                        mode == Mode::PoolOwner,
                        denied,
                        "{mode} mode takes owners only by hash, and {path} is a path";
                        "give every owner by hash"
                    );
                    self.rules.check_pool_owner(path)?;
                    own_owners += 1;
                }
                _ => {}
            }
        }
        require!(
            mode != Mode::PoolOwner || own_owners == 1,
            denied,
            "{mode} mode needs exactly one owner given by path, and there are {own_owners}";
            "give the owner who signs by path, and every other by hash"
        );
        Ok(())
    }

    fn voter(&mut self, Voter { role, credential, .. }: &Voter) -> Result<(), Stop> {
        self.rules.check_form(credential)?;
        match (credential, role, self.mode()) {
            (Credential::Path(path), VoterRole::DRep | VoterRole::Committee, Mode::Ordinary) => {
                self.rules.check_own(path, role.class())
            }
            (Credential::Path(path), ..) => CLASSES.require(path, role.class()),
            _ => Ok(()),
        }
    }
}

// These three fields may come in forms that no mode takes, so no item can hold those.

pub fn retiring_pool(credential: Credential) -> Result<DerivationPath, Stop> {
    let Credential::Path(path) = credential else {
        return Err(
            Stop::denied("the pool that retires is given by hash").remedy("give the path of its cold key")
        );
    };
    Ok(path)
}

pub fn pool_owner(credential: Credential) -> Result<Key<28>, Stop> {
    match credential {
        Credential::Path(path) => Ok(Key::Own(path)),
        Credential::KeyHash(hash) => Ok(Key::Foreign(hash)),
        Credential::Script(_) => {
            Err(Stop::denied("an owner is a script").remedy("give that owner by key hash"))
        }
    }
}

pub fn registering_stake_key(key: Key<32>) -> Result<DerivationPath, Stop> {
    let Key::Own(path) = key else {
        return Err(Stop::denied("the stake key, which is to sign it, is not the device's own")
            .remedy("give the stake key by path"));
    };
    Ok(path)
}

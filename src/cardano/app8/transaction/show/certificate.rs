//! Certificates, a pool's registration among them.

use super::presenter::{DREP, DREP_TEXT, HOT_TEXT, HashText, Labels, Presenter};
use crate::cardano::app8::sheet::Warning;
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::fields::Key;
use crate::cardano::common::format::{ada, ipv6, margin};
use crate::cardano::common::transaction::item::{Anchor, Certificate, DRep, Item, PoolPart, Relay};
use crate::cardano::common::transaction::plan::Mode;
use crate::keys::text::bech32;
use crate::ledger::Stop;

const STAKE_TEXT: HashText = HashText::Plain("stake_vkh");
const STAKE: Labels = Labels(["Stake key", "Stake key hash", "Stake script"], STAKE_TEXT);
const VOTER: Labels = Labels(["Voter", "Voter hash", "Voter script"], STAKE_TEXT);
const TARGET: Labels = Labels(["DRep"; 3], DREP_TEXT);
const COLD: Labels =
    Labels(["Cmte c key", "Cmte c key", "Cmte c scr"], HashText::Governance("cc_cold", 0x12));
const HOT: Labels = Labels(["Cmte hot key", "Cmte hot key", "Cmte hot scr"], HOT_TEXT);

/// With the labels of the credential that authorises it.
fn name(certificate: &Certificate<'_>) -> (&'static str, Labels) {
    use Certificate::*;
    match certificate {
        RegisterStake(_, None) => ("Stake Registration", STAKE),
        DeregisterStake(_, None) => ("Stake Deregistration", STAKE),
        DelegateStake(..) => ("Stake Delegation", STAKE),
        RetirePool { .. } => ("Pool Retirement", STAKE),
        RegisterStake(..) => ("Stake Registration (Conway)", STAKE),
        DeregisterStake(..) => ("Stake Deregistration (Conway)", STAKE),
        DelegateVote(..) => ("Vote Delegation", VOTER),
        Combined { deposit: None, .. } => ("Pool and DRep Delegation", STAKE),
        Combined { drep: None, .. } => ("Account Registration + Stake Pool Delegation", STAKE),
        Combined { pool: None, .. } => ("Account Registration + DRep Delegation", STAKE),
        Combined { .. } => ("Account Registration + Pool and DRep Delegation", STAKE),
        AuthorizeHotKey { .. } => ("Committee Authorization", COLD),
        Resign(..) => ("Committee Resignation", COLD),
        RegisterDRep(..) => ("DRep Registration", DREP),
        DeregisterDRep(..) => ("DRep Deregistration", DREP),
        UpdateDRep(..) => ("DRep Update", DREP),
    }
}

impl Presenter<'_> {
    pub fn certificate(&mut self, certificate: &Certificate<'_>) -> Result<(), Stop> {
        use Certificate::*;
        let (name, labels) = name(certificate);
        self.sheet.field("Certificate", name);
        if let Some((credential, _)) = certificate.authority() {
            self.credential(&labels, credential);
        }
        match *certificate {
            RegisterStake(_, deposit) | DeregisterStake(_, deposit) => self.terms(None, None, deposit),
            DelegateStake(_, pool) => self.terms(Some(pool), None, None),
            DelegateVote(_, ref drep) => self.terms(None, Some(drep), None),
            Combined { pool, ref drep, deposit, .. } => self.terms(pool, drep.as_ref(), deposit),
            AuthorizeHotKey { ref hot, .. } => self.credential(&HOT, hot),
            Resign(_, ref anchor) | UpdateDRep(_, ref anchor) => self.anchor(anchor),
            RegisterDRep(_, deposit, ref anchor) => {
                self.terms(None, None, Some(deposit));
                self.anchor(anchor);
            }
            DeregisterDRep(_, deposit) => self.terms(None, None, Some(deposit)),
            RetirePool { ref path, epoch } => {
                self.sheet.field("Pool ID", bech32("pool", &self.keys.hash(path)?));
                self.sheet.field("Retire epoch", epoch);
            }
        }
        Ok(())
    }

    fn terms(&mut self, pool: Option<[u8; 28]>, drep: Option<&DRep>, deposit: Option<u64>) {
        if let Some(pool) = pool {
            self.sheet.field("Pool", bech32("pool", &pool));
        }
        match drep {
            Some(DRep::Credential(drep)) => self.credential(&TARGET, drep),
            Some(DRep::Abstain) => self.sheet.field("DRep", "Abstain"),
            Some(DRep::NoConfidence) => self.sheet.field("DRep", "No Confidence"),
            None => {}
        }
        if let Some(deposit) = deposit {
            self.sheet.field("Deposit", ada(deposit));
        }
    }

    pub fn pool(&mut self, parts: &[Item<'_>]) -> Result<(), Stop> {
        let shows_details = self.is_expert || self.plan.mode == Mode::PoolOperator;
        let (mut has_owners, mut relays) = (false, 0);
        for part in parts {
            let (Item::Pool(part), sheet) = (part, &mut self.sheet) else { continue };
            match *part {
                PoolPart::Open => sheet.field("Certificate", "Pool Registration"),
                PoolPart::Counts { owners, .. } => has_owners = owners > 0,
                PoolPart::Key(ref key) => sheet.field("Pool ID", bech32("pool", &key.hash(self.keys)?)),
                PoolPart::Vrf(hash) if shows_details => sheet.field("VRF key hash", bech32("vrf_vk", &hash)),
                PoolPart::Financials { pledge, cost, numerator, denominator } => {
                    let hundredths = margin(numerator, denominator);
                    sheet.field("Pledge", ada(pledge));
                    sheet.field("Cost", ada(cost));
                    sheet.field(
                        "Profit margin",
                        format_args!("{}.{:02} %", hundredths / 100, hundredths % 100),
                    );
                }
                PoolPart::RewardAccount(ref account) => self.reward_account(account, has_owners),
                PoolPart::Owner(Key::Own(ref path)) => {
                    self.reward_address("Owner addr", &Credential::Path(path.clone()))
                }
                PoolPart::Owner(Key::Foreign(hash)) => {
                    self.reward_address("Owner addr", &Credential::KeyHash(hash))
                }
                PoolPart::Relay(ref relay) => {
                    relays += 1;
                    if shows_details {
                        self.relay(relays, relay);
                    }
                }
                PoolPart::Metadata(ref metadata) => {
                    self.none_unless(relays > 0, "Pool relays", Warning::NoRelays);
                    self.metadata(metadata);
                }
                PoolPart::Vrf(_) | PoolPart::Close => {}
            }
        }
        Ok(())
    }

    fn reward_account(&mut self, account: &Key<29>, has_owners: bool) {
        match account {
            Key::Own(path) => self.reward_address("Reward addr", &Credential::Path(path.clone())),
            Key::Foreign(bytes) => self.sheet.field("Reward addr", Address(bytes.into())),
        }
        self.none_unless(has_owners, "Pool owners", Warning::NoOwners);
    }

    fn none_unless(&mut self, has_some: bool, label: &'static str, warning: Warning) {
        if !has_some {
            self.sheet.warnings.insert(warning);
            self.sheet.field(label, "(none)");
        }
    }

    fn relay(&mut self, number: usize, relay: &Relay<'_>) {
        let sheet = &mut self.sheet;
        sheet.field("Relay", format_args!("#{number}"));
        match *relay {
            Relay::Address { port, ipv4, ipv6: address } => {
                sheet.field("IPv4", ipv4.map_or("(none)".into(), |address| address.to_string()));
                sheet.field("IPv6", address.map_or("(none)".into(), ipv6));
                sheet.field("Port", port);
            }
            Relay::Host { port, name } => {
                sheet.field("DNS name", name);
                sheet.field("Port", port);
            }
            Relay::Service(name) => sheet.field("SRV DNS", name),
        }
    }

    fn metadata(&mut self, metadata: &Option<Anchor<'_>>) {
        let Some(Anchor { hash, url }) = *metadata else { return self.sheet.field("Metadata", "(none)") };
        self.sheet.warn_if(url.is_empty(), Warning::EmptyMetadataUrl);
        self.sheet.text("Metadata url", url);
        self.sheet.field("Metadata hash", hex::encode(hash));
    }
}

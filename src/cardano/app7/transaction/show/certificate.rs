//! Certificates, and the parts of a pool's registration.

use super::presenter::Presenter;
use crate::cardano::app7::defects::{percentage, retiring_pool_as_shown, script_under_key_prefix};
use crate::cardano::app7::transaction::flow::PoolFlow;
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::fields::Key;
use crate::cardano::common::format::{self, ada, margin};
use crate::cardano::common::transaction::item::{Anchor, Certificate, DRep, PoolPart, Relay};
use crate::cardano::common::transaction::plan::Mode;
use crate::keys::text::bech32;
use crate::ledger::{Stop, Turn};

/// The titles and Bech32 prefixes of a credential's screen.
struct Labels {
    key: &'static str,
    key_prefix: &'static str,
    script: &'static str,
    script_prefix: &'static str,
}

const STAKE: Labels = Labels {
    key: "Stake key",
    key_prefix: "stake_vkh",
    script: "Stake script hash",
    script_prefix: "script",
};
const TARGET: Labels =
    Labels { key: "DRep key", key_prefix: "drep", script: "DRep script hash", script_prefix: "drep_script" };
const DREP: Labels = Labels { script_prefix: script_under_key_prefix(TARGET.key_prefix), ..TARGET };
const COLD: Labels = Labels {
    key: "Cmte. cold key",
    key_prefix: "cc_cold",
    script: "Cmte. cold script",
    script_prefix: "cc_cold_script",
};
const RESIGNING: Labels = Labels { script_prefix: script_under_key_prefix(COLD.key_prefix), ..COLD };
const HOT: Labels = Labels {
    key: "Cmte. hot key",
    key_prefix: "cc_hot",
    script: "Cmte. hot script",
    script_prefix: "cc_hot_script",
};

impl Presenter<'_, '_> {
    pub(super) fn certificate(&mut self, certificate: &Certificate<'_>) {
        use Certificate::*;
        let (title, body) = match certificate {
            RegisterStake(stake, deposit) => {
                self.open("Register", "stake key", &STAKE, stake).deposit(*deposit);
                ("Confirm", "registration?")
            }
            DeregisterStake(stake, deposit) => {
                self.open("Deregister", "stake key", &STAKE, stake).deposit(*deposit);
                ("Confirm", "deregistration?")
            }
            DelegateStake(stake, pool) => {
                self.open("Delegate stake", &bech32("pool", pool), &STAKE, stake);
                ("Confirm", "delegation?")
            }
            DelegateVote(stake, target) => {
                self.open("Delegate", "vote", &STAKE, stake);
                match target {
                    DRep::Credential(drep) => self.credential(&TARGET, drep),
                    DRep::Abstain => self.turn.show("Always", "abstain"),
                    DRep::NoConfidence => self.turn.show("Always", "no confidence"),
                }
                ("Confirm vote", "delegation")
            }
            AuthorizeHotKey { cold, hot } => {
                self.open("Authorize", "committee", &COLD, cold).credential(&HOT, hot);
                ("Confirm", "authorization?")
            }
            Resign(cold, anchor) => {
                self.open("Resign from", "committee", &RESIGNING, cold).anchor(anchor);
                ("Confirm", "resignation")
            }
            RegisterDRep(drep, deposit, anchor) => {
                self.open("Register", "DRep", &DREP, drep).deposit(Some(*deposit)).anchor(anchor);
                ("Confirm", "registration?")
            }
            DeregisterDRep(drep, deposit) => {
                self.open("Deregister", "DRep", &DREP, drep).deposit(Some(*deposit));
                ("Confirm", "deregistration?")
            }
            UpdateDRep(drep, anchor) => {
                self.open("Update", "DRep", &DREP, drep).anchor(anchor);
                ("Confirm", "update?")
            }
            RetirePool { path, epoch } => {
                self.turn.show("Retire stake pool", bech32("pool", &retiring_pool_as_shown(path)));
                self.turn.show("at the start of epoch", epoch.to_string());
                ("Confirm", "pool retirement")
            }
            // The parser refuses these.
            Combined { .. } => return,
        };
        self.turn.ask(title, body);
    }

    /// What a certificate does, and on whose authority.
    fn open(&mut self, title: &str, body: &str, labels: &Labels, credential: &Credential) -> &mut Self {
        self.turn.show(title, body);
        self.credential(labels, credential);
        self
    }

    fn credential(&mut self, labels: &Labels, credential: &Credential) {
        match credential {
            Credential::Path(path) => self.turn.show(labels.key, path.to_string()),
            Credential::KeyHash(hash) => {
                self.turn.show(format!("{} hash", labels.key), bech32(labels.key_prefix, hash))
            }
            Credential::Script(hash) => self.turn.show(labels.script, bech32(labels.script_prefix, hash)),
        }
    }

    fn deposit(&mut self, deposit: Option<u64>) -> &mut Self {
        if let Some(deposit) = deposit {
            self.turn.show("Deposit", ada(deposit));
        }
        self
    }

    pub(super) fn pool(&mut self, part: &PoolPart<'_>, pool: &PoolFlow) -> Result<(), Stop> {
        let turn = &mut *self.turn;
        match *part {
            PoolPart::Open => {}
            PoolPart::Counts { .. } => turn.show("Pool registration", "certificate"),
            PoolPart::Key(ref key) => {
                if let Key::Own(path) = key {
                    turn.show("Pool ID path", path.to_string());
                }
                turn.show("Pool ID", bech32("pool", &key.hash(self.keys)?));
            }
            PoolPart::Vrf(hash) => turn.show("VRF key hash", bech32("vrf_vk", &hash)),
            PoolPart::Financials { pledge, cost, numerator, denominator } => {
                turn.show("Pledge", ada(pledge));
                turn.show("Cost", ada(cost));
                turn.show("Profit margin", percentage(margin(numerator, denominator)));
            }
            PoolPart::RewardAccount(Key::Own(ref path)) => {
                self.reward_account(&Credential::Path(path.clone()))
            }
            PoolPart::RewardAccount(Key::Foreign(bytes)) => {
                turn.show("Reward account", Address(bytes.into()).to_string())
            }
            PoolPart::Owner(ref key) => {
                let text = self.reward_text(&match *key {
                    Key::Own(ref path) => Credential::Path(path.clone()),
                    Key::Foreign(hash) => Credential::KeyHash(hash),
                });
                self.turn.show(format!("Owner #{}", pool.owners.seen - 1), text);
            }
            PoolPart::Relay(ref entry) => relay(turn, pool.relays.seen - 1, entry),
            PoolPart::Metadata(None) => turn.show("No metadata", "(anonymous pool)"),
            PoolPart::Metadata(Some(Anchor { hash, url })) => {
                turn.show("Pool metadata url", url);
                turn.show("Pool metadata hash", hex::encode(hash));
            }
            PoolPart::Close => {
                if pool.owners.total == 0 {
                    turn.show("No", "pool owners");
                }
                if pool.relays.total == 0 && self.plan.mode == Mode::PoolOperator {
                    turn.show("No", "pool relays");
                }
                turn.ask("Confirm stake", "pool registration?");
            }
        }
        Ok(())
    }
}

fn relay(turn: &mut Turn<'_>, index: u16, relay: &Relay<'_>) {
    turn.show(format!("Relay #{index}"), "");
    match *relay {
        Relay::Address { ipv4, ipv6, .. } => {
            turn.show("IPv4 address", ipv4.map_or("(none)".into(), |address| address.to_string()));
            turn.show("IPv6 address", ipv6.map_or("(none)".into(), format::ipv6));
        }
        Relay::Host { name, .. } | Relay::Service(name) => turn.show("DNS name", name),
    }
    if let Relay::Address { port, .. } | Relay::Host { port, .. } = relay {
        turn.show("Port", port.to_string());
    }
}

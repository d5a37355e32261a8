//! An item to CBOR.

use super::item::{
    Anchor, Asset, Blob, Certificate, DRep, Input, Item, MintPart, OutputFormat, OutputPart, PoolPart, Relay,
    Vote, Voter,
};
use super::order::Ascending;
use super::plan::Plan;
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::cbor::{CBOR_IN_CBOR, Cbor};
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::ledger::{Stop, require};

const SET: u64 = 258;
const RATIONAL: u64 = 30;

pub fn set<'a>(cbor: &'a mut Cbor, plan: &Plan, count: u16) -> &'a mut Cbor {
    if plan.tags_sets { cbor.tag(SET) } else { cbor }.array(count.into())
}

/// It fails if a map's key is out of order, or a key or an address cannot be derived.
pub fn item(item: &Item<'_>, plan: &Plan, memory: &mut Memory, keys: &mut Keys) -> Result<Cbor, Stop> {
    let mut writer = Writer { cbor: Cbor::new(), plan, memory, keys };
    writer.item(item)?;
    Ok(writer.cbor)
}

/// What the writing of an item needs from earlier ones.
#[derive(Default)]
pub struct Memory {
    is_legacy_output: bool,
    owners_due: u16,
    relays: u16,
    withdrawals: Ascending,
    voters: Ascending,
    actions: Ascending,
}

/// Writes one item.
struct Writer<'a> {
    cbor: Cbor,
    plan: &'a Plan,
    memory: &'a mut Memory,
    keys: &'a mut Keys,
}

impl Writer<'_> {
    fn item(&mut self, item: &Item<'_>) -> Result<(), Stop> {
        let cbor = &mut self.cbor;
        match *item {
            Item::Input(ref input) | Item::CollateralInput(ref input) | Item::ReferenceInput(ref input) => {
                self.input(input)
            }
            Item::Fee(number)
            | Item::Ttl(number)
            | Item::ValidityStart(number)
            | Item::TotalCollateral(number)
            | Item::Treasury(number)
            | Item::Donation(number) => _ = cbor.uint(number),
            Item::ScriptDataHash(ref hash) => _ = cbor.bytes(hash),
            Item::RequiredSigner(ref key) => _ = cbor.bytes(&key.hash(self.keys)?),
            Item::Withdrawal { amount, ref credential } => self.withdrawal(amount, credential)?,
            Item::Output(ref part) => self.output(part)?,
            Item::Mint(MintPart::Head { groups }) => _ = cbor.map(groups.into()),
            Item::Mint(MintPart::Asset(ref asset)) => self.asset(asset),
            Item::Certificate(ref certificate) => self.certificate(certificate)?,
            Item::Pool(ref part) => self.pool(part)?,
            Item::Voter(ref voter) => self.voter(voter)?,
            Item::Vote(ref vote) => self.vote(vote)?,
            Item::AuxiliaryHash(_)
            | Item::Registration(_)
            | Item::Mint(MintPart::Close)
            | Item::Confirm
            | Item::Witness(_) => {}
        }
        Ok(())
    }

    fn withdrawal(&mut self, amount: u64, stake: &Credential) -> Result<(), Stop> {
        let address = self.keys.reward_address(self.plan.network, stake);
        let follows = self.memory.withdrawals.takes(address.as_bytes());
        require!(
            follows,
            bad_data,
            "the bytes of {address} are not greater than those of the one before";
            "sort the withdrawals by the bytes of their reward addresses, each once"
        );
        self.cbor.bytes(address.as_bytes()).uint(amount);
        Ok(())
    }

    fn input(&mut self, Input { transaction, index }: &Input) {
        self.cbor.array(2).bytes(transaction).uint((*index).into());
    }

    /// `key_kind` numbers a key, and one more a script.
    fn credential(&mut self, credential: &Credential, key_kind: u64) -> Result<&mut Cbor, Stop> {
        let (kind, hash) = match *credential {
            Credential::Path(ref path) => (key_kind, self.keys.hash(path)?),
            Credential::KeyHash(hash) => (key_kind, hash),
            Credential::Script(hash) => (key_kind + 1, hash),
        };
        Ok(self.cbor.array(2).uint(kind).bytes(&hash))
    }

    fn output(&mut self, part: &OutputPart<'_>) -> Result<(), Stop> {
        let (cbor, is_legacy) = (&mut self.cbor, &mut self.memory.is_legacy_output);
        match *part {
            OutputPart::Head(ref output) => {
                *is_legacy = output.format == OutputFormat::Legacy;
                let (address, fields) =
                    (output.destination.address(self.keys)?, 2 + u64::from(output.has_datum));
                match *is_legacy {
                    // An array has no place for a reference script. An app that lets one through has it
                    // written uncounted, which leaves the body invalid.
                    true => cbor.array(fields).bytes(address.as_bytes()),
                    false => cbor
                        .map(fields + u64::from(output.has_script))
                        .uint(0)
                        .bytes(address.as_bytes())
                        .uint(1),
                };
                match output.groups {
                    0 => cbor.uint(output.coin),
                    groups => cbor.array(2).uint(output.coin).map(groups.into()),
                };
            }
            OutputPart::Asset(ref asset) => self.asset(asset),
            OutputPart::DatumHash(hash) if *is_legacy => _ = cbor.bytes(&hash),
            OutputPart::DatumHash(hash) => _ = cbor.uint(2).array(2).uint(0).bytes(&hash),
            OutputPart::Begin { blob, total, chunk } => {
                match blob {
                    Blob::Datum => cbor.uint(2).array(2).uint(1),
                    Blob::Script => cbor.uint(3),
                };
                cbor.tag(CBOR_IN_CBOR).bytes_head(total).raw(chunk);
            }
            OutputPart::More { chunk, .. } => _ = cbor.raw(chunk),
            OutputPart::Close => {}
        }
        Ok(())
    }

    fn asset(&mut self, asset: &Asset<'_>) {
        match *asset {
            Asset::Group { policy, tokens } => self.cbor.bytes(&policy).map(tokens.into()),
            Asset::Token { name, amount } => self.cbor.bytes(name).int(amount),
        };
    }

    fn drep(&mut self, drep: &DRep) -> Result<&mut Cbor, Stop> {
        match drep {
            DRep::Credential(credential) => self.credential(credential, 0),
            DRep::Abstain => Ok(self.cbor.array(1).uint(2)),
            DRep::NoConfidence => Ok(self.cbor.array(1).uint(3)),
        }
    }

    /// The start of a certificate that has `fields` fields after its type.
    fn open(&mut self, kind: u64, fields: u64, first: &Credential) -> Result<&mut Cbor, Stop> {
        self.cbor.array(1 + fields).uint(kind);
        self.credential(first, 0)
    }

    fn certificate(&mut self, certificate: &Certificate<'_>) -> Result<(), Stop> {
        use Certificate::*;
        match certificate {
            RegisterStake(stake, None) => self.open(0, 1, stake)?,
            DeregisterStake(stake, None) => self.open(1, 1, stake)?,
            DelegateStake(stake, pool) => self.open(2, 2, stake)?.bytes(pool),
            RetirePool { path, epoch } => {
                self.cbor.array(3).uint(4).bytes(&self.keys.hash(path)?).uint(*epoch)
            }
            RegisterStake(stake, Some(deposit)) => self.open(7, 2, stake)?.uint(*deposit),
            DeregisterStake(stake, Some(deposit)) => self.open(8, 2, stake)?.uint(*deposit),
            DelegateVote(stake, drep) => {
                self.open(9, 2, stake)?;
                self.drep(drep)?
            }
            Combined { stake, pool, drep, deposit } => {
                let (kind, fields) = match (pool, drep, deposit) {
                    (_, _, None) => (10, 3),
                    (_, None, _) => (11, 3),
                    (None, _, _) => (12, 3),
                    _ => (13, 4),
                };
                self.open(kind, fields, stake)?;
                if let Some(pool) = pool {
                    self.cbor.bytes(pool);
                }
                if let Some(drep) = drep {
                    self.drep(drep)?;
                }
                deposit.iter().fold(&mut self.cbor, |cbor, &deposit| cbor.uint(deposit))
            }
            AuthorizeHotKey { cold, hot } => {
                self.open(14, 2, cold)?;
                self.credential(hot, 0)?
            }
            Resign(cold, reason) => anchor(self.open(15, 2, cold)?, reason),
            RegisterDRep(drep, deposit, about) => anchor(self.open(16, 3, drep)?.uint(*deposit), about),
            DeregisterDRep(drep, deposit) => self.open(17, 2, drep)?.uint(*deposit),
            UpdateDRep(drep, about) => anchor(self.open(18, 2, drep)?, about),
        };
        Ok(())
    }

    fn pool(&mut self, part: &PoolPart<'_>) -> Result<(), Stop> {
        let (cbor, memory) = (&mut self.cbor, &mut *self.memory);
        match *part {
            PoolPart::Open => cbor.array(10).uint(3),
            PoolPart::Counts { owners, relays } => {
                (memory.owners_due, memory.relays) = (owners, relays);
                cbor
            }
            PoolPart::Key(ref key) => cbor.bytes(&key.hash(self.keys)?),
            PoolPart::Owner(ref key) => {
                memory.owners_due -= 1;
                cbor.bytes(&key.hash(self.keys)?)
            }
            PoolPart::Vrf(hash) => cbor.bytes(&hash),
            PoolPart::Financials { pledge, cost, numerator, denominator } => {
                cbor.uint(pledge).uint(cost).tag(RATIONAL).array(2).uint(numerator).uint(denominator)
            }
            PoolPart::RewardAccount(ref account) => {
                let address = match account {
                    Key::Own(path) => {
                        self.keys.reward_address(self.plan.network, &Credential::Path(path.clone()))
                    }
                    Key::Foreign(bytes) => Address(bytes.into()),
                };
                set(cbor.bytes(address.as_bytes()), self.plan, memory.owners_due)
            }
            PoolPart::Relay(ref entry) => relay(cbor, entry),
            PoolPart::Metadata(ref metadata) => anchor(cbor, metadata),
            PoolPart::Close => cbor,
        };
        if matches!(part, PoolPart::RewardAccount(_) | PoolPart::Owner(_)) && memory.owners_due == 0 {
            self.cbor.array(memory.relays.into());
        }
        Ok(())
    }

    fn voter(&mut self, voter: &Voter) -> Result<(), Stop> {
        self.credential(&voter.credential, voter.role as u64)?;
        let follows = self.memory.voters.takes(self.cbor.written());
        require!(
            follows,
            bad_data,
            "its kind and hash are not greater than those of the one before";
            "sort the voters by the number of their kind, then by hash, each once"
        );
        self.memory.actions = Ascending::default();
        self.cbor.map(voter.votes.into());
        Ok(())
    }

    fn vote(&mut self, vote: &Vote<'_>) -> Result<(), Stop> {
        self.input(&vote.action);
        require!(
            self.memory.actions.takes(self.cbor.written()),
            bad_data,
            "the action {} is out of order", vote.action;
            "sort each voter's votes by their action's CBOR, shorter first, each once"
        );
        anchor(self.cbor.array(2).uint(vote.choice as u64), &vote.anchor);
        Ok(())
    }
}

fn anchor<'a>(cbor: &'a mut Cbor, anchor: &Option<Anchor<'_>>) -> &'a mut Cbor {
    match anchor {
        Some(Anchor { hash, url }) => cbor.array(2).text(url).bytes(hash),
        None => cbor.null(),
    }
}

fn relay<'a>(cbor: &'a mut Cbor, relay: &Relay<'_>) -> &'a mut Cbor {
    match *relay {
        Relay::Address { port, ipv4, ipv6 } => {
            // The ledger holds an IPv6 address as four little-endian words.
            let words =
                |octets: [u8; 16]| octets.chunks(4).flat_map(|word| word.iter().rev()).copied().collect();
            let addresses = [ipv4.map(|ip| ip.octets().to_vec()), ipv6.map(|ip| words(ip.octets()))];
            addresses.iter().fold(cbor.array(4).uint(0).uint(port.into()), |cbor, address| match address {
                Some(bytes) => cbor.bytes(bytes),
                None => cbor.null(),
            })
        }
        Relay::Host { port, name } => cbor.array(3).uint(1).uint(port.into()).text(name),
        Relay::Service(name) => cbor.array(2).uint(2).text(name),
    }
}

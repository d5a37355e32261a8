//! An item to CBOR, into the running hash of the body.

use blake2::{Blake2b256, Digest};

use super::flow::PoolFlow;
use super::item::{
    Anchor, Asset, Blob, Certificate, DRep, Input, Item, MintPart, Output, OutputFormat, OutputPart,
    PoolPart, Relay, Vote,
};
use super::plan::{Plan, Section};
use super::stage::Flow;
use super::step::Step;
use crate::cardano::app7::cbor::{CBOR_IN_CBOR, Cbor};
use crate::cardano::app7::fields::Key;
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::keys::Keys;
use crate::ledger::{Stop, require};

const SET: u64 = 258;
const RATIONAL: u64 = 30;

#[derive(Default)]
pub struct Body {
    hash: Blake2b256,
    /// It comes first, and is written after the withdrawals.
    pub auxiliary_hash: [u8; 32],
    last_withdrawal: Option<Address>,
}

impl Body {
    pub fn new(plan: &Plan) -> Self {
        let mut body = Self::default();
        body.hash
            .update(Cbor::new().map(plan.sections().filter_map(Section::body_key).count() as u64).written());
        body
    }

    /// The transaction's id, once the body is whole.
    pub fn id(&self) -> [u8; 32] {
        self.hash.clone().finalize().into()
    }

    /// Writes the section's key, and whatever comes before its items.
    pub fn begin(&mut self, plan: &Plan, section: Section) {
        use Section::*;
        let Some(key) = section.body_key() else { return };
        let (mut cbor, count) = (Cbor::new(), plan.count(section));
        cbor.uint(key);
        match section {
            Inputs | Certificates | CollateralInputs | RequiredSigners | ReferenceInputs => {
                set(&mut cbor, plan, count)
            }
            Outputs => cbor.array(count.into()),
            Withdrawals | Vote => cbor.map(count.into()),
            AuxiliaryHash => cbor.bytes(&self.auxiliary_hash),
            NetworkId => cbor.uint(plan.network.id.into()),
            _ => &mut cbor,
        };
        self.hash.update(cbor.written());
    }

    pub fn add(&mut self, plan: &Plan, flow: &Flow, item: &Item<'_>, keys: &mut Keys) -> Result<(), Stop> {
        let mut writer = Writer { cbor: Cbor::new(), plan, keys };
        let cbor = &mut writer.cbor;
        match (item, flow) {
            (&Item::AuxiliaryHash(hash), _) => self.auxiliary_hash = hash,
            (Item::Input(input) | Item::CollateralInput(input) | Item::ReferenceInput(input), _) => {
                writer.input(input)
            }
            (
                &(Item::Fee(number)
                | Item::Ttl(number)
                | Item::ValidityStart(number)
                | Item::TotalCollateral(number)
                | Item::Treasury(number)
                | Item::Donation(number)),
                _,
            ) => _ = cbor.uint(number),
            (Item::ScriptDataHash(hash), _) => _ = cbor.bytes(hash),
            (Item::RequiredSigner(key), _) => _ = cbor.bytes(&key.hash(writer.keys)?),
            (Item::Withdrawal { amount, credential }, _) => {
                let address = writer.keys.reward_address(plan.network, credential);
                let follows =
                    self.last_withdrawal.as_ref().is_none_or(|last| address.as_bytes() > last.as_bytes());
                require!(
                    follows,
                    bad_data,
                    "the bytes of {address} are not greater than those of the one before"
                );
                cbor.bytes(address.as_bytes()).uint(*amount);
                self.last_withdrawal = Some(address);
            }
            (Item::Output(part), Flow::Output(output)) => writer.output(part, &output.head)?,
            (&Item::Mint(MintPart::Head { groups }), _) => _ = cbor.map(groups.into()),
            (Item::Mint(MintPart::Asset(asset)), _) => writer.asset(asset),
            (Item::Certificate(certificate), _) => writer.certificate(certificate)?,
            (Item::Pool(part), Flow::Pool(pool)) => writer.pool(part, pool)?,
            (Item::Vote(vote), _) => writer.vote(vote)?,
            _ => {}
        }
        self.hash.update(writer.cbor.written());
        Ok(())
    }
}

fn set<'a>(cbor: &'a mut Cbor, plan: &Plan, count: u16) -> &'a mut Cbor {
    if plan.tags_sets { cbor.tag(SET) } else { cbor }.array(count.into())
}

/// Writes one item.
struct Writer<'a> {
    cbor: Cbor,
    plan: &'a Plan,
    keys: &'a mut Keys,
}

impl Writer<'_> {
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

    fn output(&mut self, part: &OutputPart<'_>, output: &Output) -> Result<(), Stop> {
        let (cbor, is_legacy) = (&mut self.cbor, output.format == OutputFormat::Legacy);
        match *part {
            OutputPart::Head(_) => {
                let (address, fields) =
                    (output.destination.address(self.keys)?, 2 + u64::from(output.has_datum));
                match is_legacy {
                    // A reference script is not counted here and is written all the same, which leaves
                    // the body invalid: a defect, kept on purpose.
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
            OutputPart::DatumHash(hash) if is_legacy => _ = cbor.bytes(&hash),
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
            DelegateVote(stake, DRep::Abstain) => self.open(9, 2, stake)?.array(1).uint(2),
            DelegateVote(stake, DRep::NoConfidence) => self.open(9, 2, stake)?.array(1).uint(3),
            DelegateVote(stake, DRep::Credential(drep)) => {
                self.open(9, 2, stake)?;
                self.credential(drep, 0)?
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

    fn pool(&mut self, part: &PoolPart<'_>, pool: &PoolFlow) -> Result<(), Stop> {
        let cbor = &mut self.cbor;
        match *part {
            PoolPart::Open => cbor.array(10).uint(3),
            PoolPart::Key(ref key) | PoolPart::Owner(ref key) => cbor.bytes(&key.hash(self.keys)?),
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
                set(cbor.bytes(address.as_bytes()), self.plan, pool.owners.total)
            }
            PoolPart::Relay(ref entry) => relay(cbor, entry),
            PoolPart::Metadata(ref metadata) => anchor(cbor, metadata),
            PoolPart::Counts { .. } | PoolPart::Close => cbor,
        };
        if matches!(part, PoolPart::RewardAccount(_) | PoolPart::Owner(_)) && pool.due != Step::Owner {
            self.cbor.array(pool.relays.total.into());
        }
        Ok(())
    }

    fn vote(&mut self, vote: &Vote<'_>) -> Result<(), Stop> {
        self.credential(&vote.voter, vote.role as u64)?.map(1);
        self.input(&vote.action);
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

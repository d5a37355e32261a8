//! Certificates, and the parts of a pool's registration.

use super::common::{LONGEST_TEXT, anchor, coin, count, credential};
use crate::cardano::app7::fields::{Key, clean_text, flag, optional};
use crate::cardano::app7::transaction::item::{Certificate, DRep, Item, PoolPart, Relay};
use crate::cardano::app7::transaction::step::Step;
use crate::cardano::common::address::Credential;
use crate::cardano::common::wire::read_path;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

const PATH_OR_HASH: [u8; 2] = [1, 2];
const MAX_DENOMINATOR: u64 = 1_000_000_000_000_000;

pub fn whole<'a>(data: &mut Fields<'a>) -> Result<Item<'a>, Stop> {
    use Certificate::*;
    let owner = |data: &mut Fields<'a>| credential(data, "the credential");
    let deposit = |data: &mut Fields<'a>| data.u64("the deposit");
    Ok(Item::Certificate(match data.u8("the type")? {
        0 => RegisterStake(owner(data)?, None),
        1 => DeregisterStake(owner(data)?, None),
        2 => DelegateStake(owner(data)?, data.array("the pool's id")?),
        3 => {
            // The firmware does not look at what follows: a defect, kept on purpose.
            data.rest();
            return Ok(Item::Pool(PoolPart::Open));
        }
        4 => RetirePool { path: read_path(data, "the pool's path")?, epoch: data.u64("the epoch")? },
        7 => RegisterStake(owner(data)?, Some(deposit(data)?)),
        8 => DeregisterStake(owner(data)?, Some(deposit(data)?)),
        9 => DelegateVote(owner(data)?, drep(data)?),
        14 => AuthorizeHotKey { cold: owner(data)?, hot: credential(data, "the hot credential")? },
        15 => Resign(owner(data)?, anchor(data)?),
        16 => RegisterDRep(owner(data)?, deposit(data)?, anchor(data)?),
        17 => DeregisterDRep(owner(data)?, deposit(data)?),
        18 => UpdateDRep(owner(data)?, anchor(data)?),
        code @ 10..=13 => {
            let advice = "send its parts as certificates of their own";
            return Err(Stop::bad_data(format_args!(
                "the app lacks the combined certificate {code}; {advice}"
            )));
        }
        code => return Err(unknown("the type", code)),
    }))
}

fn drep(data: &mut Fields<'_>) -> Result<DRep, Stop> {
    Ok(match data.u8("the kind of DRep")? {
        0x00 => DRep::Credential(Credential::KeyHash(data.array("the DRep's key hash")?)),
        0x64 => DRep::Credential(Credential::Path(read_path(data, "the DRep's path")?)),
        0x01 => DRep::Credential(Credential::Script(data.array("the DRep's script hash")?)),
        0x02 => DRep::Abstain,
        0x03 => DRep::NoConfidence,
        code => return Err(unknown("the kind of DRep", code)),
    })
}

pub fn pool_part<'a>(step: Step, data: &mut Fields<'a>) -> Result<PoolPart<'a>, Stop> {
    Ok(match step {
        Step::PoolCounts => PoolPart::Counts {
            owners: count(data, "the number of owners")?,
            relays: count(data, "the number of relays")?,
        },
        Step::PoolKey => PoolPart::Key(Key::read(data, PATH_OR_HASH, "the pool key")?),
        Step::Vrf => PoolPart::Vrf(data.array("the VRF key hash")?),
        Step::Financials => {
            let (pledge, cost) = (coin(data, "the pledge")?, coin(data, "the cost")?);
            let (numerator, denominator) = (data.u64("the margin")?, data.u64("the margin")?);
            let is_fraction = (numerator.max(1)..=MAX_DENOMINATOR).contains(&denominator);
            require!(
                is_fraction,
                bad_data,
                "the margin {numerator}/{denominator} is over 1, or its denominator not 1 to 10^15"
            );
            PoolPart::Financials { pledge, cost, numerator, denominator }
        }
        Step::RewardAccount => PoolPart::RewardAccount(Key::read(data, PATH_OR_HASH, "the reward account")?),
        Step::Owner => PoolPart::Owner(Key::read(data, PATH_OR_HASH, "the owner")?),
        Step::Relay => PoolPart::Relay(relay(data)?),
        Step::Metadata => PoolPart::Metadata(anchor(data)?),
        _ => PoolPart::Close,
    })
}

fn relay<'a>(data: &mut Fields<'a>) -> Result<Relay<'a>, Stop> {
    let port = |data: &mut Fields<'a>| {
        require!(flag(data, "the port's flag")?, bad_data, "the relay has no port");
        data.u16("the port")
    };
    let name = |data: &mut Fields<'a>| {
        require!(data.left() <= LONGEST_TEXT, bad_data, "the DNS name has over {LONGEST_TEXT} bytes");
        clean_text(data.rest(), "the DNS name")
    };
    match data.u8("the kind of relay")? {
        0 => {
            let port = port(data)?;
            let ipv4 =
                optional(data, "the IPv4 flag", |data| data.array::<4>("the IPv4 address"))?.map(Into::into);
            let ipv6 =
                optional(data, "the IPv6 flag", |data| data.array::<16>("the IPv6 address"))?.map(Into::into);
            require!(ipv4.is_some() || ipv6.is_some(), bad_data, "the relay has no address");
            Ok(Relay::Address { port, ipv4, ipv6 })
        }
        1 => Ok(Relay::Host { port: port(data)?, name: name(data)? }),
        2 => Ok(Relay::Service(name(data)?)),
        code => Err(unknown("the kind of relay", code)),
    }
}

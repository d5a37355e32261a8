//! Certificates, and the parts of a pool's registration.

use super::common::{anchor, count, credential};
use crate::cardano::app7::transaction::step::Step;
use crate::cardano::common::fields::Key;
use crate::cardano::common::transaction::item::{Certificate, Item, PoolPart};
use crate::cardano::common::transaction::read;
use crate::cardano::common::wire::read_path;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop};

const PATH_OR_HASH: [u8; 2] = [1, 2];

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
        9 => DelegateVote(owner(data)?, read::drep(data, read_path)?),
        14 => AuthorizeHotKey { cold: owner(data)?, hot: credential(data, "the hot credential")? },
        15 => Resign(owner(data)?, anchor(data)?),
        16 => RegisterDRep(owner(data)?, deposit(data)?, anchor(data)?),
        17 => DeregisterDRep(owner(data)?, deposit(data)?),
        18 => UpdateDRep(owner(data)?, anchor(data)?),
        code @ 10..=13 => {
            let stop = Stop::bad_data(format_args!("the app lacks the combined certificate {code}"));
            return Err(stop.remedy("send its parts as certificates of their own"));
        }
        code => {
            return Err(unknown("the type", code).remedy(
                "send the ledger's type of a certificate that the app has: 0 to 4, 7 to 9, or 14 to 18",
            ));
        }
    }))
}

pub fn pool_part<'a>(step: Step, data: &mut Fields<'a>) -> Result<PoolPart<'a>, Stop> {
    Ok(match step {
        Step::PoolCounts => PoolPart::Counts {
            owners: count(data, "the number of owners")?,
            relays: count(data, "the number of relays")?,
        },
        Step::PoolKey => PoolPart::Key(Key::read(data, PATH_OR_HASH, read_path, "the pool key")?),
        Step::Vrf => PoolPart::Vrf(data.array("the VRF key hash")?),
        Step::Financials => read::financials(data)?,
        Step::RewardAccount => {
            PoolPart::RewardAccount(Key::read(data, PATH_OR_HASH, read_path, "the reward account")?)
        }
        Step::Owner => PoolPart::Owner(Key::read(data, PATH_OR_HASH, read_path, "the owner")?),
        Step::Relay => PoolPart::Relay(read::relay(data, |data| Ok(data.rest()))?),
        Step::Metadata => PoolPart::Metadata(anchor(data)?),
        _ => PoolPart::Close,
    })
}

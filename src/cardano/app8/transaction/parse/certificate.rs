//! Certificates, a pool's registration among them.

use crate::cardano::app8::fields::{self, anchor, credential, key, link, sized};
use crate::cardano::app8::transaction::judge::{pool_owner, retiring_pool};
use crate::cardano::common::fields::flag;
use crate::cardano::common::transaction::item::{Certificate, Item, PoolPart};
use crate::cardano::common::transaction::read::{self, coin};
use crate::cardano::common::wire::parse;
use crate::ledger::fields::unknown;
use crate::ledger::{Fields, Stop, require};

pub fn certificate<'a>(data: &mut Fields<'a>, parts: &mut Vec<Item<'a>>) -> Result<(), Stop> {
    use Certificate::*;
    let owner = |data: &mut Fields<'a>| credential(data, "the credential");
    let pool = |data: &mut Fields<'a>| data.array("the pool's id");
    let drep = |data: &mut Fields<'a>| read::drep(data, fields::path);
    let deposit = |data: &mut Fields<'a>| coin(data, "the deposit");
    let certificate = match data.u8("the type")? {
        0 => RegisterStake(owner(data)?, None),
        1 => DeregisterStake(owner(data)?, None),
        2 => DelegateStake(owner(data)?, pool(data)?),
        3 => return parse(sized(data, "the pool's registration")?, |data| pool_registration(data, parts)),
        4 => {
            let (credential, epoch) = (owner(data)?, data.u64("the epoch")?);
            RetirePool { path: retiring_pool(credential)?, epoch }
        }
        7 => RegisterStake(owner(data)?, Some(deposit(data)?)),
        8 => DeregisterStake(owner(data)?, Some(deposit(data)?)),
        9 => DelegateVote(owner(data)?, drep(data)?),
        code @ 10..=13 => Combined {
            stake: owner(data)?,
            pool: (code != 12).then(|| pool(data)).transpose()?,
            drep: (code != 11).then(|| drep(data)).transpose()?,
            deposit: (code != 10).then(|| deposit(data)).transpose()?,
        },
        14 => AuthorizeHotKey { cold: owner(data)?, hot: credential(data, "the hot credential")? },
        15 => Resign(owner(data)?, anchor(data)?),
        16 => RegisterDRep(owner(data)?, deposit(data)?, anchor(data)?),
        17 => DeregisterDRep(owner(data)?, deposit(data)?),
        18 => UpdateDRep(owner(data)?, anchor(data)?),
        code => return Err(unknown("the type", code)),
    };
    parts.push(Item::Certificate(certificate));
    Ok(())
}

fn pool_registration<'a>(data: &mut Fields<'a>, parts: &mut Vec<Item<'a>>) -> Result<(), Stop> {
    let head = [
        PoolPart::Key(key(data, "the pool key")?),
        PoolPart::Vrf(data.array("the VRF key hash")?),
        read::financials(data)?,
        PoolPart::RewardAccount(key(data, "the reward account")?),
    ];
    let (owners, relays) = (data.u16("the number of owners")?, data.u16("the number of relays")?);
    let has_metadata = flag(data, "the metadata's flag")?;
    let credentials: Vec<_> = (0..owners).map(|_| credential(data, "an owner")).collect::<Result<_, _>>()?;
    let owner_keys: Vec<_> = credentials.into_iter().map(pool_owner).collect::<Result<_, _>>()?;

    // The policy runs here, before the relays are read.
    let so_far = [PoolPart::Open, PoolPart::Counts { owners, relays }].into_iter().chain(head);
    parts.extend(so_far.chain(owner_keys.into_iter().map(PoolPart::Owner)).map(Item::Pool));
    for number in 1..=relays {
        let relay =
            read::relay(data, dns_name).map_err(|stop| stop.within(format_args!("relay {number}")))?;
        parts.push(Item::Pool(PoolPart::Relay(relay)));
    }
    parts.push(Item::Pool(PoolPart::Metadata(has_metadata.then(|| link(data)).transpose()?)));
    Ok(())
}

fn dns_name<'a>(data: &mut Fields<'a>) -> Result<&'a [u8], Stop> {
    require!(
        flag(data, "the DNS name's flag")?,
        bad_data,
        "the relay has no DNS name";
        "give the relay a DNS name"
    );
    data.prefixed("the DNS name")
}

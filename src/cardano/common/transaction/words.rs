//! A transaction's items in words, for traces and logs.

use super::item::{
    Asset, Blob, Certificate, Choice, DRep, Item, MintPart, OutputPart, PoolPart, RegistrationFormat,
    RegistrationPart, Relay,
};
use super::plan::{Plan, Section};
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::fields::Key;
use crate::cardano::common::format::ada;
use crate::keys::text::bech32;
use crate::ledger::fields::bytes;

pub fn item(section: Section, item: &Item<'_>) -> String {
    let name = section.item_name();
    match *item {
        Item::Confirm => "confirm the transaction".into(),
        Item::Witness(ref path) => format!("sign the transaction with {path}"),
        Item::Pool(ref part) => format!("pool registration: {}", pool(part)),
        Item::Registration(ref part) => format!("vote key registration: {}", registration(part)),
        Item::Output(ref part) => format!("{name}: {}", output(part)),
        Item::Mint(MintPart::Head { groups }) => format!("mint: {}", several(groups, "asset group")),
        Item::Mint(MintPart::Asset(ref part)) => format!("mint: {}", asset(part)),
        Item::Mint(MintPart::Close) => "mint: end".into(),
        Item::Certificate(ref content) => format!("certificate: {}", certificate(content)),
        Item::AuxiliaryHash(hash) | Item::ScriptDataHash(hash) => format!("{name}: {}", hex::encode(hash)),
        Item::Input(spent) | Item::CollateralInput(spent) | Item::ReferenceInput(spent) => {
            format!("{name}: {spent}")
        }
        Item::Fee(amount)
        | Item::TotalCollateral(amount)
        | Item::Treasury(amount)
        | Item::Donation(amount) => {
            format!("{name}: {}", ada(amount))
        }
        Item::Ttl(slot) | Item::ValidityStart(slot) => format!("{name}: slot {slot}"),
        Item::Withdrawal { amount, credential: ref stake } => {
            format!("{name}: {} from {}", ada(amount), credential(stake))
        }
        Item::RequiredSigner(ref key) => format!("{name}: {key}"),
        Item::Voter(ref voter) => {
            format!("voter: {}, with {}", credential(&voter.credential), several(voter.votes, "vote"))
        }
        Item::Vote(ref vote) => {
            let choice = match vote.choice {
                Choice::No => "no",
                Choice::Yes => "yes",
                Choice::Abstain => "abstain",
            };
            format!("vote: {choice} on {}", vote.action)
        }
    }
}

pub fn several(count: u16, name: &str) -> String {
    let ending = match count {
        1 => "",
        _ if name.ends_with('s') => "es",
        _ => "s",
    };
    format!("{count} {name}{ending}")
}

pub fn start(plan: &Plan) -> String {
    let is_news =
        |section: &Section| !matches!(section, Section::Fee | Section::AuxiliaryHash | Section::Confirm);
    let words = |section: Section| match section.is_list() {
        true => several(plan.count(section), section.item_name()),
        false if section == Section::Vote && plan.count(section) > 1 => several(plan.count(section), "voter"),
        false => section.name().into(),
    };
    let contents: Vec<_> = plan.sections().filter(is_news).map(words).collect();
    format!(
        "start a transaction in {} mode on network {}, with {}",
        plan.mode,
        plan.network.id,
        contents.join(", ")
    )
}

pub fn credential(credential: &Credential) -> String {
    match credential {
        Credential::Path(path) => path.to_string(),
        Credential::KeyHash(hash) => format!("key {}", hex::encode(hash)),
        Credential::Script(hash) => format!("script {}", hex::encode(hash)),
    }
}

fn output(part: &OutputPart<'_>) -> String {
    let name = |blob| if blob == Blob::Datum { "an inline datum" } else { "a reference script" };
    match *part {
        OutputPart::Head(ref head) => {
            let extras = [
                (head.groups > 0, several(head.groups, "asset group")),
                (head.has_datum, "a datum".into()),
                (head.has_script, "a reference script".into()),
            ];
            let extras: String =
                extras.iter().filter(|(has, _)| *has).map(|(_, name)| format!(", with {name}")).collect();
            format!("{} to {}{extras}", ada(head.coin), head.destination)
        }
        OutputPart::Asset(ref part) => asset(part),
        OutputPart::DatumHash(hash) => format!("datum hash {}", hex::encode(hash)),
        OutputPart::Begin { blob, total, chunk } => {
            format!("{} of {total} bytes, with the first {}", name(blob), chunk.len())
        }
        OutputPart::More { blob, chunk } => format!("{} more of {}", bytes(chunk.len()), name(blob)),
        OutputPart::Close => "end".into(),
    }
}

fn asset(asset: &Asset<'_>) -> String {
    match *asset {
        Asset::Group { policy, tokens } => {
            format!("{} of policy {}", several(tokens, "token"), hex::encode(policy))
        }
        Asset::Token { name: [], amount } => format!("{amount} of the token with no name"),
        Asset::Token { name, amount } => format!("{amount} of token {}", hex::encode(name)),
    }
}

fn certificate(certificate: &Certificate<'_>) -> String {
    use Certificate::*;
    match certificate {
        RegisterStake(stake, _) => format!("register the stake of {}", credential(stake)),
        DeregisterStake(stake, _) => format!("deregister the stake of {}", credential(stake)),
        DelegateStake(stake, pool) => {
            format!("delegate the stake of {} to {}", credential(stake), bech32("pool", pool))
        }
        DelegateVote(stake, target) => {
            format!("delegate the vote of {} to {}", credential(stake), drep(target))
        }
        Combined { stake, pool, drep: target, deposit } => {
            let deeds = [
                deposit.map(|_| "register it".into()),
                pool.map(|pool| format!("delegate its stake to {}", bech32("pool", &pool))),
                target.as_ref().map(|target| format!("delegate its vote to {}", drep(target))),
            ];
            format!(
                "for {}, {}",
                credential(stake),
                deeds.into_iter().flatten().collect::<Vec<_>>().join(" and ")
            )
        }
        AuthorizeHotKey { cold, hot } => {
            format!("let {} vote for committee member {}", credential(hot), credential(cold))
        }
        Resign(cold, _) => format!("resign {} from the committee", credential(cold)),
        RegisterDRep(drep, ..) => format!("register the DRep {}", credential(drep)),
        DeregisterDRep(drep, _) => format!("deregister the DRep {}", credential(drep)),
        UpdateDRep(drep, _) => format!("update the DRep {}", credential(drep)),
        RetirePool { path, epoch } => format!("retire the pool of {path} at epoch {epoch}"),
    }
}

fn drep(drep: &DRep) -> String {
    match drep {
        DRep::Credential(drep) => credential(drep),
        DRep::Abstain => "abstention".into(),
        DRep::NoConfidence => "no confidence".into(),
    }
}

fn pool(part: &PoolPart<'_>) -> String {
    match *part {
        PoolPart::Open => "begin".into(),
        PoolPart::Counts { owners, relays } => {
            format!("{}, {}", several(owners, "owner"), several(relays, "relay"))
        }
        PoolPart::Key(ref key) => format!("pool key {key}"),
        PoolPart::Vrf(hash) => format!("VRF key hash {}", hex::encode(hash)),
        PoolPart::Financials { pledge, cost, numerator, denominator } => {
            format!("pledge {}, cost {}, margin {numerator}/{denominator}", ada(pledge), ada(cost))
        }
        PoolPart::RewardAccount(Key::Foreign(bytes)) => format!("rewards to {}", Address(bytes.into())),
        PoolPart::RewardAccount(ref key) => format!("rewards to {key}"),
        PoolPart::Owner(ref key) => format!("owner {key}"),
        PoolPart::Relay(Relay::Address { port, ipv4, ipv6 }) => {
            let addresses = [ipv4.map(|ip| ip.to_string()), ipv6.map(|ip| ip.to_string())];
            format!(
                "relay {}, port {port}",
                addresses.into_iter().flatten().collect::<Vec<_>>().join(" and ")
            )
        }
        PoolPart::Relay(Relay::Host { port, name }) => format!("relay {name}, port {port}"),
        PoolPart::Relay(Relay::Service(name)) => format!("relay {name}"),
        PoolPart::Metadata(anchor) => {
            anchor.map_or("no metadata".into(), |anchor| format!("metadata at {}", anchor.url))
        }
        PoolPart::Close => "end".into(),
    }
}

pub fn registration(part: &RegistrationPart) -> String {
    match *part {
        RegistrationPart::Open => "begin".into(),
        RegistrationPart::Format { format: RegistrationFormat::Cip15, .. } => "CIP-15".into(),
        RegistrationPart::Format { delegations, .. } => {
            format!("CIP-36, {}", several(delegations, "delegation"))
        }
        RegistrationPart::VoteKey(ref key) => format!("vote key {key}"),
        RegistrationPart::Delegation { ref key, weight } => format!("weight {weight} to vote key {key}"),
        RegistrationPart::StakeKey(ref path) => format!("stake key {path}"),
        RegistrationPart::Destination(ref destination) => format!("rewards to {destination}"),
        RegistrationPart::Nonce(nonce) => format!("nonce {nonce}"),
        RegistrationPart::Purpose(purpose) => format!("voting purpose {}", purpose.unwrap_or(0)),
        RegistrationPart::Close => "end, and sign it".into(),
    }
}

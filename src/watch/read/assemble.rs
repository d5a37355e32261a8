//! Makes keys and witnesses of a finished record, and ties each path to the right one of them.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::entries::{Entries, Mark};
use super::names::{Field, Name};
use super::record::{Form, Held, Record};
use super::{encoded, vocabulary};
use crate::keys::text::from_hex;
use crate::keys::{DerivationPath, HARDENED};
use crate::watch::KeyError;
use crate::watch::claim::{Claim, Class, Coin, Script};
use crate::watch::facts::{Facts, Reach, add_once};
use crate::watch::found::{Entry, Found};
use crate::watch::witness::Standing;

/// What a reader knows of a record from outside it.
#[derive(Default)]
pub struct Setting {
    /// Where the keys further in start.
    pub inside: Mark,
    /// Whether a key is there, or elsewhere in the same text.
    pub has_keys: bool,
    /// Bitcoin Core's, for a descriptor's `*`.
    pub range: Option<RangeInclusive<u32>>,
    /// A path is there and cannot be read.
    pub has_broken_path: bool,
    /// In JSON, a master key above its accounts is none of the wallet's keys.
    pub may_have_master: bool,
}

/// What is left of a record for the keys around it.
#[derive(Default)]
pub struct Remainder {
    pub claims: Vec<Claim>,
    pub unread: Option<String>,
    pub unknown_chain: Option<String>,
    /// It has an address or a loose key, so that what it says is said of those.
    pub is_of_an_address: bool,
}

struct Key {
    name: Rc<Name>,
    place: usize,
    entry: Entry,
}

pub fn assemble(mut record: Record, setting: &Setting, entries: &mut Entries) -> Result<Remainder, KeyError> {
    let mut keys = read_keys(&mut record, setting, entries)?;
    let qualifiers: HashSet<_> = keys.iter().map(|key| key.name.qualifier.clone()).collect();
    // The owner's key is a cosigner's too.
    let has_cosigners = keys.iter().any(|key| key.name.qualifier.contains("cosigner"));
    for key in &mut keys {
        if let Ok(found) = &mut key.entry {
            found.facts.is_multisig |= has_cosigners;
            if let Err(error) = describe(found, &key.name, &record, &qualifiers, setting) {
                key.entry = Err(error);
            }
        }
    }
    if setting.may_have_master {
        set_master_aside(&mut keys, &record, setting, entries);
    }

    let found = || keys.iter().filter_map(|key| Some((key, key.entry.as_ref().ok()?)));
    let has_wallet_key = found().any(|(_, found)| !found.is_loose());
    let addresses = record.witnesses.len();
    for (key, found) in found().filter(|(_, found)| found.is_loose()) {
        record.take_witness(&key.name, &hex::encode(found.point.as_bytes()), entries);
    }
    let mut is_of_an_address = false;
    for (item, (name, number)) in record.witnesses.iter().enumerate() {
        let witness = &mut entries.witnesses[*number];
        witness.path = path_of(name, &record);
        is_of_an_address |= matches!(witness.standing, Standing::Bare | Standing::Own);
        let is_by_a_key = has_wallet_key || item < addresses && setting.has_keys;
        if witness.standing == Standing::Bare && (is_by_a_key || !record.paths.is_empty()) {
            witness.standing = Standing::Own;
        }
        if witness.standing == Standing::Bare && (keys.is_empty() || item < addresses) {
            record.unread.get_or_insert_with(|| name.shown.clone());
        }
    }

    let Record { mut claims, paths, unread, unknown_chain, .. } = record;
    claims.extend(paths.into_iter().filter(|_| keys.is_empty()).map(|(_, path)| Claim::Path(path)));
    keys.into_iter().for_each(|key| entries.push(key.entry, key.place));
    Ok(Remainder { claims, unread, unknown_chain, is_of_an_address })
}

/// Hex has no checksum, so where an encoded form is beside it, the two must agree.
fn read_keys(record: &mut Record, setting: &Setting, entries: &mut Entries) -> Result<Vec<Key>, KeyError> {
    let class =
        record.file_type.as_ref().and_then(|kind| vocabulary::class_of_file(kind, &record.description));
    record.label_claims.extend(class.map(Claim::Class));
    let chain_code = record.chain_code.as_ref().map(|text| from_hex(text).unwrap_or_default());
    let (mut keys, mut in_parts) = (Vec::<Key>::new(), None);
    for Held { name, place, form } in std::mem::take(&mut record.keys) {
        let entry = match form {
            _ if record.is_r1 => Err(KeyError::OtherCurve),
            Form::Read(entry) => *entry,
            Form::Hex(bytes) => {
                in_parts = in_parts.or(chain_code.as_ref().map(|_| keys.len()));
                from_bytes(&name, &bytes, chain_code.as_ref().map(|bytes| &bytes[..]), class)
            }
        };
        if matches!(entry, Err(KeyError::Private)) {
            return Err(KeyError::Private);
        }
        keys.push(Key { name, place, entry });
    }
    if let Some(parts) = in_parts.filter(|_| keys.len() > 1).map(|item| keys.remove(item)) {
        let is_twin = |found: &&mut Found| parts.entry.as_ref().is_ok_and(|parts| parts.is_same_key(found));
        let has_others = keys.iter().any(|key| key.entry.is_ok());
        match keys.iter_mut().filter_map(|key| key.entry.as_mut().ok()).find(is_twin) {
            Some(twin) => parts.entry.into_iter().for_each(|parts| twin.absorb(parts)),
            None if has_others => keys = vec![Key { entry: Err(KeyError::Inconsistent), ..parts }],
            None => {}
        }
    }

    // Groestlcoin's and Decred's keys have checksums of their own.
    if record.claims.iter().any(|claim| matches!(claim, Claim::Coin(Coin::Other(_)))) {
        let damaged = keys.iter_mut().filter(|key| matches!(key.entry, Err(KeyError::Checksum)));
        damaged.for_each(|key| key.entry = Err(KeyError::UnknownVersion));
    }
    // The leaf of an account that cannot be read does not stand in for it.
    if keys.iter().any(|key| matches!(key.entry, Err(KeyError::UnknownVersion))) {
        keys.retain(|key| !key.entry.as_ref().is_ok_and(Found::is_loose));
    }
    // What is no key keeps a place only where it stands for the record's key.
    let has_key = keys.iter().any(|key| key.entry.is_ok()) || entries.has_wallet_key_since(setting.inside);
    keys.retain(|key| match key.entry {
        Err(error @ (KeyError::Unrecognized | KeyError::NoChainCode)) => {
            entries.excuse.get_or_insert(error);
            !has_key && key.name.field != Some(Field::MaybeKey)
        }
        _ => true,
    });
    Ok(keys)
}

fn from_bytes(name: &Name, bytes: &[u8], chain_code: Option<&[u8]>, class: Option<Class>) -> Entry {
    match (name.field, bytes.len(), chain_code) {
        (Some(Field::Cbor), ..) if class.is_some() => from_public_cbor(bytes),
        (Some(Field::PublicKey), 32 | 33 | 65, _) | (_, 32 | 33, Some(_)) => {
            encoded::from_parts(bytes, chain_code)
        }
        // Trust Wallet has a Cardano address's two keys here.
        (Some(Field::PublicKey), 96 | 128, _) => Err(KeyError::Unrecognized),
        // With its chain code apart, a Cardano key of this length is the private one.
        (Some(Field::Key), 64, Some(chain_code)) if !bytes.ends_with(chain_code) => Err(KeyError::Private),
        _ => encoded::from_bare_bytes(bytes),
    }
}

/// From a file whose type says that the key is public. A pool's counter has a number before it.
fn from_public_cbor(cbor: &[u8]) -> Entry {
    let bytes = match minicbor::decode::<(u64, &minicbor::bytes::ByteSlice)>(cbor) {
        Ok((_, key)) => key,
        Err(_) => encoded::without_cbor_head(cbor),
    };
    if bytes.len() == 32 { encoded::from_parts(bytes, None) } else { encoded::from_bare_bytes(bytes) }
}

/// Gives a key what its name and the fields beside it say.
fn describe(
    found: &mut Found,
    name: &Name,
    record: &Record,
    qualifiers: &HashSet<String>,
    setting: &Setting,
) -> Result<(), KeyError> {
    let facts = &mut found.facts;
    let claims = || name.claims.iter().chain(&record.label_claims).chain(&record.claims);
    let mut named = claims().filter(|claim| matches!(claim, Claim::Script(Script::Named(_))));
    if setting.has_broken_path || named.next().is_some_and(|first| named.any(|other| other != first)) {
        return Err(KeyError::Inconsistent);
    }
    claims().for_each(|claim| facts.hear(claim, Reach::Beside));
    record.mentions.iter().for_each(|claim| add_once(&mut facts.mentioned, claim));
    facts.is_curve_known |= record.has(Field::Curve);
    if let Some(range) = &setting.range {
        facts
            .branches
            .iter_mut()
            .flat_map(|branch| &mut branch.wildcard)
            .for_each(|own| *own = range.clone());
    }

    let mut unclaimed = Vec::new();
    for (label, path) in &record.paths {
        match (label.field, path.len().checked_sub(2)) {
            (Some(Field::AddressPath), Some(depth)) => set_origin(facts, &path[..depth])?,
            _ if label.qualifier == name.qualifier => set_origin(facts, path)?,
            _ if qualifiers.contains(&label.qualifier) => {}
            _ if qualifiers.len() == 1 && label.qualifier.is_empty() => set_origin(facts, path)?,
            _ => unclaimed.push(Claim::Path(path.clone())),
        }
    }
    if facts.origin.is_none() {
        facts.hear_from_afar(&unclaimed);
    }
    Ok(())
}

fn set_origin(facts: &mut Facts, path: &[u32]) -> Result<(), KeyError> {
    let is_from_key = !path.is_empty() && path.iter().all(|&index| index < HARDENED);
    let own = facts.part_of(path);
    match facts.known_origin() {
        // Such as `0/0`: where the addresses are below a key that is itself hardened.
        _ if is_from_key && facts.position.is_some_and(|position| position.index >= HARDENED) => {}
        Some(origin) if *origin != own && !own.is_empty() => return Err(KeyError::Inconsistent),
        Some(_) => {}
        None => facts.origin = Some(own),
    }
    Ok(())
}

fn set_master_aside(keys: &mut Vec<Key>, record: &Record, setting: &Setting, entries: &mut Entries) {
    let is_master = |key: &Key| {
        key.entry.as_ref().is_ok_and(|Found { facts, .. }| {
            let is_at_depth_0 = facts.position.is_some_and(|position| position.depth == 0);
            is_at_depth_0 && !facts.is_described() && facts.branches.is_empty()
        })
    };
    let is_account = |entry: &Entry| match entry {
        Ok(found) => !found.is_loose() && found.facts.known_origin().is_some_and(|origin| !origin.is_empty()),
        Err(error) => *error == KeyError::OtherScript,
    };
    if !keys.iter().any(is_master) {
        return;
    }
    let inside = entries.sightings[setting.inside.sighting..].iter().map(|sighting| &sighting.entry);
    if keys.iter().map(|key| &key.entry).chain(inside).any(is_account) {
        keys.retain(|key| !is_master(key));
        entries.has_master_key = true;
    } else if record.has(Field::Fingerprint) && record.has(Field::Network) && record.witnesses.is_empty() {
        keys.iter_mut().filter(|key| is_master(key)).for_each(|key| key.entry = Err(KeyError::OnlyMaster));
    }
}

/// Where the record says that its address or loose key is.
fn path_of(name: &Name, record: &Record) -> Option<DerivationPath> {
    let index =
        record.indices.iter().find(|(label, index)| label.qualifier == name.qualifier && *index < HARDENED);
    let own = record.paths.iter().find(|(label, _)| label.qualifier == name.qualifier);
    let path = own.or(record.paths.first().filter(|_| record.paths.len() == 1)).map(|(_, path)| path);
    match (path, index) {
        (Some(path), _) if path.last().is_some_and(|&last| last < HARDENED) => Some(path.clone()),
        (_, Some(&(_, index))) => Some([name.is_of_change().into(), index].into()),
        (path, None) => path.cloned(),
    }
}

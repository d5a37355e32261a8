//! Wallets' JSON. Every object is a record, so no wallet needs a reader of its own.

use super::entries::{Entries, Entry};
use super::names::{self, Field};
use super::record::Record;
use super::{descriptor, encoded};
use crate::keys::text::json::{self, Event};
use crate::keys::{DerivationPath, HARDENED};
use crate::watch::facts::{Class, Facts, Found, Script};
use crate::watch::{KeyError, Kind, Network};

/// More than any path has. It bounds memory.
const MAX_NUMBERS: usize = 64;

/// An object that is still open.
#[derive(Default)]
struct Object {
    record: Record,
    /// Where the keys that were found inside it start.
    first_entry: usize,
    has_descriptor: bool,
    is_electrum_keystore: bool,
    is_multisig: bool,
    /// Yoroi and ledgerjs write a path as numbers.
    path: Vec<u32>,
    path_has_other_values: bool,
    /// Bitcoin Core's, for a descriptor's `*`: the last index, or the first and the last.
    range: Vec<u32>,
}

#[derive(Default)]
struct Reader {
    entries: Entries,
    /// The innermost of the open objects, and those around it.
    object: Object,
    outer: Vec<Object>,
}

pub fn read(text: &str, lines_above: usize) -> Result<Entries, KeyError> {
    let (mut reader, mut outcome, mut is_empty) = (Reader::default(), Ok(()), true);
    let walked = json::walk(text, &mut |name, event| {
        is_empty = false;
        outcome = outcome.and_then(|()| reader.handle(name, event));
    });
    outcome?;
    walked.map_err(|line| KeyError::Json(lines_above + line))?;
    if is_empty {
        return Err(KeyError::NotOne(0));
    }
    reader.close()?;
    Ok(reader.entries)
}

impl Reader {
    fn handle(&mut self, name: &str, event: Event<'_>) -> Result<(), KeyError> {
        self.object.path_has_other_values |=
            name == "path" && !matches!(event, Event::Number(..=0xffff_ffff));
        match event {
            Event::Open => {
                let object = Object {
                    first_entry: self.entries.0.len(),
                    is_electrum_keystore: name == "keystore",
                    ..Object::default()
                };
                self.outer.push(std::mem::replace(&mut self.object, object));
            }
            Event::Close => self.close()?,
            Event::Text(text) => self.text(name, text)?,
            Event::Number(number) => self.number(name, number),
            Event::Other => {}
        }
        Ok(())
    }

    fn text(&mut self, name: &str, text: &str) -> Result<(), KeyError> {
        if encoded::holds_mnemonic(text) || matches!(name, "seed" | "mnemonic") && text.contains(' ') {
            return Err(KeyError::Mnemonic);
        }
        match (descriptor::find(text), Field::named(name)) {
            (Some(span), _) => {
                self.object.has_descriptor = true;
                self.entries.push(descriptor::read(&text[span]))
            }
            (None, Some(field)) => {
                self.object.record.set(field, text);
                Ok(())
            }
            // Hex under an unknown name may be anything.
            _ if !encoded::has_long_run(text) || text.bytes().all(|byte| byte.is_ascii_hexdigit()) => Ok(()),
            _ => self.entries.push_if_key(descriptor::key_expression(text).and_then(|mut found| {
                found.facts.add(Facts { script: names::script(name), ..Facts::default() })?;
                Ok(found)
            })),
        }
    }

    fn number(&mut self, name: &str, number: u64) {
        let numbers = match name {
            "path" => &mut self.object.path,
            "range" => &mut self.object.range,
            "sigs_required" => return self.object.is_multisig |= number > 1,
            _ => return,
        };
        if numbers.len() < MAX_NUMBERS {
            numbers.push(number.try_into().unwrap_or(u32::MAX));
        }
    }

    /// An object's descriptors speak for all of it, and so does its own key, unless that is only
    /// the master key of the accounts inside.
    fn close(&mut self) -> Result<(), KeyError> {
        let mut object = std::mem::replace(&mut self.object, self.outer.pop().unwrap_or_default());
        if object.record.is_signing_key() {
            return Err(KeyError::Private);
        }
        if !object.path.is_empty() && object.record.has_key() {
            if object.path_has_other_values {
                return Err(KeyError::Inconsistent);
            }
            object.record.set(Field::Path, &DerivationPath::from(&object.path[..]).to_string());
        }
        let mut inside = self.entries.0.split_off(object.first_entry);
        match object.record.key() {
            Some(Err(KeyError::Private)) => return Err(KeyError::Private),
            _ if object.has_descriptor => {
                inside.retain(|entry| entry.as_ref().map_or(true, Found::is_described));
                inside.iter_mut().flatten().for_each(|found| object.set_range(found));
            }
            Some(Ok(own)) if object.is_master(&own, &inside) && inside.is_empty() => {
                return Err(KeyError::OnlyMaster);
            }
            Some(Ok(own)) if object.is_master(&own, &inside) => {}
            Some(Err(KeyError::Unrecognized | KeyError::NoChainCode)) if !inside.is_empty() => {}
            Some(own) => inside = vec![own.map(|own| object.with_electrums_customs(own))],
            None => {}
        }
        if !inside.is_empty() {
            let wallet = object.facts_of_wallet()?;
            inside.iter_mut().flatten().try_for_each(|found| found.facts.add(wallet.clone()))?;
        }
        inside.into_iter().try_for_each(|entry| self.entries.push(entry))
    }
}

impl Object {
    fn is_master(&self, own: &Found, inside: &[Entry]) -> bool {
        let holds_accounts =
            inside.iter().any(|entry| entry.as_ref().map_or(true, |found| found.facts.origin.is_some()));
        let is_at_depth_0 = own.facts.position.is_some_and(|position| position.depth == 0);
        let is_coldcards = self.record.has(Field::Fingerprint) && own.facts.origin.is_none();
        holds_accounts && (is_at_depth_0 || is_coldcards) || is_at_depth_0 && is_coldcards
    }

    /// What holds for every key inside.
    fn facts_of_wallet(&self) -> Result<Facts, KeyError> {
        let Facts { script, network, is_of_other_coin, emulated, .. } = self.record.facts()?;
        let is_multisig = self.is_multisig || script == Some(Script::Multisig);
        let script = is_multisig.then_some(Script::Multisig);
        Ok(Facts { script, network, is_of_other_coin, emulated, ..Facts::default() })
    }

    /// Electrum goes by the prefix alone: there an xpub is a legacy Bitcoin wallet on any path.
    fn with_electrums_customs(&self, mut found: Found) -> Found {
        if self.is_electrum_keystore && found.facts.position.is_some() {
            found.facts.script.get_or_insert(Script::Implied(Kind::P2pkh));
            found.facts.network.get_or_insert(Network::Mainnet);
            found.facts.class = Some(Class::ElectrumAccount);
        }
        found
    }

    fn set_range(&self, found: &mut Found) {
        let range = match self.range[..] {
            [last] if last < HARDENED => 0..=last,
            [first, last] if first <= last && last < HARDENED => first..=last,
            _ => return,
        };
        let wildcards = found.facts.branches.iter_mut().filter_map(|branch| branch.wildcard.as_mut());
        wildcards.for_each(|wildcard| *wildcard = range.clone());
    }
}

//! Wallets' JSON. Every object is a record, so no wallet needs a reader of its own.
//!
//! What an object says reaches every key inside it. If it has none, it reaches those of the object
//! around it.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::assemble::{Remainder, Setting, assemble};
use super::encoded;
use super::entries::{Entries, Mark};
use super::layouts::Marks;
use super::names::{Field, Name, Names};
use super::record::Record;
use crate::keys::HARDENED;
use crate::keys::text::json::{self, Event};
use crate::watch::KeyError;
use crate::watch::claim::Claim;
use crate::watch::facts::{Reach, add_once};
use crate::watch::witness::Standing;

/// More than any path has. It bounds memory.
const MAX_NUMBERS: usize = 64;

/// An object that is still open.
struct Object {
    name: Rc<Name>,
    start: Mark,
    record: Record,
    marks: Marks,
    /// What the objects inside that have no key say.
    offered: Remainder,
    has_cosigners: bool,
    /// Yoroi, ledgerjs and Trezor write a path as numbers.
    path: Vec<u32>,
    has_broken_path: bool,
    /// Old Trust Wallet files write each step as an object: its `value`, and whether it is `hardened`.
    step: u32,
    /// Bitcoin Core's, for a descriptor's `*`: the last index, or the first and the last.
    range: Vec<u32>,
}

struct Reader {
    entries: Entries,
    /// The innermost of the open objects, and those around it.
    object: Object,
    outer: Vec<Object>,
    names: Names,
    /// The name of the value before, and what it says.
    last: (String, Rc<Name>),
    is_in_a_string: bool,
}

pub fn read(text: &str, lines_above: usize) -> Result<Entries, KeyError> {
    let (entries, nameless) = (Entries::default(), Rc::new(Name::of("")));
    let mut reader = Reader {
        object: Object::new(nameless.clone(), entries.mark()),
        entries,
        outer: Vec::new(),
        names: Names::default(),
        last: (String::new(), nameless),
        is_in_a_string: false,
    };
    if reader.walk(text, lines_above)? == 0 {
        return Err(KeyError::NotOne(0));
    }
    reader.close()?;
    Ok(reader.entries)
}

impl Reader {
    /// Returns how many events there were.
    fn walk(&mut self, text: &str, lines_above: usize) -> Result<usize, KeyError> {
        let mut outcome = Ok(0);
        let walked = json::walk(text, &mut |name, event| {
            outcome = outcome.and_then(|count| self.handle(name, event).map(|()| count + 1));
        });
        outcome.and_then(|count| walked.map(|()| count).map_err(|line| KeyError::Json(lines_above + line)))
    }

    fn handle(&mut self, spelled: &str, event: Event<'_>) -> Result<(), KeyError> {
        if matches!(event, Event::Close) {
            return self.close();
        }
        let name = self.name(spelled)?;
        self.object.marks |= name.marks;
        match event {
            Event::Open => {
                let object = Object::new(name, self.entries.mark());
                self.outer.push(std::mem::replace(&mut self.object, object));
            }
            Event::Text(text) => self.text(&name, text)?,
            Event::Number(number) => self.number(&name, number)?,
            Event::Other => self.object.has_broken_path |= spelled == "path",
            Event::Close => {}
        }
        Ok(())
    }

    fn name(&mut self, spelled: &str) -> Result<Rc<Name>, KeyError> {
        if self.last.0 != spelled {
            // Maps are keyed by addresses, by transactions and now and then by keys.
            let is_data =
                encoded::has_long_run(spelled) && !spelled.bytes().all(|byte| byte.is_ascii_alphabetic());
            if is_data {
                let mut record = Record::default();
                record.set(&self.names.of("address"), spelled, &mut self.entries)?;
                self.object.record.keys.append(&mut record.keys);
                self.object.record.unread.get_or_insert_default();
            }
            self.last.0.replace_range(.., spelled);
            self.last.1 = self.names.of(if is_data { "" } else { spelled });
        }
        Ok(self.last.1.clone())
    }

    fn text(&mut self, name: &Rc<Name>, text: &str) -> Result<(), KeyError> {
        if encoded::holds_mnemonic(text)
            || matches!(&name.plain[..], "seed" | "mnemonic") && text.contains(' ')
        {
            return Err(KeyError::Mnemonic);
        }
        let object = &mut self.object;
        match &name.plain[..] {
            "ciphertext" | "ct" | "encrypted" | "encrypteddata" if text != "false" => {
                self.entries.excuse = Some(KeyError::Encrypted);
            }
            "mpk" | "masterpublickey" if text.len() == 128 => self.entries.excuse = Some(KeyError::NotBip32),
            "hardened" if text == "true" => object.step |= HARDENED,
            _ => {}
        }
        // Such as `"coin": {"name": "Litecoin"}`.
        if matches!(object.name.field, Some(Field::Coin | Field::Network))
            && object.record.take_chain(text, Field::Network)
        {
            return Ok(());
        }
        // Some wallets keep each account as JSON inside a string.
        if text.starts_with("{\"") && !self.is_in_a_string && json::walk(text, &mut |_, _| {}).is_ok() {
            self.is_in_a_string = true;
            self.walk(text, 0)?;
            self.is_in_a_string = false;
            return Ok(());
        }
        object.record.set(name, text, &mut self.entries)
    }

    fn number(&mut self, name: &Rc<Name>, number: u64) -> Result<(), KeyError> {
        let (object, index) = (&mut self.object, u32::try_from(number).unwrap_or(u32::MAX));
        let numbers = match &name.plain[..] {
            "" => return Ok(()),
            "range" => &mut object.range,
            "value" if object.name.plain == "indices" => {
                object.step |= index;
                return Ok(());
            }
            plain if name.field == Some(Field::Path) && plain != "derivation" => {
                object.has_broken_path |= u64::from(index) != number;
                &mut object.path
            }
            _ => return object.record.set(name, itoa::Buffer::new().format(number), &mut self.entries),
        };
        if numbers.len() < MAX_NUMBERS {
            numbers.push(index);
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), KeyError> {
        let parent = self.outer.pop().unwrap_or_else(|| Object::new(self.last.1.clone(), Mark::default()));
        let mut object = std::mem::replace(&mut self.object, parent);
        let (name, start) = (object.name.clone(), object.start);
        if name.plain == "indices" && self.object.path.len() < MAX_NUMBERS {
            self.object.path.push(object.step);
        }
        // Eternl leaves out the hardening of a Cardano account's steps.
        if object.path.get(1) == Some(&1815) {
            object.path.iter_mut().take(3).for_each(|step| *step |= HARDENED);
        }
        if !object.path.is_empty() {
            object.record.take_path(&self.names.of("path"), object.path[..].into());
        }
        let setting = Setting {
            inside: start,
            has_keys: self.entries.has_wallet_key_since(start),
            range: object.range(),
            has_broken_path: object.has_broken_path && !object.path.is_empty(),
            may_have_master: true,
        };
        let (inner_end, label) = (self.entries.sightings.len(), object.record.label.take());
        // Here a label counts as unread instead, since known wallets' are harmless.
        object.record.mentions.clear();
        object.record.label_claims.extend(object.has_cosigners.then_some(Claim::Multisig));

        let is_script_named = !object.record.label_claims.is_empty();
        let own = assemble(object.record, &setting, &mut self.entries)?;

        let layout = object.marks.layout();
        let unread = own.unread.or(label.filter(|_| !is_script_named)).or(object.offered.unread);
        let unknown_chain = own.unknown_chain.or(object.offered.unknown_chain);
        let unread = unknown_chain.clone().or(unread.filter(|_| layout.is_none()));
        let of_name = (!name.is_understood).then(|| name.shown.clone());
        if !own.claims.is_empty() {
            let inner = self.entries.keys_in(start.sighting..inner_end);
            inner.for_each(|found| found.facts.hear_from_afar(&own.claims));
        }
        let is_multisig = [&name.claims, &own.claims, &object.offered.claims]
            .iter()
            .any(|claims| claims.contains(&Claim::Multisig));
        let custom = layout.flatten().map(Claim::Custom);
        let mut count = 0;
        for found in self.entries.keys_since(start) {
            let facts = &mut found.facts;
            name.claims.iter().chain(&custom).for_each(|claim| facts.hear(claim, Reach::Afar));
            facts.hear_from_afar(&object.offered.claims);
            let further_in = facts.unread.take().filter(|_| layout.is_none());
            facts.unread = further_in.or_else(|| unread.clone()).or_else(|| of_name.clone());
            count += 1;
        }

        if self.entries.has_wallet_key_since(start) {
            self.entries.close_scope(start);
            self.object.has_cosigners |= name.qualifier.contains("cosigner") || count > 1 && is_multisig;
            return Ok(());
        }
        match name.standing {
            Standing::Foreign => self.entries.disown_since(start),
            Standing::Own => self.entries.own_since(start),
            // A change that Electrum appended says nothing of the wallet as a whole.
            _ if layout.is_some() => {}
            _ => {
                let offered = &mut self.object.offered;
                let loose = (count > 0).then(|| name.shown.clone()).filter(|_| !self.outer.is_empty());
                offered.unread = offered.unread.take().or(unread).or(loose);
                if count == 0 && !own.is_of_an_address {
                    offered.unknown_chain = offered.unknown_chain.take().or(unknown_chain);
                    let further_in = object.offered.claims.iter();
                    let further_in =
                        further_in.filter(|far| !own.claims.iter().any(|near| near.is_like(far)));
                    own.claims.iter().chain(further_in).for_each(|claim| offer(&mut offered.claims, claim));
                }
            }
        }
        Ok(())
    }
}

/// A path with no hardened step counts from a key, so it is no key's own.
fn offer(offered: &mut Vec<Claim>, claim: &Claim) {
    if !matches!(claim, Claim::Path(path) if path.iter().all(|&index| index < HARDENED)) {
        add_once(offered, claim);
    }
}

impl Object {
    fn new(name: Rc<Name>, start: Mark) -> Self {
        Self {
            name,
            start,
            record: Record::default(),
            marks: Marks::default(),
            offered: Remainder::default(),
            has_cosigners: false,
            path: Vec::new(),
            has_broken_path: false,
            step: 0,
            range: Vec::new(),
        }
    }

    fn range(&self) -> Option<RangeInclusive<u32>> {
        match self.range[..] {
            [last] if last < HARDENED => Some(0..=last),
            [first, last] if first <= last && last < HARDENED => Some(first..=last),
            _ => None,
        }
    }
}

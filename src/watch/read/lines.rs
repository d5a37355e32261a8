//! Text by the line: descriptors, lists, tables, CSV and labelled values. Prose is passed over,
//! but for the coins and networks that it mentions.

use std::collections::HashSet;
use std::rc::Rc;

use super::assemble::{Setting, assemble};
use super::entries::{Entries, Mark};
use super::names::{self, Field, Name, Names};
use super::record::Record;
use super::split::{DELIMITERS, cells, is_below_account, is_short_hex, may_be_key, trim_punctuation, words};
use super::vocabulary::{self, is_path};
use super::{descriptor, encoded};
use crate::keys::text::{from_hex, is_blank};
use crate::watch::KeyError;
use crate::watch::claim::Claim;
use crate::watch::facts::add_once;
use crate::watch::witness::{self, Standing};

/// Of one line. The rest of a longer one could hold a key, so it is refused.
const MAX_CELLS: usize = 1024;

#[derive(Default)]
struct Reader {
    entries: Entries,
    names: Names,
    /// The delimiter and the names of the last header.
    header: Option<(char, Vec<Rc<Name>>)>,
    /// The labelled lines so far about one key.
    labelled: Record,
    /// What the lines that have no key say, for the keys that have no word of their own.
    claims: Vec<Claim>,
    mentions: Vec<Claim>,
    unread: Option<String>,
    has_path_after_key: bool,
    /// How many keys came before the last address with a path. A multisig after that is another wallet.
    keys_with_addresses: usize,
    first_cosigner: Option<usize>,
    /// The lines are under a heading such as `Payees:`.
    is_among_others: bool,
}

pub fn read(text: &str) -> Result<Entries, KeyError> {
    let (mut reader, mut rest) = (Reader::default(), text);
    loop {
        let span = descriptor::find(rest);
        let before = &rest[..span.as_ref().map_or(rest.len(), |span| span.start)];
        let (last, follows_one) = (before.split('\n').count() - 1, rest.len() < text.len());
        for (number, line) in before.split('\n').enumerate() {
            // What is on a descriptor's line is a command or punctuation around it.
            let is_around = number == 0 && follows_one || number == last && span.is_some();
            let unread = is_around.then(|| reader.unread.clone());
            reader.line(line)?;
            unread.into_iter().for_each(|unread| reader.unread = unread);
        }
        let Some(span) = span else { return reader.finish() };
        let name = reader.names.of("xpub");
        reader.labelled_key(&name, &rest[span.clone()], |_| {})?;
        rest = &rest[span.end..];
    }
}

impl Reader {
    fn line(&mut self, whole: &str) -> Result<(), KeyError> {
        let marks = [" # ", " // "].into_iter().filter(|mark| whole.contains(mark));
        let line = marks.fold(whole, |line, mark| line.split(mark).next().unwrap_or(line));
        self.mention(&whole[line.len()..]);
        if line.trim_matches(is_blank).is_empty() {
            return Ok(());
        }
        if !encoded::has_long_run(line) {
            if let Some(header) = self.header_in(line) {
                self.header = Some(header);
                return Ok(());
            }
            return self.labelled_fact(line);
        }
        let Some((delimiter, names)) = self.header.as_ref().filter(|header| line.contains(header.0)) else {
            return self.unheaded(line);
        };
        let row = || names.iter().zip(cells(line, *delimiter));
        // A row that does not fit its header is read by the shapes of its values.
        if !row().any(|(name, cell)| name.field.is_some_and(Field::holds_key) && encoded::has_long_run(cell))
        {
            return self.unheaded(line);
        }
        let (mut record, start) = (Record::default(), self.entries.mark());
        row().try_for_each(|(name, cell)| record.set(name, cell, &mut self.entries))?;
        self.close(record)?;
        if self.entries.has_wallet_key_since(start) {
            self.entries.close_scope(start);
        }
        Ok(())
    }

    fn header_in(&mut self, line: &str) -> Option<(char, Vec<Rc<Name>>)> {
        DELIMITERS.into_iter().filter(|&delimiter| line.contains(delimiter)).find_map(|delimiter| {
            let names: Vec<_> =
                cells(line, delimiter).take(MAX_CELLS).map(|cell| self.names.of(cell)).collect();
            names.iter().any(|name| name.field.is_some_and(Field::holds_key)).then_some((delimiter, names))
        })
    }

    fn mention(&mut self, prose: &str) {
        vocabulary::mentions(prose).iter().for_each(|claim| add_once(&mut self.mentions, claim));
    }

    /// A line such as `path  m/84'/0'/0'` or `Policy: 2 of 3`.
    fn labelled_fact(&mut self, line: &str) -> Result<(), KeyError> {
        let line = line.trim_matches(|c| is_blank(c) || c == ',');
        let marked = line.split_once([':', '=']);
        let parts = marked.or_else(|| line.rsplit_once(|c| is_blank(c) || DELIMITERS.contains(&c)));
        let (label, value) = parts.unwrap_or(("", line));
        let value = trim_punctuation(value.trim_matches(is_blank));
        // A path is known by its shape, whatever it is called.
        let name = Some(self.names.of(label))
            .filter(|name| name.field.is_some() || !value.contains('/') || !is_path(value));
        let name = name.unwrap_or_else(|| self.names.of("path"));
        if name.field.is_none() && (marked.is_none() || value.is_empty()) {
            self.is_among_others = self.names.of(line).standing == Standing::Foreign;
            self.mention(line);
            return Ok(());
        }
        if name
            .field
            .is_some_and(|field| self.labelled.has(field) && (field != Field::Type || self.has_key()))
        {
            self.flush()?;
        }
        self.has_path_after_key |= name.field == Some(Field::Path) && self.has_key();
        let known = self.labelled.claims.len();
        let unread = self.labelled.unread.take();
        self.labelled.set(&name, value, &mut self.entries)?;
        if let Some(unread) = std::mem::replace(&mut self.labelled.unread, unread) {
            self.unread = self.unread.take().or(marked.map(|_| unread));
            self.mention(line);
        }
        for claim in &self.labelled.claims[known..] {
            match claim {
                Claim::Multisig => {
                    self.first_cosigner = self.first_cosigner.or(Some(self.keys_with_addresses))
                }
                _ => add_once(&mut self.claims, claim),
            }
        }
        Ok(())
    }

    /// A line with no header over it and something long in it.
    fn unheaded(&mut self, line: &str) -> Result<(), KeyError> {
        let words: Vec<_> = words(line).take(MAX_CELLS + 1).collect();
        if words.len() > MAX_CELLS {
            return Err(KeyError::Unrecognized);
        }
        let is_value = |word: &&str| encoded::has_long_run(word) || is_path(word) || is_below_account(word);
        let label = words.split(is_value).next().unwrap_or_default().join(" ");
        if names::is_of_secret(&label)
            && words.iter().any(|word| word.len() >= 32 && from_hex(word).is_some())
        {
            return Err(KeyError::Private);
        }
        let name = self.names.of(&label);
        if name.field == Some(Field::AccountId) {
            return self.labelled_fact(line);
        }
        let is_named = name.field.is_some_and(|field| field.holds_key() || field == Field::ChainCode);
        let (mut keys, mut prose, mut has_address) = (Vec::new(), Vec::new(), false);
        for part in words.split_inclusive(|word| encoded::has_long_run(word)) {
            let value = part.last().copied().filter(|word| encoded::has_long_run(word));
            let before = part.iter().copied().filter(|word| !is_value(word));
            match value {
                Some(value) if is_named && keys.is_empty() || may_be_key(value) => keys.push(value),
                Some(value) if witness::may_be_one(value) => {
                    self.address(&before.collect::<Vec<_>>().join(" "), value, &words)?;
                    has_address = true;
                    continue;
                }
                _ => {}
            }
            prose.extend(before);
        }
        if keys.is_empty() {
            return Ok(());
        }
        self.is_among_others = false;
        // A label that is understood has been read already.
        if is_named && name.is_understood {
            prose.retain(|word| !label.contains(word));
        }
        // A path on the line is that line's alone.
        let path = words.iter().find(|word| is_path(word) || has_address && is_below_account(word));
        let path = path.and_then(|path| vocabulary::path(path));
        if path.is_some() {
            self.flush()?;
        }
        let path_name = self.names.of("path");
        let start = |record: &mut Record| {
            path.iter().for_each(|path| record.take_path(&path_name, path.clone()));
            let scripts = prose.iter().filter_map(|word| vocabulary::script(word));
            scripts.chain(name.claims.clone()).for_each(|claim| add_once(&mut record.label_claims, &claim));
            vocabulary::mentions(&prose.join(" "))
                .iter()
                .for_each(|claim| add_once(&mut record.mentions, claim));
        };
        let key_name = self.names.of("xpub");
        match keys[..] {
            [value] if is_named => {
                let name =
                    if matches!(name.field, Some(Field::Key | Field::MaybeKey)) { &key_name } else { &name };
                self.labelled_key(name, value, start)?;
            }
            // A row of `export`'s CSV: the key, its chain code, and any encoded form.
            [key, chain_code, ref encoded @ ..]
                if is_short_hex(key) && chain_code.len() == 64 && path.is_some() =>
            {
                let names = ["public key", "chain code"].map(|label| self.names.of(label));
                self.labelled_key(&names[0], key, start)?;
                self.labelled.set(&names[1], chain_code, &mut self.entries)?;
                encoded.iter().try_for_each(|form| self.labelled.set(&key_name, form, &mut self.entries))?;
            }
            // Alone, 32 bytes may be a hash.
            _ => {
                for value in keys.iter().filter(|value| value.len() != 64) {
                    self.labelled_key(&key_name, value, start)?;
                }
            }
        }
        if path.is_some() { self.flush() } else { Ok(()) }
    }

    /// An address with a path on its line is the wallet's, whatever it is called.
    fn address(&mut self, label: &str, value: &str, line: &[&str]) -> Result<(), KeyError> {
        let path = line.iter().find(|word| is_path(word) || is_below_account(word));
        let name = match (self.names.of(label), path) {
            _ if self.is_among_others => self.names.of("payee"),
            (name, Some(_)) if name.standing == Standing::Unknown => self.names.of("address"),
            (name, _) => name,
        };
        let Some(path) = path.and_then(|path| vocabulary::path(path)) else {
            if name.standing == Standing::Unknown {
                self.unread.get_or_insert_with(|| name.shown.clone());
            }
            self.labelled.take_witness(&name, value, &mut self.entries);
            return Ok(());
        };
        let mut record = Record::default();
        record.take_path(&name, path);
        record.take_witness(&name, value, &mut self.entries);
        self.keys_with_addresses = self.entries.sightings.len();
        self.close(record)
    }

    fn labelled_key(
        &mut self,
        name: &Rc<Name>,
        value: &str,
        start: impl Fn(&mut Record),
    ) -> Result<(), KeyError> {
        if name.field.is_some_and(|field| self.labelled.has(field)) {
            self.flush()?;
        }
        start(&mut self.labelled);
        self.labelled.set(name, value, &mut self.entries)
    }

    fn has_key(&self) -> bool {
        !self.labelled.keys.is_empty()
    }

    fn flush(&mut self) -> Result<(), KeyError> {
        let record = std::mem::take(&mut self.labelled);
        self.close(record)
    }

    fn close(&mut self, record: Record) -> Result<(), KeyError> {
        let setting = Setting { inside: self.entries.mark(), has_keys: true, ..Setting::default() };
        let unread = assemble(record, &setting, &mut self.entries)?.unread;
        self.entries.keys_since(setting.inside).for_each(|found| found.facts.unread = unread.clone());
        Ok(())
    }

    fn finish(mut self) -> Result<Entries, KeyError> {
        self.flush()?;
        // Such a path may belong to the key above it or to the one below.
        if self.has_path_after_key {
            let keys = || self.entries.sightings.iter().filter_map(|sighting| sighting.entry.as_ref().ok());
            let placed: HashSet<_> =
                keys().filter(|key| key.facts.origin.is_some()).map(|key| key.point).collect();
            if !placed.is_empty() && keys().any(|key| !key.is_loose() && !placed.contains(&key.point)) {
                return Err(KeyError::Inconsistent);
            }
        }
        let count = self.entries.sightings.len();
        let cosigners = self.entries.keys_in(self.first_cosigner.unwrap_or(count)..count);
        cosigners.for_each(|found| found.facts.is_multisig = true);
        for found in self.entries.keys_since(Mark::default()) {
            let facts = &mut found.facts;
            let open: Vec<_> = self.claims.iter().filter(|claim| !facts.answers(claim)).cloned().collect();
            facts.hear_from_afar(&open);
            self.mentions.iter().for_each(|claim| add_once(&mut facts.mentioned, claim));
            facts.unread = facts.unread.take().or_else(|| self.unread.clone());
        }
        Ok(self.entries)
    }
}

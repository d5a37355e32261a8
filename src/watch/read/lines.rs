//! Text by the line: descriptors, lists, tables, CSV and labelled values. Prose is passed over.

use super::entries::Entries;
use super::names::{self, Field};
use super::record::Record;
use super::{descriptor, encoded};
use crate::keys::DerivationPath;
use crate::keys::text::{from_hex, is_blank};
use crate::watch::KeyError;
use crate::watch::facts::{Found, Script};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// Of one line. The rest of a longer one could hold a key, so it is refused.
const MAX_CELLS: usize = 1024;

#[derive(Default)]
struct Reader {
    entries: Entries,
    /// The delimiter and the fields of the last header.
    header: Option<(char, Vec<Option<Field>>)>,
    /// The labelled lines so far about one key.
    labelled: Record,
    has_path_after_key: bool,
    is_multisig: bool,
}

pub fn read(text: &str) -> Result<Entries, KeyError> {
    let (mut reader, mut rest) = (Reader::default(), text);
    while let Some(span) = descriptor::find(rest) {
        rest[..span.start].lines().try_for_each(|line| reader.line(line))?;
        reader.entries.push(descriptor::read(&rest[span.clone()]))?;
        rest = &rest[span.end..];
    }
    rest.lines().try_for_each(|line| reader.line(line))?;
    reader.finish()
}

impl Reader {
    fn line(&mut self, line: &str) -> Result<(), KeyError> {
        let line = [" # ", " // "].iter().fold(line, |line, mark| line.split(mark).next().unwrap_or(line));
        let has_key = encoded::has_long_run(line);
        match &self.header {
            Some((delimiter, fields)) if has_key && line.contains(*delimiter) => {
                let mut record = Record::default();
                for (field, cell) in fields.iter().zip(cells(line, *delimiter)) {
                    field.iter().for_each(|&field| record.set(field, cell));
                }
                // A row that does not fit its header is read by the shapes of its values.
                match record.key() {
                    Some(entry) => self.entries.push(entry),
                    None => self.unheaded(line),
                }
            }
            _ if has_key => self.unheaded(line),
            _ => {
                if let Some(header) = header(line) {
                    self.header = Some(header);
                    return Ok(());
                }
                self.labelled_fact(line)
            }
        }
    }

    /// A line such as `path  m/84'/0'/0'` or `Policy: 2 of 3`.
    fn labelled_fact(&mut self, line: &str) -> Result<(), KeyError> {
        let line = line.trim_matches(|c| is_blank(c) || c == ',');
        let labelled = line
            .split_once([':', '='])
            .or_else(|| line.rsplit_once(|c| is_blank(c) || DELIMITERS.contains(&c)));
        let (field, value) = match labelled {
            Some((label, value)) => (Field::named(label), value),
            None => (None, line),
        };
        // A path is known by its shape, whatever it is called.
        let is_a_path = || value.contains('/') && is_path(value.trim_matches(is_blank));
        let Some(field) = field.or_else(|| is_a_path().then_some(Field::Path)) else { return Ok(()) };
        self.is_multisig |= field == Field::Type && names::script(value) == Some(Script::Multisig);
        if field != Field::Type && self.labelled.has(field) {
            self.flush()?;
        }
        self.has_path_after_key |= field == Field::Path && self.labelled.has_key();
        self.labelled.set(field, value);
        Ok(())
    }

    /// A line with no header over it and something long in it.
    fn unheaded(&mut self, line: &str) -> Result<(), KeyError> {
        let words: Vec<_> = words(line).take(MAX_CELLS + 1).collect();
        if words.len() > MAX_CELLS {
            return Err(KeyError::Unrecognized);
        }
        let label = words.iter().take_while(|word| !encoded::has_long_run(word) && !is_path(word));
        let label: String = label.copied().collect();
        if names::is_of_secret(&label)
            && words.iter().any(|word| word.len() >= 32 && from_hex(word).is_some())
        {
            return Err(KeyError::Private);
        }
        let field = Field::named(&label);
        let values = words.iter().copied().filter(|word| encoded::has_long_run(word));
        let values: Vec<_> = values.filter(|word| field.is_some() || may_be_key(word)).collect();
        let path = words.iter().find(|word| is_path(word));

        // A path on the line is that line's alone.
        if path.is_some() && !values.is_empty() {
            self.flush()?;
        }
        let start = |record: &mut Record| {
            path.iter().for_each(|path| record.set(Field::Path, path));
            let scripts =
                words.iter().copied().chain([&label[..]]).filter(|word| names::script(word).is_some());
            scripts.for_each(|script| record.set(Field::Type, script));
        };
        match (field, &values[..]) {
            (_, []) => return Ok(()),
            (Some(Field::AccountId), _) => return self.labelled_fact(line),
            (Some(field), [value]) => self.labelled_key(field, value, start)?,
            // A row of `export`'s CSV: the key, its chain code, and any encoded form.
            (_, [key, chain_code, encoded @ ..])
                if is_short_hex(key) && chain_code.len() == 64 && path.is_some() =>
            {
                self.labelled_key(Field::PublicKey, key, start)?;
                self.labelled.set(Field::ChainCode, chain_code);
                encoded.iter().for_each(|form| self.labelled.set(Field::Key, form));
            }
            // Alone, 32 bytes may be a hash.
            (_, values) => {
                for value in values.iter().filter(|value| value.len() != 64) {
                    self.labelled_key(Field::Key, value, start)?;
                }
            }
        }
        if path.is_some() { self.flush() } else { Ok(()) }
    }

    fn labelled_key(
        &mut self,
        field: Field,
        value: &str,
        start: impl Fn(&mut Record),
    ) -> Result<(), KeyError> {
        if self.labelled.has(field) {
            self.flush()?;
        }
        start(&mut self.labelled);
        self.labelled.set(field, value);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), KeyError> {
        let record = std::mem::take(&mut self.labelled);
        if record.is_signing_key() {
            return Err(KeyError::Private);
        }
        record.key().map_or(Ok(()), |entry| self.entries.push(entry))
    }

    fn finish(mut self) -> Result<Entries, KeyError> {
        self.flush()?;
        let lacks_path = |found: &Found| found.facts.origin.is_none();
        // Such a path may belong to the key above it or to the one below.
        if self.has_path_after_key
            && self.entries.0.iter().flatten().any(lacks_path)
            && self.entries.0.len() > 1
        {
            return Err(KeyError::Inconsistent);
        }
        if self.is_multisig {
            self.entries.0.iter_mut().flatten().for_each(|found| found.facts.script = Some(Script::Multisig));
        }
        Ok(self.entries)
    }
}

fn header(line: &str) -> Option<(char, Vec<Option<Field>>)> {
    DELIMITERS.into_iter().filter(|&delimiter| line.contains(delimiter)).find_map(|delimiter| {
        let fields: Vec<_> = cells(line, delimiter).take(MAX_CELLS).map(Field::named).collect();
        fields.iter().flatten().any(|field| field.holds_key()).then_some((delimiter, fields))
    })
}

fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    line.split(move |c| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    })
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut is_in_choice = false;
    let parts_words = move |c: char| {
        is_in_choice = matches!(c, '<' | '{') || is_in_choice && matches!(c, '0'..='9' | ';' | ',');
        !is_in_choice && (is_blank(c) || DELIMITERS.contains(&c) || ":=\"“”`()".contains(c))
    };
    line.split(parts_words).map(trim_punctuation).filter(|word| !word.is_empty())
}

/// A path keeps its last quote mark, which hardens it.
fn trim_punctuation(word: &str) -> &str {
    let is_quote = |c| matches!(c, '\'' | '‘' | '’');
    match word.strip_prefix(is_quote) {
        Some(inner) => inner.strip_suffix(is_quote).unwrap_or(inner),
        None => word.trim_end_matches('.'),
    }
}

/// Dates parse as paths too, so this asks for an `m` or a hardened step.
fn is_path(word: &str) -> bool {
    let is_plain = word.chars().all(|c| c.is_ascii_digit() || c == '/');
    (word == "m" || word.contains('/') && !is_plain) && word.parse::<DerivationPath>().is_ok()
}

fn is_short_hex(word: &str) -> bool {
    matches!(word.len(), 64 | 66) && from_hex(word).is_some()
}

/// Whether `word` is a key, however damaged, and not an address or a link.
fn may_be_key(word: &str) -> bool {
    word.len() >= 64 && word.bytes().all(|digit| digit.is_ascii_hexdigit())
        || !matches!(descriptor::key_expression(word), Err(KeyError::Unrecognized))
}

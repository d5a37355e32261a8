//! Named fields about one key: a JSON object, a row of a table, or labelled lines.

use zeroize::Zeroizing;

use super::descriptor;
use super::encoded::{self, LONGEST_KEY};
use super::entries::Entry;
use super::names::{self, Field};
use crate::keys::DerivationPath;
use crate::keys::text::{from_hex, unwrap_pasted};
use crate::watch::facts::{Class, Facts, Script};
use crate::watch::{KeyError, Kind};

/// No wallet has this many names for one field. It bounds memory.
const MAX_VALUES: usize = 8;

#[derive(Default)]
pub struct Record(Vec<(Field, Zeroizing<String>)>);

impl Record {
    pub fn set(&mut self, field: Field, value: &str) {
        let value = unwrap_pasted(value);
        let is_usable = !value.is_empty() && (!field.holds_key() || encoded::has_long_run(value));
        if is_usable && self.all(field).count() < MAX_VALUES {
            // What is cut is still too long to be read.
            let kept = &value[..value.floor_char_boundary(2 * LONGEST_KEY)];
            self.0.push((field, Zeroizing::new(kept.into())));
        }
    }

    pub fn has(&self, field: Field) -> bool {
        self.get(field).is_some()
    }

    pub fn has_key(&self) -> bool {
        self.0.iter().any(|(field, _)| field.holds_key())
    }

    pub fn is_signing_key(&self) -> bool {
        self.all(Field::Type).any(|kind| kind.contains("SigningKey"))
    }

    /// `None` if no field holds a key. Several may, and then they must agree: hex has no checksum,
    /// but an encoded form beside it does.
    pub fn key(&self) -> Option<Entry> {
        if self.all(Field::Curve).any(|curve| curve.eq_ignore_ascii_case("r1")) && self.has_key() {
            return Some(Err(KeyError::OtherCurve));
        }
        let mut forms = self.0.iter().filter_map(|(field, value)| self.form(*field, value));
        let first = forms.next().or_else(|| self.has_key().then_some(Err(KeyError::NoChainCode)))?;
        Some(first.and_then(|first| {
            let mut found = forms.try_fold(first, |found, form| match form {
                Err(error @ (KeyError::Private | KeyError::UnknownVersion)) => Err(error),
                form => found.merge(form.map_err(|_| KeyError::Inconsistent)?),
            })?;
            found.facts.add(self.facts()?)?;
            found.facts.may_be_r1 &= !self.has(Field::Curve);
            if self.has(Field::WasabiKey) && found.facts.origin.is_none() {
                found.facts.script.get_or_insert(Script::Implied(Kind::P2wpkh));
            }
            Ok(found)
        }))
    }

    /// What the fields beside the key say.
    pub fn facts(&self) -> Result<Facts, KeyError> {
        let id: Vec<_> = self.get(Field::AccountId).map_or(Vec::new(), |id| id.split(':').collect());
        let (currency, mode) = match id[..] {
            ["js" | "libcore", _, currency, _, mode] => (Some(currency), Some(mode)),
            _ => (self.get(Field::Currency), self.get(Field::DerivationMode)),
        };
        let mut facts = Facts {
            class: self.class(),
            network: self.all(Field::Network).find_map(names::network),
            emulated: self.all(Field::Emulated).any(|value| value.eq_ignore_ascii_case("true")),
            ..Facts::default()
        };
        facts.add(names::of_ledger_live(currency, mode))?;

        let paths = |field| self.all(field).filter_map(|path| path.parse::<DerivationPath>().ok());
        let above_address = |path: DerivationPath| Some(path[..path.len().checked_sub(2)?].into());
        for origin in paths(Field::Path).chain(paths(Field::AddressPath).filter_map(above_address)) {
            facts.add(Facts { origin: Some(origin), ..Facts::default() })?;
        }
        for script in self.all(Field::Type).filter_map(names::script) {
            facts.add(Facts { script: Some(script), ..Facts::default() })?;
        }
        Ok(facts)
    }

    fn form(&self, field: Field, value: &str) -> Option<Entry> {
        if !field.holds_key() {
            return None;
        }
        let chain_code = match self.get(Field::ChainCode).map(from_hex) {
            Some(None) if field == Field::PublicKey => return Some(Err(KeyError::Unrecognized)),
            chain_code => chain_code.flatten(),
        };
        let chain_code = chain_code.as_ref().map(|bytes| &bytes[..]);
        Some(match (field, from_hex(value)) {
            // Its compressed form has other addresses, and nothing says which are meant.
            (Field::PublicKey, Some(point)) if point.len() == 65 && chain_code.is_none() => return None,
            (Field::PublicKey, Some(point)) if matches!(point.len(), 32 | 33 | 65) => {
                encoded::from_parts(&point, chain_code)
            }
            (Field::Key, Some(point)) if chain_code.is_some() && matches!(point.len(), 32 | 33) => {
                encoded::from_parts(&point, chain_code)
            }
            (Field::Cbor, Some(cbor)) if self.class().is_some() => from_public_cbor(&cbor),
            _ => descriptor::read_any(value),
        })
    }

    fn class(&self) -> Option<Class> {
        let description = self.get(Field::Description).unwrap_or_default();
        self.all(Field::Type).find_map(|kind| names::class_of_file(kind, description))
    }

    fn get(&self, field: Field) -> Option<&str> {
        self.all(field).next()
    }

    fn all(&self, field: Field) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |pair| pair.0 == field).map(|pair| pair.1.as_str())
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

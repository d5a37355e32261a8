//! Named values that stand together: a JSON object, a row of a table, or labelled lines.

use std::rc::Rc;

use zeroize::Zeroizing;

use super::encoded::{self, LONGEST_KEY};
use super::entries::Entries;
use super::names::{Field, Name};
use super::{descriptor, vocabulary};
use crate::keys::DerivationPath;
use crate::keys::text::{from_hex, unwrap_pasted};
use crate::watch::KeyError;
use crate::watch::claim::{Claim, Coin};
use crate::watch::facts::add_once;
use crate::watch::found::Entry;
use crate::watch::witness::{self, Standing};

/// No wallet has this many paths, types or indices in one object. It bounds memory.
const MAX_VALUES: usize = 16;
/// Bitcoin's limit on the keys of a multisig.
const MOST_SIGNERS: u32 = 20;

#[derive(Default)]
pub struct Record {
    pub keys: Vec<Held>,
    pub chain_code: Option<Zeroizing<String>>,
    pub paths: Vec<(Rc<Name>, DerivationPath)>,
    pub indices: Vec<(Rc<Name>, u32)>,
    /// Each with its number among the input's.
    pub witnesses: Vec<(Rc<Name>, usize)>,
    /// What holds for any key here or further in.
    pub claims: Vec<Claim>,
    /// What holds only for a key right here.
    pub label_claims: Vec<Claim>,
    pub mentions: Vec<Claim>,
    pub file_type: Option<String>,
    pub description: String,
    pub is_r1: bool,
    /// The first field that was not understood.
    pub unread: Option<String>,
    /// One that names a network that is not known, which is suspect in any layout.
    pub unknown_chain: Option<String>,
    /// The first that the user could type anything into.
    pub label: Option<String>,
    /// The numbers named `m` and `n`.
    quorum: [Option<u32>; 2],
    /// A bit for each [`Field`] that was seen.
    fields: u32,
}

/// A key, or something that was called one.
pub struct Held {
    pub name: Rc<Name>,
    pub place: usize,
    pub form: Form,
}

pub enum Form {
    Read(Box<Entry>),
    /// What it is depends on the fields beside it.
    Hex(Zeroizing<Vec<u8>>),
}

impl Record {
    pub fn has(&self, field: Field) -> bool {
        self.fields & 1 << field as u32 != 0
    }

    /// Takes in a value of any sort. Numbers and truth values come as text. Fails for a secret.
    pub fn set(&mut self, name: &Rc<Name>, value: &str, entries: &mut Entries) -> Result<(), KeyError> {
        let value = unwrap_pasted(value);
        if value.is_empty() {
            return Ok(());
        }
        let is_long = encoded::has_long_run(value);
        let is_read = if is_long && self.take_key(name, value, entries)? {
            name.is_understood
        } else if is_long && witness::may_be_one(value) {
            // The types of Cardano's files have that look too.
            self.take_witness(name, value, entries);
            name.field == Some(Field::Type) && self.take_fact(name, value)?
                || name.standing != Standing::Unknown
        } else {
            self.take_fact(name, value)?
        };
        let field = name.field.filter(|field| is_long || !field.holds_key());
        self.fields |= field.map_or(0, |field| 1 << field as u32);
        if !is_read {
            self.unread.get_or_insert_with(|| name.shown.clone());
        }
        Ok(())
    }

    pub fn take_witness(&mut self, name: &Rc<Name>, value: &str, entries: &mut Entries) {
        self.witnesses
            .extend(entries.push_witness(value, name.standing).map(|number| (name.clone(), number)));
    }

    pub fn take_path(&mut self, name: &Rc<Name>, path: DerivationPath) {
        self.fields |= 1 << Field::Path as u32;
        if self.paths.len() < MAX_VALUES {
            self.paths.push((name.clone(), path));
        }
    }

    /// Takes in a coin or a network, and says whether `value` was all that.
    pub fn take_chain(&mut self, value: &str, field: Field) -> bool {
        let (network, coin) = vocabulary::chain(value);
        // An unknown word may be a unit, and a number under `chain` may be that of the change chain.
        let is_plain =
            field == Field::Coin || coin != Some(Coin::Other(None)) && value.parse::<u32>().is_err();
        let claims = [network.map(Claim::Network), coin.map(Claim::Coin)];
        claims.iter().flatten().filter(|_| is_plain).for_each(|claim| add_once(&mut self.claims, claim));
        is_plain
    }

    /// Says whether `value` is a key, or was called one.
    fn take_key(&mut self, name: &Rc<Name>, value: &str, entries: &mut Entries) -> Result<bool, KeyError> {
        let is_called_key = name.field.is_some_and(Field::holds_key);
        let hex = (value.len() <= LONGEST_KEY).then(|| from_hex(value)).flatten();
        let (text, entry) = match (descriptor::find(value), hex) {
            (Some(span), _) => (&value[span.clone()], descriptor::read(&value[span])),
            (None, Some(bytes)) if is_called_key && bytes.len() != 20 => {
                self.keys.push(Held {
                    name: name.clone(),
                    place: entries.next_place()?,
                    form: Form::Hex(bytes),
                });
                return Ok(true);
            }
            // Hex under any other name may be anything.
            (None, Some(_)) => return Ok(false),
            (None, None) => (value, descriptor::key_expression(value)),
        };
        match entry {
            Err(KeyError::Private) => return Err(KeyError::Private),
            Err(KeyError::Unrecognized | KeyError::NoChainCode) if !is_called_key => return Ok(false),
            Err(KeyError::Unrecognized) if name.field == Some(Field::MaybeKey) => return Ok(false),
            Err(KeyError::Unrecognized) if witness::may_be_one(value) => {
                self.take_witness(name, value, entries)
            }
            Err(KeyError::OtherScript | KeyError::MultisigWallet) => entries.note_script(text)?,
            // A FIO key is its own address.
            Ok(ref found) if found.is_loose() && value.starts_with("FIO") => {
                self.take_witness(name, value, entries)
            }
            _ => {}
        }
        self.keys.push(Held {
            name: name.clone(),
            place: entries.next_place()?,
            form: Form::Read(entry.into()),
        });
        Ok(true)
    }

    /// Says whether the value was understood.
    fn take_fact(&mut self, name: &Rc<Name>, value: &str) -> Result<bool, KeyError> {
        let is_true = ["true", "yes", "1"].iter().any(|word| value.eq_ignore_ascii_case(word));
        let claim = match name.field {
            Some(Field::Harmless | Field::Fingerprint) if !vocabulary::is_path(value) => return Ok(true),
            Some(Field::ChainCode) => {
                self.chain_code = Some(Zeroizing::new(value.chars().take(LONGEST_KEY).collect()));
                return Ok(true);
            }
            Some(Field::Index) => {
                let index = value.parse().ok().filter(|_| self.indices.len() < MAX_VALUES);
                self.indices.extend(index.map(|index| (name.clone(), index)));
                return Ok(true);
            }
            Some(Field::Label | Field::Description) => {
                self.take_label(name, value);
                return Ok(true);
            }
            Some(Field::AccountId) => return Ok(self.take_account_id(value)),
            Some(field @ (Field::Coin | Field::Network)) => {
                let is_read = self.take_chain(value, field);
                if !is_read && name.plain != "currency" {
                    self.unknown_chain = Some(name.shown.clone());
                }
                return Ok(is_read);
            }
            Some(Field::Curve) => {
                self.is_r1 |= matches!(&vocabulary::words(value).concat()[..], "r1" | "secp256r1" | "p256");
                return Ok(true);
            }
            Some(Field::Emulated | Field::Switch) if !is_true => {
                return Ok(value.eq_ignore_ascii_case("false"));
            }
            Some(Field::Emulated) => Some(Claim::Emulated),
            Some(Field::Switch) => name.claims.first().cloned(),
            Some(Field::Signers) => match value.rsplit('/').next().and_then(|count| count.parse().ok()) {
                Some(1) => return Ok(true),
                Some(2..=MOST_SIGNERS) => Some(Claim::Multisig),
                _ => vocabulary::script(value),
            },
            Some(Field::Type) if name.plain == "keytype" && value == "private" => {
                return Err(KeyError::Private);
            }
            Some(Field::Type) => {
                vocabulary::check_type(value)?;
                if vocabulary::class_of_file(value, "").is_some() {
                    self.file_type = Some(value.chars().take(LONGEST_KEY).collect());
                    return Ok(true);
                }
                vocabulary::wallet_type(value)
            }
            Some(Field::Script) => vocabulary::script_type(value),
            Some(Field::DerivationMode) => vocabulary::derivation_mode(value),
            _ => None,
        };
        let claim = claim.or_else(|| self.quorum_of(name, value)).or_else(|| vocabulary::template(value));
        claim.iter().for_each(|claim| add_once(&mut self.claims, claim));
        let is_path =
            matches!(name.field, Some(Field::Path | Field::AddressPath)) || vocabulary::is_path(value);
        let path = is_path.then(|| vocabulary::path(value)).flatten();
        Ok(path.map(|path| self.take_path(name, path)).is_some() || claim.is_some())
    }

    fn take_label(&mut self, name: &Name, value: &str) {
        self.label.get_or_insert_with(|| name.shown.clone());
        match name.field {
            Some(Field::Description) => self.description = value.chars().take(LONGEST_KEY).collect(),
            _ if name.plain == "name" => {
                vocabulary::script(value).iter().for_each(|claim| add_once(&mut self.label_claims, claim));
            }
            _ => {}
        }
        vocabulary::mentions(value).iter().for_each(|claim| add_once(&mut self.mentions, claim));
    }

    fn take_account_id(&mut self, value: &str) -> bool {
        let ["js" | "libcore", _, currency, _, mode] = value.splitn(6, ':').collect::<Vec<_>>()[..] else {
            return value.parse::<u64>().is_ok();
        };
        vocabulary::derivation_mode(mode).iter().for_each(|claim| add_once(&mut self.claims, claim));
        self.take_chain(currency, Field::Coin)
    }

    /// `m` and `n` together, or "2-of-3" under any name that is not a label's.
    fn quorum_of(&mut self, name: &Name, value: &str) -> Option<Claim> {
        if let Some(which) = ["m", "n"].iter().position(|&own| own == name.plain) {
            self.quorum[which] = value.parse().ok();
            let is_multisig = matches!(self.quorum, [Some(m), Some(n @ 2..=MOST_SIGNERS)] if m <= n);
            return is_multisig.then_some(Claim::Multisig);
        }
        let may_be_one = value.len() <= 8 && value.contains("of") && name.standing != Standing::Foreign;
        may_be_one.then(|| vocabulary::script(value))?
    }
}

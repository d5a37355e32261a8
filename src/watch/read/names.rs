//! What a field's name says: of its value, of a key under it, and of whose an address under it is.

use std::collections::HashMap;
use std::rc::Rc;

use super::{encoded, layouts, vocabulary};
use crate::watch::claim::Claim;
use crate::watch::witness::Standing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// In any text form.
    Key,
    /// Often a key, and often anything else.
    MaybeKey,
    PublicKey,
    ChainCode,
    Cbor,
    Path,
    /// Ledger Live's: of an address, two steps below the key.
    AddressPath,
    /// Of an address on its chain.
    Index,
    /// A script's name, a policy, or the type of a Cardano file.
    Type,
    /// Nothing but a script's name, so that "legacy" is one too.
    Script,
    /// Whatever the user typed, though Coldcard has the script here.
    Label,
    Description,
    /// Ledger Live's `js:2:currency:key:mode`, and its last part by itself.
    AccountId,
    DerivationMode,
    /// A name that is not known is another coin's.
    Coin,
    /// A network, a coin, or something else such as a unit.
    Network,
    /// True or false, of what the name itself claims.
    Switch,
    /// How many sign, or how many may.
    Signers,
    Curve,
    Emulated,
    /// Coldcard's.
    Fingerprint,
    /// It cannot bear on a key's addresses.
    Harmless,
}

/// Names as [`vocabulary::words`] spells them, run together.
#[rustfmt::skip]
const FIELDS: [(Field, &[&str]); 22] = [
    (Field::Key, &["publickeywif", "ckccxpub", "accountderivation", "derivationscheme", "extendedkey"]),
    (Field::MaybeKey, &["key", "encoded", "original", "descriptor", "desc", "receive", "internal"]),
    (Field::PublicKey, &["publickey", "publickeyhex", "pubkey"]),
    (Field::ChainCode, &["chaincode", "chaincodehex"]),
    (Field::Cbor, &["cborhex", "cborxpubkeyhex"]),
    (Field::Path, &["keypath", "hdpath", "hdkeypath", "addressn", "addressnlist", "keyorigin"]),
    (Field::AddressPath, &["freshaddresspath"]),
    (Field::Index, &["index"]),
    (Field::Type, &["type", "format", "wallettype", "accounttype", "keytype", "policy", "policytype", "kind"]),
    (Field::Script, &["script", "scripttype", "addresstype", "addressformat", "addrtype", "addrfmt", "outputtype"]),
    (Field::Label, &["name", "label", "note", "notes", "comment", "memo", "title"]),
    (Field::Description, &["description"]),
    (Field::AccountId, &["id"]),
    (Field::DerivationMode, &["derivationmode"]),
    (Field::Coin, &["coin", "cointype", "coinname", "coinid", "slip44", "currencyid", "cryptocode", "paymentmethodid"]),
    (Field::Network, &["network", "networkname", "net", "chain", "blockchain", "currency", "symbol", "ticker", "asset", "paymentmethod"]),
    (Field::Switch, &["testnet", "istestnet", "regtest", "isregtest", "signet", "mainnet", "multisig", "ismultisig"]),
    (Field::Signers, &["threshold", "quorum", "required", "nrequired"]),
    (Field::Curve, &["curve"]),
    (Field::Emulated, &["emulated"]),
    (Field::Fingerprint, &["xfp"]),
    (Field::Harmless, &[
        "success", "payload", "result", "jsonrpc", "keystore", "range", "origin", "accountname", "private", "depth",
        "childnum", "fingerprint", "parentfingerprint", "masterfingerprint", "rootfingerprint",
    ]),
];

const EXTENDED: [&str; 7] = ["xpub", "ypub", "zpub", "tpub", "upub", "vpub", "xpubs"];
const PUBLIC: [&str; 3] = ["pub", "public", "pubkey"];
const PATH: [&str; 3] = ["path", "deriv", "derivation"];
const ADDRESS: [&str; 2] = ["address", "addr"];
const SIGNERS: [&str; 5] = ["sigs", "signers", "signatures", "cosigners", "copayers"];
/// These do not tell one key of an object from another, any more than the lists above.
const GENERAL: [&str; 13] = [
    "key",
    "x",
    "ext",
    "extended",
    "account",
    "acct",
    "hex",
    "index",
    "hd",
    "bip32",
    "full",
    "serialized",
    "wif",
];
const OWN: [&str; 15] = [
    "first",
    "receive",
    "receiving",
    "recv",
    "change",
    "fresh",
    "deposit",
    "own",
    "my",
    "used",
    "unused",
    "addresses",
    "addrs",
    "pubkeys",
    "keys",
];
/// Singular: a final s is dropped first.
#[rustfmt::skip]
const FOREIGN: [&str; 48] = [
    "contact", "payee", "payer", "recipient", "receiver", "sender", "beneficiary", "counterparty", "customer",
    "supplier", "vendor", "friend", "peer", "book", "addressbook", "whitelist", "allowlist", "history", "transaction",
    "tx", "txi", "txo", "vin", "vout", "input", "output", "operation", "label", "invoice", "to", "from", "send", "sent",
    "destination", "payout", "withdrawal", "withdraw", "refund", "donation", "donate", "fee", "contract", "token",
    "exchange", "channel", "sweep", "forward", "psbt",
];

pub struct Name {
    /// Its words, run together.
    pub plain: String,
    pub field: Option<Field>,
    /// The words that tie it to others of its object, as `Taproot` ties a path to a key.
    pub qualifier: String,
    /// What it says of a key under it.
    pub claims: Vec<Claim>,
    /// Of an address or a leaf key under it.
    pub standing: Standing,
    /// No word of it is left over that could name a coin.
    pub is_understood: bool,
    /// Which of the fields by which a layout is known it is.
    pub marks: layouts::Marks,
    /// For a message. Empty if it could be a secret.
    pub shown: String,
}

impl Name {
    pub fn of(name: &str) -> Self {
        let words = vocabulary::words(name);
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let lists = [&EXTENDED[..], &PUBLIC, &PATH, &ADDRESS, &GENERAL];
        let mut telling = words.clone();
        telling.retain(|word| !lists.iter().any(|list| list.contains(word)));
        let (plain, qualifier) = (words.concat(), telling.concat());
        let has = |list: &[&str]| words.iter().any(|word| list.contains(word));

        let listed = FIELDS.iter().find(|(_, names)| names.contains(&&plain[..])).map(|row| row.0);
        let field = listed.or(match words.last() {
            Some(last) if PATH.contains(last) => Some(Field::Path),
            Some(&"index") if has(&ADDRESS) || has(&OWN) => Some(Field::Index),
            Some(&"network") => Some(Field::Network),
            _ if has(&EXTENDED) || has(&PUBLIC) && qualifier.is_empty() => Some(Field::Key),
            _ if has(&SIGNERS) => Some(Field::Signers),
            _ => None,
        });
        let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
        let standing = match telling.iter().filter(|word| !is_number(word)).collect::<Vec<_>>()[..] {
            _ if words.iter().any(|word| FOREIGN.contains(&word.strip_suffix('s').unwrap_or(word))) => {
                Standing::Foreign
            }
            [] if has(&ADDRESS) || field == Some(Field::PublicKey) => Standing::Bare,
            // Any file has `keys`, and only Wasabi's `HdPubKeys` are those below its accounts.
            [&"keys"] if !has(&["hd"]) => Standing::Unknown,
            ref rest if !rest.is_empty() && rest.iter().all(|word| OWN.contains(word)) => Standing::Own,
            _ => Standing::Unknown,
        };
        let mut claims = vocabulary::claims_of_name(&telling);
        claims.extend(layouts::custom_of_field(name, &plain).map(Claim::Custom));
        let is_understood =
            listed.is_some() || qualifier.is_empty() || !claims.is_empty() || standing == Standing::Own;
        let is_short = name.len() < 24 && words.len() <= 3;
        let shown = if is_short { name.trim().into() } else { String::new() };
        Self {
            marks: layouts::Marks::of(&plain),
            plain,
            field,
            qualifier,
            claims,
            standing,
            is_understood,
            shown,
        }
    }

    /// Whether an address under it is on the change chain.
    pub fn is_of_change(&self) -> bool {
        self.qualifier.contains("change")
    }
}

/// The names met so far, so that each is taken apart once.
#[derive(Default)]
pub struct Names(HashMap<String, Rc<Name>>);

impl Names {
    pub fn of(&mut self, spelled: &str) -> Rc<Name> {
        const MOST_KEPT: usize = 4096;
        if let Some(name) = self.0.get(spelled) {
            return name.clone();
        }
        let name = Rc::new(Name::of(spelled));
        if self.0.len() < MOST_KEPT && !encoded::has_long_run(spelled) {
            self.0.insert(spelled.into(), name.clone());
        }
        name
    }
}

impl Field {
    pub fn holds_key(self) -> bool {
        matches!(self, Self::Key | Self::MaybeKey | Self::PublicKey | Self::Cbor)
    }
}

/// `hex:` is how a seed is given to the emulator.
pub fn is_of_secret(label: &str) -> bool {
    let label = vocabulary::words(label).concat();
    label == "hex" || ["seed", "priv", "prv", "secret", "signingkey"].iter().any(|word| label.contains(word))
}

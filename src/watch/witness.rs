//! The addresses and leaf keys that an input lists, by which a reading of its keys is checked.

use std::ops::Range;

use bech32::{Fe32, Fe32IterExt, segwit};
use zeroize::Zeroizing;

use super::claim::Coin;
use super::found::Reading;
use super::{Kind, Network, Target};
use crate::keys::DerivationPath;
use crate::keys::text::{from_base58check, from_bech32, from_hex};

/// Where a Byron address has the hash of its key.
pub(super) const BYRON_ROOT: Range<usize> = 8..36;
const CARDANO_HASH: usize = 28;

/// It is decoded only if there is a key to hold against it.
pub struct Witness {
    /// It may turn out to be no address, and so to be a secret.
    pub text: Zeroizing<String>,
    pub standing: Standing,
    /// From the master key if it has a hardened step, and otherwise from the key.
    pub path: Option<DerivationPath>,
    /// The places of the keys that it may be of. `None` for all.
    pub scope: Option<Range<usize>>,
}

/// Whose the input says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Own,
    /// It is called an address or a key and no more, so it depends on what is around it.
    Bare,
    Unknown,
    /// A contact's, a payee's, or from a transaction.
    Foreign,
}

/// What a witness holds of its key, and what it shows if a key gives that.
pub(super) struct Imprint {
    /// A hash of the key or of its script, or the key itself.
    pub digest: Vec<u8>,
    /// `None` for a key.
    pub reading: Option<Reading>,
    /// Of a base address.
    pub stake_hash: Option<Vec<u8>>,
}

/// Whether `text` has the look of some coin's address or of a key. Transactions' IDs do not.
pub fn may_be_one(text: &str) -> bool {
    let body = without_wrapping(text);
    let digits = body.strip_prefix("0x").unwrap_or(body);
    match hex::check_raw(digits) {
        true => matches!(digits.len(), 40 | 58 | 66 | 114 | 130),
        false => {
            (25..=128).contains(&body.len()) && body.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
        }
    }
}

/// Less a scheme and a query, as in `bitcoin:bc1q…?amount=1`.
fn without_wrapping(text: &str) -> &str {
    let text = text.split_once('?').map_or(text, |(address, _)| address);
    text.split_once(':').map_or(text, |(_, address)| address)
}

impl Witness {
    pub fn is_in_reach_of(&self, places: &[usize]) -> bool {
        self.scope.as_ref().is_none_or(|scope| places.iter().any(|place| scope.contains(place)))
    }

    pub(super) fn address(&self) -> &str {
        without_wrapping(&self.text)
    }

    /// `None` if it is of no known form, or its checksum is wrong.
    pub(super) fn imprint(&self) -> Option<Imprint> {
        let text = self.address();
        match text.parse::<Target>() {
            Ok(target) => of_target(&target),
            Err(_) => of_cardano_hex(text).or_else(|| of_other_address(text)),
        }
    }
}

fn of_target(target: &Target) -> Option<Imprint> {
    let (text, kind) = (&target.text[..], target.kind());
    let base58 = |text: &str, part| Some(<[u8]>::to_vec(bs58::decode(text).into_vec().ok()?.get(part)?));
    let digest = match kind {
        Kind::Key | Kind::Eth => from_hex(text)?.to_vec(),
        Kind::P2pkh | Kind::P2shP2wpkh => base58(text, 1..21)?,
        Kind::P2wpkh | Kind::P2tr => segwit::decode(text).ok()?.2,
        Kind::Fio => base58(&text["FIO".len()..], 0..33)?,
        Kind::Byron => base58(text, BYRON_ROOT)?,
        Kind::Base | Kind::Enterprise | Kind::Reward => return of_shelley(&from_bech32(text)?.1),
    };
    let reading = (kind != Kind::Key).then_some(Reading::Address(kind, target.network()));
    Some(Imprint { digest, reading, stake_hash: None })
}

fn of_cardano_hex(text: &str) -> Option<Imprint> {
    of_shelley(&from_hex(text)?)
}

fn of_shelley(bytes: &[u8]) -> Option<Imprint> {
    let (header, hashes) = bytes.split_first()?;
    let (digest, rest) = hashes.split_at_checked(CARDANO_HASH)?;
    let kind = match (header >> 4, rest.len()) {
        (0..=3, CARDANO_HASH) => Kind::Base,
        (6 | 7, 0) => Kind::Enterprise,
        (14 | 15, 0) => Kind::Reward,
        _ => return None,
    };
    let network = if header & 0xf == 1 { Network::Mainnet } else { Network::Preprod };
    Some(Imprint {
        digest: digest.into(),
        reading: Some(Reading::Address(kind, Some(network))),
        stake_hash: (kind == Kind::Base).then(|| rest.into()),
    })
}

/// Nearly every other coin wraps the same hashes in a text of its own. A P2WSH address comes here
/// too, and no key gives it.
fn of_other_address(text: &str) -> Option<Imprint> {
    let of_segwit = || {
        let (prefix, _, program) = segwit::decode(text).ok()?;
        Some((program, matches!(&prefix.to_lowercase()[..], "ltc" | "tltc" | "rltc").then_some(2)))
    };
    let of_base58 = || {
        let bytes = from_base58check(text).filter(|bytes| matches!(bytes.len(), 21 | 22))?;
        let (version, hash) = bytes.split_at(bytes.len() - 20);
        Some((hash.to_vec(), matches!(version, [0x30 | 0x32]).then_some(2)))
    };
    let of_ripple = || {
        let bytes = bs58::decode(text).with_alphabet(bs58::Alphabet::RIPPLE).into_vec().ok()?;
        (bytes.len() == 25 && text.starts_with('r')).then(|| (bytes[1..21].to_vec(), Some(144)))
    };
    let of_bech32 = || from_bech32(text).filter(|(_, hash)| hash.len() == 20).map(|(_, hash)| (hash, None));
    let (digest, number) = of_segwit()
        .or_else(of_base58)
        .or_else(of_ripple)
        .or_else(of_bech32)
        .or_else(|| Some((cash_address_hash(text)?, Some(145))))?;
    let coin = number.map_or(Coin::Other(None), Coin::numbered);
    Some(Imprint { digest, reading: Some(Reading::OtherCoin(coin)), stake_hash: None })
}

/// Bitcoin Cash's form: a version byte and the hash in 34 symbols, and then 8 of a checksum.
fn cash_address_hash(text: &str) -> Option<Vec<u8>> {
    let symbols: Vec<_> = text.chars().map(|symbol| Fe32::from_char(symbol).ok()).collect::<Option<_>>()?;
    (symbols.len() == 42).then(|| symbols.into_iter().fes_to_bytes().skip(1).take(20).collect())
}

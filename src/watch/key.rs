//! An extended public key in whatever form people have it.

use std::str::FromStr;

use curve25519_dalek::edwards::CompressedEdwardsY;
use serde_json::Value;
use zeroize::Zeroizing;

use super::kind::XPUB_VERSIONS;
use super::{Kind, Network};
use crate::apdu::Cursor;
use crate::cardano::KeyClass;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::slip10::{Curve, PublicKey, PublicNode};
use crate::keys::text::{from_base58check, from_bech32, from_hex, is_blank, is_mnemonic_word, unwrap_pasted};

/// Longer than any one key. Base58 takes quadratic time, so longer text is not decoded.
const LONGEST_KEY: usize = 1024;

/// An extended public key, with what its form says about its use.
///
/// It parses from xpub, ypub, zpub and their test forms; from Cardano's `acct_xvk1…`, `xpub1…`, hex
/// and CBOR hex; and from the JSON of `hollowkey export` or a `.hwsfile`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WatchKey {
    pub(super) node: Node,
    kind: Kind,
    network: Network,
    emulated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Ed25519(ExtendedKey),
    Secp256k1(PublicNode),
}

/// Why text is not a key to watch. No variant holds any of that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum KeyError {
    #[error("the input is empty; if it comes from `hollowkey export`, that failed first")]
    Empty,
    #[error(
        "this looks like a private key or a seed, which is never needed here; give the account's extended public key"
    )]
    Private,
    #[error("this looks like a mnemonic, which is never needed here; give the account's extended public key")]
    Mnemonic,
    #[error("the key's checksum is wrong, so a character was changed or lost; copy it again")]
    Checksum,
    #[error(
        "this key has no chain code, so nothing derives from it (and 32 bytes of hex may be a private key); give the account's extended public key"
    )]
    NoChainCode,
    #[error(
        "this is not a valid public key on its curve (it may be a private key or a seed); copy the extended public key again"
    )]
    NotOnCurve,
    #[error(
        "the key's version bytes are not those of xpub, ypub, zpub, tpub, upub or vpub; convert it to one of them"
    )]
    UnknownVersion,
    #[error("there are {0} keys here; give exactly one")]
    NotOne(usize),
    #[error("the JSON is not valid at line {0}; give the whole output of `hollowkey export --format json`")]
    Json(usize),
    #[error("the JSON's fields disagree about the key; export it again")]
    Inconsistent,
    #[error(
        "this is not a key in a known form; give an xpub, ypub or zpub, acct_xvk1…, 64 bytes of hex, or the output of `hollowkey export --format json`"
    )]
    Unrecognized,
}

impl WatchKey {
    /// A Cardano account key.
    pub fn cardano_account(key: ExtendedKey) -> Self {
        Self { node: Node::Ed25519(key), kind: Kind::Base, network: Network::Mainnet, emulated: false }
    }

    /// A secp256k1 key, read as an xpub is. `None` for a key on another curve.
    pub fn secp256k1(node: PublicNode) -> Option<Self> {
        let key = Self {
            node: Node::Secp256k1(node),
            kind: Kind::P2pkh,
            network: Network::Mainnet,
            emulated: false,
        };
        (node.key.curve() == Curve::K1).then_some(key)
    }

    /// The kind of address that the key's form or path stands for.
    pub fn default_kind(&self) -> Kind {
        self.kind
    }

    /// The network that the key's form or path stands for.
    pub fn default_network(&self) -> Network {
        self.network
    }

    /// Whether the key came marked as a test key.
    pub fn is_emulated(&self) -> bool {
        self.emulated
    }

    fn from_cardano_bytes(bytes: &[u8]) -> Result<Self, KeyError> {
        match bytes {
            [0x58, length, rest @ ..]
                if usize::from(*length) == rest.len() && rest.len().is_multiple_of(32) =>
            {
                Self::from_cardano_bytes(rest)
            }
            _ if matches!(bytes.len(), 32 | 33 | 65) => Err(KeyError::NoChainCode),
            _ if matches!(bytes.len(), 96 | 128) => Err(KeyError::Private),
            _ if bytes.len() != 64 => Err(KeyError::Unrecognized),
            // Hex has no checksum. The full check turns away 15 in 16 typos and private keys.
            _ => ExtendedKey::from_bytes(bytes)
                .filter(|key| CompressedEdwardsY(key.key).decompress_nist_full().is_some())
                .map(Self::cardano_account)
                .ok_or(KeyError::NotOnCurve),
        }
    }

    fn from_bech32(text: &str, prefix: &str) -> Result<Self, KeyError> {
        if prefix.ends_with("_vk") {
            return Err(KeyError::NoChainCode);
        }
        let key = Self::from_cardano_bytes(&from_bech32(text).ok_or(KeyError::Checksum)?.1)?;
        Ok(if matches!(prefix, "acct_xvk" | "xpub") { key } else { key.not_an_account() })
    }

    fn from_base58(text: &str) -> Result<Self, KeyError> {
        let is_xpub = text.get(1..4) == Some("pub");
        let bytes = from_base58check(text).ok_or(if is_xpub {
            KeyError::Checksum
        } else {
            KeyError::Unrecognized
        })?;
        let mut fields = Cursor::new(&bytes);
        let mut read = || Some((fields.u32()?, fields.take(9)?, fields.array()?, fields.rest()));
        match (read(), &bytes[..]) {
            (Some((_, _, _, [0, ..])), _) | (None, [0x80 | 0xef, ..]) => Err(KeyError::Private),
            (Some((version, _, chain_code, point)), _) if point.len() == 33 => {
                let (_, kind, network) =
                    XPUB_VERSIONS.into_iter().find(|row| row.0 == version).ok_or(KeyError::UnknownVersion)?;
                Ok(Self { kind, network, ..Self::from_secp256k1_parts(point, chain_code)? })
            }
            _ => Err(KeyError::Unrecognized),
        }
    }

    fn from_secp256k1_parts(point: &[u8], chain_code: [u8; 32]) -> Result<Self, KeyError> {
        PublicKey::from_sec1(Curve::K1, point)
            .and_then(|key| Self::secp256k1(PublicNode { key, chain_code }))
            .ok_or(KeyError::NotOnCurve)
    }

    fn from_json(text: &str) -> Result<Self, KeyError> {
        let mut objects = Vec::new();
        for value in serde_json::Deserializer::from_str(text).into_iter() {
            match value.map_err(|error| KeyError::Json(error.line()))? {
                Value::Array(items) => objects.extend(items),
                object => objects.push(object),
            }
        }
        let [object] = &objects[..] else { return Err(KeyError::NotOne(objects.len())) };
        let field = |name: &str| object[name].as_str();
        let bytes =
            |name: &str| field(name).map(|digits| from_hex(digits).ok_or(KeyError::Unrecognized)).transpose();
        if field("type").is_some_and(|kind| kind.contains("SigningKey")) {
            return Err(KeyError::Private);
        }

        let key = match (
            bytes("public_key")?,
            bytes("chain_code")?,
            bytes("cborXPubKeyHex")?.or(bytes("cborHex")?),
        ) {
            (Some(key), Some(chain_code), _) => match chain_code[..].try_into() {
                Ok(_) if key.len() == 32 => Self::from_cardano_bytes(&[&key[..], &chain_code].concat())?,
                Ok(chain_code) => Self::from_secp256k1_parts(&key, chain_code)?,
                Err(_) => return Err(KeyError::Unrecognized),
            },
            (Some(_), None, _) => return Err(KeyError::NoChainCode),
            (None, _, cbor) => Self::from_cardano_bytes(&cbor.ok_or(KeyError::Unrecognized)?)?,
        };
        // The hex has no checksum, but the encoded form beside it does.
        match field("encoded").map(Self::from_text) {
            Some(Ok(encoded)) if encoded.node == key.node => {}
            None | Some(Err(KeyError::NoChainCode)) => {}
            Some(_) => return Err(KeyError::Inconsistent),
        }
        let key = Self { emulated: object["emulated"] == true, ..key };
        Ok(match field("path").and_then(|path| path.parse().ok()) {
            Some(path) => key.at(&path),
            None => key,
        })
    }

    fn from_text(text: &str) -> Result<Self, KeyError> {
        let words = text
            .split(|c: char| !c.is_alphabetic())
            .take(LONGEST_KEY)
            .filter(|word| is_mnemonic_word(word))
            .count();
        if words >= 8 && text.contains(is_blank) || is_mnemonic_word(text) {
            return Err(KeyError::Mnemonic);
        }
        if text.len() > LONGEST_KEY {
            return Err(KeyError::Unrecognized);
        }
        if let Some(bytes) = from_hex(text) {
            return Self::from_cardano_bytes(&bytes);
        }
        // The other forms have checksums, so joining a key that was wrapped over lines is safe.
        let joined = Zeroizing::new(text.replace(is_blank, ""));
        let lower = Zeroizing::new(joined.to_lowercase());
        let prefix = lower.split_once('1').map_or("", |(prefix, _)| prefix);
        if lower.get(1..4) == Some("prv")
            || lower.starts_with("hex:")
            || prefix.ends_with("_sk")
            || prefix.ends_with("_xsk")
        {
            return Err(KeyError::Private);
        }
        match text.split_whitespace().filter(|part| part.len() > 100).count() {
            count @ 2.. => Err(KeyError::NotOne(count)),
            _ if prefix == "xpub" || prefix.ends_with("_xvk") || prefix.ends_with("_vk") => {
                Self::from_bech32(&joined, prefix)
            }
            _ => Self::from_base58(&joined),
        }
    }

    /// Takes the defaults from the path that the key was exported at.
    fn at(self, path: &DerivationPath) -> Self {
        match (self.node, KeyClass::of(path)) {
            (Node::Secp256k1(_), _) => {
                Self { kind: Kind::for_path(path), network: Network::for_path(path), ..self }
            }
            (_, Ok(KeyClass::Account)) => self,
            (_, Ok(KeyClass::ByronAccount)) => Self { kind: Kind::Byron, ..self },
            _ => self.not_an_account(),
        }
    }

    /// False if the form shows that this is not a Cardano account with a stake key of its own.
    pub(super) fn may_be_account(&self) -> bool {
        self.kind == Kind::Base
    }

    fn not_an_account(self) -> Self {
        Self { kind: Kind::Key, ..self }
    }
}

impl FromStr for WatchKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let is_comment =
            |line: &str| ["#", "//", "```"].iter().any(|start| unwrap_pasted(line).starts_with(start));
        let mut kept = Zeroizing::new(String::with_capacity(text.len() + 1));
        kept.extend(text.lines().flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]));
        let text = unwrap_pasted(&kept).trim_matches(['\'', '‘', '’']);
        if text.is_empty() {
            return Err(KeyError::Empty);
        }
        if text.starts_with(['[', '{']) { Self::from_json(text) } else { Self::from_text(text) }
    }
}

//! User keys in PEM files, as OpenSSL and its kin write them.

use std::path::Path;

use base64ct::{Base64, Encoding};
use p256::ecdsa::signature::Signer;
use p256::elliptic_curve::sec1::ToSec1Point;
use p256::pkcs8::{DecodePrivateKey, DecodePublicKey};
use rsa::pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use rsa::traits::PublicKeyParts;
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cryptnox::UserKeySlot;
use crate::keys::text::is_blank;

const NO_KEY: &str = "it holds no PEM key; make one with `openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256`, or convert it with `openssl pkey`";
const UNUSABLE: &str =
    "its key is damaged, or is not of a kind that the card takes; use P-256, or RSA-2048 with exponent 65537";
const ENCRYPTED: &str =
    "its key is encrypted; pipe it in from `openssl pkey -in FILE`, and give - as the file";
const OPENSSH: &str =
    "its key is in OpenSSH's own format; convert a copy with `ssh-keygen -p -m PEM -f COPY`";
const SEVERAL: &str = "it holds several keys; give a file with one";
const ONLY_PUBLIC: &str =
    "it holds a public key, which cannot answer the card's challenge; give the private key";

pub enum PrivateKey {
    P256(p256::SecretKey),
    Rsa(Box<rsa::PrivateKey>),
}

pub enum PublicKey {
    P256(p256::PublicKey),
    Rsa(rsa::PublicKey),
}

enum Key {
    Private(PrivateKey),
    Public(PublicKey),
}

impl PrivateKey {
    pub fn read(file: &Path) -> Result<Self> {
        match read(file)? {
            Key::Private(key) => Ok(key),
            Key::Public(_) => Err(unusable(file, ONLY_PUBLIC)),
        }
    }

    pub fn public(&self) -> PublicKey {
        match self {
            Self::P256(key) => PublicKey::P256(key.public_key()),
            Self::Rsa(key) => PublicKey::Rsa(key.to_public_key()),
        }
    }

    /// Empty if signing fails, which the card then refuses as it does any wrong signature.
    pub fn sign(&self, challenge: &[u8]) -> Vec<u8> {
        match self {
            Self::P256(key) => {
                let signature: p256::ecdsa::Signature = p256::ecdsa::SigningKey::from(key).sign(challenge);
                signature.to_der().as_bytes().to_vec()
            }
            Self::Rsa(key) => key.pkcs1v15_sign::<Sha256>(challenge).unwrap_or_default(),
        }
    }
}

impl PublicKey {
    /// The file may hold either half of the pair.
    pub fn read(file: &Path) -> Result<Self> {
        read(file).map(|key| match key {
            Key::Private(key) => key.public(),
            Key::Public(key) => key,
        })
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::P256(_) => "P-256",
            Self::Rsa(_) => "RSA",
        }
    }

    /// The slots that take such a key on an applet of this version.
    pub fn slots(&self, version: [u8; 3]) -> &'static [UserKeySlot] {
        match (self, version) {
            (Self::Rsa(_), _) => &[UserKeySlot::Rsa],
            (Self::P256(_), [..2, ..]) => &[UserKeySlot::P256],
            (Self::P256(_), _) => &[UserKeySlot::P256, UserKeySlot::SecondP256, UserKeySlot::ThirdP256],
        }
    }

    /// As the card stores it.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::P256(key) => key.to_sec1_point(false).as_bytes().to_vec(),
            Self::Rsa(key) => key.n().to_be_bytes_trimmed_vartime().into(),
        }
    }
}

fn unusable(file: &Path, problem: &str) -> Failure {
    Failure::input(format!("{} is not a usable user key: {problem}", file.display()))
}

fn read(file: &Path) -> Result<Key> {
    parse(&input::read_text(file)?).map_err(|problem| unusable(file, problem))
}

/// Parameters, certificates and text around the key are passed over, and so is a public key beside a private one.
fn parse(text: &str) -> Result<Key, &'static str> {
    let blocks = |kind: &str| -> Vec<(&str, &str)> {
        let all = text.split("-----BEGIN ").skip(1).filter_map(|block| block.split_once("-----"));
        all.filter(|(label, _)| label.ends_with(kind)).collect()
    };
    match (&blocks("PRIVATE KEY")[..], &blocks("PUBLIC KEY")[..]) {
        ([], []) => Err(NO_KEY),
        ([("OPENSSH PRIVATE KEY", _)], _) => Err(OPENSSH),
        ([(label, body)], _) if label.starts_with("ENCRYPTED") || body.contains("4,ENCRYPTED") => {
            Err(ENCRYPTED)
        }
        ([(_, body)], _) => decode(body).and_then(|der| private_key(&der)).map(Key::Private).ok_or(UNUSABLE),
        ([], [(_, body)]) => decode(body).and_then(|der| public_key(&der)).map(Key::Public).ok_or(UNUSABLE),
        _ => Err(SEVERAL),
    }
}

/// Secret stores indent a key, put it on one line, or write its line ends as `\n`.
fn decode(body: &str) -> Option<Zeroizing<Vec<u8>>> {
    let body = body.split_once("-----END ")?.0;
    let mut digits = Zeroizing::new(String::with_capacity(body.len()));
    digits.extend(body.split("\\n").flat_map(|line| line.split("\\r")).flat_map(|line| line.split(is_blank)));
    Base64::decode_vec(&digits).ok().map(Zeroizing::new)
}

fn private_key(der: &[u8]) -> Option<PrivateKey> {
    p256::SecretKey::from_der(der).ok().map(PrivateKey::P256).or_else(|| {
        let key = rsa::PrivateKey::from_pkcs8_der(der).or_else(|_| rsa::PrivateKey::from_pkcs1_der(der));
        key.ok().filter(fits_the_card).map(|key| PrivateKey::Rsa(key.into()))
    })
}

fn public_key(der: &[u8]) -> Option<PublicKey> {
    p256::PublicKey::from_public_key_der(der).ok().map(PublicKey::P256).or_else(|| {
        let key = rsa::PublicKey::from_public_key_der(der).or_else(|_| rsa::PublicKey::from_pkcs1_der(der));
        key.ok().filter(fits_the_card).map(PublicKey::Rsa)
    })
}

fn fits_the_card(key: &impl PublicKeyParts) -> bool {
    key.n().bit_width() == 2048 && *key.e() == rsa::BoxedUint::from(65537_u32)
}

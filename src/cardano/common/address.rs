use std::convert::Infallible;
use std::fmt;

use minicbor::Encoder;
use minicbor::data::Tag;
use sha3::{Digest, Sha3_256};

use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::hash::blake2b224;
use crate::keys::text::bech32;

/// The high half of an address's first byte, and the type byte on the wire.
pub(crate) mod header {
    pub const BASE: u8 = 0x0;
    pub const POINTER: u8 = 0x4;
    pub const ENTERPRISE: u8 = 0x6;
    pub const BYRON: u8 = 0x8;
    pub const REWARD: u8 = 0xe;
    /// Added when the first credential is a script.
    pub const FIRST_IS_SCRIPT: u8 = 1;
    /// Added to a base address whose stake credential is a script.
    pub const STAKE_IS_SCRIPT: u8 = 2;
}

const CBOR_IN_CBOR: Tag = Tag::new(24);
const BYRON_MAGIC_ATTRIBUTE: u8 = 2;

/// A Cardano network: Shelley addresses carry its id, and Byron addresses its protocol magic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network {
    pub(crate) id: u8,
    pub(crate) magic: u32,
}

#[allow(missing_docs)]
impl Network {
    pub const MAINNET: Self = Self { id: 1, magic: 764_824_073 };
    pub const PREPROD: Self = Self { id: 0, magic: 1 };
    pub const PREVIEW: Self = Self { id: 0, magic: 2 };

    /// The protocol magic.
    pub fn magic(self) -> u32 {
        self.magic
    }

    /// Any other network. `None` if `id` is above 15.
    pub fn custom(id: u8, magic: u32) -> Option<Self> {
        (id <= 15).then_some(Self { id, magic })
    }
}

/// Who controls the funds or the stake of an address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Credential {
    /// One of the device's own keys.
    Path(DerivationPath),
    /// The hash of any key. The app takes it only for the stake of a base address that pays to a path.
    KeyHash([u8; 28]),
    /// The hash of a script.
    Script([u8; 28]),
}

/// Where a stake key's registration is on the chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Pointer {
    pub block: u32,
    pub transaction: u32,
    pub certificate: u32,
}

impl Pointer {
    pub(crate) fn numbers(self) -> [u32; 3] {
        [self.block, self.transaction, self.certificate]
    }

    /// Each number in groups of seven bits, most significant first.
    pub(crate) fn to_varints(self) -> Vec<u8> {
        let varint = |number: u32| {
            let groups = number.checked_ilog2().unwrap_or(0) / 7 + 1;
            (0..groups)
                .rev()
                .map(move |group| (number >> (7 * group)) as u8 & 0x7f | u8::from(group > 0) << 7)
        };
        self.numbers().into_iter().flat_map(varint).collect()
    }
}

/// A Cardano address. It displays as Bech32, or as Base58 if it is a Byron address.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Address(pub(crate) Vec<u8>);

impl Address {
    /// The address that pays to one key and stakes with another.
    pub fn base(network: Network, payment_key: &[u8; 32], stake_key: &[u8; 32]) -> Self {
        Self::base_with_stake_hash(network, payment_key, &blake2b224(stake_key))
    }

    pub(crate) fn base_with_stake_hash(
        network: Network,
        payment_key: &[u8; 32],
        stake_hash: &[u8; 28],
    ) -> Self {
        Self::shelley(header::BASE, network, &blake2b224(payment_key), stake_hash)
    }

    /// The address that pays to a key and does not stake.
    pub fn enterprise(network: Network, payment_key: &[u8; 32]) -> Self {
        Self::shelley(header::ENTERPRISE, network, &blake2b224(payment_key), &[])
    }

    /// The address that collects a stake key's rewards.
    pub fn reward(network: Network, stake_key: &[u8; 32]) -> Self {
        Self::shelley(header::REWARD, network, &blake2b224(stake_key), &[])
    }

    /// The legacy address of a key, as a Ledger makes it: with no derivation path inside.
    pub fn byron(network: Network, key: &ExtendedKey) -> Self {
        // The address type, the spending data and the attributes, which never hold the magic here.
        let spending = cbor(|e| e.array(3)?.u8(0)?.array(2)?.u8(0)?.bytes(&key.to_bytes())?.map(0));
        let root = blake2b224(&Sha3_256::digest(spending));
        let body = cbor(|e| {
            e.array(3)?.bytes(&root)?;
            match network.magic == Network::MAINNET.magic {
                true => e.map(0)?,
                false => e.map(1)?.u8(BYRON_MAGIC_ATTRIBUTE)?.bytes(&cbor(|e| e.u32(network.magic)))?,
            };
            e.u8(0)
        });
        Self(cbor(|e| e.array(2)?.tag(CBOR_IN_CBOR)?.bytes(&body)?.u32(crc32fast::hash(&body))))
    }

    pub(crate) fn shelley(kind: u8, network: Network, first: &[u8], second: &[u8]) -> Self {
        Self([&[kind << 4 | network.id], first, second].concat())
    }

    /// The binary form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// `None` for a Byron address.
    pub(crate) fn bech32_prefix(&self) -> Option<&'static str> {
        let first = self.0.first().copied().unwrap_or(0);
        match (first >> 4, first & 0xf) {
            (header::BYRON, _) => None,
            (header::REWARD.., 0) => Some("stake_test"),
            (header::REWARD.., _) => Some("stake"),
            (_, 0) => Some("addr_test"),
            (_, _) => Some("addr"),
        }
    }

    /// Whether this is a Byron or Shelley address whose funds `key` controls.
    pub fn pays_to(&self, key: &ExtendedKey) -> bool {
        match Self::byron_magic(&self.0) {
            Some(magic) => *self == Self::byron(Network { id: 0, magic }, key),
            None => self.0.get(1..29) == Some(&blake2b224(key.public_key())[..]),
        }
    }

    /// The protocol magic of a binary Byron address. `None` if it is none, or fails its checksum.
    pub(crate) fn byron_magic(bytes: &[u8]) -> Option<u32> {
        let mut outer = minicbor::Decoder::new(bytes);
        outer.array().ok().flatten().filter(|&length| length == 2)?;
        outer.tag().ok().filter(|&tag| tag == CBOR_IN_CBOR)?;
        let body = outer.bytes().ok()?;
        outer.u32().ok().filter(|&checksum| checksum == crc32fast::hash(body))?;

        let mut body = minicbor::Decoder::new(body);
        body.array().and_then(|_| body.bytes()).ok()?;
        for _ in 0..body.map().ok()?? {
            if let (BYRON_MAGIC_ATTRIBUTE, magic) = (body.u8().ok()?, body.bytes().ok()?) {
                return minicbor::decode(magic).ok();
            }
        }
        Some(Network::MAINNET.magic)
    }
}

type Encoded<'a> = Result<&'a mut Encoder<Vec<u8>>, minicbor::encode::Error<Infallible>>;

pub(crate) fn cbor(write: impl FnOnce(&mut Encoder<Vec<u8>>) -> Encoded<'_>) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    write(&mut encoder).expect("writing to memory cannot fail");
    encoder.into_writer()
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self.bech32_prefix() {
            Some(prefix) => bech32(prefix, &self.0),
            None => bs58::encode(&self.0).into_string(),
        })
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Address({self})")
    }
}

//! The instructions, and the data of the key and address commands, which both apps and the client share.

use super::address::{Address, Credential, Network, Pointer, header};
use super::class::KeyClass;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::hash::blake2b224;
use crate::ledger::fields::unknown;
use crate::ledger::{self, ByteOrder, Fields, Stop};

/// The name under which the OS knows the app.
pub(crate) const APP_NAME: &str = "Cardano ADA";

pub(crate) const INS_KEY: u8 = 0x10;
pub(crate) const INS_ADDRESS: u8 = 0x11;
pub(crate) const INS_SCRIPT: u8 = 0x12;
pub(crate) const INS_TRANSACTION: u8 = 0x21;
pub(crate) const INS_OPCERT: u8 = 0x22;
pub(crate) const INS_VOTE: u8 = 0x23;
pub(crate) const INS_MESSAGE: u8 = 0x24;
pub(crate) const P1_FIRST_KEY: u8 = 0;
pub(crate) const P1_NEXT_KEY: u8 = 1;
/// The most keys that one confirmation covers.
pub(crate) const MAX_BULK: usize = 1000;
const MAX_DEPTH: u8 = 5;

const TAG_NONE: u8 = 0x11;
const TAG_PATH: u8 = 0x22;
const TAG_KEY_HASH: u8 = 0x33;
const TAG_POINTER: u8 = 0x44;
const TAG_SCRIPT: u8 = 0x55;

/// What `read` makes of a command's data, provided that it leaves nothing over.
pub(crate) fn parse<'a, T>(
    data: &'a [u8],
    read: impl FnOnce(&mut Fields<'a>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    Fields::whole(data, ByteOrder::Big, read)
}

/// How an app reads a path that has the given name.
pub(crate) type ReadPath = fn(&mut Fields<'_>, &str) -> Result<DerivationPath, Stop>;

pub(crate) fn read_path(data: &mut Fields<'_>, name: &str) -> Result<DerivationPath, Stop> {
    data.path(MAX_DEPTH, name)
}

pub(crate) fn network(id: u8, magic: u32) -> Result<Network, Stop> {
    Network::custom(id, magic).ok_or_else(|| {
        Stop::bad_data(format_args!("the network id {id} is above 15"))
            .remedy("send 1 for mainnet, or 0 for a testnet")
    })
}

fn write_path(path: &[u32]) -> Vec<u8> {
    ledger::write_path(path, ByteOrder::Big)
}

pub(crate) struct KeyRequest {
    pub path: DerivationPath,
    /// How many keys follow this one. Only the first request of an export may say.
    pub more: Option<u32>,
}

impl KeyRequest {
    pub fn read(data: &mut Fields<'_>) -> Result<Self, Stop> {
        let path = read_path(data, "the path")?;
        Ok(Self { path, more: (data.left() > 0).then(|| data.u32("the key count")).transpose()? })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = write_path(&self.path);
        bytes.extend(self.more.into_iter().flat_map(u32::to_be_bytes));
        bytes
    }
}

/// P1 of the address command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AddressAction {
    Return = 1,
    Show = 2,
}

impl AddressAction {
    pub fn from_p1(p1: u8) -> Option<Self> {
        [Self::Return, Self::Show].into_iter().find(|&action| action as u8 == p1)
    }
}

/// An address type, less the bit that says whether it pays to a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    BaseWithStakeKey = header::BASE,
    BaseWithStakeScript = header::BASE | header::STAKE_IS_SCRIPT,
    Pointer = header::POINTER,
    Enterprise = header::ENTERPRISE,
    Byron = header::BYRON,
    RewardKey = header::REWARD,
    RewardScript = header::REWARD | header::FIRST_IS_SCRIPT,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Staking {
    None,
    Credential(Credential),
    Pointer(Pointer),
}

/// An address for the device to derive or show.
///
/// The constructors cannot make the combinations that reset a real device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddressRequest {
    pub(crate) kind: Kind,
    pub(crate) network: Network,
    pub(crate) payment: Option<Credential>,
    pub(crate) staking: Staking,
}

impl AddressRequest {
    /// A base address.
    pub fn base(network: Network, payment: Credential, stake: Credential) -> Self {
        let kind = match stake {
            Credential::Script(_) => Kind::BaseWithStakeScript,
            _ => Kind::BaseWithStakeKey,
        };
        Self { kind, network, payment: Some(payment), staking: Staking::Credential(stake) }
    }

    /// A pointer address.
    pub fn pointer(network: Network, payment: Credential, pointer: Pointer) -> Self {
        Self { kind: Kind::Pointer, network, payment: Some(payment), staking: Staking::Pointer(pointer) }
    }

    /// An enterprise address.
    pub fn enterprise(network: Network, payment: Credential) -> Self {
        Self { kind: Kind::Enterprise, network, payment: Some(payment), staking: Staking::None }
    }

    /// A reward address.
    pub fn reward(network: Network, stake: Credential) -> Self {
        let kind = match stake {
            Credential::Script(_) => Kind::RewardScript,
            _ => Kind::RewardKey,
        };
        Self { kind, network, payment: None, staking: Staking::Credential(stake) }
    }

    /// A Byron address, for a path under `44'`.
    pub fn byron(network: Network, path: DerivationPath) -> Self {
        Self { kind: Kind::Byron, network, payment: Some(Credential::Path(path)), staking: Staking::None }
    }

    /// The address that a wallet shows for a payment key: a base address with the account's stake
    /// key 2/0, or a Byron address. `None` for any other path.
    pub fn for_payment_key(network: Network, path: &DerivationPath) -> Option<Self> {
        match KeyClass::by_lowest_byte(path)? {
            KeyClass::ByronPayment => Some(Self::byron(network, path.clone())),
            KeyClass::Payment => {
                let stake = DerivationPath::from(&path[..3]).join(&[2, 0]);
                Some(Self::base(network, Credential::Path(path.clone()), Credential::Path(stake)))
            }
            _ => None,
        }
    }

    /// In words, with none of the device's keys.
    pub(crate) fn describe(&self) -> String {
        let kind = match self.kind {
            Kind::BaseWithStakeKey | Kind::BaseWithStakeScript => "base",
            Kind::Pointer => "pointer",
            Kind::Enterprise => "enterprise",
            Kind::Byron => "Byron",
            Kind::RewardKey | Kind::RewardScript => "reward",
        };
        let mut owners: Vec<_> = self.paths().map(|(path, _)| path.to_string()).collect();
        owners.extend(self.has_script().then(|| "a script".into()));
        format!("the {kind} address of {}", owners.join(" and "))
    }

    pub(crate) fn has_script(&self) -> bool {
        matches!(self.payment, Some(Credential::Script(_)))
            || matches!(self.staking, Staking::Credential(Credential::Script(_)))
    }

    /// Checks every part of `address` that does not depend on the device's keys.
    pub(crate) fn is_answered_by(&self, address: &Address) -> bool {
        if self.kind == Kind::Byron {
            return Address::byron_magic(&address.0) == Some(self.network.magic);
        }
        // Key hashes cannot be checked without the keys, so they are taken from the address itself.
        let hashes = address.0.get(1..).unwrap_or_default().as_chunks::<28>().0;
        *address == self.shelley_address(|_, position| hashes.get(position).copied().unwrap_or_default())
    }

    /// The device's own keys in the address, each with the class that it must have.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (&DerivationPath, KeyClass)> {
        let payment_class = if self.kind == Kind::Byron { KeyClass::ByronPayment } else { KeyClass::Payment };
        let payment = match &self.payment {
            Some(Credential::Path(path)) => Some((path, payment_class)),
            _ => None,
        };
        let stake = match &self.staking {
            Staking::Credential(Credential::Path(path)) => Some((path, KeyClass::Stake)),
            _ => None,
        };
        payment.into_iter().chain(stake)
    }

    pub(crate) fn type_byte(&self) -> u8 {
        self.kind as u8 | u8::from(matches!(self.payment, Some(Credential::Script(_))))
    }

    /// The address, given the key at each path.
    pub(crate) fn address(&self, mut key_at: impl FnMut(&DerivationPath) -> ExtendedKey) -> Address {
        if let (Kind::Byron, Some(Credential::Path(path))) = (self.kind, &self.payment) {
            return Address::byron(self.network, &key_at(path));
        }
        self.shelley_address(|path, _| blake2b224(key_at(path).public_key()))
    }

    /// `key_hash` is given a path and its position among the address's credentials.
    fn shelley_address(&self, mut key_hash: impl FnMut(&DerivationPath, usize) -> [u8; 28]) -> Address {
        let mut hash = |credential: &Credential, position| match credential {
            Credential::Path(path) => key_hash(path, position).to_vec(),
            Credential::KeyHash(hash) | Credential::Script(hash) => hash.to_vec(),
        };
        let payment = self.payment.as_ref().map(|payment| hash(payment, 0)).unwrap_or_default();
        let staking = match &self.staking {
            Staking::None => Vec::new(),
            Staking::Credential(stake) => hash(stake, usize::from(self.payment.is_some())),
            Staking::Pointer(pointer) if self.kind == Kind::Pointer => pointer.to_varints(),
            // The firmware reads the pointer's memory as if it were a script hash.
            Staking::Pointer(pointer) => {
                pointer.numbers().into_iter().flat_map(u32::to_le_bytes).chain([0; 16]).collect()
            }
        };
        Address::shelley(self.type_byte(), self.network, &payment, &staking)
    }

    pub(crate) fn read(data: &mut Fields<'_>, read_path: ReadPath) -> Result<Self, Stop> {
        let type_byte = data.u8("the address type")?;
        let kind = match type_byte {
            0x0 | 0x1 => Kind::BaseWithStakeKey,
            0x2 | 0x3 => Kind::BaseWithStakeScript,
            0x4 | 0x5 => Kind::Pointer,
            0x6 | 0x7 => Kind::Enterprise,
            0x8 => Kind::Byron,
            0xe => Kind::RewardKey,
            0xf => Kind::RewardScript,
            _ => {
                return Err(unknown("the address type", type_byte)
                    .remedy("send the high half of the address's first byte: 00 to 08, 0E or 0F"));
            }
        };
        let network = match kind {
            Kind::Byron => network(0, data.u32("the protocol magic")?)?,
            _ => network(data.u8("the network id")?, 0)?,
        };
        let payment = match kind {
            Kind::RewardKey | Kind::RewardScript => None,
            _ if type_byte & header::FIRST_IS_SCRIPT != 0 => {
                Some(Credential::Script(data.array("the payment script hash")?))
            }
            _ => Some(Credential::Path(read_path(data, "the payment path")?)),
        };
        let staking = match data.u8("the staking tag")? {
            TAG_NONE => Staking::None,
            TAG_PATH => Staking::Credential(Credential::Path(read_path(data, "the stake path")?)),
            TAG_KEY_HASH => Staking::Credential(Credential::KeyHash(data.array("the stake key hash")?)),
            TAG_SCRIPT => Staking::Credential(Credential::Script(data.array("the stake script hash")?)),
            TAG_POINTER => Staking::Pointer(Pointer {
                block: data.u32("the pointer's block")?,
                transaction: data.u32("the pointer's transaction")?,
                certificate: data.u32("the pointer's certificate")?,
            }),
            tag => {
                return Err(unknown("the staking tag", tag).remedy(
                    "send 11 (none), 22 (a path), 33 (a key hash), 44 (a pointer) or 55 (a script hash)",
                ));
            }
        };
        Ok(Self { kind, network, payment, staking })
    }

    /// The layout before 3.0, in which a reward address has its stake path as the payment part.
    pub(crate) fn in_old_layout(&self) -> Self {
        match (self.kind, &self.staking) {
            (Kind::RewardKey, Staking::Credential(stake)) => {
                Self { payment: Some(stake.clone()), staking: Staking::None, ..*self }
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let tagged = |credential: &Credential| match credential {
            Credential::Path(path) => (TAG_PATH, write_path(path)),
            Credential::KeyHash(hash) => (TAG_KEY_HASH, hash.to_vec()),
            Credential::Script(hash) => (TAG_SCRIPT, hash.to_vec()),
        };
        let network = match self.kind {
            Kind::Byron => &self.network.magic.to_be_bytes()[..],
            _ => &[self.network.id],
        };
        let payment = self.payment.as_ref().map(|payment| tagged(payment).1).unwrap_or_default();
        let (tag, staking) = match &self.staking {
            Staking::None => (TAG_NONE, Vec::new()),
            Staking::Credential(credential) => tagged(credential),
            Staking::Pointer(pointer) => (TAG_POINTER, pointer.numbers().map(u32::to_be_bytes).concat()),
        };
        [&[self.type_byte()], network, &payment, &[tag], &staking].concat()
    }
}

//! Instructions, their parameters and the layouts that both ends read or write.

use serde::{Deserialize, Serialize};

use crate::apdu::{Command, Cursor};
use crate::keys::hash::{ripemd160, sha256};
use crate::keys::slip10::{Curve, PublicKey, PublicNode};
use crate::keys::{DerivationPath, HARDENED, Xpub};

pub(super) const CLA: u8 = 0x80;
pub(super) const SELECT: [u8; 4] = [0x00, 0xa4, 0x04, 0x00];
pub(super) const AID: &[u8] = &[0xa0, 0x00, 0x00, 0x10, 0x00, 0x01, 0x12];

pub(super) const MAX_DEPTH: usize = 8;
pub(super) const MIN_XPUB_DEPTH: usize = 3;
pub(super) const PINLESS_ROOT: [u32; 3] = [43 | HARDENED, 60 | HARDENED, 1581 | HARDENED];
pub(super) const MAX_NAME: usize = 20;
pub(super) const MAX_EMAIL: usize = 60;
pub(super) const POINT_LENGTH: usize = 65;
pub(super) const LABEL_LENGTH: usize = 64;
pub(super) const CERTIFICATE_PAGE: usize = 255;
/// P1 of LOAD KEY for a seed, and for the two steps of a dual seed.
pub(super) const LOAD_SEED: u8 = 3;
pub(super) const MAKE_OFFER: u8 = 4;
pub(super) const TAKE_OFFER: u8 = 5;
/// P1 of CHECK USER KEY.
pub(super) const GET_CHALLENGE: u8 = 1;
pub(super) const ANSWER_CHALLENGE: u8 = 2;

macro_rules! instructions {
    ($($variant:ident = $code:literal, $words:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Instruction {
            $($variant = $code,)*
        }

        impl Instruction {
            pub fn from_byte(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn words(self) -> &'static str {
                match self {
                    $(Self::$variant => $words,)*
                }
            }
        }
    };
}

instructions! {
    OpenChannel = 0x10, "open a secure channel";
    MutuallyAuthenticate = 0x11, "prove the channel's keys";
    VerifyPin = 0x20, "verify the PIN";
    ChangePin = 0x21, "change the PIN or the PUK";
    UnblockPin = 0x22, "unblock the PIN";
    Sign = 0xc0, "sign a hash";
    SetPinlessPath = 0xc1, "set the pinless path";
    GetPublicKey = 0xc2, "get a public key";
    SetPinAuth = 0xc3, "allow or disable the PIN";
    Decrypt = 0xc4, "decrypt";
    SetExport = 0xc5, "allow or forbid an export";
    LoadKey = 0xd0, "load a key or seed";
    DeriveKey = 0xd1, "move the current key";
    Random = 0xd3, "get random bytes";
    GenerateKey = 0xd4, "generate a seed";
    AddUserKey = 0xd5, "add a user key";
    CheckUserKey = 0xd6, "get or answer a user key's challenge";
    DeleteUserKey = 0xd7, "delete a user key";
    ChangePairingKey = 0xda, "change the pairing key";
    CardKey = 0xf4, "get the card's static key";
    ManufacturerCertificate = 0xf7, "get a page of the manufacturer's certificate";
    CardCertificate = 0xf8, "get the session key's certificate";
    ReadData = 0xfa, "read the card's details or user data";
    History = 0xfb, "read the signing history";
    WriteData = 0xfc, "write user data";
    Reset = 0xfd, "reset the card";
    Init = 0xfe, "initialise the card";
}

impl Instruction {
    pub fn header(self, p1: u8, p2: u8) -> [u8; 4] {
        [CLA, self as u8, p1, p2]
    }

    /// Whether `command`, which has this instruction, travels inside the secure channel.
    pub fn is_wrapped(self, command: Command<'_>) -> bool {
        match self {
            Self::OpenChannel
            | Self::CardKey
            | Self::ManufacturerCertificate
            | Self::CardCertificate
            | Self::Init => false,
            Self::GetPublicKey => looks_wrapped(command),
            Self::Sign => !(command.p1 == Selector::PINLESS && command.data.len() == 32),
            _ => true,
        }
    }
}

/// Whether the data has the size of a MAC and a ciphertext.
pub(super) fn looks_wrapped(command: Command<'_>) -> bool {
    command.data.len() >= 32 && command.data.len().is_multiple_of(16)
}

/// Reads a command with a short or extended Lc and ignores any Le. The Lc is returned as it was
/// sent, because the MAC covers it in that form.
pub(super) fn parse_command(bytes: &[u8]) -> Option<(Command<'_>, &[u8])> {
    let (header, body) = bytes.split_first_chunk()?;
    let (lc_size, length, le_size) = match *body {
        [] | [_] | [0, _, _] => return Some((Command::new(*header, &[]), body)),
        [0, high, low, ..] => (3, u16::from_be_bytes([high, low]).into(), 2),
        [length, ..] => (1, usize::from(length), 1),
    };
    let (lc, rest) = body.split_at(lc_size);
    let (data, le) = rest.split_at_checked(length)?;
    (le.len() <= le_size).then_some((Command::new(*header, data), lc))
}

pub(super) fn path_to_bytes(path: &[u32]) -> Vec<u8> {
    path.iter().flat_map(|index| index.to_be_bytes()).collect()
}

pub(super) fn path_from_bytes(bytes: &[u8]) -> Option<DerivationPath> {
    let (indices, rest) = bytes.as_chunks();
    rest.is_empty().then(|| indices.iter().copied().map(u32::from_be_bytes).collect())
}

/// A point in the only form that the card sends or takes: uncompressed.
pub(super) fn parse_point(curve: Curve, bytes: &[u8]) -> Option<PublicKey> {
    PublicKey::from_sec1(curve, bytes).filter(|_| bytes.len() == POINT_LENGTH)
}

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The master key, so the path is absolute.
    Master = 0x00,
    /// The parent of the current key.
    Parent = 0x40,
    /// The current key.
    Current = 0x80,
}

/// The key that P1 names in GET PUBKEY and SIGN, and the curve and start of DERIVE KEY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Selector {
    pub curve: Curve,
    /// `None` is the current key itself.
    pub derive_from: Option<Start>,
}

impl Selector {
    /// P1 of SIGN for the key at the pinless path.
    pub const PINLESS: u8 = 0x03;
    const DERIVE: u8 = 0x01;
    const R1: u8 = 0x10;

    pub fn current(curve: Curve) -> Self {
        Self { curve, derive_from: None }
    }

    pub fn below(curve: Curve, start: Start) -> Self {
        Self { curve, derive_from: Some(start) }
    }

    pub fn from_p1(p1: u8) -> Option<Self> {
        let derive_from = match p1 & !Self::R1 {
            0x00 => None,
            0x01 => Some(Start::Master),
            0x41 => Some(Start::Parent),
            0x81 => Some(Start::Current),
            _ => return None,
        };
        Some(Self { curve: if p1 & Self::R1 == 0 { Curve::K1 } else { Curve::R1 }, derive_from })
    }

    /// DERIVE KEY ignores the low four bits.
    pub fn from_derive_p1(p1: u8) -> Option<Self> {
        Self::from_p1(p1 & 0xf0 | Self::DERIVE)
    }

    pub fn p1(self) -> u8 {
        let curve = if self.curve == Curve::R1 { Self::R1 } else { 0 };
        curve | self.derive_from.map_or(0, |start| start as u8 | Self::DERIVE)
    }

    /// Bit 3 has no meaning, but it is what the vendor's SDK has always sent to real cards.
    pub fn derive_p1(self) -> u8 {
        self.p1() & 0xf0 | 0x08
    }
}

/// P2 of GET PUBKEY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyForm {
    Path = 0,
    Point = 1,
    Xpub = 2,
}

impl KeyForm {
    pub fn from_p2(p2: u8) -> Option<Self> {
        [Self::Path, Self::Point, Self::Xpub].get(usize::from(p2)).copied()
    }
}

/// The card's xpub has the SHA-256 of the parent key where BIP32 has a fingerprint.
pub(super) fn xpub_to_bytes(path: &[u32], parent: &PublicKey, node: &PublicNode) -> Vec<u8> {
    let fields: [&[u8]; 6] = [
        &Xpub::MAINNET_VERSION.to_be_bytes(),
        &[path.len() as u8],
        &sha256(&parent.compressed()),
        &path.last().unwrap_or(&0).to_be_bytes(),
        &node.chain_code,
        &node.key.compressed(),
    ];
    fields.concat()
}

pub(super) fn xpub_from_bytes(bytes: &[u8]) -> Option<Xpub> {
    let mut data = Cursor::new(bytes);
    data.u32().filter(|&version| version == Xpub::MAINNET_VERSION)?;
    let depth = data.byte()?;
    let parent_fingerprint = *ripemd160(data.take(32)?).first_chunk()?;
    let (index, chain_code) = (data.u32()?, data.array()?);
    let key = PublicKey::from_sec1(Curve::K1, data.take(33)?)?;
    data.finish(Xpub { depth, parent_fingerprint, index, node: PublicNode { key, chain_code } })
}

/// A way of reading keys that the PUK turns on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// Extended keys, with the PIN.
    Xpub = 0,
    /// The current key, with no PIN and no channel.
    ClearRead = 1,
}

/// Where the card keeps a public key whose owner may stand in for the PIN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UserKeySlot {
    /// An uncompressed P-256 point. Signatures are DER ECDSA over SHA-256.
    P256 = 1,
    /// An RSA-2048 modulus with exponent 65537. Signatures are PKCS#1 v1.5 over SHA-256.
    Rsa = 2,
    /// As [`P256`](Self::P256), from applet 2.0.
    SecondP256 = 4,
    /// As [`P256`](Self::P256), from applet 2.0.
    ThirdP256 = 5,
}

impl UserKeySlot {
    pub(super) fn key_length(self) -> usize {
        match self {
            Self::P256 | Self::SecondP256 | Self::ThirdP256 => POINT_LENGTH,
            Self::Rsa => 256,
        }
    }
}

/// How the card came by its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[repr(u8)]
#[non_exhaustive]
pub enum KeySource {
    /// One secp256k1 key, with no derivation.
    KeyPair = b'K',
    /// A secp256k1 node, used as the master.
    ExtendedKey = b'X',
    /// A seed from outside.
    LoadedSeed = b'L',
    /// A seed that the card made.
    GeneratedSeed = b'S',
    /// A seed that two cards made together.
    DualSeed = b'D',
    /// A seed that came encrypted to the card, from applet 2.0.
    WrappedSeed = b'R',
}

impl KeySource {
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        let all = [
            Self::KeyPair,
            Self::ExtendedKey,
            Self::LoadedSeed,
            Self::GeneratedSeed,
            Self::DualSeed,
            Self::WrappedSeed,
        ];
        all.into_iter().find(|&source| source as u8 == byte)
    }
}

/// What a card says of itself when it is selected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CardInfo {
    /// The applet's major, minor and patch version.
    #[serde(skip)]
    pub version: [u8; 3],
    /// It has a PIN, a PUK and a pairing key.
    pub initialized: bool,
    /// It has a key or a seed.
    pub key_loaded: bool,
    /// The PIN works. If not, only a user key does.
    pub pin_allowed: bool,
    /// A pinless path is set.
    pub pinless_path_set: bool,
    /// [`Export::Xpub`] is on.
    pub xpub_allowed: bool,
    /// [`Export::ClearRead`] is on.
    pub clear_read_allowed: bool,
    /// The numbers of the slots that hold a user key.
    pub user_key_slots: Vec<u8>,
    /// Sixteen bytes of the owner's choosing.
    #[serde(skip)]
    pub custom_bytes: [u8; 16],
}

impl CardInfo {
    const BASIC_WALLET: u8 = b'B';
    const FLAG_BITS: [u16; 6] = [0x40, 0x20, 0x10, 0x08, 0x04, 0x02];
    /// Each user key slot and its bit. The card skips 0x08.
    const SLOT_BITS: [(u8, u16); 5] = [(1, 0x01), (2, 0x02), (3, 0x04), (4, 0x10), (5, 0x20)];

    /// The version as `1.6.1`.
    pub fn version_text(&self) -> String {
        self.version.map(|number| number.to_string()).join(".")
    }

    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let mut data = Cursor::new(bytes);
        data.byte().filter(|&kind| kind == Self::BASIC_WALLET)?;
        let version = data.array()?;
        let (flags, slots) = (u16::from_be_bytes(data.array()?), u16::from_be_bytes(data.array()?));
        let [initialized, key_loaded, pin_allowed, pinless_path_set, xpub_allowed, clear_read_allowed] =
            Self::FLAG_BITS.map(|bit| flags & bit != 0);
        let user_key_slots =
            Self::SLOT_BITS.into_iter().filter(|(_, bit)| slots & bit != 0).map(|(slot, _)| slot).collect();
        let custom_bytes = data.array()?;
        Some(Self {
            version,
            initialized,
            key_loaded,
            pin_allowed,
            pinless_path_set,
            xpub_allowed,
            clear_read_allowed,
            user_key_slots,
            custom_bytes,
        })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let set = [
            self.initialized,
            self.key_loaded,
            self.pin_allowed,
            self.pinless_path_set,
            self.xpub_allowed,
            self.clear_read_allowed,
        ];
        let flags: u16 = Self::FLAG_BITS.into_iter().zip(set).map(|(bit, set)| bit * u16::from(set)).sum();
        let filled = Self::SLOT_BITS.into_iter().filter(|(slot, _)| self.user_key_slots.contains(slot));
        let slots: u16 = filled.map(|(_, bit)| bit).sum();
        [
            &[Self::BASIC_WALLET][..],
            &self.version,
            &flags.to_be_bytes(),
            &slots.to_be_bytes(),
            &self.custom_bytes,
        ]
        .concat()
    }
}

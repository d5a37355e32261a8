use std::fmt;

use crate::cardano;
use crate::keys::{HARDENED, Xpub};

/// SLIP-132's version bytes: xpub, ypub, zpub, tpub, upub and vpub.
pub(super) const XPUB_VERSIONS: [(u32, Kind, Network); 6] = [
    (Xpub::MAINNET_VERSION, Kind::P2pkh, Network::Mainnet),
    (0x049d_7cb2, Kind::P2shP2wpkh, Network::Mainnet),
    (0x04b2_4746, Kind::P2wpkh, Network::Mainnet),
    (Xpub::TESTNET_VERSION, Kind::P2pkh, Network::Testnet),
    (0x044a_5262, Kind::P2shP2wpkh, Network::Testnet),
    (0x045f_1cf6, Kind::P2wpkh, Network::Testnet),
];

/// What to make of each derived key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Kind {
    /// The key itself, in hex
    Key,
    /// Cardano: pays to the key and stakes with the account's key 2/0
    Base,
    /// Cardano: pays to the key and does not stake
    Enterprise,
    /// Cardano: collects the rewards of a stake key
    Reward,
    /// Cardano: legacy
    Byron,
    /// Bitcoin: legacy
    P2pkh,
    /// Bitcoin: SegWit inside a script hash
    P2shP2wpkh,
    /// Bitcoin: native SegWit
    P2wpkh,
    /// Bitcoin: Taproot with no scripts, as in BIP86
    P2tr,
    /// Ethereum, with the EIP-55 checksum
    Eth,
    /// The FIO key string
    Fio,
}

impl Kind {
    pub(crate) fn is_cardano(self) -> bool {
        matches!(self, Self::Base | Self::Enterprise | Self::Reward | Self::Byron)
    }

    /// The version bytes of an extended key for such addresses. `None` unless both are Bitcoin's.
    pub(crate) fn xpub_version(self, network: Network) -> Option<u32> {
        // Taproot has no prefix of its own.
        let kind = if self == Self::P2tr { Self::P2pkh } else { self };
        let network = if network == Network::Regtest { Network::Testnet } else { network };
        XPUB_VERSIONS.into_iter().find(|row| (row.1, row.2) == (kind, network)).map(|row| row.0)
    }

    /// The kind that wallets use under a secp256k1 path, going by its purpose and coin type.
    pub fn for_path(path: &[u32]) -> Self {
        let step = |position: usize| path.get(position).and_then(|index| index.checked_sub(HARDENED));
        match (step(0), step(1)) {
            (Some(44), Some(60)) => Self::Eth,
            (Some(44), Some(235)) => Self::Fio,
            (Some(49), _) => Self::P2shP2wpkh,
            (Some(84), _) => Self::P2wpkh,
            (Some(86), _) => Self::P2tr,
            _ => Self::P2pkh,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::P2shP2wpkh => f.write_str("p2sh-p2wpkh"),
            other => f.write_str(&format!("{other:?}").to_lowercase()),
        }
    }
}

/// The network that addresses are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Network {
    /// Cardano's or Bitcoin's main network
    Mainnet,
    /// Bitcoin's testnet3, testnet4 and signet
    Testnet,
    /// Cardano's pre-production network
    Preprod,
    /// Cardano's preview network
    Preview,
    /// Bitcoin's regression test network
    Regtest,
}

impl Network {
    /// The Bitcoin network of a path: coin type 1' means the test network.
    pub fn for_path(path: &[u32]) -> Self {
        if path.get(1) == Some(&(1 | HARDENED)) { Self::Testnet } else { Self::Mainnet }
    }

    /// `None` for Bitcoin's test networks.
    pub fn cardano(self) -> Option<cardano::Network> {
        match self {
            Self::Mainnet => Some(cardano::Network::MAINNET),
            Self::Preprod => Some(cardano::Network::PREPROD),
            Self::Preview => Some(cardano::Network::PREVIEW),
            Self::Testnet | Self::Regtest => None,
        }
    }

    /// The one network that both may mean. Prefixes, paths and people say testnet for any test network.
    pub(crate) fn together_with(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Self::Testnet, exact) | (exact, Self::Testnet) => (exact != Self::Mainnet).then_some(exact),
            _ => None,
        }
    }

    /// Whether an address of this network and kind is the same on `other`.
    pub(crate) fn shares_addresses(self, other: Self, kind: Kind) -> bool {
        match (self, other) {
            (Self::Preprod, Self::Preview) | (Self::Preview, Self::Preprod) => kind != Kind::Byron,
            (Self::Testnet, Self::Regtest) | (Self::Regtest, Self::Testnet) => {
                !matches!(kind, Kind::P2wpkh | Kind::P2tr)
            }
            _ => self == other,
        }
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

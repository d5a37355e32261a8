use std::str::FromStr;

use bech32::{hrp, segwit};

use super::address::{base58_versions, with_eip55_checksum};
use super::{Kind, Network};
use crate::keys::slip10::{Curve, PublicKey};
use crate::keys::text::{from_base58check, from_bech32, from_hex, quoted, unwrap_pasted};
use crate::{cardano, fio};

const LONGEST_ADDRESS: usize = 256;

/// An address or a key to search for. Parsing checks its checksum, so that a typo is not reported
/// as "not found".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// As a scan would write it.
    pub(super) text: String,
    kind: Kind,
    network: Option<Network>,
}

/// Text that is not an address of any [`Kind`]. For a valid address of another sort, it says which.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TargetError(String);

impl Target {
    /// The kind that the address is of.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The network that it is for, if it says. Cardano's test networks share their Shelley
    /// addresses, which are reported as [`Network::Preprod`]. Regtest's Base58 addresses are testnet's.
    pub fn network(&self) -> Option<Network> {
        self.network
    }

    /// Whether a scan of this kind and network could hold the address at all.
    pub fn could_be(&self, kind: Kind, network: Network) -> bool {
        kind == self.kind && self.network.is_none_or(|own| own.shares_addresses(network, kind))
    }

    fn new(text: impl Into<String>, kind: Kind, network: Option<Network>) -> Option<Self> {
        Some(Self { text: text.into(), kind, network })
    }

    fn from_hex(text: &str) -> Option<Self> {
        let bytes = from_hex(text)?;
        match bytes.len() {
            20 => {
                let (checked, digits) = (with_eip55_checksum(&bytes), text.get(text.len() - 40..)?);
                let has_one_case = digits == digits.to_lowercase() || digits == digits.to_uppercase();
                Self::new(&checked, Kind::Eth, None).filter(|_| has_one_case || checked.ends_with(digits))
            }
            32 => Self::new(hex::encode(&bytes), Kind::Key, None),
            _ => {
                Self::new(hex::encode(PublicKey::from_sec1(Curve::K1, &bytes)?.compressed()), Kind::Key, None)
            }
        }
    }

    fn from_segwit(text: &str) -> Option<Self> {
        let (prefix, version, program) = segwit::decode(text).ok()?;
        let (_, network) =
            [(hrp::BC, Network::Mainnet), (hrp::TB, Network::Testnet), (hrp::BCRT, Network::Regtest)]
                .into_iter()
                .find(|row| row.0 == prefix)?;
        match (version.to_u8(), program.len()) {
            (0, 20) => Self::new(text.to_lowercase(), Kind::P2wpkh, Some(network)),
            (1, 32) => Self::new(text.to_lowercase(), Kind::P2tr, Some(network)),
            _ => None,
        }
    }

    fn from_shelley(text: &str) -> Option<Self> {
        let (prefix, bytes) = from_bech32(text)?;
        let (name, network) = prefix
            .strip_suffix("_test")
            .map_or((&prefix[..], Network::Mainnet), |name| (name, Network::Preprod));
        let kind = match (name, bytes.first()? >> 4) {
            ("addr", 0..=3) => Kind::Base,
            ("addr", 6 | 7) => Kind::Enterprise,
            ("stake", 14 | 15) => Kind::Reward,
            _ => return None,
        };
        Self::new(text.to_lowercase(), kind, Some(network))
    }

    fn from_byron(text: &str) -> Option<Self> {
        let magic = cardano::Address::byron_magic(&bs58::decode(text).into_vec().ok()?)?;
        let networks = [Network::Mainnet, Network::Preprod, Network::Preview];
        Self::new(
            text,
            Kind::Byron,
            networks.into_iter().find(|network| network.cardano().is_some_and(|n| n.magic() == magic)),
        )
    }

    fn from_legacy_bitcoin(text: &str) -> Option<Self> {
        let bytes = from_base58check(text).filter(|bytes| bytes.len() == 21)?;
        [Network::Mainnet, Network::Testnet].into_iter().find_map(|network| {
            let position = base58_versions(network).iter().position(|&version| version == bytes[0])?;
            Self::new(text, [Kind::P2pkh, Kind::P2shP2wpkh][position], Some(network))
        })
    }

    fn from_fio(text: &str) -> Option<Self> {
        Self::new(text, Kind::Fio, None).filter(|_| fio::is_key_string(text))
    }
}

impl FromStr for Target {
    type Err = TargetError;

    fn from_str(input: &str) -> Result<Self, TargetError> {
        let forms = [
            Self::from_hex,
            Self::from_segwit,
            Self::from_shelley,
            Self::from_byron,
            Self::from_legacy_bitcoin,
            Self::from_fio,
        ];
        let text = Some(unwrap_pasted(input)).filter(|text| text.len() <= LONGEST_ADDRESS);
        text.and_then(|text| forms.iter().find_map(|parse| parse(text))).ok_or_else(|| {
            TargetError(match text.and_then(not_searched) {
                Some((what, advice)) => {
                    format!("this is a valid {what}, and those are not searched; {advice}")
                }
                None => format!(
                    "{} is not an address that one key gives, or its checksum is wrong; copy it again",
                    quoted(input)
                ),
            })
        })
    }
}

/// What `text` is and what to do instead, if its checksum is good.
fn not_searched(text: &str) -> Option<(&'static str, &'static str)> {
    const OTHER_COIN: (&str, &str) =
        ("address of another coin", "search for its public key in hex, if you have that");
    if let Ok((prefix, version, _)) = segwit::decode(text) {
        return Some(match (&prefix.to_lowercase()[..], version.to_u8()) {
            ("bc" | "tb" | "bcrt", 0) => {
                ("script address (P2WSH)", "no single key gives one, so ask the wallet that has the script")
            }
            ("bc" | "tb" | "bcrt", _) => {
                ("address of a SegWit form that no key here gives", "ask the wallet that made it")
            }
            _ => OTHER_COIN,
        });
    }
    if let Some((prefix, bytes)) = from_bech32(text) {
        return Some(match (prefix.trim_end_matches("_test"), bytes.first()? >> 4) {
            ("addr", 4 | 5) => ("pointer address", "search for a base or enterprise address of the same key"),
            ("drep" | "drep_vkh" | "drep_script", _) => {
                ("DRep ID", "an account's DRep key is at 3/0, which --as key shows")
            }
            ("pool", _) => ("pool ID", "a pool's cold key is below no account, so export it from the device"),
            ("cc_hot" | "cc_cold", _) => {
                ("committee ID", "an account's committee keys are at 4/0 and 5/0, which --as key shows")
            }
            _ => ("Bech32 string of another sort", "give an address, or a public key in hex"),
        });
    }
    from_base58check(text).filter(|bytes| matches!(bytes.len(), 21 | 22)).map(|_| OTHER_COIN)
}

/// The parts of a Cardano address, by which a search says why it failed.
#[cfg(feature = "cli")]
impl Target {
    /// Whether a script controls the funds, so that no key gives the address.
    pub(crate) fn is_of_script(&self) -> bool {
        self.shelley_bytes().is_some_and(|bytes| bytes[0] & 0x10 != 0)
    }

    /// Whether it is a Byron address with an encrypted path inside, which no Ledger makes. The
    /// path takes over 30 bytes, so the length tells.
    pub(crate) fn is_of_daedalus(&self) -> bool {
        self.kind == Kind::Byron && self.text.len() > 90
    }

    /// For a base address, the enterprise address of its payment key.
    pub(crate) fn payment_part(&self) -> Option<Self> {
        self.part("addr", 0x60, 1..29)
    }

    /// For a base address, the reward address of its stake key.
    pub(crate) fn stake_part(&self) -> Option<Self> {
        let is_script = self.shelley_bytes()?[0] & 0x20 != 0;
        self.part("stake", if is_script { 0xf0 } else { 0xe0 }, 29..57)
    }

    fn part(&self, name: &str, header: u8, hash: std::ops::Range<usize>) -> Option<Self> {
        let bytes = self.shelley_bytes().filter(|_| self.kind == Kind::Base)?;
        let suffix = if self.network == Some(Network::Mainnet) { "" } else { "_test" };
        let part = [&[header | bytes[0] & 0xf], bytes.get(hash)?].concat();
        Self::from_shelley(&crate::keys::text::bech32(&format!("{name}{suffix}"), &part))
    }

    fn shelley_bytes(&self) -> Option<Vec<u8>> {
        let is_shelley = matches!(self.kind, Kind::Base | Kind::Enterprise | Kind::Reward);
        from_bech32(&self.text).map(|(_, bytes)| bytes).filter(|_| is_shelley)
    }
}

//! The words that wallets use for fields, scripts, coins and classes of key.

use crate::cardano::KeyClass;
use crate::watch::facts::{Class, Facts, Position, Script};
use crate::watch::{Kind, Network};

const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// In any text form.
    Key,
    /// Wasabi's, whose wallets are all native SegWit.
    WasabiKey,
    PublicKey,
    ChainCode,
    Cbor,
    Path,
    /// Ledger Live's: of an address, two steps below the key.
    AddressPath,
    /// A script's name, or the type of a Cardano file.
    Type,
    Description,
    /// Ledger Live's `js:2:currency:key:mode`, and its two parts by themselves.
    AccountId,
    Currency,
    DerivationMode,
    Network,
    Curve,
    Emulated,
    /// Coldcard's.
    Fingerprint,
}

/// In lower case, without spaces and punctuation, so that `chain code` is `chainCode`.
pub fn plain(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .take(LONGEST_NAME)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        Some(match &plain(name)[..] {
            "key" | "encoded" | "xpub" | "ypub" | "zpub" | "tpub" | "upub" | "vpub" | "pub" | "original"
            | "extendedpublickey" | "accountpublickey" | "publickeywif" => Self::Key,
            "extpubkey" => Self::WasabiKey,
            "publickey" | "publickeyhex" | "pubkey" => Self::PublicKey,
            "chaincode" | "chaincodehex" => Self::ChainCode,
            "cborhex" | "cborxpubkeyhex" => Self::Cbor,
            "path" | "deriv" | "derivation" | "derivationpath" | "keypath" | "accountkeypath"
            | "bip32path" | "hdpath" => Self::Path,
            "freshaddresspath" => Self::AddressPath,
            "type" | "name" | "script" | "scripttype" | "addresstype" | "format" | "wallettype"
            | "policy" => Self::Type,
            "description" => Self::Description,
            "id" => Self::AccountId,
            "currencyid" => Self::Currency,
            "derivationmode" => Self::DerivationMode,
            "network" | "chain" => Self::Network,
            "curve" => Self::Curve,
            "emulated" => Self::Emulated,
            "xfp" => Self::Fingerprint,
            _ => return None,
        })
    }

    pub fn holds_key(self) -> bool {
        matches!(self, Self::Key | Self::WasabiKey | Self::PublicKey | Self::Cbor)
    }
}

/// `hex:` is how a seed is given to the emulator.
pub fn is_of_secret(label: &str) -> bool {
    let label = plain(label);
    label == "hex" || ["seed", "priv", "prv", "secret", "signingkey"].iter().any(|word| label.contains(word))
}

/// Only technical names count: "legacy" or "savings" may be what the user called any account.
pub fn script(name: &str) -> Option<Script> {
    let name = plain(name);
    let is_number = |text: &str| text.parse::<u8>().is_ok();
    Some(Script::Named(match &name[..] {
        "p2pkh" | "pkh" => Kind::P2pkh,
        "p2shp2wpkh" | "p2wpkhp2sh" | "shwpkh" => Kind::P2shP2wpkh,
        "p2wpkh" | "wpkh" => Kind::P2wpkh,
        "p2tr" | "tr" => Kind::P2tr,
        "p2wsh" | "wsh" | "p2shp2wsh" | "p2wshp2sh" | "shwsh" | "multisig" | "2fa" => {
            return Some(Script::Multisig);
        }
        _ => {
            return name
                .split_once("of")
                .filter(|&(m, n)| is_number(m) && is_number(n))
                .map(|_| Script::Multisig);
        }
    }))
}

pub fn network(name: &str) -> Option<Network> {
    match &plain(name)[..] {
        "mainnet" => Some(Network::Mainnet),
        "testnet" | "test" | "signet" | "xtn" => Some(Network::Testnet),
        "preprod" => Some(Network::Preprod),
        "preview" => Some(Network::Preview),
        _ => None,
    }
}

pub fn of_ledger_live(currency: Option<&str>, mode: Option<&str>) -> Facts {
    let kind = match mode {
        Some("segwit") => Some(Kind::P2shP2wpkh),
        Some("native_segwit") => Some(Kind::P2wpkh),
        Some("taproot") => Some(Kind::P2tr),
        _ => None,
    };
    let known = ["bitcoin", "bitcoin_testnet", "cardano", "cardano_testnet", "ethereum"];
    Facts {
        script: kind.map(Script::Named),
        network: currency.filter(|currency| currency.ends_with("_testnet")).map(|_| Network::Testnet),
        is_of_other_coin: currency.is_some_and(|currency| !known.contains(&currency)),
        ..Facts::default()
    }
}

/// By CIP-5's prefix, less its `_vk` or `_xvk`.
pub fn of_bech32_prefix(name: &str) -> Facts {
    let class = match name {
        "acct" => Some(KeyClass::Account),
        "addr" => Some(KeyClass::Payment),
        "stake" => Some(KeyClass::Stake),
        "drep" => Some(KeyClass::DRep),
        "cc_cold" => Some(KeyClass::CommitteeCold),
        "cc_hot" => Some(KeyClass::CommitteeHot),
        "acct_shared" => Some(KeyClass::MultisigAccount),
        "addr_shared" => Some(KeyClass::MultisigPayment),
        "stake_shared" => Some(KeyClass::MultisigStake),
        "pool" => Some(KeyClass::PoolCold),
        "policy" => Some(KeyClass::Mint),
        "cvote" => Some(KeyClass::Vote),
        _ => None,
    };
    Facts {
        class: Some(class.map_or(Class::OtherCardano, Class::Cardano)),
        position: name.starts_with("root").then(|| Position::of(&[])),
        ..Facts::default()
    }
}

/// By the `type` of a cardano-cli or cardano-hw-cli file. Minting and multisig keys borrow the
/// types of payment and stake keys, and only their descriptions tell.
pub fn class_of_file(kind: &str, description: &str) -> Option<Class> {
    if !["VerificationKey", "HWSigningFile", "IssueCounter"].iter().any(|part| kind.contains(part)) {
        return None;
    }
    let is = |start| kind.starts_with(start);
    let says = |start| description.strip_prefix("Hardware ").unwrap_or(description).starts_with(start);
    Some(Class::Cardano(match () {
        () if is("Account") => KeyClass::Account,
        () if is("Payment") && kind.contains("Byron") => KeyClass::ByronPayment,
        () if is("Payment") && says("Mint ") => KeyClass::Mint,
        () if is("Payment") && says("Script ") => KeyClass::MultisigPayment,
        () if is("Payment") || is("GenesisUTxO") => KeyClass::Payment,
        () if is("StakePool") || is("NodeOperationalCertificate") => KeyClass::PoolCold,
        () if is("Stake") && says("Script ") => KeyClass::MultisigStake,
        () if is("Stake") => KeyClass::Stake,
        () if is("DRep") => KeyClass::DRep,
        () if is("ConstitutionalCommitteeCold") => KeyClass::CommitteeCold,
        () if is("ConstitutionalCommitteeHot") => KeyClass::CommitteeHot,
        () if is("CIP36Vote") => KeyClass::Vote,
        () => return Some(Class::OtherCardanoLeaf),
    }))
}

//! The words that wallets use for scripts, coins, networks and classes of key.

use crate::cardano::KeyClass;
use crate::keys::{DerivationPath, HARDENED};
use crate::watch::claim::{Claim, Class, Coin, OTHER_COINS, Script};
use crate::watch::descriptor::SCRIPTS;
use crate::watch::{KeyError, Kind, Network};

/// Of a name or a value. The rest is not looked at.
const LONGEST: usize = 256;
/// Names of coins and networks that are everyday words too, and count only as a field's value.
const EVERYDAY: [&str; 14] = [
    "ada", "atom", "cosmos", "dash", "etc", "liquid", "main", "mona", "preview", "ripple", "sol", "test",
    "tr", "via",
];
/// Words that go with a coin's name and make no other coin of it.
const BESIDE_COINS: [&str; 7] = ["chain", "onchain", "core", "legacy", "native", "segwit", "taproot"];
const SILENT_PAYMENTS: Claim = Claim::Class(Class::WithoutAddresses("a silent-payment key"));

/// In lower case, so that `chain code`, `chain_code` and `chainCode` are the same.
pub fn words(text: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in text.chars().take(LONGEST) {
        if letter.is_alphanumeric() {
            let goes_on = previous.is_alphanumeric() && !(previous.is_lowercase() && letter.is_uppercase());
            match words.last_mut().filter(|_| goes_on) {
                Some(word) => word.push(letter.to_ascii_lowercase()),
                None => words.push(letter.to_ascii_lowercase().into()),
            }
        }
        previous = letter;
    }
    words
}

/// Only technical names count: "legacy" or "savings" may be what the user called any account.
pub fn script(text: &str) -> Option<Claim> {
    let plain = words(text).concat();
    let is_number = |text: &str| text.parse::<u8>().is_ok();
    let is_quorum = |(m, n)| is_number(m) && is_number(n) && n != "1";
    Some(Claim::Script(Script::Named(match &plain[..] {
        "p2pkh" | "pkh" => Kind::P2pkh,
        "p2shp2wpkh" | "p2wpkhp2sh" | "shwpkh" => Kind::P2shP2wpkh,
        "p2wpkh" | "wpkh" => Kind::P2wpkh,
        "p2tr" | "tr" => Kind::P2tr,
        "p2wsh" | "wsh" | "p2shp2wsh" | "p2wshp2sh" | "shwsh" | "multisig" | "2fa" => {
            return Some(Claim::Multisig);
        }
        _ => return plain.split_once("of").is_some_and(is_quorum).then_some(Claim::Multisig),
    })))
}

/// Of a field that holds a wallet's type or policy.
pub fn wallet_type(text: &str) -> Option<Claim> {
    let plain = words(text).concat();
    script(text).or(match &plain[..] {
        "singlesp" => Some(SILENT_PAYMENTS),
        // Electrum's is a script even of one key.
        _ if plain == "multi" || text == "1of1" || plain.contains("multisig") => Some(Claim::Multisig),
        _ => everyday_script(&plain).filter(|_| plain != "legacy"),
    })
}

/// Of a field that holds nothing but a script. "SegWit" alone is nested to some and native to others.
pub fn script_type(text: &str) -> Option<Claim> {
    wallet_type(text).or_else(|| everyday_script(&words(text).concat()))
}

fn everyday_script(plain: &str) -> Option<Claim> {
    Some(Claim::Script(Script::Named(match plain {
        "legacy" | "spendaddress" => Kind::P2pkh,
        "p2shsegwit" | "segwitp2sh" | "nestedsegwit" | "wrappedsegwit" | "spendp2shwitness" => {
            Kind::P2shP2wpkh
        }
        "bech32" | "nativesegwit" | "segwitnative" | "spendwitness" => Kind::P2wpkh,
        "bech32m" | "taproot" | "spendtaproot" => Kind::P2tr,
        _ => return None,
    })))
}

/// Ledger Live's `derivationMode`.
pub fn derivation_mode(text: &str) -> Option<Claim> {
    script_type(if text == "segwit" { "nested segwit" } else { text })
}

/// A descriptor with names in place of its keys, such as `wsh(sortedmulti(2,@0/**,@1/**))`.
pub fn template(text: &str) -> Option<Claim> {
    let has_one_key = |inner: &str| !inner.contains(['(', ',']);
    let is_its_script = |(_, open, close): &(Kind, &str, &str)| {
        text.strip_prefix(open).and_then(|text| text.strip_suffix(close)).is_some_and(has_one_key)
    };
    match SCRIPTS.into_iter().find(is_its_script) {
        Some((kind, ..)) => Some(Claim::Script(Script::Named(kind))),
        None => {
            ["multi(", "multi_a(", "wsh("].iter().any(|part| text.contains(part)).then_some(Claim::Multisig)
        }
    }
}

fn network(word: &str) -> Option<Network> {
    Some(match word {
        "mainnet" | "main" | "livenet" => Network::Mainnet,
        "testnet" | "testnet3" | "testnet4" | "test" | "signet" | "sepolia" | "xtn" | "tbtc" | "tada" => {
            Network::Testnet
        }
        "regtest" | "xrt" => Network::Regtest,
        "preprod" => Network::Preprod,
        "preview" => Network::Preview,
        _ => return None,
    })
}

fn coin(plain: &str) -> Option<Coin> {
    let is_spelled =
        |name: &str| name.bytes().filter(|&b| b != b' ').map(|b| b.to_ascii_lowercase()).eq(plain.bytes());
    Some(match plain {
        "bitcoin" | "btc" | "xbt" => Coin::Bitcoin,
        "ethereum" | "eth" => Coin::Ethereum,
        "cardano" | "ada" => Coin::Cardano,
        "fio" => Coin::Fio,
        _ => Coin::Other(Some(OTHER_COINS.iter().find(|row| row.2 == plain || is_spelled(row.1))?.1)),
    })
}

/// The network and the coin in a value such as `bitcoin_testnet`, `TestNet4` or `LTC-CHAIN`. The coin
/// is `Other(None)` if there are words that name neither.
pub fn chain(text: &str) -> (Option<Network>, Option<Coin>) {
    if let Ok(number) = text.trim_end_matches(['\'', 'h', 'H']).parse::<u32>() {
        return ((number & !HARDENED == 1).then_some(Network::Testnet), Some(Coin::numbered(number)));
    }
    let lower = words(&text.chars().take(LONGEST).collect::<String>().to_ascii_lowercase());
    if let Some(network) = network(&lower.concat()) {
        return (Some(network), None);
    }
    let is_of_coin = |word: &&str| network(word).is_none() && !BESIDE_COINS.contains(word);
    let rest: Vec<_> = lower.iter().map(String::as_str).filter(is_of_coin).collect();
    // Such as "BTC - Bitcoin".
    let twice = |first: &&str| coin(first).filter(|own| coin(&rest[1..].concat()) == Some(*own));
    let coin =
        rest.first().map(|first| coin(&rest.concat()).or_else(|| twice(first)).unwrap_or(Coin::Other(None)));
    (lower.iter().find_map(|word| network(word)), coin)
}

/// The coins, networks and multisig that these words speak of, wherever they stand.
fn spoken_of(words: &[&str]) -> Vec<Claim> {
    let (mut claims, mut rest) = (Vec::new(), words);
    while let [word, after @ ..] = rest {
        // Such as "Bitcoin Cash" or "TestNet".
        let of_word = |word: &str| match word {
            "multisig" | "cosigner" | "cosigners" => Some(Claim::Multisig),
            _ if EVERYDAY.contains(&word) => None,
            _ => network(word).map(Claim::Network).or_else(|| coin(word).map(Claim::Coin)),
        };
        let of_pair = after.first().and_then(|next| of_word(&[*word, next].concat()));
        rest = &after[usize::from(of_pair.is_some())..];
        claims.extend(of_pair.or_else(|| of_word(word)));
    }
    claims
}

/// What prose or a label speaks of. That is no fact, but it is a reason to doubt one.
pub fn mentions(text: &str) -> Vec<Claim> {
    spoken_of(&words(text).iter().map(String::as_str).collect::<Vec<_>>())
}

/// What a name such as `ltc_zpub`, `bip84` or `p2sh_p2wsh` says of the key under it.
pub fn claims_of_name(words: &[&str]) -> Vec<Claim> {
    let of_word = |word: &&str| {
        Some(Claim::Script(Script::Implied(match *word {
            "bip49" => Kind::P2shP2wpkh,
            "bip84" => Kind::P2wpkh,
            "bip86" | "taproot" => Kind::P2tr,
            "bip45" | "bip48" => return Some(Claim::Multisig),
            _ => return None,
        })))
    };
    let is_silent = words.windows(2).any(|pair| pair[0] == "silent" && pair[1].starts_with("payment"));
    let script = script(&words.concat()).or_else(|| words.iter().find_map(of_word));
    script.into_iter().chain(is_silent.then_some(SILENT_PAYMENTS)).chain(spoken_of(words)).collect()
}

/// A path as wallets write it, which may be after the master key's fingerprint.
pub fn path(text: &str) -> Option<DerivationPath> {
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text);
    let is_fingerprint = |step: &str| step.len() == 8 && step.bytes().all(|digit| digit.is_ascii_hexdigit());
    let text = text.split_once('/').filter(|(first, _)| is_fingerprint(first)).map_or(text, |(_, path)| path);
    // A bare number is an account's, or a wallet's own name for a way of deriving.
    (text.len() <= 2 * LONGEST && text.parse::<u32>().is_err()).then(|| text.parse().ok())?
}

/// Dates parse as paths too, so where nothing calls it one, this asks for an `m` or a hardened step.
pub fn is_path(word: &str) -> bool {
    let is_plain = word.chars().all(|c| c.is_ascii_digit() || c == '/');
    (word == "m" || word.contains('/') && !is_plain) && path(word).is_some()
}

/// By CIP-5's prefix, less its `_vk` or `_xvk`.
pub fn class_of_prefix(name: &str) -> Class {
    Class::Cardano(match name {
        "acct" => KeyClass::Account,
        "addr" => KeyClass::Payment,
        "stake" => KeyClass::Stake,
        "drep" => KeyClass::DRep,
        "cc_cold" => KeyClass::CommitteeCold,
        "cc_hot" => KeyClass::CommitteeHot,
        "acct_shared" => KeyClass::MultisigAccount,
        "addr_shared" => KeyClass::MultisigPayment,
        "stake_shared" => KeyClass::MultisigStake,
        "pool" => KeyClass::PoolCold,
        "policy" => KeyClass::Mint,
        "cvote" => KeyClass::Vote,
        "vrf" => return Class::WithoutAddresses("a VRF key"),
        _ => return Class::OtherCardano,
    })
}

/// Fails for the type of a file whose key is secret, or is no point on a curve.
pub fn check_type(kind: &str) -> Result<(), KeyError> {
    match kind {
        _ if kind.contains("SigningKey") => Err(KeyError::Private),
        _ if kind.starts_with("KesVerificationKey") || kind.starts_with("BlsVerificationKey") => {
            Err(KeyError::NoAddresses)
        }
        _ => Ok(()),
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
        () if is("Vrf") => return Some(Class::WithoutAddresses("a VRF key")),
        () if is("Genesis") => return Some(Class::WithoutAddresses("a genesis key")),
        () => return Some(Class::OtherCardanoLeaf),
    }))
}

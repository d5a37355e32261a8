//! Bulk derivation against its two peers, and each kind of address against another crate.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use bitcoin::bip32::{ChildNumber, Xpriv, Xpub};
use bitcoin::hashes::Hash;
use bitcoin::secp256k1::Secp256k1;
use ed25519_bip32::{DerivationScheme, XPrv, XPub};
use hollowkey::keys::HARDENED;
use hollowkey::keys::slip10::{Curve, PrivateNode};
use hollowkey::ledger::Device;
use hollowkey::watch::{Derived, KeyError, Kind, Network, Scan, ScanError, Target, WatchKey, descriptors};
use hollowkey::{InProcess, Seed, cardano};
use pallas_addresses::{ShelleyAddress, ShelleyDelegationPart, ShelleyPaymentPart, StakeAddress};
use proptest::prelude::*;

use crate::derivation::peer_byron;
use crate::support::{path, paths, seeded};

fn bitcoin_key(byte: u8) -> Xpub {
    Xpub::from_priv(&Secp256k1::new(), &Xpriv::new_master(bitcoin::Network::Bitcoin, &[byte; 32]).unwrap())
}

fn cardano_key(byte: u8) -> XPub {
    XPrv::normalize_bytes_force3rd([byte; 96]).public()
}

fn bitcoin_child(key: &Xpub, path: &[u32]) -> Xpub {
    let context = Secp256k1::verification_only();
    path.iter().fold(*key, |key, &index| key.ckd_pub(&context, ChildNumber::from(index)).unwrap())
}

fn cardano_child(key: &XPub, path: &[u32]) -> XPub {
    path.iter().fold(*key, |key, &index| key.derive(DerivationScheme::V2, index).unwrap())
}

fn scan(key: &str, pattern: &str, kind: Kind, network: Network) -> Result<Scan, ScanError> {
    Scan::new(&key.parse().unwrap(), &pattern.parse().unwrap(), kind, network)
}

fn derive(key: &str, pattern: &str, kind: Kind, network: Network) -> Vec<Derived> {
    scan(key, pattern, kind, network).unwrap().iter().collect()
}

/// Counts around the point where a table starts to pay, and around the ends of batches.
fn patterns() -> impl Strategy<Value = String> {
    let counts = prop::sample::select(&[1, 2, 127, 128, 1023, 1024, 1025, 2049_u32][..]);
    (counts, any::<u32>(), 0..4).prop_map(|(count, start, shape)| {
        let first = start % (HARDENED - count);
        match shape {
            0 => format!("1/{first}-{}", first + count - 1),
            1 => format!("{}-2147483647", HARDENED - count),
            2 => format!("{first}-{}/5", first + count - 1),
            _ => format!("0-2/{first}-{}", first + count / 2),
        }
    })
}

type Peer<'a> = &'a dyn Fn(&[u32]) -> Vec<u8>;

/// EIP-55, over a Keccak that the library does not use.
fn eip_55(point: &[u8]) -> String {
    let keccak = |data: &[u8]| {
        let (mut hasher, mut hash) = (tiny_keccak::Keccak::v256(), [0; 32]);
        tiny_keccak::Hasher::update(&mut hasher, data);
        tiny_keccak::Hasher::finalize(hasher, &mut hash);
        hex::encode(hash)
    };
    let digits = keccak(point).split_off(24);
    let case = |(digit, mask): (char, char)| if mask >= '8' { digit.to_ascii_uppercase() } else { digit };
    "0x".chars().chain(digits.chars().zip(keccak(digits.as_bytes()).chars()).map(case)).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn keys_are_those_of_both_peers(byte in any::<u8>(), pattern in patterns(), threads in 1..5_usize, portable in any::<bool>()) {
        let (bitcoin, cardano) = (bitcoin_key(byte), cardano_key(byte));
        let peers: [(_, Peer<'_>); 2] = [
            (bitcoin.to_string(), &|path| bitcoin_child(&bitcoin, path).public_key.serialize().to_vec()),
            (hex::encode(cardano), &|path| cardano_child(&cardano, path).public_key().to_vec()),
        ];
        for (key, peer) in peers {
            let mut ours = Vec::new();
            let scan = scan(&key, &pattern, Kind::Key, Network::Mainnet).unwrap();
            let scan = if portable { scan.without_simd() } else { scan };
            let _: ControlFlow<()> = scan.for_each_batch(
                NonZeroUsize::new(threads).unwrap(),
                |batch| batch.into_derived().map(|key| (key.path, key.public_key)).collect::<Vec<_>>(),
                |keys| {
                    ours.extend(keys);
                    ControlFlow::Continue(())
                },
            );
            prop_assert!(ours.into_iter().eq(paths(&pattern).into_iter().map(|path| (path.clone(), peer(&path)))));
        }
    }
}

/// One pattern too short for a table, and one long enough.
const BOTH_WAYS: [&str; 2] = ["0/0-3", "0-1/0-79"];

#[test]
fn secp256k1_addresses_agree_with_other_crates() {
    let (key, context) = (bitcoin_key(1), Secp256k1::new());
    for (network, theirs) in
        [(Network::Mainnet, bitcoin::Network::Bitcoin), (Network::Testnet, bitcoin::Network::Testnet)]
    {
        let kinds = [Kind::P2pkh, Kind::P2shP2wpkh, Kind::P2wpkh, Kind::P2tr, Kind::Eth, Kind::Fio];
        for (kind, pattern) in kinds.into_iter().flat_map(|kind| BOTH_WAYS.map(|pattern| (kind, pattern))) {
            for derived in derive(&key.to_string(), pattern, kind, network) {
                let child = bitcoin_child(&key, &derived.path);
                let expected = match kind {
                    Kind::P2pkh => bitcoin::Address::p2pkh(child.to_pub(), theirs).to_string(),
                    Kind::P2shP2wpkh => bitcoin::Address::p2shwpkh(&child.to_pub(), theirs).to_string(),
                    Kind::P2wpkh => bitcoin::Address::p2wpkh(&child.to_pub(), theirs).to_string(),
                    Kind::P2tr => {
                        bitcoin::Address::p2tr(&context, child.to_x_only_pub(), None, theirs).to_string()
                    }
                    Kind::Eth => eip_55(&child.public_key.serialize_uncompressed()[1..]),
                    _ => {
                        let point = child.public_key.serialize();
                        let checksum = bitcoin::hashes::ripemd160::Hash::hash(&point);
                        format!("FIO{}", bitcoin::base58::encode(&[&point[..], &checksum[..4]].concat()))
                    }
                };
                assert_eq!(expected.parse::<Target>().unwrap().kind(), kind);
                assert_eq!(derived.address, Some(expected));
            }
        }
    }
}

#[test]
fn cardano_addresses_agree_with_pallas() {
    let key = cardano_key(1);
    let hash =
        |path: &[u32]| pallas_crypto::hash::Hasher::<224>::hash(&cardano_child(&key, path).public_key());
    for (network, id, magic) in
        [(Network::Mainnet, 1, None), (Network::Preprod, 0, Some(1)), (Network::Preview, 0, Some(2))]
    {
        let kinds = [Kind::Base, Kind::Enterprise, Kind::Reward, Kind::Byron];
        for (kind, pattern) in kinds.into_iter().flat_map(|kind| BOTH_WAYS.map(|pattern| (kind, pattern))) {
            for derived in derive(&hex::encode(key), pattern, kind, network) {
                let shelley = |stake| {
                    ShelleyAddress::new(id.into(), ShelleyPaymentPart::Key(hash(&derived.path)), stake)
                };
                let expected = match kind {
                    Kind::Base => shelley(ShelleyDelegationPart::Key(hash(&[2, 0]))).to_bech32().unwrap(),
                    Kind::Enterprise => shelley(ShelleyDelegationPart::Null).to_bech32().unwrap(),
                    Kind::Reward => {
                        StakeAddress::try_from(shelley(ShelleyDelegationPart::Key(hash(&derived.path))))
                            .unwrap()
                            .to_bech32()
                            .unwrap()
                    }
                    _ => peer_byron(cardano_child(&key, &derived.path).as_ref(), magic),
                };
                assert_eq!(expected.parse::<Target>().unwrap().kind(), kind);
                assert_eq!(derived.address, Some(expected));
            }
        }
    }
}

#[test]
fn children_are_the_keys_that_the_device_exports() {
    let mut client =
        cardano::Client::connect(InProcess::new(Device::new(cardano::app(&Seed::for_tests())))).unwrap();
    let account = WatchKey::cardano_account(client.export_key(&path("1852'/1815'/0'")).unwrap());
    let exported = client.export_keys(&paths("1852'/1815'/0'/0-2/0-399")).unwrap();
    let scan = Scan::new(&account, &"0-2/0-399".parse().unwrap(), Kind::Key, Network::Mainnet).unwrap();
    assert!(scan.iter().map(|key| key.public_key).eq(exported.iter().map(|key| key.public_key().to_vec())));
}

#[test]
fn a_search_stops_at_its_match_even_in_a_full_range() {
    let key = bitcoin_key(1);
    let address =
        bitcoin::Address::p2wpkh(&bitcoin_child(&key, &[0, 1500]).to_pub(), bitcoin::Network::Bitcoin);
    let target = address.to_string().to_uppercase().parse().unwrap();
    let find = |pattern| {
        scan(&key.to_string(), pattern, Kind::P2wpkh, Network::Mainnet)
            .unwrap()
            .find(&target, NonZeroUsize::new(3).unwrap())
    };
    assert_eq!(find("0/0-2147483647").unwrap().path, path("0/1500"));
    assert_eq!(find("0/0-1499"), None);
    assert!(address.to_string().replace('q', "p").parse::<Target>().is_err());
    assert!("0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed".parse::<Target>().is_ok());
    assert!("0x5AAeb6053F3E94C9b9A09f33669435E7Ef1BeAed".parse::<Target>().is_err());
}

fn bech32(prefix: &str, data: &[u8]) -> String {
    bitcoin::bech32::encode::<bitcoin::bech32::Bech32>(bitcoin::bech32::Hrp::parse(prefix).unwrap(), data)
        .unwrap()
}

#[test]
fn every_form_of_a_key_gives_that_key_and_its_defaults() {
    let (bytes, digits) = (<[u8; 64]>::from(cardano_key(1)), hex::encode(cardano_key(1)));
    let expected: WatchKey = digits.parse().unwrap();
    for form in [
        bech32("acct_xvk", &bytes),
        bech32("xpub", &bytes).to_uppercase(),
        format!("\u{feff}\"0x{} {}\"\r\n", &digits[..64], digits[64..].to_uppercase()),
        format!("# savings\n```\n5840{digits}\n```"),
        format!(
            r#"[{{"path": "m/1852'/1815'/0'", "public_key": "{}", "chain_code": "{}"}}]"#,
            &digits[..64],
            &digits[64..]
        ),
    ] {
        assert_eq!(form.parse(), Ok(expected.clone()), "{form}");
    }

    for (prefix, version, kind, network) in [
        ("xpub", 0x0488b21e_u32, Kind::P2pkh, Network::Mainnet),
        ("ypub", 0x049d7cb2, Kind::P2shP2wpkh, Network::Mainnet),
        ("zpub", 0x04b24746, Kind::P2wpkh, Network::Mainnet),
        ("tpub", 0x043587cf, Kind::P2pkh, Network::Testnet),
        ("upub", 0x044a5262, Kind::P2shP2wpkh, Network::Testnet),
        ("vpub", 0x045f1cf6, Kind::P2wpkh, Network::Testnet),
    ] {
        let text =
            bitcoin::base58::encode_check(&[&version.to_be_bytes(), &bitcoin_key(1).encode()[4..]].concat());
        let key: WatchKey = text.parse().unwrap();
        assert_eq!((&text[..4], key.default_kind(), key.default_network()), (prefix, kind, network));
    }
}

#[test]
fn what_is_not_a_key_to_watch_is_explained() {
    let private = Xpriv::new_master(bitcoin::Network::Bitcoin, &[1; 32]).unwrap();
    let (xpub, account) = (bitcoin_key(1).to_string(), bech32("acct_xvk", cardano_key(1).as_ref()));
    let tampered = format!(
        r#"{{"public_key": "{}", "chain_code": "{}", "encoded": "{account}"}}"#,
        hex::encode(cardano_key(1).public_key()),
        "00".repeat(32)
    );
    for (text, expected) in [
        (private.to_string(), KeyError::Private),
        (private.to_priv().to_wif(), KeyError::Private),
        (bech32("root_xsk", &[1; 96]), KeyError::Private),
        (format!("5880{}", "01".repeat(128)), KeyError::Private),
        (r#"{"type": "PaymentSigningKeyShelley_ed25519", "cborHex": "00"}"#.into(), KeyError::Private),
        (hollowkey::keys::TEST_MNEMONIC.into(), KeyError::Mnemonic),
        (xpub[..110].into(), KeyError::Checksum),
        (account[..account.len() - 1].into(), KeyError::Checksum),
        (bech32("addr_vk", &[1; 32]), KeyError::NoChainCode),
        (format!("02{}", "00".repeat(63)), KeyError::NotOnCurve),
        (format!("{xpub}\n{xpub}"), KeyError::NotOne(2)),
        ("[]".into(), KeyError::NotOne(0)),
        (tampered, KeyError::Inconsistent),
        ("hello.json".into(), KeyError::Unrecognized),
        (String::new(), KeyError::Empty),
    ] {
        assert_eq!(text.parse::<WatchKey>(), Err(expected), "{text}");
    }

    let error = |key: &str, pattern, kind, network| scan(key, pattern, kind, network).err().unwrap();
    assert_eq!(error(&xpub, "0/0-3'", Kind::Key, Network::Mainnet), ScanError::Hardened(2));
    assert_eq!(error(&xpub, "0/0", Kind::Base, Network::Mainnet), ScanError::WrongKind(Kind::Base));
    assert_eq!(error(&xpub, "0/0", Kind::P2tr, Network::Preview), ScanError::WrongNetwork(Network::Preview));
    assert_eq!(error(&account, "0", Kind::Base, Network::Mainnet), ScanError::NotAnAccount);
    assert_eq!(
        error(&bech32("addr_xvk", cardano_key(1).as_ref()), "0/0", Kind::Base, Network::Mainnet),
        ScanError::NotAnAccount
    );
}

#[test]
fn a_files_facts_give_the_defaults() {
    let read = |name| std::fs::read_to_string(format!("tests/inputs/{name}")).unwrap().parse::<WatchKey>();
    for (name, kind) in [
        ("descriptor-three-lines.txt", Ok(Kind::P2wpkh)),
        ("coldcard.json", Ok(Kind::P2wpkh)),
        ("own-table.txt", Ok(Kind::Base)),
        ("litecoin.json", Ok(Kind::Key)),
        ("multisig-48.json", Ok(Kind::Key)),
        ("stake-extended.vkey", Ok(Kind::Key)),
        ("multisig-Zpub.txt", Err(KeyError::Multisig)),
    ] {
        assert_eq!(read(name).map(|key| key.default_kind()), kind, "{name}");
    }
    let stake = read("stake-extended.vkey").unwrap();
    let error = |path: &str, kind| Scan::new(&stake, &path.parse().unwrap(), kind, Network::Mainnet).err();
    assert_eq!(error("2/0", Kind::Reward), Some(ScanError::BelowLeaf));
    assert_eq!((error("m", Kind::Reward), error("2/0", Kind::Key)), (None, None));
}

/// One of each fault in BIP32's fifth test vector.
#[test]
fn bip32s_invalid_keys_are_refused() {
    let beyond_the_curve = [&[2][..], &[0; 31], &[7]].concat();
    for (at, bytes, expected) in [
        (45, &[0][..], KeyError::Private),
        (0, &[0x04, 0x88, 0xad, 0xe4], KeyError::Private),
        (45, &[4], KeyError::NotOnCurve),
        (45, &[1], KeyError::NotOnCurve),
        (45, &beyond_the_curve, KeyError::NotOnCurve),
        (5, &[1, 1, 1, 1], KeyError::InvalidMaster),
        (9, &[1, 1, 1, 1], KeyError::InvalidMaster),
        (0, &[1, 1, 1, 1], KeyError::UnknownVersion),
    ] {
        let mut key = bitcoin_key(1).encode();
        key[at..at + bytes.len()].copy_from_slice(bytes);
        let text = bitcoin::base58::encode_check(&key);
        for form in [format!("wpkh({text}/0/*)"), format!(r#"{{"xpub": "{text}"}}"#), text] {
            assert_eq!(form.parse::<WatchKey>(), Err(expected), "{form}");
        }
    }
}

#[test]
fn miniscript_reads_the_descriptors_and_gets_our_addresses() {
    let master = PrivateNode::master(Curve::K1, &Seed::for_tests());
    for at in ["44'/0'/0'", "49'/1'/1'", "84'/0'/20'", "86'/1'/300'"].map(path) {
        let (kind, network) = (Kind::for_path(&at), Network::for_path(&at));
        let parent_fingerprint = master.derive(&at[..2]).public().key.fingerprint();
        let xpub = hollowkey::keys::Xpub {
            depth: 3,
            parent_fingerprint,
            index: at[2],
            node: master.derive(&at).public(),
        };
        for (chain, text) in descriptors(&xpub, master.public().key.fingerprint(), &at, kind, network)
            .unwrap()
            .iter()
            .enumerate()
        {
            assert!(
                text.contains(&format!("[73c5da0a/{}]", at.spelled('h'))) && text.contains('#'),
                "{text}"
            );
            let descriptor: miniscript::Descriptor<miniscript::DescriptorPublicKey> = text.parse().unwrap();
            let theirs = if network == Network::Mainnet {
                bitcoin::Network::Bitcoin
            } else {
                bitcoin::Network::Testnet
            };
            let address = descriptor.at_derivation_index(7).unwrap().address(theirs).unwrap();
            assert_eq!(
                derive(&xpub.to_string(), &format!("{chain}/7"), kind, network)[0].address,
                Some(address.to_string())
            );
        }
    }
}

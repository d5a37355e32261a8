//! Keys and addresses against published vectors and other crates.

use bitcoin::bip32::{ChildNumber, Xpriv, Xpub};
use ed25519_bip32::{DerivationScheme, XPrv};
use hmac::{Hmac, KeyInit, Mac};
use hollowkey::cardano::{Address, AddressRequest, Credential, KeyClass, Network, Pointer};
use hollowkey::keys::slip10::{Curve, PrivateNode};
use hollowkey::keys::{HARDENED, ed25519};
use hollowkey::ledger::Device;
use hollowkey::{InProcess, Seed, cardano, fio};
use pallas_addresses::{ShelleyAddress, ShelleyDelegationPart, ShelleyPaymentPart};
use proptest::prelude::*;
use serde_json::Value;
use sha2::{Sha256, Sha512};

use crate::support::needs::Need;
use crate::support::{path, seeded, unhex};

/// The published vectors are not ours to ship, so they are read from beside the checkout.
fn published_vectors() -> Option<Value> {
    let file = std::env::var("HOLLOWKEY_SLIP10_VECTORS").unwrap_or("../shared/vectors/slip10.json".into());
    let text = Need::Slip10Vectors.read(&file)?;
    Some(serde_json::from_str(&text).unwrap())
}

#[test]
fn slip10_gives_the_published_nodes() {
    let Some(published) = published_vectors() else { return };
    let mut count = 0;
    for vector in published["vectors"].as_array().unwrap() {
        let curve = if vector["curve"] == "secp256k1" { Curve::K1 } else { Curve::R1 };
        let master =
            PrivateNode::master(curve, &Seed::from_bytes(&unhex(vector["seed"].as_str().unwrap())).unwrap());
        for wanted in vector["nodes"].as_array().unwrap() {
            let path = path(wanted["path"].as_str().unwrap());
            let node = master.derive(&path).public();
            assert_eq!(hex::encode(node.key.compressed()), wanted["public"], "{path}");
            assert_eq!(hex::encode(node.chain_code), wanted["chain_code"], "{path}");
            if let Some((&index, parent)) = path.split_last() {
                let parent = master.derive(parent).public();
                assert_eq!(hex::encode(parent.key.fingerprint()), wanted["parent_fingerprint"]);
                assert_eq!(parent.child(index), (index < HARDENED).then_some(node));
            }
            count += 1;
        }
    }
    assert!(count > 40, "{count}");
}

#[test]
fn fio_account_names_are_those_of_fiojs() {
    let master = PrivateNode::master(Curve::K1, &Seed::for_tests());
    for (index, name) in
        [(0, "d22wvuush1xk"), (1, "1poe2fferpel"), (107, "4sgolaevou2s"), (164, "nn3k4pzvnxrm")]
    {
        assert_eq!(
            fio::account_name(&master.derive(&path(&format!("44'/235'/0'/0/{index}"))).public().key),
            name
        );
    }
}

#[test]
fn cip5_text_has_the_prefix_and_the_size_of_its_class() {
    let key = ed25519::PrivateNode::ledger_master(&Seed::for_tests()).public();
    for (at, expected) in [
        ("1852'/1815'/0'", Some(("acct_xvk", 64))),
        ("1852'/1815'/0'/4/0", Some(("cc_cold_xvk", 64))),
        ("1854'/1815'/0'/2/0", Some(("stake_shared_xvk", 64))),
        ("1855'/1815'/0'", Some(("policy_vk", 32))),
        ("1694'/1815'/0'/0/0", Some(("cvote_vk", 32))),
        ("1694'/1815'/0'", None),
        ("44'/1815'/0'/0/0", None),
    ] {
        let decoded =
            KeyClass::of(&path(at)).unwrap().encode(&key).map(|text| bitcoin::bech32::decode(&text).unwrap());
        let expected = expected.map(|(prefix, size)| (prefix.to_string(), key.to_bytes()[..size].to_vec()));
        assert_eq!(decoded.map(|(prefix, data)| (prefix.to_string(), data)), expected);
    }
}

/// No crate makes Ledger's master key. The recordings vouch for it; this only seeds the peer.
fn peer_master(seed: &[u8]) -> XPrv {
    let label = b"ed25519 seed";
    let round = |input: &[u8]| -> [u8; 64] {
        Hmac::<Sha512>::new_from_slice(label).unwrap().chain_update(input).finalize().into_bytes().into()
    };
    let secret =
        std::iter::successors(Some(round(seed)), |i| Some(round(i))).find(|i| i[31] & 0x20 == 0).unwrap();
    let chain =
        Hmac::<Sha256>::new_from_slice(label).unwrap().chain_update([1]).chain_update(seed).finalize();
    XPrv::normalize_bytes_force3rd([&secret[..], &chain.into_bytes()].concat().try_into().unwrap())
}

fn key_hash(key: &ed25519::ExtendedKey) -> [u8; 28] {
    *pallas_crypto::hash::Hasher::<224>::hash(key.public_key())
}

fn seeds() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 16..=64)
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn secp256k1_agrees_with_bitcoin(seed in seeds(), indices in prop::collection::vec(any::<u32>(), 1..6)) {
        let context = bitcoin::secp256k1::Secp256k1::new();
        let children: Vec<_> = indices.iter().map(|&index| ChildNumber::from(index)).collect();
        let peer = Xpriv::new_master(bitcoin::Network::Bitcoin, &seed).unwrap().derive_priv(&context, &children).unwrap();

        let (&index, parent) = indices.split_last().unwrap();
        let parent = PrivateNode::master(Curve::K1, &Seed::from_bytes(&seed).unwrap()).derive(parent);
        let parent_fingerprint = parent.public().key.fingerprint();
        let ours = hollowkey::keys::Xpub { depth: indices.len() as u8, parent_fingerprint, index, node: parent.child(index).public() };
        prop_assert_eq!(ours.to_string(), Xpub::from_priv(&context, &peer).to_string());
    }

    #[test]
    fn ed25519_agrees_with_ed25519_bip32(seed in seeds(), indices in prop::collection::vec(any::<u32>(), 0..6)) {
        let mut peer = peer_master(&seed);
        let mut ours = ed25519::PrivateNode::ledger_master(&Seed::from_bytes(&seed).unwrap());
        for index in indices {
            let from_public = ours.public().child(index);
            (peer, ours) = (peer.derive(DerivationScheme::V2, index), ours.child(index));
            prop_assert_eq!(from_public, (index < HARDENED).then(|| ours.public()));
        }
        prop_assert_eq!(ours.public().to_bytes(), <[u8; 64]>::from(peer.public()));
    }

    #[test]
    fn the_devices_addresses_agree_with_pallas(
        seed in seeds(), index in 0..HARDENED, script in any::<[u8; 28]>(), numbers in any::<[u32; 3]>(), shift in 0..32u32, id in 0..2u8,
    ) {
        let device = InProcess::new(Device::new(cardano::app(&Seed::from_bytes(&seed).unwrap())));
        let mut client = cardano::Client::connect(device).unwrap();
        let network = Network::custom(id, 0).unwrap();
        let [pay, stake] = [0, 2].map(|role| path("1852'/1815'/0'").join(&[role, index]));
        let [pay_hash, stake_hash] = [&pay, &stake].map(|path| key_hash(&client.export_key(path).unwrap()).into());
        let [block, transaction, certificate] = numbers.map(|number| number >> shift);
        let peer_pointer = pallas_addresses::Pointer::new(block.into(), transaction.into(), certificate.into());

        for (payment, peer_payment) in [
            (Credential::Path(pay), ShelleyPaymentPart::Key(pay_hash)),
            (Credential::Script(script), ShelleyPaymentPart::Script(script.into())),
        ] {
            let pointer = Pointer { block, transaction, certificate };
            for (request, delegation) in [
                (AddressRequest::base(network, payment.clone(), Credential::Path(stake.clone())), ShelleyDelegationPart::Key(stake_hash)),
                (AddressRequest::base(network, payment.clone(), Credential::Script(script)), ShelleyDelegationPart::Script(script.into())),
                (AddressRequest::pointer(network, payment.clone(), pointer), ShelleyDelegationPart::Pointer(peer_pointer.clone())),
                (AddressRequest::enterprise(network, payment.clone()), ShelleyDelegationPart::Null),
            ] {
                let peer = ShelleyAddress::new(id.into(), peer_payment.clone(), delegation);
                prop_assert_eq!(client.derive_address(&request).unwrap().to_string(), peer.to_bech32().unwrap());
            }
        }
    }

    #[test]
    fn byron_addresses_agree_with_pallas(seed in seeds(), magic in any::<u32>(), shift in 0..32u32) {
        let key = ed25519::PrivateNode::ledger_master(&Seed::from_bytes(&seed).unwrap()).public();
        for (network, magic) in [(Network::MAINNET, None), (Network::custom(0, magic >> shift).unwrap(), Some(magic >> shift))] {
            let address = Address::byron(network, &key);
            prop_assert_eq!(address.to_string(), peer_byron(&key.to_bytes(), magic));
            prop_assert!(address.pays_to(&key) && !address.pays_to(&key.child(0).unwrap()));
        }
    }
}

/// A Ledger leaves the magic out of the root, so the peer's root is taken before adding it.
pub fn peer_byron(key: &[u8], magic: Option<u32>) -> String {
    use pallas_addresses::byron::{AddrAttrProperty, AddrType, AddressPayload, ByronAddress, SpendingData};
    let mut payload =
        AddressPayload::new(AddrType::PubKey, SpendingData::PubKey(key.to_vec().into()), vec![].into());
    let tag = magic.map(|magic| AddrAttrProperty::NetworkTag(minicbor::to_vec(magic).unwrap().into()));
    payload.attributes = Vec::from_iter(tag).into();
    ByronAddress::from_decoded(payload).to_base58()
}

//! Random valid items, each both as the bytes that a host sends and as pallas's own type.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hollowkey::Seed;
use hollowkey::keys::ed25519::{ExtendedKey, PrivateNode};
use pallas_crypto::hash::Hasher;
use pallas_primitives::conway::{
    Anchor, Certificate, DRep, DatumOption, LegacyTransactionOutput, Multiasset, PostAlonzoTransactionOutput,
    ScriptRef, TransactionOutput, Value,
};
use pallas_primitives::{
    BoundedBytes, Fragment, Hash, PlutusData, PlutusScript, PoolMetadata, RationalNumber, Relay,
    StakeCredential, TransactionInput, alonzo,
};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::wire::*;
use crate::support::path;

pub const STAKE: &str = "1852'/1815'/0'/2/0";
pub const POOL: &str = "1853'/1815'/0'/0'";
const DREP: &str = "1852'/1815'/0'/3/0";

pub fn key_at(text: &str) -> ExtendedKey {
    static MASTER: LazyLock<PrivateNode> = LazyLock::new(|| PrivateNode::ledger_master(&Seed::for_tests()));
    MASTER.derive(&path(text)).public()
}

pub fn hash_at(text: &str) -> Hash<28> {
    Hasher::<224>::hash(key_at(text).public_key())
}

pub struct Maker {
    pub rng: TestRng,
    pub mode: u8,
    pub network: u8,
    /// App 8 takes no amount of 45·10^15 or more, where 7.2.1 takes some.
    pub most: u64,
    pub messages: Vec<Vec<u8>>,
}

impl Maker {
    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.next_u32() as usize % limit
    }

    pub fn yes(&mut self) -> bool {
        self.below(2) == 1
    }

    /// Above zero, and of every width that CBOR has.
    pub fn number(&mut self) -> u64 {
        (self.rng.next_u64() >> self.below(64)).clamp(1, self.most)
    }

    pub fn bytes<const N: usize>(&mut self) -> [u8; N] {
        std::array::from_fn(|_| self.rng.next_u32() as u8)
    }

    pub fn send(&mut self, p1: u8, p2: u8, parts: &[&[u8]]) {
        self.messages.push(message(p1, p2, parts));
    }

    pub fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    pub fn perhaps<T>(&mut self, is_allowed: bool, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (is_allowed && self.yes()).then(|| make(self))
    }

    pub fn send_number(&mut self, p1: u8) -> u64 {
        let number = self.number();
        self.send(p1, 0, &[&number.to_be_bytes()]);
        number
    }

    pub fn input(&mut self, p1: u8) -> TransactionInput {
        let (id, index) = (self.bytes(), self.number() as u32);
        self.send(p1, 0, &[&id, &index.to_be_bytes()]);
        TransactionInput { transaction_id: Hash::new(id), index: index.into() }
    }

    /// A group's names are of one length, since pallas sorts names by their bytes alone.
    pub fn assets<A>(
        &mut self,
        p1: u8,
        groups: usize,
        mut amount: impl FnMut(&mut Self) -> ([u8; 8], A),
    ) -> Multiasset<A> {
        let mut policies: Vec<[u8; 28]> = (0..groups).map(|_| self.bytes()).collect();
        policies.sort();
        let group = |policy: [u8; 28]| {
            let length = self.below(33);
            let mut names: Vec<_> =
                (0..=self.below(3)).map(|_| self.bytes::<32>()[..length].to_vec()).collect();
            names.sort();
            names.dedup();
            self.send(p1, 0x31, &[&policy, &count(names.len())]);
            let token = |name: Vec<u8>| {
                let (bytes, amount) = amount(self);
                self.send(p1, 0x32, &[&count(name.len()), &name, &bytes]);
                (name.into(), amount)
            };
            (Hash::new(policy), names.into_iter().map(token).collect::<BTreeMap<_, _>>())
        };
        policies.into_iter().map(group).collect()
    }

    fn destination(&mut self) -> (Vec<u8>, Vec<u8>) {
        if matches!(self.mode, MULTISIG | POOL_OWNER) || self.yes() {
            let address = [&[self.network][..], &self.bytes::<56>()].concat();
            return ([&[1][..], &count(57), &address].concat(), address);
        }
        let payment = format!("1852'/1815'/0'/1/{}", self.below(3));
        let request =
            [&[2, 0, self.network][..], &path_bytes(&payment), &[0x22], &path_bytes(STAKE)].concat();
        (request, [&[self.network][..], &*hash_at(&payment), &*hash_at(STAKE)].concat())
    }

    fn blob(&mut self, p2: u8, prefix: &[u8], blob: &[u8]) {
        for (position, chunk) in blob.chunks(240).enumerate() {
            match position {
                0 => self.send(3, p2, &[prefix, &count(blob.len()), &count(chunk.len()), chunk]),
                _ => self.send(3, p2 + 1, &[&count(chunk.len()), chunk]),
            }
        }
    }

    pub fn output(&mut self, p1: u8) -> TransactionOutput<'static> {
        let may_have_extras = p1 == 3 && !matches!(self.mode, POOL_OWNER | POOL_OPERATOR);
        let (is_babbage, coin, groups) = (self.yes(), self.number() >> 10, self.below(3));
        let (has_datum, has_script) =
            (may_have_extras && self.yes(), may_have_extras && is_babbage && self.yes());
        let (destination, address) = self.destination();
        let flags = [flag(has_datum), flag(has_script)];
        self.send(
            p1,
            0x30,
            &[&[is_babbage.into()], &destination, &coin.to_be_bytes(), &count(groups), flags.as_flattened()],
        );
        let assets = self.assets(p1, groups, |maker| {
            let amount = maker.number();
            (amount.to_be_bytes(), amount)
        });

        let datum_hash = (has_datum && (!is_babbage || self.yes())).then(|| Hash::new(self.bytes()));
        datum_hash.inspect(|hash| self.send(p1, 0x34, &[&[0], &**hash]));
        let inline = (has_datum && datum_hash.is_none()).then(|| {
            let datum = PlutusData::BoundedBytes(BoundedBytes::from(vec![7; self.below(900)]));
            self.blob(0x34, &[1], &datum.encode_fragment().unwrap());
            DatumOption::Data(pallas_codec::utils::CborWrap(datum.into()))
        });
        let script_ref = has_script.then(|| {
            let script = ScriptRef::PlutusV2Script(PlutusScript(vec![9; self.below(1500)].into()));
            self.blob(0x36, &[], &script.encode_fragment().unwrap());
            pallas_codec::utils::CborWrap(script)
        });
        self.send(p1, 0x33, &[]);

        let address = address.into();
        if !is_babbage {
            let amount =
                if groups == 0 { alonzo::Value::Coin(coin) } else { alonzo::Value::Multiasset(coin, assets) };
            return TransactionOutput::Legacy(LegacyTransactionOutput { address, amount, datum_hash }.into());
        }
        let positive = |tokens: BTreeMap<_, u64>| {
            tokens.into_iter().map(|(name, n)| (name, n.try_into().unwrap())).collect()
        };
        let assets = assets.into_iter().map(|(policy, tokens)| (policy, positive(tokens))).collect();
        let value = if groups == 0 { Value::Coin(coin) } else { Value::Multiasset(coin, assets) };
        let datum_option = datum_hash.map(DatumOption::Hash).or(inline).map(Into::into);
        TransactionOutput::PostAlonzo(
            PostAlonzoTransactionOutput { address, value, datum_option, script_ref }.into(),
        )
    }

    /// In a form that the mode allows.
    pub fn credential(&mut self, own: &str) -> (Vec<u8>, StakeCredential) {
        let hash = self.bytes();
        match (self.mode, self.below(3)) {
            (ORDINARY, _) | (PLUTUS, 0) => {
                ([&[0][..], &path_bytes(own)].concat(), StakeCredential::AddrKeyhash(hash_at(own)))
            }
            (PLUTUS, 1) => ([&[2][..], &hash].concat(), StakeCredential::AddrKeyhash(Hash::new(hash))),
            _ => ([&[1][..], &hash].concat(), StakeCredential::ScriptHash(Hash::new(hash))),
        }
    }

    pub fn anchor(&mut self) -> (Vec<u8>, Option<Anchor>) {
        let (hash, url) = (self.bytes(), "u".repeat(self.below(129)));
        match self.yes() {
            true => (
                [&[2][..], &hash, url.as_bytes()].concat(),
                Some(Anchor { url, content_hash: Hash::new(hash) }),
            ),
            false => (vec![1], None),
        }
    }

    pub fn certificate(&mut self) -> Certificate {
        use Certificate::*;
        let kind = [0, 1, 2, 7, 8, 9, 14, 15, 16, 17, 18, 4]
            [self.below(if self.mode == ORDINARY { 12 } else { 11 })];
        let (mut first, owner) = self.credential(match kind {
            ..14 => STAKE,
            14 | 15 => "1852'/1815'/0'/4/0",
            _ => DREP,
        });
        let (number, hash, (anchor_bytes, anchor)) = (self.number(), self.bytes(), self.anchor());
        let amount = number.to_be_bytes().to_vec();
        let (rest, certificate) = match (kind, self.below(3)) {
            (0, _) => (vec![], StakeRegistration(owner)),
            (1, _) => (vec![], StakeDeregistration(owner)),
            (2, _) => (hash.into(), StakeDelegation(owner, Hash::new(hash))),
            (7, _) => (amount, Reg(owner, number)),
            (8, _) => (amount, UnReg(owner, number)),
            (9, 0) => ([&[0x64][..], &path_bytes(DREP)].concat(), VoteDeleg(owner, DRep::Key(hash_at(DREP)))),
            (9, 1) => ([&[1][..], &hash].concat(), VoteDeleg(owner, DRep::Script(Hash::new(hash)))),
            (9, _) => (vec![3], VoteDeleg(owner, DRep::NoConfidence)),
            (14, _) => (
                [&[2][..], &hash].concat(),
                AuthCommitteeHot(owner, StakeCredential::AddrKeyhash(Hash::new(hash))),
            ),
            (15, _) => (anchor_bytes, ResignCommitteeCold(owner, anchor)),
            (16, _) => ([amount, anchor_bytes].concat(), RegDRepCert(owner, number, anchor)),
            (17, _) => (amount, UnRegDRepCert(owner, number)),
            (18, _) => (anchor_bytes, UpdateDRepCert(owner, anchor)),
            _ => {
                first = path_bytes(POOL);
                (amount, PoolRetirement(hash_at(POOL), number))
            }
        };
        self.send(6, 0, &[&[kind], &first, &rest]);
        certificate
    }

    pub fn pool_registration(&mut self) -> Certificate {
        let is_owner = self.mode == POOL_OWNER;
        let (other_owners, relays, vrf) = (self.below(3), self.below(3), self.bytes());
        let (pledge, cost, denominator) =
            (self.number() >> 10, self.number() >> 10, (self.number() >> 20) + 1);
        let numerator = self.number() % denominator;
        let reward_account = [&[0xe0 | self.network][..], &self.bytes::<28>()].concat();
        let pool_key = if is_owner {
            [&[2][..], &*hash_at(POOL)].concat()
        } else {
            [vec![1], path_bytes(POOL)].concat()
        };
        self.send(6, 0, &[&[3]]);
        self.send(6, 0x30, &[&count(other_owners + usize::from(is_owner)), &count(relays)]);
        self.send(6, 0x31, &[&pool_key]);
        self.send(6, 0x32, &[&vrf]);
        self.send(6, 0x33, &[[pledge, cost, numerator, denominator].map(u64::to_be_bytes).as_flattened()]);
        self.send(6, 0x34, &[&[2], &reward_account]);

        let mut owners: Vec<_> = (0..other_owners).map(|_| Hash::new(self.bytes())).collect();
        owners.iter().for_each(|hash| self.send(6, 0x35, &[&[2], &**hash]));
        if is_owner {
            self.send(6, 0x35, &[&[1], &path_bytes(STAKE)]);
            owners.push(hash_at(STAKE));
        }
        let relays = (0..relays).map(|_| self.relay()).collect();
        let (metadata_bytes, metadata) = self.anchor();
        self.send(6, 0x37, &[&metadata_bytes]);
        self.send(6, 0x38, &[]);
        Certificate::PoolRegistration {
            operator: hash_at(POOL),
            vrf_keyhash: Hash::new(vrf),
            pledge,
            cost,
            margin: RationalNumber { numerator, denominator },
            reward_account: reward_account.into(),
            pool_owners: owners.into(),
            relays,
            pool_metadata: metadata
                .map(|anchor| PoolMetadata { url: anchor.url, hash: anchor.content_hash.to_vec().into() }),
        }
    }

    fn relay(&mut self) -> Relay {
        let (port, ipv4, name) = (self.number() as u16, self.bytes::<4>(), "relay.example");
        let (data, relay) = match self.below(3) {
            0 => (
                [&[0, 2][..], &port.to_be_bytes(), &[2], &ipv4, &[1]].concat(),
                Relay::SingleHostAddr(Some(port.into()), Some(ipv4.to_vec().into()), None),
            ),
            1 => (
                [&[1, 2][..], &port.to_be_bytes(), name.as_bytes()].concat(),
                Relay::SingleHostName(Some(port.into()), name.into()),
            ),
            _ => ([&[2], name.as_bytes()].concat(), Relay::MultiHostName(name.into())),
        };
        self.send(6, 0x36, &[&data]);
        relay
    }
}

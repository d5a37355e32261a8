//! Random valid transactions in every mode. pallas builds the same body, and ed25519-bip32, which
//! shares no code with our signer, verifies the witnesses.

use std::collections::BTreeMap;

use ed25519_bip32::{Signature, XPub};
use hollowkey::ledger::CallEnd;
use pallas_crypto::hash::Hasher;
use pallas_primitives::conway::{
    GovActionId, TransactionBody, Vote, Voter, VotingProcedure, VotingProcedures,
};
use pallas_primitives::{Fragment, Hash, NetworkId, NonEmptySet, StakeCredential};
use proptest::prelude::*;

use super::random_items::{Maker, POOL, STAKE, hash_at, key_at};
use super::wire::*;
use crate::support::seeded;

const PAYMENT: &str = "1852'/1815'/0'/0/1";

fn set<T>(items: Vec<T>) -> Option<NonEmptySet<T>> {
    NonEmptySet::from_vec(items)
}

fn size<T>(set: &Option<NonEmptySet<T>>) -> usize {
    set.as_ref().map_or(0, |set| set.len())
}

impl Maker {
    fn withdrawals(&mut self) -> BTreeMap<pallas_primitives::Bytes, u64> {
        let withdrawal = |_| {
            let (bytes, credential) = self.credential(STAKE);
            let (header, hash) = match credential {
                StakeCredential::AddrKeyhash(hash) => (0xe0, hash),
                StakeCredential::ScriptHash(hash) => (0xf0, hash),
            };
            ([&[header | self.network][..], &*hash].concat(), (self.number(), bytes))
        };
        let sorted: BTreeMap<_, _> = (0..3).map(withdrawal).collect();
        sorted.values().for_each(|(amount, bytes)| self.send(7, 0, &[&amount.to_be_bytes(), bytes]));
        sorted.into_iter().map(|(address, (amount, _))| (address.into(), amount)).collect()
    }

    fn vote(&mut self) -> VotingProcedures {
        let (hash, id, index, choice) = (self.bytes(), self.bytes(), self.number() as u32, self.below(3));
        let (voter_bytes, voter) = match self.mode {
            ORDINARY => ([vec![0x68], path_bytes(POOL)].concat(), Voter::StakePoolKey(hash_at(POOL))),
            MULTISIG => ([&[3][..], &hash].concat(), Voter::DRepScript(Hash::new(hash))),
            _ => ([&[0][..], &hash].concat(), Voter::ConstitutionalCommitteeKey(Hash::new(hash))),
        };
        let (anchor_bytes, anchor) = self.anchor();
        self.send(0x13, 0, &[&voter_bytes, &id, &index.to_be_bytes(), &[choice as u8], &anchor_bytes]);
        let procedure =
            VotingProcedure { vote: [Vote::No, Vote::Yes, Vote::Abstain][choice].clone(), anchor };
        [(voter, [(GovActionId { transaction_id: Hash::new(id), action_index: index }, procedure)].into())]
            .into()
    }

    fn hash(&mut self, p1: u8, prefix: &[u8]) -> Hash<32> {
        let hash = self.bytes();
        self.send(p1, 0, &[prefix, &hash]);
        Hash::new(hash)
    }

    /// The fields are made in the order in which their messages go.
    fn body(&mut self) -> TransactionBody<'static> {
        let (is_plutus, is_general) = (self.mode == PLUTUS, !matches!(self.mode, POOL_OWNER | POOL_OPERATOR));
        let most = |is_allowed: bool| 3 * usize::from(is_allowed);
        TransactionBody {
            auxiliary_data_hash: self.perhaps(true, |maker| maker.hash(8, &[0])),
            inputs: (0..=self.below(30)).map(|_| self.input(2)).collect::<Vec<_>>().into(),
            outputs: self.several(3, |maker| maker.output(3)),
            fee: self.send_number(4),
            ttl: self.perhaps(true, |maker| maker.send_number(5)),
            certificates: set(if is_general {
                self.several(4, Self::certificate)
            } else {
                vec![self.pool_registration()]
            }),
            withdrawals: self.perhaps(is_general, Self::withdrawals),
            validity_interval_start: self.perhaps(true, |maker| maker.send_number(9)),
            mint: self.perhaps(is_general, |maker| {
                let groups = 1 + maker.below(2);
                maker.send(0x0b, 0x30, &[&count(groups)]);
                let mint = maker.assets(0x0b, groups, |maker| {
                    let amount = (maker.number() as i64 | 1).wrapping_mul(if maker.yes() { 1 } else { -1 });
                    (amount.to_be_bytes(), amount.try_into().unwrap())
                });
                maker.send(0x0b, 0x33, &[]);
                mint
            }),
            script_data_hash: self.perhaps(is_general, |maker| maker.hash(0x0c, &[])),
            collateral: set(self.several(most(is_plutus), |maker| maker.input(0x0d))),
            required_signers: set(self.several(most(is_general), |maker| {
                maker.send(0x0e, 0, &[&[0], &path_bytes(PAYMENT)]);
                hash_at(PAYMENT)
            })),
            network_id: self
                .perhaps(true, |maker| [NetworkId::Testnet, NetworkId::Mainnet][usize::from(maker.network)]),
            collateral_return: self.perhaps(is_plutus, |maker| maker.output(0x12)),
            total_collateral: self.perhaps(is_plutus, |maker| maker.send_number(0x10)),
            reference_inputs: set(self.several(most(is_plutus), |maker| maker.input(0x11))),
            voting_procedures: self.perhaps(is_general, Self::vote),
            proposal_procedures: None,
            treasury_value: self.perhaps(is_general, |maker| maker.send_number(0x15)),
            donation: self.perhaps(is_general, |maker| maker.send_number(0x16).try_into().unwrap()),
        }
    }
}

fn start_of(body: &TransactionBody<'_>, network: (u8, u32), mode: u8, witnesses: usize) -> Vec<u8> {
    let flags = [
        body.ttl.is_some(),
        body.auxiliary_data_hash.is_some(),
        body.validity_interval_start.is_some(),
        body.mint.is_some(),
        body.script_data_hash.is_some(),
        body.network_id.is_some(),
        body.collateral_return.is_some(),
        body.total_collateral.is_some(),
        body.treasury_value.is_some(),
        body.donation.is_some(),
    ];
    let counts = [
        body.inputs.len(),
        body.outputs.len(),
        size(&body.certificates),
        body.withdrawals.as_ref().map_or(0, BTreeMap::len),
        size(&body.collateral),
        size(&body.required_signers),
        size(&body.reference_inputs),
        body.voting_procedures.iter().len(),
        witnesses,
    ];
    start(network, mode, flags, counts)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_id_is_pallass_and_every_witness_verifies(
        mode in ORDINARY..=PLUTUS,
        network in prop::sample::select(&[MAINNET, (0, 1), (0, 42)][..]),
        is_expert: bool,
        rng in Just(()).prop_perturb(|(), rng| rng),
    ) {
        let mut maker = Maker { rng, mode, network: network.0, messages: Vec::new() };
        let body = maker.body();
        let signers: &[_] = match mode {
            ORDINARY | PLUTUS => &[PAYMENT, STAKE, "44'/1815'/0'/0/0"],
            POOL_OWNER => &[STAKE],
            POOL_OPERATOR => &[POOL, PAYMENT],
            _ => &["1854'/1815'/0'/0/0"],
        };
        maker.messages.insert(0, start_of(&body, network, mode, signers.len()));
        maker.send(0x0a, 0, &[]);
        signers.iter().for_each(|signer| maker.send(0x0f, 0, &[&path_bytes(signer)]));

        let mut device = if is_expert { device().with_expert_mode() } else { device() };
        let replies = send(&mut device, &maker.messages);
        prop_assert_eq!(device.call().unwrap().end, Some(CallEnd::Completed), "{:?}", device.cause());
        let (id, witnesses) = replies[replies.len() - signers.len() - 1..].split_first().unwrap();
        prop_assert_eq!(&id.data[..], &Hasher::<256>::hash(&body.encode_fragment().unwrap())[..]);
        for (signer, witness) in signers.iter().zip(witnesses) {
            let signature = Signature::<()>::from_slice(&witness.data).unwrap();
            prop_assert!(XPub::from_bytes(key_at(signer).to_bytes()).verify(&id.data, &signature));
        }
    }
}

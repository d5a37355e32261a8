//! Random valid transactions in every mode. pallas builds the same body, and ed25519-bip32, which
//! shares no code with our signer, verifies the witnesses.

use std::collections::BTreeMap;

use ed25519_bip32::{Signature, XPub};
use hollowkey::apdu::Reply;
use hollowkey::ledger::{CallEnd, Device};
use pallas_crypto::hash::Hasher;
use pallas_primitives::conway::{
    Certificate, DRep, GovActionId, TransactionBody, Vote, Voter, VotingProcedure, VotingProcedures,
};
use pallas_primitives::{Fragment, Hash, NetworkId, NonEmptySet, StakeCredential};
use proptest::prelude::*;

use super::app_8;
use super::random_items::{Maker, POOL, STAKE, hash_at, key_at};
use super::wire::*;
use crate::explain::notation::call;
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

/// A transaction as 7.2.1's messages, with the id that pallas gives its body.
#[derive(Debug)]
struct Case {
    messages: Vec<Vec<u8>>,
    id: Hash<32>,
    signers: &'static [&'static str],
    is_expert: bool,
}

/// No number in it is above `most`.
fn case(most: u64) -> impl Strategy<Value = Case> {
    let networks = prop::sample::select(&[MAINNET, (0, 1), (0, 42)][..]);
    (ORDINARY..=PLUTUS, networks, any::<bool>()).prop_perturb(move |(mode, network, is_expert), rng| {
        let mut maker = Maker { rng, mode, network: network.0, most, messages: Vec::new() };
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
        let id = Hasher::<256>::hash(&body.encode_fragment().unwrap());
        Case { messages: maker.messages, id, signers, is_expert }
    })
}

impl Case {
    /// The replies with the id and the witnesses, once each has been checked.
    fn sign(&self, device: Device, commands: &[Vec<u8>]) -> Result<Vec<Reply>, TestCaseError> {
        let mut device = if self.is_expert { device.with_expert_mode() } else { device };
        let replies = send(&mut device, commands);
        prop_assert_eq!(device.call().unwrap().end, Some(CallEnd::Completed), "{:?}", device.cause());
        prop_assert_eq!(Hasher::<256>::hash(device.call().unwrap().hashed.as_ref().unwrap()), self.id);
        let replies = &replies[replies.len() - self.signers.len() - 1..];
        prop_assert_eq!(&replies[0].data[..], &self.id[..]);
        for (signer, witness) in self.signers.iter().zip(&replies[1..]) {
            let signature = Signature::<()>::from_slice(&witness.data).unwrap();
            prop_assert!(XPub::from_bytes(key_at(signer).to_bytes()).verify(&*self.id, &signature));
        }
        Ok(replies.into())
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_id_is_pallass_and_every_witness_verifies(case in case(u64::MAX)) {
        case.sign(device(), &case.messages)?;
    }

    #[test]
    fn both_apps_give_pallass_id_and_the_same_witnesses(case in case(44_999_999_999_999_999)) {
        let from_8 = case.sign(app_8::device(), &app_8::from_7(&case.messages))?;
        prop_assert_eq!(from_8, case.sign(device(), &case.messages)?);
    }
}

#[test]
fn what_only_app_8_takes_is_written_as_pallas_writes_it() {
    use Certificate::*;
    let (stake, pool) = (|| StakeCredential::ScriptHash(Hash::new([0xaa; 28])), Hash::new([0xbb; 28]));
    let certificates = vec![
        StakeVoteDeleg(stake(), pool, DRep::Abstain),
        StakeRegDeleg(stake(), pool, 2),
        VoteRegDeleg(stake(), DRep::Key(pool), 3),
        StakeVoteRegDeleg(stake(), pool, DRep::NoConfidence, 4),
    ];
    let yes_to = |action_index| {
        let action = GovActionId { transaction_id: Hash::new([0xcc; 32]), action_index };
        (action, VotingProcedure { vote: Vote::Yes, anchor: None })
    };
    let voters: VotingProcedures = [
        (Voter::ConstitutionalCommitteeScript(pool), [yes_to(1), yes_to(300)].into()),
        (Voter::DRepScript(pool), [yes_to(0)].into()),
    ]
    .into();

    let request = "tx 06: 4= 0a 01 aa*28 bb*28 02; 4= 0b 01 aa*28 bb*28 $2; 4= 0c 01 aa*28 00 bb*28 $3;
        4= 0d 01 aa*28 bb*28 03 $4; 19= 01 bb*28 0002 cc*32 #1 01 01 cc*32 #300 01 01;
        19= 03 bb*28 0001 cc*32 #0 01 01";
    let hashed = call(&mut app_8::device(), &app_8::commands(request)).hashed.unwrap();
    let ending =
        [vec![4], certificates.encode_fragment().unwrap(), vec![19], voters.encode_fragment().unwrap()];
    assert!(hashed.ends_with(&ending.concat()), "{}", hex::encode(hashed));
}

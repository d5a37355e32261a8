//! A CIP-8 message: who may sign one, and the COSE structure that is signed.

use std::fmt;

use super::address::Credential;
use super::cbor::Cbor;
use super::class::KeyClass;
use super::keys::Keys;
use super::rules::paths::{Classes, describe, use_a};
use super::wire::{AddressRequest, Kind, Staking};
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::{Stop, require};

/// All that a request says ahead of the message itself.
pub struct Start {
    pub length: u32,
    pub path: DerivationPath,
    pub is_hashed: bool,
    pub is_ascii: bool,
    /// With none, the address field is the hash of the signing key.
    pub address: Option<AddressRequest>,
}

impl Start {
    pub fn check(&self, classes: Classes) -> Result<(), Stop> {
        use KeyClass::{Account, ByronAccount, MultisigAccount, Vote, VoteAccount};
        let remedy = use_a(KeyClass::Payment, &self.path);
        let (path, class) = (&self.path, classes.of(&self.path).map_err(|stop| stop.remedy(&remedy))?);
        let may_sign = !matches!(class, Account | ByronAccount | MultisigAccount | VoteAccount | Vote);
        require!(may_sign, denied, "{path} is {}, which may not sign one", describe(class); "{remedy}");

        let Some(request) = &self.address else { return Ok(()) };
        match (request.kind, &request.staking, request.type_byte()) {
            (Kind::RewardKey, Staking::Credential(Credential::KeyHash(_)), _) => Ok(()),
            (_, _, 0x0 | 0x2 | 0x6 | 0xe) => classes.check_address(request),
            (_, _, other) => Err(Stop::denied(format_args!(
                "the address field has type {other:02X}, and may have 00, 02, 06 or 0E"
            ))
            .remedy("use the signing key's hash as the address field")),
        }
    }

    /// The signature, the public key, and the address field behind its length.
    pub fn sign(&self, address_field: &[u8], payload: &[u8], keys: &mut Keys) -> Vec<u8> {
        const ALGORITHM: u64 = 1;
        const EDDSA: i128 = -8;
        let (mut header, mut signed) = (Cbor::new(), Cbor::new());
        header.map(2).uint(ALGORITHM).int(EDDSA).text("address").bytes(address_field);
        signed.array(4).text("Signature1").bytes(header.written()).bytes(&[]).bytes(payload);
        let (signature, length) = (keys.sign(&self.path, signed.written()), address_field.len() as u32);
        [&signature[..], keys.at(&self.path).public_key(), &length.to_be_bytes(), address_field].concat()
    }
}

/// For traces and logs.
impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.is_hashed { "the hash of a message" } else { "a message" };
        write!(f, "start to sign {what} of {} with {}", bytes(self.length as usize), self.path)
    }
}

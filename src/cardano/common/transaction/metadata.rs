//! A vote key's registration to CBOR. The stake key signs it, and it is then hashed with that signature
//! as the transaction's auxiliary data.

use blake2::{Blake2b256, Digest};

use super::item::{RegistrationFormat, RegistrationPart};
use crate::cardano::common::cbor::Cbor;
use crate::cardano::common::fields::Key;
use crate::cardano::common::keys::Keys;
use crate::keys::DerivationPath;
use crate::ledger::Stop;

const REGISTRATION_LABEL: u64 = 61284;
const SIGNATURE_LABEL: u64 = 61285;

/// Both hashes take the same payload, behind different openings.
pub struct Metadata {
    signed: Blake2b256,
    whole: Blake2b256,
    stake_path: DerivationPath,
}

impl Metadata {
    pub fn new() -> Self {
        Self {
            signed: Blake2b256::new_with_prefix(Cbor::new().map(1).uint(REGISTRATION_LABEL).written()),
            whole: Blake2b256::new_with_prefix(
                Cbor::new().array(2).map(2).uint(REGISTRATION_LABEL).written(),
            ),
            stake_path: DerivationPath::default(),
        }
    }

    pub fn add(
        &mut self,
        part: &RegistrationPart,
        format: RegistrationFormat,
        keys: &mut Keys,
    ) -> Result<(), Stop> {
        let (mut cbor, is_cip36) = (Cbor::new(), format == RegistrationFormat::Cip36);
        let mut public = |key: &Key<32>| match key {
            Key::Own(path) => *keys.at(path).public_key(),
            Key::Foreign(key) => *key,
        };
        match *part {
            RegistrationPart::Format { delegations: 0, .. } => cbor.map(4 + u64::from(is_cip36)).uint(1),
            RegistrationPart::Format { delegations, .. } => cbor.map(5).uint(1).array(delegations.into()),
            RegistrationPart::VoteKey(ref key) => cbor.bytes(&public(key)),
            RegistrationPart::Delegation { ref key, weight } => {
                cbor.array(2).bytes(&public(key)).uint(weight.into())
            }
            RegistrationPart::StakeKey(ref path) => {
                self.stake_path = path.clone();
                cbor.uint(2).bytes(keys.at(path).public_key())
            }
            RegistrationPart::Destination(ref destination) => {
                cbor.uint(3).bytes(destination.address(keys)?.as_bytes())
            }
            RegistrationPart::Nonce(nonce) => cbor.uint(4).uint(nonce),
            RegistrationPart::Purpose(purpose) if is_cip36 => cbor.uint(5).uint(purpose.unwrap_or(0)),
            _ => return Ok(()),
        };
        self.signed.update(cbor.written());
        self.whole.update(cbor.written());
        Ok(())
    }

    /// The auxiliary data's hash, and the signature.
    pub fn sign(&self, keys: &mut Keys) -> ([u8; 32], [u8; 64]) {
        let signature = keys.sign(&self.stake_path, &self.signed.clone().finalize());
        let mut ending = Cbor::new();
        ending.uint(SIGNATURE_LABEL).map(1).uint(1).bytes(&signature).array(0);
        (self.whole.clone().chain_update(ending.written()).finalize().into(), signature)
    }
}

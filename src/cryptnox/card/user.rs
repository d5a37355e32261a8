//! User keys with their challenges, user data and random numbers.

use sha2::Sha256;
use zeroize::Zeroizing;

use super::applet::{Answer, Applet, require};
use super::memory::{Slot, UserKey};
use super::refusal::{Refusal, user as why};
use crate::apdu::{Command, Cursor};
use crate::cryptnox::secrets::{PUK_LENGTH, Secret};
use crate::cryptnox::wire::{ANSWER_CHALLENGE, GET_CHALLENGE, LABEL_LENGTH};
use crate::cryptnox::{certificate, status};

const PAGE_SIZE: usize = 1200;
const PAGES: u8 = 3;
const FIDO_SLOT: u8 = 3;
const GRANT_HASH: u8 = 0x00;
const GRANT_HASHES: u8 = 0x10;
const GET_FIDO_ID: u8 = 3;

enum Verifier {
    P256(p256::ecdsa::VerifyingKey),
    Rsa(rsa::PublicKey),
}

impl Verifier {
    fn parse(slot: Slot, key: &[u8]) -> Option<Self> {
        match slot {
            Slot::P256 => p256::ecdsa::VerifyingKey::from_sec1_bytes(key).ok().map(Self::P256),
            Slot::Rsa => {
                let modulus = rsa::BoxedUint::from_be_slice(key, 2048)
                    .ok()
                    .filter(|modulus| modulus.bit_width() == 2048)?;
                rsa::PublicKey::new(modulus, 65537_u32.into()).ok().map(Self::Rsa)
            }
        }
    }

    fn verifies(&self, message: &[u8], signature: &[u8]) -> bool {
        match self {
            Self::P256(key) => certificate::verifies(key, message, signature),
            Self::Rsa(key) => key.pkcs1v15_verify::<Sha256>(message, signature).is_ok(),
        }
    }
}

fn slot_of(data: &[u8]) -> Result<Slot, Refusal> {
    data.first().copied().and_then(Slot::from_byte).ok_or(why::OTHER_SLOT)
}

impl Applet<'_> {
    pub fn add_user_key(&mut self, data: &[u8]) -> Result<(), Refusal> {
        let slot = slot_of(data)?;
        let (label, key) = self
            .take_puk(&data[1..], LABEL_LENGTH + slot.key_length(), why::ADD_FORM)?
            .split_at(LABEL_LENGTH);
        require(Verifier::parse(slot, key).is_some(), why::BAD_USER_KEY)?;
        let stored = self.wallet.user_key(slot);
        require(stored.is_none(), why::SLOT_FULL)?;
        *stored = Some(UserKey { label: Secret::new(label), key: Secret::new(key) });
        Ok(())
    }

    pub fn delete_user_key(&mut self, data: &[u8]) -> Result<(), Refusal> {
        require(data.len() == 1 + PUK_LENGTH, why::DELETE_FORM)?;
        let slot = slot_of(data)?;
        self.check_puk(&data[1..])?;
        require(self.wallet.user_key(slot).take().is_some(), why::SLOT_EMPTY)
    }

    pub fn check_user_key(&mut self, command: Command<'_>) -> Answer {
        match command.p1 {
            GET_CHALLENGE => return Ok(self.session.challenge.insert(self.entropy.bytes()).to_vec()),
            ANSWER_CHALLENGE => self.answer_challenge(command.data)?,
            GRANT_HASH | GRANT_HASHES => self.grant(command)?,
            GET_FIDO_ID => return Err(why::NO_FIDO),
            _ => return Err(why::CHECK_P1),
        }
        Ok(vec![1])
    }

    fn answer_challenge(&mut self, data: &[u8]) -> Result<(), Refusal> {
        let challenge = self.session.challenge.ok_or(why::NO_CHALLENGE)?;
        let slot = slot_of(data)?;
        self.session.challenge = None;
        self.check_signature(slot, &challenge, &data[1..])?;
        self.session.challenge_passed = true;
        Ok(())
    }

    fn grant(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        let (slot, data) = (slot_of(command.data)?, &command.data[1..]);
        let mut fields = Cursor::new(data);
        let count = match command.p1 {
            GRANT_HASH => 1,
            _ => fields.byte().filter(|count| (1..=4).contains(count)).ok_or(why::GRANT_COUNT)?,
        };
        let hashes = fields.take(32 * usize::from(count)).ok_or(why::GRANT_FORM)?;
        let (message, signature) = data.split_at(data.len() - fields.rest().len());

        self.clear_auth();
        self.session.granted.clear();
        self.check_signature(slot, message, signature)?;
        self.session.granted = hashes.as_chunks().0.to_vec();
        Ok(())
    }

    fn check_signature(&mut self, slot: Slot, message: &[u8], signature: &[u8]) -> Result<(), Refusal> {
        let stored = self.wallet.user_key(slot).as_ref().ok_or(why::NO_SIGNER)?;
        let verifier = Verifier::parse(slot, &stored.key);
        require(verifier.is_some_and(|verifier| verifier.verifies(message, signature)), why::BAD_SIGNATURE)
    }

    pub fn read_data(&mut self, command: Command<'_>) -> Answer {
        match (command.p1, command.p2) {
            (0, 0) => {
                let wallet = &*self.wallet;
                let source = wallet.key_source().map_or(0, |source| source as u8);
                let (name, email) = (&*wallet.name, &*wallet.email);
                Ok([
                    &[source, name.len() as u8],
                    name,
                    &[email.len() as u8],
                    email,
                    &wallet.signatures.to_be_bytes(),
                ]
                .concat())
            }
            (slot @ 1..=FIDO_SLOT, 0) => {
                self.require_auth()?;
                let stored = self.wallet.user_key(Slot::from_byte(slot).ok_or(why::NO_FIDO)?).as_ref();
                let stored = stored.ok_or(why::SLOT_EMPTY.answered(status::CONDITIONS_NOT_MET))?;
                Ok([&*stored.label, &*stored.key].concat())
            }
            (0, page @ 1..=PAGES) => {
                self.require_auth()?;
                Ok(self
                    .wallet
                    .user_data
                    .chunks(PAGE_SIZE)
                    .nth(usize::from(page - 1))
                    .unwrap_or_default()
                    .to_vec())
            }
            _ => Err(why::READ_WHAT),
        }
    }

    pub fn write_data(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        self.require_auth()?;
        match (command.p1, command.p2) {
            (0, page @ ..PAGES) => {
                let earlier =
                    self.wallet.user_data.get(..usize::from(page) * PAGE_SIZE).ok_or(why::EARLIER_PAGE)?;
                require(command.data.len() <= PAGE_SIZE, why::PAGE_LENGTH)?;
                self.wallet.user_data = Secret::new(&Zeroizing::new([earlier, command.data].concat()));
            }
            (1, _) => self.wallet.custom_bytes = command.data.try_into().map_err(|_| why::CUSTOM_LENGTH)?,
            _ => return Err(why::WRITE_WHAT),
        }
        Ok(())
    }

    pub fn random(&mut self, size: u8) -> Answer {
        require((16..=64).contains(&size) && size.is_multiple_of(4), why::RANDOM_SIZE)?;
        let mut bytes = vec![0; size.into()];
        self.entropy.fill(&mut bytes);
        Ok(bytes)
    }
}

//! User keys with their challenges, user data and random numbers.

use sha2::Sha256;
use zeroize::Zeroizing;

use super::applet::{Answer, Applet, require};
use super::memory::{Slot, UserKey};
use crate::apdu::{Command, Cursor, Status};
use crate::cryptnox::certificate;
use crate::cryptnox::secrets::{PUK_LENGTH, Secret};
use crate::cryptnox::status::{
    self, BAD_DATA, BAD_PARAMETERS, CONDITIONS_NOT_MET, NOT_ALLOWED, WRONG_LENGTH,
};
use crate::cryptnox::wire::{ANSWER_CHALLENGE, GET_CHALLENGE, LABEL_LENGTH};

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

fn slot_of(data: &[u8]) -> Result<Slot, Status> {
    data.first().copied().and_then(Slot::from_byte).ok_or(BAD_DATA)
}

impl Applet<'_> {
    pub fn add_user_key(&mut self, data: &[u8]) -> Result<(), Status> {
        let slot = slot_of(data)?;
        let (label, key) =
            self.take_puk(&data[1..], LABEL_LENGTH + slot.key_length(), WRONG_LENGTH)?.split_at(LABEL_LENGTH);
        require(Verifier::parse(slot, key).is_some(), status::BAD_VALUE)?;
        let stored = self.wallet.user_key(slot);
        require(stored.is_none(), NOT_ALLOWED)?;
        *stored = Some(UserKey { label: Secret::new(label), key: Secret::new(key) });
        Ok(())
    }

    pub fn delete_user_key(&mut self, data: &[u8]) -> Result<(), Status> {
        require(data.len() == 1 + PUK_LENGTH, WRONG_LENGTH)?;
        let slot = slot_of(data)?;
        self.check_puk(&data[1..])?;
        require(self.wallet.user_key(slot).take().is_some(), NOT_ALLOWED)
    }

    pub fn check_user_key(&mut self, command: Command<'_>) -> Answer {
        let passed = match command.p1 {
            GET_CHALLENGE => return Ok(self.session.challenge.insert(self.entropy.bytes()).to_vec()),
            ANSWER_CHALLENGE => {
                let challenge = self.session.challenge.take().ok_or(CONDITIONS_NOT_MET)?;
                let passed = self.is_signed(slot_of(command.data)?, &challenge, &command.data[1..]);
                self.session.challenge_passed |= passed;
                passed
            }
            GRANT_HASH | GRANT_HASHES => self.grant(command)?,
            GET_FIDO_ID => return Err(CONDITIONS_NOT_MET),
            _ => return Err(BAD_PARAMETERS),
        };
        Ok(vec![passed.into()])
    }

    fn grant(&mut self, command: Command<'_>) -> Result<bool, Status> {
        let (slot, data) = (slot_of(command.data)?, &command.data[1..]);
        let mut fields = Cursor::new(data);
        let count = if command.p1 == GRANT_HASH {
            Some(1)
        } else {
            fields.byte().filter(|count| (1..=4).contains(count))
        };
        let hashes = fields.take(32 * usize::from(count.ok_or(BAD_DATA)?)).ok_or(WRONG_LENGTH)?;
        let (message, signature) = data.split_at(data.len() - fields.rest().len());

        let passed = self.is_signed(slot, message, signature);
        self.clear_auth();
        self.session.granted = if passed { hashes.as_chunks().0.to_vec() } else { Vec::new() };
        Ok(passed)
    }

    fn is_signed(&mut self, slot: Slot, message: &[u8], signature: &[u8]) -> bool {
        let verifier =
            self.wallet.user_key(slot).as_ref().and_then(|stored| Verifier::parse(slot, &stored.key));
        verifier.is_some_and(|verifier| verifier.verifies(message, signature))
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
                let stored = Slot::from_byte(slot).and_then(|slot| self.wallet.user_key(slot).as_ref());
                stored.map(|stored| [&*stored.label, &*stored.key].concat()).ok_or(CONDITIONS_NOT_MET)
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
            _ => Err(status::OUT_OF_RANGE),
        }
    }

    pub fn write_data(&mut self, command: Command<'_>) -> Result<(), Status> {
        self.require_auth()?;
        match (command.p1, command.p2) {
            (0, page @ ..PAGES) => {
                let earlier =
                    self.wallet.user_data.get(..usize::from(page) * PAGE_SIZE).ok_or(CONDITIONS_NOT_MET)?;
                require(command.data.len() <= PAGE_SIZE, WRONG_LENGTH)?;
                self.wallet.user_data = Secret::new(&Zeroizing::new([earlier, command.data].concat()));
            }
            (1, _) => self.wallet.custom_bytes = command.data.try_into().map_err(|_| WRONG_LENGTH)?,
            _ => return Err(BAD_PARAMETERS),
        }
        Ok(())
    }

    pub fn random(&mut self, size: u8) -> Answer {
        require((16..=64).contains(&size) && size.is_multiple_of(4), BAD_PARAMETERS)?;
        let mut bytes = vec![0; size.into()];
        self.entropy.fill(&mut bytes);
        Ok(bytes)
    }
}

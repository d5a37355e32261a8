//! The commands that use a private key: SIGN with its history, and DECRYPT.

use aes::Aes128;
use cbc::cipher::block_padding::NoPadding;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit};
use ecdsa::hazmat::sign_prehashed_rfc6979;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::applet::{Answer, Applet, require};
use super::refusal::{Refusal, keys as why};
use crate::apdu::Command;
use crate::cryptnox::secrets::{PIN_LENGTH, Secret};
use crate::cryptnox::wire::{POINT_LENGTH, Selector};
use crate::cryptnox::{Pin, channel, status};
use crate::keys::HARDENED;
use crate::keys::hash::sha256;
use crate::keys::slip10::{Curve, on_curve};

const HISTORY_ENTRIES: usize = 149;
/// A counter and a hash.
const HISTORY_ENTRY: usize = 36;
const DECRYPTION_PATH: [u32; 5] = [17, 910_196_630, 2_006_168_372, 332_516_148, 580_566_270];
/// Less likely than guessing the key, so no test meets it.
const NO_NONCE: Refusal =
    Refusal { status: status::BAD_VALUE, cause: "no nonce gave a signature", remedy: "sign another hash" };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Ecdsa,
    Eosio,
    Bip340,
}

impl Applet<'_> {
    pub fn sign(&mut self, command: Command<'_>) -> Answer {
        self.require_key()?;
        let pinless = command.p1 == Selector::PINLESS;
        let selector = Selector::from_p1(if pinless { 0 } else { command.p1 })
            .ok_or(why::OTHER_KEY.answered(status::OUT_OF_RANGE))?;
        let scheme = match (command.p2, selector.curve) {
            (0, _) => Scheme::Ecdsa,
            (1, _) => Scheme::Eosio,
            (2, Curve::K1) => Scheme::Bip340,
            _ => return Err(why::SIGN_P2),
        };
        let (hash, rest) = command.data.split_first_chunk().ok_or(why::HASH_LENGTH)?;
        let granted = !pinless && self.session.granted.first() == Some(hash);
        let path = if pinless {
            let path = self.wallet.pinless_path.clone().ok_or(why::NO_PINLESS_PATH)?;
            require(rest.is_empty(), why::PINLESS_WITH_DATA)?;
            path
        } else {
            let path = self.take_signing_pin(selector, rest, granted)?;
            self.resolve(selector, path)?
        };

        let key = self.node(selector.curve, &path)?;
        let signature = match scheme {
            Scheme::Bip340 => sign_bip340(key.secret(), hash, &self.entropy.bytes()),
            _ => sign_ecdsa(selector.curve, key.secret(), hash, scheme),
        };
        let signature = signature.ok_or(NO_NONCE)?;
        if granted {
            self.session.granted.remove(0);
            self.session.challenge_passed |= self.session.granted.is_empty();
        }
        self.record_signature(hash);
        Ok(signature)
    }

    /// Checks the PIN that ends SIGN's data, and returns the path before it.
    fn take_signing_pin<'d>(
        &mut self,
        selector: Selector,
        data: &'d [u8],
        granted: bool,
    ) -> Result<&'d [u8], Refusal> {
        // Whole indices that do not end in digits are a path with no PIN, which must not cost a try.
        let pin = data
            .split_last_chunk::<PIN_LENGTH>()
            .filter(|(_, pin)| !data.len().is_multiple_of(4) || Pin::from_wire(*pin).is_some());
        let path = pin.map_or(data, |(path, _)| path);
        require(pin.is_some() || granted, why::SIGN_NEEDS_PIN.behind(self.pin_obstacle()))?;
        require(selector.derive_from.is_some() || path.is_empty(), why::CURRENT_WITH_PATH)?;
        if let Some((_, pin)) = pin {
            self.check_pin(pin)?;
        }
        Ok(path)
    }

    fn record_signature(&mut self, hash: &[u8; 32]) {
        let wallet = &mut *self.wallet;
        wallet.signatures = wallet.signatures.saturating_add(1);
        let older = &wallet.history[..wallet.history.len().min((HISTORY_ENTRIES - 1) * HISTORY_ENTRY)];
        wallet.history = Secret::new(&[&wallet.signatures.to_be_bytes()[..], hash, older].concat());
    }

    pub fn history(&self, p1: u8) -> Answer {
        self.require_auth()?;
        require(usize::from(p1) < HISTORY_ENTRIES, why::HISTORY_P1)?;
        Ok(self.wallet.history.chunks(HISTORY_ENTRY).nth(p1.into()).unwrap_or(&[0; HISTORY_ENTRY]).to_vec())
    }

    pub fn decrypt(&mut self, command: Command<'_>) -> Answer {
        let master = self.master(Curve::R1)?;
        require(command.p1 <= 1, why::DECRYPT_P1)?;
        let pin_length = if self.session.challenge_passed { 0 } else { PIN_LENGTH };
        let (pin, rest) = command.data.split_at_checked(pin_length).ok_or(why::DECRYPT_FORM)?;
        let (point, ciphertext) = rest.split_at_checked(POINT_LENGTH).ok_or(why::DECRYPT_FORM)?;
        require(
            ciphertext.is_empty() == (command.p1 == 0) && ciphertext.len().is_multiple_of(16),
            why::DECRYPT_FORM,
        )?;
        if !pin.is_empty() {
            self.check_pin(pin)?;
        }

        let node = master.derive(&DECRYPTION_PATH.map(|index| index | HARDENED));
        let shared_x =
            p256::SecretKey::from_slice(node.secret()).ok().and_then(|key| channel::shared_x(&key, point));
        let secret = Zeroizing::new(sha256(&*shared_x.ok_or(why::DECRYPT_POINT)?));
        if ciphertext.is_empty() {
            return Ok(secret.to_vec());
        }
        let cipher = cbc::Decryptor::<Aes128>::new_from_slices(&secret[16..], &secret[..16])
            .map_err(|_| why::DECRYPT_FORM)?;
        cipher.decrypt_padded_vec::<NoPadding>(ciphertext).map_err(|_| why::DECRYPT_FORM)
    }
}

/// Nonces follow RFC 6979, so that tests repeat. A real card's are random.
fn sign_ecdsa(curve: Curve, secret: &[u8; 32], hash: &[u8; 32], scheme: Scheme) -> Option<Vec<u8>> {
    on_curve!(curve, ec => {
        let secret = Zeroizing::new(ec::SecretKey::from_slice(secret).ok()?.to_nonzero_scalar());
        (0..=u16::MAX).find_map(|attempt| {
            let extra = if attempt == 0 { &[][..] } else { &attempt.to_be_bytes() };
            let signature = sign_prehashed_rfc6979::<_, Sha256>(&secret, hash, extra).0.normalize_s();
            let (r, s) = signature.split_bytes();
            let acceptable = scheme != Scheme::Eosio || fills_32_bytes_of_der(&r) && fills_32_bytes_of_der(&s);
            acceptable.then(|| signature.to_der().as_bytes().to_vec())
        })
    })
}

/// What EOSIO calls canonical.
fn fills_32_bytes_of_der(number: &[u8]) -> bool {
    matches!(number, [0x01..=0x7f, ..] | [0, 0x80..=0xff, ..])
}

fn sign_bip340(secret: &[u8; 32], hash: &[u8; 32], random: &[u8; 32]) -> Option<Vec<u8>> {
    Some(k256::schnorr::SigningKey::from_slice(secret).ok()?.sign_raw(hash, random).ok()?.to_bytes().to_vec())
}

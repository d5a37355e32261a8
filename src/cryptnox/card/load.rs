//! The ways in which a card comes by its key: LOAD KEY, with dual seed, and GENERATE KEY.

use zeroize::Zeroizing;

use super::applet::{Answer, Applet, require};
use super::memory::KeyMaterial;
use super::refusal::{Refusal, keys as why};
use crate::apdu::{Command, Cursor};
use crate::cryptnox::secrets::{PIN_LENGTH, Secret};
use crate::cryptnox::wire::{Instruction, LOAD_SEED, MAKE_OFFER, POINT_LENGTH, TAKE_OFFER};
use crate::cryptnox::{certificate, channel};
use crate::keys::hash::sha256;
use crate::keys::slip10::Curve;

/// The factory gives each real pair of cards a secret key to sign offers with. Every virtual card has the
/// hash of this text, so any two pair, and none pairs with a real one.
const TEST_GROUP: &str = "hollowkey test group key";

#[derive(Clone, Copy)]
enum Method {
    KeyPair,
    ExtendedKey,
    Seed,
    /// Dual seed's first step, which sets no key.
    MakeOffer,
    TakeOffer,
    Generate,
}

impl Method {
    fn of(command: Command<'_>) -> Option<Self> {
        Some(match command.p1 {
            _ if command.ins == Instruction::GenerateKey as u8 => Self::Generate,
            1 => Self::KeyPair,
            2 => Self::ExtendedKey,
            LOAD_SEED => Self::Seed,
            MAKE_OFFER => Self::MakeOffer,
            TAKE_OFFER => Self::TakeOffer,
            _ => return None,
        })
    }
}

impl Applet<'_> {
    pub fn set_key(&mut self, command: Command<'_>) -> Answer {
        require(self.wallet.key.is_none(), why::HAS_KEY)?;
        let method = Method::of(command).ok_or(why::LOAD_P1)?;
        let mut data = command.data;
        if !self.session.challenge_passed {
            let (rest, pin) = data
                .split_last_chunk::<PIN_LENGTH>()
                .ok_or(why::LOAD_NEEDS_PIN.behind(self.pin_obstacle()))?;
            self.check_pin(pin)?;
            data = rest;
        }
        let usable = |key: &KeyMaterial| key.master(Curve::K1).is_some();
        let key = match method {
            Method::MakeOffer | Method::Generate if !data.is_empty() => return Err(why::LOAD_TAKES_NO_DATA),
            Method::MakeOffer => return Ok(self.make_offer()),
            Method::TakeOffer => self.take_offer(data)?,
            Method::Generate => {
                KeyMaterial::GeneratedSeed(Secret::new(&*Zeroizing::new(self.entropy.bytes::<32>())))
            }
            Method::Seed => {
                Some(KeyMaterial::LoadedSeed(Secret::new(data))).filter(usable).ok_or(why::SEED_LENGTH)?
            }
            Method::KeyPair | Method::ExtendedKey => {
                parse_key_template(data, method).filter(usable).ok_or(why::KEY_TEMPLATE)?
            }
        };
        (self.wallet.key, self.wallet.dual_seed_half) = (Some(key), None);
        Ok(Vec::new())
    }

    /// Draws this card's half of a dual seed, and returns its point with the group's signature.
    fn make_offer(&mut self) -> Vec<u8> {
        let half = self.entropy.secret_key();
        self.wallet.dual_seed_half = Some(Secret::new(&Zeroizing::new(half.to_bytes())));
        let point = channel::point_of(&half);
        [&point[..], &certificate::sign(&certificate::test_key(TEST_GROUP), &point)].concat()
    }

    fn take_offer(&self, offer: &[u8]) -> Result<KeyMaterial, Refusal> {
        let half = self.wallet.half().ok_or(why::NO_HALF)?;
        let group = certificate::test_key(TEST_GROUP).public_key().into();
        let (point, _) = offer
            .split_at_checked(POINT_LENGTH)
            .filter(|(point, signature)| certificate::verifies(&group, point, signature))
            .ok_or(why::BAD_OFFER)?;
        require(point != channel::point_of(&half), why::OWN_OFFER)?;
        let shared_x = channel::shared_x(&half, point).ok_or(why::BAD_OFFER)?;
        Ok(KeyMaterial::DualSeed(Secret::new(&*Zeroizing::new(sha256(&*shared_x)))))
    }
}

/// Reads `A1 length [80 point] 81 secret [82 chain code]`. The outer length is not enforced,
/// because a client in use gets it wrong.
fn parse_key_template(data: &[u8], method: Method) -> Option<KeyMaterial> {
    let mut data = match data {
        [0xa1, 0x81, _, rest @ ..] | [0xa1, _, rest @ ..] => Cursor::new(rest),
        _ => return None,
    };
    let mut field = |tag| match data.rest() {
        [first, ..] if *first == tag => data.byte().and_then(|_| data.prefixed()).map(Secret::new),
        _ => None,
    };
    let (_point, secret) = (field(0x80), field(0x81)?);
    let key = match method {
        Method::ExtendedKey => KeyMaterial::ExtendedKey { secret, chain_code: field(0x82)? },
        _ => KeyMaterial::KeyPair(secret),
    };
    data.finish(key)
}

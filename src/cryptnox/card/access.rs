//! The PIN, the PUK and their counters.

use super::applet::{Answer, Applet, require};
use super::memory::PIN_TRIES;
use super::refusal::{Refusal, codes as why};
use crate::apdu::Command;
use crate::cryptnox::secrets::{PIN_LENGTH, PUK_LENGTH, Secret};
use crate::cryptnox::{Pin, status};

pub(super) const WRONG_PINS_A_CYCLE: u8 = 3;
const PUK_TRIES_A_CYCLE: u8 = 12;

impl Applet<'_> {
    pub fn require_auth(&self) -> Result<(), Refusal> {
        require(self.session.is_authenticated(), self.lack_of_auth())
    }

    pub fn lack_of_auth(&self) -> Refusal {
        match self.wallet.pin_allowed {
            true => why::NOT_AUTHENTICATED.behind(self.pin_obstacle()),
            false => why::NEEDS_USER_KEY,
        }
    }

    pub fn clear_auth(&mut self) {
        (self.session.pin_verified, self.session.challenge_passed) = (false, false);
    }

    /// Why even the right PIN would be refused.
    pub fn pin_obstacle(&self) -> Option<Refusal> {
        match self.wallet.pin_tries {
            _ if !self.wallet.pin_allowed => Some(why::PIN_DISABLED),
            0 => Some(why::PIN_BLOCKED),
            _ => (self.power_cycle.wrong_pins >= WRONG_PINS_A_CYCLE).then_some(why::PIN_PAUSED),
        }
    }

    fn puk_obstacle(&self) -> Option<Refusal> {
        (self.power_cycle.wrong_puks >= PUK_TRIES_A_CYCLE).then_some(why::PUK_PAUSED)
    }

    /// Every command that carries a PIN goes through here, so a wrong one costs a try and a right
    /// one counts as verified.
    pub fn check_pin(&mut self, offered: &[u8]) -> Result<(), Refusal> {
        self.pin_obstacle().map_or(Ok(()), Err)?;
        if self.wallet.pin != Secret::new(offered) {
            self.wallet.pin_tries -= 1;
            self.power_cycle.wrong_pins += 1;
            self.clear_auth();
            let wrong = if Pin::from_wire(offered).is_some() { why::WRONG_PIN } else { why::MALFORMED_PIN };
            return Err(wrong
                .answered(status::wrong_code(self.wallet.pin_tries))
                .behind(self.pin_obstacle()));
        }
        self.accept_pin();
        Ok(())
    }

    pub fn check_puk(&mut self, offered: &[u8]) -> Result<(), Refusal> {
        self.check_puk_or(offered, why::WRONG_PUK)
    }

    fn check_puk_or(&mut self, offered: &[u8], wrong: Refusal) -> Result<(), Refusal> {
        self.puk_obstacle().map_or(Ok(()), Err)?;
        if self.wallet.puk != Secret::new(offered) {
            self.power_cycle.wrong_puks += 1;
            let tries_left = PUK_TRIES_A_CYCLE - self.power_cycle.wrong_puks;
            return Err(wrong.answered(status::wrong_code(tries_left)).behind(self.puk_obstacle()));
        }
        self.power_cycle.wrong_puks = 0;
        Ok(())
    }

    /// Checks data that is `length` bytes and then the PUK, and returns those bytes.
    pub fn take_puk<'d>(
        &mut self,
        data: &'d [u8],
        length: usize,
        wrong_length: Refusal,
    ) -> Result<&'d [u8], Refusal> {
        require(data.len() == length + PUK_LENGTH, wrong_length)?;
        self.check_puk(&data[length..])?;
        Ok(&data[..length])
    }

    pub fn verify_pin(&mut self, data: &[u8]) -> Answer {
        require(self.wallet.pin_allowed, why::PIN_DISABLED)?;
        if data.is_empty() {
            require(self.wallet.pin_tries > 0, why::PIN_BLOCKED)?;
            return Ok(vec![self.wallet.pin_tries]);
        }
        let pin = Pin::filled(data).filter(|_| data.len() >= 4);
        self.check_pin(&pin.ok_or(why::PIN_SIZE.behind(self.pin_obstacle()))?)?;
        self.session.challenge_passed = false;
        Ok(Vec::new())
    }

    pub fn change_code(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        match command.p1 {
            0 => self.change_pin(command.data),
            1 => self.change_puk(command.data),
            _ => {
                self.clear_auth();
                Err(why::CHANGE_P1.answered(status::wrong_code(self.wallet.pin_tries)))
            }
        }
    }

    fn change_pin(&mut self, data: &[u8]) -> Result<(), Refusal> {
        let (pin, puk) = data.split_at_checked(PIN_LENGTH).ok_or(why::NEW_PIN_FORM)?;
        let pin =
            Pin::from_wire(pin).filter(|_| matches!(puk.len(), 0 | PUK_LENGTH)).ok_or(why::NEW_PIN_FORM)?;
        if !self.session.pin_verified {
            require(!puk.is_empty(), why::NEEDS_PUK.behind(self.puk_obstacle()))?;
            self.check_puk(puk).map_err(|refusal| refusal.answered(status::CONDITIONS_NOT_MET))?;
        }
        self.set_pin(pin);
        Ok(())
    }

    fn change_puk(&mut self, data: &[u8]) -> Result<(), Refusal> {
        require(data.len() == 2 * PUK_LENGTH, why::NEW_PUK_FORM)?;
        let (new, old) = data.split_at(PUK_LENGTH);
        self.check_puk_or(old, why::OLD_PUK).map_err(|refusal| refusal.answered(status::WRONG_OLD_PUK))?;
        self.wallet.puk = Secret::new(new);
        Ok(())
    }

    pub fn unblock_pin(&mut self, data: &[u8]) -> Result<(), Refusal> {
        // The vendor's SDK sends this with no data to learn whether the PIN is blocked.
        require(self.wallet.pin_tries == 0, why::NOT_BLOCKED)?;
        require(self.wallet.pin_allowed, why::PIN_DISABLED.answered(status::CONDITIONS_NOT_MET))?;
        let (puk, pin) = data.split_at_checked(PUK_LENGTH).ok_or(why::UNBLOCK_FORM)?;
        let pin = Pin::from_wire(pin).ok_or(why::UNBLOCK_FORM)?;
        self.check_puk(puk)?;
        self.set_pin(pin);
        Ok(())
    }

    pub fn change_pairing_key(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        require(command.p1 == 0, why::PAIRING_KEY_P1)?;
        self.wallet.pairing_key = Secret::new(self.take_puk(command.data, 32, why::PAIRING_KEY_FORM)?);
        Ok(())
    }

    pub fn set_pin_auth(&mut self, data: &[u8]) -> Result<(), Refusal> {
        let allow = self.take_puk(data, 1, why::PIN_AUTH_FORM)? == [0];
        require(allow || !self.wallet.user_key_slots().is_empty(), why::ONLY_WAY_IN)?;
        self.wallet.pin_allowed = allow;
        self.session.pin_verified &= allow;
        Ok(())
    }

    fn set_pin(&mut self, Pin(pin): Pin) {
        self.wallet.pin = pin;
        self.accept_pin();
    }

    /// A disabled PIN can be changed, but never counts as verified.
    fn accept_pin(&mut self) {
        (self.wallet.pin_tries, self.power_cycle.wrong_pins) = (PIN_TRIES, 0);
        self.session.pin_verified = self.wallet.pin_allowed;
    }
}

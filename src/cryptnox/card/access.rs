//! The PIN, the PUK and their counters.

use super::applet::{Answer, Applet, require};
use super::memory::PIN_TRIES;
use crate::apdu::{Command, Status};
use crate::cryptnox::secrets::{PIN_LENGTH, PUK_LENGTH, Secret};
use crate::cryptnox::{Pin, status};

pub(super) const WRONG_PINS_A_CYCLE: u8 = 3;
const PUK_TRIES_A_CYCLE: u8 = 12;

impl Applet<'_> {
    pub fn require_auth(&self) -> Result<(), Status> {
        require(self.session.is_authenticated(), status::CONDITIONS_NOT_MET)
    }

    pub fn clear_auth(&mut self) {
        (self.session.pin_verified, self.session.challenge_passed) = (false, false);
    }

    /// Every command that carries a PIN goes through here, so a wrong one costs a try and a right
    /// one counts as verified.
    pub fn check_pin(&mut self, offered: &[u8]) -> Result<(), Status> {
        require(self.wallet.pin_allowed, status::NOT_ALLOWED)?;
        let may_try = self.wallet.pin_tries > 0 && self.power_cycle.wrong_pins < WRONG_PINS_A_CYCLE;
        require(may_try, status::wrong_code(0))?;
        if self.wallet.pin != Secret::new(offered) {
            self.wallet.pin_tries -= 1;
            self.power_cycle.wrong_pins += 1;
            self.clear_auth();
            return Err(status::wrong_code(self.wallet.pin_tries));
        }
        self.accept_pin();
        Ok(())
    }

    pub fn check_puk(&mut self, offered: &[u8]) -> Result<(), Status> {
        require(self.power_cycle.wrong_puks < PUK_TRIES_A_CYCLE, status::wrong_code(0))?;
        if self.wallet.puk != Secret::new(offered) {
            self.power_cycle.wrong_puks += 1;
            return Err(status::wrong_code(PUK_TRIES_A_CYCLE - self.power_cycle.wrong_puks));
        }
        self.power_cycle.wrong_puks = 0;
        Ok(())
    }

    /// Checks data that is `length` bytes and then the PUK, and returns those bytes.
    pub fn take_puk<'d>(
        &mut self,
        data: &'d [u8],
        length: usize,
        wrong_length: Status,
    ) -> Result<&'d [u8], Status> {
        require(data.len() == length + PUK_LENGTH, wrong_length)?;
        self.check_puk(&data[length..])?;
        Ok(&data[..length])
    }

    pub fn verify_pin(&mut self, data: &[u8]) -> Answer {
        require(self.wallet.pin_allowed, status::NOT_ALLOWED)?;
        if data.is_empty() {
            require(self.wallet.pin_tries > 0, status::wrong_code(0))?;
            return Ok(vec![self.wallet.pin_tries]);
        }
        self.check_pin(&Pin::filled(data).filter(|_| data.len() >= 4).ok_or(status::WRONG_LENGTH)?)?;
        self.session.challenge_passed = false;
        Ok(Vec::new())
    }

    pub fn change_code(&mut self, command: Command<'_>) -> Result<(), Status> {
        match command.p1 {
            0 => self.change_pin(command.data),
            1 => self.change_puk(command.data),
            _ => {
                self.clear_auth();
                Err(status::wrong_code(self.wallet.pin_tries))
            }
        }
    }

    fn change_pin(&mut self, data: &[u8]) -> Result<(), Status> {
        let (pin, puk) = data.split_at_checked(PIN_LENGTH).ok_or(status::BAD_DATA)?;
        let pin =
            Pin::from_wire(pin).filter(|_| matches!(puk.len(), 0 | PUK_LENGTH)).ok_or(status::BAD_DATA)?;
        let allowed = self.session.pin_verified || !puk.is_empty() && self.check_puk(puk).is_ok();
        require(allowed, status::CONDITIONS_NOT_MET)?;
        self.set_pin(pin);
        Ok(())
    }

    fn change_puk(&mut self, data: &[u8]) -> Result<(), Status> {
        require(data.len() == 2 * PUK_LENGTH, status::BAD_DATA)?;
        let (new, old) = data.split_at(PUK_LENGTH);
        self.check_puk(old).map_err(|_| status::WRONG_OLD_PUK)?;
        self.wallet.puk = Secret::new(new);
        Ok(())
    }

    pub fn unblock_pin(&mut self, data: &[u8]) -> Result<(), Status> {
        // The vendor's SDK sends this with no data to learn whether the PIN is blocked.
        require(self.wallet.pin_allowed && self.wallet.pin_tries == 0, status::CONDITIONS_NOT_MET)?;
        let (puk, pin) = data.split_at_checked(PUK_LENGTH).ok_or(status::BAD_DATA)?;
        let pin = Pin::from_wire(pin).ok_or(status::BAD_DATA)?;
        self.check_puk(puk)?;
        self.set_pin(pin);
        Ok(())
    }

    pub fn change_pairing_key(&mut self, command: Command<'_>) -> Result<(), Status> {
        require(command.p1 == 0, status::BAD_PARAMETERS)?;
        self.wallet.pairing_key = Secret::new(self.take_puk(command.data, 32, status::WRONG_LENGTH)?);
        Ok(())
    }

    pub fn set_pin_auth(&mut self, data: &[u8]) -> Result<(), Status> {
        let allow = self.take_puk(data, 1, status::BAD_DATA)? == [0];
        require(allow || !self.wallet.user_key_slots().is_empty(), status::NOT_ALLOWED)?;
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

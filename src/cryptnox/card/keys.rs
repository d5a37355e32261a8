//! Deriving and reading keys.

use super::applet::{Answer, Applet, require};
use super::refusal::{Refusal, keys as why};
use crate::apdu::Command;
use crate::cryptnox::secrets::PUK_LENGTH;
use crate::cryptnox::status;
use crate::cryptnox::wire::{self, KeyForm, MAX_DEPTH, MIN_XPUB_DEPTH, PINLESS_ROOT, Selector, Start};
use crate::keys::slip10::{Curve, PrivateNode};

/// The vendor's page lists this P1 as another name for the current k1 key.
const CURRENT_KEY_ALIAS: u8 = 0x02;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Via {
    Plain,
    Channel,
}

impl Applet<'_> {
    pub fn require_key(&self) -> Result<(), Refusal> {
        require(self.wallet.key.is_some(), why::NO_KEY)
    }

    fn require_tree(&self, curve: Curve) -> Result<(), Refusal> {
        self.require_key()?;
        require(self.wallet.has_tree(curve), why::NO_R1_TREE)
    }

    fn require_derivation(&self) -> Result<(), Refusal> {
        self.require_key()?;
        require(self.wallet.can_derive(), why::SINGLE_KEY)
    }

    pub fn derive_key(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        self.require_key()?;
        self.require_auth()?;
        let selector = Selector::from_derive_p1(command.p1).ok_or(why::DERIVE_P1)?;
        *self.wallet.current_path_mut(selector.curve) = self.resolve(selector, command.data)?;
        Ok(())
    }

    pub fn set_export(&mut self, command: Command<'_>) -> Result<(), Refusal> {
        self.require_derivation()?;
        require(command.p1 <= 1, why::EXPORT_P1)?;
        let allowed = self.take_puk(command.data, 1, why::EXPORT_FORM)? != [0];
        match command.p1 {
            0 => self.wallet.xpub_allowed = allowed,
            _ => self.wallet.clear_read_allowed = allowed,
        }
        Ok(())
    }

    pub fn set_pinless_path(&mut self, data: &[u8]) -> Result<(), Refusal> {
        self.require_derivation()?;
        let (puk, path) = data.split_at_checked(PUK_LENGTH).ok_or(why::PINLESS_FORM)?;
        let path = wire::path_from_bytes(path)
            .filter(|path| matches!(path.len(), 0 | 3..=MAX_DEPTH))
            .ok_or(why::PINLESS_FORM)?;
        self.check_puk(puk)?;
        require(path.is_empty() || path.starts_with(&PINLESS_ROOT), why::PINLESS_ELSEWHERE)?;
        self.wallet.pinless_path = (!path.is_empty()).then(|| path.to_vec());
        Ok(())
    }

    /// GET PUBKEY.
    pub fn public_key(&mut self, command: Command<'_>, via: Via) -> Answer {
        self.require_key()?;
        let form = KeyForm::from_p2(command.p2).ok_or(why::READ_P2)?;
        require(form != KeyForm::Xpub || command.p1 == 0, why::XPUB_OF_OTHER_KEY)?;
        let p1 = if command.p1 == CURRENT_KEY_ALIAS { 0 } else { command.p1 };
        let selector = Selector::from_p1(p1).ok_or(why::OTHER_KEY)?;
        self.require_tree(selector.curve)?;

        if via == Via::Plain || !self.session.is_authenticated() {
            // In a channel, the simplest way to any key is the PIN.
            let refusal = |plain| if via == Via::Plain { plain } else { self.lack_of_auth() };
            let is_current_point =
                selector.derive_from.is_none() && command.p1 != CURRENT_KEY_ALIAS && form == KeyForm::Point;
            require(is_current_point, refusal(why::READ_NEEDS_CHANNEL))?;
            require(command.data.is_empty(), why::CLEAR_READ_WITH_PATH)?;
            self.check_read_without_pin(selector.curve).map_err(refusal)?;
        }
        let misfit = match (form, selector.derive_from) {
            (KeyForm::Xpub, _) => why::XPUB_OF_OTHER_KEY.answered(status::WRONG_LENGTH),
            (_, None) => why::CURRENT_WITH_PATH,
            (_, Some(_)) => why::PATH_MISSING,
        };
        require(selector.derive_from.is_none() == command.data.is_empty(), misfit)?;
        let path = self.resolve(selector, command.data)?;

        match form {
            KeyForm::Path => Ok(wire::path_to_bytes(&path)),
            KeyForm::Point => Ok(self.node(selector.curve, &path)?.public().key.uncompressed().to_vec()),
            KeyForm::Xpub => {
                require(self.wallet.can_derive(), why::SINGLE_KEY.answered(status::NOT_ALLOWED))?;
                require(self.wallet.xpub_allowed, why::XPUB_OFF)?;
                let (&index, parent) = path
                    .split_last()
                    .filter(|_| path.len() >= MIN_XPUB_DEPTH)
                    .ok_or(why::XPUB_TOO_SHALLOW)?;
                let parent = self.parent(selector.curve, parent)?;
                Ok(wire::xpub_to_bytes(&path, &parent.public().key, &parent.child(index).public()))
            }
        }
    }

    fn check_read_without_pin(&self, curve: Curve) -> Result<(), Refusal> {
        if self.wallet.clear_read_allowed {
            return Ok(());
        }
        let refusal = if self.wallet.can_derive() { why::CLEAR_READ_OFF } else { why::SINGLE_KEY_NEEDS_PIN };
        require(self.wallet.pinless_path.is_some(), refusal)?;
        require(self.wallet.current_path(curve).starts_with(&PINLESS_ROOT), why::CURRENT_NOT_PINLESS)
    }

    pub fn node(&mut self, curve: Curve, path: &[u32]) -> Result<PrivateNode, Refusal> {
        match path.split_last() {
            Some((&index, parent)) => Ok(self.parent(curve, parent)?.child(index)),
            None => self.master(curve),
        }
    }

    fn parent(&mut self, curve: Curve, path: &[u32]) -> Result<&PrivateNode, Refusal> {
        let place = (curve, path.to_vec());
        let parent = match self.session.last_parent.take() {
            Some((last, node)) if last == place => node,
            _ => self.master(curve)?.derive(path),
        };
        Ok(&self.session.last_parent.insert((place, parent)).1)
    }

    pub fn master(&self, curve: Curve) -> Result<PrivateNode, Refusal> {
        self.wallet.key.as_ref().ok_or(why::NO_KEY)?.master(curve).ok_or(why::NO_R1_TREE)
    }

    /// The absolute path that a selector and its data name.
    pub fn resolve(&mut self, selector: Selector, data: &[u8]) -> Result<Vec<u32>, Refusal> {
        self.require_tree(selector.curve)?;
        let mut path = self.wallet.current_path(selector.curve).to_vec();
        let Some(start) = selector.derive_from else { return Ok(path) };
        self.require_derivation()?;
        match start {
            Start::Master => path.clear(),
            Start::Parent => require(path.pop().is_some(), why::NO_PARENT)?,
            Start::Current => {}
        }
        let steps = wire::path_from_bytes(data).ok_or(why::PATH_FORM)?;
        require(start == Start::Master || !steps.is_empty(), why::EMPTY_PATH)?;
        path.extend_from_slice(&steps);
        require(path.len() <= MAX_DEPTH, why::TOO_DEEP)?;
        Ok(path)
    }
}

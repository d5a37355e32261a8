//! Deriving and reading keys.

use super::applet::{Answer, Applet, require};
use crate::apdu::{Command, Status};
use crate::cryptnox::secrets::PUK_LENGTH;
use crate::cryptnox::status::{
    self, BAD_DATA, BAD_PARAMETERS, CONDITIONS_NOT_MET, NOT_ALLOWED, WRONG_LENGTH,
};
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
    pub fn derive_key(&mut self, command: Command<'_>) -> Result<(), Status> {
        require(self.wallet.key.is_some(), CONDITIONS_NOT_MET)?;
        self.require_auth()?;
        let selector = Selector::from_derive_p1(command.p1).ok_or(BAD_PARAMETERS)?;
        *self.wallet.current_path(selector.curve) = self.resolve(selector, command.data)?;
        Ok(())
    }

    pub fn set_export(&mut self, command: Command<'_>) -> Result<(), Status> {
        require(self.wallet.can_derive(), CONDITIONS_NOT_MET)?;
        require(command.p1 <= 1, BAD_PARAMETERS)?;
        let allowed = self.take_puk(command.data, 1, BAD_DATA)? != [0];
        match command.p1 {
            0 => self.wallet.xpub_allowed = allowed,
            _ => self.wallet.clear_read_allowed = allowed,
        }
        Ok(())
    }

    pub fn set_pinless_path(&mut self, data: &[u8]) -> Result<(), Status> {
        require(self.wallet.can_derive(), CONDITIONS_NOT_MET)?;
        let (puk, path) = data.split_at_checked(PUK_LENGTH).ok_or(BAD_DATA)?;
        let path = wire::path_from_bytes(path)
            .filter(|path| matches!(path.len(), 0 | 3..=MAX_DEPTH))
            .ok_or(BAD_DATA)?;
        self.check_puk(puk)?;
        require(path.is_empty() || path.starts_with(&PINLESS_ROOT), status::OUTSIDE_PINLESS_PATH)?;
        self.wallet.pinless_path = (!path.is_empty()).then(|| path.to_vec());
        Ok(())
    }

    /// GET PUBKEY.
    pub fn public_key(&mut self, command: Command<'_>, via: Via) -> Answer {
        require(self.wallet.key.is_some(), CONDITIONS_NOT_MET)?;
        let form = KeyForm::from_p2(command.p2).filter(|&form| form != KeyForm::Xpub || command.p1 == 0);
        let selector = Selector::from_p1(if command.p1 == CURRENT_KEY_ALIAS { 0 } else { command.p1 });
        let (form, selector) = form.zip(selector).ok_or(BAD_PARAMETERS)?;
        require(self.wallet.has_tree(selector.curve), CONDITIONS_NOT_MET)?;

        if via == Via::Plain || !self.session.is_authenticated() {
            let is_current_point =
                selector.derive_from.is_none() && command.p1 != CURRENT_KEY_ALIAS && form == KeyForm::Point;
            require(is_current_point, CONDITIONS_NOT_MET)?;
            require(command.data.is_empty(), WRONG_LENGTH)?;
            self.check_read_without_pin(selector.curve).map_err(|status| match via {
                Via::Plain => status,
                Via::Channel => CONDITIONS_NOT_MET,
            })?;
        }
        require(selector.derive_from.is_none() == command.data.is_empty(), WRONG_LENGTH)?;
        let path = self.resolve(selector, command.data)?;

        match form {
            KeyForm::Path => Ok(wire::path_to_bytes(&path)),
            KeyForm::Point => Ok(self.node(selector.curve, &path)?.public().key.uncompressed().to_vec()),
            KeyForm::Xpub => {
                require(self.wallet.can_derive(), NOT_ALLOWED)?;
                require(self.wallet.xpub_allowed, CONDITIONS_NOT_MET)?;
                let (&index, parent) =
                    path.split_last().filter(|_| path.len() >= MIN_XPUB_DEPTH).ok_or(NOT_ALLOWED)?;
                let parent = self.parent(selector.curve, parent)?;
                Ok(wire::xpub_to_bytes(&path, &parent.public().key, &parent.child(index).public()))
            }
        }
    }

    fn check_read_without_pin(&mut self, curve: Curve) -> Result<(), Status> {
        if self.wallet.clear_read_allowed {
            return Ok(());
        }
        require(self.wallet.pinless_path.is_some(), status::NOT_SET_UP)?;
        require(self.wallet.current_path(curve).starts_with(&PINLESS_ROOT), status::OUTSIDE_PINLESS_PATH)
    }

    pub fn node(&mut self, curve: Curve, path: &[u32]) -> Result<PrivateNode, Status> {
        match path.split_last() {
            Some((&index, parent)) => Ok(self.parent(curve, parent)?.child(index)),
            None => self.master(curve),
        }
    }

    fn parent(&mut self, curve: Curve, path: &[u32]) -> Result<&PrivateNode, Status> {
        let place = (curve, path.to_vec());
        let parent = match self.session.last_parent.take() {
            Some((last, node)) if last == place => node,
            _ => self.master(curve)?.derive(path),
        };
        Ok(&self.session.last_parent.insert((place, parent)).1)
    }

    pub fn master(&self, curve: Curve) -> Result<PrivateNode, Status> {
        self.wallet.key.as_ref().and_then(|key| key.master(curve)).ok_or(CONDITIONS_NOT_MET)
    }

    /// The absolute path that a selector and its data name.
    pub fn resolve(&mut self, selector: Selector, data: &[u8]) -> Result<Vec<u32>, Status> {
        require(self.wallet.has_tree(selector.curve), CONDITIONS_NOT_MET)?;
        let mut path = self.wallet.current_path(selector.curve).clone();
        let Some(start) = selector.derive_from else { return Ok(path) };
        require(self.wallet.can_derive(), CONDITIONS_NOT_MET)?;
        match start {
            Start::Master => path.clear(),
            Start::Parent => require(path.pop().is_some(), status::OUT_OF_RANGE)?,
            Start::Current => {}
        }
        let steps = wire::path_from_bytes(data)
            .filter(|steps| start == Start::Master || !steps.is_empty())
            .ok_or(BAD_DATA)?;
        path.extend_from_slice(&steps);
        require(path.len() <= MAX_DEPTH, BAD_DATA)?;
        Ok(path)
    }
}

use super::wire::{self, APP_NAME, Display, INS_KEY, POINT_LENGTH, REPLY_LENGTH};
use super::{check_path, key_string};
use crate::apdu::Transport;
use crate::keys::DerivationPath;
use crate::keys::slip10::{Curve, PublicKey};
use crate::ledger::{ByteOrder, Error, Session, Version, sized, write_path};

/// The host's end of the FIO app, versions 0.x and 1.x.
pub struct Client<T> {
    session: Session<T>,
    order: ByteOrder,
}

impl<T: Transport> Client<T> {
    /// Checks that the FIO app is open and reads its version.
    pub fn connect(transport: T) -> Result<Self, Error> {
        let session = Session::open(transport, APP_NAME)?;
        let order =
            wire::byte_order(session.version).ok_or_else(|| session.unsupported_version("0.x to 1.x"))?;
        match session.flags {
            Some(_) => Ok(Self { session, order }),
            None => Err(Error::BadReply("its version has no flags byte".into())),
        }
    }

    /// The app's version.
    pub fn version(&self) -> Version {
        self.session.version
    }

    /// The device's serial number, which has nothing to do with its seed.
    pub fn serial(&mut self) -> Result<[u8; 7], Error> {
        self.session.serial()
    }

    /// Exports the key at `path`. The user is asked only if the last index is above 1000.
    pub fn export_key(&mut self, path: &DerivationPath) -> Result<PublicKey, Error> {
        self.request_key(path, Display::Silent)
    }

    /// Puts the key at `path` on the device's screen, and exports it once the user confirms.
    pub fn show_key(&mut self, path: &DerivationPath) -> Result<PublicKey, Error> {
        self.request_key(path, Display::Show)
    }

    fn request_key(&mut self, path: &DerivationPath, display: Display) -> Result<PublicKey, Error> {
        check_path(path)?;
        let reply = self.session.begin_call([INS_KEY, display as u8, 0], &write_path(path, self.order))?;
        let reply = sized::<REPLY_LENGTH>(&reply, "a key with its string")?;
        let (point, text) = reply.split_at(POINT_LENGTH);
        match PublicKey::from_sec1(Curve::K1, point) {
            Some(key) if key_string(&key).as_bytes() == text => Ok(key),
            Some(_) => Err(Error::BadReply(format!("the key string for {path} does not match its key"))),
            None => Err(Error::BadReply(format!("the key for {path} is not a valid point on the curve"))),
        }
    }
}

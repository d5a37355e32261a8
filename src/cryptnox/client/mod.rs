//! The host's end: connecting, authenticating and setting a card up.

mod error;
mod keys;
pub(super) mod link;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use error::Error;
pub use keys::{check_path, check_pinless_path, check_xpub_path};
use zeroize::Zeroizing;

use self::link::{Link, Observer, accept};
use super::certificate::{Certificate, SessionCertificate};
use super::channel::{ChannelForm, LengthForm};
use super::entropy::Entropy;
use super::wire::{
    self, ANSWER_CHALLENGE, GET_CHALLENGE, Instruction, LABEL_LENGTH, LOAD_SEED, MAX_EMAIL, MAX_NAME,
};
use super::{CardInfo, Export, KeySource, Origin, PairingKey, Pin, Puk, UserKeySlot, status, system_entropy};
use crate::apdu::{Command, Cursor, Narration, Reply, Status, Transport, printable};
use crate::keys::{DerivationPath, Seed};

/// Whether a PIN may be sent when one try is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LastTry {
    /// Fail with [`Error::LastTry`] and send nothing.
    Keep,
    /// Send it. If it is wrong, the card is blocked.
    Use,
}

/// What a card tells anyone who opens a channel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// `None` if there is no key.
    pub key_source: Option<KeySource>,
    /// The owner's name, with control characters escaped.
    pub name: String,
    /// The owner's email address, with control characters escaped.
    pub email: String,
    /// How many signatures the card has made.
    pub signatures: u32,
}

/// What [`Client::connect_with`] takes.
#[derive(Default)]
pub struct ClientOptions {
    observer: Option<Observer>,
    interrupt: Arc<AtomicBool>,
}

impl ClientOptions {
    /// Tells `observer` of each exchange, in words and with no secret.
    pub fn observe(self, observer: impl FnMut(Narration) + Send + 'static) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Stops an export of xpubs once `flag` is raised, after putting the current key back.
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }
}

/// The host's end of a Cryptnox card.
///
/// It never sends a wrapped command twice, so one call costs at most one try.
pub struct Client<T> {
    link: Link<T>,
    info: CardInfo,
    certificate: Option<Certificate>,
    session: SessionCertificate,
    interrupt: Arc<AtomicBool>,
}

impl<T: Transport> Client<T> {
    /// Selects the applet and reads its certificates. Look at [`origin`](Self::origin) before
    /// sending a PIN.
    pub fn connect(transport: T) -> Result<Self, Error> {
        Self::connect_with(transport, ClientOptions::default())
    }

    /// The same, with options.
    pub fn connect_with(transport: T, options: ClientOptions) -> Result<Self, Error> {
        Self::over(Link::new(transport, Entropy::new(system_entropy)), options)
    }

    pub(super) fn over(mut link: Link<T>, options: ClientOptions) -> Result<Self, Error> {
        link.observer = options.observer;
        let info = link.select()?;
        let certificate = link.manufacturer_certificate()?.and_then(|der| Certificate::parse(&der));
        let session = link.session_certificate()?;
        Ok(Self { link, info, certificate, session, interrupt: options.interrupt })
    }

    /// The card's version and flags.
    pub fn info(&self) -> &CardInfo {
        &self.info
    }

    /// Checks the certificates against the vendor's keys, offline.
    pub fn origin(&self) -> Origin {
        self.certificate.as_ref().map_or(Origin::Unverified, |certificate| certificate.origin(&self.session))
    }

    /// The serial number in the card's certificate, big-endian.
    pub fn serial(&self) -> Option<&[u8]> {
        self.certificate.as_ref().map(|certificate| &certificate.serial[..])
    }

    /// The same number in decimal, as the vendor's tools show it.
    pub fn serial_number(&self) -> Option<String> {
        let serial = self.serial().filter(|serial| !serial.is_empty())?;
        Some(rsa::BoxedUint::from_be_slice_vartime(serial).to_string_radix_vartime(10))
    }

    /// Gives a blank card its owner, PIN, PUK and pairing key.
    pub fn initialize(
        &mut self,
        name: &str,
        email: &str,
        pin: &Pin,
        puk: &Puk,
        pairing: &PairingKey,
    ) -> Result<(), Error> {
        if self.info.initialized {
            return Err(Error::WouldRefuse("the card is already initialised; reset it first".into()));
        }
        if name.len() > MAX_NAME || email.len() > MAX_EMAIL {
            return Err(Error::WouldRefuse(format!(
                "the card takes a name of {MAX_NAME} bytes and an email address of {MAX_EMAIL}; shorten them"
            )));
        }
        let (name, email) = (name.as_bytes(), email.as_bytes());
        let fields: [&[u8]; 7] =
            [&[name.len() as u8], name, &[email.len() as u8], email, &pin.0, &puk.0, &pairing.key];
        self.link.init(&self.session, &Zeroizing::new(fields.concat()))?;
        self.reselect()
    }

    /// Opens a secure channel, which every later call but [`key_without_pin`](Self::key_without_pin) needs.
    pub fn open_channel(&mut self, pairing: &PairingKey) -> Result<(), Error> {
        if !self.info.initialized {
            return Err(Error::NotInitialized);
        }
        // A card answers the wrong form as it does a wrong key, and neither costs a try. Both attempts use
        // the session key that `origin` has judged.
        if self.info.version >= [2, 0, 0] {
            match self.link.open_channel(&self.session, pairing, ChannelForm::Counted) {
                Err(Error::WrongPairingKey) => {}
                settled => return settled,
            }
        }
        self.link.open_channel(&self.session, pairing, ChannelForm::Uncounted)
    }

    /// The owner, the key's source and the signature count. It needs no PIN.
    pub fn details(&mut self) -> Result<Details, Error> {
        let data = accept(self.send(Instruction::ReadData.header(0, 0), &[])?)?;
        let mut data = Cursor::new(&data);
        let mut parse = || {
            let key_source = KeySource::from_byte(data.byte()?);
            let (name, email) = (printable(data.prefixed()?), printable(data.prefixed()?));
            Some(Details { key_source, name, email, signatures: data.u32()? })
        };
        parse().ok_or(Error::BadReply("its details are cut short"))
    }

    /// How many PIN tries are left. Asking costs none.
    pub fn pin_tries(&mut self) -> Result<u8, Error> {
        let reply = self.send(Instruction::VerifyPin.header(0, 0), &[])?;
        match (reply.status, &reply.data[..]) {
            (Status::OK, &[tries]) => Ok(tries),
            (Status::OK, _) => Err(Error::BadReply("its count of PIN tries is not one byte")),
            (status::NOT_ALLOWED, _) => Err(Error::PinDisabled),
            (other, _) => status::tries_left(other).ok_or(Error::Refused(other)),
        }
    }

    /// Reads the tries left, and then sends the PIN once.
    pub fn verify_pin(&mut self, pin: &Pin, last_try: LastTry) -> Result<(), Error> {
        self.send_pin(Instruction::VerifyPin.header(0, 0), &[], pin, last_try)
    }

    /// Stands in for the PIN: `sign` is given the card's challenge, and returns its signature by
    /// the user key in `slot`.
    pub fn authenticate(
        &mut self,
        slot: UserKeySlot,
        sign: impl FnOnce(&[u8; 32]) -> Vec<u8>,
    ) -> Result<(), Error> {
        let challenge = accept(self.send(Instruction::CheckUserKey.header(GET_CHALLENGE, 0), &[])?)?;
        let signature =
            sign(&challenge.try_into().map_err(|_| Error::BadReply("its challenge is not 32 bytes"))?);
        if signature.len() > UserKeySlot::Rsa.key_length() {
            return Err(Error::ChallengeFailed);
        }
        let data = [&[slot as u8], &signature[..]].concat();
        match accept(self.send(Instruction::CheckUserKey.header(ANSWER_CHALLENGE, 0), &data)?)?[..] {
            [1] => Ok(()),
            _ => Err(Error::ChallengeFailed),
        }
    }

    /// Stores a public key whose owner may then [`authenticate`](Self::authenticate).
    pub fn add_user_key(
        &mut self,
        slot: UserKeySlot,
        label: &str,
        key: &[u8],
        puk: &Puk,
    ) -> Result<(), Error> {
        if label.len() > LABEL_LENGTH || key.len() != slot.key_length() {
            let problem = format!(
                "this slot takes a key of {} bytes and a label of at most {LABEL_LENGTH}",
                slot.key_length()
            );
            return Err(Error::WouldRefuse(problem));
        }
        let padding = &[0; LABEL_LENGTH][label.len()..];
        self.send_puk(
            Instruction::AddUserKey.header(0, 0),
            &[&[slot as u8], label.as_bytes(), padding, key, &puk.0],
        )?;
        self.info.user_key_slots.push(slot as u8);
        self.info.user_key_slots.sort_unstable();
        Ok(())
    }

    /// Empties a user key's slot.
    pub fn delete_user_key(&mut self, slot: UserKeySlot, puk: &Puk) -> Result<(), Error> {
        self.send_puk(Instruction::DeleteUserKey.header(0, 0), &[&[slot as u8], &puk.0])?;
        self.info.user_key_slots.retain(|&filled| filled != slot as u8);
        Ok(())
    }

    /// Gives the card its seed, which it takes once.
    pub fn load_seed(&mut self, seed: &Seed, pin: &Pin, last_try: LastTry) -> Result<(), Error> {
        if self.info.key_loaded {
            return Err(Error::WouldRefuse("the card already has a key; reset it first".into()));
        }
        self.send_pin(Instruction::LoadKey.header(LOAD_SEED, 0), seed.bytes(), pin, last_try)?;
        self.info.key_loaded = true;
        Ok(())
    }

    /// Turns a way of reading keys on or off.
    pub fn set_export(&mut self, export: Export, allowed: bool, puk: &Puk) -> Result<(), Error> {
        self.require_key()?;
        self.send_puk(Instruction::SetExport.header(export as u8, 0), &[&[allowed.into()], &puk.0])?;
        match export {
            Export::Xpub => self.info.xpub_allowed = allowed,
            Export::ClearRead => self.info.clear_read_allowed = allowed,
        }
        Ok(())
    }

    /// Sets or clears the path whose key signs with no PIN.
    pub fn set_pinless_path(&mut self, path: Option<&DerivationPath>, puk: &Puk) -> Result<(), Error> {
        self.require_key()?;
        path.map(check_pinless_path).transpose()?;
        let indices = path.map(|path| wire::path_to_bytes(path)).unwrap_or_default();
        self.send_puk(Instruction::SetPinlessPath.header(0, 0), &[&puk.0, &indices])?;
        self.info.pinless_path_set = path.is_some();
        Ok(())
    }

    /// Fails unless the card has a key. Nothing is sent.
    pub fn require_key(&self) -> Result<(), Error> {
        match (self.info.initialized, self.info.key_loaded) {
            (false, _) => Err(Error::NotInitialized),
            (true, false) => Err(Error::NoKey),
            (true, true) => Ok(()),
        }
    }

    /// Closes any channel. The card may change its session key here, so that is read again.
    fn reselect(&mut self) -> Result<(), Error> {
        self.info = self.link.select()?;
        self.session = self.link.session_certificate()?;
        Ok(())
    }

    pub(crate) fn send(&mut self, header: [u8; 4], data: &[u8]) -> Result<Reply, Error> {
        self.link.wrapped(Command::new(header, data), LengthForm::Shortest)
    }

    fn send_pin(
        &mut self,
        header: [u8; 4],
        before_pin: &[u8],
        pin: &Pin,
        last_try: LastTry,
    ) -> Result<(), Error> {
        match (self.pin_tries()?, last_try) {
            (0, _) => return Err(Error::PinBlocked),
            (1, LastTry::Keep) => return Err(Error::LastTry),
            _ => {}
        }
        let reply = self.send(header, &Zeroizing::new([before_pin, &pin.0].concat()))?;
        match status::tries_left(reply.status) {
            None => accept(reply).map(drop),
            // The same word means "blocked" and "not until the power is cycled". The counter tells.
            Some(0) => match self.pin_tries()? {
                0 => Err(Error::PinBlocked),
                tries => Err(Error::NeedsPowerCycle { tries }),
            },
            Some(tries) => Err(Error::WrongPin { tries }),
        }
    }

    fn send_puk(&mut self, header: [u8; 4], fields: &[&[u8]]) -> Result<(), Error> {
        let reply = self.send(header, &Zeroizing::new(fields.concat()))?;
        match status::tries_left(reply.status) {
            Some(tries) => Err(Error::WrongPuk { tries }),
            None => accept(reply).map(drop),
        }
    }
}

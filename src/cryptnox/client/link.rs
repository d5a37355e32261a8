//! The host's side of the wire: plain commands, the handshake and wrapped commands.

use super::Error;
use crate::apdu::{Command, Narration, Reply, Status, Transport};
use crate::cryptnox::certificate::SessionCertificate;
use crate::cryptnox::channel::{self, Channel, ChannelForm, LengthForm};
use crate::cryptnox::entropy::Entropy;
use crate::cryptnox::narrate::narrate_plaintext;
use crate::cryptnox::wire::{AID, CERTIFICATE_PAGE, Instruction, POINT_LENGTH, SELECT};
use crate::cryptnox::{CardInfo, PairingKey, status};

/// Real certificates take two.
const MAX_CERTIFICATE_PAGES: u8 = 16;

pub(super) type Observer = Box<dyn FnMut(Narration) + Send>;

pub(in crate::cryptnox) struct Link<T> {
    transport: T,
    entropy: Entropy,
    pub(super) observer: Option<Observer>,
    channel: Option<Channel>,
}

/// The data of a successful reply.
pub(super) fn accept(reply: Reply) -> Result<Vec<u8>, Error> {
    match reply.status {
        Status::OK => Ok(reply.data),
        other => Err(Error::Refused(other)),
    }
}

impl<T: Transport> Link<T> {
    pub fn new(transport: T, entropy: Entropy) -> Self {
        Self { transport, entropy, observer: None, channel: None }
    }

    pub fn has_channel(&self) -> bool {
        self.channel.is_some()
    }

    pub fn select(&mut self) -> Result<CardInfo, Error> {
        self.channel = None;
        let reply = self.plain(Command::new(SELECT, AID))?;
        CardInfo::parse(&reply.data).filter(|_| reply.status == Status::OK).ok_or(Error::WrongCard)
    }

    /// The DER certificate. `None` if the card does not give a whole one.
    pub fn manufacturer_certificate(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let mut whole = Vec::new();
        for page in 0..MAX_CERTIFICATE_PAGES {
            let reply =
                self.plain(Command::new(Instruction::ManufacturerCertificate.header(0, page), &[]))?;
            whole.extend(&reply.data);
            let der = whole
                .split_first_chunk()
                .and_then(|(length, rest)| rest.get(..u16::from_be_bytes(*length).into()));
            if der.is_some() || reply.data.len() < CERTIFICATE_PAGE {
                return Ok(der.map(<[u8]>::to_vec));
            }
        }
        Ok(None)
    }

    pub fn session_certificate(&mut self) -> Result<SessionCertificate, Error> {
        let nonce = self.entropy.bytes();
        let data = accept(self.plain(Command::new(Instruction::CardCertificate.header(0, 0), &nonce))?)?;
        SessionCertificate::parse(&data, &nonce)
            .ok_or(Error::BadReply("its session certificate does not answer this request"))
    }

    pub fn init(&mut self, session: &SessionCertificate, payload: &[u8]) -> Result<(), Error> {
        let (point, key) = self.agree(session)?;
        let iv = self.entropy.bytes();
        let data = [&[POINT_LENGTH as u8][..], &point, &iv, &channel::encrypt(&key, &iv, payload)].concat();
        accept(self.plain(Command::new(Instruction::Init.header(0, 0), &data))?).map(drop)
    }

    pub fn open_channel(
        &mut self,
        session: &SessionCertificate,
        pairing: &PairingKey,
        form: ChannelForm,
    ) -> Result<(), Error> {
        self.channel = None;
        let (point, shared_x) = self.agree(session)?;
        let salt =
            accept(self.plain(Command::new(Instruction::OpenChannel.header(pairing.slot, 0), &point))?)?;
        let salt = salt.try_into().map_err(|_| Error::BadReply("its salt is not 32 bytes"))?;
        let mut channel = Channel::new(&shared_x, &pairing.key, &salt, form);

        let random = self.entropy.bytes::<32>();
        let command = Command::new(Instruction::MutuallyAuthenticate.header(0, 0), &random);
        let outer = self.transport.exchange(&channel.wrap_command(command, LengthForm::Shortest))?;
        let reply = channel.unwrap_reply(&outer);
        self.observe(command, reply.as_ref().or(Some(&outer).filter(|outer| outer.status != Status::OK)));
        match reply {
            Some(Reply { status: Status::OK, data }) if channel.is_proof(&random, &data) => {
                self.channel = Some(channel)
            }
            _ if outer.status == status::CHANNEL_FAILED => return Err(Error::WrongPairingKey),
            _ => return Err(Error::Channel("the card did not prove its keys")),
        }
        Ok(())
    }

    pub fn plain(&mut self, command: Command<'_>) -> Result<Reply, Error> {
        let reply = self.transport.exchange(&command.to_bytes());
        self.observe(command, reply.as_ref().ok());
        Ok(reply?)
    }

    /// Sends a command inside the channel, once. Any fault drops the channel, because the two ends
    /// may no longer agree on the IV.
    pub fn wrapped(&mut self, command: Command<'_>, form: LengthForm) -> Result<Reply, Error> {
        let mut channel = self.channel.take().ok_or(Error::Channel("it was not opened, or has failed"))?;
        let reply =
            self.transport.exchange(&channel.wrap_command(command, form)).map_err(Error::from).and_then(
                |outer| {
                    channel.unwrap_reply(&outer).ok_or(Error::Channel(match outer.status {
                        Status::OK => "a reply failed its integrity check",
                        _ => "the card dropped it",
                    }))
                },
            );
        self.observe(command, reply.as_ref().ok());
        self.channel = reply.is_ok().then_some(channel);
        reply
    }

    /// A fresh point to send, and the secret that it shares with the card's session key.
    fn agree(
        &mut self,
        session: &SessionCertificate,
    ) -> Result<(Vec<u8>, zeroize::Zeroizing<[u8; 32]>), Error> {
        let key = self.entropy.secret_key();
        let shared_x = channel::shared_x(&key, session.point())
            .ok_or(Error::BadReply("its session key is not on the curve"))?;
        Ok((channel::point_of(&key), shared_x))
    }

    fn observe(&mut self, command: Command<'_>, reply: Option<&Reply>) {
        if let Some(observer) = &mut self.observer {
            observer(narrate_plaintext(command, reply));
        }
    }
}

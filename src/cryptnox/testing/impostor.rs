//! A hostile card for the fuzzer.

use crate::apdu::{Reply, Transport, TransportError};
use crate::cryptnox::certificate::SessionCertificate;
use crate::cryptnox::channel::{self, Channel, ChannelForm};
use crate::cryptnox::wire::{self, Instruction};
use crate::cryptnox::{Client, PairingKey};

/// Holds a proper channel with the host, relays to an honest card, and lies inside the channel.
pub(crate) struct Impostor<T, F> {
    honest: Client<T>,
    lie: F,
    key: p256::SecretKey,
    channel: Option<Channel>,
}

impl<T, F> Impostor<T, F> {
    /// `lie` is given each reply's plaintext, with its status word.
    pub fn new(honest: Client<T>, lie: F) -> Self {
        Self { honest, lie, key: p256::SecretKey::from_slice(&[1; 32]).unwrap(), channel: None }
    }
}

impl<T: Transport, F: FnMut(Vec<u8>) -> Vec<u8>> Transport for Impostor<T, F> {
    fn exchange(&mut self, bytes: &[u8]) -> Result<Reply, TransportError> {
        let (command, lc) = wire::parse_command(bytes).unwrap();
        Ok(match Instruction::from_byte(command.ins) {
            None => Reply::ok(self.honest.info().to_bytes()),
            Some(Instruction::ManufacturerCertificate) => Reply::ok([]),
            Some(Instruction::CardCertificate) => {
                Reply::ok(SessionCertificate::issue(&self.key, command.data.try_into().unwrap(), &self.key))
            }
            Some(Instruction::OpenChannel) => {
                let shared_x = channel::shared_x(&self.key, command.data).unwrap();
                self.channel = Some(Channel::new(
                    &shared_x,
                    &PairingKey::default().key,
                    &[0; 32],
                    ChannelForm::Uncounted,
                ));
                Reply::ok([0; 32])
            }
            Some(instruction) => {
                let channel = self.channel.as_mut().unwrap();
                let data = channel.unwrap_command(command, lc).unwrap();
                let truth = match instruction {
                    Instruction::MutuallyAuthenticate => Reply::ok([0; 32]),
                    _ => self.honest.send(command.header(), &data).unwrap(),
                };
                channel.wrap_reply(&Reply::from_bytes(&(self.lie)(truth.to_bytes())).unwrap_or(truth))
            }
        })
    }
}

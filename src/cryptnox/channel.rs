//! The secure channel: AES-256-CBC with a plain CBC-MAC, each message's MAC being the next IV.

use aes::Aes256;
use cbc::cipher::block_padding::Iso7816;
use cbc::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use elliptic_curve::sec1::ToSec1Point;
use sha2::{Digest, Sha256, Sha512};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use super::wire::POINT_LENGTH;
use crate::apdu::{Command, Reply, Status};
use crate::keys::hash::Halves;

type Block = [u8; 16];
pub(super) type Plaintext = Zeroizing<Vec<u8>>;

/// The uncounted form agrees no first IV. The first message is random, so any will do, and clients use this one.
const FIRST_IV: Block = [1; 16];

/// One end's state of an open channel.
pub(super) struct Channel {
    /// The encryption key, then the MAC key.
    keys: Halves,
    iv: Block,
    /// The number of the command in hand, in the counted form.
    counter: Option<u128>,
}

/// The vendor's sources disagree on which of these applet 2.0 speaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChannelForm {
    /// Applet 1.6's.
    Uncounted,
    /// Each MAC also covers the number of its command, and the card proves the keys with a hash.
    Counted,
}

/// How the host writes Lc. The card sends a long reply only to a command with an extended one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LengthForm {
    Shortest,
    #[cfg_attr(not(test), expect(dead_code, reason = "no call of the client has a long reply yet"))]
    Extended,
}

/// What is wrong with a message. The channel must be dropped, and the sender not told which it was.
#[derive(Debug)]
pub(super) enum Fault {
    Length,
    Mac,
    Padding,
}

impl Channel {
    pub fn new(shared_x: &[u8; 32], pairing_key: &[u8], salt: &[u8; 32], form: ChannelForm) -> Self {
        let digest = Sha512::new().chain_update(shared_x).chain_update(pairing_key).chain_update(salt);
        let keys = Halves(Zeroizing::new(digest.finalize().into()));
        let (iv, counter) = match form {
            ChannelForm::Uncounted => (FIRST_IV, None),
            ChannelForm::Counted => (keys.left().as_chunks().0[0], Some(0)),
        };
        Self { keys, iv, counter }
    }

    /// Whether `answer` is what a card may reply to MUTUALLY AUTHENTICATE with this challenge.
    pub fn is_proof(&self, challenge: &[u8; 32], answer: &[u8]) -> bool {
        match self.counter {
            None => answer.len() == challenge.len(),
            Some(_) => Sha256::new().chain_update(self.keys.left()).chain_update(challenge).finalize()[..]
                .ct_eq(answer)
                .into(),
        }
    }

    pub fn wrap_command(&mut self, command: Command<'_>, form: LengthForm) -> Vec<u8> {
        self.count_command();
        let (prefix, body) = self.seal(&command.header(), command.data, form);
        [prefix, body].concat()
    }

    pub fn unwrap_command(&mut self, command: Command<'_>, lc: &[u8]) -> Result<Plaintext, Fault> {
        self.count_command();
        self.open(&[&command.header(), lc].concat(), command.data)
    }

    pub fn wrap_reply(&mut self, reply: &Reply) -> Reply {
        Reply::ok(self.seal(&[], &Zeroizing::new(reply.to_bytes()), LengthForm::Shortest).1)
    }

    /// `None` is a fault, after which the channel must be dropped.
    pub fn unwrap_reply(&mut self, outer: &Reply) -> Option<Reply> {
        if outer.status != Status::OK {
            return None;
        }
        Reply::from_bytes(
            &self.open(&length_field(outer.data.len(), LengthForm::Shortest), &outer.data).ok()?,
        )
    }

    fn count_command(&mut self) {
        self.counter = self.counter.map(|count| count + 1);
    }

    /// Returns the header with its length, and the MAC with the ciphertext.
    fn seal(&mut self, header: &[u8], plaintext: &[u8], form: LengthForm) -> (Vec<u8>, Vec<u8>) {
        let ciphertext = encrypt(self.keys.left(), &self.iv, plaintext);
        let prefix = [header, &length_field(size_of::<Block>() + ciphertext.len(), form)].concat();
        self.iv = self.mac(&prefix, ciphertext.as_chunks().0);
        (prefix, [&self.iv[..], &ciphertext].concat())
    }

    fn open(&mut self, prefix: &[u8], body: &[u8]) -> Result<Plaintext, Fault> {
        let ([mac, ciphertext @ ..], []) = body.as_chunks() else { return Err(Fault::Length) };
        if ciphertext.is_empty() {
            return Err(Fault::Length);
        }
        if !bool::from(self.mac(prefix, ciphertext).ct_eq(mac)) {
            return Err(Fault::Mac);
        }
        let iv = std::mem::replace(&mut self.iv, *mac);
        decrypt(self.keys.left(), &iv, ciphertext.as_flattened()).ok_or(Fault::Padding)
    }

    /// The last block of the CBC encryption of any counter, the zero-filled prefix and the ciphertext.
    fn mac(&self, prefix: &[u8], ciphertext: &[Block]) -> Block {
        let mut first = Block::default();
        first[..prefix.len()].copy_from_slice(prefix);
        let mut cipher = cbc::Encryptor::<Aes256>::new(self.keys.right().into(), &Default::default());
        let mut last = Default::default();
        for block in self.counter.map(u128::to_be_bytes).iter().chain([&first]).chain(ciphertext) {
            cipher.encrypt_block_b2b(block.into(), &mut last);
        }
        last.into()
    }
}

fn length_field(length: usize, form: LengthForm) -> Vec<u8> {
    match (u8::try_from(length), form) {
        (Ok(short), LengthForm::Shortest) => vec![short],
        _ => vec![0, (length >> 8) as u8, length as u8],
    }
}

pub(super) fn encrypt(key: &[u8; 32], iv: &Block, plaintext: &[u8]) -> Vec<u8> {
    cbc::Encryptor::<Aes256>::new(key.into(), iv.into()).encrypt_padded_vec::<Iso7816>(plaintext)
}

pub(super) fn decrypt(key: &[u8; 32], iv: &Block, ciphertext: &[u8]) -> Option<Plaintext> {
    let mut buffer = Zeroizing::new(ciphertext.to_vec());
    let length = cbc::Decryptor::<Aes256>::new(key.into(), iv.into())
        .decrypt_padded::<Iso7816>(&mut buffer)
        .ok()?
        .len();
    buffer.truncate(length);
    Some(buffer)
}

pub(super) fn point_of(secret: &p256::SecretKey) -> Vec<u8> {
    secret.public_key().to_sec1_point(false).as_bytes().to_vec()
}

/// The X coordinate of the ECDH point. `None` unless `point` is uncompressed and on the curve.
pub(super) fn shared_x(secret: &p256::SecretKey, point: &[u8]) -> Option<Zeroizing<[u8; 32]>> {
    let point = p256::PublicKey::from_sec1_bytes(point).ok().filter(|_| point.len() == POINT_LENGTH)?;
    let shared = p256::ecdh::diffie_hellman(secret.to_nonzero_scalar(), point.as_affine());
    Some(Zeroizing::new((*shared.raw_secret_bytes()).into()))
}

//! The encryption that FIO wallets share: an IV, AES-256-CBC, and an HMAC-SHA-256 of both.

use aes::Aes256;
use base64ct::{Base64, Encoding};
use cbc::cipher::block_padding::{NoPadding, Pkcs7};
use cbc::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use hmac::{Hmac, Mac};
use sha2::Sha256;
use zeroize::Zeroizing;

use super::wire::BAD_MAC;
use crate::keys::hash::{Halves, keyed};
use crate::ledger::{Stop, require};

pub(super) const BLOCK: usize = 16;
const TAG: usize = 32;

/// How much fits in a message of `length` bytes, beside the IV, the tag and one byte of padding.
pub(super) fn longest_plain_text(length: u64) -> u64 {
    (length.saturating_sub((BLOCK + TAG) as u64) / BLOCK as u64 * BLOCK as u64).saturating_sub(1)
}

/// Encrypts as the bytes come, and gives the message out in Base64 as soon as each part is settled.
pub(super) struct Encryptor {
    cipher: cbc::Encryptor<Aes256>,
    mac: Hmac<Sha256>,
    /// Less than a block.
    plain: Zeroizing<Vec<u8>>,
    /// Less than the three bytes of a Base64 group.
    unencoded: Vec<u8>,
}

impl Encryptor {
    /// Also gives the first characters.
    pub fn new(keys: &Halves, iv: [u8; BLOCK]) -> (Self, String) {
        let cipher = cbc::Encryptor::new(keys.left().into(), &iv.into());
        let mut encryptor =
            Self { cipher, mac: keyed(keys.right()), plain: Zeroizing::default(), unencoded: Vec::new() };
        let text = encryptor.emit(&iv);
        (encryptor, text)
    }

    pub fn blocks_completed_by(&self, bytes: &[u8]) -> usize {
        (self.plain.len() + bytes.len()) / BLOCK
    }

    pub fn append(&mut self, bytes: &[u8]) -> String {
        let mut pending = Zeroizing::new([&self.plain, bytes].concat());
        let (blocks, rest) = pending.as_chunks_mut::<BLOCK>();
        blocks.iter_mut().for_each(|block| self.cipher.encrypt_block(block.into()));
        self.plain = Zeroizing::new(rest.to_vec());
        self.emit(blocks.as_flattened())
    }

    pub fn finish(mut self) -> String {
        let last = self.cipher.encrypt_padded_vec::<Pkcs7>(&self.plain);
        self.mac.update(&last);
        Base64::encode_string(&[&self.unencoded[..], &last, &self.mac.finalize().into_bytes()].concat())
    }

    fn emit(&mut self, bytes: &[u8]) -> String {
        self.mac.update(bytes);
        self.unencoded.extend(bytes);
        let rest = self.unencoded.split_off(self.unencoded.len() / 3 * 3);
        Base64::encode_string(&std::mem::replace(&mut self.unencoded, rest))
    }
}

/// A message of a possible length.
pub(super) struct Sealed<'a> {
    iv: &'a [u8; BLOCK],
    blocks: &'a [u8],
    tag: &'a [u8; TAG],
}

impl<'a> Sealed<'a> {
    pub fn new(message: &'a [u8]) -> Result<Self, Stop> {
        let parts = message.split_first_chunk().and_then(|(iv, rest)| Some((iv, rest.split_last_chunk()?)));
        match parts {
            Some((iv, (blocks @ [_, ..], tag))) if blocks.len().is_multiple_of(BLOCK) => {
                Ok(Self { iv, blocks, tag })
            }
            _ => Err(Stop::bad_data(format_args!(
                "the message has {} bytes, and needs a multiple of 16 from 64 up",
                message.len()
            ))
            .remedy("upload all of it, as bytes and not as Base64")),
        }
    }

    pub fn open(&self, keys: &Halves) -> Result<Zeroizing<Vec<u8>>, Stop> {
        let mac = keyed::<Hmac<Sha256>>(keys.right()).chain_update(self.iv).chain_update(self.blocks);
        mac.verify_slice(self.tag).map_err(|_| {
            Stop::refused(BAD_MAC, "the message is damaged, or is not between this path and this peer")
                .remedy(
                    "upload it unchanged, and give the other party's key and the path that it was sealed for",
                )
        })?;

        let mut plain = Zeroizing::new(self.blocks.to_vec());
        let cipher = cbc::Decryptor::<Aes256>::new(keys.left().into(), self.iv.into());
        // Of the padding, the firmware reads the last byte alone: a defect, kept on purpose.
        let padding = cipher.decrypt_padded::<NoPadding>(&mut plain).ok().and_then(<[u8]>::last).copied();
        let (padding, length) = (usize::from(padding.unwrap_or_default()), plain.len());
        require!(
            padding <= length,
            reset,
            "the padding claims {padding} of the {length} bytes";
            "have the sender pad it by PKCS #7"
        );
        plain.truncate(length - padding);
        Ok(plain)
    }
}

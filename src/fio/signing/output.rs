//! Where a transaction's bytes go: into its hash, through the cipher while that is on, and always at the
//! expense of the sections that are open.

use sha2::{Digest, Sha256};

use crate::fio::cipher::{BLOCK, Encryptor};
use crate::keys::hash::Halves;
use crate::ledger::fields::bytes;
use crate::ledger::{Stop, require};

const MAX_SECTIONS: usize = 5;
/// Their Base64 is 256 characters, which the firmware's one-byte length takes for none.
const BLOCKS_THAT_OVERFLOW: usize = 12;
const COUNT_AGAIN: &str =
    "open each section with the number of bytes that it holds, counting encrypted content as its Base64";

#[derive(Default)]
pub struct Output {
    hash: Sha256,
    /// The bytes left in each open section, outermost first.
    sections: Vec<u32>,
    encryption: Option<Encryption>,
}

struct Encryption {
    encryptor: Encryptor,
    sections_at_start: usize,
    characters_returned: usize,
    bytes_appended: usize,
}

impl Output {
    pub fn hash(&self) -> [u8; 32] {
        self.hash.clone().finalize().into()
    }

    pub fn require_plain(&self) -> Result<(), Stop> {
        require!(self.encryption.is_none(), wrong_state, "encryption is still on");
        Ok(())
    }

    pub fn charge(&mut self, count: usize) -> Result<(), Stop> {
        self.try_charge(count).map_err(|cause| Stop::bad_data(cause).remedy(COUNT_AGAIN))
    }

    fn try_charge(&mut self, count: usize) -> Result<(), String> {
        if let Some(left) = self.sections.iter().find(|&&left| (left as usize) < count) {
            return Err(format!(
                "it adds {}, and an open section has only {left} left of its length",
                bytes(count)
            ));
        }
        self.sections.iter_mut().for_each(|left| *left -= count as u32);
        Ok(())
    }

    /// Gives the reply: the cipher text that these bytes settle, if encryption is on.
    pub fn append(&mut self, bytes: &[u8]) -> Result<Vec<u8>, Stop> {
        let Some(encryption) = &mut self.encryption else {
            self.hash.update(bytes);
            return Ok(Vec::new());
        };
        let blocks = encryption.encryptor.blocks_completed_by(bytes);
        let too_long = format_args!("it completes {blocks} blocks of {BLOCK} bytes, and one reply holds 11");
        let longest = (BLOCKS_THAT_OVERFLOW - 1) * BLOCK;
        let shorten = format_args!("shorten it to {longest} bytes, with any prefix");
        require!(blocks <= BLOCKS_THAT_OVERFLOW, reset, "{too_long}"; "{shorten}");
        let mut text = encryption.encryptor.append(bytes);
        encryption.bytes_appended += bytes.len();
        // The text is lost while the cipher moves on: a defect, kept on purpose.
        if blocks == BLOCKS_THAT_OVERFLOW {
            text.clear();
            require!(
                encryption.characters_returned >= encryption.bytes_appended,
                wrong_state,
                "{too_long}";
                "{shorten}"
            );
        }
        encryption.characters_returned += text.len();
        Ok(self.release(text))
    }

    pub fn open_section(&mut self, length: u32) -> Result<(), Stop> {
        require!(self.sections.len() < MAX_SECTIONS, bad_data, "{MAX_SECTIONS} sections are open already");
        self.sections.push(length);
        Ok(())
    }

    pub fn close_section(&mut self) -> Result<(), Stop> {
        let is_reachable =
            self.encryption.as_ref().is_none_or(|on| self.sections.len() > on.sections_at_start);
        require!(is_reachable, wrong_state, "no section has been opened since encryption began");
        let left = self.sections.pop().ok_or_else(|| Stop::bad_data("no section is open"))?;
        let lack = bytes(left as usize);
        require!(
            left == 0,
            bad_data,
            "the section is {lack} short of the length that it was opened with";
            "{COUNT_AGAIN}"
        );
        Ok(())
    }

    pub fn start_encrypting(&mut self, keys: &Halves, iv: [u8; BLOCK]) -> Vec<u8> {
        let (encryptor, text) = Encryptor::new(keys, iv);
        let (sections_at_start, characters_returned) = (self.sections.len(), text.len());
        self.encryption =
            Some(Encryption { encryptor, sections_at_start, characters_returned, bytes_appended: 0 });
        self.release(text)
    }

    /// The sections have paid for the plain bytes so far, and now pay what the Base64 has over those.
    pub fn stop_encrypting(&mut self) -> Result<Vec<u8>, Stop> {
        let encryption = self.encryption.take().ok_or_else(|| Stop::wrong_state("encryption is not on"))?;
        let text = encryption.encryptor.finish();
        let growth = (encryption.characters_returned + text.len()).saturating_sub(encryption.bytes_appended);
        self.try_charge(growth).map_err(|cause| Stop::wrong_state(cause).remedy(COUNT_AGAIN))?;
        Ok(self.release(text))
    }

    fn release(&mut self, text: String) -> Vec<u8> {
        self.hash.update(&text);
        text.into_bytes()
    }
}

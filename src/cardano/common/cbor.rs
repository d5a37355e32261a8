//! CBOR in pieces, each with definite lengths and in its shortest form.

use std::convert::Infallible;

use minicbor::Encoder;
use minicbor::data::{Int, Tag};
use minicbor::encode::Error;

pub const CBOR_IN_CBOR: u64 = 24;

/// `minicbor`'s encoder, less the errors that writing to memory cannot have.
pub struct Cbor(Encoder<Vec<u8>>);

type Written<'a> = Result<&'a mut Encoder<Vec<u8>>, Error<Infallible>>;

impl Cbor {
    pub fn new() -> Self {
        Self(Encoder::new(Vec::new()))
    }

    pub fn written(&self) -> &[u8] {
        self.0.writer()
    }

    pub fn array(&mut self, length: u64) -> &mut Self {
        self.put(|e| e.array(length))
    }

    pub fn map(&mut self, length: u64) -> &mut Self {
        self.put(|e| e.map(length))
    }

    pub fn uint(&mut self, number: u64) -> &mut Self {
        self.put(|e| e.u64(number))
    }

    /// Any `u64` or `i64`.
    pub fn int(&mut self, number: i128) -> &mut Self {
        self.put(|e| e.int(Int::try_from(number).expect("it came from 64 bits")))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.put(|e| e.bytes(bytes))
    }

    /// The head of a byte string whose content follows through [`raw`](Self::raw).
    pub fn bytes_head(&mut self, length: u32) -> &mut Self {
        self.put(|e| e.bytes_len(length.into()))
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.writer_mut().extend(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.put(|e| e.str(text))
    }

    pub fn tag(&mut self, tag: u64) -> &mut Self {
        self.put(|e| e.tag(Tag::new(tag)))
    }

    pub fn null(&mut self) -> &mut Self {
        self.put(|e| e.null())
    }

    fn put(&mut self, write: impl FnOnce(&mut Encoder<Vec<u8>>) -> Written<'_>) -> &mut Self {
        write(&mut self.0).expect("writing to memory cannot fail");
        self
    }
}

//! Length-prefixed frames, as the APDU port and vpcd send them.

use tokio::io::{AsyncRead, AsyncReadExt};

/// A header, an extended Lc, 65,535 bytes of data and an extended Le.
pub(crate) const MAX_COMMAND: usize = 4 + 3 + 65535 + 2;

/// Collects bytes into frames that start with a big-endian length of `PREFIX` bytes.
#[derive(Default)]
pub(crate) struct Frames<const PREFIX: usize> {
    pub(crate) buffer: Vec<u8>,
}

/// Why a connection gives no more frames.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum End {
    Closed,
    Oversized,
}

impl<const PREFIX: usize> Frames<PREFIX> {
    /// Takes a frame out of the buffer, if a whole one is there.
    pub(crate) fn take(&mut self) -> Result<Option<Vec<u8>>, End> {
        let Some((prefix, rest)) = self.buffer.split_first_chunk::<PREFIX>() else { return Ok(None) };
        let length = prefix.iter().fold(0, |length, &byte| length << 8 | usize::from(byte));
        if length > MAX_COMMAND {
            return Err(End::Oversized);
        }
        let frame = rest.get(..length).map(<[u8]>::to_vec);
        if frame.is_some() {
            self.buffer.drain(..PREFIX + length);
        }
        Ok(frame)
    }

    /// Reads once. Cancelling this loses nothing.
    pub(super) async fn fill(&mut self, stream: &mut (impl AsyncRead + Unpin)) -> Result<(), End> {
        self.buffer.reserve(512);
        stream.read_buf(&mut self.buffer).await.ok().filter(|&count| count > 0).map(drop).ok_or(End::Closed)
    }

    pub(super) async fn next(&mut self, stream: &mut (impl AsyncRead + Unpin)) -> Result<Vec<u8>, End> {
        loop {
            match self.take()? {
                Some(frame) => return Ok(frame),
                None => self.fill(stream).await?,
            }
        }
    }
}

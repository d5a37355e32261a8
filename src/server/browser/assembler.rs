//! The device's end of the framing: reports in, commands out.

use crate::transport::hid::Report;
use crate::transport::hid::framing::{channel_of, message, payload};

pub(super) struct Command {
    pub channel: u16,
    pub bytes: Vec<u8>,
}

/// There is one for each interface, so contexts that write at once garble each other, as on a device.
#[derive(Default)]
pub(super) struct Assembler {
    next: u16,
    payloads: Vec<u8>,
}

impl Assembler {
    /// Gives a command once it is whole. Its two bytes of length bound what is kept until then.
    pub fn push(&mut self, report: &Report) -> Result<Option<Command>, &'static str> {
        if payload(report, 0).is_some() {
            *self = Self::default();
        }
        let Some(part) = payload(report, self.next) else {
            *self = Self::default();
            return Err(
                "a report has the wrong tag or sequence number, and a real device would not reply either",
            );
        };
        self.payloads.extend_from_slice(part);
        self.next += 1;
        let Some(bytes) = message(&self.payloads).map(<[u8]>::to_vec) else { return Ok(None) };
        *self = Self::default();
        Ok((!bytes.is_empty()).then(|| Command { channel: channel_of(report), bytes }))
    }
}

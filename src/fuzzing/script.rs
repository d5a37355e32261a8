//! A target's input, read as choices.

use crate::apdu::{Reply, Status, Transport, TransportError};

pub(crate) struct Script<'a>(pub &'a [u8]);

impl<'a> Script<'a> {
    pub(crate) fn has_more(&self) -> bool {
        !self.0.is_empty()
    }

    /// Zero once the input is used up.
    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn bytes(&mut self) -> &'a [u8] {
        let length = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..length).unwrap_or_default()
    }

    pub(crate) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()].clone()
    }

    /// Half the time, changes, cuts, lengthens or replaces `bytes`.
    pub(crate) fn damage(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let position = usize::from(self.byte()).checked_rem(bytes.len());
        match (self.byte() % 10, position) {
            (5 | 6, Some(position)) => bytes[position] ^= self.byte(),
            (7, Some(position)) => bytes.truncate(position),
            (8, _) => bytes.extend(self.bytes()),
            (9, _) => bytes = self.bytes().into(),
            _ => {}
        }
        bytes
    }
}

/// A device whose replies are sometimes damaged.
pub(crate) struct Hostile<'a, T> {
    pub device: T,
    pub script: Script<'a>,
}

impl<T: Transport> Transport for Hostile<'_, T> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let reply =
            self.device.exchange(command).expect("a host never makes its device reset or fall silent");
        Ok(match self.script.byte() % 16 {
            13 | 14 => Reply { data: self.script.damage(reply.data), ..reply },
            15 => Reply {
                status: Status(u16::from_be_bytes([
                    self.script.pick(&[0x6e, 0x69, 0x63, 0x90]),
                    self.script.byte(),
                ])),
                ..reply
            },
            _ => reply,
        })
    }
}

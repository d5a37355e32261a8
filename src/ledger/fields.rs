//! Takes named fields off a command's data, so that bad data says which field it was.

use super::stop::{Stop, require};
use super::wire::{ByteOrder, read_path};
use crate::apdu::Cursor;
use crate::keys::DerivationPath;

pub(crate) struct Fields<'a> {
    data: Cursor<'a>,
    order: ByteOrder,
}

impl<'a> Fields<'a> {
    pub fn new(data: &'a [u8], order: ByteOrder) -> Self {
        Self { data: Cursor::new(data), order }
    }

    /// What `read` makes of `data`, provided that it leaves nothing over.
    pub fn whole<T>(
        data: &'a [u8],
        order: ByteOrder,
        read: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut fields = Self::new(data, order);
        let value = read(&mut fields)?;
        let extra = fields.left();
        require!(
            extra == 0,
            bad_data,
            "the data goes on for {} after its last field", bytes(extra);
            "leave that out"
        );
        Ok(value)
    }

    pub fn left(&self) -> usize {
        self.data.rest().len()
    }

    pub fn take(&mut self, count: usize, name: &str) -> Result<&'a [u8], Stop> {
        let left = self.left();
        self.data.take(count).ok_or_else(|| match left {
            0 => Stop::bad_data(format_args!("the data ends before {name}")),
            _ => Stop::bad_data(format_args!("{name} needs {}, and the data has {left} left", bytes(count))),
        })
    }

    pub fn rest(&mut self) -> &'a [u8] {
        self.data.take(self.left()).unwrap_or_default()
    }

    pub fn array<const N: usize>(&mut self, name: &str) -> Result<[u8; N], Stop> {
        Ok(self.take(N, name)?.as_chunks().0[0])
    }

    pub fn u8(&mut self, name: &str) -> Result<u8, Stop> {
        self.array(name).map(u8::from_be_bytes)
    }

    pub fn u16(&mut self, name: &str) -> Result<u16, Stop> {
        self.number(name).map(u16::from_be_bytes)
    }

    pub fn u32(&mut self, name: &str) -> Result<u32, Stop> {
        self.number(name).map(u32::from_be_bytes)
    }

    pub fn u64(&mut self, name: &str) -> Result<u64, Stop> {
        self.number(name).map(u64::from_be_bytes)
    }

    /// A length byte and that many bytes.
    pub fn prefixed(&mut self, name: &str) -> Result<&'a [u8], Stop> {
        let length = self.u8(name)?;
        self.take(length.into(), name)
    }

    pub fn path(&mut self, max_depth: u8, name: &str) -> Result<DerivationPath, Stop> {
        let depth = self.data.rest().first().copied();
        read_path(&mut self.data, max_depth, self.order).ok_or_else(|| match depth {
            None => Stop::bad_data(format_args!("the data ends before {name}")),
            Some(depth) if depth > max_depth => {
                Stop::bad_data(format_args!("{name} has {depth} indices, and {max_depth} is the most"))
                    .remedy(format_args!("send a count of {max_depth} at most, and that many indices"))
            }
            Some(depth) => Stop::bad_data(format_args!("the data ends within the {depth} indices of {name}")),
        })
    }

    /// The most significant byte first.
    fn number<const N: usize>(&mut self, name: &str) -> Result<[u8; N], Stop> {
        let mut bytes = self.array(name)?;
        if self.order == ByteOrder::Little {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

/// For a code that the app does not know.
pub(crate) fn unknown(name: &str, code: u8) -> Stop {
    Stop::bad_data(format_args!("{name} cannot be {code:02X}"))
}

/// `1 byte`, `2 bytes`.
pub(crate) fn bytes(count: usize) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

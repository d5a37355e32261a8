/// An ISO 7816-4 command. Each wallet has its own rules for reading one off the wire.
///
/// It has no `Debug`, since the data may be a PIN.
#[derive(Clone, Copy)]
pub(crate) struct Command<'a> {
    pub cla: u8,
    pub ins: u8,
    pub p1: u8,
    pub p2: u8,
    pub data: &'a [u8],
}

impl<'a> Command<'a> {
    pub fn new([cla, ins, p1, p2]: [u8; 4], data: &'a [u8]) -> Self {
        Self { cla, ins, p1, p2, data }
    }

    /// Reads a header, a one-byte Lc and exactly that much data.
    pub fn parse_short(bytes: &'a [u8]) -> Option<Self> {
        let (header, body) = bytes.split_first_chunk()?;
        let (&lc, data) = body.split_first()?;
        (usize::from(lc) == data.len()).then(|| Self::new(*header, data))
    }

    /// As [`parse_short`](Self::parse_short), but a header alone is a command with no data.
    pub fn parse_or_bare(bytes: &'a [u8]) -> Option<Self> {
        bytes.try_into().map_or_else(|_| Self::parse_short(bytes), |header| Some(Self::new(header, &[])))
    }

    pub fn header(&self) -> [u8; 4] {
        [self.cla, self.ins, self.p1, self.p2]
    }

    /// The wire form with a one-byte Lc, which is written even when it is zero.
    pub fn to_bytes(self) -> Vec<u8> {
        let lc = u8::try_from(self.data.len()).expect("callers bound the data of short commands");
        [&self.header()[..], &[lc], self.data].concat()
    }
}

/// Takes fields off the front of a command's or a reply's data.
pub(crate) struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_be_bytes)
    }

    /// A length byte and that many bytes.
    pub fn prefixed(&mut self) -> Option<&'a [u8]> {
        let length = self.byte()?;
        self.take(length.into())
    }

    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    /// `value`, provided that nothing is left over.
    pub fn finish<T>(self, value: T) -> Option<T> {
        self.0.is_empty().then_some(value)
    }
}

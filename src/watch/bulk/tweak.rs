/// A multiplier, with the least significant byte first.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Tweak([u8; 40]);

impl Tweak {
    /// A zero byte at each end lets `digit` read past the number without a branch.
    #[inline]
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        let mut padded = [0; 40];
        padded[1..=bytes.len()].copy_from_slice(bytes);
        Self(padded)
    }

    /// Booth's recoding: a window's top bit counts negative, and the next window makes up for it.
    #[inline(always)]
    pub fn digit(&self, window: usize, width: usize) -> i32 {
        let bit_below = 8 + window * width - 1;
        let bytes = self.0[bit_below / 8..].first_chunk().copied().unwrap_or_default();
        let bits = (u32::from_le_bytes(bytes) >> (bit_below % 8)) as i32;
        let signed_window = bits << (31 - width) >> (32 - width);
        signed_window + (bits & 1)
    }
}

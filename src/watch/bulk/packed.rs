//! The forms in which points and sums pass to either arithmetic.

/// A number below 2^256, with the least significant word first.
pub(in crate::watch) type Words = [u64; 4];

/// Any point but the identity, fully reduced. It fills one cache line, or one vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub(in crate::watch) struct PackedPoint {
    pub x: Words,
    pub y: Words,
}

/// One term for each point of a batch: a digit `d` stands for `row[|d| - 1]` with the sign of `d`,
/// and zero for nothing.
pub(super) struct Window<'a, P> {
    pub row: &'a [P],
    pub digits: Vec<i32>,
}

#[inline]
pub(super) fn from_le_bytes(bytes: &[u8; 32]) -> Words {
    std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

#[inline]
pub(super) fn from_be_bytes(bytes: &[u8; 32]) -> Words {
    std::array::from_fn(|word| u64::from_be_bytes(bytes.as_chunks().0[3 - word]))
}

#[inline]
pub(super) fn to_le_bytes(words: Words) -> [u8; 32] {
    let mut bytes = [0; 32];
    bytes.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
    bytes
}

#[inline]
pub(super) fn to_be_bytes([a, b, c, d]: Words) -> [u8; 32] {
    to_le_bytes([d.swap_bytes(), c.swap_bytes(), b.swap_bytes(), a.swap_bytes()])
}

use std::fmt;
use std::ops::Deref;

/// The bit that marks an index as hardened.
pub const HARDENED: u32 = 1 << 31;

/// One BIP32 path. It dereferences to its indices, in which [`HARDENED`] is set or not.
///
/// It parses from every spelling that [`PathPattern`](super::PathPattern) takes, ranges apart.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DerivationPath(Vec<u32>);

impl DerivationPath {
    /// This path with `indices` added at the end.
    pub fn join(&self, indices: &[u32]) -> Self {
        Self([&self.0, indices].concat())
    }

    /// The path without its `m/`, with `mark` after each hardened index.
    pub fn spelled(&self, mark: char) -> String {
        let mut text = String::new();
        spell(self, mark, &mut text);
        text
    }
}

/// Appends the indices to `text`. Bulk derivation calls this for every key, so it avoids `fmt`.
pub(crate) fn spell(indices: &[u32], mark: char, text: &mut String) {
    for (position, index) in indices.iter().enumerate() {
        if position > 0 {
            text.push('/');
        }
        text.push_str(itoa::Buffer::new().format(index & !HARDENED));
        if index & HARDENED != 0 {
            text.push(mark);
        }
    }
}

impl Deref for DerivationPath {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.0
    }
}

impl From<&[u32]> for DerivationPath {
    fn from(indices: &[u32]) -> Self {
        Self(indices.to_vec())
    }
}

impl<const N: usize> From<[u32; N]> for DerivationPath {
    fn from(indices: [u32; N]) -> Self {
        Self(indices.to_vec())
    }
}

impl FromIterator<u32> for DerivationPath {
    fn from_iter<I: IntoIterator<Item = u32>>(indices: I) -> Self {
        Self(indices.into_iter().collect())
    }
}

impl fmt::Display for DerivationPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_empty() {
            true => f.write_str("m"),
            false => write!(f, "m/{}", self.spelled('\'')),
        }
    }
}

impl fmt::Debug for DerivationPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

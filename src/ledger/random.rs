use std::collections::VecDeque;

type Source = dyn FnMut(&mut [u8]) + Send;

/// What the device draws from: the bytes that a test has set, and after them its source.
pub(crate) struct Randomness {
    pub(super) source: Box<Source>,
    pub(super) next: VecDeque<u8>,
}

impl Randomness {
    pub fn draw<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        let (set, drawn) = bytes.split_at_mut(self.next.len().min(N));
        set.fill_with(|| self.next.pop_front().unwrap_or_default());
        (self.source)(drawn);
        bytes
    }
}

impl Default for Randomness {
    fn default() -> Self {
        Self { source: Box::new(crate::entropy::system_entropy), next: VecDeque::new() }
    }
}

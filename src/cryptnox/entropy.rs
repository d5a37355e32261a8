use zeroize::Zeroizing;

use crate::keys::hash::sha256;

type Fill = dyn FnMut(&mut [u8]) + Send;

/// The one source of an end's randomness, so that a test can fix every random value.
pub(super) struct Entropy(Box<Fill>);

impl Entropy {
    pub fn new(fill: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        Self(Box::new(fill))
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        (self.0)(bytes);
    }

    pub fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.fill(&mut bytes);
        bytes
    }

    pub fn secret_key(&mut self) -> p256::SecretKey {
        let mut candidate = Zeroizing::new(self.bytes::<32>());
        loop {
            match p256::SecretKey::from_slice(&*candidate) {
                Ok(key) => return key,
                // Hashing, where drawing again would never end on a source that is constant.
                Err(_) => *candidate = sha256(&*candidate),
            }
        }
    }
}

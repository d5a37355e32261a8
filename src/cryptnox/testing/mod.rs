//! What only tests and the fuzzer use. It is here because it needs the channel's insides.

#[cfg(feature = "cli")]
pub(crate) mod impostor;
#[cfg(test)]
pub(super) mod transcript;

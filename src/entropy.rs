/// Fills `bytes` from the operating system's generator.
///
/// # Panics
///
/// If the system has none, since no key may then be made.
pub fn system_entropy(bytes: &mut [u8]) {
    getrandom::fill(bytes).expect("the operating system provides randomness");
}

//! Text as both apps check and write it.

/// `bytes` as text, if the display has every one of its characters.
pub(crate) fn displayable(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| text.bytes().all(|byte| matches!(byte, b' '..=b'~')))
}

/// `amount` in units of ten to the minus `places`, with commas between thousands and every decimal.
pub(crate) fn decimal(amount: u64, places: usize) -> String {
    let digits = format!("{amount:0width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let mut text = String::new();
    for (position, digit) in whole.char_indices() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    if places > 0 { text + "." + fraction } else { text }
}

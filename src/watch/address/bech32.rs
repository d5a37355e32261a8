//! A Bech32 writer for bulk work. The `bech32` crate, which reads every address and is what this is
//! tested against, takes longer to write one than its key takes to derive.

use bech32::{Bech32, Checksum};

const ALPHABET: &[u8; 32] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";
const CHECKSUM_SYMBOLS: usize = 6;
/// Room for a prefix of 10 characters, which counts twice, and 60 bytes.
const MOST_SYMBOLS: usize = 128;

/// `SHIFTED[place][symbol]` is the remainder of `symbol · x^(6 + place)`. Bech32m has the same generator.
const SHIFTED: [[u32; 32]; CHECKSUM_SYMBOLS] = {
    let mut table = [[0; 32]; CHECKSUM_SYMBOLS];
    let mut entry = 0;
    while entry < 32 * CHECKSUM_SYMBOLS {
        let (place, symbol) = (entry / 32, entry % 32);
        table[place][symbol] =
            times_x(if place == 0 { (symbol as u32) << 25 } else { table[place - 1][symbol] });
        entry += 1;
    }
    table
};

const fn times_x(remainder: u32) -> u32 {
    let (mut product, mut bit) = ((remainder & 0x1ff_ffff) << 5, 0);
    while bit < 5 {
        product ^= Bech32::GENERATOR_SH[bit] * (remainder >> (25 + bit) & 1);
        bit += 1;
    }
    product
}

/// Appends an address. `prefix` is in lower case, and `version` is SegWit's symbol ahead of the data.
pub fn push<C: Checksum<MidstateRepr = u32>>(
    prefix: &str,
    version: Option<u8>,
    data: &[u8],
    text: &mut String,
) {
    // What the checksum covers: a 1, the prefix's high bits, a 0, its low bits, and all that follows.
    let mut symbols = [0; MOST_SYMBOLS];
    symbols[0] = 1;
    for (at, byte) in prefix.bytes().enumerate() {
        (symbols[1 + at], symbols[2 + prefix.len() + at]) = (byte >> 5, byte & 31);
    }
    let start = 2 + 2 * prefix.len();
    symbols[start] = version.unwrap_or(0);
    let data_start = start + usize::from(version.is_some());
    regroup(data, &mut symbols[data_start..]);

    let symbols = &mut symbols[..data_start + (8 * data.len()).div_ceil(5) + CHECKSUM_SYMBOLS];
    let checksum = remainder(symbols) ^ C::TARGET_RESIDUE;
    for (place, symbol) in symbols.iter_mut().rev().take(CHECKSUM_SYMBOLS).enumerate() {
        *symbol = (checksum >> (5 * place)) as u8;
    }
    let written = &mut symbols[start..];
    written.iter_mut().for_each(|symbol| *symbol = ALPHABET[usize::from(*symbol & 31)]);
    text.extend([prefix, "1", str::from_utf8(written).expect("the alphabet is ASCII")]);
}

/// Five bytes make eight symbols. The last group is filled with zeros.
fn regroup(data: &[u8], symbols: &mut [u8]) {
    let (whole, rest) = data.as_chunks::<5>();
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    for (&[a, b, c, d, e], symbols) in whole.iter().chain([&last]).zip(symbols.as_chunks_mut::<8>().0) {
        let bits = u64::from_be_bytes([0, 0, 0, a, b, c, d, e]);
        *symbols = std::array::from_fn(|at| (bits >> (35 - 5 * at)) as u8 & 31);
    }
}

/// Of the symbols as a polynomial. Six go in at a step, by look-ups that do not wait for each other.
fn remainder(symbols: &[u8]) -> u32 {
    let number = |symbols: &[u8]| symbols.iter().fold(0, |number, &symbol| number << 5 | u32::from(symbol));
    let (head, groups) = symbols.as_rchunks::<CHECKSUM_SYMBOLS>();
    groups.iter().fold(number(head), |remainder, group| {
        let shifted = |place: usize| SHIFTED[place][(remainder >> (5 * place) & 31) as usize];
        (0..CHECKSUM_SYMBOLS).map(shifted).fold(number(group), |sum, term| sum ^ term)
    })
}

#[cfg(test)]
mod tests {
    use bech32::{Bech32m, Hrp, hrp, segwit};
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn text_is_the_crates(prefix in "[a-z_]{1,10}", data in vec(any::<u8>(), 0..=60)) {
            let mut text = String::from("kept ");
            push::<Bech32>(&prefix, None, &data, &mut text);
            let expected = bech32::encode::<Bech32>(Hrp::parse(&prefix).unwrap(), &data).unwrap();
            prop_assert_eq!(text, format!("kept {expected}"));
        }

        #[test]
        fn segwit_addresses_are_the_crates(hash: [u8; 20], key: [u8; 32]) {
            let (mut first, mut second) = (String::new(), String::new());
            push::<Bech32>("bc", Some(0), &hash, &mut first);
            push::<Bech32m>("tb", Some(1), &key, &mut second);
            prop_assert_eq!(first, segwit::encode_v0(hrp::BC, &hash).unwrap());
            prop_assert_eq!(second, segwit::encode_v1(hrp::TB, &key).unwrap());
        }
    }
}

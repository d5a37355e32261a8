//! `cardano::compare`, on bodies that have been damaged or written in another way.

use super::script::Script;
use crate::cardano::{self, Comparison};

/// Between them they have every kind of part: sets with and without tags, both formats of output, tokens, a
/// datum, a script, a pool with relays, withdrawals, a mint and a vote.
const BODIES: [&str; 3] = [
    "a4 00 82 82411100 8241221818 01 82 82416101 824162 821903e8 a2 41aa a2410101420000 02 41bb a14003 \
     02 1a00029810 03 1864",
    "a7 00 d9010281 82411100 01 82 a4 004161 01820aa141aaa1410105 028201d81843d87980 03d818428200 834162024133 \
     02 0a 05 a241e00141f002 09 a141aaa1410120 0e d901028241444155 13 a182024166a1824177008201f6",
    "a5 00 8182411100 01 80 02 00 04 82 8a03 4101 4102 03 04 d81e820102 41e0 8241054106 82 840001f6f6 8301016161 \
     8261754107 8309820041088102 0f 01",
];

pub fn compare(input: &[u8]) {
    let mut script = Script(input);
    let digits = script.pick(&BODIES).replace(' ', "");
    let body = hex::decode(digits).unwrap();
    assert_eq!(cardano::compare(&body, &body), Ok(Comparison::Same));

    let mut wallet = body.clone();
    for _ in 0..=script.byte() % 3 {
        wallet = match script.byte() % 2 {
            0 => script.damage(wallet),
            _ => rewrite(&mut script, wallet),
        };
    }
    let whole = [&[0x84][..], &wallet, &[0xa0, 0xf5, 0xf6]].concat();
    for (device, other) in [(&body, &wallet), (&wallet, &body)] {
        match cardano::compare(device, other) {
            Ok(Comparison::Same) => assert!(other.windows(device.len()).any(|part| part == device)),
            Ok(Comparison::Different(text)) => {
                assert_ne!(device, other);
                assert!(
                    text.lines().all(|line| line.contains("; ") || line.contains("more kinds")),
                    "{text}"
                );
                assert!(
                    text.len() < 16_384 && !text.contains(|c: char| c.is_control() && c != '\n'),
                    "{text}"
                );
            }
            Err(error) => assert!(error.to_string().contains("; ")),
        }
    }
    if wallet.first().is_some_and(|first| first >> 5 == 5)
        && let Ok(verdict) = cardano::compare(&body, &wallet)
    {
        assert_eq!(cardano::compare(&body, &whole), Ok(verdict));
    }
}

/// Pads a head, puts tag 258 ahead of it, or replaces it, which often leaves valid CBOR.
fn rewrite(script: &mut Script<'_>, mut bytes: Vec<u8>) -> Vec<u8> {
    let Some(position) = usize::from(script.byte()).checked_rem(bytes.len()) else { return bytes };
    let head = bytes[position];
    let instead: &[u8] = match script.byte() % 3 {
        0 => &[head & 0xe0 | 24, head & 0x1f],
        1 => &[0xd9, 0x01, 0x02, head],
        _ => &[script.pick(&[0x00, 0x01, 0x03, 0x20, 0x40, 0x80, 0xa0, 0xf6])],
    };
    bytes.splice(position..=position, instead.iter().copied());
    bytes
}

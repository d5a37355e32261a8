//! A short way to write requests, and to send them.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::ledger::{Call, CallEnd, Device, ReviewMode};

use crate::support::{path, unhex};

/// Words of hex, `aa*28` for repeats, `#5` for a u32, `$5` for a u64, `"text` and paths. All big-endian.
pub fn bytes(words: &str) -> Vec<u8> {
    let word = |word: &str| match (word.split_at(1), word.split_once('*')) {
        (_, Some((once, times))) => bytes(once).repeat(times.parse().unwrap()),
        (("#", number), _) => number.parse::<u32>().unwrap().to_be_bytes().into(),
        (("$", number), _) => number.parse::<u64>().unwrap().to_be_bytes().into(),
        (("\"", text), _) => text.into(),
        (("m", _), _) => {
            let indices = path(word);
            [indices.len() as u8]
                .into_iter()
                .chain(indices.iter().flat_map(|index| index.to_be_bytes()))
                .collect()
        }
        _ => unhex(word),
    };
    words.split_whitespace().flat_map(word).collect()
}

/// The text with the first, and with the second, of each `<first|second>`.
pub fn alternatives(text: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let parts = text.split(['<', '>']).enumerate();
        parts
            .map(|(position, part)| if position % 2 == 0 { part } else { part.split('|').nth(side).unwrap() })
            .collect()
    })
}

/// From INS, P1, P2 and the data.
pub fn command(bytes: &[u8]) -> Vec<u8> {
    let (head, data) = bytes.split_at(3);
    [&[0xd7], head, &[u8::try_from(data.len()).unwrap()], data].concat()
}

/// The call that `commands` make on an idle device, with every review approved. They are sent until one fails.
pub fn call(device: &mut Device, commands: &[Vec<u8>]) -> Call {
    device.reset();
    device.set_review_mode(ReviewMode::Approve);
    for command in commands {
        let is_taken = matches!(device.handle_command(command), Some(Outcome::Reply(reply)) if reply.status == Status::OK);
        if !is_taken || device.cause().is_some() {
            assert!(device.cause().is_some(), "{} failed with no cause", hex::encode(command));
            break;
        }
    }
    device.call().cloned().unwrap_or_default()
}

#[track_caller]
pub fn assert_passes(device: &mut Device, commands: &[Vec<u8>], remedy: &str) {
    let Call { end, cause, screens, .. } = call(device, commands);
    // A silent export is no call at all.
    let is_done =
        end == Some(CallEnd::Completed) || end.is_none() && screens.is_empty() && commands.len() == 1;
    assert!(is_done, "after `{remedy}` it ends as {end:?}: {cause:?}");
}

/// The first request is refused with `remedy`, and the second, which follows that advice, passes.
#[track_caller]
pub fn assert_mends(device: &mut Device, remedy: &str, [wrong, mended]: [Vec<Vec<u8>>; 2]) {
    let refused = call(device, &wrong);
    assert_eq!(refused.remedy.as_deref(), Some(remedy), "{:?}", refused.cause);
    assert_passes(device, &mended, remedy);
}

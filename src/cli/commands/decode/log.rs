//! The messages in hex dumps and in other programs' logs.

use zeroize::Zeroizing;

use crate::apdu::Status;
use crate::keys::text::json::{self, Event};
use crate::keys::text::{from_hex, is_blank, unwrap_pasted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Command,
    Reply,
}

/// Ours and Ledger's libraries', and then Speculos's.
const ARROWS: [(&str, Direction); 4] = [
    ("=>", Direction::Command),
    ("<=", Direction::Reply),
    ("apdu: >", Direction::Command),
    ("apdu: <", Direction::Reply),
];
/// The class bytes of the three wallets, the Ledger's OS and ISO 7816.
const CLASSES: [u8; 5] = [0xd7, 0x80, 0xb0, 0xe0, 0x00];

pub struct Message {
    pub line: usize,
    pub direction: Direction,
    /// `None` if they are not whole bytes of hex.
    pub bytes: Option<Zeroizing<Vec<u8>>>,
}

/// A text with no arrow before a message is all hex. In any other, the remaining lines are someone
/// else's, and are passed over.
pub fn messages(text: &str) -> impl Iterator<Item = Message> {
    let lines = || text.lines().map(|line| unwrap_pasted(line.split('#').next().unwrap_or_default()));
    let is_log = lines().any(|line| after_arrow(line).is_some());
    (1..).zip(lines()).filter(|(_, text)| !text.is_empty()).filter_map(move |(line, text)| {
        let (direction, bytes) = match is_log {
            true => after_arrow(text)?,
            false => from_hex(text).map_or((Direction::Command, None), |bytes| (guess(&bytes), Some(bytes))),
        };
        Some(Message { line, direction, bytes })
    })
}

/// Code in a stack trace has arrows too, so what follows one must look like a message.
fn after_arrow(line: &str) -> Option<(Direction, Option<Zeroizing<Vec<u8>>>)> {
    ARROWS.into_iter().find_map(|(arrow, direction)| {
        let (before, after) = line.rsplit_once(arrow)?;
        // Inside a JSON string, the message ends at the quote or at an escaped line end.
        let after = unwrap_pasted(after).split(['"', '\\']).next()?;
        let label = before.trim_end_matches([' ', ':']).rsplit([' ', ':']).next()?;
        let is_announced = arrow.starts_with("apdu")
            || ["", "hid", "apdu"].iter().any(|word| label.eq_ignore_ascii_case(word));
        let is_hex = from_hex(after).is_some() || after.chars().all(|c| c.is_ascii_hexdigit() || is_blank(c));
        // A remark may follow hex that is in one piece.
        let digits = if is_hex { after } else { after.split(is_blank).next()? };
        match from_hex(digits) {
            _ if digits.is_empty() => None,
            bytes if is_hex && is_announced => Some((direction, bytes)),
            Some(bytes) if is_plausible(direction, &bytes) => Some((direction, Some(bytes))),
            Some(_) if is_hex => None,
            _ => starts_as_message(direction, after).then_some((direction, None)),
        }
    })
}

/// A message that was cut short or mistyped is reported, never passed over.
fn starts_as_message(direction: Direction, text: &str) -> bool {
    let digits: String = text.chars().filter(|&c| !is_blank(c)).take(8).collect();
    let is_known = |bytes: &[u8]| CLASSES.contains(&bytes[0]) || direction == Direction::Reply;
    from_hex(&digits).is_some_and(|bytes| bytes.len() == 4 && is_known(&bytes))
}

fn is_plausible(direction: Direction, bytes: &[u8]) -> bool {
    match (direction, bytes) {
        (Direction::Command, [class, _, _, _, ..]) if CLASSES.contains(class) => true,
        (Direction::Command, [_, _, _, _, length, data @ ..]) => usize::from(*length) == data.len(),
        (Direction::Reply, [.., 0x55 | 0x60..=0x6f | 0x90..=0x9f, _]) => true,
        (Direction::Reply, [.., 0xb0 | 0x51, 0x00..=0x0f]) => true,
        _ => false,
    }
}

/// Without arrows, a reply is a lone status word, or data that ends in success and is not a command.
fn guess(bytes: &[u8]) -> Direction {
    let could_be_command = matches!(*bytes, [0xd7 | 0xb0 | 0x80, _, _, _, length, ref data @ ..] if usize::from(length) == data.len());
    match bytes.len() == 2 || bytes.ends_with(&Status::OK.0.to_be_bytes()) && !could_be_command {
        true => Direction::Reply,
        false => Direction::Command,
    }
}

/// The lines of a JSON log's strings that hold a message, oldest first. `None` if it is not JSON.
pub fn from_json(text: &str) -> Option<Zeroizing<String>> {
    if !text.trim_start_matches(is_blank).starts_with(['[', '{']) {
        return None;
    }
    let mut lines = Zeroizing::new(String::with_capacity(text.len()));
    let (mut entry_start, mut is_frame, mut time) = (0, false, None::<String>);
    let (mut first_time, mut last_time) = (None, None);
    json::walk(text, &mut |name, event| match (name, event) {
        ("type", Event::Text(kind)) => is_frame = kind.ends_with("-frame"),
        ("date" | "timestamp", Event::Text(text)) => time = Some(text.into()),
        (_, Event::Text(text)) => {
            lines.extend(
                text.lines().filter(|line| after_arrow(line).is_some()).flat_map(|line| [line, "\n"]),
            );
        }
        (_, Event::Close) => {
            // Ledger's libraries log each USB or Bluetooth packet too, with the same arrows.
            if std::mem::take(&mut is_frame) {
                lines.truncate(entry_start);
            }
            if let Some(time) = time.take() {
                first_time.get_or_insert_with(|| time.clone());
                last_time = Some(time);
            }
            entry_start = lines.len();
        }
        _ => {}
    })
    .ok()?;
    // Ledger Live saves its newest entry first. ISO 8601 times sort as text.
    if first_time > last_time && last_time.is_some_and(|time| time.get(4..5) == Some("-")) {
        let mut reversed = Zeroizing::new(String::with_capacity(lines.len()));
        reversed.extend(lines.lines().rev().flat_map(|line| [line, "\n"]));
        return Some(reversed);
    }
    Some(lines)
}

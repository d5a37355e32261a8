//! Readers, one for each family of forms. They yield keys with their facts, and decide nothing.

mod descriptor;
mod encoded;
mod entries;
mod json;
mod lines;
mod names;
mod record;

use zeroize::Zeroizing;

pub use self::entries::Entry;
use super::KeyError;
use crate::keys::text::{is_blank, is_mnemonic_word, unwrap_pasted};

/// Every key in `text`, in order. At least one of them can be used.
pub fn keys(text: &str) -> Result<Vec<Entry>, KeyError> {
    let is_comment =
        |line: &str| ["#", "//", "```"].iter().any(|start| unwrap_pasted(line).starts_with(start));
    let mut kept = Zeroizing::new(String::with_capacity(text.len() + 1));
    kept.extend(text.lines().flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]));
    let text = unwrap_pasted(&kept).trim_matches(['\'', '‘', '’', '`']);
    if text.is_empty() {
        return Err(KeyError::Empty);
    }
    if let Some(start) = start_of_json(text) {
        let json = &text[start..];
        let above = &kept[..json.as_ptr().addr() - kept.as_ptr().addr()];
        return json::read(json, above.matches('\n').count())?.finish(KeyError::Unrecognized);
    }
    if encoded::holds_mnemonic(text) {
        return Err(KeyError::Mnemonic);
    }
    // One key may be wrapped over lines, so the text is tried whole before it is tried by the line.
    match descriptor::read_any(text) {
        Ok(found) => Ok(vec![Ok(found)]),
        Err(_) if looks_like_words(text) && !encoded::has_long_run(text) => Err(KeyError::Mnemonic),
        Err(whole) => {
            let by_line = lines::read(&kept).and_then(|entries| entries.finish(whole));
            by_line.map_err(|error| if whole == KeyError::Private { whole } else { error })
        }
    }
}

/// Where JSON starts, under any title. A key origin starts with a bracket too.
fn start_of_json(text: &str) -> Option<usize> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let opens = match line.trim_start_matches(is_blank).split_at_checked(1) {
            Some(("{", _)) => true,
            Some(("[", rest)) => {
                rest.trim_start().chars().next().is_none_or(|next| "{[]\"".contains(next))
                    || start == 0 && text.ends_with(']')
            }
            _ => false,
        };
        if opens {
            return Some(start);
        }
        if encoded::has_long_run(line) {
            return None;
        }
        start += line.len();
    }
    None
}

/// Part of a mnemonic, or one with slips in it.
fn looks_like_words(text: &str) -> bool {
    let words = encoded::first_words(text).filter(|word| is_mnemonic_word(word)).count();
    words >= 8 && text.contains(is_blank) || text.len() <= 8 && is_mnemonic_word(text)
}

//! Readers, one for each family of forms. They yield keys, the facts that reach each from the whole
//! input, and the addresses and leaf keys that it lists. They decide nothing.

mod assemble;
mod descriptor;
mod encoded;
mod entries;
mod json;
mod layouts;
mod lines;
mod names;
mod record;
mod split;
mod vocabulary;

use zeroize::Zeroizing;

pub use self::entries::Contents;
use self::entries::Entries;
use super::KeyError;
use super::facts::add_once;
use crate::keys::text::{is_blank, is_encrypted, is_mnemonic_word, unwrap_pasted};

/// Of the comments and titles that are looked at for the name of a coin or a network.
const MOST_REMARKS: usize = 200;

/// Every key in `text`, in order. At least one of them could be read.
pub fn contents(text: &str) -> Result<Contents, KeyError> {
    let (mut kept, mut comments) = (Zeroizing::new(String::with_capacity(text.len() + 1)), Vec::new());
    for line in text.lines() {
        let bare = unwrap_pasted(line.trim_ascii_start());
        if !["#", "//", "```"].iter().any(|start| bare.starts_with(start)) {
            kept.push_str(line);
        } else if comments.len() < MOST_REMARKS {
            comments.push(line);
        }
        kept.push('\n');
    }
    let body = unwrap_pasted(&kept).trim_matches(['\'', '‘', '’', '`']);
    let (title, mut contents) = match start_of_json(body) {
        _ if body.is_empty() => return Err(KeyError::Empty),
        _ if is_encrypted(body.as_bytes()) => return Err(KeyError::Encrypted),
        Some(start) => {
            let json = &body[start..];
            let above = &kept[..json.as_ptr().addr() - kept.as_ptr().addr()];
            (above, json::read(json, above.matches('\n').count())?.finish(KeyError::Unrecognized)?)
        }
        None => ("", of_text(body, &kept)?),
    };
    let remarks = title.lines().take(MOST_REMARKS).chain(comments);
    let mut mentions = Vec::new();
    remarks.flat_map(vocabulary::mentions).for_each(|claim| add_once(&mut mentions, &claim));
    for found in contents.entries.iter_mut().flatten() {
        mentions.iter().for_each(|claim| add_once(&mut found.facts.mentioned, claim));
    }
    Ok(contents)
}

/// One key may be wrapped over lines, so `body` is tried whole before `lines` are tried one by one.
fn of_text(body: &str, lines: &str) -> Result<Contents, KeyError> {
    if encoded::holds_mnemonic(body) {
        return Err(KeyError::Mnemonic);
    }
    match descriptor::read_any(body) {
        Ok(found) => {
            let mut entries = Entries::default();
            entries.push(Ok(found), 0);
            entries.finish(KeyError::Unrecognized)
        }
        Err(_) if looks_like_words(body) && !encoded::has_long_run(body) => Err(KeyError::Mnemonic),
        Err(whole) => {
            let by_line = lines::read(lines).and_then(|entries| entries.finish(whole));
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

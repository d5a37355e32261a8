//! The cells and the words of a line, and what each looks like.

use super::descriptor;
use crate::keys::text::{from_hex, is_blank};
use crate::watch::KeyError;

pub const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

pub fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    line.split(move |c| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    })
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut is_in_choice = false;
    let parts_words = move |c: char| {
        is_in_choice = matches!(c, '<' | '{') || is_in_choice && matches!(c, '0'..='9' | ';' | ',');
        let is_mark = || is_blank(c) || DELIMITERS.contains(&c) || ":=\"“”`()".contains(c);
        !is_in_choice && !c.is_ascii_alphanumeric() && is_mark()
    };
    line.split(parts_words).map(trim_punctuation).filter(|word| !word.is_empty())
}

/// A path keeps its last quote mark, which hardens it.
pub fn trim_punctuation(word: &str) -> &str {
    let is_quote = |c| matches!(c, '\'' | '‘' | '’');
    match word.strip_prefix(is_quote) {
        Some(inner) => inner.strip_suffix(is_quote).unwrap_or(inner),
        None => word.trim_end_matches('.'),
    }
}

/// Such as `0/7`, as `derive` prints it.
pub fn is_below_account(word: &str) -> bool {
    matches!(word.split_once('/'), Some(("0" | "1", index)) if index.parse::<u32>().is_ok())
}

pub fn is_short_hex(word: &str) -> bool {
    matches!(word.len(), 64 | 66) && from_hex(word).is_some()
}

/// Whether `word` is a key, however damaged, and not an address or a link.
pub fn may_be_key(word: &str) -> bool {
    word.len() >= 64 && hex::check_raw(word)
        || word.contains("_xvk1")
        || !matches!(descriptor::key_expression(word), Err(KeyError::Unrecognized))
}

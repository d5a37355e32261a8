//! A rule's `regexp`, which is written for Python's `re.match`.

use fancy_regex::{BytesMode, Regex, RegexBuilder, RegexInput};

const MAX_SIZE: usize = 64 * 1024;
const MAX_INSTRUCTIONS: usize = 1000;
const MAX_BACKTRACKS: usize = 100_000;

#[derive(Clone)]
pub(super) struct Pattern(Regex);

pub(super) struct TooSlow;

impl Pattern {
    pub fn new(python: &str) -> Result<Self, String> {
        RegexBuilder::new(&translate(python))
            .bytes_mode(BytesMode::Ascii)
            .delegate_size_limit(MAX_SIZE)
            .max_prog_size(MAX_INSTRUCTIONS)
            .backtrack_limit(MAX_BACKTRACKS)
            .build()
            .map(Self)
            .map_err(|error| error.to_string())
    }

    pub fn begins(&self, text: &str) -> Result<bool, TooSlow> {
        let found =
            self.0.find_input(RegexInput::new(text.as_bytes()).anchored(true)).map_err(|_| TooSlow)?;
        Ok(found.is_some_and(|found| found.start() == 0))
    }
}

/// Spells out the characters that stand for themselves in Python, and here would mean more.
fn translate(python: &str) -> String {
    // The display has only printable ASCII, so DEL can stand for any character beyond it.
    let mut characters = python.chars().map(|c| if c.is_ascii() { c } else { '\x7f' }).peekable();
    let literal = |character: char| format!("\\x{:02x}", character as u8);
    let (mut pattern, mut is_in_set) = (String::new(), false);
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next_if(|next| !next.is_ascii_alphanumeric()) {
                Some(escaped) => pattern += &literal(escaped),
                None => pattern.push('\\'),
            },
            '[' | '&' | '~' if is_in_set => pattern += &literal(character),
            '[' => {
                pattern.push('[');
                pattern.extend(characters.next_if_eq(&'^'));
                pattern.extend(characters.next_if_eq(&']').map(literal));
                is_in_set = true;
            }
            _ => {
                pattern.push(character);
                is_in_set &= character != ']';
            }
        }
    }
    pattern
}

/// Python's `re.match` gives each of these results.
#[test]
fn patterns_match_as_in_python() {
    for (pattern, matched, unmatched) in [
        (r"(?!Reject).*\?$", "Confirm?", "Reject?"),
        (r"(?=.*key)(?=.*Export)", "Export key", "Export"),
        (r".*(?<!not )ready", "is ready", "not ready"),
        (r"a|key", "key", "the key"),
        (r"(?=k)key", "key", "the key"),
        (r"(?i)(?!x)confirm\b", "CONFIRM it", "Confirmed"),
        (r"\w+\s\((?P<n>\d+)/(?P=n)\)\Z", "Address (2/2)", "Address (1/2)"),
        (r"[^é]\D\S|…|\…", "abc", "a1c"),
        (r"\<a\>\ \_\'\\b", r"<a> _'\b", r"a _'\b"),
        (r"[[(]1[])][a&&b][~~]", "[1]&~", "[1]c~"),
        (r"[^]]a[\]-a]", "[a^", "]a^"),
        (r"a{,2}b{c}", "aab{c}", "aaab{c}"),
        (r"(?#why)Fee", "Fee", "why"),
    ] {
        let compiled = Pattern::new(pattern).unwrap_or_else(|error| panic!("{pattern}: {error}"));
        let results = [matched, unmatched].map(|text| compiled.begins(text).ok());
        assert_eq!(results, [Some(true), Some(false)], "{pattern}");
    }
}

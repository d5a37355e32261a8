use std::str::FromStr;

use super::text::{is_blank, quoted, unwrap_pasted};
use super::{DerivationPath, HARDENED};

const MAX_DEPTH: usize = 32;
/// Two steps that each cover every index.
const MAX_PATHS: u64 = 1 << 62;
const QUOTE_MARKS: [char; 9] = ['\'', '’', '‘', '′', '‵', 'ʼ', '´', '`', '＇'];
const DASHES: [char; 6] = ['-', '‐', '‑', '–', '—', '−'];

/// A path in which any index may be an inclusive range.
///
/// The `m/` is optional, and `'`, `h`, `H` and curly or prime marks all mean hardened.
///
/// ```
/// let pattern: hollowkey::keys::PathPattern = "1852H/1815H/0-1H".parse()?;
/// let paths: Vec<String> = pattern.paths().map(|path| path.to_string()).collect();
/// assert_eq!(paths, ["m/1852'/1815'/0'", "m/1852'/1815'/1'"]);
/// # Ok::<(), hollowkey::keys::PathError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathPattern {
    steps: Vec<Step>,
    count: u64,
}

/// The indices that one level of a pattern takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub first: u32,
    pub count: u64,
}

impl Step {
    #[cfg(feature = "cli")]
    pub fn last(self) -> u32 {
        self.index_at(self.count - 1)
    }

    /// The index at `position`, counting on through the level's repeats under successive parents.
    pub fn index_at(self, position: u64) -> u32 {
        self.first + (position % self.count) as u32
    }
}

/// Text that is not a path.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{input} is not a usable path: {problem}")]
pub struct PathError {
    input: String,
    problem: String,
}

impl PathError {
    pub(super) fn new(input: &str, problem: impl Into<String>) -> Self {
        Self { input: quoted(input), problem: problem.into() }
    }
}

impl PathPattern {
    /// How many paths the pattern stands for, found without expanding it.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Every path, with the last index changing fastest.
    pub fn paths(&self) -> impl Iterator<Item = DerivationPath> + '_ {
        (0..self.count).map(|position| self.path_at(position))
    }

    /// `path`, and then any further `steps`. Their product must be far below 2^62.
    #[cfg(feature = "cli")]
    pub(crate) fn below(path: &[u32], steps: &[std::ops::RangeInclusive<u32>]) -> Self {
        let fixed = path.iter().map(|&first| Step { first, count: 1 });
        let ranges = steps
            .iter()
            .map(|range| Step { first: *range.start(), count: u64::from(range.end() - range.start()) + 1 });
        let steps: Vec<_> = fixed.chain(ranges).collect();
        Self { count: steps.iter().map(|step| step.count).product(), steps }
    }

    /// As it would be typed, with no mark that a shell needs quoted.
    #[cfg(feature = "cli")]
    pub(crate) fn spelled(&self) -> String {
        let spell = |step: &Step| {
            let (first, mark) = (step.first & !HARDENED, if step.first >= HARDENED { "h" } else { "" });
            match step.count {
                1 => format!("{first}{mark}"),
                count => format!("{first}-{}{mark}", u64::from(first) + count - 1),
            }
        };
        if self.steps.is_empty() {
            "m".into()
        } else {
            self.steps.iter().map(spell).collect::<Vec<_>>().join("/")
        }
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn path_at(&self, position: u64) -> DerivationPath {
        let mut paths_below = self.count;
        let indices = self.steps.iter().map(|step| {
            paths_below /= step.count;
            step.index_at(position / paths_below)
        });
        indices.collect()
    }
}

impl FromStr for DerivationPath {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        let pattern: PathPattern = text.parse()?;
        match pattern.count() {
            1 => Ok(pattern.path_at(0)),
            _ => Err(PathError::new(text, "it has a range; give one path here")),
        }
    }
}

impl FromStr for PathPattern {
    type Err = PathError;

    fn from_str(input: &str) -> Result<Self, PathError> {
        parse(unwrap_pasted(input)).map_err(|problem| PathError::new(input, problem))
    }
}

fn parse(text: &str) -> Result<PathPattern, String> {
    if text.starts_with(QUOTE_MARKS) {
        // Its closing twin could not be told from a hardened mark, and a guess gives a wrong key.
        return Err("it starts with a quote mark; remove the quotes around it".into());
    }
    let text = text.strip_suffix('/').unwrap_or(text);
    let mut parts = text.split('/').map(|part| part.trim_matches(is_blank)).peekable();
    parts.next_if(|first| first.eq_ignore_ascii_case("m"));

    let mut pattern = PathPattern { steps: Vec::new(), count: 1 };
    for (number, part) in (1..).zip(parts) {
        if number > MAX_DEPTH {
            return Err(format!("it has more than {MAX_DEPTH} steps"));
        }
        let step = parse_step(part).map_err(|problem| format!("step {number} {problem}"))?;
        pattern.count = pattern.count.saturating_mul(step.count);
        pattern.steps.push(step);
    }
    if pattern.count > MAX_PATHS {
        return Err("its ranges make more than 2^62 paths; narrow them".into());
    }
    Ok(pattern)
}

fn parse_step(text: &str) -> Result<Step, &'static str> {
    if text.is_empty() {
        return Err("is empty; write an index between the slashes, as in m/44'/0'/0'");
    }
    let (low, high) = text.split_once(DASHES).unwrap_or((text, text));
    let (low, high) = (parse_index(low)?, parse_index(high)?);
    if low & HARDENED > high & HARDENED {
        return Err("is a range hardened only at its start; put the mark at the end, as in 0-4'");
    }
    let first = low | (high & HARDENED);
    let span = high.checked_sub(first).ok_or("is a backwards range; put the lower index first")?;
    Ok(Step { first, count: u64::from(span) + 1 })
}

fn parse_index(text: &str) -> Result<u32, &'static str> {
    let text = text.trim_matches(is_blank);
    let (digits, flag) = match text.strip_suffix(QUOTE_MARKS).or_else(|| text.strip_suffix(['h', 'H'])) {
        Some(digits) => (digits.trim_matches(is_blank), HARDENED),
        None => (text, 0),
    };
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err("is not an index; write a number or a range, such as 5, 5' or 0-19");
    }
    match digits.parse() {
        Ok(index @ ..HARDENED) => Ok(index | flag),
        _ => Err("is 2^31 or more; the last index is 2147483647, and a hardened one is written with '"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(text: &str) -> Vec<String> {
        text.parse::<PathPattern>().unwrap().paths().map(|path| path.to_string()).collect()
    }

    #[test]
    fn every_spelling_gives_the_same_path() {
        for text in [
            "44H/235H/0H/0/0",
            "M/44h/235h/0h/0/0",
            "“m/44’/235’/0’/0/0”",
            "m/44′/235′/0′/0/0/",
            " m / 44' / 235 ' /0'/ 0 / 00\u{a0}",
            "\u{feff}m/44'/235'/0'/0/0\u{200b}",
        ] {
            assert_eq!(expand(text), ["m/44'/235'/0'/0/0"], "{text}");
        }
        assert_eq!(expand("m"), ["m"]);
        assert_eq!(expand("m/"), ["m"]);
    }

    #[test]
    fn ranges_expand_with_the_last_index_fastest() {
        assert_eq!(expand("0-1'/7–8"), ["m/0'/7", "m/0'/8", "m/1'/7", "m/1'/8"]);
        assert_eq!(expand("2147483646'-2147483647'"), ["m/2147483646'", "m/2147483647'"]);
        assert_eq!("0-2147483647/0-2147483647".parse::<PathPattern>().unwrap().count(), 1 << 62);
    }

    #[test]
    fn errors_name_the_step_and_the_cause() {
        for (text, cause) in [
            ("", "step 1 is empty"),
            ("/0", "step 1 is empty"),
            ("m/1//2", "step 2 is empty"),
            ("m/1//", "step 2 is empty"),
            ("m/2147483648", "step 1 is 2^31 or more"),
            ("m/0/99999999999999999999'", "step 2 is 2^31 or more"),
            ("5-4", "backwards"),
            ("0'-4", "only at its start"),
            ("18 52'", "not an index"),
            ("+1", "not an index"),
            ("-1", "not an index"),
            ("1''", "not an index"),
            ("'m/44'/0'", "starts with a quote"),
            ("0-2147483647/0-2147483647/0-1", "2^62"),
            (&"0/".repeat(33), "more than 32 steps"),
        ] {
            let error = text.parse::<PathPattern>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn errors_hold_no_secret_and_no_control_character() {
        for text in ["zebra", "legal winner thank year", "xprv9s21ZrQH143K3QTDL4LXw2F7HEK3wJUD2n", "\x1b[2J"]
        {
            let error = text.parse::<PathPattern>().unwrap_err().to_string();
            assert!(!error.contains(text), "{error}");
        }
    }
}

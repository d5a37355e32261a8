//! Screens, and the pages that the device cuts them into. Tests written for Speculos count presses
//! and match lines, so every break is the device's own.

use super::font::Font;

/// In pixels: a line of a two-line page, the title of a longer text, and a line of its body.
const SHORT_ROOM: usize = 116;
const TITLE_ROOM: usize = 128;
const BODY_ROOM: usize = 114;
const BODY_LINES: usize = 3;
/// A body of this many characters is wrapped, and a shorter one is kept to one line.
const LONG_BODY: usize = 18;

/// A press of the device's buttons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Button {
    Left,
    Right,
    Both,
}

/// A title and a body as the firmware words them, before they are shortened and cut into pages.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Screen {
    /// The first line.
    pub title: String,
    /// The rest, unwrapped.
    pub body: String,
}

/// What the display shows at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The text, top line first. There is none while the app is busy or the device is unplugged.
    pub lines: Vec<String>,
    /// Whether the left button leads somewhere.
    pub has_previous: bool,
    /// Whether the right button leads somewhere.
    pub has_next: bool,
    /// How many lines from the top are bold.
    pub(crate) bold_lines: usize,
}

impl Page {
    /// The page at `position` of `count`. An empty line is not drawn.
    fn new(lines: impl IntoIterator<Item = (Font, String)>, position: usize, count: usize) -> Self {
        let mut page = Self { has_previous: position > 0, has_next: position + 1 < count, ..Self::default() };
        for (font, line) in lines.into_iter().filter(|(_, line)| !line.is_empty()) {
            page.bold_lines += usize::from(font == Font::Bold);
            page.lines.push(line);
        }
        page
    }
}

impl Screen {
    /// A screen with this text.
    pub fn new(title: impl Into<String>, body: impl Into<String>) -> Self {
        Self { title: title.into(), body: body.into() }
    }

    /// The screen as a text to read, on one page or more.
    pub(super) fn pages(&self) -> Vec<Page> {
        if self.body.len() < LONG_BODY {
            return vec![Page::new(self.two_lines(Font::Regular), 0, 1)];
        }
        let lines = wrap(&self.body);
        let count = lines.len().div_ceil(BODY_LINES);
        let page = |(position, body): (usize, &[&str])| {
            let title = match count {
                1 => shorten(&self.title, Font::Bold, TITLE_ROOM),
                _ => shorten(&format!("{} ({}/{count})", self.title, position + 1), Font::Bold, TITLE_ROOM),
            };
            let body = body.iter().map(|&line| (Font::Regular, line.into()));
            Page::new([(Font::Bold, title)].into_iter().chain(body), position, count)
        };
        lines.chunks(BODY_LINES).enumerate().map(page).collect()
    }

    /// The screen as one of the choices of a menu or a question.
    pub(super) fn as_choice(&self, position: usize, choices: usize) -> Page {
        Page::new(self.two_lines(Font::Bold), position, choices)
    }

    fn two_lines(&self, font: Font) -> [(Font, String); 2] {
        [&self.title, &self.body].map(|text| (font, shorten(text, font, SHORT_ROOM)))
    }
}

/// Nothing is trimmed, so the lines join back into the text.
fn wrap(mut text: &str) -> Vec<&str> {
    const SEPARATORS: [char; 3] = [' ', '-', '_'];
    let mut lines = Vec::new();
    while !text.is_empty() {
        let mut width = 0;
        let overflow = text.find(|character| {
            width += Font::Regular.advance(character);
            width > BODY_ROOM
        });
        let (line, rest) = text.split_at(overflow.unwrap_or(text.len()));
        let splits_a_word = !rest.is_empty() && !line.ends_with(SEPARATORS) && !rest.starts_with(SEPARATORS);
        let end = line.rfind(SEPARATORS).filter(|&separator| splits_a_word && separator > 0);
        let (line, rest) = text.split_at(end.unwrap_or(line.len()));
        lines.push(line);
        text = rest;
    }
    lines
}

/// Puts dots in the middle, and drops characters beside them by turns until the text fits.
fn shorten(text: &str, font: Font, room: usize) -> String {
    const DOTS: &str = "...";
    if font.width(text) <= room {
        return text.into();
    }
    let (left, right) = text.split_at(text.floor_char_boundary(text.len() / 2));
    let (mut left, mut right, mut is_lefts_turn) = (left.chars(), right.chars(), true);
    while font.width(left.as_str()) + font.width(DOTS) + font.width(right.as_str()) > room {
        let _dropped = if is_lefts_turn { left.next_back() } else { right.next() };
        is_lefts_turn ^= true;
    }
    [left.as_str(), DOTS, right.as_str()].concat()
}

/// Moves `position` within `0..length` as the left and right buttons do: with no wrap-round.
pub(super) fn step(position: usize, length: usize, button: Button) -> usize {
    match button {
        Button::Left => position.saturating_sub(1),
        Button::Right => (position + 1).min(length - 1),
        Button::Both => position,
    }
}

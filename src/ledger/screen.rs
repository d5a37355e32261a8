//! Screens, and the pages that the device cuts them into. Tests written for Speculos count presses
//! and match lines, so every break is the device's own.

use super::font::Font::{self, Bold, Regular};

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
    /// Where each of the lines is.
    pub(crate) places: [Place; 1 + BODY_LINES],
}

/// A line's font, and its top in pixels.
type Place = (Font, u8);

/// The places of a kind of page's lines.
#[derive(Clone, Copy)]
pub(crate) struct Layout(&'static [Place]);

impl Layout {
    /// A question, and the like in a menu.
    pub const CHOICE: Self = Self(&[(Bold, 28), (Bold, 42)]);
    /// A menu's name for something, and its value.
    pub const LABEL: Self = Self(&[(Bold, 20), (Regular, 34)]);
    /// One line under an icon.
    pub const CAPTION: Self = Self(&[(Bold, 35)]);
    const SHORT_TEXT: Self = Self(&[(Regular, 28), (Regular, 42)]);
    const LONG_TEXT: Self = Self(&[(Bold, 6), (Regular, 20), (Regular, 34), (Regular, 48)]);
}

impl Page {
    /// The page at `position` of `count`. An empty line is not drawn, and moves no other.
    fn new(layout: Layout, lines: impl Iterator<Item = String>, position: usize, count: usize) -> Self {
        let mut page = Self { has_previous: position > 0, has_next: position + 1 < count, ..Self::default() };
        for (line, &place) in lines.zip(layout.0).filter(|(line, _)| !line.is_empty()) {
            page.places[page.lines.len()] = place;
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
            return vec![self.on_one_page(Layout::SHORT_TEXT, 0, 1)];
        }
        let lines = wrap(&self.body);
        let count = lines.len().div_ceil(BODY_LINES);
        let page = |(position, body): (usize, &[&str])| {
            let title = match count {
                1 => shorten(&self.title, Bold, TITLE_ROOM),
                _ => shorten(&format!("{} ({}/{count})", self.title, position + 1), Bold, TITLE_ROOM),
            };
            let body = body.iter().map(|&line| line.into());
            Page::new(Layout::LONG_TEXT, [title].into_iter().chain(body), position, count)
        };
        lines.chunks(BODY_LINES).enumerate().map(page).collect()
    }

    /// The screen as one of the choices of a question.
    pub(super) fn as_choice(&self, position: usize, choices: usize) -> Page {
        self.on_one_page(Layout::CHOICE, position, choices)
    }

    /// The page at `position` of `count`, with the title and the body kept to a line each.
    pub(super) fn on_one_page(&self, layout: Layout, position: usize, count: usize) -> Page {
        let lines = [&self.title, &self.body].into_iter().zip(layout.0);
        Page::new(layout, lines.map(|(text, &(font, _))| shorten(text, font, SHORT_ROOM)), position, count)
    }
}

/// Nothing is trimmed, so the lines join back into the text.
fn wrap(mut text: &str) -> Vec<&str> {
    const SEPARATORS: [char; 3] = [' ', '-', '_'];
    let mut lines = Vec::new();
    while !text.is_empty() {
        let mut width = 0;
        let overflow = text.find(|character| {
            width += Regular.advance(character);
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

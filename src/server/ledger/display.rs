//! Where each line goes on the 128 by 64 display.

use serde::Serialize;

use crate::ledger::{Font, Page};

pub(super) const WIDTH: usize = 128;
pub(super) const HEIGHT: usize = 64;
pub(super) const LINE_HEIGHT: usize = 13;

/// One line of text on the display, in Speculos's shape.
#[derive(Clone, Serialize)]
pub(super) struct Event {
    pub text: String,
    pub x: i32,
    pub y: i32,
    w: usize,
    h: usize,
    clear: bool,
    #[serde(skip)]
    pub font: Font,
}

/// The page's lines, centred, top first.
pub(super) fn events(page: &Page) -> impl Iterator<Item = Event> {
    let top = (HEIGHT - LINE_HEIGHT * page.lines.len()) / 2 - 3;
    page.lines.iter().enumerate().map(move |(row, text)| {
        let font = if row < page.bold_lines { Font::Bold } else { Font::Regular };
        let w = font.width(text);
        let (x, y) = (WIDTH.saturating_sub(w) / 2, top + LINE_HEIGHT * row);
        Event { text: text.clone(), x: x as i32, y: y as i32, w, h: LINE_HEIGHT, clear: false, font }
    })
}

//! The events that Speculos makes of a page. It never sees a line: it sees characters being drawn, each
//! in a box, and gathers the boxes. So an event is usually a line, but may be part of one, or two.

use std::iter;

use serde::Serialize;

use crate::ledger::Page;

pub(super) const WIDTH: usize = 128;
pub(super) const HEIGHT: usize = 64;
/// A character this far from the end of an event, on either side, starts another.
const GAP: i32 = 12;
/// Enough for nearly every line, so that an event's text is allocated once.
const USUAL_LENGTH: usize = 24;

/// Some text and its box, in Speculos's shape.
#[derive(Clone, Serialize)]
pub(super) struct Event {
    pub text: String,
    #[serde(flatten)]
    pub area: Area,
    clear: bool,
}

/// In pixels from the top left corner.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Area {
    pub x: i32,
    pub y: i32,
    w: i32,
    h: i32,
}

impl Area {
    fn is_joined_by(self, next: Self) -> bool {
        next.y < self.y + self.h && (next.x - (self.x + self.w)).abs() < GAP
    }

    /// It ends where `next` does, even if that makes it narrower.
    fn join(self, next: Self) -> Self {
        let (y, bottom) = (self.y.min(next.y), (self.y + self.h).max(next.y + next.h));
        Self { x: self.x, y, w: next.x + next.w - self.x, h: bottom - y }
    }
}

/// In the order of drawing.
pub(super) fn events(page: &Page) -> impl Iterator<Item = Event> {
    let mut characters = characters(page).peekable();
    iter::from_fn(move || {
        let (first, mut area) = characters.next()?;
        let mut text = String::with_capacity(USUAL_LENGTH);
        text.push(first);
        while let Some((character, next)) = characters.next_if(|&(_, next)| area.is_joined_by(next)) {
            text.push(character);
            area = area.join(next);
        }
        Some(Event { text, area, clear: false })
    })
}

/// Each character with its box, spaces included. Nothing marks the end of a line.
fn characters(page: &Page) -> impl Iterator<Item = (char, Area)> {
    page.lines.iter().zip(page.places).flat_map(|(line, (font, top))| {
        let mut pen = (WIDTH / 2) as i32 - (font.width(line) / 2) as i32;
        line.chars().map(move |character| {
            let glyph = font.glyph(character);
            let (x, y) = (pen + i32::from(glyph.left), i32::from(top + glyph.top));
            pen += i32::from(glyph.advance);
            (character, Area { x, y, w: glyph.w.into(), h: glyph.h.into() })
        })
    })
}

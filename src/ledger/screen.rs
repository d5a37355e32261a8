/// A page holds a title and this much body text.
const COLUMNS: usize = 21;
const BODY_LINES: usize = 3;

/// A press of the device's buttons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Button {
    Left,
    Right,
    Both,
}

/// A title and a body as the firmware words them, before they are cut into pages.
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
}

impl Screen {
    /// A screen with this text.
    pub fn new(title: impl Into<String>, body: impl Into<String>) -> Self {
        Self { title: title.into(), body: body.into() }
    }

    /// The warning that both apps put ahead of an unusual request.
    pub(crate) fn warning() -> Self {
        Self::new("Unusual request", "Proceed with care")
    }

    /// The screen cut into pages, of which there is at least one.
    pub(super) fn pages(&self) -> Vec<Page> {
        let lines = wrap(&self.body);
        let count = lines.len().div_ceil(BODY_LINES).max(1);
        let page = |index: usize| {
            let title = match count {
                1 => self.title.clone(),
                _ => format!("{} ({}/{count})", self.title, index + 1),
            };
            let body = lines.iter().skip(index * BODY_LINES).take(BODY_LINES).map(|&line| line.into());
            Page {
                lines: [title].into_iter().chain(body).collect(),
                has_previous: index > 0,
                has_next: index + 1 < count,
            }
        };
        (0..count).map(page).collect()
    }

    /// The screen as one entry of a list that the buttons step through.
    pub(super) fn as_entry(&self, position: usize, entries: usize) -> Page {
        Page { has_previous: position > 0, has_next: position + 1 < entries, ..self.pages().swap_remove(0) }
    }
}

/// Breaks after a space where there is one. Spaces are kept, so the lines join back into the text.
fn wrap(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some((limit, _)) = text.char_indices().nth(COLUMNS) {
        let (line, rest) = text.split_at(text[..limit].rfind(' ').map_or(limit, |space| space + 1));
        lines.push(line);
        text = rest;
    }
    lines.extend((!text.is_empty()).then_some(text));
    lines
}

/// Moves `position` within `0..length` as the left and right buttons do: with no wrap-round.
pub(super) fn step(position: usize, length: usize, button: Button) -> usize {
    match button {
        Button::Left => position.saturating_sub(1),
        Button::Right => (position + 1).min(length - 1),
        Button::Both => position,
    }
}

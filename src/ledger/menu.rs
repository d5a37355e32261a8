//! What the buttons step through while no command is running.

use super::screen::{Layout, Screen};
use super::wire::Version;

/// What the user can switch in an app's menu. All are off at first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub expert: bool,
    /// Cardano app 8 with its silent export of keys switched off.
    pub reviews_every_key: bool,
    /// Cardano app 8 may sign by a hash, with no details shown.
    pub blind_signing: bool,
}

/// What both buttons do on a menu entry.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Nothing,
    Change(fn(&mut Settings)),
    Quit,
    Open(usize),
}

pub(crate) struct Entry(pub Screen, pub Action, pub Layout);

impl Entry {
    pub fn text(title: &str, body: &str) -> Self {
        Self(Screen::new(title, body), Action::Nothing, Layout::CHOICE)
    }

    pub fn label(title: &str, body: &str) -> Self {
        Self(Screen::new(title, body), Action::Nothing, Layout::LABEL)
    }

    pub fn switch(title: &str, is_on: bool, toggle: fn(&mut Settings)) -> Self {
        let screen = Screen::new(title, if is_on { "enabled" } else { "disabled" });
        Self(screen, Action::Change(toggle), Layout::LABEL)
    }

    pub fn version(version: Version) -> Self {
        Self::label("Version", &version.to_string())
    }

    pub fn quit(title: &str) -> Self {
        Self(Screen::new(title, ""), Action::Quit, Layout::CAPTION)
    }
}

use serde::{Deserialize, Serialize};

use super::screen::step;
use super::{Button, Page, Screen};

/// The user's answer to a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Answer {
    Approve,
    Reject,
}

/// One question to the user: screens to read, then a last one to confirm or refuse.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Review {
    screens: Vec<Screen>,
}

/// A review that the device has shown.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReviewRecord {
    /// Its screens, in order.
    pub screens: Vec<Screen>,
    /// `None` while it is on screen, and if it was cut short.
    pub answer: Option<Answer>,
}

impl Review {
    pub(crate) fn new(texts: impl IntoIterator<Item = Screen>, question: Screen) -> Self {
        Self { screens: texts.into_iter().chain([question]).collect() }
    }

    /// Its screens, in order.
    pub fn screens(&self) -> &[Screen] {
        &self.screens
    }
}

/// The user's place in a review.
pub(super) struct Walk {
    pub review: Review,
    screen: usize,
    page: usize,
}

impl Walk {
    /// The last screen has two pages: the question itself, and this one to its right.
    const REJECT_PAGE: usize = 1;

    pub fn new(review: Review) -> Self {
        Self { review, screen: 0, page: 0 }
    }

    pub fn page(&self) -> Page {
        self.pages().swap_remove(self.page)
    }

    /// Returns the answer, if this press gave one.
    pub fn press(&mut self, button: Button) -> Option<Answer> {
        let pages = self.pages().len();
        match button {
            Button::Both if self.at_question() => return Some(self.highlighted()),
            Button::Both if self.page + 1 == pages => (self.screen, self.page) = (self.screen + 1, 0),
            _ => self.page = step(self.page, pages, button),
        }
        None
    }

    /// The next press of a user who reads every page and then gives `answer`.
    pub fn button_towards(&self, answer: Answer) -> Button {
        match (self.at_question(), answer) {
            (false, _) if self.page().has_next => Button::Right,
            (false, _) => Button::Both,
            (true, _) if self.highlighted() == answer => Button::Both,
            (true, Answer::Approve) => Button::Left,
            (true, Answer::Reject) => Button::Right,
        }
    }

    fn highlighted(&self) -> Answer {
        if self.page == Self::REJECT_PAGE { Answer::Reject } else { Answer::Approve }
    }

    fn at_question(&self) -> bool {
        self.screen + 1 == self.review.screens.len()
    }

    fn pages(&self) -> Vec<Page> {
        let screen = &self.review.screens[self.screen];
        match self.at_question() {
            true => vec![screen.as_entry(0, 2), Screen::new("Reject?", "").as_entry(Self::REJECT_PAGE, 2)],
            false => screen.pages(),
        }
    }
}

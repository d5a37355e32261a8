use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::screen::{Button, Page, Screen, step};

/// The user's answer to a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Answer {
    Approve,
    Reject,
}

/// Screens to read, then a last one to confirm or refuse. While signing, a command may also end on
/// screens with no question after them: such a review is *plain*.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Review {
    screens: Vec<Screen>,
    #[serde(skip_serializing_if = "Not::not")]
    plain: bool,
    #[serde(skip)]
    fork: Option<Fork>,
}

/// A second choice beside the last screen of a plain review, and the reviews that it leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Fork {
    choice: Screen,
    reviews: Vec<Review>,
}

/// A review that the device has shown.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReviewRecord {
    /// Its screens, in order.
    pub screens: Vec<Screen>,
    /// `None` while it is on screen, and if it was cut short. A plain review that was read to its
    /// end counts as approved.
    pub answer: Option<Answer>,
    /// Whether it had no question.
    #[serde(skip_serializing_if = "Not::not")]
    pub plain: bool,
}

impl Review {
    pub(super) fn question(screens: Vec<Screen>) -> Self {
        Self { screens, plain: false, fork: None }
    }

    pub(super) fn plain(screens: Vec<Screen>) -> Self {
        Self { screens, plain: true, fork: None }
    }

    pub(super) fn fork(screens: Vec<Screen>, choice: Screen, reviews: Vec<Self>) -> Self {
        Self { screens, plain: true, fork: Some(Fork { choice, reviews }) }
    }

    /// Its screens, in order.
    pub fn screens(&self) -> &[Screen] {
        &self.screens
    }

    /// Its last screen, unless it is plain.
    pub fn asks(&self) -> Option<&Screen> {
        self.screens.last().filter(|_| !self.plain)
    }

    pub(super) fn is_question(&self, position: usize) -> bool {
        !self.plain && position + 1 == self.screens.len()
    }

    pub(super) fn record(&self) -> ReviewRecord {
        ReviewRecord { screens: self.screens.clone(), answer: None, plain: self.plain }
    }

    fn pages(&self, position: usize) -> Vec<Page> {
        let screen = &self.screens[position];
        let beside = |second: &Screen| vec![screen.as_choice(0, 2), second.as_choice(Walk::SECOND_CHOICE, 2)];
        match self.fork_at(position) {
            Some(fork) => beside(&fork.choice),
            None if self.is_question(position) => beside(&Screen::new("Reject?", "")),
            None => screen.pages(),
        }
    }

    fn fork_at(&self, position: usize) -> Option<&Fork> {
        self.fork.as_ref().filter(|_| position + 1 == self.screens.len())
    }
}

/// The user's place in a review.
pub(super) struct Walk {
    pub review: Review,
    screen: usize,
    pages: Vec<Page>,
    page: usize,
}

/// What a press did.
pub(super) enum Progress {
    Nothing,
    NewPage,
    Answered(Answer),
}

impl Walk {
    /// A question or a fork has two pages: itself, and this one to its right.
    const SECOND_CHOICE: usize = 1;

    pub fn new(review: Review) -> Self {
        Self { pages: review.pages(0), review, screen: 0, page: 0 }
    }

    pub fn page(&self) -> &Page {
        &self.pages[self.page]
    }

    pub fn press(&mut self, button: Button) -> Progress {
        let before = (self.screen, self.page);
        match button {
            Button::Both if self.at_question() => return Progress::Answered(self.highlighted()),
            Button::Both if self.page().has_next && !self.at_fork() => {}
            Button::Both if self.screen + 1 == self.review.screens.len() => {
                return Progress::Answered(Answer::Approve);
            }
            Button::Both => {
                (self.screen, self.page) = (self.screen + 1, 0);
                self.pages = self.review.pages(self.screen);
            }
            _ => self.page = step(self.page, self.pages.len(), button),
        }
        if (self.screen, self.page) == before { Progress::Nothing } else { Progress::NewPage }
    }

    /// The next press of a user who reads every page and then gives `answer`.
    pub fn button_towards(&self, answer: Answer) -> Button {
        match (self.at_question(), answer) {
            _ if self.at_fork() && self.page == Self::SECOND_CHOICE => Button::Left,
            _ if self.at_fork() => Button::Both,
            (false, _) if self.page().has_next => Button::Right,
            (false, _) => Button::Both,
            (true, _) if self.highlighted() == answer => Button::Both,
            (true, Answer::Approve) => Button::Left,
            (true, Answer::Reject) => Button::Right,
        }
    }

    /// The reviews that take the place of the later ones, if the user has left by a fork's second choice.
    pub fn other_way(self) -> Option<Vec<Review>> {
        self.review.fork.filter(|_| self.page == Self::SECOND_CHOICE).map(|fork| fork.reviews)
    }

    fn at_fork(&self) -> bool {
        self.review.fork_at(self.screen).is_some()
    }

    fn highlighted(&self) -> Answer {
        if self.page == Self::SECOND_CHOICE { Answer::Reject } else { Answer::Approve }
    }

    fn at_question(&self) -> bool {
        self.review.is_question(self.screen)
    }
}

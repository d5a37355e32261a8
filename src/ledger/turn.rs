//! One command as an app sees it.

use super::cause::Cause;
use super::menu::Settings;
use super::random::Randomness;
use super::review::Review;
use super::screen::Screen;

/// An app works a command out to its end at once, as if every question were approved, and notes here
/// what its user is to see on the way. The OS then walks the user through that, and throws the
/// ending away on a refusal.
pub(crate) struct Turn<'a> {
    pub settings: Settings,
    pub randomness: &'a mut Randomness,
    reviews: Vec<Review>,
    /// The screens since the last question.
    texts: Vec<Screen>,
    afterwards: Afterwards,
    pub(super) hashed: Vec<u8>,
}

/// What follows a successful reply.
#[derive(Default)]
pub(super) enum Afterwards {
    #[default]
    Nothing,
    ScreenStays,
    Reset(Cause),
}

impl<'a> Turn<'a> {
    pub(super) fn new(settings: Settings, randomness: &'a mut Randomness) -> Self {
        Self {
            settings,
            randomness,
            reviews: Vec::new(),
            texts: Vec::new(),
            afterwards: Afterwards::Nothing,
            hashed: Vec::new(),
        }
    }

    /// A screen that cannot be refused.
    pub fn show(&mut self, title: impl Into<String>, body: impl Into<String>) {
        self.texts.push(Screen::new(title, body));
    }

    /// The warning that both apps put ahead of an unusual request.
    pub fn warn(&mut self) {
        self.show("Unusual request", "Proceed with care");
    }

    pub fn ask(&mut self, title: impl Into<String>, body: impl Into<String>) {
        self.show(title, body);
        self.reviews.push(Review::question(std::mem::take(&mut self.texts)));
    }

    /// A choice of two ways on, neither of which refuses. `stay` goes on with what is shown next, and
    /// `leave` with what `other_way` shows in its place.
    pub fn fork(&mut self, stay: &str, leave: &str, other_way: impl FnOnce(&mut Self)) {
        self.show(stay, "");
        let (screens, earlier) = (std::mem::take(&mut self.texts), std::mem::take(&mut self.reviews));
        other_way(self);
        let other_reviews = std::mem::replace(&mut self.reviews, earlier);
        self.reviews.push(Review::fork(screens, Screen::new(leave, ""), other_reviews));
    }

    /// Leaves the last screen up after the reply, in place of the busy icon.
    pub fn keep_last_screen(&mut self) {
        self.afterwards = Afterwards::ScreenStays;
    }

    pub fn reset_after_reply(&mut self, cause: impl Into<Cause>) {
        self.afterwards = Afterwards::Reset(cause.into());
    }

    /// Notes the next bytes that go into a transaction's hash, for the call's record.
    pub fn hashed(&mut self, bytes: &[u8]) {
        self.hashed.extend_from_slice(bytes);
    }

    pub(super) fn finish(mut self) -> (Vec<Review>, Afterwards) {
        if !self.texts.is_empty() {
            self.reviews.push(Review::plain(self.texts));
        }
        (self.reviews, self.afterwards)
    }
}

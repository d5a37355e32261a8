//! The user's presses, whoever makes them.

use super::Device;
use crate::ledger::menu::Action;
use crate::ledger::review::{Answer, Progress};
use crate::ledger::screen::{Button, step};

impl Device {
    /// Presses and releases `button`.
    pub fn handle_button(&mut self, button: Button) {
        if !self.takes_input() {
            return;
        }
        if self.state.waiting.is_some() {
            self.press_in_review(button);
            self.answer_automatically();
        } else if !self.in_call() {
            self.press_in_menu(button);
            self.redraw();
        }
    }

    /// Returns whether this press ended the review.
    fn press_in_review(&mut self, button: Button) -> bool {
        match self.state.waiting.as_mut().map(|waiting| waiting.walk.press(button)) {
            None | Some(Progress::Nothing) => {}
            Some(Progress::NewPage) => self.draw(self.due_page()),
            Some(Progress::Answered(answer)) => {
                self.conclude_review(answer);
                return true;
            }
        }
        false
    }

    fn conclude_review(&mut self, answer: Answer) {
        let Some(waiting) = self.state.waiting.take() else { return };
        if let Some(record) = self.state.reviews.back_mut() {
            record.answer = Some(answer);
        }
        match answer {
            Answer::Approve => {
                let later = waiting.walk.other_way().map_or(waiting.later_reviews, Vec::into_iter);
                self.ask_or_finish(later, waiting.ending);
            }
            Answer::Reject => self.decline(waiting.walk.review.asks(), waiting.ending.fault),
        }
    }

    fn press_in_menu(&mut self, button: Button) {
        let (menu, position) = (self.menu(), self.state.menu_position);
        match (button, menu[position].1) {
            (Button::Both, Action::Change(change)) => change(&mut self.state.settings),
            (Button::Both, Action::Quit) => self.switch_to(None),
            (Button::Both, Action::Open(index)) => self.switch_to(Some(index)),
            _ => self.state.menu_position = step(position, menu.len(), button),
        }
    }

    /// Presses the buttons that give `answer` to the review on screen, so that each page is drawn.
    pub(super) fn walk_to(&mut self, answer: Answer) {
        while let Some(waiting) = &self.state.waiting {
            if self.press_in_review(waiting.walk.button_towards(answer)) {
                break;
            }
        }
    }
}

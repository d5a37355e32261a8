//! The history of events. Most tests never read it, so it keeps pages, and makes their events when asked.

use std::collections::VecDeque;

use super::display::{Event, events};
use crate::ledger::Page;

pub(super) const MAX_EVENTS: usize = 4096;

#[derive(Default)]
pub(super) struct Drawn {
    pages: VecDeque<Page>,
    /// A line is nearly always one event or more.
    lines: usize,
}

impl Drawn {
    pub fn push(&mut self, page: Page) {
        if page.lines.is_empty() {
            return;
        }
        self.lines += page.lines.len();
        self.pages.push_back(page);
        while let Some(oldest) =
            self.pages.pop_front_if(|oldest| self.lines - oldest.lines.len() >= MAX_EVENTS)
        {
            self.lines -= oldest.lines.len();
        }
    }

    pub fn events(&self) -> Vec<Event> {
        let mut events: Vec<_> = self.pages.iter().flat_map(events).collect();
        events.split_off(events.len().saturating_sub(MAX_EVENTS))
    }
}

#[test]
fn the_last_events_are_kept_and_no_more_pages_than_they_need() {
    let mut drawn = Drawn::default();
    for number in 0..2 * MAX_EVENTS {
        drawn.push(Page { lines: vec![number.to_string()], ..Page::default() });
        drawn.push(Page::default());
    }
    let events = drawn.events();
    assert_eq!((drawn.pages.len(), events.len()), (MAX_EVENTS, MAX_EVENTS));
    assert_eq!([&events[0].text, &events[MAX_EVENTS - 1].text], ["4096", "8191"]);
}

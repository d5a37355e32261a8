//! The OS of the virtual Ledger. This file has its state and its display; `commands` routes what
//! the host sends, `buttons` what the user presses, and `answering` and `controls` what a test does.

mod answering;
mod answers;
mod buttons;
mod calls;
mod commands;
mod controls;
mod faults;
mod options;

use std::collections::VecDeque;

pub use options::{Fault, ReviewMode};

pub(crate) use self::answers::Ticket;
use self::calls::Calls;
#[cfg(feature = "server")]
pub(crate) use self::calls::Fate;
use self::faults::Faults;
#[cfg(feature = "server")]
pub(crate) use self::faults::Injected;
use super::app::{App, Firmware};
use super::call::CallEnd;
use super::cause::Cause;
use super::dashboard;
use super::menu::{Action, Entry, Settings};
use super::random::Randomness;
use super::review::{Answer, Review, ReviewRecord, Walk};
use super::screen::{Layout, Page, Screen};
use super::stop::Stop;
use super::turn::Afterwards;
use super::wire::{AppInfo, Dialect};
use crate::apdu::{Narration, Outcome, Reply};
use crate::recent::remember;

/// The most reviews, undelivered pages, notices and unmet answers that a device remembers, of each.
const HISTORY: usize = 1000;
const UNPLUGGED: &str = "the device was unplugged";

/// A virtual Ledger Nano: commands and button presses in, replies and screens out.
///
/// It approves every review until told otherwise. Wrap it in [`InProcess`](crate::InProcess) to get
/// a transport.
pub struct Device {
    apps: Vec<App>,
    /// What the OS calls the first app, if not by its own name and version.
    alias: Option<AppInfo>,
    start: Start,
    state: State,
    calls: Calls,
    randomness: Randomness,
    displayed: Page,
    drawn: VecDeque<Page>,
    notices: VecDeque<Cause>,
    /// The answers that were not met, until someone has been told.
    unmet: VecDeque<(Ticket, String)>,
    /// These only ever grow, so that whoever waits can tell that something has happened.
    progress: u64,
    reviews_shown: u64,
    resets: u64,
    unpluggings: u64,
    /// The firmware's own resets, where `resets` are a test's.
    pub(crate) reboots: u64,
    /// How the command that waited for the user ended, until it is polled.
    outcome: Option<Outcome>,
    cause: Option<Cause>,
}

#[derive(Clone, Copy, Default)]
struct Start {
    settings: Settings,
    review_mode: ReviewMode,
}

/// Everything that a reset puts back.
#[derive(Default)]
struct State {
    settings: Settings,
    review_mode: ReviewMode,
    /// An index into the apps. `None` is the dashboard.
    open_app: Option<usize>,
    menu_position: usize,
    locked: bool,
    unplugged: bool,
    waiting: Option<Waiting>,
    /// False once the host of the latest command is known to have left.
    has_host: bool,
    /// What is on screen between the commands of a call. With no text, it is the busy icon.
    between_commands: Page,
    /// The cause of a reset that followed a reply, until the host has lost its connection over it.
    unnoticed_reset: Option<Cause>,
    next_answers: VecDeque<Answer>,
    reviews: VecDeque<ReviewRecord>,
    faults: Faults,
}

/// A command that is waiting for the user.
struct Waiting {
    walk: Walk,
    later_reviews: std::vec::IntoIter<Review>,
    ending: Ending,
}

/// What happens if the user approves everything.
struct Ending {
    result: Result<Vec<u8>, Stop>,
    afterwards: Afterwards,
    fault: Option<Fault>,
}

impl State {
    fn new(Start { settings, review_mode }: Start) -> Self {
        Self { settings, review_mode, open_app: Some(0), ..Self::default() }
    }
}

impl Device {
    /// The notice that follows an instruction which the real app has and the virtual one lacks.
    pub const NOT_EMULATED: &str = "the real app has this instruction, but it is not emulated";

    /// An unlocked device with `app` open.
    pub fn new(app: App) -> Self {
        let start = Start::default();
        let mut device = Self {
            apps: vec![app],
            alias: None,
            start,
            state: State::new(start),
            calls: Calls::default(),
            randomness: Randomness::default(),
            displayed: Page::default(),
            drawn: VecDeque::new(),
            notices: VecDeque::new(),
            unmet: VecDeque::new(),
            progress: 0,
            reviews_shown: 0,
            resets: 0,
            unpluggings: 0,
            reboots: 0,
            outcome: None,
            cause: None,
        };
        device.redraw();
        device
    }

    /// What the display shows now.
    pub fn page(&self) -> &Page {
        &self.displayed
    }

    /// The oldest page that was drawn and has not been polled yet.
    pub fn poll_page(&mut self) -> Option<Page> {
        self.drawn.pop_front()
    }

    /// The oldest unread note on something that a host cannot see, such as the cause of a denial.
    pub fn poll_notice(&mut self) -> Option<String> {
        self.notices.pop_front().map(|notice| notice.text)
    }

    /// As [`poll_notice`](Self::poll_notice), with any remedy.
    #[cfg(feature = "server")]
    pub(crate) fn poll_log_line(&mut self) -> Option<String> {
        self.notices.pop_front().map(|notice| notice.to_string())
    }

    /// Why the latest command failed: the item, and the rule that it broke. A real device gives its
    /// host a status word at most.
    pub fn cause(&self) -> Option<&str> {
        self.cause.as_ref().map(|cause| cause.text.as_str())
    }

    /// The one change on the host's side that would make that command pass, where there is one.
    pub fn remedy(&self) -> Option<&str> {
        self.cause.as_ref()?.remedy.as_deref()
    }

    /// The name and version of the open app, or of the dashboard.
    pub fn app_info(&self) -> AppInfo {
        self.app().map_or_else(dashboard::info, info)
    }

    /// Has the OS give `alias` as the first app's name and version. The app itself does not change.
    #[cfg(feature = "cli")]
    pub(crate) fn with_alias(self, alias: Option<AppInfo>) -> Self {
        Self { alias, ..self }
    }

    /// Puts an exchange with the open app into words.
    pub fn narrate(&self, command: &[u8], reply: Option<&Reply>) -> Narration {
        self.dialect().narrate(command, reply)
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.app().map_or(Dialect::OS_ONLY, Firmware::dialect)
    }

    fn app(&self) -> Option<&dyn Firmware> {
        self.state.open_app.map(|index| &*self.apps[index].0)
    }

    fn in_call(&self) -> bool {
        self.app().is_some_and(Firmware::in_call)
    }

    fn takes_input(&self) -> bool {
        !self.state.locked && !self.state.unplugged
    }

    fn notice(&mut self, notice: impl Into<Cause>) {
        remember(&mut self.notices, HISTORY, notice.into());
    }

    fn return_to_idle(&mut self, end: CallEnd, cause: Option<&Cause>) {
        self.apps.iter_mut().for_each(|App(app)| app.end_call());
        self.end_call(end, cause);
        self.state.menu_position = 0;
    }

    fn end_call(&mut self, end: CallEnd, cause: Option<&Cause>) {
        if let Some((ticket, text)) = self.calls.end(end, cause) {
            self.notice(format!("unmet answer: {text}"));
            remember(&mut self.unmet, HISTORY, (ticket, text));
        }
    }

    /// Ends whatever the app was doing. A host that was waiting loses its connection.
    fn interrupt(&mut self, cause: &'static str) {
        if self.state.waiting.take().is_some() {
            self.outcome = Some(Outcome::Disconnect(cause));
        }
        self.state.unnoticed_reset = None;
        self.return_to_idle(CallEnd::Interrupted, Some(&cause.into()));
    }

    fn switch_to(&mut self, app: Option<usize>) {
        self.interrupt("the app was closed");
        self.state.open_app = app;
        self.redraw();
    }

    fn menu(&self) -> Vec<Entry> {
        let open = |(index, name)| Entry(Screen::new("Open app", name), Action::Open(index), Layout::CHOICE);
        match self.app() {
            Some(app) => app.menu(self.state.settings),
            None => self.apps.iter().map(|App(app)| app.name()).enumerate().map(open).collect(),
        }
    }

    fn redraw(&mut self) {
        let page = self.due_page();
        if page != self.displayed {
            self.draw(page);
        }
    }

    /// An app that a command leaves idle draws its menu, even over the same.
    fn draw_after_command(&mut self) {
        match self.in_call() || self.app().is_none() || !self.takes_input() {
            true => self.redraw(),
            false => self.draw(self.due_page()),
        }
    }

    /// Two screens in a row may read the same, and whoever follows the display must see both.
    fn draw(&mut self, page: Page) {
        // Into the last page's strings, since a payment draws a dozen pages.
        let mut lines = std::mem::take(&mut self.displayed.lines);
        lines.clone_from(&page.lines);
        self.displayed = Page { lines, ..page };
        remember(&mut self.drawn, HISTORY, page);
    }

    fn due_page(&self) -> Page {
        match &self.state.waiting {
            _ if self.state.unplugged => Page::default(),
            _ if self.state.locked => Screen::new("Locked", "Enter PIN").as_choice(0, 1),
            Some(waiting) => waiting.walk.page().clone(),
            None if self.in_call() => self.state.between_commands.clone(),
            None => {
                let (menu, position) = (self.menu(), self.state.menu_position);
                let Entry(screen, _, layout) = &menu[position];
                screen.on_one_page(*layout, position, menu.len())
            }
        }
    }
}

fn info(app: &dyn Firmware) -> AppInfo {
    AppInfo { name: app.name().into(), version: app.version().to_string() }
}

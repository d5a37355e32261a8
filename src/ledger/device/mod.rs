//! The OS of the virtual Ledger: it routes commands and buttons to the open app.

mod controls;

use std::collections::{BTreeMap, VecDeque};

pub use controls::{Fault, ReviewMode};

use super::menu::{self, Action, Entry};
use super::review::Walk;
use super::screen::step;
use super::wire::{DASHBOARD, GET_APP_NAME, QUIT_APP};
use super::{
    Answer, App, AppInfo, Button, Dialect, Ending, Execution, Firmware, Page, Review, ReviewRecord, Screen,
    Settings, status,
};
use crate::apdu::{Narration, Outcome, Reply, Status, VirtualDevice};
use crate::recent::remember;

/// The most reviews, undelivered pages and notices that a device remembers, of each.
const HISTORY: usize = 1000;
/// No real OS has this version, so the dashboard cannot pass for one.
const DASHBOARD_VERSION: &str = "0.0.0-emulator";

/// A virtual Ledger Nano: commands and button presses in, replies and screens out.
///
/// It approves every review until told otherwise. Wrap it in [`InProcess`](crate::InProcess) to get
/// a transport.
pub struct Device {
    apps: Vec<App>,
    start: Start,
    state: State,
    displayed: Page,
    drawn: VecDeque<Page>,
    notices: VecDeque<String>,
    /// How the command that waited for the user ended, until it is polled.
    outcome: Option<Outcome>,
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
    next_answers: VecDeque<Answer>,
    reviews: VecDeque<ReviewRecord>,
    commands_seen: u64,
    /// By the number of the command that each applies to.
    faults: BTreeMap<u64, Fault>,
}

/// A command that is waiting for the user.
struct Waiting {
    walk: Walk,
    later_reviews: std::vec::IntoIter<Review>,
    ending: Ending,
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
            start,
            state: State::new(start),
            displayed: Page::default(),
            drawn: VecDeque::new(),
            notices: VecDeque::new(),
            outcome: None,
        };
        device.redraw();
        device
    }

    /// Presses and releases `button`.
    pub fn handle_button(&mut self, button: Button) {
        if !self.takes_input() {
            return;
        }
        if self.state.waiting.is_some() {
            self.press_in_review(button);
            self.answer_automatically();
        } else if !self.app().is_some_and(Firmware::in_call) {
            self.press_in_menu(button);
            self.redraw();
        }
    }

    /// What the display shows now.
    pub fn page(&self) -> &Page {
        &self.displayed
    }

    /// The oldest page that was drawn and has not been polled yet.
    pub fn poll_page(&mut self) -> Option<Page> {
        self.drawn.pop_front()
    }

    /// The oldest unread note on something that a host cannot see, such as the cause of a reset.
    pub fn poll_notice(&mut self) -> Option<String> {
        self.notices.pop_front()
    }

    /// The name and version of the open app, or of the dashboard.
    pub fn app_info(&self) -> AppInfo {
        match self.app() {
            Some(app) => AppInfo { name: app.name().into(), version: app.version().to_string() },
            None => AppInfo { name: DASHBOARD.into(), version: DASHBOARD_VERSION.into() },
        }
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

    fn dispatch(&mut self, command: &[u8]) -> Option<Outcome> {
        if self.state.unplugged {
            return Some(Outcome::Disconnect(controls::UNPLUGGED));
        }
        if self.state.waiting.is_some() {
            return Some(self.drop_command("a command came while a review was on screen"));
        }
        self.state.commands_seen += 1;
        let fault = self.state.faults.remove(&self.state.commands_seen);
        if let Some(outcome) = fault.and_then(|fault| self.preempt(fault)) {
            return Some(outcome);
        }
        if let Some(reply) = self.answer_as_os(command) {
            return Some(Fault::deliver(fault, reply));
        }

        let settings = self.state.settings;
        let execution = match self.state.open_app {
            Some(index) => self.apps[index].0.execute(command, settings),
            None => Err(status::MALFORMED),
        };
        let Execution { reviews, ending } =
            execution.unwrap_or_else(|status| Ending::Reply(status.into()).into());
        self.outcome = None;
        self.ask_or_finish(reviews.into_iter(), ending, fault);
        self.answer_automatically();
        self.outcome.take()
    }

    /// The app never sees these commands, so a call in progress survives them.
    fn answer_as_os(&mut self, command: &[u8]) -> Option<Reply> {
        if self.state.locked {
            Some(status::LOCKED.into())
        } else if command.starts_with(&GET_APP_NAME) {
            Some(Reply::ok(self.app_info().to_bytes()))
        } else if command.starts_with(&QUIT_APP) {
            self.quit();
            Some(Status::OK.into())
        } else {
            None
        }
    }

    fn ask_or_finish(
        &mut self,
        mut reviews: std::vec::IntoIter<Review>,
        ending: Ending,
        fault: Option<Fault>,
    ) {
        if let Some(review) = reviews.next() {
            remember(
                &mut self.state.reviews,
                HISTORY,
                ReviewRecord { screens: review.screens().to_vec(), answer: None },
            );
            self.state.waiting =
                Some(Waiting { walk: Walk::new(review), later_reviews: reviews, ending, fault });
        } else {
            self.outcome = Some(self.finish(ending, fault));
        }
        self.redraw();
    }

    fn finish(&mut self, ending: Ending, fault: Option<Fault>) -> Outcome {
        let reply = match ending {
            Ending::Reply(reply) => reply,
            Ending::Dropped(cause) => return self.drop_command(cause),
            Ending::NotEmulated => {
                remember(&mut self.notices, HISTORY, Self::NOT_EMULATED.into());
                status::UNKNOWN_INSTRUCTION.into()
            }
            Ending::Reset(cause) => {
                remember(&mut self.notices, HISTORY, format!("a real device would reset here: {cause}"));
                self.return_to_idle();
                return Outcome::Disconnect(cause);
            }
        };
        match reply.status {
            Status::OK => self.state.menu_position = 0,
            _ => self.return_to_idle(),
        }
        Fault::deliver(fault, reply)
    }

    fn drop_command(&mut self, cause: &'static str) -> Outcome {
        remember(&mut self.notices, HISTORY, format!("dropped with no reply, as on a real device: {cause}"));
        Outcome::Silence(cause)
    }

    fn return_to_idle(&mut self) {
        self.apps.iter_mut().for_each(|App(app)| app.end_call());
        self.state.menu_position = 0;
    }

    /// Ends whatever the app was doing. A host that was waiting loses its connection.
    fn interrupt(&mut self, cause: &'static str) {
        if self.state.waiting.take().is_some() {
            self.outcome = Some(Outcome::Disconnect(cause));
        }
        self.return_to_idle();
    }

    fn takes_input(&self) -> bool {
        !self.state.locked && !self.state.unplugged
    }

    /// Returns whether this press answered the review.
    fn press_in_review(&mut self, button: Button) -> bool {
        let answer = self.state.waiting.as_mut().and_then(|waiting| waiting.walk.press(button));
        if let Some(answer) = answer
            && let Some(waiting) = self.state.waiting.take()
        {
            self.conclude_review(waiting, answer);
        }
        self.redraw();
        answer.is_some()
    }

    fn conclude_review(&mut self, waiting: Waiting, answer: Answer) {
        if let Some(record) = self.state.reviews.back_mut() {
            record.answer = Some(answer);
        }
        match answer {
            Answer::Approve => self.ask_or_finish(waiting.later_reviews, waiting.ending, waiting.fault),
            Answer::Reject => {
                self.outcome = Some(self.finish(Ending::Reply(status::DECLINED.into()), waiting.fault))
            }
        }
    }

    fn press_in_menu(&mut self, button: Button) {
        let (menu, position) = (self.menu(), self.state.menu_position);
        match (button, menu[position].1) {
            (Button::Both, Action::ToggleExpertMode) => self.state.settings.expert ^= true,
            (Button::Both, Action::Quit) => self.quit(),
            (Button::Both, Action::Open(index)) => self.switch_to(Some(index)),
            _ => self.state.menu_position = step(position, menu.len(), button),
        }
    }

    /// Presses the buttons that give `answer` to the review on screen, so that each page is drawn.
    fn walk_to(&mut self, answer: Answer) {
        while let Some(waiting) = &self.state.waiting {
            if self.press_in_review(waiting.walk.button_towards(answer)) {
                break;
            }
        }
    }

    fn answer_automatically(&mut self) {
        while self.state.waiting.is_some() && self.takes_input() {
            let Some(answer) = self.state.next_answers.pop_front().or(self.state.review_mode.answer()) else {
                return;
            };
            self.walk_to(answer);
        }
    }

    fn switch_to(&mut self, app: Option<usize>) {
        self.interrupt("the app was closed during the review");
        self.state.open_app = app;
        self.redraw();
    }

    fn menu(&self) -> Vec<Entry> {
        match self.state.open_app {
            Some(index) => menu::of_app(&self.apps[index], self.state.settings),
            None => menu::of_dashboard(&self.apps),
        }
    }

    fn redraw(&mut self) {
        let page = match &self.state.waiting {
            _ if self.state.unplugged => Page::default(),
            _ if self.state.locked => Screen::new("Locked", "Enter PIN").as_entry(0, 1),
            Some(waiting) => waiting.walk.page(),
            None if self.app().is_some_and(Firmware::in_call) => Page::default(),
            None => {
                let (menu, position) = (self.menu(), self.state.menu_position);
                menu[position].0.as_entry(position, menu.len())
            }
        };
        if page != self.displayed {
            remember(&mut self.drawn, HISTORY, page.clone());
            self.displayed = page;
        }
    }
}

impl VirtualDevice for Device {
    fn handle_command(&mut self, command: &[u8]) -> Option<Outcome> {
        self.dispatch(command)
    }

    fn poll_outcome(&mut self) -> Option<Outcome> {
        self.outcome.take()
    }
}

//! A command's way from the host to the app, and its ending's way back.

use super::calls::{Arrival, Place};
use super::{Device, Ending, Fault, HISTORY, ReviewMode, UNPLUGGED, Waiting, info};
use crate::apdu::{Outcome, Reply, Status, VirtualDevice, printable};
use crate::ledger::app::{App, Firmware};
use crate::ledger::call::CallEnd;
use crate::ledger::cause::Cause;
use crate::ledger::dashboard::{self, Request};
use crate::ledger::review::{Review, Walk};
use crate::ledger::screen::{Page, Screen};
use crate::ledger::status;
use crate::ledger::stop::Stop;
use crate::ledger::turn::{Afterwards, Turn};
use crate::ledger::wire::{GET_APP_NAME, QUIT_APP};
use crate::recent::remember;

const RESET: &str = "the device reset";

impl VirtualDevice for Device {
    fn handle_command(&mut self, command: &[u8]) -> Option<Outcome> {
        self.cause = self.state.unnoticed_reset.take();
        if self.cause.is_some() {
            return Some(Outcome::Disconnect(RESET));
        }
        if self.state.unplugged {
            return Some(Outcome::Disconnect(UNPLUGGED));
        }
        if self.state.waiting.is_some() {
            return Some(match self.busy_status(command) {
                Some(status) => Outcome::Reply(status.into()),
                None => self.drop_command("a command came while a review was on screen"),
            });
        }
        let was_in_call = self.in_call();
        let fault = self.state.faults.take(command, was_in_call);
        if let Some(outcome) = fault.and_then(|fault| self.preempt(fault)) {
            return Some(outcome);
        }
        let Some(index) = self.state.open_app.filter(|_| !self.is_for_os(command)) else {
            return Some(Fault::deliver(fault, self.answer_as_os(command)));
        };
        if let Some(status) = self.apps[index].0.turns_away(command) {
            return Some(Fault::deliver(fault, status.into()));
        }

        self.calls.handle_arrival(arrival(&*self.apps[index].0, command));
        self.state.has_host = true;
        let mut turn = Turn::new(self.state.settings, &mut self.randomness);
        let result = self.apps[index].0.execute(command, &mut turn);
        if !turn.hashed.is_empty() {
            self.calls.open().add_hashed(&turn.hashed);
        }
        let (reviews, afterwards) = turn.finish();
        self.progress += u64::from(was_in_call || self.in_call() || !reviews.is_empty());
        self.outcome = None;
        self.ask_or_finish(reviews.into_iter(), Ending { result, afterwards, fault });
        self.answer_automatically();
        self.outcome.take()
    }

    fn poll_outcome(&mut self) -> Option<Outcome> {
        self.outcome.take()
    }

    fn cause(&self) -> Option<&str> {
        Device::cause(self)
    }

    fn remedy(&self) -> Option<&str> {
        Device::remedy(self)
    }

    fn epoch(&self) -> u64 {
        self.resets + self.unpluggings
    }
}

fn arrival(app: &dyn Firmware, command: &[u8]) -> Arrival {
    let &[cla, ins, p1, ..] = command else { return Arrival::default() };
    let place = match app.opening_p1(ins) {
        Some(opening) if opening == p1 => Place::Opening,
        Some(_) => Place::Sequel,
        None => Place::Either,
    };
    Arrival { instruction: [cla, ins], place }
}

impl Device {
    /// What the app answers to `command` without disturbing the review on screen, if it answers at all.
    pub(crate) fn busy_status(&self, command: &[u8]) -> Option<Status> {
        self.state.waiting.as_ref().and(self.app())?.busy(command)
    }

    /// Whether the device reset after its last reply. Whoever asks must cut the host's connection,
    /// which otherwise the next command would find lost.
    #[cfg(feature = "server")]
    pub(crate) fn poll_hang_up(&mut self) -> bool {
        self.state.unnoticed_reset.take().is_some()
    }

    /// The app never sees these commands, so a call in progress survives them.
    fn is_for_os(&self, command: &[u8]) -> bool {
        self.state.locked || command.starts_with(&GET_APP_NAME) || command.starts_with(&QUIT_APP)
    }

    fn answer_as_os(&mut self, command: &[u8]) -> Reply {
        match Request::parse(command) {
            _ if self.state.locked => status::LOCKED.into(),
            _ if command.starts_with(&GET_APP_NAME) => {
                let alias = self.alias.clone().filter(|_| self.state.open_app == Some(0));
                Reply::ok(alias.unwrap_or_else(|| self.app_info()).to_bytes())
            }
            _ if command.starts_with(&QUIT_APP) => {
                self.switch_to(None);
                Status::OK.into()
            }
            Some(Request::OsVersion) => Reply::ok(dashboard::os_version()),
            Some(Request::ListApps) => {
                Reply::ok(dashboard::app_list(self.apps.iter().map(|App(app)| info(&**app))))
            }
            Some(Request::MoreApps) => Status::OK.into(),
            Some(Request::Open(name)) => self.open_for_host(name).into(),
            None => status::MALFORMED.into(),
        }
    }

    /// No screen asks first, since a suite written for Speculos would not know to answer it.
    fn open_for_host(&mut self, name: &[u8]) -> Status {
        let names: Vec<_> = self.apps.iter().map(|App(app)| app.name()).collect();
        match names.iter().position(|installed| installed.as_bytes() == name) {
            None => {
                let cause = format!("no app is called `{}`; there are {}", printable(name), names.join(", "));
                let remedy = "open one of those, by its exact name";
                self.explain_refusal(status::NO_SUCH_APP, Cause::new(cause).remedy(remedy));
                status::NO_SUCH_APP
            }
            Some(_) if self.state.review_mode == ReviewMode::Reject => status::OS_DECLINED,
            index => {
                self.switch_to(index);
                Status::OK
            }
        }
    }

    /// The outcome of a command that `fault` keeps from running.
    fn preempt(&mut self, fault: Fault) -> Option<Outcome> {
        match fault {
            Fault::Delay(_) => None,
            Fault::NoReply => Some(Outcome::Silence("a fault was injected")),
            Fault::Lock => {
                self.lock();
                None
            }
            Fault::Unplug => {
                self.unplug();
                Some(Outcome::Disconnect(UNPLUGGED))
            }
            Fault::Status(status) => {
                self.return_to_idle(CallEnd::Interrupted, Some(&"a fault was injected".into()));
                self.draw_after_command();
                Some(Outcome::Reply(status.into()))
            }
        }
    }

    pub(super) fn ask_or_finish(&mut self, mut reviews: std::vec::IntoIter<Review>, ending: Ending) {
        if let Some(review) = reviews.next() {
            remember(&mut self.state.reviews, HISTORY, review.record());
            self.reviews_shown += 1;
            self.calls.open().add(&review);
            self.state.waiting = Some(Waiting { walk: Walk::new(review), later_reviews: reviews, ending });
            self.draw(self.due_page());
        } else {
            self.cause = None;
            self.outcome = Some(match ending.result {
                Ok(data) => Fault::deliver(ending.fault, self.succeed(data, ending.afterwards)),
                Err(stop) => self.fail(stop, ending.fault),
            });
            self.draw_after_command();
        }
    }

    pub(super) fn decline(&mut self, question: Option<&Screen>, fault: Option<Fault>) {
        let cause = question.map(|Screen { title, body }| {
            Cause::from(format!("the user declined `{}`", format!("{title} {body}").trim_end()))
        });
        self.return_to_idle(CallEnd::Declined, cause.as_ref());
        self.cause = cause;
        let status = self.app().map_or(status::DECLINED, Firmware::declined);
        self.outcome = Some(Fault::deliver(fault, status.into()));
        self.redraw();
    }

    fn succeed(&mut self, data: Vec<u8>, afterwards: Afterwards) -> Reply {
        self.state.menu_position = 0;
        self.state.between_commands = Page::default();
        match afterwards {
            Afterwards::Reset(cause) => {
                self.reboot(cause);
                self.state.unnoticed_reset = self.cause.clone();
            }
            _ if !self.in_call() => self.end_call(CallEnd::Completed, None),
            Afterwards::ScreenStays => self.state.between_commands = self.displayed.clone(),
            Afterwards::Nothing => _ = self.calls.open(),
        }
        Reply::ok(data)
    }

    fn fail(&mut self, stop: Stop, fault: Option<Fault>) -> Outcome {
        let status = match stop {
            Stop::Dropped(cause) => return self.drop_command(cause),
            Stop::Reset(cause) => {
                self.reboot(cause);
                return Outcome::Disconnect(RESET);
            }
            Stop::NotEmulated(status) => {
                self.notice(Self::NOT_EMULATED);
                self.cause = Some(Self::NOT_EMULATED.into());
                status
            }
            Stop::Refused(status, cause) => {
                self.calls.open();
                self.explain_refusal(status, cause);
                status
            }
            Stop::Unknown(status) => status,
        };
        let cause = self.cause.clone().unwrap_or_else(|| status::describe(status).into());
        self.return_to_idle(CallEnd::Refused, Some(&cause));
        Fault::deliver(fault, status.into())
    }

    fn explain_refusal(&mut self, status: Status, cause: Cause) {
        self.notice(cause.clone().within(format_args!("refused with {status}")));
        self.cause = Some(cause);
    }

    fn reboot(&mut self, cause: Cause) {
        self.notice(cause.clone().within("a real device would reset here"));
        self.reboots += 1;
        self.calls.open();
        self.return_to_idle(CallEnd::Reset, Some(&cause));
        self.cause = Some(cause);
    }

    fn drop_command(&mut self, cause: &'static str) -> Outcome {
        self.notice(format!("dropped with no reply, as on a real device: {cause}"));
        Outcome::Silence(cause)
    }
}

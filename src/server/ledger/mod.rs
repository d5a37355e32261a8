//! A Ledger behind the server: its events, automation and buttons.

mod automation;
mod calls;
mod compare;
mod controls;
mod display;
mod drawn;
mod reviews;
mod screenshot;
mod speculos;
mod wait;

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use futures_util::future::BoxFuture;
use serde_json::Value;
use tokio::sync::broadcast;

use self::automation::Action;
pub(crate) use self::automation::Automation;
use self::display::Event;
use self::drawn::{Drawn, MAX_EVENTS};
use super::browser;
use super::history::Words;
use super::hub::{Hosted, Hub, Verdict};
use crate::apdu::{Outcome, Reply, VirtualDevice};
use crate::ledger::{Button, Device};

/// Rules that keep the screen changing for longer than this are going round in a circle.
const MAX_AUTOMATED_ACTIONS: usize = 10_000;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    speculos::routes().nest(
        "/hollowkey",
        controls::routes()
            .merge(calls::routes())
            .merge(reviews::routes())
            .merge(compare::routes())
            .merge(browser::routes()),
    )
}

pub(super) struct LedgerHost {
    device: Device,
    drawn: Drawn,
    streams: broadcast::Sender<Event>,
    automation: Automation,
    buttons: Buttons,
    browser: browser::Slot,
}

/// A press takes effect when the last button is let go, so that two can make one.
#[derive(Default)]
struct Buttons {
    held: [bool; 2],
    pressed: [bool; 2],
}

impl Buttons {
    fn set(&mut self, button: Button, down: bool) -> Option<Button> {
        for (side, moved) in [button != Button::Right, button != Button::Left].into_iter().enumerate() {
            if moved {
                self.held[side] = down;
                self.pressed[side] |= down;
            }
        }
        if self.held.contains(&true) {
            return None;
        }
        match std::mem::take(&mut self.pressed) {
            [true, true] => Some(Button::Both),
            [true, false] => Some(Button::Left),
            [false, true] => Some(Button::Right),
            [false, false] => None,
        }
    }
}

impl LedgerHost {
    pub fn new(device: Device, automation: Automation) -> Self {
        let streams = broadcast::Sender::new(MAX_EVENTS);
        Self {
            device,
            drawn: Drawn::default(),
            streams,
            automation,
            buttons: Buttons::default(),
            browser: Default::default(),
        }
    }

    fn set_button(&mut self, button: Button, down: bool) {
        if let Some(press) = self.buttons.set(button, down) {
            self.device.handle_button(press);
        }
    }

    fn reset(&mut self) {
        self.device.reset();
        (self.drawn, self.automation, self.buttons) = Default::default();
    }
}

impl Hosted for LedgerHost {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.device
    }

    fn begin(&mut self, command: &[u8]) -> (Words, Option<Outcome>) {
        // A review that is still on screen has lost its host, and must not hold up the next one.
        self.device.cancel_review();
        (Words::of_ledger(self.device.dialect(), command), self.device.handle_command(command))
    }

    fn settle(&mut self, log: &dyn Fn(&str)) -> Verdict {
        let started = Instant::now();
        let mut actions_run = 0;
        while let Some(page) = self.device.poll_page() {
            let is_followed = self.automation.has_rules() || self.streams.receiver_count() > 0;
            for event in is_followed.then(|| display::events(&page)).into_iter().flatten() {
                for action in self.automation.react(&event, started, log) {
                    actions_run += 1;
                    match action {
                        Action::Button(button, down) => self.set_button(button, down),
                        Action::Exit => return Verdict::Stop(None),
                        Action::SetBool(..) | Action::Finger => {}
                    }
                }
                let _nobody_may_be_listening = self.streams.send(event);
            }
            self.drawn.push(page);
            if actions_run > MAX_AUTOMATED_ACTIONS {
                log("the automation rules kept changing the screen, and were removed");
                (self.automation, actions_run) = Default::default();
            }
        }
        while let Some(notice) = self.device.poll_log_line() {
            log(&notice);
        }
        Verdict::GoOn
    }

    fn is_attached(&self) -> bool {
        self.device.is_plugged_in()
    }

    fn state(&self) -> Value {
        let mut state = controls::state(&self.device);
        state["browser"] = self.browser.state();
        state
    }

    fn reply_while_busy(&self, command: &[u8]) -> Option<Reply> {
        self.device.busy_status(command).map(Reply::from)
    }

    fn poll_hang_up(&mut self) -> bool {
        self.device.poll_hang_up()
    }

    fn open_review(&self) -> Option<u64> {
        self.device.open_review()
    }

    fn reminder(&self) -> Option<String> {
        Some(wait::reminder(&self.device))
    }

    fn handle_host_left(&mut self) {
        self.device.handle_host_left();
    }

    fn reboots(&self) -> u64 {
        self.device.reboots
    }

    fn farewell(&self) -> BoxFuture<'static, ()> {
        Box::pin(self.browser.clone().detach())
    }
}

impl AsRef<browser::Slot> for LedgerHost {
    fn as_ref(&self) -> &browser::Slot {
        &self.browser
    }
}

//! The device as a browser's contexts see it. It has no I/O: what it has to say goes into an outbox.

use std::collections::HashMap;
use std::time::Instant;

use super::access::Access;
use super::assembler::{Assembler, Command};
use super::devtools::Outbox;
use super::protocol::{Event, Session};
use super::script::{Api, Message, Notice, Plugging, Wish};
use super::targets::{Context, Targets};
use crate::apdu::Reply;
use crate::transport::hid::{Report, frame};

/// Where a command came from, and so where its reply goes.
pub(super) struct Sender {
    context: Context,
    api: Api,
    channel: u16,
}

/// What a context's message leaves to be done.
pub(super) enum Task {
    Run(Sender, Vec<u8>),
    Log(String),
}

pub(super) struct Bus {
    pub targets: Targets,
    access: Access,
    assemblers: HashMap<Api, Assembler>,
    pluggings: Plugging,
    is_plugged_in: bool,
}

impl Bus {
    pub fn new(granted: bool, is_plugged_in: bool) -> Self {
        let (targets, access) = (Targets::new(), Access::new(granted));
        Self { targets, access, assemblers: HashMap::new(), pluggings: 1, is_plugged_in }
    }

    pub fn is_plugged_in(&self) -> bool {
        self.is_plugged_in
    }

    pub fn handle_event(&mut self, from: Option<Session>, event: Event, outbox: &mut Outbox) -> Option<Task> {
        let Some((context, payload)) = self.targets.handle_event(from, event, outbox) else {
            self.access.release_if(|holder, _| !self.targets.has(holder));
            return None;
        };
        let cause = match self.targets.allowance(&context)?.admit(&payload, Instant::now()) {
            Ok(Message::Ask { id, api, wish, plugging }) => {
                let is_met = self.meet(wish, &context, api, plugging, outbox);
                let answer = Notice::Answer { id, plugging: is_met.then_some(self.pluggings) };
                self.targets.tell(&context, &answer, outbox);
                return None;
            }
            Ok(Message::Write { api, report }) => match self.write(&context, api, &report) {
                Ok(command) => {
                    return command.map(|Command { channel, bytes }| {
                        Task::Run(Sender { context, api, channel }, bytes)
                    });
                }
                Err(cause) => cause.into(),
            },
            Err(cause) => cause,
        };
        self.targets.allowance(&context)?.complain(&cause).map(Task::Log)
    }

    fn meet(
        &mut self,
        wish: Wish,
        context: &Context,
        api: Api,
        of: Option<Plugging>,
        outbox: &mut Outbox,
    ) -> bool {
        let Some(site) = self.targets.site(context) else { return false };
        let is_listed = self.is_plugged_in && self.access.is_granted(site.clone(), api);
        match wish {
            Wish::List => is_listed,
            Wish::Hold => is_listed && of == Some(self.pluggings) && self.access.hold(context, api),
            Wish::Release => {
                self.access.release_if(|holder, held| (holder, held) == (context, api));
                true
            }
            Wish::Grant => {
                if self.is_plugged_in {
                    self.access.set_granted(site, api, true);
                }
                self.is_plugged_in
            }
            Wish::Forget => {
                let is_of_site = |other: &Context| self.targets.site(other).as_ref() == Some(&site);
                for other in self.targets.contexts().filter(|other| is_listed && is_of_site(other)) {
                    self.targets.tell(other, &Notice::Forgotten { api }, outbox);
                }
                self.access.release_if(|holder, held| held == api && is_of_site(holder));
                self.access.set_granted(site, api, false);
                true
            }
        }
    }

    fn write(
        &mut self,
        context: &Context,
        api: Api,
        report: &Report,
    ) -> Result<Option<Command>, &'static str> {
        if !self.access.holds(context, api) {
            return Err("it does not have the device open");
        }
        self.assemblers.entry(api).or_default().push(report)
    }

    /// Gives the line to log, if any.
    pub fn drop_early_command(&mut self, sender: &Sender) -> Option<String> {
        let cause = "a command came before the last was answered, and a real device would not reply either";
        self.targets.allowance(&sender.context)?.complain(cause)
    }

    /// Whether the context is still there, and has the device open.
    pub fn is_waiting(&self, sender: &Sender) -> bool {
        self.access.holds(&sender.context, sender.api)
    }

    /// Everyone who holds the interface hears it, whoever asked.
    pub fn reply(&self, &Sender { api, channel, .. }: &Sender, reply: &Reply, outbox: &mut Outbox) {
        // One by one, so that each is a task of its own in the page, as a real report is.
        for report in frame(channel, &reply.to_bytes()).unwrap_or_default() {
            for holder in self.access.holders(api) {
                self.targets.tell(holder, &Notice::Report { api, report }, outbox);
            }
        }
    }

    pub fn plug(&mut self, outbox: &mut Outbox) {
        (self.is_plugged_in, self.pluggings) = (true, self.pluggings + 1);
        self.announce(|api| Notice::Connect { api, plugging: self.pluggings }, outbox);
    }

    pub fn unplug(&mut self, outbox: &mut Outbox) {
        if std::mem::take(&mut self.is_plugged_in) {
            self.access.release_if(|_, _| true);
            self.assemblers.clear();
            self.announce(|api| Notice::Disconnect { api, plugging: self.pluggings }, outbox);
        }
    }

    fn announce(&self, notice: impl Fn(Api) -> Notice, outbox: &mut Outbox) {
        for context in self.targets.contexts() {
            for api in [Api::Hid, Api::Usb] {
                if self.targets.site(context).is_some_and(|site| self.access.is_granted(site, api)) {
                    self.targets.tell(context, &notice(api), outbox);
                }
            }
        }
    }
}

//! Keeps track of a browser's pages, frames and workers.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use serde_json::json;

use super::allowance::Allowance;
use super::devtools::Outbox;
use super::injection::{self, Start};
use super::protocol::{ContextInfo, Event, Kind, Session, TargetInfo};
use super::script::{Notice, Script};

/// One document or worker.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Context {
    session: Session,
    id: i64,
    unique_id: String,
}

/// Whom a grant belongs to: a top-level origin in one profile.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    profile: String,
    origin: String,
}

struct Target {
    info: TargetInfo,
    parent: Option<Session>,
    /// That of its own main document, or of its script.
    origin: String,
    contexts: HashMap<i64, (Context, Allowance)>,
}

impl Target {
    fn new(mut info: TargetInfo, parent: Option<Session>) -> Self {
        if info.kind == Kind::ServiceWorker && !info.url.starts_with("chrome-extension://") {
            info.kind = Kind::Unserved;
        }
        let origin = info.url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
        Self { info, parent, origin, contexts: HashMap::new() }
    }
}

pub(super) struct Targets {
    script: Script,
    targets: HashMap<Session, Target>,
    /// The ids of the targets that another client held when we came.
    shared: HashSet<String>,
    is_leaving: bool,
}

impl Targets {
    pub fn new() -> Self {
        Self { script: Script::new(), targets: HashMap::new(), shared: HashSet::new(), is_leaving: false }
    }

    /// Takes the targets as they were before we attached to any.
    pub fn note_shared(&mut self, existing: Vec<TargetInfo>) {
        self.shared.extend(existing.into_iter().filter(|info| info.attached).map(|info| info.target_id));
    }

    /// Keeps track. If the event is a call of our binding, gives the caller and what it sent.
    pub fn handle_event(
        &mut self,
        from: Option<Session>,
        event: Event,
        outbox: &mut Outbox,
    ) -> Option<(Context, String)> {
        match (from, event) {
            (parent, Event::Attached { session_id, target_info, waiting_for_debugger }) => {
                self.targets.insert(session_id.clone(), Target::new(target_info, parent));
                self.prepare(
                    &session_id,
                    if waiting_for_debugger { Start::Held } else { Start::Underway },
                    outbox,
                );
            }
            (_, Event::Detached { session_id }) => self.remove(&session_id, outbox),
            (Some(session), Event::Stopped {}) => self.stopped(&session, outbox),
            (Some(session), Event::Restarted {}) => self.prepare(&session, Start::Underway, outbox),
            (Some(session), Event::Paused { reason }) => {
                injection::end_pause(&session, &reason, &self.script, outbox)
            }
            (Some(session), Event::ContextCreated { context }) => self.add_context(session, context, outbox),
            (Some(session), Event::ContextDestroyed { execution_context_id }) => {
                self.targets.get_mut(&session)?.contexts.remove(&execution_context_id);
            }
            (Some(session), Event::ContextsCleared {}) => self.targets.get_mut(&session)?.contexts.clear(),
            (Some(session), Event::BindingCalled { name, payload, execution_context_id }) => {
                let (context, _) = self.targets.get(&session)?.contexts.get(&execution_context_id)?;
                return (name == self.script.binding).then(|| (context.clone(), payload));
            }
            (None, _) => {}
        }
        None
    }

    fn prepare(&self, session: &str, start: Start, outbox: &mut Outbox) {
        let target = self.targets.get(session).filter(|_| !self.is_leaving);
        let kind = target.map_or(Kind::Unserved, |target| target.info.kind);
        injection::prepare(session, kind, start, &self.script, outbox);
    }

    fn stopped(&mut self, session: &str, outbox: &mut Outbox) {
        let Some(Target { info, contexts, .. }) = self.targets.get_mut(session) else { return };
        contexts.clear();
        outbox.give_up_on(session);
        // One that another client holds would not return, so it is better to keep the breakpoint.
        if info.kind == Kind::ServiceWorker && !self.shared.contains(&info.target_id) {
            injection::renew(session, &info.target_id, outbox);
        }
    }

    /// The browser says nothing of the frames and workers that go with a target.
    fn remove(&mut self, session: &str, outbox: &mut Outbox) {
        self.targets.remove(session);
        outbox.give_up_on(session);
        let children = self.targets.iter().filter(|(_, target)| target.parent.as_deref() == Some(session));
        for child in children.map(|(child, _)| child.clone()).collect::<Vec<_>>() {
            self.remove(&child, outbox);
        }
    }

    fn add_context(&mut self, session: Session, info: ContextInfo, outbox: &mut Outbox) {
        let Some(target) = self.targets.get_mut(&session) else { return };
        match info.aux_data {
            Some(frame) if !frame.is_default => return,
            Some(frame) if frame.frame_id == target.info.target_id => target.origin = info.origin,
            _ => {}
        }
        let context = Context { session, id: info.id, unique_id: info.unique_id };
        target.contexts.insert(info.id, (context.clone(), Allowance::new(Instant::now())));
        if self.is_leaving {
            self.tell(&context, &Notice::End, outbox);
        }
    }

    pub fn contexts(&self) -> impl Iterator<Item = &Context> {
        self.targets.values().flat_map(|target| target.contexts.values().map(|(context, _)| context))
    }

    pub fn has(&self, context: &Context) -> bool {
        let found = self.targets.get(&context.session).and_then(|target| target.contexts.get(&context.id));
        found.is_some_and(|(found, _)| found == context)
    }

    pub fn allowance(&mut self, context: &Context) -> Option<&mut Allowance> {
        Some(&mut self.targets.get_mut(&context.session)?.contexts.get_mut(&context.id)?.1)
    }

    /// By the browser's word, never the page's.
    pub fn site(&self, context: &Context) -> Option<Site> {
        let lineage = std::iter::successors(self.targets.get(&context.session), |target| {
            self.targets.get(target.parent.as_ref()?)
        });
        let top = lineage.take(self.targets.len()).last()?;
        Some(Site { profile: top.info.browser_context_id.clone(), origin: top.origin.clone() })
    }

    pub fn tell(&self, context: &Context, notice: &Notice, outbox: &mut Outbox) {
        let call = json!({ "expression": self.script.call(notice), "uniqueContextId": context.unique_id, "silent": true, "disableBreaks": true });
        let send = if self.is_leaving { Outbox::send_awaited } else { Outbox::send };
        send(outbox, Some(&context.session), "Runtime.evaluate", call);
    }

    /// The script stays in a context after the socket has closed, and must know that nobody answers.
    pub fn leave(&mut self, outbox: &mut Outbox) {
        self.is_leaving = true;
        // A service worker that is stopped owes replies until its next start.
        outbox.give_up_on_all();
        for (session, _) in self.targets.iter().filter(|(_, target)| target.info.kind == Kind::Document) {
            outbox.send_awaited(Some(session), "Page.disable", json!({}));
        }
        self.contexts().for_each(|context| self.tell(context, &Notice::End, outbox));
    }
}

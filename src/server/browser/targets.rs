//! Finds every page, frame and worker, and gets the script into each before its own code where that can be.

use std::collections::HashMap;
use std::time::Instant;

use serde_json::{Value, json};

use super::allowance::Allowance;
use super::devtools::Outbox;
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
    /// A service worker that another client holds too, and would start before our script is in.
    is_shared: bool,
}

pub(super) struct Targets {
    script: Script,
    targets: HashMap<Session, Target>,
    /// The id of the service worker that was last asked back.
    asked_back: Vec<String>,
    is_leaving: bool,
}

impl Targets {
    pub fn new() -> Self {
        Self { script: Script::new(), targets: HashMap::new(), asked_back: Vec::new(), is_leaving: false }
    }

    /// Gives the id of the command whose reply follows the announcement of all that exists.
    pub fn discover(&self, outbox: &mut Outbox) -> i32 {
        outbox.send_awaited(None, "Target.setAutoAttach", auto_attach(&["browser", "tab"]))
    }

    /// Keeps track. If the event is a call of our binding, gives the caller and what it sent.
    pub fn handle_event(
        &mut self,
        from: Option<Session>,
        event: Event,
        outbox: &mut Outbox,
    ) -> Option<(Context, String)> {
        match (from, event) {
            (parent, Event::Attached { session_id, target_info }) => {
                self.add(session_id, parent, target_info, outbox);
            }
            (_, Event::Detached { session_id }) => self.remove(&session_id, outbox),
            (Some(session), Event::Stopped {}) => self.stopped(&session, outbox),
            (Some(session), Event::Restarted {}) => self.prepare(&session, outbox),
            (Some(session), Event::Paused {}) => {
                self.inject_worker(&session, outbox);
                outbox.send(Some(&session), "Debugger.disable", json!({}));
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

    fn add(&mut self, session: Session, parent: Option<Session>, info: TargetInfo, outbox: &mut Outbox) {
        let origin = info.url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
        let is_shared = self.asked_back.extract_if(.., |id| *id == info.target_id).count() > 0;
        self.targets
            .insert(session.clone(), Target { info, parent, origin, contexts: HashMap::new(), is_shared });
        if is_shared {
            break_at_start(&session, outbox);
        }
        self.prepare(&session, outbox);
    }

    /// No reply is waited for in between, since a new tab may give none until it is let go.
    fn prepare(&self, session: &str, outbox: &mut Outbox) {
        let Some(kind) = self.targets.get(session).map(|target| target.info.kind) else { return };
        let to = Some(session);
        if kind != Kind::Unserved && !self.is_leaving {
            outbox.send(to, "Runtime.enable", json!({}));
            if kind == Kind::Document {
                outbox.send(to, "Runtime.addBinding", json!({ "name": self.script.binding }));
                outbox.send(to, "Page.enable", json!({}));
                let script = json!({ "source": self.script.source(), "runImmediately": true });
                outbox.send_awaited(to, "Page.addScriptToEvaluateOnNewDocument", script);
            } else {
                self.inject_worker(session, outbox);
            }
            // The browser announces service workers itself, and each page would repeat its own.
            outbox.send_awaited(
                to,
                "Target.setAutoAttach",
                auto_attach(&["browser", "tab", "service_worker"]),
            );
        }
        outbox.send(to, "Runtime.runIfWaitingForDebugger", json!({}));
    }

    fn inject_worker(&self, session: &str, outbox: &mut Outbox) {
        outbox.send(Some(session), "Runtime.addBinding", json!({ "name": self.script.binding }));
        let script = json!({ "expression": self.script.source(), "disableBreaks": true, "silent": true });
        outbox.send_awaited(Some(session), "Runtime.evaluate", script);
    }

    /// A service worker that was running when we came is not paused at its next start, unless it is let go
    /// of and returns as a new target. If another client holds it, it does not return, and asking for it
    /// back succeeds. A breakpoint then stands in for the pause.
    fn stopped(&mut self, session: &str, outbox: &mut Outbox) {
        let Some(target) = self.targets.get_mut(session) else { return };
        target.contexts.clear();
        outbox.give_up_on(session);
        match target.info.kind {
            Kind::ServiceWorker if target.is_shared => break_at_start(session, outbox),
            Kind::ServiceWorker => {
                let id = &target.info.target_id;
                outbox.send(None, "Target.detachFromTarget", json!({ "sessionId": session }));
                outbox.send(None, "Target.attachToTarget", json!({ "targetId": id, "flatten": true }));
                self.asked_back.push(id.clone());
            }
            _ => {}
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
        let call = json!({ "expression": self.script.call(notice), "uniqueContextId": context.unique_id, "silent": true });
        let send = if self.is_leaving { Outbox::send_awaited } else { Outbox::send };
        send(outbox, Some(&context.session), "Runtime.evaluate", call);
    }

    /// The script stays in a context after the socket has closed, and must know that nobody answers.
    pub fn leave(&mut self, outbox: &mut Outbox) {
        self.is_leaving = true;
        for (session, _) in self.targets.iter().filter(|(_, target)| target.info.kind == Kind::Document) {
            outbox.send_awaited(Some(session), "Page.disable", json!({}));
        }
        self.contexts().for_each(|context| self.tell(context, &Notice::End, outbox));
    }
}

fn auto_attach(excluded: &[&str]) -> Value {
    let filter = excluded.iter().map(|kind| json!({ "type": kind, "exclude": true })).chain([json!({})]);
    let filter: Vec<_> = filter.collect();
    json!({ "autoAttach": true, "waitForDebuggerOnStart": true, "flatten": true, "filter": filter })
}

fn break_at_start(session: &str, outbox: &mut Outbox) {
    outbox.send(Some(session), "Debugger.enable", json!({}));
    let when = json!({ "instrumentation": "beforeScriptExecution" });
    outbox.send(Some(session), "Debugger.setInstrumentationBreakpoint", when);
}

//! The commands that get the script into a target, ahead of its own code where that can be.

use serde_json::{Value, json};

use super::devtools::Outbox;
use super::protocol::Kind;
use super::script::Script;

const LET_GO: &str = "Runtime.runIfWaitingForDebugger";

/// How a target comes to need the script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// It is new and waits for us, and may answer nothing until it is let go.
    Held,
    /// It runs already, or is starting again.
    Underway,
}

/// Has every target announced, and new ones held. Gives the id of the command, whose reply follows the
/// announcement of all that exists.
pub(super) fn watch_browser(outbox: &mut Outbox) -> i32 {
    outbox.send_awaited(None, "Target.setAutoAttach", auto_attach(&["browser", "tab"]))
}

pub(super) fn prepare(session: &str, kind: Kind, start: Start, script: &Script, outbox: &mut Outbox) {
    let to = Some(session);
    if kind == Kind::Unserved {
        outbox.send(to, LET_GO, json!({}));
        return;
    }
    // Without the two `enable`s, later documents get neither the binding nor the script.
    outbox.send(to, "Runtime.enable", json!({}));
    outbox.send(to, "Runtime.addBinding", json!({ "name": script.binding }));
    let injection = if kind == Kind::Document {
        outbox.send(to, "Page.enable", json!({}));
        let source = json!({ "source": script.source(), "runImmediately": true });
        outbox.send_awaited(to, "Page.addScriptToEvaluateOnNewDocument", source)
    } else {
        evaluate(session, script, outbox)
    };
    // The browser announces service workers itself, and each page would repeat its own.
    outbox.send_awaited(to, "Target.setAutoAttach", auto_attach(&["browser", "tab", "service_worker"]));

    if kind == Kind::ServiceWorker {
        // A driver may let it go before our script is in, and at a restart it may not wait at all. This
        // breakpoint outlasts the worker, and stops its next run at the first line.
        outbox.send(to, "Debugger.enable", json!({ "maxScriptsCacheSize": 1 }));
        let when = json!({ "instrumentation": "beforeScriptExecution" });
        outbox.send(to, "Debugger.setInstrumentationBreakpoint", when);
    }
    match (kind, start) {
        // Sent now, it would overtake the script and end the pause at the breakpoint.
        (Kind::ServiceWorker, Start::Underway) => outbox.follow_with(injection, LET_GO),
        _ => _ = outbox.send(to, LET_GO, json!({})),
    }
}

/// Gets a service worker going again.
pub(super) fn end_pause(session: &str, reason: &str, script: &Script, outbox: &mut Outbox) {
    if reason == "instrumentation" {
        outbox.send(Some(session), "Runtime.addBinding", json!({ "name": script.binding }));
        let injection = evaluate(session, script, outbox);
        outbox.follow_with(injection, "Debugger.resume");
    } else {
        // Unlike `resume`, this leaves the pause to anyone who is debugging the worker.
        outbox.send(Some(session), "Debugger.disable", json!({}));
    }
}

/// Lets go of a service worker that has stopped. It then returns as a new target, which is held.
pub(super) fn renew(session: &str, target_id: &str, outbox: &mut Outbox) {
    outbox.send(None, "Target.detachFromTarget", json!({ "sessionId": session }));
    // This succeeds only if something has kept the old target, which would not be announced again.
    outbox.send(None, "Target.attachToTarget", json!({ "targetId": target_id, "flatten": true }));
}

fn evaluate(session: &str, script: &Script, outbox: &mut Outbox) -> i32 {
    let source = json!({ "expression": script.source(), "disableBreaks": true, "silent": true });
    outbox.send_awaited(Some(session), "Runtime.evaluate", source)
}

fn auto_attach(excluded: &[&str]) -> Value {
    let filter = excluded.iter().map(|kind| json!({ "type": kind, "exclude": true })).chain([json!({})]);
    let filter: Vec<_> = filter.collect();
    json!({ "autoAttach": true, "waitForDebuggerOnStart": true, "flatten": true, "filter": filter })
}

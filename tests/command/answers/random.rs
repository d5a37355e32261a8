//! Controls, commands, polls, faults and abandoned calls, in any order.

use std::thread::{Scope, ScopedJoinHandle};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Answer {
    Approve,
    Reject,
    RejectLast,
    RejectTypo,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Give(Answer),
    Queue(Answer),
    /// Gives it, and waits on another thread.
    Await(Answer),
    /// Gives it, and gives up at once.
    TimeOut(Answer),
    /// The next commands of a payment, which go on whatever the replies are.
    Send(usize),
    /// Leaves the payment, and asks for the version as a client does before the next.
    Abandon,
    Deny,
    Poll,
    Fault(u32),
    Replug,
    Reset,
}

impl Answer {
    fn route(self) -> String {
        match self {
            Self::Approve => "call/approve?".into(),
            Self::Reject => "call/reject?".into(),
            Self::RejectLast => "call/reject?title=Confirm&".into(),
            Self::RejectTypo => format!("{TYPO}&"),
        }
    }
}

fn step() -> impl Strategy<Value = Step> {
    let answer = || select(vec![Answer::Approve, Answer::Reject, Answer::RejectLast, Answer::RejectTypo]);
    prop_oneof![
        2 => answer().prop_map(Step::Give),
        2 => answer().prop_map(Step::Queue),
        2 => answer().prop_map(Step::Await),
        1 => answer().prop_map(Step::TimeOut),
        8 => (1..8usize).prop_map(Step::Send),
        1 => (1..5u32).prop_map(Step::Fault),
        5 => select(vec![Step::Abandon, Step::Abandon, Step::Deny, Step::Poll, Step::Replug, Step::Reset]),
    ]
}

/// An answer that the test has given, and that it has not yet seen used up.
#[derive(Debug)]
struct Given {
    answer: Answer,
    is_awaited: bool,
    has_met_question: bool,
}

struct Run<'scope, 'env> {
    emulator: &'env Emulator,
    scope: &'scope Scope<'scope, 'env>,
    port: Port,
    sent: usize,
    given: Vec<Given>,
    waiters: Vec<(Answer, ScopedJoinHandle<'scope, (u16, Value)>)>,
    signed_against_an_answer: usize,
}

impl Run<'_, '_> {
    fn take(&mut self, step: Step) {
        match step {
            Step::Give(answer) => drop(self.give(answer, false, false)),
            Step::Queue(answer) => drop(self.give(answer, true, false)),
            Step::Await(answer) => {
                let route =
                    format!("{}ticket={}&wait_ms=600000", answer.route(), self.give(answer, false, true));
                let emulator = self.emulator;
                self.waiters.push((answer, self.scope.spawn(move || post(emulator, &route))));
            }
            Step::TimeOut(answer) => {
                assert_eq!(post(self.emulator, &format!("{}wait_ms=0", answer.route())).0, 404);
                self.given.clear();
            }
            Step::Send(count) => (0..count).for_each(|_| self.send_next()),
            Step::Abandon => {
                self.sent = 0;
                self.send(VERSION);
            }
            Step::Deny => drop(self.send(&denied_start())),
            Step::Poll => {
                let seen =
                    |state: Value| (state["faults"].as_array().unwrap().len(), state["has_call"].clone());
                let before = seen(self.emulator.state());
                assert!(self.port.exchange(POLL).ends_with("9000"));
                assert_eq!(seen(self.emulator.state()), before);
            }
            Step::Fault(nth) => {
                self.emulator
                    .post("/hollowkey/faults", json!({ "fault": "status", "status": "6F00", "nth": nth }));
            }
            Step::Replug => {
                self.emulator.control("unplug");
                self.emulator.control("plug");
                self.port = self.emulator.connect();
                self.account_for("");
            }
            Step::Reset => {
                self.emulator.control("reset");
                self.given.clear();
                unmet(self.emulator);
            }
        }
        assert_eq!(self.pending(), self.given.len(), "{:?}", self.given);
    }

    fn give(&mut self, answer: Answer, queue: bool, is_awaited: bool) -> Value {
        self.given.truncate(if queue { usize::MAX } else { 0 });
        self.given.push(Given { answer, is_awaited, has_met_question: false });
        self.emulator.control(&format!("{}wait=false&queue={queue}", answer.route()))["ticket"].clone()
    }

    fn pending(&self) -> usize {
        self.emulator.state()["answers"].as_array().unwrap().len()
    }

    fn send_next(&mut self) {
        let output = output_to(&format!("61{}", "07".repeat(28)), 0);
        let payment: Vec<_> = [START, INPUT, &output].into_iter().chain(ENDING).collect();
        let command = payment[self.sent % payment.len()];
        self.sent += 1;

        let in_force = self.given.first().map(|given| given.answer);
        let reply = self.send(command);
        let passed = reply.ends_with("9000");
        let declines = match command {
            START => in_force == Some(Answer::Reject),
            _ => command == ENDING[2] && matches!(in_force, Some(Answer::Reject | Answer::RejectLast)),
        };
        assert!(if declines { !passed } else { reply != "6e09" }, "{reply} under {in_force:?}");
        if let Some(given) =
            self.given.first_mut().filter(|_| passed && [START, ENDING[2]].contains(&command))
        {
            given.has_met_question = true;
        }
        if passed && command == ENDING[3] && in_force.is_some_and(|answer| answer != Answer::Approve) {
            assert!(self.emulator.get("/hollowkey/call")["unmet_answer"].is_string(), "signed in silence");
            self.signed_against_an_answer += 1;
        }
    }

    fn send(&mut self, command: &str) -> String {
        let reply = self.port.exchange(command);
        self.account_for(&reply);
        reply
    }

    /// A refusal that is used up was seen by the wallet, or else it is reported.
    fn account_for(&mut self, reply: &str) {
        if self.given.is_empty() || self.pending() == self.given.len() {
            assert!(reply != "6e09", "a refusal was used and kept");
            return;
        }
        let spent = self.given.remove(0);
        assert!(reply != "6e04" || spent.has_met_question, "{spent:?} was spent on an abandoned call");
        let is_unmet = spent.answer != Answer::Approve && reply != "6e09";
        assert_eq!(self.emulator.get("/hollowkey/call")["unmet_answer"].is_string(), is_unmet, "{spent:?}");
        let reported = unmet(self.emulator).len();
        assert!(spent.is_awaited || reported == usize::from(is_unmet), "{spent:?}");
    }

    fn finish(mut self) -> usize {
        self.take(Step::Reset);
        for (answer, waiter) in self.waiters {
            eventually(|| waiter.is_finished());
            match waiter.join().unwrap() {
                (200, call) => assert_eq!(call["end"] == "declined", answer != Answer::Approve, "{call}"),
                (status, body) => assert_eq!(status, 409, "{body}"),
            }
        }
        self.signed_against_an_answer
    }
}

#[test]
fn nothing_is_signed_against_an_answer_in_silence_and_every_waiter_ends() {
    let mut emulator = Emulator::start("cardano --review approve");
    drop(emulator.process.stderr.take());
    let emulator = &emulator;
    let signed = std::cell::Cell::new(0);
    let config = Config { cases: 60, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let run = |steps: Vec<Step>| {
        thread::scope(|scope| {
            // Whatever fails, the waiters must end for the scope to.
            let _reset = ResetOnDrop(emulator);
            let (port, given, waiters) = (emulator.connect(), Vec::new(), Vec::new());
            let mut run = Run { emulator, scope, port, sent: 0, given, waiters, signed_against_an_answer: 0 };
            steps.into_iter().for_each(|step| run.take(step));
            signed.set(signed.get() + run.finish());
        });
        Ok(())
    };
    runner.run(&prop::collection::vec(step(), 10..40), run).unwrap();
    assert!(signed.get() > 0, "no case came near the fault");
}

struct ResetOnDrop<'a>(&'a Emulator);

impl Drop for ResetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.control("reset");
    }
}

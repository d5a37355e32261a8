//! A device that another program, or an interrupted run, is using too.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use hollowkey::apdu::TransportError;
use hollowkey::keys::ed25519::ExtendedKey;
use hollowkey::ledger::{Device, Error};
use hollowkey::transport::hid::{Hid, Report, Reports, frame};
use hollowkey::{InProcess, Seed, Transport, cardano};

use super::CHANNEL;
use crate::support::{path, unhex};

const OTHER_CHANNEL: u16 = 0x7777;
const POLL: &str = "b001000000";
const OTHER_KEY: &str = "d71000000d038000073c8000071780000009";
const OUR_PATH: &str = "1852'/1815'/0'";

#[derive(Clone, Copy, Debug, PartialEq)]
enum RepliesOn {
    CommandsChannel,
    LastChannel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum WhenBusy {
    Drops,
    Refuses,
    /// With the refusal going wherever the awaited reply will. No device is known to do this.
    RefusesAstray,
}

/// What happens next while the host waits.
#[derive(Clone, Copy, Debug)]
enum Event {
    OtherSends(&'static str),
    UserApproves,
}

use {Event::*, RepliesOn::*, WhenBusy::*};

/// A device on which every key waits for the user.
struct Model {
    replies_on: RepliesOn,
    when_busy: WhenBusy,
    app: InProcess<Device>,
    in_review: Option<(u16, Vec<u8>)>,
    events: VecDeque<Event>,
    /// What the other program sends just ahead of the host's next command.
    cuts_in: Option<&'static str>,
    sent: VecDeque<Report>,
}

impl Model {
    fn receive(&mut self, channel: u16, command: &[u8]) {
        let Some((reply_channel, _)) = &mut self.in_review else {
            self.in_review = Some((channel, self.app.exchange(command).unwrap().to_bytes()));
            if command[1] != 0x10 {
                self.reply();
            }
            return;
        };
        if self.replies_on == LastChannel {
            *reply_channel = channel;
        }
        match self.when_busy {
            Drops => {}
            Refuses => self.sent.extend(frame(channel, &[0x69, 0x01]).unwrap()),
            RefusesAstray => self.sent.extend(frame(*reply_channel, &[0x69, 0x01]).unwrap()),
        }
    }

    fn reply(&mut self) {
        self.sent
            .extend(self.in_review.take().into_iter().flat_map(|(to, reply)| frame(to, &reply).unwrap()));
    }
}

#[derive(Clone)]
struct Shared(Rc<RefCell<Model>>);

impl Reports for Shared {
    fn write(&mut self, report: &Report) -> Result<(), TransportError> {
        let mut model = self.0.borrow_mut();
        if let Some(command) = model.cuts_in.take() {
            model.receive(OTHER_CHANNEL, &unhex(command));
        }
        model.receive(u16::from_be_bytes([report[0], report[1]]), &report[7..][..report[6].into()]);
        Ok(())
    }

    fn read(&mut self, timeout: Option<Duration>) -> Result<Option<Report>, TransportError> {
        let mut model = self.0.borrow_mut();
        while model.sent.is_empty() && timeout != Some(Duration::ZERO) {
            match model.events.pop_front() {
                Some(OtherSends(command)) => model.receive(OTHER_CHANNEL, &unhex(command)),
                Some(UserApproves) => model.reply(),
                None if timeout.is_some() => break,
                None => panic!("the host would wait for ever"),
            }
        }
        Ok(model.sent.pop_front())
    }
}

impl Shared {
    fn new(replies_on: RepliesOn, when_busy: WhenBusy) -> Self {
        let (app, events, sent) = (app(), VecDeque::new(), VecDeque::new());
        let model = Model { replies_on, when_busy, app, in_review: None, events, cuts_in: None, sent };
        Self(Rc::new(RefCell::new(model)))
    }

    fn then(&self, events: &[Event]) -> &Self {
        self.0.borrow_mut().events = events.iter().copied().collect();
        self
    }

    fn connect(&self) -> Result<cardano::Client<Hid<Self>>, Error> {
        cardano::Client::connect(Hid::new(self.clone(), CHANNEL))
    }

    fn left_in_review(replies_on: RepliesOn, when_busy: WhenBusy) -> Self {
        let device = Self::new(replies_on, when_busy);
        device.0.borrow_mut().receive(OTHER_CHANNEL, &unhex(OTHER_KEY));
        device
    }
}

fn app() -> InProcess<Device> {
    InProcess::new(Device::new(cardano::app(&Seed::for_tests())))
}

fn our_key() -> ExtendedKey {
    cardano::Client::connect(app()).unwrap().export_key(&path(OUR_PATH)).unwrap()
}

fn says<T>(result: Result<T, Error>, words: &str) -> bool {
    result.is_err_and(|error| error.to_string().contains(words))
}

#[test]
fn a_rerun_gets_past_the_reply_to_the_interrupted_run() {
    for replies_on in [CommandsChannel, LastChannel] {
        let device = Shared::left_in_review(replies_on, Drops);
        let mut client = device.then(&[UserApproves]).connect().unwrap();
        device.then(&[UserApproves]);
        assert_eq!(client.export_key(&path(OUR_PATH)), Ok(our_key()));
    }
}

#[test]
fn a_rerun_does_not_wait_for_ever_on_a_review_that_nobody_answers() {
    assert!(says(Shared::left_in_review(LastChannel, Drops).connect(), "showing a review"));
    assert!(says(Shared::left_in_review(LastChannel, Refuses).connect(), "busy"));
}

#[test]
fn an_approved_key_outlasts_polls_where_it_can_be_shown_to_be_ours() {
    let export = |replies_on, when_busy| {
        let device = Shared::new(replies_on, when_busy);
        device.then(&[OtherSends(POLL), OtherSends(OTHER_KEY), OtherSends(POLL), UserApproves]);
        device.connect()?.export_key(&path(OUR_PATH))
    };
    assert_eq!(export(CommandsChannel, Drops), Ok(our_key()));
    assert_eq!(export(CommandsChannel, Refuses), Ok(our_key()));
    assert_eq!(export(LastChannel, Refuses), Ok(our_key()));
    assert!(says(export(LastChannel, Drops), "another program"));
}

#[test]
fn a_key_that_comes_after_its_timeout_is_not_taken_for_the_next() {
    let device = Shared::new(LastChannel, Drops);
    let hid = Hid::new(device.clone(), CHANNEL).with_timeout(Some(Duration::from_secs(60)));
    let mut client = cardano::Client::connect(hid).unwrap();
    assert!(says(client.export_key(&path("1852'/1815'/9'")), "did not answer"));
    device.then(&[UserApproves, UserApproves]);
    assert_eq!(client.export_key(&path(OUR_PATH)), Ok(our_key()));
}

/// Every order of four events, on every kind of device, with and without a request that cuts in.
#[test]
fn another_requests_key_is_taken_only_in_the_one_case_that_cannot_be_seen() {
    let (choices, ours) = ([OtherSends(POLL), OtherSends(OTHER_KEY), UserApproves], our_key());
    for replies_on in [CommandsChannel, LastChannel] {
        for when_busy in [Drops, Refuses, RefusesAstray] {
            let device = Shared::new(replies_on, when_busy);
            for (order, cuts_in) in (0..81).flat_map(|n| [None, Some(POLL), Some(OTHER_KEY)].map(|c| (n, c)))
            {
                device.0.borrow_mut().in_review = None;
                let mut client = device.then(&[]).connect().unwrap();
                let events = [1, 3, 9, 27].map(|digit| choices[order / digit % 3]);
                device.then(&[&events[..], &[UserApproves]].concat()).0.borrow_mut().cuts_in = cuts_in;

                let unseen = (replies_on, when_busy, cuts_in) == (LastChannel, Drops, Some(OTHER_KEY));
                let is_wrong = client.export_key(&path(OUR_PATH)).is_ok_and(|key| key != ours);
                assert!(!is_wrong || unseen, "{replies_on:?} {when_busy:?} {cuts_in:?} {events:?}");
            }
        }
    }
}

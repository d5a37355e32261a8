//! Exchanges with a device that other programs may be using too.
//!
//! Every program that has the device open reads every reply. An older device replies on the channel
//! of the command, and a newer one on that of the last report it received, whoever sent that. A
//! command that comes during another is dropped, or refused as busy. So a reply on another channel
//! may be this program's, moved by a poll, or may be the other program's own.

use std::time::{Duration, Instant};

use super::framing::{self, Report, channel_of, frame, garbled};
use crate::apdu::{Reply, Transport, TransportError};
use crate::transport::advice::MAY_BE_IN_REVIEW;

/// The OS's query for the open app. It changes nothing and never asks the user.
const WHICH_APP: [u8; 5] = [0xb0, 0x01, 0, 0, 0];
/// The OS's and the apps' refusals of a command that comes during another.
const BUSY: [[u8; 2]; 2] = [[0x69, 0x01], [0x69, 0x80]];

/// The wait for what is due within milliseconds, such as a message's next report.
const MOMENT: Duration = Duration::from_secs(2);
/// Time to clear an earlier program's review, which is all that can hold up [`WHICH_APP`].
const EARLIER_REVIEW: Duration = Duration::from_secs(10);
/// More stale reports than any one message has.
const MAX_STALE: usize = 2048;

/// The HID endpoints of one device.
pub trait Reports {
    /// Sends one report.
    fn write(&mut self, report: &Report) -> Result<(), TransportError>;

    /// Waits for one report. `None` if `timeout` ran out.
    fn read(&mut self, timeout: Option<Duration>) -> Result<Option<Report>, TransportError>;
}

/// Ledger's APDU framing over HID reports.
///
/// No command is ever sent twice, except the query for the open app. That query is also sent
/// unasked: after a command has gone unanswered, and when another program polls during a review.
#[derive(Debug)]
pub struct Hid<R> {
    reports: R,
    channel: u16,
    timeout: Option<Duration>,
    /// Whether a command has gone unanswered, so that its reply may come in place of the next one's.
    is_owed_a_reply: bool,
}

/// Why an exchange has no reply.
enum Miss {
    /// The device answered on another channel, and it is not known whom.
    Crossed,
    Failed(TransportError),
}

/// When to stop waiting, if ever.
#[derive(Clone, Copy)]
struct Deadline(Option<Instant>);

impl<R: Reports> Hid<R> {
    /// Speaks on `channel`, and moves to the next after a failure. Pick one at random, so that it is
    /// not another program's.
    pub fn new(reports: R, channel: u16) -> Self {
        Self { reports, channel, timeout: None, is_owed_a_reply: false }
    }

    /// Gives up on a reply after `timeout`. Without one, it waits for as long as a user may take,
    /// and for ten seconds on the query for the open app.
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Any answer but a refusal shows that the device is done with what came before.
    fn ask_which_app(&mut self) -> Result<Vec<u8>, Miss> {
        let timeout = self.timeout.or(Some(EARLIER_REVIEW));
        match self.attempt(&WHICH_APP, timeout) {
            // The device dropped the query while it finished an earlier request, and is now free.
            Err(Miss::Crossed) => self.attempt(&WHICH_APP, timeout),
            result => result,
        }
    }

    fn attempt(&mut self, command: &[u8], timeout: Option<Duration>) -> Result<Vec<u8>, Miss> {
        let message = self.ask(command, Deadline::after(timeout));
        if message.as_deref().is_ok_and(|message| !is_busy(message)) {
            self.is_owed_a_reply = false;
        } else {
            // A reply is still due to somebody, and may already be on its way to this channel.
            self.channel = self.channel.wrapping_add(1);
            self.is_owed_a_reply |= message.is_err();
        }
        message
    }

    fn ask(&mut self, command: &[u8], deadline: Deadline) -> Result<Vec<u8>, Miss> {
        self.drain()?;
        let sent = self.send(self.channel, command)?;
        let first = match self.next(deadline)?.ok_or_else(silence)? {
            report if channel_of(&report) == self.channel => report,
            // A longer command can be lost with no refusal, if another's report comes in its middle.
            report if refuses_as_busy(&report) && sent == 1 => self.wait_through_polls(deadline)?,
            _ => self.next_on(self.channel)?.ok_or(Miss::Crossed)?,
        };
        self.read_message(first)
    }

    /// Another program has been refused as busy. If a query from here is refused too, on its own
    /// channel, then so would the command have been. It was not, so it is what the device is busy
    /// with, and the next reply that is no refusal answers it, on whichever channel.
    fn wait_through_polls(&mut self, deadline: Deadline) -> Result<Report, Miss> {
        let (probe, soon) = (!self.channel, Deadline::after(Some(MOMENT)));
        self.send(probe, &WHICH_APP)?;
        loop {
            match self.next(soon)?.ok_or(Miss::Crossed)? {
                report if channel_of(&report) == self.channel => return Ok(report),
                report if !refuses_as_busy(&report) => {
                    return self.next_on(self.channel)?.ok_or(Miss::Crossed);
                }
                report if channel_of(&report) == probe => break,
                _ if soon.has_passed() => return Err(Miss::Crossed),
                _ => {}
            }
        }
        loop {
            let report = self.next(deadline)?.ok_or_else(silence)?;
            if channel_of(&report) == self.channel || !refuses_as_busy(&report) {
                return Ok(report);
            }
        }
    }

    fn read_message(&mut self, mut report: Report) -> Result<Vec<u8>, Miss> {
        let mut received = Vec::new();
        for sequence in 0..=u16::MAX {
            let payload = framing::payload(&report, sequence);
            received.extend(payload.ok_or_else(|| garbled("a report was lost or came out of order"))?);
            if let Some(message) = framing::message(&received) {
                return Ok(message.to_vec());
            }
            report = self.next_on(channel_of(&report))?.ok_or_else(|| {
                let cause = "part of its reply was lost, or went to another program";
                TransportError::NoReply(format!("{cause}; close other wallet programs and try again"))
            })?;
        }
        Err(garbled("it has too many reports").into())
    }

    /// Returns the number of reports.
    fn send(&mut self, channel: u16, command: &[u8]) -> Result<usize, TransportError> {
        let reports = frame(channel, command)
            .ok_or_else(|| TransportError::NoReply("the command is too long for HID".into()))?;
        reports.iter().try_for_each(|report| self.reports.write(report))?;
        Ok(reports.len())
    }

    fn drain(&mut self) -> Result<(), TransportError> {
        for _ in 0..MAX_STALE {
            if self.reports.read(Some(Duration::ZERO))?.is_none() {
                return Ok(());
            }
        }
        Err(garbled("the device keeps sending reports that nobody asked for"))
    }

    fn next(&mut self, deadline: Deadline) -> Result<Option<Report>, TransportError> {
        self.reports.read(deadline.remaining())
    }

    /// The next report on `channel`, if one comes in a moment.
    fn next_on(&mut self, channel: u16) -> Result<Option<Report>, TransportError> {
        let soon = Deadline::after(Some(MOMENT));
        for _ in 0..MAX_STALE {
            match self.next(soon)? {
                Some(report) if channel_of(&report) != channel => {}
                own_or_none => return Ok(own_or_none),
            }
        }
        Err(garbled("the device keeps answering another program"))
    }
}

impl<R: Reports> Transport for Hid<R> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let message = match (command == WHICH_APP, self.is_owed_a_reply) {
            (true, _) => self.ask_which_app()?,
            (false, true) => match self.ask_which_app()? {
                refusal if is_busy(&refusal) => refusal,
                _ => self.attempt(command, self.timeout)?,
            },
            (false, false) => self.attempt(command, self.timeout)?,
        };
        Reply::from_bytes(&message).ok_or_else(|| garbled("it has no status word"))
    }
}

fn is_busy(message: &[u8]) -> bool {
    BUSY.iter().any(|status| status == message)
}

fn refuses_as_busy(report: &Report) -> bool {
    framing::payload(report, 0).and_then(framing::message).is_some_and(is_busy)
}

fn silence() -> TransportError {
    TransportError::NoReply(MAY_BE_IN_REVIEW.into())
}

impl Deadline {
    fn after(timeout: Option<Duration>) -> Self {
        Self(timeout.and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    fn remaining(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }
}

impl From<TransportError> for Miss {
    fn from(error: TransportError) -> Self {
        Self::Failed(error)
    }
}

impl From<Miss> for TransportError {
    fn from(miss: Miss) -> Self {
        match miss {
            Miss::Failed(error) => error,
            Miss::Crossed => Self::NoReply(
                "another program spoke to it meanwhile, and a reply on that program's channel may be to either request, so it was not used; close other wallet programs, such as Ledger Live, and try again".into(),
            ),
        }
    }
}

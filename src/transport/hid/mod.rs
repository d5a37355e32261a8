//! Ledgers over USB HID.
//!
//! [`Hid`] does the framing over any [`Reports`], so a test can stand in for the cable.

#[cfg(feature = "hid")]
mod usb;

use std::time::Duration;

#[cfg(feature = "hid")]
pub use usb::{UDEV_RULE, Usb, UsbLedger, list};

use super::MAY_BE_IN_REVIEW;
use crate::apdu::{Reply, Transport, TransportError};

/// One HID report, without a report id.
pub type Report = [u8; 64];

const APDU_TAG: u8 = 0x05;
/// A channel, the tag and a sequence number.
const HEADER: usize = 5;
/// The reports of one message follow each other within milliseconds.
const BETWEEN_REPORTS: Duration = Duration::from_secs(2);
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
#[derive(Debug)]
pub struct Hid<R> {
    reports: R,
    channel: u16,
    timeout: Option<Duration>,
}

impl<R: Reports> Hid<R> {
    /// Speaks on `channel`, which the device echoes. A random one tells this program's replies
    /// from those meant for an earlier one.
    pub fn new(reports: R, channel: u16) -> Self {
        Self { reports, channel, timeout: None }
    }

    /// Gives up on a reply after `timeout`. Without one, it waits for as long as a user may take.
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    fn drain(&mut self) -> Result<(), TransportError> {
        for _ in 0..MAX_STALE {
            if self.reports.read(Some(Duration::ZERO))?.is_none() {
                return Ok(());
            }
        }
        Err(garbled("the device keeps sending reports that nobody asked for"))
    }

    /// The next report on this channel.
    fn read_own(&mut self, mut timeout: Option<Duration>, silence: &str) -> Result<Report, TransportError> {
        let mut silence = TransportError::NoReply(silence.into());
        for _ in 0..MAX_STALE {
            let report = self.reports.read(timeout)?.ok_or(silence)?;
            if report.starts_with(&self.channel.to_be_bytes()) {
                return Ok(report);
            }
            // A device that was still busy with another program has dropped this command.
            timeout = Some(BETWEEN_REPORTS);
            silence = TransportError::NoReply("it answered an earlier program instead; try again".into());
        }
        Err(garbled("the device keeps answering another program"))
    }

    fn read_message(&mut self) -> Result<Vec<u8>, TransportError> {
        let mut received = Vec::new();
        for sequence in 0..=u16::MAX {
            let report = match sequence {
                0 => self.read_own(self.timeout, MAY_BE_IN_REVIEW)?,
                _ => self.read_own(
                    Some(BETWEEN_REPORTS),
                    "part of its reply was lost; reconnect it and try again",
                )?,
            };
            let payload = report.strip_prefix(&header(self.channel, sequence));
            received.extend(payload.ok_or_else(|| garbled("a report was lost or came out of order"))?);
            if let Some((length, rest)) = received.split_first_chunk()
                && let Some(message) = rest.get(..u16::from_be_bytes(*length).into())
            {
                return Ok(message.to_vec());
            }
        }
        Err(garbled("it has too many reports"))
    }
}

fn garbled(cause: &str) -> TransportError {
    TransportError::Garbled(format!(
        "{cause}; close other wallet programs, reconnect the device and try again"
    ))
}

fn header(channel: u16, sequence: u16) -> [u8; HEADER] {
    let ([a, b], [c, d]) = (channel.to_be_bytes(), sequence.to_be_bytes());
    [a, b, APDU_TAG, c, d]
}

/// Cuts a message into reports. `None` if it is longer than 65,535 bytes.
pub fn frame(channel: u16, message: &[u8]) -> Option<Vec<Report>> {
    let whole = [&u16::try_from(message.len()).ok()?.to_be_bytes(), message].concat();
    let report = |(sequence, payload): (u16, &[u8])| {
        let mut report = [0; 64];
        report[..HEADER].copy_from_slice(&header(channel, sequence));
        report[HEADER..][..payload.len()].copy_from_slice(payload);
        report
    };
    Some((0..).zip(whole.chunks(size_of::<Report>() - HEADER)).map(report).collect())
}

impl<R: Reports> Transport for Hid<R> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let reports = frame(self.channel, command)
            .ok_or_else(|| TransportError::NoReply("the command is too long for HID".into()))?;
        self.drain()?;
        reports.iter().try_for_each(|report| self.reports.write(report))?;
        let reply = self
            .read_message()
            .and_then(|message| Reply::from_bytes(&message).ok_or_else(|| garbled("it has no status word")));
        if reply.is_err() {
            // The rest of this reply may yet come, and must not pass for the next one.
            self.channel = self.channel.wrapping_add(1);
        }
        reply
    }
}

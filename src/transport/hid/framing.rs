//! A message as HID reports.

use crate::apdu::TransportError;

/// One HID report, without a report id.
pub type Report = [u8; 64];

const APDU_TAG: u8 = 0x05;
/// A channel, the tag and a sequence number.
const HEADER: usize = 5;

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

pub(crate) fn channel_of(report: &Report) -> u16 {
    u16::from_be_bytes([report[0], report[1]])
}

/// What `report` carries, if it is the one numbered `sequence` of a message.
pub(crate) fn payload(report: &Report, sequence: u16) -> Option<&[u8]> {
    report.strip_prefix(&header(channel_of(report), sequence))
}

/// The message in the payloads received so far, once it is whole.
pub(crate) fn message(payloads: &[u8]) -> Option<&[u8]> {
    let (length, rest) = payloads.split_first_chunk()?;
    rest.get(..u16::from_be_bytes(*length).into())
}

pub(super) fn garbled(cause: &str) -> TransportError {
    TransportError::Garbled(format!(
        "{cause}; close other wallet programs, reconnect the device and try again"
    ))
}

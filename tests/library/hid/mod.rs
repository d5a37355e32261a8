//! HID framing against the output of Ledger's own code, and a whole export over a bad cable.

mod shared;

use std::collections::VecDeque;
use std::time::Duration;

use hollowkey::apdu::TransportError;
use hollowkey::ledger::{Device, Error};
use hollowkey::transport::hid::{Hid, Report, Reports, frame};
use hollowkey::{InProcess, Seed, Transport, cardano};

use crate::support::{paths, unhex};

const CHANNEL: u16 = 0x0101;

fn report(digits: &str) -> Report {
    hex::decode_to_array(format!("{:0<128}", digits.replace(' ', ""))).unwrap()
}

/// Answers each whole command with the reports that `answer` gives.
struct Cable<F> {
    answer: F,
    received: Vec<u8>,
    waiting: VecDeque<Report>,
}

fn cable<F: FnMut(u16, &[u8]) -> Vec<Report>>(stale: Vec<Report>, answer: F) -> Hid<Cable<F>> {
    Hid::new(Cable { answer, received: Vec::new(), waiting: stale.into() }, CHANNEL)
}

impl<F: FnMut(u16, &[u8]) -> Vec<Report>> Reports for Cable<F> {
    fn write(&mut self, report: &Report) -> Result<(), TransportError> {
        assert_eq!(report[2..5], [5, 0, (self.received.len() / 59) as u8]);
        self.received.extend(&report[5..]);
        let length = usize::from(u16::from_be_bytes([self.received[0], self.received[1]]));
        if let Some(command) = self.received.get(2..2 + length) {
            self.waiting.extend((self.answer)(u16::from_be_bytes([report[0], report[1]]), command));
            self.received.clear();
        }
        Ok(())
    }

    fn read(&mut self, timeout: Option<Duration>) -> Result<Option<Report>, TransportError> {
        assert!(timeout.is_some() || !self.waiting.is_empty(), "the host would wait for ever");
        Ok(self.waiting.pop_front())
    }
}

#[test]
fn framing_is_that_of_ledgers_code() {
    assert_eq!(frame(CHANNEL, &unhex("b001000000")).unwrap(), [report("0101 05 0000 0005 b001000000")]);
    let request = "d710020015052c000080eb000080000000800000000000000000";
    assert_eq!(frame(CHANNEL, &unhex(request)).unwrap(), [report(&format!("0101 05 0000 001a {request}"))]);
    let counted: Vec<u8> = (0..58).collect();
    let first = format!("0101 05 0000 003a {}", hex::encode(&counted[..57]));
    assert_eq!(frame(CHANNEL, &counted).unwrap(), [report(&first), report("0101 05 0001 39")]);
    assert_eq!(frame(CHANNEL, &counted[..57]).unwrap().len(), 1);

    let reply = [
        "0101 05 0000 0078 04a9a222bc3b1a5a58ada17d10069b3961ebd0f917d4b2106031a061915ca9cc24a06941e0a4c0d5e266850ff980ad349ab8b027c93bf4aead",
        "0101 05 0001 1984168ad43e30ab46494f383777617777616e69517a7157506d4e614371476b69554e6d434168713950694755564e4b4b6a524d5459676f42664b",
        "0101 05 0002 59619000",
    ];
    let reply = cable(vec![], |_, _| reply.map(report).into()).exchange(&unhex(request)).unwrap();
    assert_eq!(&reply.data[65..], b"FIO87wawwaniQzqWPmNaCqGkiUNmCAhq9PiGUVNKKjRMTYgoBfKYa");
}

/// Exports three keys, with `meddle` applied to the two reports of the second.
fn export_with(meddle: fn(&mut Vec<Report>)) -> Result<(), Error> {
    let new_device = || InProcess::new(Device::new(cardano::app(&Seed::for_tests())));
    let (mut device, mut exchanges) = (new_device(), 0);
    let stale = frame(CHANNEL, &[0x6e, 0x09]).unwrap();
    let hid = cable(stale, |channel, command| {
        let mut reports = frame(channel, &device.exchange(command).unwrap().to_bytes()).unwrap();
        exchanges += 1;
        if exchanges == 4 {
            meddle(&mut reports);
        }
        reports
    });
    let (mut client, wanted) = (cardano::Client::connect(hid)?, paths("1852'/1815'/0-2'"));
    let right = cardano::Client::connect(new_device())?.export_keys(&wanted)?;
    let result = client.export_keys(&wanted).map(|keys| assert_eq!(keys, right));
    assert_eq!(client.export_keys(&wanted)?, right, "the next export works");
    result
}

#[test]
fn stale_reports_are_passed_over() {
    export_with(|_| {}).unwrap();
    export_with(|reports| reports.insert(0, report("7777 05 0000 0002 6e09"))).unwrap();
    export_with(|reports| reports.insert(1, report("7777 05 0001 ff"))).unwrap();
    export_with(|reports| reports.extend_from_within(..)).unwrap();
}

#[test]
fn lost_and_misordered_reports_are_errors_and_never_keys() {
    let garbled = |result| matches!(result, Err(Error::Transport(TransportError::Garbled(_))));
    let silent = |result| matches!(result, Err(Error::Transport(TransportError::NoReply(_))));
    assert!(garbled(export_with(|reports| reports.reverse())));
    assert!(garbled(export_with(|reports| *reports = vec![reports[1]])));
    assert!(garbled(export_with(|reports| reports.insert(0, reports[0]))));
    assert!(silent(export_with(|reports| reports.truncate(1))));
    assert!(silent(export_with(|reports| *reports = vec![report("7777 05 0000 0002 9000")])));
}

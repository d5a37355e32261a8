//! The remedies of Cardano 7.2.1, applied.

use hollowkey::apdu::VirtualDevice;
use hollowkey::ledger::Device;
use hollowkey::{Seed, cardano};

use super::notation::{alternatives, assert_passes, bytes, call, command};

const WORDS: [(&str, &str); 8] = [
    ("START", "210100 $0 01 #764824073 01*10 03 #1 #0*8"),
    ("INPUT", "3b*32 #0"),
    ("ADDRESS", "01 #29 61 07*28"),
    ("POOL", "0632 aa*32; 0633 $1 $1 $1 $2; 0634 02 e1 aa*28"),
    ("PAY", "m/1852'/1815'/0'/0/0"),
    ("STAKE", "m/1852'/1815'/0'/2/0"),
    ("COLD", "m/1853'/1815'/0'/0'"),
    ("VOTE", "m/1694'/1815'/0'/0/0"),
];
/// The P1 of each stage of a transaction, in order.
const STAGES: [u8; 19] =
    [8, 2, 3, 4, 5, 6, 7, 9, 0xb, 0xc, 0xd, 0xe, 0x12, 0x10, 0x11, 0x13, 0x15, 0x16, 0xa];

fn device() -> Device {
    Device::new(cardano::app(&Seed::for_tests()))
}

/// Each command's mark, if it has one, and its bytes.
fn marked(text: &str) -> Vec<(&str, Vec<u8>)> {
    let commands = text.split(';').map(str::trim).filter(|command| !command.is_empty());
    let repeated = commands.flat_map(|command| {
        let (times, command) = command.split_once("x ").unwrap_or(("1", command));
        let (mark, words) = command.split_at(command.starts_with(['+', '-']).into());
        vec![(mark, bytes(words)); times.parse().unwrap()]
    });
    repeated.collect()
}

pub fn commands(text: &str) -> Vec<Vec<u8>> {
    let text = WORDS.iter().fold(text.to_string(), |text, (word, meaning)| text.replace(word, meaning));
    let Some((mode, messages)) = text.strip_prefix("tx ").and_then(|rest| rest.split_once(':')) else {
        return marked(&text).iter().map(|(_, bytes)| command(bytes)).collect();
    };
    let mut messages = marked(messages);
    let rank = |message: &[u8]| STAGES.iter().position(|&p1| p1 == message[0]).unwrap_or(STAGES.len());
    for usual in ["0200 3b*32 #0", "0400 $1", "0a00"].map(bytes) {
        if messages.iter().all(|(_, message)| message[0] != usual[0]) {
            messages
                .insert(messages.partition_point(|(_, message)| rank(message) < rank(&usual)), ("", usual));
        }
    }
    let count = |p1: u8| {
        let first_p2 = if matches!(p1, 3 | 0xb | 0x12) { 0x30 } else { 0 };
        messages.iter().filter(|(mark, message)| *mark != "+" && message[..2] == [p1, first_p2]).count()
    };
    let flags =
        [5, 8, 9, 0xb, 0xc, 0, 0x12, 0x10, 0x15, 0x16].map(|p1| format!("0{} ", 1 + count(p1))).concat();
    let counts = [2, 3, 6, 7, 0xd, 0xe, 0x11, 0x13, 0xf].map(|p1| format!("#{} ", count(p1))).concat();
    messages.insert(0, ("", bytes(&format!("0100 $0 01 #764824073 {flags} {mode} {counts}"))));
    let sent = messages.iter().filter(|(mark, _)| *mark != "-");
    sent.map(|(_, message)| command(&[&[0x21], &message[..]].concat())).collect()
}

#[test]
fn each_remedy_gets_its_request_signed() {
    let cases = include_str!("cardano_remedies.txt").split("\n\n").filter(|case| !case.starts_with('#'));
    let (mut device, mut wrong) = (device(), String::new());
    for (remedy, request) in cases.map(|case| case.trim_end().split_once('\n').unwrap()) {
        let [refused, mended] = alternatives(request).map(|text| commands(&text));
        let refused = call(&mut device, &refused);
        if refused.remedy.as_deref() != Some(remedy) {
            wrong += &format!("{request}\n{:?}: {:?}\n\n", refused.cause, refused.remedy);
        }
        assert_passes(&mut device, &mended, remedy);
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_request_that_ran_into_an_unfinished_one_passes_when_it_is_sent_again() {
    let mut device = device();
    for request in [commands("tx 03:"), commands("100000 PAY")] {
        let refused = call(&mut device, &[commands("START"), request.clone()].concat());
        assert!(refused.remedy.unwrap().contains(" again"));
        for command in request {
            assert!(device.handle_command(&command).is_some() && device.cause().is_none());
        }
    }
}

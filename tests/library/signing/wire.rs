//! The messages of a Cardano transaction, made with none of the library's code.

use hollowkey::apdu::{Outcome, Reply, VirtualDevice};
use hollowkey::ledger::Device;
use hollowkey::{Seed, cardano};

use crate::support::path;

pub const ORDINARY: u8 = 3;
pub const POOL_OWNER: u8 = 4;
pub const POOL_OPERATOR: u8 = 5;
pub const MULTISIG: u8 = 6;
pub const PLUTUS: u8 = 7;
pub const MAINNET: (u8, u32) = (1, 764_824_073);

pub fn device() -> Device {
    Device::new(cardano::app(&Seed::for_tests()))
}

pub fn message(p1: u8, p2: u8, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&[0xd7, 0x21, p1, p2, data.len() as u8][..], &data].concat()
}

pub fn flag(yes: bool) -> [u8; 1] {
    [1 + u8::from(yes)]
}

pub fn count(count: usize) -> [u8; 4] {
    (count as u32).to_be_bytes()
}

pub fn path_bytes(text: &str) -> Vec<u8> {
    let indices = path(text);
    [indices.len() as u8].into_iter().chain(indices.iter().flat_map(|index| index.to_be_bytes())).collect()
}

/// With tagged sets. The flags and counts are in the order of the wire.
pub fn start((network, magic): (u8, u32), mode: u8, flags: [bool; 10], counts: [usize; 9]) -> Vec<u8> {
    let (flags, counts) = (flags.map(flag), counts.map(count));
    message(
        1,
        0,
        &[
            &1u64.to_be_bytes(),
            &[network],
            &magic.to_be_bytes(),
            flags.as_flattened(),
            &[mode],
            counts.as_flattened(),
        ],
    )
}

/// Of a legacy output of 2 ADA.
pub fn output_head(address: &[u8], groups: usize) -> Vec<u8> {
    message(
        3,
        0x30,
        &[&[0, 1], &count(address.len()), address, &2_000_000u64.to_be_bytes(), &count(groups), &[1, 1]],
    )
}

pub fn enterprise_address(network: u8) -> Vec<u8> {
    [&[0x60 | network][..], &[7; 28]].concat()
}

/// A whole mainnet transaction, with one input, one witness and these outputs.
pub fn payment(addresses: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut messages = vec![
        start(MAINNET, ORDINARY, [false; 10], [1, addresses.len(), 0, 0, 0, 0, 0, 0, 1]),
        message(2, 0, &[&[0xaa; 32], &count(0)]),
    ];
    messages.extend(addresses.iter().flat_map(|address| [output_head(address, 0), message(3, 0x33, &[])]));
    messages.extend([
        message(4, 0, &[&170_000u64.to_be_bytes()]),
        message(0x0a, 0, &[]),
        message(0x0f, 0, &[&path_bytes("1852'/1815'/0'/0/0")]),
    ]);
    messages
}

/// Sends commands until one fails, as a wallet would, and gives the replies.
pub fn send(device: &mut Device, commands: &[Vec<u8>]) -> Vec<Reply> {
    let mut replies = Vec::new();
    for command in commands {
        let Some(Outcome::Reply(reply)) = device.handle_command(command) else { break };
        let is_last = reply.status.0 != 0x9000;
        replies.push(reply);
        if is_last {
            break;
        }
    }
    replies
}

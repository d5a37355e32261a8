//! The transactions in a conversation with a Cardano app, and what a virtual device hashes for each.

use crate::apdu::{InProcess, Reply, Status, Transport, with_remedy};
use crate::cardano;
use crate::cli::commands::decode;
use crate::cli::failure::{Failure, Result};
use crate::cli::recording::{self, Step};
use crate::keys::Seed;
use crate::ledger::{App, CLA, Call, Device};

const INS_TRANSACTION: u8 = 0x21;
/// Withdrawals and voters that go by path are in order under only some seeds.
const SEEDS: u8 = 200;

/// How an app's transactions are told apart, by P1.
struct Protocol {
    start: u8,
    confirm: u8,
    app: fn(&Seed) -> App,
}

static PROTOCOLS: [Protocol; 2] = [
    Protocol { start: 0x01, confirm: 0x0a, app: cardano::app },
    Protocol { start: 0x10, confirm: 0x12, app: cardano::app_8 },
];

/// The commands of one transaction, from its start to its confirmation.
pub struct Signing {
    protocol: &'static Protocol,
    commands: Vec<Vec<u8>>,
    /// The hash that the device gave, if the conversation has it.
    pub id: Option<Vec<u8>>,
}

/// At least one. A start that the host had to send again counts once.
pub fn signings(text: &str) -> Result<Vec<Signing>> {
    let exchanges = match text.contains("\"steps\"") {
        true => {
            let steps = recording::parse(text)?.into_iter().flat_map(|case| case.steps);
            steps.map(|step: Step| (step.apdu.0.clone(), step.reply())).collect()
        }
        false => decode::exchanges(text)?,
    };
    let mut signings: Vec<Signing> = Vec::new();
    for (command, reply) in exchanges {
        let [CLA, INS_TRANSACTION, p1, _, length, ..] = command[..] else { continue };
        // App 7 has a message with the P1 of app 8's start, but only of 8 bytes.
        if let Some(protocol) = PROTOCOLS.iter().find(|protocol| protocol.start == p1 && length > 8) {
            signings.pop_if(|last| last.commands.len() == 1);
            signings.push(Signing { protocol, commands: Vec::new(), id: None });
        }
        if let Some(open) = signings.last_mut().filter(|last| !last.is_confirmed()) {
            open.commands.push(command);
            let is_id =
                |reply: &Reply| open.is_confirmed() && reply.status == Status::OK && reply.data.len() == 32;
            open.id = reply.filter(is_id).map(|reply| reply.data);
        }
    }
    match signings.is_empty() {
        true => {
            Err(Failure::input("no Cardano transaction starts in it; log the commands from the first one on"))
        }
        false => Ok(signings),
    }
}

impl Signing {
    fn is_confirmed(&self) -> bool {
        self.commands.last().is_some_and(|command| command[2] == self.protocol.confirm)
    }

    /// What two devices hash. The first holds the test seed, if the transaction passes under that.
    pub fn bodies(&self) -> Result<[Vec<u8>; 2]> {
        let (mut first, mut refusal) = (None, None);
        for number in 0..SEEDS {
            let seed = if number == 0 { Seed::for_tests() } else { Seed::from_bytes(&[number; 32])? };
            let call = self.call_with(&seed);
            if call.hashed_omitted > 0 {
                let limit = Call::MAX_HASHED;
                return Err(Failure::input(format!(
                    "the body is over the limit of {limit} bytes; compare a smaller one"
                )));
            }
            if let Some(cause) = &call.cause {
                refusal.get_or_insert(with_remedy(cause, call.remedy.as_deref()));
                continue;
            }
            if !self.is_confirmed() {
                return Err(Failure::input("the conversation ends before the confirmation; log all of it"));
            }
            let body = call.hashed.unwrap_or_default();
            if let Some(first) = first.replace(body.clone()) {
                return Ok([first, body]);
            }
        }
        let problem = match self.id {
            None => "the app refuses this transaction, and so gives no hash",
            Some(_) => {
                "the device's hash is not the wallet's, but where cannot be said, as the virtual app refuses it"
            }
        };
        Err(Failure::input(refusal.unwrap_or_default()).within(problem))
    }

    fn call_with(&self, seed: &Seed) -> Call {
        let mut device = InProcess::new(Device::new((self.protocol.app)(seed)).with_expert_mode());
        for command in &self.commands {
            if !device.exchange(command).is_ok_and(|reply| reply.status == Status::OK) {
                break;
            }
        }
        device.with(|device| device.call().cloned()).unwrap_or_default()
    }
}

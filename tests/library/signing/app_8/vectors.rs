//! Whole conversations. Their hashes and signatures are the 7.2.1 firmware's or the vendor's, and most
//! of their refusals rest on a reading of the source alone.

use hollowkey::apdu::{Outcome, Status, VirtualDevice};
use hollowkey::cardano;
use hollowkey::ledger::ReviewMode;
use pallas_crypto::hash::Hasher;

use crate::support::recorded::{self, Case};
use crate::support::unhex;

/// What is wrong with the first step that has anything wrong.
fn run(case: &Case) -> Result<(), String> {
    let mut device = case.device().with_review_mode(ReviewMode::Approve);
    for (number, step) in (1..).zip(&case.steps) {
        let command = unhex(&step.apdu);
        let outcome = device.handle_command(&command);
        let fault = |what: &str| Err(format!("{}, step {number}: {what} ({:?})", case.name, device.cause()));
        let Some(Outcome::Reply(reply)) = outcome else { return fault("no reply") };
        if Some(hex::encode(reply.to_bytes())) != step.reply() {
            return fault(&format!("{} in place of {:?}", reply.status, step.sw));
        }
        let words = device.narrate(&command, Some(&reply));
        if reply.status != Status::OK {
            if device.cause().is_none() || words.reply.contains("unknown status") {
                return fault("a refusal with no cause, or with no words");
            }
            continue;
        }
        // A host that does not know the app's version must find the same words.
        let unaided = cardano::narrate(&command, Some(&reply));
        let is_in_words = !words.command.contains("malformed") && !words.reply.contains("bytes of data");
        if !is_in_words || !unaided.command.ends_with(&words.command) || unaided.reply != words.reply {
            return fault(&format!("{words:?}, and unaided {unaided:?}"));
        }
        if command[1..3] == [0x21, 0x12]
            && *Hasher::<256>::hash(device.call().unwrap().hashed.as_ref().unwrap()) != *reply.data
        {
            return fault("`hashed` is not what was hashed");
        }
    }
    Ok(())
}

fn run_all(cases: Option<Vec<Case>>, count: usize) {
    let Some(cases) = cases else { return };
    let faults: Vec<_> = cases.iter().filter_map(|case| run(case).err()).collect();
    assert!(faults.is_empty(), "{} differ:\n{}", faults.len(), faults.join("\n"));
    assert_eq!(cases.len(), count);
}

#[test]
fn the_cases_carried_over_from_7_get_their_replies() {
    run_all(recorded::cardano_8_carried(), 1599);
}

#[test]
fn the_vendors_published_cases_get_their_replies() {
    run_all(recorded::cardano_8_published(), 253);
}

//! `hashed` and the remedies, held against all that the firmware was recorded doing.

use std::collections::BTreeSet;

use blake2::{Blake2b256, Digest};
use hollowkey::apdu::VirtualDevice;
use hollowkey::cardano::{Comparison, compare};
use hollowkey::ledger::{Call, ReviewMode};

use super::notation::{bytes, call, command};
use crate::support::recorded::{self, Case};
use crate::support::unhex;

const START: &str = "d7210100";
const MODE_OFFSET: usize = 28;
const MODES: [(u8, &str); 5] =
    [(3, "ordinary"), (4, "pool owner"), (5, "pool operator"), (6, "multisig"), (7, "Plutus")];

#[test]
fn hashed_has_the_hash_of_every_recorded_transaction_and_any_change_to_it_is_placed() {
    let Some(cases) = recorded::cardano_signing() else { return };
    let mut checked = 0;
    for case in cases.iter().filter(|case| case.steps[0].apdu.starts_with(START)) {
        let Some(last) = case.steps.iter().position(|step| {
            step.sw.as_deref() != Some("9000") || !step.data.is_empty() && step.apdu.starts_with("d7210a")
        }) else {
            continue;
        };
        if case.steps[last].data.is_empty() {
            continue;
        }
        let mut device = case.device().with_review_mode(ReviewMode::Approve);
        case.steps[..=last].iter().for_each(|step| _ = device.handle_command(&unhex(&step.apdu)));
        let hashed = device.call().unwrap().hashed.clone().unwrap();
        assert_eq!(hex::encode(Blake2b256::digest(&hashed)), case.steps[last].data, "{}", case.name);
        assert_eq!(compare(&hashed, &hashed), Ok(Comparison::Same), "{}", case.name);
        for position in (checked % 41..hashed.len()).step_by(41).take(20) {
            let mut changed = hashed.clone();
            changed[position] ^= 1;
            let found = compare(&hashed, &changed);
            let is_unplaced =
                matches!(&found, Ok(Comparison::Different(text)) if text.ends_with("as the device does"));
            assert!(found != Ok(Comparison::Same) && !is_unplaced, "{} at {position}: {found:?}", case.name);
        }
        checked += 1;
    }
    assert!(checked > 700, "{checked}");
}

#[test]
fn beyond_its_limit_hashed_is_counted_and_not_kept() {
    let inputs = Call::MAX_HASHED / 36 + 1;
    let mut commands = vec![command(&bytes(&format!("210100 $0 01 #764824073 01*10 03 #{inputs} #0*8")))];
    commands.extend(vec![command(&bytes("210200 3b*32 #0")); inputs]);
    commands.extend(["210400 $1", "210a00"].map(|words| command(&bytes(words))));
    let Call { hashed, hashed_omitted, .. } = call(&mut recorded::cardano()[0].device(), &commands);
    assert_eq!((hashed, hashed_omitted), (None, 36 * inputs as u64 + 9));
}

/// The commands of a transaction up to the one that the firmware denied or reset at.
fn denied_transaction(case: &Case) -> Option<Vec<Vec<u8>>> {
    let last = case.steps.iter().position(|step| step.sw.as_deref() != Some("9000"))?;
    let starts = case.steps[..=last].iter().filter(|step| step.apdu.starts_with(START)).count();
    let is_denied = matches!(case.steps[last].sw.as_deref(), None | Some("6e10"));
    (is_denied && starts == 1 && case.steps[0].apdu.starts_with(START))
        .then(|| case.steps[..=last].iter().map(|step| unhex(&step.apdu)).collect())
}

#[test]
fn the_modes_that_a_remedy_names_are_those_in_which_the_request_passes() {
    let Some(cases) = recorded::cardano_signing() else { return };
    let (mut offers, mut wrong) = (0, String::new());
    for (case, mut commands) in cases.iter().filter_map(|case| Some((case, denied_transaction(case)?))) {
        let mut device = case.device();
        // What only expert mode trips over is not tried.
        let Call { cause: Some(_), remedy, .. } = call(&mut device, &commands) else { continue };
        let remedy = remedy.unwrap_or_default();
        let offer = remedy.split_once("send it in ").map_or("", |(_, modes)| modes);
        offers += usize::from(!offer.is_empty());

        // Whether a mode suits the transaction's certificate is not known until that comes.
        let is_pool = |mode: u8| matches!(mode, 4 | 5);
        let awaits_certificate = commands.iter().all(|command| matches!(command[2], 1 | 8 | 2..=5));
        let registers_pool = is_pool(commands[0][MODE_OFFSET]) && commands[0][MODE_OFFSET + 12] != 0;
        for (mode, name) in MODES {
            commands[0][MODE_OFFSET] = mode;
            let passes = call(&mut device, &commands).cause.is_none();
            let is_due = passes && !(awaits_certificate && is_pool(mode) != registers_pool);
            if offer.contains(name) != is_due {
                wrong += &format!("{}: {name} passes: {passes}, and the remedy is `{remedy}`\n", case.name);
            }
        }
    }
    assert!(wrong.is_empty() && offers > 100, "{offers}\n{wrong}");
}

#[test]
fn every_recorded_refusal_has_a_remedy_unless_no_one_change_is_known() {
    const WITHOUT: &[&str] = &[
        "the data ends ",
        "and the data has ",
        "has no data",
        "no message has",
        "no room to show",
        "the address is empty",
        "request takes no data",
        "P and P must be",
    ];
    let cases = [recorded::cardano_signing().unwrap_or_default(), recorded::cardano(), recorded::fio()];
    let mut lacking = BTreeSet::new();
    for case in cases.iter().flatten() {
        let mut device = case.device().with_review_mode(ReviewMode::Approve);
        // What ends well, or with the user's refusal, needs none.
        let is_refusal = |step: &recorded::Step| !matches!(step.sw.as_deref(), Some("9000" | "6e09"));
        let last = case.steps.iter().position(is_refusal).map_or(0, |last| last + 1);
        case.steps[..last].iter().for_each(|step| _ = device.handle_command(&unhex(&step.apdu)));
        if let (Some(cause), None) = (device.cause(), device.remedy()) {
            lacking.insert(cause.rsplit(": ").next().unwrap().replace(|c: char| c.is_ascii_digit(), ""));
        }
    }
    lacking.retain(|cause| !WITHOUT.iter().any(|words| cause.contains(words)));
    assert!(lacking.is_empty(), "{lacking:#?}");
}

//! Each remedy is applied: those of app 8, and on both apps those of the rules that they share.

use hollowkey::apdu::VirtualDevice;
use hollowkey::ledger::Device;

use super::from_7::from_7;
use super::notation::{commands, device};
use crate::explain::cardano_remedies::commands as commands_for_7;
use crate::explain::notation::{alternatives, assert_passes, call};
use crate::signing::wire;

/// Each case is a remedy, and under it a request with `<what is wrong|what mends it>`. Where `is_exact`
/// is false, an app may go on to offer other modes.
fn apply(cases: &str, device: &mut Device, is_exact: bool, commands: impl Fn(&str) -> Option<Vec<Vec<u8>>>) {
    let mut wrong = String::new();
    for case in cases.split("\n\n").filter(|case| !case.starts_with('#')) {
        let (remedy, request) = case.trim_end().split_once('\n').unwrap();
        let [Some(refused), Some(mended)] = alternatives(request).map(|text| commands(&text)) else {
            continue;
        };
        let refused = call(device, &refused);
        let given = refused.remedy.as_deref().unwrap_or_default();
        let own = given.split(", or send it in").next().filter(|_| !is_exact).unwrap_or(given);
        if own != remedy {
            wrong += &format!("{request}\n{:?}: {given}\n\n", refused.cause);
        }
        assert_passes(device, &mended, request);
    }
    assert!(wrong.is_empty(), "{wrong}");
}

const SHARED: &str = include_str!("shared_remedies.txt");

#[test]
fn each_shared_remedy_gets_its_request_signed_by_7() {
    apply(SHARED, &mut wire::device(), false, |text| Some(commands_for_7(text)));
}

#[test]
fn each_shared_remedy_gets_its_transaction_signed_by_8() {
    apply(SHARED, &mut device(), false, |text| {
        text.starts_with("tx ").then(|| from_7(&commands_for_7(text)))
    });
}

#[test]
fn each_of_its_own_remedies_gets_its_request_signed() {
    apply(include_str!("remedies.txt"), &mut device(), true, |text| Some(commands(text)));
}

#[test]
fn unrestricted_mode_needs_expert_mode_and_is_offered_only_there() {
    let two_accounts = |mode| commands(&format!("tx {mode}: 4= 00 02 STAKE; 4= 00 02 m/1852'/1815'/1'/2/0"));
    let mut expert = device().with_expert_mode();
    assert!(call(&mut device(), &two_accounts("09")).remedy.unwrap().starts_with("switch on expert mode"));
    assert_eq!(call(&mut device(), &two_accounts("03")).remedy.unwrap(), "use keys of account 0' only");
    let remedy = call(&mut expert, &two_accounts("03")).remedy.unwrap();
    assert_eq!(remedy, "use keys of account 0' only, or send it in unrestricted mode");
    assert_passes(&mut expert, &two_accounts("09"), &remedy);
}

#[test]
fn a_request_that_ran_into_an_unfinished_one_passes_when_it_is_sent_again() {
    let requests = [
        "tx 03:",
        "120000; 120200 04 $1; 120300 01",
        "235000 #34 00*34; 235200 VOTE",
        "240100 #0 PAY 01 01 02; 240300",
    ];
    let mut device = device();
    for (unfinished, request) in
        requests.iter().flat_map(|first| requests.map(|second| (commands(first), commands(second))))
    {
        let refused = call(&mut device, &[&unfinished[..1], &request].concat());
        assert_eq!(refused.remedy.unwrap(), "send the command again");
        for command in request {
            assert!(device.handle_command(&command).is_some() && device.cause().is_none());
        }
    }
}

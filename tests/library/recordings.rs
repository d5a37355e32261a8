//! The clients against what the real firmware was sent.

use hollowkey::cardano::{AddressRequest, Credential, Network, Pointer};
use hollowkey::ledger::Error;
use hollowkey::{DerivationPath, cardano, fio};

use crate::support::recorded::{self, Case, Step};
use crate::support::{Script, unhex};

/// A script that answers the client's opening questions as the firmware did.
fn greeted(cases: &[Case], names: &[&str]) -> Script {
    let steps = names.iter().flat_map(|name| &cases.iter().find(|case| case.name == *name).unwrap().steps);
    let mut steps: Vec<_> = steps.filter(|step| !step.apdu.starts_with("d701")).collect();
    steps.sort_by_key(|step| &step.apdu);
    Script::new(steps.into_iter().map(|step| (&step.apdu, step.reply().unwrap())))
}

/// Takes a path off the front of `data`, with none of the library's code.
fn take_path(data: &mut &[u8], read: fn([u8; 4]) -> u32) -> DerivationPath {
    let depth = usize::from(*data.split_off_first().unwrap());
    data.split_off(..4 * depth).unwrap().as_chunks().0.iter().copied().map(read).collect()
}

fn path_of(step: &Step, read: fn([u8; 4]) -> u32) -> DerivationPath {
    take_path(&mut &unhex(&step.apdu)[5..], read)
}

fn ended(step: &Step, statuses: &[&str]) -> bool {
    step.sw.as_deref().is_some_and(|status| statuses.contains(&status))
}

#[test]
fn the_cardano_client_sends_the_recorded_key_requests_and_holds_back_the_denied_ones() {
    let cases = recorded::cardano();
    let singles =
        cases.iter().filter(|case| case.name.starts_with("key-") || case.name.starts_with("wallet-"));
    let steps = singles.flat_map(|case| &case.steps).filter(|step| {
        step.apdu.starts_with("d71000") && ended(step, &["9000", "6e09", "6e10"]) && {
            step.apdu.len() == 12 + 8 * path_of(step, u32::from_be_bytes).len()
        }
    });
    let mut count = 0;
    for step in steps {
        let mut script = greeted(&cases, &["app-name", "version"]);
        if !ended(step, &["6e10"]) {
            script = script.then(&step.apdu, step.reply().unwrap());
        }
        match cardano::Client::connect(script).unwrap().export_key(&path_of(step, u32::from_be_bytes)) {
            Ok(key) => assert_eq!(hex::encode(key.to_bytes()), step.data),
            Err(Error::Declined) => assert!(ended(step, &["6e09"])),
            Err(Error::WouldRefuse(_)) => assert!(ended(step, &["6e10"])),
            Err(other) => panic!("{}: {other}", step.apdu),
        }
        count += 1;
    }
    assert!(count > 110, "{count}");
}

#[test]
fn the_cardano_client_sends_the_recorded_bulk_exports() {
    let cases = recorded::cardano();
    for name in ["bulk-every-path-class", "bulk-same-path-twice", "bulk-unusual-keys-midway"] {
        let case = cases.iter().find(|case| case.name == name).unwrap();
        let steps: Vec<_> = case.steps.iter().filter(|step| step.apdu.starts_with("d710")).collect();
        let script = greeted(&cases, &["app-name", "version"]);
        let script = steps.iter().fold(script, |script, step| script.then(&step.apdu, step.reply().unwrap()));
        let paths: Vec<_> = steps.iter().map(|step| path_of(step, u32::from_be_bytes)).collect();

        let keys = cardano::Client::connect(script).unwrap().export_keys(&paths).unwrap();
        let keys: Vec<_> = keys.iter().map(|key| hex::encode(key.to_bytes())).collect();
        assert_eq!(keys, steps.iter().map(|step| step.data.clone()).collect::<Vec<_>>());
    }
}

/// The request that a recorded command stands for. `None` if the client has no way to say it.
fn address_request(command: &[u8]) -> Option<AddressRequest> {
    let (kind, data) = (command[5], &mut &command[6..]);
    let word = |data: &mut &[u8]| u32::from_be_bytes(data.split_off(..4).unwrap().try_into().unwrap());
    let hash = |data: &mut &[u8]| data.split_off(..28).unwrap().try_into().unwrap();
    if kind == 8 {
        let network = Network::custom(0, word(data))?;
        return Some(AddressRequest::byron(network, take_path(data, u32::from_be_bytes)));
    }
    let network = Network::custom(*data.split_off_first()?, 0)?;
    let payment = match kind {
        14.. => None,
        _ if kind % 2 == 1 => Some(Credential::Script(hash(data))),
        _ => Some(Credential::Path(take_path(data, u32::from_be_bytes))),
    };
    let stake = match *data.split_off_first()? {
        0x11 => return Some(AddressRequest::enterprise(network, payment?)),
        0x44 => {
            let pointer = Pointer { block: word(data), transaction: word(data), certificate: word(data) };
            return Some(AddressRequest::pointer(network, payment?, pointer));
        }
        0x22 => Credential::Path(take_path(data, u32::from_be_bytes)),
        0x33 => Credential::KeyHash(hash(data)),
        _ => Credential::Script(hash(data)),
    };
    Some(match payment {
        Some(payment) => AddressRequest::base(network, payment, stake),
        None => AddressRequest::reward(network, stake),
    })
}

#[test]
fn the_cardano_client_sends_the_recorded_address_requests() {
    let cases = recorded::cardano();
    let steps = cases.iter().flat_map(|case| &case.steps);
    let mut count = 0;
    for step in steps.filter(|step| step.apdu.starts_with("d711") && ended(step, &["9000"])) {
        let command = unhex(&step.apdu);
        let Some(request) = address_request(&command) else { continue };
        let script = greeted(&cases, &["app-name", "version"]).then(&step.apdu, step.reply().unwrap());
        let mut client = cardano::Client::connect(script).unwrap();
        match command[2] {
            1 => assert_eq!(hex::encode(client.derive_address(&request).unwrap().as_bytes()), step.data),
            _ => client.show_address(&request).unwrap(),
        }
        count += 1;
    }
    assert!(count > 50, "{count}");
}

#[test]
fn the_fio_client_sends_the_recorded_requests_in_each_versions_byte_order() {
    let cases = recorded::fio();
    let mut count = 0;
    for case in &cases {
        let (greeting, read): (&[_], fn(_) -> _) = match case.settings.app_version {
            Some(_) => (&["v0-version-name-serial"], u32::from_be_bytes),
            None => (&["app-name", "version"], u32::from_le_bytes),
        };
        for step in
            case.steps.iter().filter(|step| step.apdu.starts_with("d710") && ended(step, &["9000", "6e09"]))
        {
            let script = greeted(&cases, greeting).then(&step.apdu, step.reply().unwrap());
            let (mut client, path) = (fio::Client::connect(script).unwrap(), path_of(step, read));
            match if step.apdu.starts_with("d71001") {
                client.show_key(&path)
            } else {
                client.export_key(&path)
            } {
                Ok(key) => assert_eq!(
                    hex::encode(key.uncompressed()) + &hex::encode(fio::key_string(&key)),
                    step.data
                ),
                Err(error) => assert_eq!((error, step.sw.as_deref()), (Error::Declined, Some("6e09"))),
            }
            count += 1;
        }
    }
    assert!(count > 50, "{count}");
}

//! An export that is cut short, and the current key that it had moved.

#![cfg_attr(not(unix), allow(unused_imports))]

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use crate::support::*;

const LONG_EXPORT: &str = "export cryptnox 44h/0h/0-99999h --xpub";

fn start_exporting(emulator: &Emulator, mut export: Command) -> Child {
    emulator.run("card derive 7h/7").ok();
    let export = export.spawn().unwrap();
    eventually(|| emulator.state()["k1_path"] != "m/7'/7");
    export
}

#[cfg(unix)]
#[test]
fn ctrl_c_puts_the_current_key_back() {
    let emulator = Emulator::start("cryptnox");
    let export = start_exporting(&emulator, emulator.client(LONG_EXPORT));
    signal(&export, "INT");
    finish(export).fails(130, "interrupted");
    assert_eq!(emulator.state()["k1_path"], "m/7'/7");
}

/// Carries a host's bytes to the emulator until it is told to hold them.
#[cfg(unix)]
fn relay(emulator: &Emulator, held: Arc<Mutex<()>>) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, mut card) = (listener.local_addr().unwrap(), emulator.connect().0);
    thread::spawn(move || -> io::Result<()> {
        let mut host = listener.accept()?.0;
        let (mut replies, mut to_host) = (card.try_clone()?, host.try_clone()?);
        thread::spawn(move || io::copy(&mut replies, &mut to_host));
        let mut bytes = [0; 1024];
        while let length @ 1.. = host.read(&mut bytes)? {
            drop(held.lock());
            card.write_all(&bytes[..length])?;
        }
        Ok(())
    });
    address
}

/// Interrupts an export from a card that has stopped answering, and again after `pause`.
#[cfg(unix)]
fn interrupt_twice(emulator: &Emulator, pause: Duration, then: impl FnOnce(&mut Child)) -> Ran {
    let gate = Arc::new(Mutex::new(()));
    let device = relay(emulator, gate.clone());
    let mut export = start_exporting(emulator, hollowkey(&format!("{LONG_EXPORT} --device tcp://{device}")));
    let held = gate.lock();
    signal(&export, "INT");
    await_line(&mut export, "as soon as it is safe");
    thread::sleep(pause);
    signal(&export, "INT");
    then(&mut export);
    drop(held);
    finish(export)
}

#[cfg(unix)]
#[test]
fn one_ctrl_c_that_a_wrapper_repeats_puts_the_key_back() {
    let emulator = Emulator::start("cryptnox");
    interrupt_twice(&emulator, Duration::ZERO, |_| ()).fails(130, "interrupted");
    assert_eq!(emulator.state()["k1_path"], "m/7'/7");
}

#[cfg(unix)]
#[test]
fn a_second_ctrl_c_stops_at_once_and_gives_the_command_that_restores_the_key() {
    let emulator = Emulator::start("cryptnox");
    let ends = |export: &mut Child| eventually(|| export.try_wait().unwrap().is_some());
    interrupt_twice(&emulator, Duration::from_secs(2), ends).fails(130, "card derive \"m/7'/7\"");
}

/// The same command, as `nohup` starts it.
#[cfg(unix)]
fn ignoring_hangups(command: &Command) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap "" HUP; exec "$0" "$@""#]).arg(command.get_program()).args(command.get_args());
    shell.env("HOLLOWKEY_PIN", "1234").stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

#[cfg(unix)]
#[test]
fn under_nohup_a_hangup_stops_neither_the_emulator_nor_an_export() {
    let emulate = hollowkey("emulate cryptnox --apdu-port 0 --api-port 0");
    let emulator = Emulator::ready(ignoring_hangups(&emulate).spawn().unwrap());
    signal(&emulator.process, "HUP");
    let mut export = start_exporting(&emulator, ignoring_hangups(&emulator.client(LONG_EXPORT)));
    signal(&export, "HUP");
    let mut paths = std::collections::HashSet::new();
    eventually(|| {
        assert_eq!(export.try_wait().unwrap(), None);
        paths.insert(emulator.state()["k1_path"].to_string());
        paths.len() > 20
    });
    signal(&export, "TERM");
    finish(export).fails(130, "interrupted");
}

#[test]
fn a_pulled_card_gets_the_command_that_restores_it() {
    let emulator = Emulator::start("cryptnox");
    let export = start_exporting(&emulator, emulator.client(LONG_EXPORT));
    emulator.control("remove");
    let ran = finish(export);
    ran.fails(
        3,
        &format!(
            "hollowkey card derive \"m/7'/7\" --curve k1 --device 'tcp://localhost:{}'",
            emulator.apdu_port
        ),
    );
}

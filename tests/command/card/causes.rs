//! A served card says why it refused, and what to change.

use hollowkey::cryptnox::{Client, LastTry, PairingKey};
use hollowkey::keys::slip10::Curve;
use hollowkey::transport::Tcp;
use serde_json::Value;

use crate::support::*;

fn last_exchange(emulator: &Emulator) -> Value {
    emulator.get("/hollowkey/exchanges")["exchanges"].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn a_bare_or_wrapped_refusal_reaches_the_exchanges_and_the_log() {
    let mut emulator = Emulator::start("cryptnox");
    assert_eq!(emulator.connect().exchange("80f4000000"), "6d00");
    assert_eq!(last_exchange(&emulator)["remedy"], "send SELECT first");
    await_line(&mut emulator.process, "with 6D00: no applet has been selected");

    let mut client =
        Client::connect(Tcp::connect(&format!("localhost:{}", emulator.apdu_port)).unwrap()).unwrap();
    client.open_channel(&PairingKey::default()).unwrap();
    client.current_key(Curve::K1).unwrap_err();
    let refused = last_exchange(&emulator);
    let [cause, reply] = ["cause", "reply"].map(|field| refused[field].as_str().unwrap());
    assert!(refused["status"] == "9000" && cause.starts_with("the PIN is not verified"), "{refused}");
    assert!(reply.contains("6985") && reply.contains(cause) && !reply.contains("reset"), "{reply}");
    await_line(&mut emulator.process, &format!("with 6985: {cause}. Remedy: send VERIFY PIN first"));

    client.verify_pin(&"1234".parse().unwrap(), LastTry::Keep).unwrap();
    client.current_key(Curve::K1).unwrap();
    let passed = last_exchange(&emulator);
    assert!(passed["cause"].is_null() && passed["remedy"].is_null(), "{passed}");
}

//! `decode` on other programs' logs.

use serde_json::json;

use super::*;

fn decode(text: &str) -> Ran {
    run_with(&mut hollowkey("decode cardano"), text)
}

#[test]
fn every_log_gives_the_words_of_its_hex() {
    let (command, reply) = (format!("=> {VERSION}"), format!("<= {VERSION_REPLY}"));
    let entry = |kind, message: &str, second| json!({"type": kind, "message": message, "date": format!("2026-01-01T10:00:0{second}Z")});
    let noise = "at list.map(x => x.id)\n=> Building\nn => 1\nid => 12345678\nwhile (i <= 1000)\nretries <= 1000\nf = a => face\n";
    for text in [
        input("speculos.log") + noise,
        format!("{noise}[10:00] HID {command} (5 bytes)\n{noise}[10:01] HID {reply}\n"),
        input("json-log.json"),
        input("json-log.json").replace('\n', "").replace('>', "\\u003e").replace('<', "\\u003c"),
        input("json-log.json").replace(']', ""),
        format!("{}\n{}\n", json!({"msg": command}), json!({"msg": reply})),
        json!({"log": input("speculos.log")}).to_string(),
        json!([
            entry("apdu", &reply, 3),
            entry("hid-frame", "=> 00010500000005d700000000", 2),
            entry("apdu", &command, 1)
        ])
        .to_string(),
    ] {
        assert_eq!(decode(&text).ok(), decode(&format!("{VERSION}\n{VERSION_REPLY}")).ok(), "{text}");
    }
    decode(noise).fails(2, "line 1");
}

#[test]
fn a_damaged_message_is_never_passed_over() {
    for damaged in ["=> d70", "10:00:apdu: > d70000000", "sent => d7000000O0", "HID <= 90"] {
        decode(&format!("=> {VERSION}\n{damaged}")).fails(2, "line 2");
    }
}

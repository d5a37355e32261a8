//! Files of rules that work on Speculos.

use serde_json::{Value, json};

use super::start;
use crate::support::*;

fn document(rules: Value) -> Value {
    json!({ "version": 1, "rules": rules })
}

#[test]
fn rules_hold_from_the_first_screen() {
    let rules = r#"{"version": 1, "rules": [
        {"text": "is ready", "conditions": [["moved", false]],
         "actions": [["setbool", "moved", true], ["button", 2, true], ["button", 2, false]]}]}"#;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, rules).unwrap();
    for argument in [rules.into(), format!("file:{}", file.path().display())] {
        assert_eq!(start(hollowkey("cardano.elf --automation").arg(argument)).screen()[0], "Expert mode:");
    }
}

#[test]
fn an_empty_argument_is_no_rules() {
    assert_eq!(start(hollowkey("cardano.elf --automation").arg("")).screen(), ["Cardano", "is ready"]);
}

#[test]
fn rules_match_on_place_and_what_they_have_besides_is_logged() {
    // One release lets go of both buttons, and 3 is both.
    let rules = document(json!([
        { "y": 6, "actions": [["button", 1, true], ["button", 2, true], ["button", 1, false]] },
        { "text": "public key?", "y": 42, "why": "approve", "actions": [["button", 3, true], ["button", 3, false]] },
        { "x": "42", "actions": [["exit"]] },
    ]));
    let posted = Emulator::start("cardano");
    posted.post("/automation", rules.clone());
    for mut emulator in [posted, start(hollowkey("cardano.elf --automation").arg(rules.to_string()))] {
        await_line(&mut emulator.process, "rule 2: the field `why` is unknown, so it is ignored");
        await_line(&mut emulator.process, "rule 3: `x` is not a whole number, so the whole rule is ignored");
        assert!(emulator.connect().exchange(PAYMENT_KEY).ends_with("9000"));
        assert_eq!(emulator.screen(), ["Cardano", "is ready"]);
    }
}

#[test]
fn what_speculos_refuses_is_refused() {
    let emulator = Emulator::start("cardano");
    for rules in [document(json!([{ "why": "" }])), json!({ "version": 1, "rules": [], "why": "" })] {
        assert_eq!(emulator.request("POST /automation", "", &rules.to_string()).status, 400);
        run(&format!("cardano.elf --automation {rules}")).fails(2, "`why`");
    }
}

//! Speculos's automation rules: for each line drawn, the first rule that matches runs.

use std::collections::HashSet;

use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;
use serde_json::Value;

use super::display::Event;
use crate::ledger::Button;

const MAX_RULES: usize = 1000;
const MAX_REGEX_SIZE: usize = 64 * 1024;

#[derive(Default)]
pub(super) struct Automation {
    rules: Vec<Rule>,
    true_variables: HashSet<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: u8,
    rules: Vec<Rule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    text: Option<String>,
    regexp: Option<Pattern>,
    x: Option<i32>,
    y: Option<i32>,
    #[serde(default)]
    conditions: Vec<(String, bool)>,
    #[serde(default)]
    actions: Vec<Action>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Pattern(Regex);

impl TryFrom<String> for Pattern {
    type Error = regex_lite::Error;

    fn try_from(pattern: String) -> Result<Self, Self::Error> {
        RegexBuilder::new(&pattern).size_limit(MAX_REGEX_SIZE).build().map(Self)
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "Vec<Value>")]
pub(super) enum Action {
    Button(Button, bool),
    Finger,
    SetBool(String, bool),
    Exit,
}

impl TryFrom<Vec<Value>> for Action {
    type Error = &'static str;

    fn try_from(fields: Vec<Value>) -> Result<Self, Self::Error> {
        use Value::{Bool, Number, String};
        match (fields.first().and_then(Value::as_str), fields.get(1..).unwrap_or_default()) {
            (Some("button"), [side, Bool(down)]) if side == 1 => Ok(Self::Button(Button::Left, *down)),
            (Some("button"), [side, Bool(down)]) if side == 2 => Ok(Self::Button(Button::Right, *down)),
            (Some("finger"), [Number(_), Number(_), Bool(_)]) => Ok(Self::Finger),
            (Some("setbool"), [String(name), Bool(value)]) => Ok(Self::SetBool(name.clone(), *value)),
            (Some("exit"), []) => Ok(Self::Exit),
            _ => Err("an action is button, finger, setbool or exit, with its arguments"),
        }
    }
}

impl Automation {
    pub fn parse(document: Value) -> Result<Self, String> {
        match serde_json::from_value(document).map_err(|error| error.to_string())? {
            Document { version: 1, rules } if rules.len() <= MAX_RULES => {
                Ok(Self { rules, ..Self::default() })
            }
            _ => Err(format!("the version must be 1, with {MAX_RULES} rules at most")),
        }
    }

    /// The actions for `event`. Variables are set here.
    pub fn react(&mut self, event: &Event) -> Vec<Action> {
        let matches = |rule: &&Rule| {
            rule.text.as_ref().is_none_or(|text| *text == event.text)
                && rule
                    .regexp
                    .as_ref()
                    .is_none_or(|pattern| pattern.0.find(&event.text).is_some_and(|found| found.start() == 0))
                && rule.x.is_none_or(|x| x == event.x)
                && rule.y.is_none_or(|y| y == event.y)
                && rule.conditions.iter().all(|(name, value)| self.true_variables.contains(name) == *value)
        };
        let actions = self.rules.iter().find(matches).map(|rule| rule.actions.clone()).unwrap_or_default();
        for action in &actions {
            match action {
                Action::SetBool(name, true) => drop(self.true_variables.insert(name.clone())),
                Action::SetBool(name, false) => drop(self.true_variables.remove(name)),
                _ => {}
            }
        }
        actions
    }
}

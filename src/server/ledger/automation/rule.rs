//! One rule, read as Python reads it: there `42.0` is 42, and 1 and 0 are true and false.

use std::collections::HashSet;

use serde_json::Value;

use super::pattern::{Pattern, TooSlow};
use crate::ledger::Button;
use crate::server::ledger::display::Event;

#[derive(Clone, Default)]
pub(super) struct Rule {
    text: Option<String>,
    pub regexp: Option<Pattern>,
    x: Option<i32>,
    y: Option<i32>,
    conditions: Vec<(String, bool)>,
    /// A rule without them is passed over, whereas one with an empty list matches and does nothing.
    pub actions: Option<Vec<Action>>,
}

#[derive(Clone)]
pub(in crate::server::ledger) enum Action {
    Button(Button, bool),
    Finger,
    SetBool(String, bool),
    Exit,
}

/// Something in a rule that Speculos's schema does not allow.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(super) enum Flaw {
    #[error("the field `{:.40}` is unknown", .0.escape_debug().to_string())]
    UnknownField(String),
    #[error("an action is not button, finger, setbool or exit with its arguments")]
    UnknownAction,
    #[error("{0} is not {1}")]
    WrongType(&'static str, &'static str),
}

impl Flaw {
    /// What is left out because of it.
    pub fn loss(&self) -> &'static str {
        match self {
            Self::UnknownField(_) => "it",
            Self::UnknownAction => "that action",
            Self::WrongType(..) => "the whole rule",
        }
    }
}

impl Rule {
    /// The error is a pattern's. Passing that over could lose a rule which works in Python.
    pub fn read(rule: &Value) -> Result<(Self, Vec<Flaw>), String> {
        let Some(fields) = rule.as_object() else {
            return Ok((Self::default(), vec![Flaw::WrongType("the rule", "an object")]));
        };
        let (mut rule, mut flaws) = (Self::default(), Vec::new());
        for (name, value) in fields {
            let text = |name| value.as_str().ok_or(Flaw::WrongType(name, "a string"));
            let number = |name| whole_number(value).ok_or(Flaw::WrongType(name, "a whole number"));
            let read = match name.as_str() {
                "text" => text("`text`").map(|text| rule.text = Some(text.into())),
                "regexp" => {
                    rule.regexp = value.as_str().map(Pattern::new).transpose()?;
                    text("`regexp`").map(drop)
                }
                "x" => number("`x`").map(|x| rule.x = Some(x)),
                "y" => number("`y`").map(|y| rule.y = Some(y)),
                "conditions" => conditions(value).map(|conditions| rule.conditions = conditions),
                "actions" => actions(value, &mut flaws).map(|actions| rule.actions = Some(actions)),
                _ => Err(Flaw::UnknownField(name.clone())),
            };
            flaws.extend(read.err());
        }
        // In Speculos, such a value equals nothing that an event has.
        rule.actions.take_if(|_| flaws.iter().any(|flaw| matches!(flaw, Flaw::WrongType(..))));
        Ok((rule, flaws))
    }

    pub fn matches(&self, event: &Event, true_variables: &HashSet<String>) -> Result<bool, TooSlow> {
        Ok(self.text.as_ref().is_none_or(|text| *text == event.text)
            && self.x.is_none_or(|x| x == event.area.x)
            && self.y.is_none_or(|y| y == event.area.y)
            && self.conditions.iter().all(|(name, value)| true_variables.contains(name) == *value)
            && self.regexp.as_ref().map_or(Ok(true), |pattern| pattern.begins(&event.text))?)
    }
}

pub(super) fn whole_number(value: &Value) -> Option<i32> {
    value.as_f64().filter(|number| number.fract() == 0.0).map(|number| number as i32)
}

fn truth(value: &Value) -> Option<bool> {
    value.as_bool().or(whole_number(value).filter(|number| matches!(number, 0 | 1)).map(|number| number == 1))
}

fn conditions(value: &Value) -> Result<Vec<(String, bool)>, Flaw> {
    let condition = |pair: &Value| match &pair.as_array()?[..] {
        [Value::String(name), value] => Some((name.clone(), truth(value)?)),
        _ => None,
    };
    let conditions = value.as_array().and_then(|pairs| pairs.iter().map(condition).collect());
    conditions.ok_or(Flaw::WrongType("`conditions`", "a list of [name, true or false]"))
}

fn actions(value: &Value, flaws: &mut Vec<Flaw>) -> Result<Vec<Action>, Flaw> {
    let written = value.as_array().ok_or(Flaw::WrongType("`actions`", "a list"))?;
    let actions: Vec<_> = written.iter().filter_map(action).collect();
    flaws.extend((actions.len() < written.len()).then_some(Flaw::UnknownAction));
    Ok(actions)
}

fn action(value: &Value) -> Option<Action> {
    let (name, arguments) = value.as_array()?.split_first()?;
    Some(match (name.as_str()?, arguments) {
        ("button", [mask, down]) => button(whole_number(mask)?, is_truthy(down))?,
        ("finger", [Value::Number(_), Value::Number(_), _]) => Action::Finger,
        ("setbool", [Value::String(name), value]) => Action::SetBool(name.clone(), truth(value)?),
        ("exit", _) => Action::Exit,
        _ => return None,
    })
}

fn is_truthy(value: &Value) -> bool {
    !(value.is_null() || value == "" || truth(value) == Some(false))
}

/// Speculos hands a press's number to the firmware as a mask, and any release as "none is down".
fn button(mask: i32, down: bool) -> Option<Action> {
    let button = match (mask, down) {
        (1, true) => Button::Left,
        (2, true) => Button::Right,
        (3, true) | (_, false) => Button::Both,
        _ => return None,
    };
    Some(Action::Button(button, down))
}

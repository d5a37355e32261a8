//! Speculos's automation rules: for each line drawn, the first rule that matches runs.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use fancy_regex::{BytesMode, Regex, RegexBuilder, RegexInput};
use serde::Deserialize;
use serde_json::Value;

use super::display::Event;
use crate::ledger::Button;

const MAX_RULES: usize = 1000;
const MAX_REGEX_SIZE: usize = 64 * 1024;
const MAX_REGEX_INSTRUCTIONS: usize = 1000;
const MAX_BACKTRACKS: usize = 100_000;
/// For compiling a document, and for reacting to one command or button. The server waits meanwhile.
const MAX_TIME: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(crate) struct Automation {
    rules: Vec<Rule>,
    true_variables: HashSet<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: u8,
    rules: Vec<Value>,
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
    /// A rule without them is passed over, whereas one with an empty list matches and does nothing.
    actions: Option<Vec<Action>>,
}

impl Rule {
    fn matches(&self, event: &Event, true_variables: &HashSet<String>) -> Result<bool, TooSlow> {
        Ok(self.text.as_ref().is_none_or(|text| *text == event.text)
            && self.x.is_none_or(|x| x == event.area.x)
            && self.y.is_none_or(|y| y == event.area.y)
            && self.conditions.iter().all(|(name, value)| true_variables.contains(name) == *value)
            && self.regexp.as_ref().map_or(Ok(true), |pattern| pattern.begins(&event.text))?)
    }
}

struct TooSlow;

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Pattern(Regex);

impl TryFrom<String> for Pattern {
    type Error = fancy_regex::Error;

    fn try_from(pattern: String) -> Result<Self, Self::Error> {
        // The display has only printable ASCII, so DEL can stand for any character beyond it.
        RegexBuilder::new(&pattern.replace(|c: char| !c.is_ascii(), "\x7f"))
            .bytes_mode(BytesMode::Ascii)
            .delegate_size_limit(MAX_REGEX_SIZE)
            .max_prog_size(MAX_REGEX_INSTRUCTIONS)
            .backtrack_limit(MAX_BACKTRACKS)
            .build()
            .map(Self)
    }
}

impl Pattern {
    fn begins(&self, text: &str) -> Result<bool, TooSlow> {
        let found =
            self.0.find_input(RegexInput::new(text.as_bytes()).anchored(true)).map_err(|_| TooSlow)?;
        Ok(found.is_some_and(|found| found.start() == 0))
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
        let Document { version, rules } =
            serde_json::from_value(document).map_err(|error| error.to_string())?;
        if version != 1 || rules.len() > MAX_RULES {
            return Err(format!("the version must be 1, with {MAX_RULES} rules at most"));
        }
        let started = Instant::now();
        let compile = |(rule, number): (Value, usize)| match started.elapsed() < MAX_TIME {
            true => serde_json::from_value(rule).map_err(|error| format!("rule {number}: {error}")),
            false => Err("the patterns take too long to compile; use fewer or simpler ones".into()),
        };
        let rules = rules.into_iter().zip(1..).map(compile).collect::<Result<_, _>>()?;
        Ok(Self { rules, ..Self::default() })
    }

    /// The actions for `event`, which came of something done at `started`. Variables are set here.
    pub(super) fn react(&mut self, event: &Event, started: Instant, log: &dyn Fn(&str)) -> Vec<Action> {
        let actions = self.first_match(event, started).unwrap_or_else(|number| {
            log(&format!("the automation rules took too long to match, at rule {number}, and were removed"));
            *self = Self::default();
            Vec::new()
        });
        for action in &actions {
            match action {
                Action::SetBool(name, true) => drop(self.true_variables.insert(name.clone())),
                Action::SetBool(name, false) => drop(self.true_variables.remove(name)),
                _ => {}
            }
        }
        actions
    }

    /// The error is the number of the rule at which time ran out.
    fn first_match(&self, event: &Event, started: Instant) -> Result<Vec<Action>, usize> {
        for (rule, number) in self.rules.iter().zip(1..) {
            let Some(actions) = &rule.actions else { continue };
            if rule.regexp.is_some() && started.elapsed() > MAX_TIME {
                return Err(number);
            }
            if rule.matches(event, &self.true_variables).map_err(|TooSlow| number)? {
                return Ok(actions.clone());
            }
        }
        Ok(Vec::new())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use serde_json::json;

    use super::super::display;
    use super::*;
    use crate::ledger::Page;

    /// How many actions each line gets in turn, and what was logged.
    fn react(rules: Value, lines: &[&str], started: Instant) -> (Vec<usize>, String) {
        let mut automation = Automation::parse(json!({ "version": 1, "rules": rules })).unwrap();
        let page = |line: &&str| Page { lines: vec![line.to_string()], ..Page::default() };
        let logged = RefCell::new(String::new());
        let log = |line: &str| logged.borrow_mut().push_str(line);
        let events = lines.iter().map(|line| display::events(&page(line)).next().unwrap());
        (events.map(|event| automation.react(&event, started, &log).len()).collect(), logged.take())
    }

    #[test]
    fn a_rule_without_actions_is_passed_over_but_an_empty_list_is_not() {
        let rules = json!([{ "text": "A" }, { "text": "B", "actions": [] }, { "actions": [["exit"]] }]);
        assert_eq!(react(rules, &["A", "B"], Instant::now()).0, [1, 0]);
    }

    /// Python's `re.match` gives each of these results.
    #[test]
    fn patterns_match_as_in_python() {
        for (pattern, matched, unmatched) in [
            ("(?!Reject).*\\?$", "Confirm?", "Reject?"),
            ("(?=.*key)(?=.*Export)", "Export key", "Export"),
            (".*(?<!not )ready", "is ready", "not ready"),
            ("a|key", "key", "the key"),
            ("(?=k)key", "key", "the key"),
            ("(?i)(?!x)confirm\\b", "CONFIRM it", "Confirmed"),
            ("\\w+\\s\\((?P<n>\\d+)/(?P=n)\\)\\Z", "Address (2/2)", "Address (1/2)"),
            ("[^é]\\D\\S|…", "abc", "a1c"),
        ] {
            let rules = json!([{ "regexp": pattern, "actions": [["exit"]] }]);
            assert_eq!(react(rules, &[matched, unmatched], Instant::now()).0, [1, 0], "{pattern}");
        }
    }

    #[test]
    fn rules_that_take_too_long_are_removed() {
        let rules = |pattern| json!([{ "regexp": pattern, "actions": [] }, { "actions": [["exit"]] }]);
        let lines = [&"a".repeat(40), "b"];
        for (pattern, started) in
            [("(a|a(?=a)|a)*\\1c", Instant::now()), ("c", Instant::now() - 2 * MAX_TIME)]
        {
            let (actions, logged) = react(rules(pattern), &lines, started);
            assert_eq!(actions, [0, 0]);
            assert!(logged.contains("too long to match, at rule 1"), "{logged}");
        }
    }
}

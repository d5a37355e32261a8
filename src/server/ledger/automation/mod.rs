//! Speculos's automation rules: for each event, the first rule that matches runs.

mod pattern;
mod rule;

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::Value;

use self::pattern::TooSlow;
pub(super) use self::rule::Action;
use self::rule::{Flaw, Rule, whole_number};
use super::display::Event;

const MAX_RULES: usize = 1000;
/// For compiling a document, and for reacting to one command or button. The server waits meanwhile.
const MAX_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Default)]
pub(crate) struct Automation {
    rules: Vec<Rule>,
    true_variables: HashSet<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: Value,
    rules: Vec<Value>,
}

impl Automation {
    /// Speculos checks the first rule alone, so a flaw in a later one is only logged.
    pub fn parse(document: Value, log: impl Fn(&str)) -> Result<Self, String> {
        let Document { version, rules: mut written } =
            serde_json::from_value(document).map_err(|error| error.to_string())?;
        if whole_number(&version) != Some(1) || written.len() > MAX_RULES {
            return Err(format!("the version must be 1, with {MAX_RULES} rules at most"));
        }
        // Speculos refuses these in the first rule, so no file of its own relies on what they mean there.
        if let Some(Value::Object(first)) = written.first_mut() {
            first.retain(|_, value| !value.is_null());
        }
        let started = Instant::now();
        let (mut rules, mut flawed) = (Vec::new(), BTreeMap::<Flaw, Vec<usize>>::new());
        for (rule, number) in written.iter().zip(1..) {
            if started.elapsed() > MAX_TIME {
                return Err("the patterns take too long to compile; use fewer or simpler ones".into());
            }
            let (rule, flaws) = Rule::read(rule).map_err(|error| format!("rule {number}: {error}"))?;
            if let (1, [flaw, ..]) = (number, &flaws[..]) {
                return Err(format!("rule 1: {flaw}"));
            }
            flaws.into_iter().for_each(|flaw| flawed.entry(flaw).or_default().push(number));
            rules.push(rule);
        }
        for (flaw, numbers) in flawed {
            let more = if numbers.len() > 1 { format!(" and {} more", numbers.len() - 1) } else { "".into() };
            log(&format!("automation rule {}{more}: {flaw}, so {} is ignored", numbers[0], flaw.loss()));
        }
        Ok(Self { rules, ..Self::default() })
    }

    pub(super) fn has_rules(&self) -> bool {
        !self.rules.is_empty()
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
    fn react(rules: Value, lines: &[&str], started: Instant) -> (Vec<usize>, Vec<String>) {
        let logged = RefCell::new(Vec::new());
        let log = |line: &str| logged.borrow_mut().push(line.into());
        let mut automation = Automation::parse(json!({ "version": 1, "rules": rules }), log).unwrap();
        let page = |line: &&str| Page { lines: vec![line.to_string()], ..Page::default() };
        let events = lines.iter().map(|line| display::events(&page(line)).next().unwrap());
        (events.map(|event| automation.react(&event, started, &log).len()).collect(), logged.take())
    }

    #[test]
    fn a_rule_without_actions_is_passed_over_but_an_empty_list_is_not() {
        let rules = json!([{ "text": "A" }, { "text": "B", "actions": [] }, { "actions": [["exit"]] }]);
        assert_eq!(react(rules, &["A", "B"], Instant::now()).0, [1, 0]);
    }

    #[test]
    fn a_flaw_is_refused_in_the_first_rule_and_logged_in_a_later_one() {
        let twice = json!([["exit"], ["exit"]]);
        for (rule, actions, flaw) in [
            (json!({ "note": 0, "actions": twice }), 2, "the field `note` is unknown, so it is"),
            (json!({ "\n": 0, "actions": twice }), 2, "the field `\\n` is unknown"),
            (json!({ "actions": [["wait", 1]] }), 0, "an action is not button"),
            (json!({ "actions": [["button", 4, true]] }), 0, "an action is not button"),
            (json!({ "text": 7, "actions": twice }), 1, "`text` is not a string, so the whole rule is"),
            (json!({ "regexp": 1, "actions": twice }), 1, "`regexp` is not a string"),
            (json!({ "y": "1", "actions": twice }), 1, "`y` is not a whole number"),
            (json!({ "conditions": [["a", "false"]], "actions": twice }), 1, "`conditions` is not a list"),
            (json!({ "actions": "exit" }), 1, "`actions` is not a list"),
            (json!("a comment"), 1, "the rule is not an object"),
        ] {
            let refusal = Automation::parse(json!({ "version": 1, "rules": [rule] }), |_| ()).err().unwrap();
            assert!(refusal.starts_with(&format!("rule 1: {}", flaw.split(", so").next().unwrap())));

            let rules = json!([{ "text": "B" }, rule, rule, { "actions": [["exit"]] }]);
            let (ran, logged) = react(rules, &["A"], Instant::now());
            assert!(ran == [actions] && logged.len() == 1, "{rule}: {ran:?} {logged:?}");
            assert!(logged[0].starts_with(&format!("automation rule 2 and 1 more: {flaw}")), "{logged:?}");
        }
    }

    #[test]
    fn null_is_no_value_in_the_first_rule_and_matches_nothing_in_a_later_one() {
        let rule = json!({ "text": null, "actions": [["exit"]] });
        assert_eq!(react(json!([rule]), &["A"], Instant::now()).0, [1]);
        assert_eq!(react(json!([{ "text": "B" }, rule]), &["A"], Instant::now()).0, [0]);
    }

    #[test]
    fn numbers_and_truths_are_pythons() {
        let rules = json!([
            { "y": 1e12, "actions": [] },
            { "y": 1.0, "conditions": [["seen", 0]], "actions": [["setbool", "seen", 1], ["button", 1.0, 1]] },
            { "conditions": [["seen", true]], "actions": [["exit"]] },
        ]);
        assert_eq!(react(rules, &["a", "A", "A"], Instant::now()), (vec![0, 2, 1], vec![]));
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
            assert!(logged[0].contains("too long to match, at rule 1"), "{logged:?}");
        }
    }
}

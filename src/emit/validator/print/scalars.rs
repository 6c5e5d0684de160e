//! Tests of types, lists of values, strings and numbers.

use serde_json::Value;

use super::code::{Block, Test};
use super::{Layout, Printer, Subject};
use crate::data::format_number;
use crate::emit::validator::check::{Bounds, Check, Text, is_scalar};
use crate::schema::{NumberRules, Types};

/// Beyond this many values a set is faster than comparing each, and shorter.
const MOST_COMPARISONS: usize = 8;

/// One demand on a value whose type is known, with the issue for one that fails it.
pub struct Rule {
    pub test: Test,
    pub code: &'static str,
    pub expected: String,
    /// The expression to show as received, if not the value: a helper and its argument, or plain code.
    pub received: Option<(Option<&'static str>, String)>,
}

impl Rule {
    fn new(test: Test, code: &'static str, expected: String) -> Self {
        Self { test, code, expected, received: None }
    }

    /// The rules for how many of `noun` there are. `test` is given an operator and a limit.
    pub(super) fn counting(
        bounds: Bounds,
        noun: &str,
        received: (Option<&'static str>, String),
        mut test: impl FnMut(&str, u64) -> Test,
    ) -> Vec<Self> {
        let least = Some(bounds.min).filter(|min| *min > 0).map(|min| (">=", min, "too_small", "at least"));
        let most = bounds.max.map(|max| ("<=", max, "too_big", "at most"));
        let rule = |(operator, limit, code, words)| Self {
            test: test(operator, limit),
            code,
            expected: format!("{words} {limit} {noun}{}", if limit == 1 { "" } else { "s" }),
            received: Some(received.clone()),
        };
        least.into_iter().chain(most).map(rule).collect()
    }
}

impl<'p> Printer<'p> {
    pub fn type_test(&mut self, types: Types, code: &str) -> Test {
        let test = |name| match name {
            "number" => Test::plain(format!("{}({code})", self.helper("isNumber"))),
            "integer" => Test::plain(format!("{}({code})", self.helper("isInteger"))),
            "object" => Test::plain(format!("{}({code})", self.helper("isObject"))),
            "array" => Test::plain(format!("Array.isArray({code})")),
            "null" => Test::compare(code, "===", "null"),
            _ => Test::compare(&format!("typeof {code}"), "===", self.style.string(name)),
        };
        Test::any(types.names().map(test))
    }

    pub(super) fn date_test(&mut self, check: &Check, subject: &Subject) -> Test {
        if check.takes_date {
            Test::plain(format!("{}({})", self.helper("isDate"), subject.code))
        } else {
            Test::FALSE
        }
    }

    /// A flat check as a choice of types, each with its own rules, which tests no type twice.
    pub(super) fn scalar_test(&mut self, check: &Check, subject: &Subject) -> Test {
        let mut choices = Vec::new();
        for types in check.types.names().filter_map(Types::named) {
            let rules =
                self.rules(check, types, &subject.code, &subject.name).into_iter().map(|rule| rule.test);
            choices.push(Test::all(std::iter::once(self.type_test(types, &subject.code)).chain(rules)));
        }
        choices.push(self.date_test(check, subject));
        Test::any(choices)
    }

    pub(super) fn among(&mut self, values: &[&Value], subject: &Subject) -> Test {
        let literals: Vec<String> = values.iter().map(|value| self.style.value(value)).collect();
        let name = format!("{} values", subject.name);
        if values.iter().all(|value| is_scalar(value)) {
            return self.among_literals(literals, &subject.code, &name);
        }
        let list =
            self.constant(format!("[{}", literals.join(",")), &name, ": unknown[]", || list_of(literals));
        Test::plain(format!("{}({}, {list})", self.helper("isAmong"), subject.code))
    }

    pub(super) fn among_literals(&mut self, literals: Vec<String>, code: &str, name: &str) -> Test {
        if literals.len() <= MOST_COMPARISONS {
            return Test::any(literals.iter().map(|literal| Test::compare(code, "===", literal)));
        }
        let set = self.constant(literals.join(","), name, "", || {
            Layout::call("new Set<unknown>", vec![list_of(literals)])
        });
        Test::plain(format!("{set}.has({code})"))
    }

    pub(super) fn scalar_rules(&mut self, check: &Check, types: Types, subject: &Subject) -> Block {
        let rules = self.rules(check, types, &subject.code, &subject.name);
        self.impose(rules, subject)
    }

    /// What `check` demands of `code`, a string or a number as `types` says.
    pub fn rules(&mut self, check: &Check, types: Types, code: &str, name: &str) -> Vec<Rule> {
        match (&check.string, check.number) {
            (Some(text), _) if types == Types::STRING => self.string_rules(text, code, name),
            (_, Some(number)) if Types::NUMBER.contains(types) => self.number_rules(number, code, false),
            _ => Vec::new(),
        }
    }

    pub(super) fn impose(&mut self, rules: Vec<Rule>, subject: &Subject) -> Block {
        let mut block = Vec::new();
        for Rule { test, code, expected, received } in rules {
            let report = |this: &mut Self, place: &str| {
                let received = match received {
                    Some((Some(helper), argument)) => format!("{}({argument})", this.helper(helper)),
                    Some((None, code)) => code,
                    None => subject.code.clone(),
                };
                this.wrong_value(place, code, &expected, &received)
            };
            block.extend(self.require(subject, test, report, Vec::new()));
        }
        block
    }

    pub(super) fn string_rules(&mut self, text: &Text, code: &str, name: &str) -> Vec<Rule> {
        let received = (Some("countCharacters"), code.to_owned());
        let mut rules =
            Rule::counting(text.length, "character", received, |operator, limit| match (operator, limit) {
                (">=", 1) => Test::Atom(format!("{code}.length > 0"), format!("{code}.length === 0")),
                (">=", _) => Test::plain(format!("{}({code}, {limit})", self.helper("hasMinLength"))),
                _ => Test::plain(format!("{}({code}, {limit})", self.helper("hasMaxLength"))),
            });
        if let Some(pattern) = &text.pattern {
            let test = Test::plain(format!("{}.test({code})", self.pattern(pattern, name)));
            rules.push(Rule::new(test, "invalid_string", format!("a match for /{}/", pattern.source())));
        }
        if let Some(format) = text.format {
            let test = Test::plain(format!("{}({code})", self.helper(format.helper)));
            rules.push(Rule::new(test, "invalid_string", format!("a valid {}", format.name)));
        }
        rules
    }

    pub(super) fn number_rules(&mut self, number: &NumberRules, code: &str, is_bigint: bool) -> Vec<Rule> {
        let bounds = [
            (number.minimum, ">=", "too_small", "at least"),
            (number.exclusive_minimum, ">", "too_small", "more than"),
            (number.maximum, "<=", "too_big", "at most"),
            (number.exclusive_maximum, "<", "too_big", "less than"),
        ];
        let bound = |(limit, operator, issue, words): (Option<f64>, _, _, _)| {
            let limit = format_number(limit?);
            Some(Rule::new(Test::compare(code, operator, &limit), issue, format!("{words} {limit}")))
        };
        let mut rules: Vec<_> = bounds.into_iter().filter_map(bound).collect();
        if let Some(divisor) = number.multiple_of {
            let literal = format_number(divisor);
            let test = match divisor.fract() {
                0.0 if is_bigint => Test::compare(&format!("{code} % BigInt({literal})"), "===", "BigInt(0)"),
                _ if is_bigint => {
                    Test::plain(format!("{}(Number({code}), {literal})", self.helper("isMultipleOf")))
                }
                0.0 => Test::compare(&format!("{code} % {literal}"), "===", 0),
                _ => Test::plain(format!("{}({code}, {literal})", self.helper("isMultipleOf"))),
            };
            rules.push(Rule::new(test, "invalid_value", format!("a multiple of {literal}")));
        }
        rules
    }
}

fn list_of(literals: Vec<String>) -> Layout {
    Layout::brackets(literals.into_iter().map(Layout::from).collect())
}

//! The statements that check values which are not JSON: `URL`, `bigint`, `Map`, `Set` and other classes.

use serde_json::Value;

use super::code::{Block, Statement, Test};
use super::collections::loop_variable;
use super::{Printer, Subject};
use crate::data::format_number;
use crate::emit::validator::check::{Check, NativeCheck};

impl<'p> Printer<'p> {
    /// Tests what the subject is, and then the rules for its content.
    pub(super) fn native(
        &mut self,
        check: &'p Check<'p>,
        native: &'p NativeCheck<'p>,
        subject: &Subject,
    ) -> Block {
        let code = &subject.code;
        let class = native.name();
        let global = if self.scope.is_taken(class) { "globalThis." } else { "" };
        let instance = format!("{code} instanceof {global}{class}");
        let is_instance = Test::Atom(instance.clone(), format!("!({instance})"));
        let (test, rules) = match native {
            NativeCheck::Instance(_) => (is_instance, Vec::new()),
            NativeCheck::Url { takes_json, text } => {
                let is_text =
                    takes_json.then(|| Test::plain(format!("{}({code})", self.helper("isUrlText"))));
                let rules = text
                    .as_ref()
                    .map(|text| self.string_rules(text, &format!("String({code})"), &subject.name));
                (
                    Test::any([is_instance].into_iter().chain(is_text)),
                    self.impose(rules.unwrap_or_default(), subject),
                )
            }
            &NativeCheck::BigInt { takes_json, values, rules } => {
                let (test, value) = match takes_json {
                    true => (
                        Test::plain(format!("{}({code})", self.helper("isBigIntLike"))),
                        format!("BigInt({code})"),
                    ),
                    false => (
                        Test::compare(&format!("typeof {code}"), "===", self.style.string("bigint")),
                        code.clone(),
                    ),
                };
                let rules = rules.map(|rules| self.number_rules(rules, &value, true));
                let mut block = self.impose(rules.unwrap_or_default(), subject);
                if let Some(values) = values {
                    let literals = values.iter().filter(|value| value.is_number());
                    let literals = literals.map(|value| self.style.string(&digits(value))).collect();
                    let test = self.among_literals(
                        literals,
                        &format!("String({value})"),
                        &format!("{} values", subject.name),
                    );
                    let report = |this: &mut Self, place: &str| {
                        this.wrong_value(place, "invalid_value", &this.plan.expected(check), code)
                    };
                    block = self.require(subject, test, report, block);
                }
                (test, block)
            }
            NativeCheck::Map { key, value } => (is_instance, self.entries(Some(key), value, subject)),
            NativeCheck::Set { item } => (is_instance, self.entries(None, item, subject)),
        };
        self.require(
            subject,
            test,
            |this, place| this.wrong_type(place, &this.plan.expected(check), subject),
            rules,
        )
    }

    /// The loop over a `Map`, whose keys have a check, or over a `Set`, whose items are known by their index.
    fn entries(&mut self, keys: Option<&'p Check<'p>>, items: &'p Check<'p>, owner: &Subject) -> Block {
        let in_loop = Subject { loops: owner.loops + 1, ..owner.clone() };
        let key = loop_variable(if keys.is_some() { "key" } else { "index" }, owner);
        let item = loop_variable("item", owner);
        let keys_to_check = keys.filter(|check| !check.is_vacuous());
        let items_to_check = Some(items).filter(|check| !check.is_vacuous());
        let mut body = Vec::new();
        for (check, variable, word) in [(keys_to_check, &key, "key"), (items_to_check, &item, "item")] {
            let Some(check) = check else { continue };
            let step = match (&owner.place, keys) {
                (Some(_), Some(_)) => format!("{}({key})", self.helper("pathKey")),
                _ => key.clone(),
            };
            let subject = self.enter(&in_loop, variable.clone(), &step, word, check);
            body.extend(self.check(check, &subject));
        }
        if body.is_empty() {
            return body;
        }
        // `noUnusedLocals` allows an unused variable in a pattern if its name starts with an underscore.
        let is_reported = owner.place.is_some();
        let is_read = |check: Option<&Check>| check.is_some_and(|check| is_reported || !check.is_never());
        let key = if is_reported || is_read(keys_to_check) { key } else { "_".to_owned() };
        let item = if is_read(items_to_check) { item } else { "_item".to_owned() };
        let code = &owner.code;
        let head = match keys {
            Some(_) => format!("const [{key}, {item}] of {code} as Map<unknown, unknown>"),
            None if is_reported => format!("const [{key}, {item}] of Array.from<unknown>({code}).entries()"),
            None => format!("const {item} of {code} as Set<unknown>"),
        };
        vec![Statement::For(head, body)]
    }
}

/// A whole number as `String` writes a `bigint`.
fn digits(value: &Value) -> String {
    match value.as_f64() {
        Some(number) if value.is_f64() && number.abs() >= 1e21 => format!("{number:.0}"),
        Some(number) if value.is_f64() => format_number(number),
        _ => value.to_string(),
    }
}

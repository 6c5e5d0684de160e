//! The statements that check arrays and objects.

use rustc_hash::FxHashSet;

use super::code::{Block, Statement, Test};
use super::scalars::Rule;
use super::{Printer, Subject};
use crate::emit::names::{is_identifier, is_inherited, numbered, value_name};
use crate::emit::validator::check::{Array, Check, Cover, Field, Guard, Object, Part, Rest};
use crate::schema::Types;

/// The stems of the variables that generated functions declare, which a field's variable must not hide.
const VARIABLES: [&str; 7] = ["value", "place", "depth", "key", "item", "index", "covered"];

impl<'p> Printer<'p> {
    pub(super) fn array(&mut self, array: &'p Array<'p>, subject: &Subject) -> Block {
        let code = &subject.code;
        let rules = self.array_rules(array, code);
        let mut block = self.impose(rules, subject);
        for (index, check) in array.prefix.iter().enumerate() {
            let item = self.enter(subject, format!("{code}[{index}]"), &index.to_string(), "item", check);
            let body = self.check(check, &item);
            // A predicate has returned if the array is too short, where a reporter goes on.
            let is_present =
                (index as u64) < array.length.min && subject.place.is_none() && !check.is_never();
            let present = Test::compare(&format!("{code}.length"), ">", index);
            block.extend(if is_present { body } else { Statement::when(present, body) });
        }
        let (index, item) = (loop_variable("index", subject), loop_variable("item", subject));
        let in_loop = Subject { loops: subject.loops + 1, ..subject.clone() };
        if let Some(rest) = array.rest.as_ref().filter(|rest| !rest.check.is_vacuous()) {
            let inner = self.enter(&in_loop, item.clone(), &index, "item", &rest.check);
            let covered = self.covered(rest, subject, &index, &inner, &mut block);
            let body = self.check(&rest.check, &inner);
            let mut body = unless(covered, body);
            let head = if subject.place.is_some() {
                format!("const [{index}, {item}] of {code}.entries()")
            } else {
                if !rest.check.is_never() || rest.covers.iter().any(|cover| cover.matching.is_some()) {
                    body.insert(0, Statement::Do(format!("const {item} = {code}[{index}]")));
                }
                // Counting is faster than `for … of`, and a predicate is the hot path.
                format!("let {index} = 0; {index} < {code}.length; {index}++")
            };
            block.push(Statement::For(head, body));
        }
        if let Some((function, bounds)) = array.contains {
            let inner = Subject { code: item.clone(), level: subject.level + 1, ..in_loop };
            let count = format!("{code}.filter(({item}) => {}).length", self.passes(function, &inner).text());
            let test = |operator: &str, limit| Test::compare(&count, operator, limit);
            let rules = Rule::counting(bounds, "matching item", (None, count.clone()), test);
            block.extend(self.impose(rules, subject));
        }
        block
    }

    /// What is demanded of the array `code` as a whole.
    pub fn array_rules(&mut self, array: &Array, code: &str) -> Vec<Rule> {
        let length = format!("{code}.length");
        let test = |operator: &str, limit| Test::compare(&length, operator, limit);
        let mut rules = Rule::counting(array.length, "item", (None, length.clone()), test);
        if array.unique {
            let test = Test::plain(format!("{}({code})", self.helper("hasUniqueItems")));
            rules.push(Rule {
                test,
                code: "not_unique",
                expected: "unique items".to_owned(),
                received: None,
            });
        }
        rules
    }

    pub(super) fn object(&mut self, object: &'p Object<'p>, subject: &Subject) -> Block {
        let code = &subject.code;
        let fields = object.fields.iter().filter(|field| field.required || !field.check.is_vacuous());
        let mut block = match &subject.place {
            Some(place) => fields.map(|field| self.report_field(field, subject, place)).collect(),
            None => self.test_fields(fields, subject),
        };
        block.extend(object.more_fields.iter().map(|&function| self.call(function, subject)));
        let size =
            Rule::counting(object.size, "key", (Some("countKeys"), code.clone()), |operator, limit| {
                Test::compare(&format!("{}({code})", self.helper("countKeys")), operator, limit)
            });
        block.extend(self.impose(size, subject));
        for &(key, needed) in &object.dependent_keys {
            let (present, test) = (self.has_key(code, key), self.has_key(code, needed));
            let report = |this: &mut Self, place: &str| {
                this.missing_key(place, needed, &format!("a value beside {key}"))
            };
            block.extend(Statement::when(present, self.require(subject, test, report, Vec::new())));
        }
        for &(key, function) in &object.dependent_checks {
            block.extend(Statement::when(self.has_key(code, key), vec![self.call(function, subject)]));
        }
        let each_key = self.each_key(object, subject, &mut block);
        if !each_key.is_empty() {
            let key = if subject.place.is_none() && refuses_every_key(object) {
                "_".to_owned()
            } else {
                loop_variable("key", subject)
            };
            block.push(Statement::For(format!("const {key} in {code}"), each_key));
        }
        block
    }

    /// A reporter runs only after its predicate has failed, so it is written to be short rather than fast.
    fn report_field(&mut self, field: &'p Field<'p>, owner: &Subject, place: &str) -> Statement {
        let (object, key, check) = (&owner.code, self.style.string(field.key), &field.check);
        if check.is_never() {
            return Statement::Do(format!("{}({object}, {place}, {key})", self.helper("refuseKey")));
        }
        let reporter = self.reporter(check, &format!("{} {}", owner.name, field.key));
        let (helper, expected) = match field.required {
            true => ("checkKey", format!(", {}", self.words(&self.plan.expected(check)))),
            false => ("checkOptionalKey", String::new()),
        };
        Statement::Do(format!("{}({object}, {place}, {key}, {reporter}{expected})", self.helper(helper)))
    }

    fn test_fields(&mut self, fields: impl Iterator<Item = &'p Field<'p>>, subject: &Subject) -> Block {
        let (mut unpacked, mut block, mut locals) = (Vec::new(), Vec::new(), FxHashSet::default());
        for field in fields {
            let local = self.local(field.key, &locals);
            if is_inherited(field.key) {
                block.push(Statement::Do(format!("const {local} = {}", self.read(&subject.code, field.key))));
            } else if local == field.key {
                unpacked.push(local.clone());
            } else {
                unpacked.push(format!("{}: {local}", self.style.key(field.key)));
            }
            block.extend(self.test_field(field, &local, subject));
            locals.insert(local);
        }
        if !unpacked.is_empty() {
            block.insert(0, Statement::Unpack(unpacked, subject.code.clone()));
        }
        block
    }

    fn test_field(&mut self, field: &'p Field<'p>, local: &str, owner: &Subject) -> Block {
        let (present, check) = (!Test::compare(local, "===", "undefined"), &field.check);
        if check.is_never() {
            return vec![Statement::Require(!present)];
        }
        let subject = self.enter(owner, local.to_owned(), "", field.key, check);
        let mut body = self.check(check, &subject);
        if !field.required {
            return Statement::when(present, body);
        }
        if !self.refuses_undefined(check) {
            body.insert(0, Statement::Require(present));
        }
        body
    }

    /// Whether the code of a check tests a type, so that a missing key fails it without a test of its own.
    pub fn refuses_undefined(&mut self, check: &Check) -> bool {
        !check.own_types().is_all()
            || check.parts.iter().any(|part| match part {
                Part::Call(function) => self.refuses_undefined.get(function).copied().unwrap_or_else(|| {
                    let refuses = self.refuses_undefined(&self.plan[*function].body);
                    *self.refuses_undefined.entry(*function).or_insert(refuses)
                }),
                Part::Union(union) => {
                    union.branches.iter().all(|branch| self.refuses_undefined(&branch.check))
                }
                Part::Not(_) | Part::If { .. } => false,
            })
    }

    /// The body of the loop over an object's keys. What the loop needs beforehand is added to `before`.
    fn each_key(&mut self, object: &'p Object<'p>, owner: &Subject, before: &mut Block) -> Block {
        let (key, item) = (loop_variable("key", owner), loop_variable("item", owner));
        let in_loop = Subject { loops: owner.loops + 1, ..owner.clone() };
        let mut block = Vec::new();
        let mut reads_item = false;
        let mut check_item = |this: &mut Self, check: &'p Check<'p>| {
            if check.is_never() {
                let report = |this: &mut Self, place: &str| {
                    format!("{}({place}, {key}, {}[{key}])", this.helper("unknownKey"), owner.code)
                };
                return this.require(owner, Test::FALSE, report, Vec::new());
            }
            reads_item = true;
            let subject = this.enter(&in_loop, item.clone(), &key, "value", check);
            this.check(check, &subject)
        };
        if let Some(names) = object.names {
            let subject = self.enter(&in_loop, key.clone(), &key, "key", &Check::never());
            block.push(self.call(names, &subject));
        }
        for (pattern, check) in object.patterns.iter().filter(|(_, check)| !check.is_vacuous()) {
            let matches =
                Test::plain(format!("{}.test({key})", self.pattern(pattern, &format!("{} key", owner.name))));
            block.extend(Statement::when(matches, check_item(self, check)));
        }
        if let Some(rest) = object.rest.as_ref().filter(|rest| !rest.check.is_vacuous()) {
            let covered = self.covered(rest, owner, &key, &in_loop, before);
            block.extend(unless(covered, check_item(self, &rest.check)));
        }
        if reads_item {
            block.insert(0, Statement::Do(format!("const {item} = {}[{key}]", owner.code)));
        }
        block
    }

    /// Whether the `item` under the variable `key` is exempt from `rest`. Conditions on the owner are
    /// decided once, in `before`.
    fn covered(
        &mut self,
        rest: &Rest,
        owner: &Subject,
        key: &str,
        item: &Subject,
        before: &mut Block,
    ) -> Test {
        let mut tests = Vec::new();
        for (number, cover) in rest.covers.iter().enumerate() {
            let covers = self.covers(cover, key, item, &owner.name);
            if cover.when.is_empty() {
                tests.push(covers);
                continue;
            }
            let holds = Test::all(cover.when.iter().map(|guard| match *guard {
                Guard::Passes(function) => self.passes(function, owner),
                Guard::Fails(function) => !self.passes(function, owner),
                Guard::Has(key) => self.has_key(&owner.code, key),
            }));
            before.push(Statement::Do(format!("const covered{number} = {}", holds.text())));
            tests.push(Test::all([Test::plain(format!("covered{number}")), covers]));
        }
        Test::any(tests)
    }

    fn covers(&mut self, cover: &Cover, key: &str, item: &Subject, name: &str) -> Test {
        if cover.everything {
            return !Test::FALSE;
        }
        let keys = cover.keys.iter().map(|key| self.style.string(key)).collect();
        let mut tests = vec![self.among_literals(keys, key, &format!("{name} keys"))];
        for pattern in &cover.patterns {
            tests.push(Test::plain(format!("{}.test({key})", self.pattern(pattern, &format!("{name} key")))));
        }
        tests.extend((cover.prefix > 0).then(|| Test::compare(key, "<", cover.prefix)));
        tests.extend(cover.matching.map(|function| self.passes(function, item)));
        Test::any(tests)
    }

    /// The subject for `code`, which is under the expression `key` of `owner` and must meet `check`.
    pub(super) fn enter(
        &mut self,
        owner: &Subject,
        code: String,
        key: &str,
        word: &str,
        check: &Check,
    ) -> Subject {
        let place = owner.place.as_ref().map(|place| match check.is_vacuous() {
            true => String::new(),
            false => format!("{}({place}, {key})", self.helper("enter")),
        });
        let name = format!("{} {word}", owner.name);
        Subject { code, place, name, level: owner.level + 1, loops: owner.loops, types: Types::all() }
    }

    /// A variable for a field, which hides nothing that the function may use.
    fn local(&self, key: &str, locals: &FxHashSet<String>) -> String {
        // A key in snake case can be no keyword and no global, and is shorter to unpack under its own name.
        let is_snake_case = key.starts_with(|first: char| first.is_ascii_lowercase()) && key.contains('_');
        let name = if is_snake_case && is_identifier(key) { Some(key.to_owned()) } else { value_name(key) };
        let mut name = name.filter(|name| name.is_ascii() && name.len() <= 40).unwrap_or("field".into());
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        if VARIABLES.contains(&stem) || self.scope.is_taken(&name) || name.ends_with('_') {
            name = format!("{}Field", name.trim_end_matches('_'));
        }
        numbered(&name, |name| !locals.contains(name) && !self.scope.is_taken(name))
    }

    /// The expression for one property, which is not found on the prototype of plain objects.
    pub(super) fn read(&mut self, object: &str, key: &str) -> String {
        let literal = self.style.string(key);
        if is_inherited(key) {
            format!("{}({object}, {literal})", self.helper("ownValue"))
        } else {
            format!("{object}[{literal}]")
        }
    }

    fn has_key(&mut self, object: &str, key: &str) -> Test {
        Test::plain(format!("{}({object}, {})", self.helper("hasKey"), self.style.string(key)))
    }

    pub(super) fn missing_key(&mut self, place: &str, key: &str, expected: &str) -> String {
        format!(
            "{}({place}, {}, {})",
            self.helper("missingKey"),
            self.style.string(key),
            self.words(expected)
        )
    }
}

/// Whether a predicate's loop over the keys has no use for their names.
fn refuses_every_key(object: &Object) -> bool {
    let names_none = |cover: &Cover| cover.keys.is_empty() && cover.patterns.is_empty();
    let refuses = |rest: &Rest| rest.check.is_never() && rest.covers.iter().all(names_none);
    object.names.is_none()
        && object.patterns.iter().all(|(_, check)| check.is_vacuous())
        && object.rest.as_ref().is_some_and(refuses)
}

pub(super) fn loop_variable(stem: &str, subject: &Subject) -> String {
    if subject.loops == 0 { stem.to_owned() } else { format!("{stem}{}", subject.loops + 1) }
}

fn unless(test: Test, body: Block) -> Block {
    if test.is_false() { body } else { Statement::when(!test, body) }
}

//! Prints a [`Plan`] as functions. Each can be had as a predicate, which only decides, and as a reporter, which
//! says what is wrong. One walk makes both, so that they cannot disagree. Only what is asked for is printed.

mod code;
mod collections;
mod copies;
mod functions;
mod natives;
mod scalars;
mod unions;

use heck::ToShoutySnakeCase;
use rustc_hash::FxHashMap;

pub use code::Test;
pub use scalars::Rule;

use self::code::{Block, Statement, as_test};
use self::functions::{Functions, Role};
use super::check::{Check, FunctionId, Part, Plan, is_scalar};
use super::lower::Settings;
use super::runtime::EXPORTED;
use super::scope::Scope;
use crate::emit::layout::Layout;
use crate::emit::runtime::Helpers;
use crate::emit::writer::{Style, Writer};
use crate::schema::Types;
use crate::schema::digraph::{cycles, leading_to};
use crate::schema::pattern::Pattern;

/// The value that a check is about.
#[derive(Clone)]
struct Subject {
    /// An expression that the compiler can narrow.
    code: String,
    /// In a reporter, the expression for its place in the data.
    place: Option<String>,
    /// What constants made for it are named after.
    name: String,
    /// How many levels below the function's own value it is.
    level: usize,
    /// How many loops it is in.
    loops: usize,
    /// What is known of its type.
    types: Types,
}

impl Subject {
    fn root(name: &str, place: Option<String>) -> Self {
        Self {
            code: "value".to_owned(),
            place,
            name: name.to_owned(),
            level: 0,
            loops: 0,
            types: Types::all(),
        }
    }

    fn narrowed(&self, types: Types) -> Self {
        Self { types: self.types & types, ..self.clone() }
    }

    /// The same value, for a question that reports nothing.
    fn quiet(&self) -> Self {
        Self { place: None, ..self.clone() }
    }
}

pub struct Printer<'p> {
    pub plan: &'p Plan<'p>,
    pub style: &'p Style,
    pub scope: Scope,
    runtime: Helpers,
    settings: Settings,
    /// By function, as are the next three: its name in each [`Role`].
    names: Vec<[String; 2]>,
    cycles: Vec<Option<usize>>,
    /// Whether it can meet data that is too deep, and so throw.
    may_throw: Vec<bool>,
    /// Whether a copy changes anything in its values.
    reshapes: Vec<bool>,
    /// By function, as far as it is known: whether it refuses `undefined`.
    refuses_undefined: FxHashMap<FunctionId, bool>,
    /// The cycle that the predicate being printed is on.
    current_cycle: Option<usize>,
    functions: Functions,
    /// Each with its name and type, in an order in which they can be evaluated.
    constants: Vec<(String, Layout)>,
    constant_names: FxHashMap<String, String>,
    /// The name of each function's shape, and whether it is among the constants yet.
    shapes: FxHashMap<FunctionId, (String, bool)>,
}

impl<'p> Printer<'p> {
    pub fn new(
        plan: &'p Plan<'p>,
        settings: Settings,
        style: &'p Style,
        mut scope: Scope,
        runtime: Helpers,
    ) -> Self {
        let calls = plan.calls();
        let cycles = cycles(&calls);
        let holds = |index: usize, wanted: &dyn Fn(&Check) -> bool| {
            let mut found = false;
            plan.functions[index].body.for_each_inline(&mut |check| found |= wanted(check));
            found
        };
        let compares_deeply = |check: &Check| {
            check.array.as_ref().is_some_and(|array| array.unique)
                || check.values.iter().flatten().any(|value| !is_scalar(value))
        };
        let changes = |check: &Check| {
            check.revival.is_some()
                || settings.remove_additional && (check.object.is_some() || check.native.is_some())
        };
        let mut stems = Scope::default();
        let names = plan.functions.iter().map(|function| {
            let stem = stems.claim(if function.name.is_empty() { "Value" } else { &function.name });
            ["matches", "check"].map(|verb| scope.claim(&format!("{verb}{stem}")))
        });
        Self {
            plan,
            style,
            names: names.collect(),
            scope,
            runtime,
            settings,
            may_throw: leading_to(&calls, |index| cycles[index].is_some() || holds(index, &compares_deeply)),
            reshapes: leading_to(&calls, |index| holds(index, &changes)),
            cycles,
            refuses_undefined: FxHashMap::default(),
            current_cycle: None,
            functions: Functions::default(),
            constants: Vec::new(),
            constant_names: FxHashMap::default(),
            shapes: FxHashMap::default(),
        }
    }

    /// The name of a run-time helper, which the file will then hold.
    pub fn helper(&mut self, name: &str) -> String {
        self.runtime.name(name)
    }

    /// An expression for whether `value` passes, which does not throw.
    pub fn verdict(&mut self, function: FunctionId) -> String {
        let predicate = self.function(Role::Predicate, function);
        if self.may_throw[function.0] {
            format!("{}(value, {predicate})", self.helper("matchesWithinDepth"))
        } else {
            format!("{predicate}(value)")
        }
    }

    /// An expression for the `ValidationResult` of `value`. `options` are the members of its last argument.
    pub fn result(&mut self, function: FunctionId, options: Vec<Layout>) -> Layout {
        let mut arguments = vec![Layout::from("value".to_owned())];
        arguments.extend([Role::Predicate, Role::Reporter].map(|role| self.function(role, function).into()));
        arguments.extend((!options.is_empty()).then(|| Layout::braces(options)));
        Layout::call(self.helper("runChecks"), arguments)
    }

    /// Writes the constants, functions and helpers that have been asked for, and all that they use.
    pub fn write(mut self, writer: &mut Writer) {
        writer.blank();
        for (head, value) in &self.constants {
            writer.push(&format!("const {head} = "));
            value.write(writer, 1);
            writer.statement("");
        }
        self.write_functions(writer);
        self.runtime.write(writer, &EXPORTED);
    }

    /// The name of a top-level constant. Those with the same `identity` are one.
    fn constant(
        &mut self,
        identity: String,
        name: &str,
        annotation: &str,
        value: impl FnOnce() -> Layout,
    ) -> String {
        if let Some(known) = self.constant_names.get(&identity) {
            return known.clone();
        }
        let name = self.constant_name(name);
        self.constants.push((format!("{name}{annotation}"), value()));
        self.constant_names.insert(identity, name.clone());
        name
    }

    fn constant_name(&mut self, words: &str) -> String {
        let name = words.replace(|character: char| !character.is_ascii(), "").to_shouty_snake_case();
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.contains('_');
        self.scope.claim(&if is_word { name } else { format!("THE_{name}") })
    }

    /// Without the comment, a bundler would keep the pattern of a check that nothing calls.
    fn pure_pattern(&self, pattern: &Pattern) -> String {
        format!("/* @__PURE__ */ {}", self.style.regex(pattern))
    }

    fn pattern(&mut self, pattern: &Pattern, name: &str) -> String {
        let expression = self.pure_pattern(pattern);
        self.constant(expression.clone(), &format!("{name} pattern"), "", || expression.into())
    }

    /// Whether the subject passes a function.
    fn passes(&mut self, function: FunctionId, subject: &Subject) -> Test {
        let depth = match subject.level {
            _ if self.current_cycle.is_none() || self.current_cycle != self.cycles[function.0] => {
                String::new()
            }
            0 => ", depth".to_owned(),
            level => format!(", depth + {level}"),
        };
        Test::plain(format!("{}({}{depth})", self.function(Role::Predicate, function), subject.code))
    }

    fn call(&mut self, function: FunctionId, subject: &Subject) -> Statement {
        match &subject.place {
            Some(place) => Statement::Do(format!(
                "{}({}, {place})",
                self.function(Role::Reporter, function),
                subject.code
            )),
            None => Statement::Require(self.passes(function, subject)),
        }
    }

    /// Demands `test`, and goes on with `then` if it holds. `report` is given the subject's place.
    fn require(
        &mut self,
        subject: &Subject,
        test: Test,
        report: impl FnOnce(&mut Self, &str) -> String,
        mut then: Block,
    ) -> Block {
        let Some(place) = &subject.place else {
            then.insert(0, Statement::Require(test));
            return then;
        };
        let report = Statement::Do(report(self, place));
        if test.is_false() { vec![report] } else { vec![Statement::If(!test, vec![report], then)] }
    }

    /// A string literal for the words of an issue, which often quote values.
    fn words(&self, text: &str) -> String {
        let single_quote = self.style.single_quote || text.contains('"') && !text.contains('\'');
        Style { single_quote, ..self.style.clone() }.string(text)
    }

    fn wrong_type(&mut self, place: &str, expected: &str, subject: &Subject) -> String {
        format!("{}({place}, {}, {})", self.helper("wrongType"), self.words(expected), subject.code)
    }

    /// `received` is the expression for what is shown as received.
    fn wrong_value(&mut self, place: &str, code: &str, expected: &str, received: &str) -> String {
        let (code, expected) = (self.style.string(code), self.words(expected));
        format!("{}({place}, {code}, {expected}, {received})", self.helper("wrongValue"))
    }

    fn check(&mut self, check: &'p Check<'p>, subject: &Subject) -> Block {
        let block = self.check_unless_null(check, subject);
        let block = as_test(block).map_or_else(
            |block| block,
            |test| {
                if matches!(&test, Test::All(none) if none.is_empty()) {
                    Vec::new()
                } else {
                    vec![Statement::Require(test)]
                }
            },
        );
        if check.nullable {
            Statement::when(!Test::compare(&subject.code, "===", "null"), block)
        } else {
            block
        }
    }

    fn check_unless_null(&mut self, check: &'p Check<'p>, subject: &Subject) -> Block {
        if let Some(native) = &check.native {
            return self.native(check, native, subject);
        }
        if subject.place.is_none()
            && check.is_flat()
            && check.values.is_none()
            && !check.types.contains(subject.types)
        {
            return vec![Statement::Require(self.scalar_test(check, subject))];
        }
        // A list of values narrows to literals, which may be of several types.
        let inner =
            if check.values.is_some() { subject.clone() } else { subject.narrowed(check.own_types()) };
        let mut block = Vec::new();
        for types in [Types::STRING, Types::NUMBER, Types::ARRAY, Types::OBJECT] {
            if !check.refined_types().contains(types) {
                continue;
            }
            let rules = match (&check.array, &check.object) {
                (Some(array), _) if types == Types::ARRAY => self.array(array, &inner),
                (_, Some(object)) if types == Types::OBJECT => self.object(object, &inner.narrowed(types)),
                _ => self.scalar_rules(check, types, &inner),
            };
            if types.contains(inner.types) || rules.is_empty() {
                block.extend(rules);
            } else {
                block.extend(Statement::when(self.type_test(types, &subject.code), rules));
            }
        }
        for part in &check.parts {
            block.extend(self.part(part, &inner));
        }
        if let Some(values) = &check.values {
            let test = self.among(values, subject);
            let report = |this: &mut Self, place: &str| {
                this.wrong_value(place, "invalid_value", &this.plan.expected(check), &subject.code)
            };
            return self.require(subject, test, report, block);
        }
        if check.types.contains(subject.types) {
            return block;
        }
        let test = Test::any([self.type_test(check.types, &subject.code), self.date_test(check, subject)]);
        self.require(
            subject,
            test,
            |this, place| this.wrong_type(place, &this.plan.expected(check), subject),
            block,
        )
    }

    fn part(&mut self, part: &'p Part<'p>, subject: &Subject) -> Block {
        match *part {
            Part::Call(function) => vec![self.call(function, subject)],
            Part::Union(ref union) => self.union(union, subject),
            Part::Not(function) => {
                let test = !self.passes(function, subject);
                let report = |this: &mut Self, place: &str| {
                    let excluded = &this.plan[function].body;
                    let expected = match excluded.values.is_some()
                        || excluded.is_flat() && excluded.refined_types().is_empty()
                    {
                        true => format!("anything but {}", this.plan.expected(excluded)),
                        false => "a value that the schema does not exclude".to_owned(),
                    };
                    this.wrong_value(place, "invalid_value", &expected, &subject.code)
                };
                self.require(subject, test, report, Vec::new())
            }
            Part::If { when, then, otherwise } => {
                let test = self.passes(when, subject);
                match [then, otherwise].map(|branch| Vec::from_iter(branch.map(|id| self.call(id, subject))))
                {
                    [then, otherwise] if otherwise.is_empty() => Statement::when(test, then),
                    [then, otherwise] if then.is_empty() => Statement::when(!test, otherwise),
                    [then, otherwise] => vec![Statement::If(test, then, otherwise)],
                }
            }
        }
    }

    /// A check that is flat or a call, as one expression.
    fn test(&mut self, check: &'p Check<'p>, subject: &Subject) -> Test {
        as_test(self.check(check, &subject.quiet())).unwrap_or(Test::FALSE)
    }
}

//! Says a check in the library's combinators. They take at least what the check takes; where they take more,
//! `is_exact` is cleared.

use super::Decoders;
use crate::emit::layout::Layout;
use crate::emit::names::is_inherited;
use crate::emit::validator::check::{
    Array, Bounds, Branch, Check, FunctionId, Object, Part, Union, is_scalar,
};
use crate::emit::validator::print::{Rule, Test};
use crate::schema::Types;

impl<'p> Decoders<'p> {
    fn apply(&mut self, combinator: &'static str, arguments: Vec<Layout>) -> Layout {
        Layout::call(self.import(combinator), arguments)
    }

    fn plain(&mut self, decoder: &'static str) -> Layout {
        self.import(decoder).into()
    }

    fn string(&self, text: &str) -> Layout {
        self.printer.style.string(text).into()
    }

    fn either(&mut self, mut choices: Vec<Layout>) -> Layout {
        match choices.len() {
            0 => self.apply("never", vec![self.string("No value is allowed here")]),
            1 => choices.remove(0),
            _ => self.apply("either", choices),
        }
    }

    fn refine(&self, decoder: Layout, test: &Test, complaint: &str) -> Layout {
        decoder.method("refine", vec![format!("(value) => {}", test.text()).into(), self.string(complaint)])
    }

    fn impose(&self, decoder: Layout, rules: Vec<Rule>) -> Layout {
        rules.iter().fold(decoder, |decoder, rule| {
            self.refine(decoder, &rule.test, &format!("Expected {}", rule.expected))
        })
    }

    fn reference(&mut self, function: FunctionId) -> Layout {
        match self.named(function) {
            (name, true) => name.into(),
            (name, false) => self.apply("lazy", vec![format!("() => {name}").into()]),
        }
    }

    pub(super) fn decoder(&mut self, check: &'p Check<'p>, name: &str) -> Layout {
        let mut steps = Vec::from_iter(check.has_own_rules().then(|| self.own(check, name)));
        for part in &check.parts {
            match part {
                Part::Call(function) => steps.push(self.reference(*function)),
                Part::Union(union) => steps.push(self.union(union, name)),
                Part::Not(_) | Part::If { .. } => self.is_exact = false,
            }
        }
        let piped = steps.into_iter().reduce(|first, next| first.method("pipe", vec![next]));
        let decoder = piped.unwrap_or_else(|| self.plain("unknown"));
        if check.nullable { self.apply("nullable", vec![decoder]) } else { decoder }
    }

    fn own(&mut self, check: &'p Check<'p>, name: &str) -> Layout {
        if let Some(values) = &check.values {
            let are_scalars = values.iter().all(|value| is_scalar(value));
            self.is_exact &= are_scalars && check.refined_types().is_empty();
            let literals: Vec<Layout> =
                values.iter().map(|value| self.printer.style.value(value).into()).collect();
            return match literals.len() {
                _ if !are_scalars => self.plain("unknown"),
                1 => self.apply("constant", literals),
                _ => self.apply("oneOf", vec![Layout::brackets(literals)]),
            };
        }
        let listed = if check.types.is_all() { check.refined_types() } else { check.types };
        let is_nullable = listed.contains(Types::NULL) && listed != Types::NULL;
        let words = (if is_nullable { listed - Types::NULL } else { listed }).names();
        let mut choices: Vec<_> = words.map(|word| self.of_type(word, check, name)).collect();
        if check.takes_date {
            let (unknown, is_date) = (self.plain("unknown"), self.printer.helper("isDate"));
            choices.push(unknown.method("refine", vec![is_date.into(), self.string("Must be a Date")]));
        }
        if listed != check.types {
            let (unknown, test) = (self.plain("unknown"), !self.printer.type_test(listed, "value"));
            choices.push(self.refine(unknown, &test, "Must be of another type"));
        }
        let decoder = self.either(choices);
        if is_nullable { self.apply("nullable", vec![decoder]) } else { decoder }
    }

    fn of_type(&mut self, word: &'static str, check: &'p Check<'p>, name: &str) -> Layout {
        match (word, &check.array, &check.object) {
            ("null", ..) => self.plain("null_"),
            ("array", Some(array), _) => self.array(array, name),
            ("array", None, _) => self.plain("poja"),
            ("object", _, Some(object)) => self.object(object, name),
            ("object", _, None) => self.plain("pojo"),
            _ => {
                let rules = self.printer.rules(check, Types::named(word).unwrap_or_default(), "value", name);
                let base = self.plain(word);
                let decoder = self.impose(base, rules);
                match check.revival.filter(|_| word == "string") {
                    Some(revival) => {
                        decoder.method("transform", vec![self.printer.helper(revival.helper()).into()])
                    }
                    None => decoder,
                }
            }
        }
    }

    fn array(&mut self, array: &'p Array<'p>, name: &str) -> Layout {
        let size = array.prefix.len() as u64;
        let is_tuple = size > 0 && array.length == Bounds { min: size, max: Some(size) };
        let each = array.other_items().filter(|_| size == 0);
        self.is_exact &= array.contains.is_none();
        let base = match each {
            _ if is_tuple => {
                let items = array.prefix.iter().map(|item| self.decoder(item, name)).collect();
                self.is_exact &= !array.unique;
                return self.apply("tuple", items);
            }
            Some(rest) => {
                let item = self.decoder(rest, name);
                self.apply("array", vec![item])
            }
            None => {
                self.is_exact &= size == 0 && array.rest.is_none();
                self.plain("poja")
            }
        };
        let rules = self.printer.array_rules(array, "value");
        self.impose(base, rules)
    }

    fn object(&mut self, object: &'p Object<'p>, name: &str) -> Layout {
        self.is_exact &= object.has_only_fields_and_rest();
        let plan = self.printer.plan;
        let mut members = Vec::new();
        for field in plan.fields(object) {
            // The library reads such a key from the prototype, or refuses it.
            if is_inherited(field.key) {
                self.is_exact = false;
                continue;
            }
            self.is_exact &= !field.required || self.printer.refuses_undefined(&field.check);
            let decoder = self.decoder(&field.check, &format!("{name} {}", field.key));
            let decoder = if field.required { decoder } else { self.apply("optional", vec![decoder]) };
            members.push(decoder.after(format!("{}: ", self.printer.style.key(field.key))));
        }
        match plan.other_keys(object) {
            Some(rest) if rest.is_never() => self.apply("exact", vec![Layout::braces(members)]),
            Some(rest) if members.is_empty() => {
                let value = self.decoder(rest, name);
                self.apply("record", vec![value])
            }
            _ => {
                self.is_exact &= object.rest.as_ref().is_none_or(|rest| rest.check.is_any());
                if members.is_empty() {
                    self.plain("pojo")
                } else {
                    self.apply("inexact", vec![Layout::braces(members)])
                }
            }
        }
    }

    fn union(&mut self, union: &'p Union<'p>, name: &str) -> Layout {
        let branches: Vec<_> = union.branches.iter().collect();
        let (objects, others): (Vec<&Branch>, Vec<_>) =
            branches.iter().partition(|branch| branch.types.contains(Types::OBJECT));
        let only_objects = objects.iter().all(|branch| branch.types == Types::OBJECT);
        // The library turns a tag into a string and looks it up, so each must be one string of one branch.
        let cases = union.tag.as_ref().filter(|tag| only_objects && !is_inherited(tag.key)).and_then(|tag| {
            let cases = tag.cases.iter().flat_map(|case| case.values.iter().map(move |value| (value, case)));
            let named = cases.map(|(value, case)| match case.branches[..] {
                [only] => Some((value.as_ref()?.as_str()?, branches[only])),
                _ => None,
            });
            Some((tag.key, named.collect::<Option<Vec<_>>>()?))
        });
        let rivals = if cases.is_some() { &others } else { &branches };
        self.is_exact &= !(union.exclusive && !Branch::shared_kinds(rivals).is_empty()
            || cases.is_none() && union.has_discriminator);
        let mut choices = Vec::new();
        if let Some((key, cases)) = cases {
            let style = self.printer.style;
            let members = cases.into_iter().map(|(tag, branch)| {
                self.decoder(&branch.check, name).after(format!("{}: ", style.literal_key(tag)))
            });
            let members = Layout::braces(members.collect());
            choices.push(self.apply("taggedUnion", vec![self.string(key), members]));
        }
        choices.extend(rivals.iter().map(|branch| self.decoder(&branch.check, name)));
        self.either(choices)
    }
}

//! The statements that check unions. Where a tag or a type picks one branch, only that branch is tried and reported.

use serde_json::Value;

use super::code::{Block, Statement, Test};
use super::{Printer, Subject};
use crate::emit::validator::check::{Branch, Union};
use crate::emit::validator::expected::{alternatives, brief};
use crate::schema::Types;
use crate::schema::analysis::Tag;

impl<'p> Printer<'p> {
    pub(super) fn union(&mut self, union: &'p Union<'p>, subject: &Subject) -> Block {
        let all: Vec<_> = union.branches.iter().collect();
        let branches = Some(taking(&all, subject.types)).filter(|some| !some.is_empty()).unwrap_or(all);
        let tagged = union.tag.as_ref().filter(|_| subject.types.contains(Types::OBJECT));
        let Some(tagged) = tagged else { return self.untagged(union, &branches, &branches, subject) };
        let switch = vec![self.switch(union, tagged, &subject.narrowed(Types::OBJECT))];
        if subject.types == Types::OBJECT {
            return switch;
        }
        let is_object = self.type_test(Types::OBJECT, &subject.code);
        let others = taking(&branches, subject.types - Types::OBJECT);
        if others.is_empty() {
            return self.require(
                subject,
                is_object,
                |this, place| this.wrong_type(place, "object", subject),
                switch,
            );
        }
        vec![Statement::If(is_object, switch, self.untagged(union, &others, &branches, subject))]
    }

    fn switch(&mut self, union: &'p Union<'p>, tagged: &'p Tag<'p>, subject: &Subject) -> Statement {
        let tag = self.read(&subject.code, tagged.key);
        let mut cases = Vec::new();
        for case in &tagged.cases {
            let labels = case.values.iter().map(|tag| self.tag_literal(tag.as_ref())).collect();
            let branches = union.branches_of(case);
            cases.push((labels, self.untagged(union, &branches, &branches, subject)));
        }
        let Some(place) = &subject.place else {
            return Statement::Switch(tag, cases, vec![Statement::Require(Test::FALSE)]);
        };
        let tags = || tagged.cases.iter().flat_map(|case| &case.values);
        let expected = alternatives(tags().flatten().map(brief));
        if tags().all(Option::is_some) {
            cases.push((
                vec!["undefined".to_owned()],
                vec![Statement::Do(self.missing_key(place, tagged.key, &expected))],
            ));
        }
        let place = format!("{}({place}, {})", self.helper("enter"), self.style.string(tagged.key));
        let unknown = Statement::Do(self.wrong_value(&place, "invalid_value", &expected, &tag));
        Statement::Switch(tag, cases, vec![unknown])
    }

    pub(super) fn tag_literal(&self, tag: Option<&Value>) -> String {
        tag.map_or_else(|| "undefined".to_owned(), |tag| self.style.value(tag))
    }

    /// Checks against `branches`. An issue of type names what any of `described` takes.
    fn untagged(
        &mut self,
        union: &Union,
        branches: &[&'p Branch<'p>],
        described: &[&'p Branch<'p>],
        subject: &Subject,
    ) -> Block {
        if let ([only], 1) = (branches, described.len()) {
            return self.check(&only.check, subject);
        }
        let shared = Branch::shared_kinds(branches);
        let Some(place) = &subject.place else {
            return vec![Statement::Require(self.some_pass(
                union.exclusive && !shared.is_empty(),
                branches,
                subject,
            ))];
        };
        let (rivals, alone): (Vec<&Branch>, Vec<&Branch>) =
            branches.iter().partition(|branch| branch.kinds().intersects(shared));
        let expected =
            alternatives(described.iter().flat_map(|branch| self.plan.expected_words(&branch.check)));
        let rival_types: Types = rivals.iter().map(|branch| branch.kinds()).collect();
        let mut block = Vec::new();
        if !rival_types.contains(subject.types) {
            block.push(Statement::Do(self.wrong_type(place, &expected, subject)));
        }
        if !rivals.is_empty() {
            let expected = self.one_of(union.exclusive, &rivals);
            let mut report =
                vec![Statement::Do(self.wrong_value(place, "invalid_value", &expected, &subject.code))];
            if !block.is_empty() {
                report = vec![Statement::If(self.type_test(rival_types, &subject.code), report, block)];
            }
            block =
                vec![Statement::If(!self.some_pass(union.exclusive, &rivals, subject), report, Vec::new())];
        }
        for branch in alone.into_iter().rev() {
            let kinds = branch.kinds();
            if kinds.contains(subject.types) {
                block = self.check(&branch.check, subject);
            } else if !kinds.is_empty() {
                let body = self.check(&branch.check, &subject.narrowed(kinds));
                block = vec![Statement::If(self.type_test(kinds, &subject.code), body, block)];
            }
        }
        block
    }

    fn some_pass(&mut self, exclusive: bool, branches: &[&'p Branch<'p>], subject: &Subject) -> Test {
        let tests: Vec<Test> = branches.iter().map(|branch| self.test(&branch.check, subject)).collect();
        if !exclusive {
            return Test::any(tests);
        }
        let verdicts: Vec<String> = tests.iter().map(Test::text).collect();
        Test::compare(&format!("{}({})", self.helper("countTrue"), verdicts.join(", ")), "===", 1)
    }

    /// Names the branches that a value's type does not tell apart.
    fn one_of(&self, exclusive: bool, branches: &[&'p Branch<'p>]) -> String {
        let word = |branch: &&'p Branch<'p>| self.plan.description(&branch.check);
        format!(
            "{} of {}",
            if exclusive { "exactly one" } else { "one" },
            alternatives(branches.iter().map(word))
        )
    }
}

fn taking<'p>(branches: &[&'p Branch<'p>], types: Types) -> Vec<&'p Branch<'p>> {
    branches.iter().copied().filter(|branch| branch.types.intersects(types)).collect()
}

//! Keeps track of the conditions that are known to hold or to fail, and attaches them to the names that they test.

use std::ops::Range;

use oxc_ast::ast::{self, Expression as Ast};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::functions::Code;
use super::*;

/// A reference is narrowed by at most this many conditions, the latest, and a case by at most this many labels.
const MAX_GUARDS: usize = 64;

#[derive(Default)]
pub(super) struct Guards<'a> {
    /// In source order.
    pub known: Vec<Guard>,
    /// How many of `known` are those of enclosing functions.
    pub inherited: usize,
    /// The outermost function body that is being summarised.
    pub code: Option<Code<'a>>,
    /// What `code` assigns to, once that has been asked.
    pub assigned: Option<Vec<&'a str>>,
}

struct Assignments<'a> {
    text: &'a str,
    targets: Vec<&'a str>,
}

impl<'a> Visit<'a> for Assignments<'a> {
    fn visit_simple_assignment_target(&mut self, it: &ast::SimpleAssignmentTarget<'a>) {
        self.targets.push(it.span().source_text(self.text));
        walk::walk_simple_assignment_target(self, it);
    }

    fn visit_assignment_target_property_identifier(
        &mut self,
        it: &ast::AssignmentTargetPropertyIdentifier<'a>,
    ) {
        self.targets.push(it.binding.span.source_text(self.text));
    }

    fn visit_expression(&mut self, it: &Ast<'a>) {
        // Chains such as `a + b + …` have no bound on their length.
        stacker::maybe_grow(1 << 20, 16 << 20, || walk::walk_expression(self, it));
    }
}

impl<'a> Builder<'a> {
    /// Summarises `value`, which is reached only if `test` comes out as `holds`.
    pub(super) fn guarded(&mut self, value: &'a Ast<'a>, test: ExpressionId, holds: bool) -> ExpressionId {
        self.guards.known.push(Guard { test, holds });
        let id = self.expression(value);
        self.guards.known.pop();
        id
    }

    /// Wraps `id`, the summary of `value`, if that is a name or a property which a known condition may be about.
    pub(super) fn narrowed(&mut self, id: ExpressionId, value: &'a Ast<'a>) -> ExpressionId {
        // In a callback a property may have changed since it was tested.
        let (name, first) = match value {
            _ if self.guards.known.is_empty() => return id,
            Ast::Identifier(it) => (it.name.as_str(), 0),
            Ast::StaticMemberExpression(it) => (it.property.name.as_str(), self.guards.inherited),
            Ast::ChainExpression(chain)
                if let ast::ChainElement::StaticMemberExpression(it) = &chain.expression =>
            {
                (it.property.name.as_str(), self.guards.inherited)
            }
            _ => return id,
        };
        // A local is summarised at its first mention, where later conditions are known too.
        let applies = |guard: &&Guard| {
            let span = self.summary[guard.test].span;
            span.end <= value.span().start && self.text[span.range()].contains(name)
        };
        let known = &self.guards.known[first..];
        let guards: Box<[_]> =
            known[known.len().saturating_sub(MAX_GUARDS)..].iter().filter(applies).copied().collect();
        if guards.is_empty() || self.is_assigned(value.span().source_text(self.text)) {
            return id;
        }
        self.push_expression(ExpressionKind::Narrowed { value: id, guards }, value.span())
    }

    /// Whether the function assigns to `path`, or to something that it starts with.
    fn is_assigned(&mut self, path: &str) -> bool {
        let Guards { code, assigned, .. } = &mut self.guards;
        let Some(code) = *code else { return false };
        let targets = assigned.get_or_insert_with(|| {
            let mut assignments = Assignments { text: self.text, targets: Vec::new() };
            match code {
                Code::Block(block) => assignments.visit_function_body(block),
                Code::Expression(value) => assignments.visit_expression(value),
            }
            assignments.targets
        });
        let path = path.replace(['?', '!'], "");
        targets
            .iter()
            .filter_map(|target| path.strip_prefix(target))
            .any(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    /// `subject === label`, for each case of a `switch` but the default.
    pub(super) fn case_tests(
        &mut self,
        subject: ExpressionId,
        labels: &[Option<ExpressionId>],
        span: oxc_span::Span,
    ) -> Vec<Option<ExpressionId>> {
        let operator = BinaryOperator::StrictEquality;
        let test = |&label: &Option<ExpressionId>| {
            Some(
                self.push_expression(ExpressionKind::Binary { operator, left: subject, right: label? }, span),
            )
        };
        labels.iter().map(test).collect()
    }

    /// Control comes from one of the `labels`, or with `default` among them from none of the others.
    pub(super) fn enter_case(
        &mut self,
        tests: &[Option<ExpressionId>],
        labels: Range<usize>,
        span: oxc_span::Span,
    ) {
        if labels.len() > MAX_GUARDS {
            return;
        }
        if tests[labels.clone()].contains(&None) {
            let others = tests[..labels.start].iter().chain(&tests[labels.end..]).flatten();
            return self.guards.known.extend(others.map(|&test| Guard { test, holds: false }));
        }
        let either = |left, right| {
            self.push_expression(ExpressionKind::Logical { operator: LogicalOperator::Or, left, right }, span)
        };
        let test = tests[labels].iter().flatten().copied().reduce(either);
        self.guards.known.extend(test.map(|test| Guard { test, holds: true }));
    }
}

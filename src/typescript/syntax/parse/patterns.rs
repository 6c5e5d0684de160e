//! Destructuring: the names that a pattern binds, and the part of a value that each gets.

use oxc_ast::ast::{self, BindingPattern};
use oxc_span::GetSpan;

use super::*;

/// The names that a pattern declares, in source order.
pub(super) fn bound_names<'a>(pattern: &'a BindingPattern<'a>) -> Vec<&'a ast::BindingIdentifier<'a>> {
    let (parts, rest): (Vec<_>, _) = match pattern {
        BindingPattern::BindingIdentifier(identifier) => return vec![identifier],
        BindingPattern::AssignmentPattern(it) => return bound_names(&it.left),
        BindingPattern::ObjectPattern(it) => {
            (it.properties.iter().map(|property| &property.value).collect(), &it.rest)
        }
        BindingPattern::ArrayPattern(it) => (it.elements.iter().flatten().collect(), &it.rest),
    };
    parts.into_iter().chain(rest.iter().map(|rest| &rest.argument)).flat_map(bound_names).collect()
}

impl<'a> Builder<'a> {
    /// The part of `object` that `pattern` binds to `name`.
    pub(super) fn destructure(
        &mut self,
        pattern: &'a BindingPattern<'a>,
        object: ExpressionId,
        name: &str,
    ) -> ExpressionId {
        let binds = |pattern| bound_names(pattern).iter().any(|it| it.name.as_str() == name);
        let span = pattern.span();
        let step = match pattern {
            BindingPattern::BindingIdentifier(_) => return object,
            BindingPattern::ObjectPattern(it)
                if let Some(rest) = it.rest.as_ref().filter(|it| binds(&it.argument)) =>
            {
                let taken = it
                    .properties
                    .iter()
                    .map(|it| Some(it.key.static_name()?.as_ref().into()))
                    .collect::<Option<_>>();
                taken.map(|taken| (&rest.argument, ExpressionKind::RestOfObject { object, taken }))
            }
            BindingPattern::ArrayPattern(it)
                if let Some(rest) = it.rest.as_ref().filter(|it| binds(&it.argument)) =>
            {
                Some((
                    &rest.argument,
                    ExpressionKind::RestOfArray { array: object, taken: it.elements.len() },
                ))
            }
            BindingPattern::AssignmentPattern(it) => {
                let default = self.default_of(it);
                Some((&it.left, ExpressionKind::Defaulted { value: object, default }))
            }
            BindingPattern::ObjectPattern(it) => {
                it.properties.iter().find(|it| binds(&it.value)).and_then(|property| {
                    let kind = match property.key.static_name() {
                        Some(name) => {
                            ExpressionKind::Member { object, name: name.as_ref().into(), optional: false }
                        }
                        None => ExpressionKind::Index {
                            object,
                            index: self.expression(property.key.as_expression()?),
                            optional: false,
                        },
                    };
                    Some((&property.value, kind))
                })
            }
            BindingPattern::ArrayPattern(it) => {
                let mut elements = it.elements.iter().enumerate();
                elements.find_map(|(at, it)| Some((at, it.as_ref().filter(|it| binds(it))?))).map(
                    |(at, element)| {
                        let index =
                            self.push_expression(ExpressionKind::Literal(Literal::Number(at as f64)), span);
                        (element, ExpressionKind::Index { object, index, optional: false })
                    },
                )
            }
        };
        let Some((inner, kind)) = step else {
            return self.push_expression(
                ExpressionKind::Unsupported("the rest of an object that is destructured by a computed key"),
                span,
            );
        };
        let part = self.push_expression(kind, span);
        self.destructure(inner, part, name)
    }

    fn default_of(&mut self, pattern: &'a ast::AssignmentPattern<'a>) -> ExpressionId {
        let default = self.expression(&pattern.right);
        self.suit_to_pattern(default, &pattern.left);
        default
    }

    /// Where no type is written, a pattern makes an array literal a tuple, and gives an object literal the
    /// properties that it has defaults for.
    pub(super) fn suit_to_pattern(&mut self, value: ExpressionId, pattern: &'a BindingPattern<'a>) {
        let kind = match (&self.summary[value].kind, pattern) {
            (_, BindingPattern::AssignmentPattern(it)) => return self.suit_to_pattern(value, &it.left),
            (
                &ExpressionKind::Conditional { when_true: left, when_false: right, .. }
                | &ExpressionKind::Logical { left, right, .. },
                _,
            ) => return [left, right].into_iter().for_each(|value| self.suit_to_pattern(value, pattern)),
            (ExpressionKind::Array(elements), BindingPattern::ArrayPattern(it)) => {
                let elements = elements.clone();
                for (element, inner) in elements.iter().take_while(|it| !it.spread).zip(&it.elements) {
                    inner.iter().for_each(|inner| self.suit_to_pattern(element.value, inner));
                }
                ExpressionKind::Tuple(elements)
            }
            (ExpressionKind::Object(members), BindingPattern::ObjectPattern(it)) => {
                let members = members.clone();
                let added =
                    it.properties.iter().filter_map(|property| self.suit_property(&members, property));
                ExpressionKind::Object(added.chain(members.iter().copied()).collect())
            }
            _ => return,
        };
        self.summary.expressions[value.0 as usize].kind = kind;
    }

    /// Gives the member to add, if `property` has a default and is not among `members`.
    fn suit_property(
        &mut self,
        members: &[MemberId],
        property: &'a ast::BindingProperty<'a>,
    ) -> Option<MemberId> {
        let name = property.key.static_name()?;
        let mut members = members.iter().map(|&id| &self.summary[id]);
        let written = members.find(|member| matches!(&member.key, Key::Name(key) if *key == *name));
        match (written.map(|member| member.kind), &property.value) {
            (Some(MemberKind::Property { initializer: Some(value), .. }), inner) => {
                self.suit_to_pattern(value, inner);
                None
            }
            (None, BindingPattern::AssignmentPattern(it)) => {
                let kind = MemberKind::Property { annotation: None, initializer: Some(self.default_of(it)) };
                let member =
                    Member { optional: true, ..self.member(Some(&property.key), kind, property.span) };
                Some(self.summary.push(member))
            }
            _ => None,
        }
    }
}

//! Summarises expressions, and binds the parameters and locals that they mention.

use oxc_ast::ast::{self, BindingPattern, Expression as Ast};
use oxc_span::GetSpan;

use super::*;

pub(super) fn negated_number(unary: &ast::UnaryExpression) -> Option<Literal> {
    match (unary.operator, &unary.argument) {
        // Adding zero turns -0 into 0, as the compiler does.
        (UnaryOperator::UnaryNegation, Ast::NumericLiteral(it)) => Some(Literal::Number(-it.value + 0.0)),
        (UnaryOperator::UnaryNegation, Ast::BigIntLiteral(it)) => {
            Some(Literal::BigInt(format!("-{}", it.value).into()))
        }
        _ => None,
    }
}

impl<'a> Builder<'a> {
    pub(super) fn push_expression(&mut self, kind: ExpressionKind, span: oxc_span::Span) -> ExpressionId {
        self.summary.push(Expression { kind, span: span.into() })
    }

    pub(super) fn expression(&mut self, value: &'a Ast<'a>) -> ExpressionId {
        if self.depth >= MAX_DEPTH {
            return self.push_expression(
                ExpressionKind::Unsupported("an expression nested this deeply"),
                value.span(),
            );
        }
        self.depth += 1;
        let id = match value {
            Ast::Identifier(identifier) => self.identifier(&identifier.name, identifier.span),
            Ast::ThisExpression(this) => self.identifier("this", this.span),
            _ => {
                let kind = self.expression_kind(value);
                self.push_expression(kind, value.span())
            }
        };
        self.depth -= 1;
        self.narrowed(id, value)
    }

    pub(super) fn identifier(&mut self, name: &str, span: oxc_span::Span) -> ExpressionId {
        let Some(position) = self.value_names.iter().rposition(|(other, _)| *other == name) else {
            self.open_mentions += u32::from(name == "this");
            let kind = match name {
                "this" => ExpressionKind::This,
                "undefined" => ExpressionKind::Undefined,
                _ => ExpressionKind::Identifier { scope: self.scope, name: name.into() },
            };
            return self.push_expression(kind, span);
        };
        self.open_mentions += 1;
        // A local is summarised at its first mention, among the names that are in scope where it is declared.
        let binding = std::mem::replace(&mut self.value_names[position].1, Binding::Opaque);
        let is_inner = |(_, binding): &(_, Binding)| matches!(binding, Binding::Parameter { .. });
        let end = self.value_names[position..]
            .iter()
            .position(is_inner)
            .map_or(self.value_names.len(), |n| position + n);
        let inner = self.value_names.split_off(end);
        let kind = match binding {
            Binding::Known(id) => Ok(id),
            Binding::Parameter { signature, index } => Err(ExpressionKind::Parameter { signature, index }),
            Binding::Variable { is_const, declarator } => {
                Err(ExpressionKind::Local(self.variable(declarator, name, is_const)))
            }
            Binding::Function(function) => Err(ExpressionKind::Function(self.function(function))),
            Binding::Class(class) => Err(self.class_expression(class)),
            Binding::Opaque => Err(ExpressionKind::Unsupported("this local name")),
        };
        let id = kind.unwrap_or_else(|kind| self.push_expression(kind, span));
        self.value_names.extend(inner);
        self.value_names[position].1 =
            if matches!(binding, Binding::Parameter { .. }) { binding } else { Binding::Known(id) };
        id
    }

    /// The variable called `name` that `declarator` declares.
    pub(super) fn variable(
        &mut self,
        declarator: &'a ast::VariableDeclarator<'a>,
        name: &str,
        is_const: bool,
    ) -> Variable {
        let annotation = self.annotation(declarator.type_annotation.as_deref());
        let initializer = declarator.init.as_ref().map(|value| self.expression(value));
        let whole = Variable { is_const, annotation, initializer };
        if declarator.id.is_binding_identifier() {
            return whole;
        }
        let whole = self.push_expression(ExpressionKind::Local(whole), declarator.span);
        Variable {
            is_const,
            annotation: None,
            initializer: Some(self.destructure(&declarator.id, whole, name)),
        }
    }

    /// The part of `object` that `pattern` binds to `name`.
    pub(super) fn destructure(
        &mut self,
        pattern: &'a BindingPattern<'a>,
        object: ExpressionId,
        name: &str,
    ) -> ExpressionId {
        let binds = |pattern| functions::bound_names(pattern).iter().any(|it| it.name.as_str() == name);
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
                let right = self.expression(&it.right);
                Some((
                    &it.left,
                    ExpressionKind::Logical { operator: LogicalOperator::Coalesce, left: object, right },
                ))
            }
            BindingPattern::ObjectPattern(it) => {
                it.properties.iter().find(|it| binds(&it.value)).and_then(|property| {
                    let name = property.key.static_name()?.as_ref().into();
                    Some((&property.value, ExpressionKind::Member { object, name, optional: false }))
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
                ExpressionKind::Unsupported("a value that is destructured by a computed key"),
                span,
            );
        };
        let part = self.push_expression(kind, span);
        self.destructure(inner, part, name)
    }

    fn expression_kind(&mut self, value: &'a Ast<'a>) -> ExpressionKind {
        use ExpressionKind as Kind;
        match value {
            Ast::BooleanLiteral(it) => Kind::Literal(Literal::Boolean(it.value)),
            Ast::NumericLiteral(it) => Kind::Literal(Literal::Number(it.value)),
            Ast::BigIntLiteral(it) => Kind::Literal(Literal::BigInt(it.value.as_str().into())),
            Ast::StringLiteral(it) => Kind::Literal(Literal::String(it.value.as_str().into())),
            Ast::NullLiteral(_) => Kind::Null,
            Ast::RegExpLiteral(_) => Kind::RegExp,
            Ast::TemplateLiteral(it) => match it.single_quasi() {
                Some(text) => Kind::Literal(Literal::String(text.as_str().into())),
                None => {
                    let values = it.expressions.iter().map(|value| self.expression(value)).collect();
                    Kind::Template { texts: template_texts(&it.quasis), values }
                }
            },
            Ast::ArrayExpression(it) => {
                Kind::Array(it.elements.iter().map(|element| self.element(element)).collect())
            }
            Ast::ObjectExpression(it) => {
                Kind::Object(it.properties.iter().map(|member| self.object_member(member)).collect())
            }
            Ast::FunctionExpression(it) => Kind::Function(self.function(it)),
            Ast::ArrowFunctionExpression(it) => Kind::Function(self.arrow(it)),
            Ast::ClassExpression(it) => self.class_expression(it),
            Ast::CallExpression(it) => {
                Kind::Call(self.call(&it.callee, it.type_arguments.as_deref(), &it.arguments))
            }
            Ast::NewExpression(it) => {
                Kind::New(self.call(&it.callee, it.type_arguments.as_deref(), &it.arguments))
            }
            Ast::StaticMemberExpression(_)
            | Ast::ComputedMemberExpression(_)
            | Ast::PrivateFieldExpression(_) => self.member_access(value.to_member_expression()),
            Ast::ChainExpression(it) => match &it.expression {
                ast::ChainElement::CallExpression(it) => {
                    Kind::Call(self.call(&it.callee, it.type_arguments.as_deref(), &it.arguments))
                }
                ast::ChainElement::TSNonNullExpression(it) => Kind::NonNull(self.expression(&it.expression)),
                access => self.member_access(access.to_member_expression()),
            },
            Ast::TSInstantiationExpression(it) => Kind::Instantiation {
                value: self.expression(&it.expression),
                arguments: self.type_arguments(Some(&it.type_arguments)),
            },
            Ast::TSAsExpression(it) => self.assertion(&it.expression, &it.type_annotation),
            Ast::TSTypeAssertion(it) => self.assertion(&it.expression, &it.type_annotation),
            Ast::TSSatisfiesExpression(it) => {
                Kind::Satisfies { value: self.expression(&it.expression), ty: self.ty(&it.type_annotation) }
            }
            Ast::TSNonNullExpression(it) => Kind::NonNull(self.expression(&it.expression)),
            Ast::AwaitExpression(it) => Kind::Await(self.expression(&it.argument)),
            Ast::UnaryExpression(it) => match negated_number(it) {
                Some(literal) => Kind::Literal(literal),
                None => Kind::Unary { operator: it.operator, operand: self.expression(&it.argument) },
            },
            Ast::BinaryExpression(it) => Kind::Binary {
                operator: it.operator,
                left: self.expression(&it.left),
                right: self.expression(&it.right),
            },
            Ast::LogicalExpression(it) => {
                let left = self.expression(&it.left);
                let right = match it.operator {
                    LogicalOperator::Coalesce => self.expression(&it.right),
                    operator => self.guarded(&it.right, left, operator == LogicalOperator::And),
                };
                Kind::Logical { operator: it.operator, left, right }
            }
            Ast::ConditionalExpression(it) => {
                let test = self.expression(&it.test);
                Kind::Conditional {
                    when_true: self.guarded(&it.consequent, test, true),
                    when_false: self.guarded(&it.alternate, test, false),
                }
            }
            Ast::TaggedTemplateExpression(_) => Kind::Unsupported("a tagged template"),
            Ast::JSXElement(_) | Ast::JSXFragment(_) => Kind::Unsupported("JSX"),
            Ast::AssignmentExpression(_) | Ast::UpdateExpression(_) => Kind::Unsupported("an assignment"),
            Ast::ImportExpression(_) => Kind::Unsupported("a dynamic import"),
            _ => Kind::Unsupported("this kind of expression"),
        }
    }

    fn assertion(&mut self, value: &'a Ast<'a>, ty: &'a ast::TSType<'a>) -> ExpressionKind {
        let value = self.expression(value);
        if ty.is_const_type_reference() {
            ExpressionKind::AsConst(value)
        } else {
            ExpressionKind::As { value, ty: self.ty(ty) }
        }
    }

    fn member_access(&mut self, access: &'a ast::MemberExpression<'a>) -> ExpressionKind {
        let (object, optional) = (self.expression(access.object()), access.optional());
        match access {
            ast::MemberExpression::StaticMemberExpression(it) => {
                ExpressionKind::Member { object, name: it.property.name.as_str().into(), optional }
            }
            ast::MemberExpression::ComputedMemberExpression(it) => {
                ExpressionKind::Index { object, index: self.expression(&it.expression), optional }
            }
            ast::MemberExpression::PrivateFieldExpression(_) => {
                ExpressionKind::Unsupported("a #private field")
            }
        }
    }

    fn class_expression(&mut self, class: &'a ast::Class<'a>) -> ExpressionKind {
        let (name, name_span) = class.id.as_ref().map_or(("", class.span), |id| (id.name.as_str(), id.span));
        let id = self.reserve(name, name_span.into(), class.span.into(), None);
        self.declaration_mut(id).kind = self.class(class);
        ExpressionKind::Class(id)
    }

    fn element(&mut self, element: &'a ast::ArrayExpressionElement<'a>) -> Element {
        match element {
            ast::ArrayExpressionElement::SpreadElement(it) => {
                Element { value: self.expression(&it.argument), spread: true }
            }
            ast::ArrayExpressionElement::Elision(hole) => {
                Element { value: self.push_expression(ExpressionKind::Undefined, hole.span), spread: false }
            }
            value => Element { value: self.expression(value.to_expression()), spread: false },
        }
    }

    fn call(
        &mut self,
        callee: &'a Ast<'a>,
        type_arguments: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
        arguments: &'a [ast::Argument<'a>],
    ) -> Box<Call> {
        let (callee, type_arguments) = (self.expression(callee), self.type_arguments(type_arguments));
        let argument = |argument: &'a ast::Argument<'a>| match argument {
            ast::Argument::SpreadElement(it) => {
                Element { value: self.expression(&it.argument), spread: true }
            }
            value => Element { value: self.expression(value.to_expression()), spread: false },
        };
        Box::new(Call { callee, type_arguments, arguments: arguments.iter().map(argument).collect() })
    }
}

//! Summarises expressions, and binds the parameters and locals that they mention.

use oxc_ast::ast::{self, Expression as Ast};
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
            Ast::SequenceExpression(it) if let Some(last) = it.expressions.last() => self.expression(last),
            Ast::AssignmentExpression(it) if it.operator.is_assign() => self.expression(&it.right),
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
            self.mentions_this |= name == "this";
            let kind = match name {
                "this" => ExpressionKind::This,
                "undefined" => ExpressionKind::Undefined,
                _ => ExpressionKind::Identifier { scope: self.scope, name: name.into() },
            };
            return self.push_expression(kind, span);
        };
        self.open_mentions += 1;
        match self.value_names[position].1 {
            Binding::Known(id) => id,
            Binding::Parameter { signature, index } => {
                self.push_expression(ExpressionKind::Parameter { signature, index }, span)
            }
            Binding::Opaque => self.push_expression(ExpressionKind::Unsupported("this local name"), span),
            Binding::Pending(local, in_scope) => {
                self.value_names[position].1 = Binding::Opaque;
                let kind = self.local(local, name, in_scope);
                let id = self.push_expression(kind, span);
                self.value_names[position].1 = Binding::Known(id);
                id
            }
        }
    }

    /// A local is summarised at its first mention, among the names that are in scope where it is declared.
    fn local(&mut self, local: Local<'a>, name: &str, in_scope: InScope) -> ExpressionKind {
        let inner_types = self.type_names.split_off(in_scope.types);
        let inner_values = self.value_names.split_off(in_scope.values);
        let kind = match local {
            Local::Variable { is_const, declarator } => {
                ExpressionKind::Local(self.variable(declarator, name, is_const))
            }
            Local::Function(function) => ExpressionKind::Function(self.function(function)),
            Local::Class(class) => self.class_expression(class),
        };
        self.type_names.extend(inner_types);
        self.value_names.extend(inner_values);
        kind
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
        let whole = Variable { is_const, is_var: false, annotation, initializer };
        if declarator.id.is_binding_identifier() {
            return whole;
        }
        if let (None, Some(value)) = (annotation, initializer) {
            self.suit_to_pattern(value, &declarator.id);
        }
        let whole = self.push_expression(ExpressionKind::Local(whole), declarator.span);
        Variable {
            is_const,
            is_var: false,
            annotation: None,
            initializer: Some(self.destructure(&declarator.id, whole, name)),
        }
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
                Kind::Call(self.call(&it.callee, it.optional, it.type_arguments.as_deref(), &it.arguments))
            }
            Ast::NewExpression(it) => {
                Kind::New(self.call(&it.callee, false, it.type_arguments.as_deref(), &it.arguments))
            }
            Ast::StaticMemberExpression(_)
            | Ast::ComputedMemberExpression(_)
            | Ast::PrivateFieldExpression(_) => self.member_access(value.to_member_expression()),
            Ast::ChainExpression(it) => match &it.expression {
                ast::ChainElement::CallExpression(it) => Kind::Call(self.call(
                    &it.callee,
                    it.optional,
                    it.type_arguments.as_deref(),
                    &it.arguments,
                )),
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
                    test,
                    when_true: self.guarded(&it.consequent, test, true),
                    when_false: self.guarded(&it.alternate, test, false),
                }
            }
            Ast::TaggedTemplateExpression(it) => self.tagged_template(it),
            Ast::JSXElement(_) | Ast::JSXFragment(_) => Kind::Unsupported("JSX"),
            // `a++` has the type of `-a`, and `a += b` that of `a + b`.
            Ast::UpdateExpression(it) => Kind::Unary {
                operator: UnaryOperator::UnaryNegation,
                operand: self.assigned_value(&it.argument),
            },
            Ast::AssignmentExpression(it) if let Some(target) = it.left.as_simple_assignment_target() => {
                let (left, right) = (self.assigned_value(target), self.expression(&it.right));
                match (it.operator.to_binary_operator(), it.operator.to_logical_operator()) {
                    (Some(operator), _) => Kind::Binary { operator, left, right },
                    (_, Some(operator)) => Kind::Logical { operator, left, right },
                    _ => Kind::Unsupported("this assignment"),
                }
            }
            Ast::ImportExpression(_) => Kind::Unsupported("a dynamic import"),
            _ => Kind::Unsupported("this kind of expression"),
        }
    }

    /// What an assignment's target held before it.
    fn assigned_value(&mut self, target: &'a ast::SimpleAssignmentTarget<'a>) -> ExpressionId {
        let kind = match target {
            ast::SimpleAssignmentTarget::AssignmentTargetIdentifier(it) => {
                return self.identifier(&it.name, it.span);
            }
            _ if let Some(access) = target.as_member_expression() => self.member_access(access),
            _ => ExpressionKind::Unsupported("the target of this assignment"),
        };
        self.push_expression(kind, target.span())
    }

    /// A call of the tag, with the texts and then the substitutions.
    fn tagged_template(&mut self, it: &'a ast::TaggedTemplateExpression<'a>) -> ExpressionKind {
        let mut call = self.call(&it.tag, false, it.type_arguments.as_deref(), &[]);
        let texts = self.push_expression(ExpressionKind::TemplateTexts, it.quasi.span);
        let values = it.quasi.expressions.iter().map(|value| self.expression(value));
        call.arguments =
            [texts].into_iter().chain(values).map(|value| Element { value, spread: false }).collect();
        ExpressionKind::Call(call)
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
        // Inside, its name must not mean something else of that name.
        let outer = self.in_scope();
        self.type_names.push((name, TypeBinding::Unsupported));
        self.value_names.push((name, Binding::Opaque));
        self.declaration_mut(id).kind = self.class(class);
        self.leave(outer);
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
        optional: bool,
        type_arguments: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
        arguments: &'a [ast::Argument<'a>],
    ) -> Box<Call> {
        let (callee, type_arguments) = (self.expression(callee), self.type_arguments(type_arguments));
        let argument = |argument: &'a ast::Argument<'a>| match argument {
            ast::Argument::SpreadElement(it) => {
                let value = self.expression(&it.argument);
                // An array literal that is spread into a call is a tuple.
                let kind = &mut self.summary.expressions[value.0 as usize].kind;
                if let ExpressionKind::Array(elements) = kind {
                    *kind = ExpressionKind::Tuple(std::mem::take(elements));
                }
                Element { value, spread: true }
            }
            value => Element { value: self.expression(value.to_expression()), spread: false },
        };
        Box::new(Call {
            callee,
            optional,
            type_arguments,
            arguments: arguments.iter().map(argument).collect(),
        })
    }
}

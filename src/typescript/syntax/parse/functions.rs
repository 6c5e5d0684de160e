//! Summarises signatures, and what the body of a function without a written return type returns.

use oxc_allocator::Box as AstBox;
use oxc_ast::ast::{self, BindingPattern, Statement};
use oxc_span::GetSpan;

use super::*;

/// The parts that all function-like nodes share.
pub(super) struct Head<'a> {
    type_parameters: Option<&'a ast::TSTypeParameterDeclaration<'a>>,
    this: Option<&'a ast::TSThisParameter<'a>>,
    parameters: &'a ast::FormalParameters<'a>,
    returns: Option<&'a ast::TSTypeAnnotation<'a>>,
    code: Option<Code<'a>>,
    is_async: bool,
    is_generator: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Code<'a> {
    Block(&'a ast::FunctionBody<'a>),
    Expression(&'a ast::Expression<'a>),
}

impl<'a> Head<'a> {
    pub(super) fn new(
        type_parameters: &'a Option<AstBox<'a, ast::TSTypeParameterDeclaration<'a>>>,
        parameters: &'a ast::FormalParameters<'a>,
        returns: Option<&'a ast::TSTypeAnnotation<'a>>,
    ) -> Self {
        let type_parameters = type_parameters.as_deref();
        Self {
            type_parameters,
            this: None,
            parameters,
            returns,
            code: None,
            is_async: false,
            is_generator: false,
        }
    }

    pub(super) fn with_this(self, this: &'a Option<AstBox<'a, ast::TSThisParameter<'a>>>) -> Self {
        Self { this: this.as_deref(), ..self }
    }
}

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

#[derive(Default)]
struct Returns {
    values: Vec<ExpressionId>,
    has_bare: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn function(&mut self, it: &'a ast::Function<'a>) -> SignatureId {
        let head =
            Head::new(&it.type_parameters, &it.params, it.return_type.as_deref()).with_this(&it.this_param);
        self.signature(Head {
            code: it.body.as_deref().map(Code::Block),
            is_async: it.r#async,
            is_generator: it.generator,
            ..head
        })
    }

    pub(super) fn arrow(&mut self, it: &'a ast::ArrowFunctionExpression<'a>) -> SignatureId {
        let code = match &it.body {
            ast::ArrowFunctionBody::FunctionBody(block) => Code::Block(block),
            value => Code::Expression(value.to_expression()),
        };
        let head = Head::new(&it.type_parameters, &it.params, it.return_type.as_deref());
        self.signature(Head { code: Some(code), is_async: it.r#async, ..head })
    }

    pub(super) fn signature(&mut self, head: Head<'a>) -> SignatureId {
        let id = self.summary.push(Signature::default());
        let in_scope = (self.type_names.len(), self.value_names.len());
        let signature = Signature {
            type_parameters: self.type_parameters(head.type_parameters),
            this: self.annotation(head.this.and_then(|this| this.type_annotation.as_deref())),
            parameters: self.parameters(id, head.parameters),
            returns: self.annotation(head.returns),
            is_async: head.is_async,
            is_generator: head.is_generator,

            body: head.code.and_then(|code| self.body(code, head.returns.is_none())),
        };
        self.type_names.truncate(in_scope.0);
        self.value_names.truncate(in_scope.1);
        self.summary.signatures[id.0 as usize] = signature;
        id
    }

    fn parameters(
        &mut self,
        signature: SignatureId,
        list: &'a ast::FormalParameters<'a>,
    ) -> Box<[Parameter]> {
        let mut parameters = Vec::with_capacity(list.items.len() + usize::from(list.rest.is_some()));
        for it in &list.items {
            parameters.push(Parameter {
                annotation: self.annotation(it.type_annotation.as_deref()),
                initializer: it.initializer.as_deref().map(|value| self.expression(value)),
                optional: it.optional,
                rest: false,
                span: it.span.into(),
                doc: self.find_doc(Self::decorated_start(it, &it.decorators), true),
                name: self.bind_parameter(&it.pattern, signature, parameters.len()),
            });
        }
        if let Some(it) = &list.rest {
            parameters.push(Parameter {
                annotation: self.annotation(it.type_annotation.as_deref()),
                initializer: None,
                optional: false,
                rest: true,
                span: it.span.into(),
                doc: self.find_doc(it.span.start, true),
                name: self.bind_parameter(&it.rest.argument, signature, parameters.len()),
            });
        }
        parameters.into()
    }

    fn bind_parameter(
        &mut self,
        pattern: &'a BindingPattern<'a>,
        signature: SignatureId,
        index: usize,
    ) -> Name {
        let index = index as u32;
        if let BindingPattern::BindingIdentifier(identifier) = pattern {
            self.value_names.push((identifier.name.as_str(), Binding::Parameter { signature, index }));
            return identifier.name.as_str().into();
        }
        let whole = self.push_expression(ExpressionKind::Parameter { signature, index }, pattern.span());
        for identifier in bound_names(pattern) {
            let part = self.destructure(pattern, whole, &identifier.name);
            self.value_names.push((identifier.name.as_str(), Binding::Known(part)));
        }
        Name::default()
    }

    /// Notes code that is no part of its declaration's digest.
    pub(super) fn skip_body(&mut self, span: oxc_span::Span) {
        if self.guards.code.is_none() {
            self.summary.bodies.push(span.into());
        }
    }

    fn body(&mut self, code: Code<'a>, is_needed: bool) -> Option<Body> {
        let span = match code {
            Code::Block(block) => block.span,
            Code::Expression(value) => value.span(),
        };
        self.skip_body(span);
        if !is_needed {
            return None;
        }
        let outer = (self.guards.code, self.guards.inherited);
        (self.guards.code, self.guards.inherited) = (outer.0.or(Some(code)), self.guards.known.len());
        let mut returns = Returns::default();
        match code {
            Code::Expression(value) => returns.values.push(self.expression(value)),
            Code::Block(block) => returns.has_bare |= self.statements(&block.statements, &mut returns),
        }
        (self.guards.code, self.guards.inherited) = outer;
        self.guards.assigned.take_if(|_| outer.0.is_none());
        Some(Body { values: returns.values.into(), may_return_nothing: returns.has_bare, owner: self.owner })
    }

    /// Collects the `return`s of a block, and tells whether it can run to its end.
    fn statements(&mut self, statements: &'a [Statement<'a>], returns: &mut Returns) -> bool {
        let in_scope = (self.type_names.len(), self.value_names.len(), self.guards.known.len());
        statements.iter().for_each(|statement| self.bind_locals(statement));
        let mut completes = true;
        for statement in statements {
            completes &= self.flow(statement, returns);
        }
        self.type_names.truncate(in_scope.0);
        self.value_names.truncate(in_scope.1);
        self.guards.known.truncate(in_scope.2);
        completes
    }

    /// Tells whether a statement can run to its end, and leaves known the conditions that then hold.
    fn flow(&mut self, statement: &'a Statement<'a>, returns: &mut Returns) -> bool {
        let is_true =
            |test: &ast::Expression| matches!(test, ast::Expression::BooleanLiteral(it) if it.value);
        match statement {
            Statement::ReturnStatement(it) => {
                returns.values.extend(it.argument.as_ref().map(|value| self.expression(value)));
                returns.has_bare |= it.argument.is_none();
                false
            }
            Statement::ThrowStatement(_) => false,
            Statement::BlockStatement(it) => self.statements(&it.body, returns),
            Statement::LabeledStatement(it) => self.flow(&it.body, returns),
            Statement::IfStatement(it) => {
                let (test, before) = (self.expression(&it.test), self.guards.known.len());
                let ends =
                    [(Some(&it.consequent), true), (it.alternate.as_ref(), false)].map(|(branch, holds)| {
                        self.guards.known.push(Guard { test, holds });
                        let completes = branch.is_none_or(|branch| self.flow(branch, returns));
                        Some(self.guards.known.split_off(before)).filter(|_| completes)
                    });
                if let [Some(only), None] | [None, Some(only)] = &ends {
                    self.guards.known.extend(only);
                }
                ends.iter().any(Option::is_some)
            }
            Statement::TryStatement(it) => {
                let mut completes = self.statements(&it.block.body, returns);
                if let Some(handler) = &it.handler {
                    let in_scope = self.value_names.len();
                    handler.param.iter().for_each(|error| self.hide(&error.pattern));
                    completes |= self.statements(&handler.body.body, returns);
                    self.value_names.truncate(in_scope);
                }
                completes & it.finalizer.as_ref().is_none_or(|last| self.statements(&last.body, returns))
            }
            Statement::SwitchStatement(it) => self.switch(it, returns),
            Statement::WhileStatement(it) => self.loop_body(None, &it.body, returns) && !is_true(&it.test),
            Statement::DoWhileStatement(it) => self.loop_body(None, &it.body, returns) && !is_true(&it.test),
            Statement::ForStatement(it) => {
                let variables = match &it.init {
                    Some(ast::ForStatementInit::VariableDeclaration(variables)) => Some(&**variables),
                    _ => None,
                };
                self.loop_body(variables, &it.body, returns) && it.test.is_some()
            }
            Statement::ForInStatement(it) => self.loop_body(loop_variables(&it.left), &it.body, returns),
            Statement::ForOfStatement(it) => self.loop_body(loop_variables(&it.left), &it.body, returns),
            _ => true,
        }
    }

    /// A switch in which every case returns is taken to be exhaustive.
    fn switch(&mut self, switch: &'a ast::SwitchStatement<'a>, returns: &mut Returns) -> bool {
        let tests = self.case_tests(switch);
        let (mut first, mut completes, mut has_break) = (0, true, false);
        for (at, case) in switch.cases.iter().enumerate() {
            let before = self.guards.known.len();
            if !case.consequent.is_empty() {
                self.enter_case(&tests, first..at + 1, switch.discriminant.span());
            }
            completes = self.statements(&case.consequent, returns);
            self.guards.known.truncate(before);
            let breaks = matches!(case.consequent.last(), Some(Statement::BreakStatement(_)));
            has_break |= breaks;
            if breaks || !completes {
                first = at + 1;
            }
        }
        completes || has_break
    }

    /// Always true, since a loop's body need not run.
    fn loop_body(
        &mut self,
        variables: Option<&'a ast::VariableDeclaration<'a>>,
        body: &'a Statement<'a>,
        returns: &mut Returns,
    ) -> bool {
        let in_scope = (self.value_names.len(), self.guards.known.len());
        variables.iter().flat_map(|it| &it.declarations).for_each(|declarator| self.hide(&declarator.id));
        self.flow(body, returns);
        self.value_names.truncate(in_scope.0);
        self.guards.known.truncate(in_scope.1);
        true
    }

    /// Keeps the names of `pattern` from meaning something outside the function.
    fn hide(&mut self, pattern: &'a BindingPattern<'a>) {
        self.value_names
            .extend(bound_names(pattern).into_iter().map(|it| (it.name.as_str(), Binding::Opaque)));
    }

    fn bind_locals(&mut self, statement: &'a Statement<'a>) {
        let Some(declaration) = statement.as_declaration() else { return };
        let name = declaration.id().map_or("", |id| id.name.as_str());
        match declaration {
            ast::Declaration::VariableDeclaration(variables) => {
                for declarator in &variables.declarations {
                    let binding = Binding::Variable { is_const: variables.kind.is_const(), declarator };
                    self.value_names.extend(
                        bound_names(&declarator.id).into_iter().map(|it| (it.name.as_str(), binding)),
                    );
                }
                return;
            }
            ast::Declaration::FunctionDeclaration(function) => {
                return self.value_names.push((name, Binding::Function(function)));
            }
            ast::Declaration::ClassDeclaration(class) => self.value_names.push((name, Binding::Class(class))),
            ast::Declaration::TSEnumDeclaration(_) => self.value_names.push((name, Binding::Opaque)),
            _ => {}
        }
        self.type_names.push((name, None));
    }
}

fn loop_variables<'a>(left: &'a ast::ForStatementLeft<'a>) -> Option<&'a ast::VariableDeclaration<'a>> {
    match left {
        ast::ForStatementLeft::VariableDeclaration(variables) => Some(variables),
        _ => None,
    }
}

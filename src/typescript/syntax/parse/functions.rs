//! Summarises signatures.

use oxc_allocator::Box as AstBox;
use oxc_ast::ast::{self, BindingPattern};
use oxc_span::GetSpan;

use super::patterns::bound_names;
use super::*;

/// What all function-like nodes share.
pub(super) struct Parts<'a> {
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

impl<'a> Parts<'a> {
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

impl<'a> Builder<'a> {
    pub(super) fn function(&mut self, it: &'a ast::Function<'a>) -> SignatureId {
        let parts =
            Parts::new(&it.type_parameters, &it.params, it.return_type.as_deref()).with_this(&it.this_param);
        let outer = std::mem::take(&mut self.mentions_this);
        let id = self.signature(Parts {
            code: it.body.as_deref().map(Code::Block),
            is_async: it.r#async,
            is_generator: it.generator,
            ..parts
        });
        self.summary.signatures[id.0 as usize].uses_this = std::mem::replace(&mut self.mentions_this, outer);
        id
    }

    pub(super) fn arrow(&mut self, it: &'a ast::ArrowFunctionExpression<'a>) -> SignatureId {
        let code = match &it.body {
            ast::ArrowFunctionBody::FunctionBody(block) => Code::Block(block),
            value => Code::Expression(value.to_expression()),
        };
        let parts = Parts::new(&it.type_parameters, &it.params, it.return_type.as_deref());
        self.signature(Parts { code: Some(code), is_async: it.r#async, ..parts })
    }

    pub(super) fn signature(&mut self, parts: Parts<'a>) -> SignatureId {
        let id = self.summary.push(Signature::default());
        let outer = self.in_scope();
        // The checks of a Zod schema are in the body, and not in its type.
        let is_needed = parts.returns.is_none_or(|it| it.span.source_text(self.text).contains("Zod"));
        let signature = Signature {
            owner: self.owner,
            type_parameters: self.type_parameters(parts.type_parameters),
            this: self.annotation(parts.this.and_then(|this| this.type_annotation.as_deref())),
            parameters: self.parameters(id, parts.parameters),
            returns: self.annotation(parts.returns),
            is_async: parts.is_async,
            is_generator: parts.is_generator,
            uses_this: false,
            body: parts.code.and_then(|code| self.body(code, is_needed)),
        };
        self.leave(outer);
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
            let parameter = Parameter {
                annotation: self.annotation(it.type_annotation.as_deref()),
                initializer: it.initializer.as_deref().map(|value| self.expression(value)),
                optional: it.optional,
                rest: false,
                span: it.span.into(),
                doc: self.find_doc(Self::decorated_start(it, &it.decorators), true),
                name: self.bind_parameter(&it.pattern, signature, parameters.len()),
            };
            if let (None, Some(value)) = (parameter.annotation, parameter.initializer) {
                self.suit_to_pattern(value, &it.pattern);
            }
            parameters.push(parameter);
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
        let body = match code {
            Code::Expression(value) => Body {
                values: [self.expression(value)].into(),
                may_return_nothing: false,
                switches: [].into(),
                is_plain: true,
            },
            Code::Block(block) => self.block_body(block),
        };
        (self.guards.code, self.guards.inherited) = outer;
        self.guards.assigned.take_if(|_| outer.0.is_none());
        Some(body)
    }
}

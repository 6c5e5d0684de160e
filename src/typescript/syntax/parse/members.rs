//! Summarises the members of interfaces, type literals, classes and object literals.

use oxc_ast::ast::{self, ClassElement, TSSignature};
use oxc_span::GetSpan;

use super::functions::Parts;
use super::*;

fn visibility(accessibility: Option<ast::TSAccessibility>) -> Visibility {
    match accessibility {
        Some(ast::TSAccessibility::Private) => Visibility::Private,
        Some(ast::TSAccessibility::Protected) => Visibility::Protected,
        Some(ast::TSAccessibility::Public) | None => Visibility::Public,
    }
}

impl<'a> Builder<'a> {
    /// A member without modifiers.
    pub(super) fn member(
        &mut self,
        key: Option<&'a ast::PropertyKey<'a>>,
        kind: MemberKind,
        node: oxc_span::Span,
    ) -> Member {
        Member {
            key: key.map_or(Key::None, |key| self.key(key)),
            kind,
            optional: false,
            readonly: false,
            is_static: false,
            is_field: false,
            is_on_prototype: false,
            is_parameter: false,
            visibility: Visibility::Public,
            span: key.map_or(node, GetSpan::span).into(),
            doc: self.doc(node.start),
            constructor_doc: None,
        }
    }

    fn key(&mut self, key: &'a ast::PropertyKey<'a>) -> Key {
        match key {
            ast::PropertyKey::StaticIdentifier(name) => Key::Name(name.name.as_str().into()),
            ast::PropertyKey::StringLiteral(name) => Key::Name(name.value.as_str().into()),
            ast::PropertyKey::NumericLiteral(number) => Key::Number(number.value),
            ast::PropertyKey::PrivateIdentifier(_) => Key::Private,
            computed => Key::Computed(self.expression(computed.to_expression())),
        }
    }

    pub(super) fn type_members(&mut self, members: &'a [TSSignature<'a>]) -> Box<[MemberId]> {
        let add = |member| {
            let member = self.type_member(member);
            self.summary.push(member)
        };
        members.iter().map(add).collect()
    }

    fn type_member(&mut self, member: &'a TSSignature<'a>) -> Member {
        match member {
            TSSignature::TSPropertySignature(it) => {
                let kind = MemberKind::Property {
                    annotation: self.annotation(it.type_annotation.as_deref()),
                    initializer: None,
                };
                Member {
                    optional: it.optional,
                    readonly: it.readonly,
                    ..self.member(Some(&it.key), kind, it.span)
                }
            }
            TSSignature::TSMethodSignature(it) => {
                let parts = Parts::new(&it.type_parameters, &it.params, it.return_type.as_deref());
                let signature = self.signature(parts.with_this(&it.this_param));
                let kind = match it.kind {
                    ast::TSMethodSignatureKind::Method => MemberKind::Method(signature),
                    ast::TSMethodSignatureKind::Get => MemberKind::Getter(signature),
                    ast::TSMethodSignatureKind::Set => MemberKind::Setter(signature),
                };
                Member { optional: it.optional, ..self.member(Some(&it.key), kind, it.span) }
            }
            TSSignature::TSIndexSignature(it) => self.index_signature(it),
            TSSignature::TSCallSignatureDeclaration(it) => {
                let parts = Parts::new(&it.type_parameters, &it.params, it.return_type.as_deref());
                let kind = MemberKind::Call(self.signature(parts.with_this(&it.this_param)));
                self.member(None, kind, it.span)
            }
            TSSignature::TSConstructSignatureDeclaration(it) => {
                let parts = Parts::new(&it.type_parameters, &it.params, it.return_type.as_deref());
                let kind = MemberKind::Construct(self.signature(parts));
                self.member(None, kind, it.span)
            }
        }
    }

    fn index_signature(&mut self, it: &'a ast::TSIndexSignature<'a>) -> Member {
        let key = self.ty(&it.parameter.type_annotation.type_annotation);
        let kind = MemberKind::Index { key, value: self.ty(&it.type_annotation.type_annotation) };
        Member { readonly: it.readonly, is_static: it.r#static, ..self.member(None, kind, it.span) }
    }

    pub(super) fn object_member(&mut self, member: &'a ast::ObjectPropertyKind<'a>) -> MemberId {
        let member = match member {
            ast::ObjectPropertyKind::SpreadProperty(spread) => {
                let kind = MemberKind::Spread(self.expression(&spread.argument));
                self.member(None, kind, spread.span)
            }
            ast::ObjectPropertyKind::ObjectProperty(it) => {
                let kind = match (&it.value, it.kind) {
                    (ast::Expression::FunctionExpression(f), ast::PropertyKind::Get) => {
                        MemberKind::Getter(self.function(f))
                    }
                    (ast::Expression::FunctionExpression(f), ast::PropertyKind::Set) => {
                        MemberKind::Setter(self.function(f))
                    }
                    (ast::Expression::FunctionExpression(f), _) if it.method => {
                        MemberKind::Method(self.function(f))
                    }
                    (value, _) => {
                        MemberKind::Property { annotation: None, initializer: Some(self.expression(value)) }
                    }
                };
                self.member(Some(&it.key), kind, it.span)
            }
        };
        self.summary.push(member)
    }

    pub(super) fn class(&mut self, class: &'a ast::Class<'a>) -> DeclarationKind {
        let in_scope = self.type_names.len();
        let type_parameters = self.type_parameters(class.type_parameters.as_deref());
        let extends = class.heritage.as_ref().map(|base| self.expression(&base.expression));
        let extends_arguments =
            self.type_arguments(class.heritage.as_ref().and_then(|base| base.type_arguments.as_deref()));
        let implements = class.implements.iter();
        let implements = implements
            .map(|it| self.heritage(&it.expression, it.type_arguments.as_deref(), it.span))
            .collect();
        let mut members = Vec::with_capacity(class.body.body.len());
        let mut previous = None;
        for element in &class.body.body {
            self.class_element(element, previous.replace(element), &mut members);
        }
        self.type_names.truncate(in_scope);
        let (members, is_abstract) = (members.into(), class.r#abstract);
        DeclarationKind::Class(Box::new(Class {
            type_parameters,
            extends,
            extends_arguments,
            implements,
            members,
            is_abstract,
        }))
    }

    fn class_element(
        &mut self,
        element: &'a ClassElement<'a>,
        previous: Option<&ClassElement>,
        members: &mut Vec<MemberId>,
    ) {
        let extent =
            |decorators| oxc_span::Span::new(Self::decorated_start(element, decorators), element.span().end);
        let member = match element {
            ClassElement::StaticBlock(block) => return self.skip_body(block.span),
            _ if let Some(key) = element.property_key().filter(|key| key.is_private_identifier()) => {
                self.skip_body(oxc_span::Span::new(key.span().end, element.span().end));
                let kind = MemberKind::Property { annotation: None, initializer: None };
                let member = self.member(Some(key), kind, element.span());
                Member { is_static: element.r#static(), visibility: Visibility::Private, ..member }
            }
            ClassElement::TSIndexSignature(it) => self.index_signature(it),
            ClassElement::PropertyDefinition(it) => {
                let kind = self.field(it.type_annotation.as_deref(), it.value.as_ref());
                let member = self.member(Some(&it.key), kind, extent(&it.decorators));
                let visibility = visibility(it.accessibility);
                Member {
                    optional: it.optional,
                    readonly: it.readonly,
                    is_static: it.r#static,
                    visibility,
                    ..member
                }
            }
            ClassElement::AccessorProperty(it) => {
                let kind = self.field(it.type_annotation.as_deref(), it.value.as_ref());
                let member = self.member(Some(&it.key), kind, extent(&it.decorators));
                Member {
                    is_static: it.r#static,
                    is_on_prototype: true,
                    visibility: visibility(it.accessibility),
                    ..member
                }
            }
            ClassElement::MethodDefinition(it) => {
                return self.method(it, extent(&it.decorators), previous, members);
            }
        };
        let decorators = match element {
            ClassElement::PropertyDefinition(it) => &it.decorators[..],
            _ => &[],
        };
        let decorators: Vec<_> = decorators.iter().map(|it| self.expression(&it.expression)).collect();
        let field = self.summary.push(Member { is_field: true, ..member });
        self.summary.decorators.extend(decorators.into_iter().map(|decorator| (field, decorator)));
        members.push(field);
    }

    fn field(
        &mut self,
        annotation: Option<&'a ast::TSTypeAnnotation<'a>>,
        value: Option<&'a ast::Expression<'a>>,
    ) -> MemberKind {
        MemberKind::Property {
            annotation: self.annotation(annotation),
            initializer: value.map(|it| self.expression(it)),
        }
    }

    fn method(
        &mut self,
        method: &'a ast::MethodDefinition<'a>,
        extent: oxc_span::Span,
        previous: Option<&ClassElement>,
        members: &mut Vec<MemberId>,
    ) {
        let signature = self.function(&method.value);
        let (key, kind) = match method.kind {
            ast::MethodDefinitionKind::Constructor => (None, MemberKind::Construct(signature)),
            ast::MethodDefinitionKind::Method => (Some(&method.key), MemberKind::Method(signature)),
            ast::MethodDefinitionKind::Get => (Some(&method.key), MemberKind::Getter(signature)),
            ast::MethodDefinitionKind::Set => (Some(&method.key), MemberKind::Setter(signature)),
        };
        let name = |method: &ast::MethodDefinition| {
            (method.key.span().source_text(self.text), method.kind, method.r#static)
        };
        let implements_overloads = method.value.body.is_some()
            && matches!(previous, Some(ClassElement::MethodDefinition(it)) if it.value.body.is_none() && name(it) == name(method));
        if !implements_overloads {
            let (optional, is_static, visibility) =
                (method.optional, method.r#static, visibility(method.accessibility));
            let member = self.member(key, kind, extent);
            let member = Member { optional, is_static, visibility, is_on_prototype: true, ..member };
            members.push(self.summary.push(member));
        }
        for (index, written) in method.value.params.items.iter().enumerate() {
            if written.accessibility.is_some() || written.readonly || written.r#override {
                let parameter = &self.summary[signature].parameters[index];
                let property = Member {
                    key: Key::Name(parameter.name.clone()),
                    kind: MemberKind::Property {
                        annotation: parameter.annotation,
                        initializer: parameter.initializer,
                    },
                    optional: parameter.optional,
                    readonly: written.readonly,
                    is_static: false,
                    is_parameter: true,
                    is_field: true,
                    is_on_prototype: false,
                    visibility: visibility(written.accessibility),
                    span: written.pattern.span().into(),
                    doc: parameter.doc,
                    constructor_doc: self.doc(extent.start),
                };
                members.push(self.summary.push(property));
            }
        }
    }
}

//! Summarises type syntax, and binds type parameters.

use oxc_ast::ast::{self, TSType};
use oxc_span::GetSpan;

use super::*;

/// The names of `A.B.C`.
pub(super) fn entity_path(mut name: &ast::TSTypeName) -> Vec<Name> {
    let mut path = Vec::with_capacity(1);
    while let ast::TSTypeName::QualifiedName(qualified) = name {
        path.push(qualified.right.name.as_str().into());
        name = &qualified.left;
    }
    path.push(match name {
        ast::TSTypeName::IdentifierReference(identifier) => identifier.name.as_str().into(),
        _ => "this".into(),
    });
    path.reverse();
    path
}

impl<'a> Builder<'a> {
    pub(super) fn ty(&mut self, ty: &'a TSType<'a>) -> TypeNodeId {
        self.type_node(ty.span(), |this| this.type_kind(ty))
    }

    pub(super) fn annotation(
        &mut self,
        annotation: Option<&'a ast::TSTypeAnnotation<'a>>,
    ) -> Option<TypeNodeId> {
        annotation.map(|annotation| self.ty(&annotation.type_annotation))
    }

    pub(super) fn type_arguments(
        &mut self,
        list: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
    ) -> Box<[TypeNodeId]> {
        list.map(|list| self.types(&list.params)).unwrap_or_default()
    }

    /// An entry of `extends` or `implements`.
    pub(super) fn heritage(
        &mut self,
        name: &'a ast::TSTypeName<'a>,
        arguments: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
        span: oxc_span::Span,
    ) -> TypeNodeId {
        self.type_node(span, |this| this.reference(name, arguments))
    }

    /// Brings the parameters into scope. The caller takes them out again.
    pub(super) fn type_parameters(
        &mut self,
        list: Option<&'a ast::TSTypeParameterDeclaration<'a>>,
    ) -> Box<[TypeParameterId]> {
        let Some(list) = list else { return Box::default() };
        let ids: Box<[_]> =
            list.params.iter().map(|parameter| self.type_parameter(&parameter.name)).collect();
        self.type_names.extend(
            list.params
                .iter()
                .zip(&ids)
                .map(|(parameter, &id)| (parameter.name.name.as_str(), TypeBinding::Parameter(id))),
        );
        for (parameter, &id) in list.params.iter().zip(&ids) {
            let constraint = parameter.constraint.as_ref().map(|ty| self.ty(ty));
            let default = parameter.default.as_ref().map(|ty| self.ty(ty));
            let stored = self.type_parameter_mut(id);
            (stored.constraint, stored.default, stored.is_const) = (constraint, default, parameter.r#const);
        }
        ids
    }

    fn type_parameter(&mut self, name: &ast::BindingIdentifier) -> TypeParameterId {
        let name = name.name.as_str().into();
        self.summary.push(TypeParameter { name, constraint: None, default: None, is_const: false })
    }

    fn type_parameter_mut(&mut self, id: TypeParameterId) -> &mut TypeParameter {
        &mut self.summary.type_parameters[id.0 as usize]
    }

    fn types(&mut self, types: &'a [TSType<'a>]) -> Box<[TypeNodeId]> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    fn type_node(&mut self, span: oxc_span::Span, kind: impl FnOnce(&mut Self) -> TypeKind) -> TypeNodeId {
        let mentions = self.open_mentions;
        self.depth += 1;
        let kind = if self.depth > MAX_DEPTH {
            TypeKind::Unsupported("a type nested this deeply")
        } else {
            kind(self)
        };
        self.depth -= 1;
        if matches!(kind, TypeKind::Parameter(_) | TypeKind::Infer(_) | TypeKind::Local(_) | TypeKind::This) {
            self.open_mentions += 1;
        }
        self.summary.push(TypeNode { kind, span: span.into(), is_open: self.open_mentions != mentions })
    }

    fn type_kind(&mut self, ty: &'a TSType<'a>) -> TypeKind {
        match ty {
            TSType::TSAnyKeyword(_) => TypeKind::Keyword(Keyword::Any),
            TSType::TSBigIntKeyword(_) => TypeKind::Keyword(Keyword::BigInt),
            TSType::TSBooleanKeyword(_) => TypeKind::Keyword(Keyword::Boolean),
            TSType::TSIntrinsicKeyword(_) => TypeKind::Keyword(Keyword::Intrinsic),
            TSType::TSNeverKeyword(_) => TypeKind::Keyword(Keyword::Never),
            TSType::TSNullKeyword(_) => TypeKind::Keyword(Keyword::Null),
            TSType::TSNumberKeyword(_) => TypeKind::Keyword(Keyword::Number),
            TSType::TSObjectKeyword(_) => TypeKind::Keyword(Keyword::Object),
            TSType::TSStringKeyword(_) => TypeKind::Keyword(Keyword::String),
            TSType::TSSymbolKeyword(_) => TypeKind::Keyword(Keyword::Symbol),
            TSType::TSUndefinedKeyword(_) => TypeKind::Keyword(Keyword::Undefined),
            TSType::TSUnknownKeyword(_) => TypeKind::Keyword(Keyword::Unknown),
            TSType::TSVoidKeyword(_) => TypeKind::Keyword(Keyword::Void),
            TSType::TSThisType(_) => TypeKind::This,
            TSType::TSLiteralType(literal) => literal_type(&literal.literal),
            TSType::TSTypeReference(reference) => {
                self.reference(&reference.type_name, reference.type_arguments.as_deref())
            }
            TSType::TSImportType(import) => self.import_type(import, import.type_arguments.as_deref(), false),
            TSType::TSTypeQuery(query) => self.query(query),
            TSType::TSArrayType(array) => TypeKind::Array(self.ty(&array.element_type)),
            TSType::TSTupleType(tuple) => {
                TypeKind::Tuple(tuple.element_types.iter().map(|it| self.tuple_element(it)).collect())
            }
            // A leading `|` or `&` makes a list of one.
            TSType::TSUnionType(union) if union.types.len() == 1 => self.type_kind(&union.types[0]),
            TSType::TSIntersectionType(all) if all.types.len() == 1 => self.type_kind(&all.types[0]),
            TSType::TSUnionType(union) => TypeKind::Union(self.types(&union.types)),
            TSType::TSIntersectionType(all) => TypeKind::Intersection(self.types(&all.types)),
            TSType::TSParenthesizedType(inner) => self.type_kind(&inner.type_annotation),
            TSType::TSTypeLiteral(object) => TypeKind::Object(self.type_members(&object.members)),
            TSType::TSFunctionType(it) => {
                let parts = functions::Parts::new(&it.type_parameters, &it.params, Some(&it.return_type));
                TypeKind::Function(self.signature(parts.with_this(&it.this_param)))
            }
            TSType::TSConstructorType(it) => {
                let parts = functions::Parts::new(&it.type_parameters, &it.params, Some(&it.return_type));
                TypeKind::Constructor { signature: self.signature(parts), is_abstract: it.r#abstract }
            }
            TSType::TSTypeOperatorType(operation) => match operation.operator {
                ast::TSTypeOperatorOperator::Keyof => TypeKind::KeyOf(self.ty(&operation.type_annotation)),
                ast::TSTypeOperatorOperator::Readonly => {
                    TypeKind::Readonly(self.ty(&operation.type_annotation))
                }
                ast::TSTypeOperatorOperator::Unique => TypeKind::UniqueSymbol,
            },
            TSType::TSIndexedAccessType(access) => TypeKind::IndexedAccess {
                object: self.ty(&access.object_type),
                index: self.ty(&access.index_type),
            },
            TSType::TSConditionalType(conditional) => self.conditional(conditional),
            TSType::TSInferType(infer) => self.infer(&infer.type_parameter),
            TSType::TSMappedType(mapped) => self.mapped(mapped),
            TSType::TSTemplateLiteralType(template) => TypeKind::Template {
                texts: template_texts(&template.quasis),
                types: self.types(&template.types),
            },
            TSType::TSTypePredicate(predicate) => TypeKind::Predicate {
                asserts: predicate.asserts,
                subject: oxc_span::GetSpan::span(&predicate.parameter_name).source_text(self.text).into(),
                ty: self.annotation(predicate.type_annotation.as_deref()),
            },
            TSType::TSNamedTupleMember(_) => TypeKind::Unsupported("a label outside a tuple"),
            TSType::JSDocNullableType(_) | TSType::JSDocNonNullableType(_) | TSType::JSDocUnknownType(_) => {
                TypeKind::Unsupported("a type in JSDoc's syntax")
            }
        }
    }

    fn reference(
        &mut self,
        name: &ast::TSTypeName,
        arguments: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
    ) -> TypeKind {
        if let ast::TSTypeName::IdentifierReference(identifier) = name
            && let Some((_, bound)) =
                self.type_names.iter().rfind(|(name, _)| *name == identifier.name.as_str())
        {
            return match *bound {
                TypeBinding::Parameter(id) => TypeKind::Parameter(id),
                TypeBinding::Local(declaration, in_scope) => {
                    let outer =
                        self.type_names[..in_scope].iter().filter_map(|&(_, binding)| match binding {
                            TypeBinding::Parameter(id) => Some(id),
                            _ => None,
                        });
                    let outer = outer.collect();
                    TypeKind::Local(Box::new(LocalType {
                        declaration,
                        outer,
                        arguments: self.type_arguments(arguments),
                    }))
                }
                TypeBinding::Unsupported => TypeKind::Unsupported(
                    "a class, an enum or a merged interface that is declared inside a function or an expression",
                ),
            };
        }
        TypeKind::Reference {
            scope: self.scope,
            path: entity_path(name).into(),
            arguments: self.type_arguments(arguments),
        }
    }

    fn import_type(
        &mut self,
        import: &ast::TSImportType,
        arguments: Option<&'a ast::TSTypeParameterInstantiation<'a>>,
        is_typeof: bool,
    ) -> TypeKind {
        let mut path = Vec::new();
        let mut rest = import.qualifier.as_ref();
        while let Some(qualifier) = rest {
            let (name, left) = match qualifier {
                ast::TSImportTypeQualifier::Identifier(identifier) => (&identifier.name, None),
                ast::TSImportTypeQualifier::QualifiedName(qualified) => {
                    (&qualified.right.name, Some(&qualified.left))
                }
            };
            path.push(name.as_str().into());
            rest = left;
        }
        path.reverse();
        let specifier = self.specifier(&import.source, import.options.as_ref().map(|it| it.span));
        let arguments = self.type_arguments(arguments);
        TypeKind::Import(Box::new(ImportType { specifier, path: path.into(), arguments, is_typeof }))
    }

    fn query(&mut self, query: &'a ast::TSTypeQuery<'a>) -> TypeKind {
        let arguments = query.type_arguments.as_deref();
        let name = match &query.expr_name {
            ast::TSTypeQueryExprName::TSImportType(import) => {
                return self.import_type(import, import.type_arguments.as_deref().or(arguments), true);
            }
            name => name.to_ts_type_name(),
        };
        let mut path = entity_path(name).into_iter();
        let mut value = self.identifier(&path.next().unwrap_or_default(), name.span());
        for member in path {
            value = self.push_expression(
                ExpressionKind::Member { object: value, name: member, optional: false },
                name.span(),
            );
        }
        TypeKind::Query { value, arguments: self.type_arguments(arguments) }
    }

    fn tuple_element(&mut self, element: &'a ast::TSTupleElement<'a>) -> TupleElement {
        let doc = self.doc(element.span().start);
        let (ty, optional, rest) = match element {
            ast::TSTupleElement::TSOptionalType(inner) => (&inner.type_annotation, true, false),
            ast::TSTupleElement::TSRestType(inner) => (&inner.type_annotation, false, true),
            plain => (plain.to_ts_type(), false, false),
        };
        let TSType::TSNamedTupleMember(named) = ty else {
            return TupleElement { ty: self.ty(ty), label: None, optional, rest, doc };
        };
        let inner = self.tuple_element(&named.element_type);
        let label = Some(named.label.name.as_str().into());
        TupleElement {
            ty: inner.ty,
            label,
            optional: named.optional || inner.optional,
            rest: rest || inner.rest,
            doc,
        }
    }

    fn conditional(&mut self, conditional: &'a ast::TSConditionalType<'a>) -> TypeKind {
        let check = self.ty(&conditional.check_type);
        let outer = std::mem::take(&mut self.inferred);
        let extends = self.ty(&conditional.extends_type);
        let inferred = std::mem::replace(&mut self.inferred, outer);
        let in_scope = self.type_names.len();
        self.type_names.extend(inferred.iter().map(|&(name, id)| (name, TypeBinding::Parameter(id))));
        let checks_nothing =
            matches!(self.summary[extends].kind, TypeKind::Keyword(Keyword::Any | Keyword::Unknown));
        let checked = self.checked_keys.len();
        self.checked_keys.extend(self.keyed_parameter(check).filter(|_| !checks_nothing));
        let when_true = self.ty(&conditional.true_type);
        self.checked_keys.truncate(checked);
        self.type_names.truncate(in_scope);
        let when_false = self.ty(&conditional.false_type);
        let inferred = inferred.into_iter().map(|(_, id)| id).collect();
        TypeKind::Conditional(Box::new(Conditional { check, extends, inferred, when_true, when_false }))
    }

    /// The `T` of `keyof T`, if it is a type parameter.
    fn keyed_parameter(&self, keys: TypeNodeId) -> Option<TypeParameterId> {
        let TypeKind::KeyOf(operand) = self.summary[keys].kind else { return None };
        if let TypeKind::Parameter(id) = self.summary[operand].kind { Some(id) } else { None }
    }

    fn infer(&mut self, parameter: &'a ast::TSTypeParameter<'a>) -> TypeKind {
        let name = parameter.name.name.as_str();
        let known = self.inferred.iter().find(|(other, _)| *other == name).map(|&(_, id)| id);
        let id = known.unwrap_or_else(|| {
            let id = self.type_parameter(&parameter.name);
            self.inferred.push((name, id));
            id
        });
        if let Some(constraint) = &parameter.constraint {
            self.type_names.push((name, TypeBinding::Parameter(id)));
            self.type_parameter_mut(id).constraint = Some(self.ty(constraint));
            self.type_names.pop();
        }
        TypeKind::Infer(id)
    }

    fn mapped(&mut self, mapped: &'a ast::TSMappedType<'a>) -> TypeKind {
        let keys = self.ty(&mapped.constraint);
        let parameter = self.type_parameter(&mapped.key);
        self.type_parameter_mut(parameter).constraint = Some(keys);
        self.type_names.push((mapped.key.name.as_str(), TypeBinding::Parameter(parameter)));
        let rename = mapped.name_type.as_ref().map(|ty| self.ty(ty));
        let value = mapped.type_annotation.as_ref().map(|ty| self.ty(ty));
        self.type_names.pop();
        let adds = |modifier| modifier != ast::TSMappedTypeModifierOperator::Minus;
        let (optional, readonly) = (mapped.optional.map(adds), mapped.readonly.map(adds));
        let has_checked_keys = self.keyed_parameter(keys).is_some_and(|id| self.checked_keys.contains(&id));
        TypeKind::Mapped(Box::new(Mapped {
            parameter,
            keys,
            rename,
            value,
            optional,
            readonly,
            has_checked_keys,
        }))
    }
}

fn literal_type(literal: &ast::TSLiteral) -> TypeKind {
    let value = match literal {
        ast::TSLiteral::BooleanLiteral(it) => Some(Literal::Boolean(it.value)),
        ast::TSLiteral::NumericLiteral(it) => Some(Literal::Number(it.value)),
        ast::TSLiteral::BigIntLiteral(it) => Some(Literal::BigInt(it.value.as_str().into())),
        ast::TSLiteral::StringLiteral(it) => Some(Literal::String(it.value.as_str().into())),
        ast::TSLiteral::TemplateLiteral(it) => {
            it.single_quasi().map(|text| Literal::String(text.as_str().into()))
        }
        ast::TSLiteral::UnaryExpression(it) => expressions::negated_number(it),
    };
    value.map_or(TypeKind::Unsupported("this kind of literal"), TypeKind::Literal)
}

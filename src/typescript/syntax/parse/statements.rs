//! Summarises declarations, imports and exports.

use oxc_ast::ast::{self, Statement};
use oxc_span::GetSpan;

use super::types::entity_path;
use super::*;

/// What stands before a declaration's own syntax.
#[derive(Clone, Copy)]
struct Head {
    start: u32,
    exported: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn file(&mut self, statements: &'a [Statement<'a>]) {
        self.summary.is_module = statements.iter().any(|statement| match statement {
            Statement::TSImportEqualsDeclaration(import) => {
                matches!(import.module_reference, ast::TSModuleReference::ExternalModuleReference(_))
            }
            _ => statement.is_module_declaration(),
        });
        self.block(statements);
    }

    /// A JSON file is a module that assigns its value to `export =`, and also exports each of its keys.
    pub(super) fn json(&mut self, value: &'a ast::Expression<'a>) {
        self.summary.is_module = true;
        let link = self.exported_value("export=", value, value.span());
        self.scope_mut().assignment = Some(link);
        let (ast::Expression::ObjectExpression(object), Some(ExpressionKind::Object(members))) =
            (value, self.summary.expressions.last().map(|whole| &whole.kind))
        else {
            return;
        };
        for (written, member) in object.properties.iter().zip(members.clone()) {
            let Member { key: Key::Name(name), kind: MemberKind::Property { initializer, .. }, .. } =
                &self.summary[member]
            else {
                continue;
            };
            let variable =
                Variable { is_const: false, is_var: false, annotation: None, initializer: *initializer };
            let (name, span) = (name.clone(), written.span());
            self.declare(&name, span, span.end, Head { start: span.start, exported: true }, |_, _| {
                DeclarationKind::Variable(variable)
            });
        }
    }

    fn block(&mut self, statements: &'a [Statement<'a>]) {
        let lists_exports = statements.iter().any(|statement| match statement {
            Statement::ExportDefaultDeclaration(export) => export.declaration.is_expression(),
            Statement::ExportNamedDeclaration(_)
            | Statement::ExportFromDeclaration(_)
            | Statement::ExportAllDeclaration(_)
            | Statement::TSExportAssignment(_) => true,
            _ => false,
        });
        self.scope_mut().exports_all = self.is_ambient && !lists_exports;
        for statement in statements {
            self.statement(statement);
            self.full_start = statement.span().end;
        }
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        let start = statement.span().start;
        match statement {
            Statement::ImportDeclaration(import) => self.import(import),
            Statement::ExportDeclaration(export) => {
                self.declaration(&export.declaration, Head { start, exported: true })
            }
            Statement::ExportDefaultDeclaration(export) => self.default_export(export),
            Statement::ExportNamedDeclaration(export) => {
                for item in &export.specifiers {
                    let target = LinkTarget::Entity([item.local.name().as_str().into()].into());
                    self.export(item.exported.name().as_str(), target, item.span);
                }
            }
            Statement::ExportFromDeclaration(export) => {
                let specifier = self.specifier(&export.source, export.with_clause.as_ref().map(|it| it.span));
                for item in &export.specifiers {
                    let target = LinkTarget::Export {
                        specifier: specifier.clone(),
                        name: item.local.name().as_str().into(),
                    };
                    self.export(item.exported.name().as_str(), target, item.span);
                }
            }
            Statement::ExportAllDeclaration(export) => {
                let specifier = self.specifier(&export.source, export.with_clause.as_ref().map(|it| it.span));
                match &export.exported {
                    Some(name) => self.export(
                        name.name().as_str(),
                        LinkTarget::Module { specifier },
                        export.source.span,
                    ),
                    None => self.scope_mut().stars.push((specifier, export.source.span.into())),
                }
            }
            Statement::TSExportAssignment(export) => {
                let link = self.exported_value("export=", &export.expression, export.span);
                self.scope_mut().assignment = Some(link);
            }
            Statement::TSNamespaceExportDeclaration(export) => {
                self.summary.global_name = Some(export.id.name.as_str().into())
            }
            _ => {
                if let Some(declaration) = statement.as_declaration() {
                    self.declaration(declaration, Head { start, exported: false });
                }
            }
        }
    }

    pub(super) fn specifier(
        &mut self,
        source: &ast::StringLiteral,
        attributes: Option<oxc_span::Span>,
    ) -> Name {
        let attributes = attributes.map_or("", |span| span.source_text(self.text));
        let specifier = resolution_mode::with_resolution_mode(source.value.as_str(), attributes);
        self.summary.specifiers.push(specifier.clone());
        specifier
    }

    fn export(&mut self, name: &str, target: LinkTarget, span: oxc_span::Span) {
        self.scope_mut().exports.push(Link { name: name.into(), target, span: span.into() });
    }

    fn import(&mut self, import: &ast::ImportDeclaration) {
        use ast::ImportDeclarationSpecifier::*;
        let specifier = self.specifier(&import.source, import.with_clause.as_ref().map(|it| it.span));
        for item in import.specifiers.iter().flatten() {
            let specifier = specifier.clone();
            let target = match item {
                ImportSpecifier(item) => {
                    LinkTarget::Export { specifier, name: item.imported.name().as_str().into() }
                }
                ImportDefaultSpecifier(_) => LinkTarget::Export { specifier, name: "default".into() },
                ImportNamespaceSpecifier(_) => LinkTarget::Module { specifier },
            };
            let link = Link { name: item.local().name.as_str().into(), target, span: item.span().into() };
            self.scope_mut().imports.push(link);
        }
    }

    fn import_equals(&mut self, import: &ast::TSImportEqualsDeclaration, head: Head) {
        let name = import.id.name.as_str();
        let target = match &import.module_reference {
            ast::TSModuleReference::ExternalModuleReference(module) => {
                LinkTarget::Module { specifier: self.specifier(&module.expression, None) }
            }
            ast::TSModuleReference::IdentifierReference(other) => {
                LinkTarget::Entity([other.name.as_str().into()].into())
            }
            ast::TSModuleReference::QualifiedName(path) => LinkTarget::Entity(
                entity_path(&path.left).into_iter().chain([path.right.name.as_str().into()]).collect(),
            ),
        };
        self.scope_mut().imports.push(Link { name: name.into(), target, span: import.span.into() });
        if head.exported {
            self.export(name, LinkTarget::Entity([name.into()].into()), import.span);
        }
    }

    fn default_export(&mut self, export: &'a ast::ExportDefaultDeclaration<'a>) {
        use ast::ExportDefaultDeclarationKind as Kind;
        let head = Head { start: export.span.start, exported: false };
        let id = match &export.declaration {
            Kind::FunctionDeclaration(function) => {
                self.function_declaration(function, head);
                function.id.as_ref()
            }
            Kind::ClassDeclaration(class) => {
                self.class_declaration(class, head);
                class.id.as_ref()
            }
            Kind::TSInterfaceDeclaration(interface) => {
                self.interface_declaration(interface, head);
                Some(&interface.id)
            }
            value => {
                let link = self.exported_value("default", value.to_expression(), export.span);
                return self.scope_mut().exports.push(link);
            }
        };
        let name = id.map_or("default", |id| id.name.as_str());
        self.export("default", LinkTarget::Entity([name.into()].into()), export.span);
    }

    /// An exported name keeps all its meanings. Any other expression becomes a constant called `name`.
    fn exported_value(&mut self, name: &str, value: &'a ast::Expression<'a>, span: oxc_span::Span) -> Link {
        let path = match value {
            ast::Expression::Identifier(identifier) => vec![identifier.name.as_str().into()],
            _ => {
                self.declare(
                    name,
                    value.span(),
                    span.end,
                    Head { start: span.start, exported: false },
                    |this, _| {
                        let initializer = Some(this.expression(value));
                        DeclarationKind::Variable(Variable {
                            is_const: true,
                            is_var: false,
                            annotation: None,
                            initializer,
                        })
                    },
                );
                vec![name.into()]
            }
        };
        Link { name: name.into(), target: LinkTarget::Entity(path.into()), span: span.into() }
    }

    fn declare(
        &mut self,
        name: &str,
        name_span: oxc_span::Span,
        end: u32,
        head: Head,
        kind: impl FnOnce(&mut Self, DeclarationId) -> DeclarationKind,
    ) -> DeclarationId {
        let id = self.reserve(name, name_span.into(), Span { start: head.start, end }, self.doc(head.start));
        self.scope_mut().declarations.push(id);
        let (owner, type_names) = (std::mem::replace(&mut self.owner, id), self.type_names.len());
        let kind = kind(self, id);
        self.owner = owner;
        self.type_names.truncate(type_names);
        let declaration = self.declaration_mut(id);
        declaration.kind = kind;
        declaration.exported = head.exported;
        id
    }

    fn declaration(&mut self, declaration: &'a ast::Declaration<'a>, head: Head) {
        use ast::Declaration::*;
        match declaration {
            TSTypeAliasDeclaration(it) => {
                self.declare(&it.id.name, it.id.span, it.span.end, head, |this, _| this.alias(it));
            }
            TSInterfaceDeclaration(interface) => self.interface_declaration(interface, head),
            ClassDeclaration(class) => self.class_declaration(class, head),
            FunctionDeclaration(function) => self.function_declaration(function, head),
            VariableDeclaration(variables) => self.variables(variables, head),
            TSEnumDeclaration(enumeration) => self.enumeration(enumeration, head),
            TSNamespaceDeclaration(namespace) => self.namespace(namespace, head),
            TSExternalModuleDeclaration(module) => {
                let body = module.body.as_ref().map_or(&[][..], |block| &block.body);
                self.ambient_block(&module.id.value, module.id.span, ScopeKind::Module, body);
            }
            TSGlobalDeclaration(global) => {
                self.ambient_block("global", global.global_span, ScopeKind::Global, &global.body.body)
            }
            TSImportEqualsDeclaration(import) => self.import_equals(import, head),
        }
    }

    pub(super) fn alias(&mut self, alias: &'a ast::TSTypeAliasDeclaration<'a>) -> DeclarationKind {
        let type_parameters = self.type_parameters(alias.type_parameters.as_deref());
        DeclarationKind::Alias { type_parameters, ty: self.ty(&alias.type_annotation) }
    }

    pub(super) fn interface(&mut self, interface: &'a ast::TSInterfaceDeclaration<'a>) -> DeclarationKind {
        let type_parameters = self.type_parameters(interface.type_parameters.as_deref());
        let extends = interface.extends.iter();
        let extends = extends
            .map(|base| self.heritage(&base.type_name, base.type_arguments.as_deref(), base.span))
            .collect();
        DeclarationKind::Interface {
            type_parameters,
            extends,
            members: self.type_members(&interface.body.body),
        }
    }

    fn interface_declaration(&mut self, it: &'a ast::TSInterfaceDeclaration<'a>, head: Head) {
        self.declare(&it.id.name, it.id.span, it.span.end, head, |this, _| this.interface(it));
    }

    fn class_declaration(&mut self, class: &'a ast::Class<'a>, head: Head) {
        let (name, name_span) =
            class.id.as_ref().map_or(("default", class.span), |id| (id.name.as_str(), id.span));
        let head = Head { start: Self::decorated_start(class, &class.decorators).min(head.start), ..head };
        self.declare(name, name_span, class.span.end, head, |this, _| this.class(class));
    }

    fn function_declaration(&mut self, function: &'a ast::Function<'a>, head: Head) {
        let (name, name_span) =
            function.id.as_ref().map_or(("default", function.span), |id| (id.name.as_str(), id.span));
        let previous = self.summary[self.scope].declarations.last().map(|&id| &self.summary[id]);
        let is_overloaded =
            previous.is_some_and(|it| it.name == name && matches!(it.kind, DeclarationKind::Function(_)));
        if !(is_overloaded && function.body.is_some()) {
            self.declare(name, name_span, function.span.end, head, |this, _| {
                DeclarationKind::Function(this.function(function))
            });
        }
    }

    fn variables(&mut self, variables: &'a ast::VariableDeclaration<'a>, head: Head) {
        let is_const =
            !matches!(variables.kind, ast::VariableDeclarationKind::Var | ast::VariableDeclarationKind::Let);
        for (index, declarator) in variables.declarations.iter().enumerate() {
            let head = if index == 0 { head } else { Head { start: declarator.span.start, ..head } };
            for identifier in patterns::bound_names(&declarator.id) {
                self.declare(&identifier.name, identifier.span, declarator.span.end, head, |this, _| {
                    let variable = this.variable(declarator, &identifier.name, is_const);
                    DeclarationKind::Variable(Variable { is_var: variables.kind.is_var(), ..variable })
                });
            }
        }
    }

    fn enumeration(&mut self, enumeration: &'a ast::TSEnumDeclaration<'a>, head: Head) {
        self.declare(
            &enumeration.id.name,
            enumeration.id.span,
            enumeration.span.end,
            head,
            |this, parent| {
                let body = this.open_scope(parent, ScopeKind::Enum);
                let outer = std::mem::replace(&mut this.scope, body);
                let mut previous = None;
                // An ambient enum is defined elsewhere, so the values that it leaves out are not counted up.
                let counts = enumeration.r#const || !(this.is_ambient || enumeration.declare);
                for member in &enumeration.body.members {
                    let head = Head { start: member.span.start, exported: true };
                    previous = Some(this.declare(
                        &member.id.static_name(),
                        member.id.span(),
                        member.span.end,
                        head,
                        |this, _| {
                            let initializer = match &member.initializer {
                                Some(value) => Some(this.expression(value)),
                                None if counts => None,
                                None => Some(this.push_expression(
                                    ExpressionKind::Unsupported("an ambient value"),
                                    member.span,
                                )),
                            };
                            DeclarationKind::EnumMember { parent, previous, initializer }
                        },
                    ));
                }
                this.scope = outer;
                DeclarationKind::Enum { members: this.summary[body].declarations.as_slice().into(), body }
            },
        );
    }

    fn namespace(&mut self, namespace: &'a ast::TSNamespaceDeclaration<'a>, head: Head) {
        // A namespace's span is its head alone: what is inside it stands for itself.
        self.declare(&namespace.id.name, namespace.id.span, namespace.id.span.end, head, |this, id| {
            this.within(id, ScopeKind::Namespace, namespace.declare, |this| match &namespace.body {
                ast::TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                    this.full_start = block.span.start + 1;
                    this.block(&block.body);
                }
                ast::TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                    this.namespace(inner, Head { start: inner.span.start, exported: true });
                }
            })
        });
    }

    fn ambient_block(
        &mut self,
        name: &str,
        span: oxc_span::Span,
        kind: ScopeKind,
        body: &'a [Statement<'a>],
    ) {
        let id = self.reserve(name, span.into(), span.into(), None);
        self.summary.blocks.push(id);
        if kind == ScopeKind::Module && self.summary.is_module {
            self.summary.specifiers.push(name.into());
        }
        self.declaration_mut(id).kind = self.within(id, kind, true, |this| this.block(body));
    }

    fn within(
        &mut self,
        owner: DeclarationId,
        kind: ScopeKind,
        is_ambient: bool,
        fill: impl FnOnce(&mut Self),
    ) -> DeclarationKind {
        let body = self.open_scope(owner, kind);
        let outer = (self.scope, self.is_ambient);
        (self.scope, self.is_ambient) = (body, self.is_ambient || is_ambient);
        fill(self);
        (self.scope, self.is_ambient) = outer;
        DeclarationKind::Namespace { body }
    }
}

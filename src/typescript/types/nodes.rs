//! From written types to types: the dispatch on syntax, and references with their arguments.

use super::environment::{Binder, Env};
use super::objects::signatures::{Role, Signature};
use super::{Evaluator, Generic, Type, TypeId, Types};
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    DeclarationId, DeclarationKind, Keyword, Literal, LocalType, TypeKind, TypeNodeId, TypeParameterId,
};

/// How deeply generic aliases may nest in the sugar of an argument that is made from type parameters.
const MAX_ARGUMENT_SUGAR: u8 = 3;

impl<'p> Evaluator<'p> {
    /// A type that is written outside any instantiation.
    pub fn evaluate(&mut self, node: Node<TypeNodeId>) -> Result<TypeId> {
        self.eval(node, Env::EMPTY)
    }

    /// The type that `symbol` declares. A type parameter stands for its default, or else for itself.
    pub fn declared(&mut self, symbol: Symbol) -> Result<TypeId> {
        let Some(&parameters) = self.type_parameter_lists(symbol).first() else {
            return self.instantiate(symbol, Vec::new(), Env::EMPTY);
        };
        let (_, mut arguments) = self.bind_generic(parameters, Env::EMPTY);
        let has_default = |&id: &TypeParameterId| self.program.get(parameters.with(id)).default.is_some();
        arguments.truncate(parameters.id.iter().position(has_default).unwrap_or(usize::MAX));
        self.instantiate(symbol, arguments, Env::EMPTY)
    }

    /// At most how many of the arguments of an alias or an instance were written. The others are defaults.
    pub fn written_arguments(&self, ty: TypeId) -> usize {
        match self.facts(ty).site.map(|site| &self.program.get(site).kind) {
            Some(TypeKind::Reference { arguments, .. }) => arguments.len(),
            Some(TypeKind::Import(import)) => import.arguments.len(),
            _ if self.is_constant_alias(ty) => 0,
            _ => usize::MAX,
        }
    }

    pub(super) fn eval(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<TypeId> {
        let written = self.program.get(node);
        match &written.kind {
            TypeKind::Keyword(keyword) => return Ok(keyword_type(*keyword)),
            TypeKind::Literal(literal) => return Ok(self.literal(literal)),
            TypeKind::Parameter(id) | TypeKind::Infer(id) => return Ok(self.parameter(node.with(*id), env)),
            _ => {}
        }
        if !written.is_open
            && let Some(&ty) = self.closed.get(&node)
        {
            return Ok(ty);
        }
        let ty = self.nested(|this| this.compound(node, env));
        let ty = ty.map_err(|error| self.place(error, node.file, written.span))?;
        Ok(if written.is_open { ty } else { *self.closed.entry(node).or_insert(ty) })
    }

    pub(super) fn eval_all(
        &mut self,
        at: Node<TypeNodeId>,
        ids: &[TypeNodeId],
        env: Env,
    ) -> Result<Vec<TypeId>> {
        ids.iter().map(|&id| self.eval(at.with(id), env)).collect()
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> TypeId {
        match literal {
            Literal::Boolean(value) => self.intern(Type::BooleanLiteral(*value)),
            Literal::Number(value) => self.number(*value),
            Literal::BigInt(digits) => self.intern(Type::BigIntLiteral(digits.clone())),
            Literal::String(text) => self.string(text.clone()),
        }
    }

    fn parameter(&mut self, node: Node<TypeParameterId>, env: Env) -> TypeId {
        let bound = self.environments.lookup(env, Binder::Parameter(node.id));
        bound.unwrap_or_else(|| self.intern(Type::Generic(Generic::Parameter { node, outer: Env::EMPTY })))
    }

    fn compound(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<TypeId> {
        let written = self.program.get(node);
        Ok(match &written.kind {
            TypeKind::Keyword(_) | TypeKind::Literal(_) | TypeKind::Parameter(_) | TypeKind::Infer(_) => {
                self.eval(node, env)?
            }
            TypeKind::Reference { arguments, .. } => self.reference(node, arguments, env)?,
            TypeKind::Local(local) => self.local_type(node, local, env)?,
            TypeKind::Import(import) if import.is_typeof => {
                let ty = self.imported_value(node.file, import, written.span)?;
                let arguments = self.eval_all(node, &import.arguments, env)?;
                self.with_type_arguments(ty, &arguments)?
            }
            TypeKind::Import(import) => self.reference(node, &import.arguments, env)?,
            TypeKind::This => {
                let this = self.environments.lookup(env, Binder::This);
                this.ok_or_else(|| error("`this` is a type only in an interface or a class"))?
            }
            TypeKind::Query { value, arguments } => {
                let ty = self.type_of_expression(node.with(*value), env)?.exact;
                let arguments = self.eval_all(node, arguments, env)?;
                self.with_type_arguments(ty, &arguments)?
            }
            TypeKind::Array(element) => {
                let element = self.eval_or_defer(node.with(*element), env)?;
                self.array(element)
            }
            TypeKind::Tuple(elements) => self.written_tuple(node, elements, env)?,
            TypeKind::Readonly(operand) => {
                let operand = self.eval(node.with(*operand), env)?;
                self.readonly_list(operand)?
            }
            TypeKind::Union(members) => {
                let members = self.eval_all(node, members, env)?;
                self.choice(members)
            }
            TypeKind::Intersection(members) => self.written_intersection(node, members, env)?,
            TypeKind::Object(members) if members.is_empty() => TypeId::EMPTY_OBJECT,
            TypeKind::Object(_) => {
                let env = self.capture(node, env);
                self.intern(Type::Object { node, env })
            }
            TypeKind::Function(signature) => {
                let env = self.capture(node, env);
                self.function(Signature::written(node.with(*signature), env, Role::Function))
            }
            TypeKind::Constructor { signature, is_abstract } => {
                let role = Role::Constructor { is_abstract: *is_abstract };
                let env = self.capture(node, env);
                self.function(Signature::written(node.with(*signature), env, role))
            }
            TypeKind::KeyOf(operand) => {
                let operand = self.eval(node.with(*operand), env)?;
                self.key_of(operand)?
            }
            TypeKind::IndexedAccess { object, index } => {
                let object = self.eval(node.with(*object), env)?;
                let index = self.eval(node.with(*index), env)?;
                match self.indexed_access(object, index)? {
                    Some(ty) => ty,
                    // The compiler checks the access where it is written, and not in each instantiation.
                    // But `Pick` may ask for a member that the compiler's library has, and the built-in one lacks.
                    None if written.is_open
                        && !(self.program.is_library(node.file)
                            && matches!(self.view(object)?, Type::Instance { symbol, .. } if self.names.is_library(symbol))) =>
                    {
                        TypeId::UNKNOWN
                    }
                    None => return Err(self.missing_property(object, index)),
                }
            }
            TypeKind::Conditional(conditional) => self.conditional(node, conditional, env)?,
            TypeKind::Mapped(mapped) => self.mapped(node, mapped, env)?,
            TypeKind::Template { texts, types: holes } => {
                let types = self.eval_all(node, holes, env)?;
                for (&hole, &ty) in holes.iter().zip(&types) {
                    self.imply_constraint(node.with(hole), ty, TypeId::STRING);
                }
                self.template(texts, &types)?
            }
            TypeKind::UniqueSymbol => {
                self.intern(Type::UniqueSymbol { file: node.file, offset: written.span.start })
            }
            TypeKind::Predicate { asserts: true, .. } => TypeId::VOID,
            TypeKind::Predicate { asserts: false, .. } => TypeId::BOOLEAN,
            TypeKind::Unsupported(what) => return Err(error(format!("cannot evaluate {what}"))),
        })
    }

    /// For the places where a type may refer to itself: elements, and the arguments of interfaces and classes.
    pub(super) fn eval_or_defer(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<TypeId> {
        Ok(match self.unless_cyclic(|this| this.eval(node, env))? {
            Some(ty) => ty,
            None => {
                let env = self.capture(node, env);
                self.intern(Type::Deferred { node, env })
            }
        })
    }

    /// What a reference or an `import("…")` type names.
    pub(super) fn referent(&mut self, node: Node<TypeNodeId>) -> Result<Symbol> {
        let written = self.program.get(node);
        if let Some(&symbol) = self.referents.get(&node) {
            return Ok(symbol);
        }
        let symbol = match &written.kind {
            TypeKind::Reference { scope, path, .. } => {
                self.names.resolve(node.with(*scope), path, Meaning::Type, written.span)?
            }
            TypeKind::Import(import) => {
                self.names.import(node.file, &import.specifier, &import.path, Meaning::Type, written.span)?
            }
            _ => return Err(error("expected the name of a type")),
        };
        if written.is_open {
            self.referents.insert(node, symbol);
        }
        Ok(symbol)
    }

    fn reference(&mut self, node: Node<TypeNodeId>, written: &[TypeNodeId], env: Env) -> Result<TypeId> {
        let symbol = self.referent(node)?;
        if let Some(inferred) = self.inferred(symbol, node, written) {
            return Ok(inferred);
        }
        let mut arguments = Vec::with_capacity(written.len());
        if !written.is_empty() {
            let is_alias = self.alias_syntax(symbol).is_some();
            for &id in written {
                arguments.push(self.argument(node.with(id), env, is_alias)?);
            }
            if self.environments.is_open(env) {
                self.imply_constraints(symbol, node, written, &arguments);
            }
        }
        let ty = self.instantiate(symbol, arguments, Env::EMPTY)?;
        if !self.program.is_library(node.file) {
            self.facts_mut(ty).site.get_or_insert(node);
        }
        Ok(ty)
    }

    /// A local alias does not keep its name, since its body depends on more than its own arguments.
    fn local_type(&mut self, node: Node<TypeNodeId>, local: &LocalType, env: Env) -> Result<TypeId> {
        let declaration = node.with(local.declaration);
        let symbol = self.names.symbol_of(declaration, Meaning::Type);
        let arguments = local.arguments.iter().map(|&id| self.argument(node.with(id), env, false));
        let arguments = arguments.collect::<Result<_>>()?;
        let outer = self.at_declaration(env, &local.outer);
        let DeclarationKind::Alias { type_parameters, ty } = &self.program.get(declaration).kind else {
            return self.instantiate(symbol, arguments, outer);
        };
        let arguments = self.with_defaults(symbol, arguments, outer)?;
        let env = self.bind_all(outer, type_parameters, &arguments);
        let env = self.capture(node.with(*ty), env);
        Ok(self.intern(Type::Deferred { node: node.with(*ty), env }))
    }

    fn argument(&mut self, node: Node<TypeNodeId>, env: Env, is_for_alias: bool) -> Result<TypeId> {
        let written = self.program.get(node);
        let ty = self.eval_or_defer(node, env)?;
        let depth = match (&written.kind, self.get(ty)) {
            (TypeKind::Parameter(_), _) => u8::MAX,
            _ if !written.is_open => u8::MAX,
            // The argument of a recursive alias such as `Split<Rest>` is evaluated at once, so that equal steps are cached.
            (_, Type::Alias { symbol, .. }) if is_for_alias && self.is_computation(*symbol) => 0,
            _ => MAX_ARGUMENT_SUGAR,
        };
        self.trim_sugar(ty, depth)
    }

    /// The body of `symbol`, if it is an alias.
    pub(super) fn alias_syntax(&self, symbol: Symbol) -> Option<Node<TypeNodeId>> {
        let declaration = *self.names.declarations(symbol).first()?;
        match self.program.get(declaration).kind {
            DeclarationKind::Alias { ty, .. } => Some(declaration.with(ty)),
            _ => None,
        }
    }

    /// Whether the alias picks or computes a type, rather than describes one.
    pub(super) fn is_computation(&self, alias: Symbol) -> bool {
        self.alias_syntax(alias).is_some_and(|body| {
            !matches!(
                self.program.get(body).kind,
                TypeKind::Object(_)
                    | TypeKind::Mapped(_)
                    | TypeKind::Union(_)
                    | TypeKind::Intersection(_)
                    | TypeKind::Function(_)
                    | TypeKind::Array(_)
                    | TypeKind::Reference { .. }
            )
        })
    }

    /// The type parameters of each generic declaration of `symbol`.
    pub(super) fn type_parameter_lists(&self, symbol: Symbol) -> Vec<Node<&'p [TypeParameterId]>> {
        let lists = |&declaration: &Node<DeclarationId>| {
            let parameters: &[TypeParameterId] = match &self.program.get(declaration).kind {
                DeclarationKind::Alias { type_parameters, .. }
                | DeclarationKind::Interface { type_parameters, .. } => type_parameters,
                DeclarationKind::Class(class) => &class.type_parameters,
                _ => &[],
            };
            (!parameters.is_empty()).then(|| declaration.with(parameters))
        };
        self.names.declarations(symbol).iter().filter_map(lists).collect()
    }

    pub(super) fn instantiate(
        &mut self,
        symbol: Symbol,
        arguments: Vec<TypeId>,
        outer: Env,
    ) -> Result<TypeId> {
        let arguments = self.with_defaults(symbol, arguments, outer)?;
        let declaration = self.names.declarations(symbol)[0];
        let ty = match (&self.program.get(declaration).kind, &*arguments) {
            (DeclarationKind::Alias { .. }, _) => Type::Alias { symbol, arguments },
            (DeclarationKind::Enum { .. }, _) => Type::Enum(symbol),
            (DeclarationKind::EnumMember { .. }, _) => return self.enum_member(declaration),
            (_, &[element]) if self.is_library(symbol, "Array") => Type::Array { element, readonly: false },
            (_, &[element]) if self.is_library(symbol, "ReadonlyArray") => {
                Type::Array { element, readonly: true }
            }
            _ => Type::Instance { symbol, arguments, outer },
        };
        Ok(self.intern(ty))
    }

    pub(super) fn is_library(&self, symbol: Symbol, name: &str) -> bool {
        self.names.name(symbol) == name && self.names.is_library(symbol)
    }

    /// The library's type `name`.
    pub(super) fn global(&mut self, name: &str, arguments: Vec<TypeId>) -> Result<TypeId> {
        let symbol = self.global_symbol(name)?;
        self.instantiate(symbol, arguments, Env::EMPTY)
    }

    pub(super) fn global_symbol(&self, name: &str) -> Result<Symbol> {
        self.names
            .global(name, Meaning::Type)
            .ok_or_else(|| error(format!("cannot find the global type `{name}`")))
    }

    fn with_defaults(&mut self, symbol: Symbol, mut arguments: Vec<TypeId>, outer: Env) -> Result<Types> {
        let lists = self.type_parameter_lists(symbol);
        let count = lists.iter().map(|list| list.id.len()).max().unwrap_or(0);
        arguments.truncate(count);
        while arguments.len() < count {
            let default = lists.iter().find_map(|list| {
                let parameter = self.program.get(list.with(*list.id.get(arguments.len())?));
                Some((list.id, list.with(parameter.default?)))
            });
            let ty = match default {
                Some((parameters, default)) => {
                    let env = self.bind_all(outer, parameters, &arguments);
                    self.argument(default, env, false)?
                }
                None if self.names.is_library(symbol) => TypeId::ANY,
                None => {
                    let name = self.names.name(symbol);
                    let given = arguments.len();
                    let error = error(format!(
                        "the generic type `{name}` is given {given} of its {count} type arguments"
                    ));
                    return Err(error.help(format!("write them all, as in `{name}<…>`")));
                }
            };
            arguments.push(ty);
        }
        Ok(arguments.into())
    }
}

fn keyword_type(keyword: Keyword) -> TypeId {
    match keyword {
        Keyword::Any | Keyword::Intrinsic => TypeId::ANY,
        Keyword::Unknown => TypeId::UNKNOWN,
        Keyword::Never => TypeId::NEVER,
        Keyword::Void => TypeId::VOID,
        Keyword::Undefined => TypeId::UNDEFINED,
        Keyword::Null => TypeId::NULL,
        Keyword::Boolean => TypeId::BOOLEAN,
        Keyword::Number => TypeId::NUMBER,
        Keyword::BigInt => TypeId::BIGINT,
        Keyword::String => TypeId::STRING,
        Keyword::Symbol => TypeId::SYMBOL,
        Keyword::Object => TypeId::NON_PRIMITIVE,
    }
}

//! Which name a type goes by. The compiler remembers at most one alias for a type, and the peer's definitions
//! follow from that.

use md5::{Digest, Md5};
use serde_json::Value;

use super::{BINARY, Lowering, Position};
use crate::diagnostic::Result;
use crate::files::paths;
use crate::typescript::lower::forms::Form;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::Node;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationKind, MemberId, TypeKind, TypeNodeId};
use crate::typescript::types::{Type, TypeId};

/// A type with the aliases around it peeled off.
pub(super) struct View {
    /// The references to aliases, outermost first.
    pub aliases: Vec<TypeId>,
    /// How many of them are outside `key`.
    pub outer: usize,
    /// The members that `T["key"]` took it from.
    pub picked: Vec<Node<MemberId>>,
    /// What is under the aliases. It is an alias itself if JSDoc gives that its schema.
    pub inner: TypeId,
    /// What its definition is known by: the alias that the compiler remembers, or else `inner`.
    pub key: TypeId,
    /// Whether it gets a definition wherever it is used.
    pub has_definition: bool,
    /// Whether it has parts, through which it may refer to itself.
    pub is_composite: bool,
    /// Whether `key` is an alias without arguments for an object or a union.
    pub is_named_alias: bool,
    pub is_integer: bool,
}

/// After this many aliases in a row, the evaluator is asked whether they ever end.
pub(super) const SHORT_CHAIN: usize = 8;

impl<'p> Lowering<'p> {
    pub(super) fn view(&mut self, ty: TypeId) -> Result<View> {
        let (mut aliases, mut picked, mut inner) = (Vec::new(), Vec::new(), ty);
        for steps in 0.. {
            if steps == SHORT_CHAIN {
                self.context.types.resolve(inner)?;
            }
            let next = match *self.context.types.get(inner) {
                Type::Alias { symbol, .. } if self.states_type(symbol) || self.is_binary(inner) => None,
                Type::Alias { .. } => match self.unwrapped(inner)? {
                    Some(argument) => Some(argument),
                    None => {
                        aliases.push(inner);
                        self.context.types.step(inner)?
                    }
                },
                Type::Picked { member, ty } => {
                    picked.push(member);
                    Some(ty)
                }
                Type::Deferred { .. } => self.context.types.step(inner)?,
                Type::Choice(ref members) => self.covering_member(inner, &members.clone())?,
                _ => None,
            };
            let Some(next) = next else { break };
            inner = next;
        }
        let is_integer = aliases.iter().any(|&alias| self.is_integer(alias));
        let outer = aliases.len();
        let mut view = View {
            aliases,
            outer,
            picked,
            inner,
            key: inner,
            has_definition: false,
            is_composite: false,
            is_named_alias: false,
            is_integer,
        };
        self.classify(&mut view)?;
        Ok(view)
    }

    pub(super) fn is_integer(&self, alias: TypeId) -> bool {
        self.context.symbol(alias).is_some_and(|it| self.context.names.name(it) == "integer")
    }

    pub(super) fn is_binary(&self, ty: TypeId) -> bool {
        let names = self.context.names;
        let is_global = |symbol| names.global(names.name(symbol), Meaning::Type) == Some(symbol);
        self.is_for_api
            && self
                .context
                .symbol(ty)
                .is_some_and(|symbol| BINARY.contains(&names.name(symbol)) && is_global(symbol))
    }

    /// `Readonly<T>` and `Mutable<T>` are written as `T`.
    fn unwrapped(&mut self, alias: TypeId) -> Result<Option<TypeId>> {
        let Type::Alias { symbol, arguments } = self.context.types.get(alias) else { return Ok(None) };
        let (&[argument], "Readonly" | "Mutable") = (&arguments[..], self.context.names.name(*symbol)) else {
            return Ok(None);
        };
        let is_same = self.context.is_library(alias, "Readonly")
            || (self.context.types.is_assignable(alias, argument)?
                && self.context.types.is_assignable(argument, alias)?);
        Ok(is_same.then_some(argument))
    }

    /// The member of a written union that covers all the others: `T` in `T | null` without null checks, say.
    fn covering_member(&mut self, choice: TypeId, members: &[TypeId]) -> Result<Option<TypeId>> {
        if self.has_stated_member(choice) {
            return Ok(None);
        }
        let types = &mut self.context.types;
        let (bare, count) = (types.resolve(choice)?, types.alternatives(choice)?.len());
        let mut covering = (count < 2).then_some(bare);
        for &member in members {
            if types.resolve(member)? == bare
                || (count > 1
                    && types.alternatives(member)?.len() == count
                    && types.is_assignable(choice, member)?)
            {
                covering = Some(member);
                break;
            }
        }
        let valued = members.iter().filter(|&&it| it != TypeId::NULL && it != TypeId::UNDEFINED).count();
        let would_blur = covering.is_some() && valued > 1 && self.has_limited_member(members, 0)?;
        Ok(covering.filter(|_| !would_blur))
    }

    fn classify(&mut self, view: &mut View) -> Result<()> {
        let (is_union, is_object, has_definition) = match self.context.types.get(view.inner).clone() {
            Type::Alias { .. } => return Ok(()),
            Type::Enum(_) | Type::EnumMember { .. } => {
                // The peer takes a single string for a primitive, whatever its name.
                let is_text = matches!(self.context.form(view.inner)?, Form::Literal(Value::String(_)));
                view.has_definition = self.is_for_api || !is_text;
                return Ok(());
            }
            Type::Instance { .. } if self.is_binary(view.inner) => return Ok(()),
            Type::Instance { symbol, .. } => {
                let form = if self.states_type(symbol) { None } else { Some(self.context.form(view.inner)?) };
                view.is_composite = matches!(form, None | Some(Form::Object(_) | Form::Same(_)));
                view.has_definition = match form {
                    Some(Form::Same(_)) => self.context.types.array_base(view.inner)?.is_none(),
                    Some(Form::Object(shape)) => {
                        !shape.indexes.iter().any(|index| index.key == TypeId::NUMBER)
                    }
                    form => form.is_none(),
                };
                return Ok(());
            }
            Type::Choice(_) | Type::Union(_) if view.inner != TypeId::BOOLEAN => (true, false, true),
            Type::Intersection(_) => (false, true, true),
            Type::Object { node, .. }
                if matches!(self.context.program.get(node).kind, TypeKind::Mapped(_)) =>
            {
                let shape = self.context.types.shape(view.inner)?;
                let is_record = view.aliases.iter().all(|&alias| self.context.is_library(alias, "Record"));
                view.has_definition = !(self.is_for_api && is_record
                    || shape.indexes.iter().any(|index| index.key == TypeId::NUMBER));
                (false, true, view.has_definition)
            }
            Type::Object { .. } | Type::Synthetic(_) | Type::Statics { .. } => (false, true, false),
            Type::Array { .. } | Type::Tuple { .. } => (false, false, false),
            _ => return Ok(()),
        };
        view.is_composite = true;
        if let Some(owner) = self.remembered_alias(&view.aliases, is_union) {
            (view.outer, view.key, view.has_definition) = (owner, view.aliases[owner], has_definition);
            view.is_named_alias =
                (is_union || is_object) && (!self.is_for_api || !self.has_arguments(view.key));
        }
        Ok(())
    }

    fn has_arguments(&self, ty: TypeId) -> bool {
        matches!(self.context.types.get(ty), Type::Alias { arguments, .. } | Type::Instance { arguments, .. } if !arguments.is_empty())
    }

    /// Whether it is a package's generic alias, whose description is about the alias and not the data.
    pub(super) fn is_tool(&self, alias: TypeId) -> bool {
        let is_installed =
            |(body, _): (Node<TypeNodeId>, _)| is_in_node_modules(self.context.program.path(body.file));
        self.has_arguments(alias) && self.alias_body(alias).is_some_and(is_installed)
    }

    fn alias_body(&self, alias: TypeId) -> Option<(Node<TypeNodeId>, &'p TypeKind)> {
        let declaration = self.context.names.declarations(self.context.symbol(alias)?)[0];
        let DeclarationKind::Alias { ty, .. } = self.context.program.get(declaration).kind else {
            return None;
        };
        Some((declaration.with(ty), &self.context.program.get(declaration.with(ty)).kind))
    }

    /// Whether an alias is `{ [K in keyof T]: … }` for one of its parameters.
    fn is_homomorphic(&self, alias: TypeId) -> bool {
        let program = self.context.program;
        let Some((node, TypeKind::Mapped(mapped))) = self.alias_body(alias) else { return false };
        matches!(program.get(node.with(mapped.keys)).kind, TypeKind::KeyOf(of) if matches!(program.get(node.with(of)).kind, TypeKind::Parameter(_)))
    }

    /// The alias that made the type. An instance of a generic alias takes the name of the alias that it is assigned
    /// to, and what a generic conditional or lookup picks has no name of its own.
    fn remembered_alias(&self, aliases: &[TypeId], is_union: bool) -> Option<usize> {
        let mut owner = aliases.len().checked_sub(1)?;
        let refers = |alias| {
            matches!(self.alias_body(alias), Some((_, TypeKind::Reference { .. } | TypeKind::Import(_))))
        };
        let picks = |alias| {
            matches!(
                self.alias_body(alias),
                Some((_, TypeKind::Conditional(_) | TypeKind::IndexedAccess { .. } | TypeKind::Parameter(_)))
            )
        };
        let is_picked = is_union && picks(aliases[owner]);
        while owner > 0 && self.has_arguments(aliases[owner]) && (is_picked || refers(aliases[owner - 1])) {
            if self.is_homomorphic(aliases[owner]) && !is_union && !self.is_for_api {
                break;
            }
            owner -= 1;
        }
        (!is_picked || !self.has_arguments(aliases[owner])).then_some(owner)
    }

    /// The alias that gets a definition here only because of `aliasRef`.
    pub(super) fn lent_name(&self, view: &View, position: Position) -> Option<TypeId> {
        let alias = match position {
            Position::Property => view.aliases.first().copied().unwrap_or(view.inner),
            Position::Member => view.key,
            Position::Root | Position::Nested => return None,
        };
        let is_lent =
            self.settings.r#ref && self.settings.alias_ref && !(alias == view.key && view.has_definition);
        let has_name = match self.context.types.get(alias) {
            Type::Enum(_) | Type::EnumMember { .. } => position == Position::Property,
            other => matches!(other, Type::Alias { .. }),
        };
        (is_lent && has_name).then_some(alias)
    }

    pub(super) fn definition_name(&mut self, key: TypeId) -> String {
        let symbol = self.context.symbol(key);
        let mut name = match symbol {
            Some(symbol) if !self.has_arguments(key) => self.context.names.qualified_name(symbol),
            _ => self.context.types.display(key).replace(' ', ""),
        };
        if let Some(symbol) =
            symbol.filter(|&symbol| self.settings.unique_names && !self.context.names.is_library(symbol))
        {
            name.extend([".", &self.place_hash(symbol)]);
        }
        name
    }

    /// The peer's hash, with the path taken from the config's folder so that it is the same from any working folder.
    fn place_hash(&self, symbol: Symbol) -> String {
        let (path, offset) = self.context.names.position(symbol);
        let hash =
            Md5::digest(format!("{}{offset}", paths::relative(&self.context.program.settings.base, path)));
        hash.iter().take(4).map(|byte| format!("{byte:02x}")).collect()
    }
}

//! Which of the aliases around a type gives it its name, and how such a name is spelled.

use md5::{Digest, Md5};
use serde_json::Value;

use super::Walker;
use crate::diagnostic::Result;
use crate::files::paths;
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{Declaration, DeclarationKind, TypeKind, TypeNodeId};
use crate::typescript::types::{Type, TypeId};

/// After this many aliases in a row, the evaluator is asked whether they ever end.
pub const SHORT_CHAIN: usize = 8;

/// How deep the arguments in a name are spelled out as they were written.
const MAX_NAME_DEPTH: usize = 6;

impl<'p> Walker<'p> {
    pub fn has_arguments(&self, ty: TypeId) -> bool {
        matches!(self.types.get(ty), Type::Alias { arguments, .. } | Type::Instance { arguments, .. } if !arguments.is_empty())
            && !self.types.is_constant_alias(ty)
    }

    /// Whether it is a package's generic alias, whose name and description are about the alias and not the data.
    pub fn is_installed_generic(&self, alias: TypeId) -> bool {
        let is_installed =
            |(body, _): (Node<TypeNodeId>, _)| is_in_node_modules(self.program.path(body.file));
        self.has_arguments(alias) && self.alias_body(alias).is_some_and(is_installed)
    }

    /// typescript-json-schema takes an alias named `integer` for one.
    pub fn is_integer(&self, alias: TypeId) -> bool {
        self.symbol(alias).is_some_and(|symbol| self.names.name(symbol) == "integer")
    }

    /// Whether a module exports it, by its name or as its default.
    pub fn is_exported(&self, symbol: Symbol) -> bool {
        let first = self.names.declarations(symbol)[0];
        let summary = self.program.summary(first.file);
        let Declaration { scope, span, .. } = summary[first.id];
        summary[scope].export("default").is_some_and(|link| link.span.range().contains(&span.range().start))
            || summary.is_exported(first.id) && !summary.is_global(scope)
    }

    pub fn alias_body(&self, alias: TypeId) -> Option<(Node<TypeNodeId>, &'p TypeKind)> {
        let declaration = self.names.declarations(self.symbol(alias)?)[0];
        let DeclarationKind::Alias { ty, .. } = self.program.get(declaration).kind else { return None };
        Some((declaration.with(ty), &self.program.get(declaration.with(ty)).kind))
    }

    /// `T` for `Readonly<T>` and `Mutable<T>`, which have the same values.
    pub fn unwrapped(&mut self, alias: TypeId) -> Result<Option<TypeId>> {
        let Type::Alias { symbol, arguments } = self.types.get(alias) else { return Ok(None) };
        let (&[argument], "Readonly" | "Mutable") = (&arguments[..], self.names.name(*symbol)) else {
            return Ok(None);
        };
        let is_same = self.is_library(alias, "Readonly")
            || (self.types.is_assignable(alias, argument)? && self.types.is_assignable(argument, alias)?);
        Ok((is_same && self.mapped_union(alias)?.is_none()).then_some(argument))
    }

    /// The one of `aliases`, outermost first, that the compiler remembers as the type's name. An instance of a
    /// generic alias takes the name of the alias that it is assigned to, unless it `keeps_its_name`. A union that a
    /// generic conditional or lookup picks has no name of its own.
    pub fn remembered_alias(
        &self,
        aliases: &[TypeId],
        is_union: bool,
        keeps_its_name: impl Fn(TypeId) -> bool,
    ) -> Option<usize> {
        let mut owner = aliases.len().checked_sub(1)?;
        let refers = |alias| {
            matches!(self.alias_body(alias), Some((_, TypeKind::Reference { .. } | TypeKind::Import(_))))
        };
        let is_picked = is_union
            && matches!(
                self.alias_body(aliases[owner]),
                Some((_, TypeKind::Conditional(_) | TypeKind::IndexedAccess { .. } | TypeKind::Parameter(_)))
            );
        while owner > 0
            && self.has_arguments(aliases[owner])
            && (is_picked || refers(aliases[owner - 1]))
            && !keeps_its_name(aliases[owner])
        {
            owner -= 1;
        }
        (!is_picked || !self.has_arguments(aliases[owner])).then_some(owner)
    }

    /// Whether an alias is `{ [K in keyof T]: … }` for one of its parameters.
    pub fn is_homomorphic(&self, alias: TypeId) -> bool {
        let program = self.program;
        let Some((node, TypeKind::Mapped(mapped))) = self.alias_body(alias) else { return false };
        matches!(program.get(node.with(mapped.keys)).kind, TypeKind::KeyOf(of) if matches!(program.get(node.with(of)).kind, TypeKind::Parameter(_)))
    }

    /// The name as the compiler prints it, without spaces: `Page<string>`, even where `Page<Email>` is written.
    pub fn printed_name(&mut self, ty: TypeId) -> String {
        match self.symbol(ty) {
            Some(symbol) if !self.has_arguments(ty) => self.names.qualified_name(symbol),
            _ => self.types.display(ty).replace(' ', ""),
        }
    }

    /// For `uniqueNames`: `name` with typescript-json-schema's hash of where `ty` is declared. The path is taken from
    /// the config's folder, so that it is the same from any working folder.
    pub fn with_place_hash(&self, name: String, ty: TypeId) -> String {
        let Some(symbol) = self.symbol(ty).filter(|&symbol| !self.names.is_library(symbol)) else {
            return name;
        };
        let (path, offset) = self.names.position(symbol);
        let hash = Md5::digest(format!("{}{offset}", paths::relative(&self.program.settings.base, path)));
        format!("{name}.{:02x}{:02x}{:02x}{:02x}", hash[0], hash[1], hash[2], hash[3])
    }

    /// The name as it is written: `Name<Email,"literal",(A|B)>`.
    pub fn written_name(&mut self, ty: TypeId) -> String {
        self.spelled(ty, 0)
    }

    fn spelled(&mut self, ty: TypeId, depth: usize) -> String {
        let list = |this: &mut Self, types: &[TypeId], separator| {
            types.iter().map(|&ty| this.spelled(ty, depth + 1)).collect::<Vec<_>>().join(separator)
        };
        match self.types.get(ty).clone() {
            _ if depth > MAX_NAME_DEPTH => "…".to_owned(),
            Type::Alias { symbol, arguments } | Type::Instance { symbol, arguments, .. } => {
                let name = self.names.qualified_name(symbol);
                // Defaults are no part of the name.
                let written = &arguments[..arguments.len().min(self.types.written_arguments(ty))];
                if written.is_empty() { name } else { format!("{name}<{}>", list(self, written, ",")) }
            }
            Type::Choice(written) | Type::Union(written) if ty != TypeId::BOOLEAN => {
                let mut members = self.flattened(&written);
                members.retain(|&member| !self.is_hidden(member));
                if let [only] = members[..] {
                    self.spelled(only, depth + 1)
                } else {
                    format!("({})", list(self, &members, "|"))
                }
            }
            Type::Intersection(members) => format!("({})", list(self, &members, "&")),
            Type::Array { element, .. } => format!("{}[]", self.spelled(element, depth + 1)),
            Type::Picked { ty, .. } => self.spelled(ty, depth),
            Type::StringLiteral(text) => Value::from(text.as_str()).to_string(),
            _ => self.types.display(ty).replace(' ', ""),
        }
    }

    /// Under the preset, `Exclude<T, U>` has the JSDoc of `T`.
    pub fn documented(&self, ty: TypeId) -> Option<Symbol> {
        let Type::Alias { arguments, .. } = self.types.get(ty) else { return None };
        let of = *arguments.first().filter(|_| self.is_library(ty, "Exclude"))?;
        self.symbol(of)
    }

    /// Whether the preset is in use and `ty` has `@hidden`, or is only another name for a type that has.
    pub fn is_hidden(&mut self, mut ty: TypeId) -> bool {
        const LONGEST_CHAIN: usize = 16;
        for _ in 0..LONGEST_CHAIN {
            let Some(symbol) = self.symbol(ty).filter(|_| self.vocabulary.preset.is_some()) else { break };
            if self.symbol_mentions(symbol, "hidden") {
                return true;
            }
            let is_alias = matches!(self.types.get(ty), Type::Alias { .. });
            let Some(next) = is_alias.then(|| self.types.step(ty).ok()).flatten().flatten() else { break };
            ty = next;
        }
        false
    }
}

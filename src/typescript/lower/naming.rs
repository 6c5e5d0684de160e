//! Which types get a definition, and under which name.
//!
//! A type keeps the name that the user gave it: `type Pen = z.infer<typeof pen>` is `Pen`, whatever generic aliases
//! lie under it. An instance of a generic type is named like `Page<User>`, unless that would spell out members.

use super::rules::Naming;
use super::{Lowering, Position};
use crate::diagnostic::Result;
use crate::schema::SchemaId;
use crate::typescript::program::Node;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::settings::JsDoc;
use crate::typescript::syntax::{TypeKind, TypeNodeId};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Form, SHORT_CHAIN};

/// A type as it is written, and each type that it stands for.
pub(super) struct Layers {
    /// Outermost first: aliases and `T["key"]`, and last the type under them. That is an alias itself if JSDoc gives
    /// its schema or leaves it out.
    pub all: Vec<TypeId>,
    /// For a type that has parts or a name of its own, the layer that its definition would be known by.
    pub key: Option<usize>,
    /// Whether it is of a kind that gets a definition wherever it is used, if `key` has a name.
    is_shared: bool,
    pub is_integer: bool,
}

impl Layers {
    pub fn inner(&self) -> TypeId {
        self.all[self.all.len() - 1]
    }

    pub fn key(&self) -> Option<TypeId> {
        self.key.map(|index| self.all[index])
    }
}

impl Lowering<'_> {
    pub(super) fn layers(&mut self, ty: TypeId) -> Result<Layers> {
        let (mut all, mut inner) = (Vec::new(), ty);
        for steps in 0.. {
            if steps == SHORT_CHAIN {
                self.walker.types.resolve(inner)?;
            }
            let next = match *self.walker.types.get(inner) {
                Type::Alias { symbol, .. } => {
                    let annotations = self.walker.symbol_annotations(symbol)?;
                    if annotations.replace_type() || annotations.is_left_out() || self.bytes(inner).is_some()
                    {
                        break;
                    }
                    // The outermost layer stays, since it may be what is being defined.
                    let unwrapped = self.walker.unwrapped(inner)?;
                    all.extend(
                        (unwrapped.is_none() || self.definitions.get(inner).is_some()).then_some(inner),
                    );
                    unwrapped.map_or_else(|| self.walker.step(inner), |argument| Ok(Some(argument)))?
                }
                Type::Picked { ty, .. } => {
                    all.push(inner);
                    Some(ty)
                }
                Type::Deferred { .. } => self.walker.types.step(inner)?,
                Type::Choice(_) | Type::Union(_) | Type::Object { .. } => self.walker.loosened(inner)?,
                _ => None,
            };
            let Some(next) = next else { break };
            inner = next;
        }
        all.push(inner);
        let is_integer = self.rules.vocabulary.classic && all.iter().any(|&it| self.walker.is_integer(it));
        let mut layers = Layers { all, key: None, is_shared: false, is_integer };
        self.choose_key(&mut layers)?;
        Ok(layers)
    }

    fn choose_key(&mut self, layers: &mut Layers) -> Result<()> {
        let (inner, last) = (layers.inner(), layers.all.len() - 1);
        let plain_alias = |this: &Self| {
            let is_plain = |&it: &TypeId| this.walker.symbol(it).is_some() && !this.walker.has_arguments(it);
            layers.all[..last].iter().rposition(is_plain)
        };
        let (is_union, is_shared) = match self.walker.types.get(inner).clone() {
            Type::Enum(_) | Type::EnumMember { .. } => {
                let is_text = matches!(self.walker.form(inner)?, Form::Literal(value) if value.is_string());
                layers.is_shared = !is_text || self.rules.naming == Naming::Components;
                layers.key = layers.is_shared.then_some(last);
                return Ok(());
            }
            Type::Instance { .. } if self.bytes(inner).is_some() => return Ok(()),
            Type::Instance { symbol, .. } => {
                let is_stated = self.walker.symbol_annotations(symbol)?.replace_type();
                let is_shared = match if is_stated { None } else { Some(self.walker.form(inner)?) } {
                    None | Some(Form::Object(_)) => true,
                    Some(Form::Same(_)) => self.walker.types.array_base(inner)?.is_none(),
                    // A `Map` or a function has parts too.
                    Some(Form::Opaque(_) | Form::Function(_)) => false,
                    Some(_) => return Ok(()),
                };
                let has_name = is_shared && self.name(inner).is_some();
                layers.key = if has_name { Some(last) } else { plain_alias(self).or(Some(last)) };
                layers.is_shared = is_shared;
                return Ok(());
            }
            Type::Choice(_) | Type::Union(_) if inner != TypeId::BOOLEAN => (true, true),
            Type::Intersection(_) => (false, true),
            Type::Inferred { .. } => {
                (false, plain_alias(self).is_some() && self.walker.is_shared_schema(inner))
            }
            Type::Object { node, .. }
                if matches!(self.walker.program.get(node).kind, TypeKind::Mapped(_)) =>
            {
                let is_record =
                    layers.all[..last].iter().all(|&alias| self.walker.is_library(alias, "Record"));
                let has_numbers =
                    self.walker.types.shape(inner)?.indexes.iter().any(|it| it.key == TypeId::NUMBER);
                let is_plain_map = has_numbers || is_record && self.rules.naming == Naming::Components;
                (false, !is_plain_map || plain_alias(self).is_some())
            }
            Type::Object { .. } | Type::Synthetic(_) | Type::Statics { .. } => {
                (false, plain_alias(self).is_some())
            }
            Type::Array { .. } | Type::Tuple { .. } | Type::Function(_) => (false, false),
            _ => return Ok(()),
        };
        let remembered = || {
            let places: Vec<_> =
                (0..last).filter(|&at| self.walker.symbol(layers.all[at]).is_some()).collect();
            let aliases: Vec<_> = places.iter().map(|&at| layers.all[at]).collect();
            self.walker.remembered_alias(&aliases, is_union, |_| false).map(|owner| places[owner])
        };
        layers.key = plain_alias(self).or_else(remembered).or(Some(last));
        layers.is_shared = is_shared;
        Ok(())
    }

    /// Whether the layer at `index` is referred to by name wherever it is used.
    pub(super) fn is_named(&mut self, layers: &Layers, index: usize, position: Position) -> bool {
        let layer = layers.all[index];
        let Some(symbol) = self.walker.symbol(layer) else { return false };
        let is_type = layers.is_shared && layers.key == Some(index);
        let is_alias = matches!(self.walker.types.get(layer), Type::Alias { .. });
        // Under another alias, a package's picking alias is only how the type is computed.
        let is_computation = index > 0 && self.is_installed_picker(layer);
        let is_wanted = match self.rules.naming {
            Naming::Nothing => false,
            Naming::Types | Naming::Components => is_type && position == Position::Use,
            Naming::Aliases => is_type || is_alias && !is_computation,
            Naming::Exported => {
                let is_member = matches!(self.walker.types.get(layer), Type::EnumMember { .. });
                !is_member && !is_computation && self.walker.is_exported(symbol)
            }
        };
        let hides_internal = self.rules.preset.is_some_and(|preset| preset.js_doc != JsDoc::None)
            && self.rules.naming != Naming::Aliases;
        is_wanted
            && !(hides_internal && self.walker.symbol_mentions(symbol, "internal"))
            && self.name(layer).is_some()
    }

    /// Whether a type that is otherwise written in place has to be referred to here.
    pub(super) fn needs_reference(&self, layers: &Layers) -> bool {
        layers.key().is_some_and(|key| {
            let is_large = self.walker.is_large(key) && self.rules.naming != Naming::Nothing;
            self.definitions.get(key).is_some() || is_large || self.walker.recurs(key)
        })
    }

    /// The definition that the layer at `index` is referred to by, if it is.
    pub(super) fn definition_at(
        &mut self,
        layers: &Layers,
        index: usize,
        position: Position,
    ) -> Result<Option<SchemaId>> {
        let (layer, is_key) = (layers.all[index], layers.key == Some(index));
        // A schema library's recursive type comes back under its generic aliases, without the user's name.
        if let Some(id) = self.definitions.open_with_body(layers.inner())
            && is_key
            && position == Position::Use
            && self.name(layer).is_none()
        {
            return Ok(Some(id));
        }
        let is_referenced = self.is_named(layers, index, position) || is_key && self.needs_reference(layers);
        is_referenced.then(|| self.define(layer)).transpose()
    }

    /// Whether it is a package's generic alias that only picks a type, by a condition or a lookup, as a schema library
    /// does to infer one. An alias that has members of its own names a model, as `FieldDef<F>` does.
    fn is_installed_picker(&self, ty: TypeId) -> bool {
        let picks =
            |kind: &TypeKind| matches!(kind, TypeKind::Conditional(_) | TypeKind::IndexedAccess { .. });
        self.walker.is_installed_generic(ty)
            && self.walker.alias_body(ty).is_some_and(|(body, kind)| match kind {
                // `T[keyof T] & {}`
                TypeKind::Intersection(parts) if let [first, last] = parts[..] => {
                    let program = self.walker.program;
                    picks(&program.get(body.with(first)).kind)
                        && program.source(body.file, program.get(body.with(last)).span) == "{}"
                }
                kind => picks(kind),
            })
    }

    /// Whether a package applies such an alias within its own generic types. The user has never seen its name.
    fn is_machinery(&self, ty: TypeId) -> bool {
        let program = self.walker.program;
        let is_inside =
            |site: Node<TypeNodeId>| program.get(site).is_open && is_in_node_modules(program.path(site.file));
        self.is_installed_picker(ty) && self.walker.types.written_at(ty).is_some_and(is_inside)
    }

    /// The name of the definition of `ty`. None if it has no name that the user knows, or if that would spell out
    /// members.
    pub(super) fn name(&mut self, ty: TypeId) -> Option<String> {
        self.walker.symbol(ty).filter(|_| !self.is_machinery(ty))?;
        if let Some(known) = self.definitions.type_names.get(&ty) {
            return known.clone();
        }
        let prefers_written = self.rules.preset.is_some() && self.rules.naming != Naming::Components;
        let printed =
            (!prefers_written).then(|| self.walker.printed_name(ty)).filter(|it| !spells_members(it));
        let name = printed.or_else(|| Some(self.walker.written_name(ty)).filter(|it| !spells_members(it)));
        let is_unique = self.rules.classic.unique_names;
        let name = name.map(|name| if is_unique { self.walker.with_place_hash(name, ty) } else { name });
        self.definitions.type_names.insert(ty, name.clone());
        name
    }

    /// For a type without a name that needs a definition: the user's generic type without its arguments, or else
    /// the property where it stands.
    pub(super) fn substitute_name(&self, ty: TypeId) -> String {
        let is_own =
            |&symbol: &_| !self.walker.names.is_library(symbol) && !self.walker.is_installed_generic(ty);
        match self.walker.symbol(ty).filter(is_own) {
            Some(symbol) => self.walker.names.qualified_name(symbol),
            None => self.walker.current_name().unwrap_or_else(|| "Schema".to_owned()),
        }
    }
}

/// Whether a printed type shows the members of an object or the parameters of a function, or was cut short.
fn spells_members(name: &str) -> bool {
    let unescaped = name.replace("\\\\", "").replace("\\\"", "");
    let is_spelled = |code: &str| {
        let code = code.replace("{}", "").replace("${", "");
        code.contains(['{', '…']) || code.contains("=>") || code.contains("...>") || code.ends_with("...")
    };
    // Every second piece is the text of a string literal.
    unescaped.split('"').step_by(2).any(is_spelled)
}

#[cfg(test)]
mod tests {
    use super::spells_members;

    #[test]
    fn a_name_may_hold_literals_but_no_members() {
        for name in
            ["Page<User>", r#"Omit<User,"id"|"{\"">"#, "Box<{}>", "Box<`a${string}`>", "Box<[A,...B[]]>"]
        {
            assert!(!spells_members(name), "{name}");
        }
        for name in ["Page<{id:string;}>", r#"Both<"a",{b:1;}>"#, "Box<()=>void>", "Deep<Deep<...>>"] {
            assert!(spells_members(name), "{name}");
        }
    }
}

//! Which name a type goes by. The compiler remembers at most one alias for a type, and that tool's definitions
//! follow from that.

use serde_json::Value;

use super::{Position, Writer};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{MemberId, TypeKind};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Form, SHORT_CHAIN};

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
    /// Whether `key` is an alias for an object or a union.
    pub is_named_alias: bool,
    pub is_integer: bool,
}

impl Writer<'_> {
    pub(super) fn view(&mut self, ty: TypeId) -> Result<View> {
        let (mut aliases, mut picked, mut inner) = (Vec::new(), Vec::new(), ty);
        for steps in 0.. {
            if steps == SHORT_CHAIN {
                self.walker.types.resolve(inner)?;
            }
            let next = match *self.walker.types.get(inner) {
                Type::Alias { symbol, .. } if self.states_type(symbol) => None,
                Type::Alias { .. } => match self.walker.unwrapped(inner)? {
                    Some(argument) => Some(argument),
                    None => {
                        aliases.push(inner);
                        self.walker.types.step(inner)?
                    }
                },
                Type::Picked { member, ty } => {
                    picked.push(member);
                    Some(ty)
                }
                Type::Deferred { .. } => self.walker.types.step(inner)?,
                Type::Choice(ref members) => self.covering_member(inner, &members.clone())?,
                _ => None,
            };
            let Some(next) = next else { break };
            inner = next;
        }
        let is_integer = aliases.iter().any(|&alias| self.walker.is_integer(alias));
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

    /// The member of a written union that covers all the others: `T` in `T | null` without null checks, say.
    fn covering_member(&mut self, choice: TypeId, members: &[TypeId]) -> Result<Option<TypeId>> {
        if self.has_stated_member(choice) {
            return Ok(None);
        }
        let types = &mut self.walker.types;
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
        let (is_union, is_object, has_definition) = match self.walker.types.get(view.inner).clone() {
            Type::Alias { .. } => return Ok(()),
            Type::Enum(_) | Type::EnumMember { .. } => {
                // That tool takes a single string for a primitive, whatever its name.
                let is_text = matches!(self.walker.form(view.inner)?, Form::Literal(Value::String(_)));
                view.has_definition = !is_text;
                return Ok(());
            }
            Type::Instance { symbol, .. } => {
                let form = if self.states_type(symbol) { None } else { Some(self.walker.form(view.inner)?) };
                view.is_composite = matches!(form, None | Some(Form::Object(_) | Form::Same(_)));
                view.has_definition = match form {
                    Some(Form::Same(_)) => self.walker.types.array_base(view.inner)?.is_none(),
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
                if matches!(self.walker.program.get(node).kind, TypeKind::Mapped(_)) =>
            {
                let shape = self.walker.types.shape(view.inner)?;
                view.has_definition = !shape.indexes.iter().any(|index| index.key == TypeId::NUMBER);
                (false, true, view.has_definition)
            }
            Type::Object { .. } | Type::Synthetic(_) | Type::Statics { .. } => (false, true, false),
            Type::Array { .. } | Type::Tuple { .. } => (false, false, false),
            Type::Inferred { .. } => {
                (false, true, !view.aliases.is_empty() && self.walker.is_shared_schema(view.inner))
            }
            _ => return Ok(()),
        };
        view.is_composite = true;
        let keeps_its_name = |alias| !is_union && self.walker.is_homomorphic(alias);
        if let Some(owner) = self.walker.remembered_alias(&view.aliases, is_union, keeps_its_name) {
            (view.outer, view.key, view.has_definition) = (owner, view.aliases[owner], has_definition);
            view.is_named_alias = is_union || is_object;
        }
        Ok(())
    }

    /// The alias that gets a definition here only because of `aliasRef`.
    pub(super) fn named_alias(&self, view: &View, position: Position) -> Option<TypeId> {
        let alias = match position {
            Position::Property => view.aliases.first().copied().unwrap_or(view.inner),
            Position::Member => view.key,
            Position::Root | Position::Nested => return None,
        };
        let is_wanted =
            self.settings.r#ref && self.settings.alias_ref && !(alias == view.key && view.has_definition);
        let has_name = match self.walker.types.get(alias) {
            Type::Enum(_) | Type::EnumMember { .. } => position == Position::Property,
            other => matches!(other, Type::Alias { .. }),
        };
        (is_wanted && has_name).then_some(alias)
    }

    pub(super) fn definition_name(&mut self, key: TypeId) -> String {
        let name = self.walker.printed_name(key);
        if self.settings.unique_names { self.walker.with_place_hash(name, key) } else { name }
    }
}

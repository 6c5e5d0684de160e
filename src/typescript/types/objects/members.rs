//! Written members, as the properties and signatures of a shape.

use super::signatures::{Role, Signature};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{ExpressionKind, Key, MemberId, MemberKind, SignatureId, Visibility};
use crate::typescript::types::environment::Env;
use crate::typescript::types::values::contextual::Context;
use crate::typescript::types::values::expressions::untyped;
use crate::typescript::types::{Evaluator, IndexSignature, Property, Shape, Type, TypeId};

impl Evaluator<'_> {
    /// Adds the static members, or the others.
    pub(super) fn add_members(
        &mut self,
        shape: &mut Shape,
        members: Node<&[MemberId]>,
        env: Env,
        statics: bool,
    ) -> Result<()> {
        shape.properties.reserve(members.id.len());
        for &id in members.id {
            let node = members.with(id);
            let member = self.program.get(node);
            if member.is_static == statics {
                let added = self.add_member(shape, node, env);
                added.map_err(|error| self.place(error, node.file, member.span))?;
            }
        }
        Ok(())
    }

    fn add_member(&mut self, shape: &mut Shape, node: Node<MemberId>, env: Env) -> Result<()> {
        let member = self.program.get(node);
        match member.kind {
            MemberKind::Call(signature) => {
                shape.calls.push(Signature::written(node.with(signature), env, Role::Function))
            }
            MemberKind::Construct(signature) => {
                let role = Role::Constructor { is_abstract: false };
                shape.constructs.push(Signature::written(node.with(signature), env, role));
            }
            MemberKind::Index { key, value } => {
                let keys = self.eval(node.with(key), env)?;
                let ty = self.lazy(move |this| this.eval(node.with(value), env));
                for &written_key in self.members_of(keys)?.iter() {
                    if let Some(key) = self.index_key(written_key)?.filter(|&key| shape.index(key).is_none())
                    {
                        let readonly = member.readonly;
                        shape.indexes.push(IndexSignature {
                            key,
                            written_key,
                            ty,
                            readonly,
                            member: Some(node),
                        });
                    }
                }
            }
            _ => {
                let key = self.member_key(node, env)?;
                if let Some(filed) = self.property_key(key) {
                    let property = self.written_property(node, key, env, Context::default());
                    self.declare(shape, filed, property);
                }
            }
        }
        Ok(())
    }

    /// The bare key of the index signature that `ty` makes, if it can make one.
    pub(crate) fn index_key(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        let ty = self.bare(ty)?;
        Ok(match self.get(ty) {
            Type::Any => Some(TypeId::STRING),
            Type::EnumMember { value: TypeId::NUMBER, .. } => Some(TypeId::NUMBER),
            Type::Symbol => Some(ty),
            Type::BigInt => None,
            _ => self.is_placeholder(ty)?.then_some(ty),
        })
    }

    /// The bare type of a member's key.
    pub(crate) fn member_key(&mut self, node: Node<MemberId>, env: Env) -> Result<TypeId> {
        Ok(match &self.program.get(node).key {
            Key::None => TypeId::NEVER,
            Key::Private => {
                self.intern(Type::UniqueSymbol { file: node.file, offset: self.program.get(node).span.start })
            }
            Key::Name(name) => self.string(name.clone()),
            Key::Number(number) => self.number(*number),
            Key::Computed(key) => {
                let key = node.with(*key);
                match self.type_of_expression(key, env) {
                    Ok(key) => self.bare(key.exact)?,
                    // Whatever `Symbol.x` is, JSON has no such key.
                    Err(_)
                        if let ExpressionKind::Member { object, .. } = self.program.get(key).kind
                            && self.is_named(key.with(object), "Symbol") =>
                    {
                        TypeId::SYMBOL
                    }
                    Err(error) => return Err(error),
                }
            }
        })
    }

    /// `context` is what an object literal's context expects of this member.
    pub(crate) fn written_property(
        &mut self,
        node: Node<MemberId>,
        key: TypeId,
        env: Env,
        context: Context,
    ) -> Property {
        let member = self.program.get(node);
        let ty = self.lazy(move |this| {
            let ty = this.member_type(node, env, context);
            let ty = ty.map_err(|error| this.place(error, node.file, this.program.get(node).span))?;
            Ok(this.settled(ty))
        });
        Property {
            optional: member.optional,
            readonly: member.readonly || context.is_const || matches!(member.kind, MemberKind::Getter(_)),
            is_method: matches!(member.kind, MemberKind::Method(_)),
            visibility: member.visibility,
            members: [node].into(),
            ..self.new_property(key, ty)
        }
    }

    fn member_type(&mut self, node: Node<MemberId>, env: Env, context: Context) -> Result<TypeId> {
        let member = self.program.get(node);
        match member.kind {
            MemberKind::Property { annotation: Some(annotation), .. } => {
                self.eval(node.with(annotation), env)
            }
            MemberKind::Property { initializer: Some(value), .. }
                if member.readonly && !member.is_parameter =>
            {
                Ok(self.type_of_expression(node.with(value), env)?.exact)
            }
            MemberKind::Property { initializer: Some(value), .. } => {
                self.stored(node.with(value), env, context)
            }
            // The compiler takes it from what the constructor assigns.
            MemberKind::Property { .. }
                if member.is_field && member.visibility == Visibility::Public && self.strict_null_checks =>
            {
                Err(untyped("a field that has no initializer"))
            }
            MemberKind::Method(signature) => {
                self.function_value(node.with(signature), env, context, Role::Method)
            }
            MemberKind::Getter(signature) => {
                self.return_type(&Signature::written(node.with(signature), env, Role::Method))
            }
            MemberKind::Setter(signature)
                if !self.program.get(node.with(signature)).parameters.is_empty() =>
            {
                self.parameter_type(node.with(signature), 0, env)
            }
            _ => Ok(TypeId::ANY),
        }
    }

    /// Adds a property, which may be a further overload, the other half of an accessor, or a repetition.
    pub(crate) fn declare(&mut self, shape: &mut Shape, filed: TypeId, property: Property) {
        let Some(present) = shape.properties.get_mut(&filed) else {
            shape.properties.insert(filed, property);
            return;
        };
        let kinds =
            [&*present, &property].map(|it| it.members.first().map(|&member| self.program.get(member).kind));
        // A getter without a written type has that of its setter.
        let program = self.program;
        let setter_decides =
            |getter: SignatureId, setter: SignatureId| match (&present.members[..], &property.members[..]) {
                ([one, ..], [other]) if one.file == other.file => {
                    program.get(one.with(getter)).returns.is_none()
                        && program.get(one.with(setter)).parameters.iter().any(|it| it.annotation.is_some())
                }
                _ => false,
            };
        match kinds {
            [Some(MemberKind::Method(_)), Some(MemberKind::Method(_))] => {
                present.ty = self.combined(vec![present.ty, property.ty], |this, overloads| {
                    let signatures = overloads.iter().flat_map(|&ty| match this.get(ty) {
                        Type::Function(signatures) => &signatures[..],
                        _ => &[],
                    });
                    Ok(this.intern(Type::Function(signatures.copied().collect())))
                });
            }
            [Some(MemberKind::Setter(setter)), Some(MemberKind::Getter(getter))]
                if !setter_decides(getter, setter) =>
            {
                present.ty = property.ty;
            }
            [Some(MemberKind::Getter(getter)), Some(MemberKind::Setter(setter))] => {
                present.readonly = false;
                if setter_decides(getter, setter) {
                    present.ty = property.ty;
                }
            }
            _ => {}
        }
        present.add_members(&property);
    }
}

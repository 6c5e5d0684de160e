//! Interfaces and classes: their instances, their bases, their constructors and their static sides.

use std::rc::Rc;

use super::signatures::{Constructor, Instantiated, Signature};
use crate::diagnostic::Result;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::Node;
use crate::typescript::syntax::{Class, DeclarationId, DeclarationKind, MemberKind};
use crate::typescript::types::environment::{Binder, Env, uses_this};
use crate::typescript::types::{Evaluator, IndexSignature, Property, Shape, Type, TypeId};

impl<'p> Evaluator<'p> {
    /// The members that the declarations of `symbol` have themselves.
    pub(super) fn instance_shape(
        &mut self,
        symbol: Symbol,
        arguments: &[TypeId],
        outer: Env,
        this: TypeId,
    ) -> Result<Shape> {
        let mut shape = Shape::default();
        for &declaration in self.names.declarations(symbol).iter() {
            let (parameters, members, is_class) = match &self.program.get(declaration).kind {
                DeclarationKind::Interface { type_parameters, members, .. } => {
                    (type_parameters, members, false)
                }
                DeclarationKind::Class(class) => (&class.type_parameters, &class.members, true),
                _ => continue,
            };
            let summary = self.program.summary(declaration.file);
            let mut env = self.bind_all(outer, parameters, arguments);
            if members.iter().any(|&member| uses_this(summary, &summary[member])) {
                shape.uses_this = true;
                env = self.bind(env, Binder::This, this);
            }
            let constructs = shape.constructs.len();
            self.add_members(&mut shape, declaration.with(&members[..]), env, false)?;
            if is_class {
                shape.constructs.truncate(constructs);
            }
        }
        Ok(shape)
    }

    /// What an interface or a class extends.
    pub fn base_types(&mut self, ty: TypeId) -> Result<Vec<TypeId>> {
        let ty = self.bare(ty)?;
        let Type::Instance { symbol, arguments, outer } = self.get(ty).clone() else { return Ok(Vec::new()) };
        if let Some(bases) = self.shapes.bases.get(&ty) {
            return Ok(bases.to_vec());
        }
        let mut bases = Vec::new();
        for &declaration in self.names.declarations(symbol).iter() {
            match &self.program.get(declaration).kind {
                DeclarationKind::Interface { type_parameters, extends, .. } if !extends.is_empty() => {
                    let env = self.bind_all(outer, type_parameters, &arguments);
                    let env = self.bind(env, Binder::This, ty);
                    for &base in extends {
                        bases.push(self.eval(declaration.with(base), env)?);
                    }
                }
                DeclarationKind::Class(class) if class.extends.is_some() => {
                    let env = self.bind_all(outer, &class.type_parameters, &arguments);
                    let env = self.bind(env, Binder::This, ty);
                    if let Some(&constructor) = self.base_constructors(declaration, env)?.first() {
                        bases.push(self.nested(|this| this.returned(constructor))?);
                    }
                }
                _ => {}
            }
        }
        self.shapes.bases.insert(ty, bases[..].into());
        Ok(bases)
    }

    /// The first of the bases of `ty`, however indirect, whose bare type passes `test`.
    pub(crate) fn find_base(&mut self, ty: TypeId, test: &impl Fn(&Type) -> bool) -> Result<Option<TypeId>> {
        let mut seen = Vec::new();
        let mut pending = self.base_types(ty)?;
        while let Some(base) = pending.pop() {
            let base = self.bare(base)?;
            if test(self.get(base)) {
                return Ok(Some(base));
            } else if !seen.contains(&base) {
                self.spend(1 + seen.len())?;
                seen.push(base);
                pending.extend(self.base_types(base)?);
            }
        }
        Ok(None)
    }

    /// The array or tuple that an interface or a class derives from.
    pub fn array_base(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        self.find_base(ty, &|base| matches!(base, Type::Array { .. } | Type::Tuple { .. }))
    }

    pub(crate) fn class_syntax(&self, declaration: Node<DeclarationId>) -> Option<&'p Class> {
        match &self.program.get(declaration).kind {
            DeclarationKind::Class(class) => Some(class),
            _ => None,
        }
    }

    /// The class that `ty` is an instance of.
    pub(crate) fn class_of(&mut self, ty: TypeId) -> Result<Option<Symbol>> {
        let Type::Instance { symbol, .. } = self.view(ty)? else { return Ok(None) };
        Ok(self
            .names
            .declarations(symbol)
            .iter()
            .any(|&it| self.class_syntax(it).is_some())
            .then_some(symbol))
    }

    /// The type of the value that a class extends.
    fn base_value(&mut self, declaration: Node<DeclarationId>, env: Env) -> Result<Option<TypeId>> {
        let Some(extends) = self.class_syntax(declaration).and_then(|class| class.extends) else {
            return Ok(None);
        };
        Ok(Some(self.type_of_expression(declaration.with(extends), env)?.exact))
    }

    /// The constructors of the base class that take the type arguments written after it, with those bound.
    pub(super) fn base_constructors(
        &mut self,
        declaration: Node<DeclarationId>,
        env: Env,
    ) -> Result<Vec<Instantiated>> {
        let (Some(class), Some(base)) = (self.class_syntax(declaration), self.base_value(declaration, env)?)
        else {
            return Ok(Vec::new());
        };
        let arguments =
            class.extends_arguments.iter().map(|&id| self.eval_or_defer(declaration.with(id), env));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let shape = self.shape(base)?;
        let fitting: Vec<_> =
            shape.constructs.iter().filter(|it| self.takes_type_arguments(it, arguments.len())).collect();
        fitting.into_iter().map(|signature| self.with_arguments(signature, &arguments)).collect()
    }

    /// The members of `typeof` a class, an enum, a function or a namespace, which may be merged.
    pub(super) fn statics_shape(&mut self, ty: TypeId, symbol: Symbol, outer: Env) -> Result<Shape> {
        let mut shape = Shape { calls: self.overloads(symbol), ..Shape::default() };
        let declarations = self.names.declarations(symbol);
        let is_container = |&it: &Node<DeclarationId>| {
            matches!(
                self.program.get(it).kind,
                DeclarationKind::Enum { .. } | DeclarationKind::Namespace { .. }
            )
        };
        if declarations.iter().any(is_container) {
            for (name, member) in self.names.members(symbol, Meaning::Value) {
                let (key, ty) = (self.string(name), self.lazy(move |this| this.type_of_value(member)));
                shape.properties.insert(key, Property { readonly: true, ..self.new_property(key, ty) });
            }
        }
        shape.is_enum =
            declarations.iter().any(|&it| matches!(self.program.get(it).kind, DeclarationKind::Enum { .. }));
        // A numeric enum also maps each number back to its name.
        if shape.is_enum {
            let members = self.enum_members(symbol)?;
            if self.bare_members(members)?.iter().any(|&it| self.primitive_of(it) == Some(TypeId::NUMBER)) {
                let (key, ty) = (TypeId::NUMBER, self.ready(TypeId::STRING));
                shape.indexes.push(IndexSignature {
                    key,
                    written_key: key,
                    ty,
                    readonly: true,
                    member: None,
                });
            }
        }
        let class = declarations.iter().find_map(|&it| Some((it, self.class_syntax(it)?)));
        let Some((declaration, class)) = class else { return Ok(shape) };
        let env = self.bind(outer, Binder::This, ty);
        let key = self.string("prototype");
        let prototype = self.lazy(move |this| {
            let symbol = this.names.symbol_of(declaration, Meaning::Type);
            let count = this.class_syntax(declaration).map_or(0, |class| class.type_parameters.len());
            this.instantiate(symbol, vec![TypeId::ANY; count], outer)
        });
        shape.properties.insert(key, self.new_property(key, prototype));
        self.add_members(&mut shape, declaration.with(&class.members[..]), env, true)?;
        let written = class.members.iter().filter_map(|&member| {
            match self.program.get(declaration.with(member)).kind {
                MemberKind::Construct(signature) => Some(Constructor::Written(signature)),
                _ => None,
            }
        });
        let mut constructors: Vec<_> = written.collect();
        let (generic, _) = self.bind_generic(declaration.with(&class.type_parameters[..]), env);
        if let Some(base) = self.base_value(declaration, generic)? {
            if constructors.is_empty() {
                constructors.extend(
                    (0..self.base_constructors(declaration, generic)?.len() as u32)
                        .map(Constructor::Inherited),
                );
            }
            for (&key, property) in &self.shape(base)?.properties {
                shape.properties.entry(key).or_insert_with(|| property.clone());
            }
        }
        if constructors.is_empty() {
            constructors.push(Constructor::Implicit);
        }
        let signature = |constructor| Signature::of_class(declaration, constructor, outer, class.is_abstract);
        shape.constructs = constructors.into_iter().map(signature).collect();
        Ok(shape)
    }

    /// The construct signatures of an intersection. A mixin's, `new (...args: any[]) => T`, only adds its `T` to
    /// what the others construct.
    pub(super) fn mixed_constructors(&mut self, parts: &[Rc<Shape>]) -> Result<Vec<Signature>> {
        let parts: Vec<_> = parts.iter().map(|part| &part.constructs).filter(|it| !it.is_empty()).collect();
        if parts.len() < 2 {
            return Ok(parts.first().map_or_else(Vec::new, |only| only.to_vec()));
        }
        let any_array = self.array(TypeId::ANY);
        let (mut kept, mut mixed) = (Vec::new(), Vec::new());
        for (position, signatures) in parts.iter().enumerate() {
            let call = self.at_constraints(&signatures[0])?;
            let parameters = self.parameters_of(call)?;
            let is_mixin =
                signatures.len() == 1 && parameters.fixed.is_empty() && parameters.rest == Some(any_array);
            let is_last_chance = kept.is_empty() && position + 1 == parts.len();
            if is_mixin && !is_last_chance {
                mixed.push(self.returned(call)?);
            } else {
                kept.extend(signatures.iter());
            }
        }
        if !mixed.is_empty() {
            let mixed = self.intersection(&mixed)?;
            kept.iter_mut().for_each(|signature: &mut Signature| signature.mixed_in = Some(mixed));
        }
        Ok(kept)
    }
}

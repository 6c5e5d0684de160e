//! The types of Zod schemas, which remember the schema that they come from.
//!
//! `z.string()` and `z.string().min(2)` have the same type. So that the checks can still be read, `z.infer<typeof s>`
//! evaluates to [`Type::Inferred`], which is sugar for that type and names the expression `s`.

use super::environment::Env;
use super::{Evaluator, Type, TypeId};
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::syntax::{DeclarationKind, ExpressionId, TypeKind, TypeNodeId, Variable};

/// What a schema takes, or what it gives back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Input,
    Output,
}

impl Evaluator<'_> {
    /// Under `constraints`, the type of the reference `node` to `alias`, if it is `z.infer<typeof …>` or the like.
    pub(super) fn inferred(
        &mut self,
        alias: Symbol,
        node: Node<TypeNodeId>,
        arguments: &[TypeNodeId],
    ) -> Option<TypeId> {
        let (true, &[argument]) = (self.program.settings.reads_constraints(), arguments) else { return None };
        let argument = self.program.get(node.with(argument));
        let (false, &TypeKind::Query { value, .. }) = (argument.is_open, &argument.kind) else { return None };
        let side = match self.names.name(alias) {
            "input" => Side::Input,
            "output" | "infer" | "TypeOf" => Side::Output,
            _ => return None,
        };
        let is_zod = self.program.is_zod(self.names.declarations(alias)[0].file);
        is_zod.then(|| self.intern(Type::Inferred { schema: node.with(value), side }))
    }

    /// One side of the schema that a constant holds, as an alias that has the constant's name. The output is told
    /// from the input by an argument, which no name shows.
    pub fn constant_alias(&mut self, symbol: Symbol, side: Side) -> TypeId {
        let arguments = (side == Side::Output).then_some(TypeId::NEVER).into_iter().collect();
        self.intern(Type::Alias { symbol, arguments })
    }

    pub fn is_constant_alias(&self, ty: TypeId) -> bool {
        let is_constant = |symbol| {
            matches!(self.program.get(self.names.declarations(symbol)[0]).kind, DeclarationKind::Variable(_))
        };
        matches!(*self.get(ty), Type::Alias { symbol, .. } if is_constant(symbol))
    }

    /// What a [`Self::constant_alias`] with these `arguments` stands for.
    pub(super) fn constant_body(&mut self, variable: Node<Variable>, arguments: &[TypeId]) -> Result<TypeId> {
        let side = if arguments.is_empty() { Side::Input } else { Side::Output };
        match variable.id.initializer {
            Some(value) => Ok(self.intern(Type::Inferred { schema: variable.with(value), side })),
            None => self.variable(variable, Env::EMPTY).and_then(|it| self.side_of(it.exact, side)),
        }
    }

    /// The plain type of one side of the schema that an expression makes.
    pub fn side_of_expression(&mut self, schema: Node<ExpressionId>, side: Side) -> Result<TypeId> {
        let ty = self.type_of_expression(schema, Env::EMPTY)?.exact;
        self.side_of(ty, side)
    }

    /// Zod 4 keeps both sides under `_zod`, and Zod 3 in `_input` and `_output`.
    pub fn side_of(&mut self, schema: TypeId, side: Side) -> Result<TypeId> {
        let name = if side == Side::Input { "_input" } else { "_output" };
        let property = match self.property(schema, "_zod")? {
            Some(internals) => self.force(internals.ty).and_then(|ty| self.property(ty, &name[1..]))?,
            None => self.property(schema, name)?,
        };
        self.force(property.ok_or_else(|| error("this is not a Zod schema"))?.ty)
    }
}

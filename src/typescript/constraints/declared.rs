//! The value of a constant that a declaration file gives only a type for, where that type has just one value.
//!
//! Prisma's enums are the common case: `export const Role: { ADMIN: "ADMIN"; GUEST: "GUEST" }`.

use super::{Interpreter, Value};
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    Dialect, Key, Literal, MemberId, MemberKind, TupleElement, TypeKind, TypeNodeId,
};

impl Interpreter<'_> {
    pub(super) fn only_value(&mut self, ty: Node<TypeNodeId>) -> Option<Value> {
        let program = self.program;
        Some(match &program.get(ty).kind {
            TypeKind::Literal(Literal::String(text)) => Value::String(text.clone()),
            TypeKind::Literal(Literal::Number(number)) => Value::Number(*number),
            TypeKind::Literal(Literal::Boolean(value)) => Value::Boolean(*value),
            TypeKind::Readonly(inner) => self.only_value(ty.with(*inner))?,
            // `typeof other` has one value only if `other` is known by its type too.
            TypeKind::Query { value, .. } => Some(self.evaluate(ty.with(*value)))
                .filter(|it| it.json().is_some() && program.file(ty.file).dialect == Dialect::Declarations)?,
            TypeKind::Tuple(elements) => {
                let item =
                    |it: &TupleElement| self.only_value(ty.with(it.ty)).filter(|_| !it.optional && !it.rest);
                Value::List(elements.iter().map(item).collect::<Option<_>>()?)
            }
            TypeKind::Object(members) if !members.is_empty() => {
                let entry = |&id: &MemberId| {
                    let member = program.get(ty.with(id));
                    match (&member.key, member.kind) {
                        (Key::Name(name), MemberKind::Property { annotation, .. }) if !member.optional => {
                            Some((name.clone(), self.only_value(ty.with(annotation?))?))
                        }
                        _ => None,
                    }
                };
                Value::object(members.iter().map(entry).collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }
}

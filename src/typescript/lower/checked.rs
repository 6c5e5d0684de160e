//! Lowers what checks in code say about a type.

use super::Lowering;
use super::forms::typed;
use crate::diagnostic::Result;
use crate::schema::{ArrayRules, ObjectRules, Schema, SchemaId, Types};
use crate::typescript::walk::{Checked, Layout};

impl<'p> Lowering<'p> {
    pub(super) fn checked(&mut self, checked: Checked<'p>) -> Result<Schema> {
        let Checked { layout, annotations } = checked;
        let schema = match layout {
            Layout::Type(ty) => return self.lower(ty, annotations),
            Layout::Typed(types) => typed(types),
            Layout::Values(values) => {
                let widened = |types| if Types::NUMBER.contains(types) { Types::NUMBER } else { types };
                let types = values.iter().map(Types::of).map(widened).collect();
                Schema { values: Some(values), ..typed(types) }
            }
            Layout::Array { prefix, rest } => {
                let (prefix, rest) = (self.checked_parts(prefix)?, self.checked_part(rest)?);
                let rules = ArrayRules { prefix, rest, ..ArrayRules::default() };
                Schema { array: Some(Box::new(rules)), ..typed(Types::ARRAY) }
            }
            Layout::Object { properties, others, names } => {
                let mut rules = ObjectRules::default();
                for property in properties {
                    let mut schema = self.checked(property.schema)?;
                    let origin = schema.origin_mut();
                    origin.property = Some(property.name.clone());
                    origin.site = property.member.and_then(|member| self.walker.member_site(member));
                    rules.required.extend(property.is_required.then(|| property.name.clone()));
                    rules.properties.insert(property.name, self.schemas.add(schema));
                }
                (rules.additional, rules.names) = (self.checked_part(others)?, self.checked_part(names)?);
                Schema { object: Some(Box::new(rules)), ..typed(Types::OBJECT) }
            }
            Layout::AnyOf(parts) => Schema { any_of: self.checked_parts(parts)?, ..Schema::default() },
            Layout::OneOf(parts) => Schema { one_of: self.checked_parts(parts)?, ..Schema::default() },
            Layout::AllOf(parts) => Schema { all_of: self.checked_parts(parts)?, ..Schema::default() },
        };
        Ok(self.annotated(schema, annotations))
    }

    fn checked_part(&mut self, part: Option<Box<Checked<'p>>>) -> Result<Option<SchemaId>> {
        Ok(self.checked_parts(part.map(|part| *part))?.pop())
    }

    fn checked_parts(&mut self, parts: impl IntoIterator<Item = Checked<'p>>) -> Result<Vec<SchemaId>> {
        parts.into_iter().map(|part| self.checked(part).map(|schema| self.schemas.add(schema))).collect()
    }
}

//! Lowers the keywords of arrays and objects.

use rustc_hash::FxHashSet;

use super::dates::Step;
use super::{FUNCTION_SIZE, Lowering, Site};
use crate::diagnostic::Result;
use crate::emit::validator::check::{Array, Bounds, Check, Cover, Field, Object, Rest};
use crate::schema::pattern::Pattern;
use crate::schema::{ArrayRules, ObjectRules, SchemaId, Types};

impl<'g> Lowering<'g> {
    pub(super) fn array(
        &mut self,
        id: SchemaId,
        rules: &ArrayRules,
        site: &Site,
    ) -> Result<Option<Box<Array<'g>>>> {
        let length = Bounds { min: rules.min_items, max: rules.max_items };
        let mut array = Array { length, unique: rules.unique, ..Array::default() };
        for (index, &item) in rules.prefix.iter().enumerate() {
            array
                .prefix
                .push(self.nested(item, self.step(site, &format!("Item{index}"), Step::Item(index)))?);
        }
        let covers = match (rules.rest, rules.unevaluated) {
            (None, Some(_)) => self.evaluated(id, Types::ARRAY, site)?,
            _ => Some(vec![Cover { prefix: rules.prefix.len(), ..Cover::default() }]),
        };
        if let Some((rest, covers)) = rules.rest.or(rules.unevaluated).zip(covers) {
            let check = self.nested(rest, self.step(site, "Item", Step::Item(rules.prefix.len())))?;
            match &covers[..] {
                [Cover { when, matching: None, prefix, .. }] if when.is_empty() && check.is_never() => {
                    array.length.max = Some(length.max.unwrap_or(u64::MAX).min(*prefix as u64));
                }
                _ if check.is_any() => {}
                _ => array.rest = Some(Rest { covers, check }),
            }
        }
        if let Some(contains) = rules.contains.filter(|contains| contains.min > 0 || contains.max.is_some()) {
            let function = self.function_for(contains.schema, &site.inside("Sought").for_test());
            array.contains = Some((function, Bounds { min: contains.min, max: contains.max }));
        }
        let has_items = !array.prefix.is_empty() || array.rest.is_some() || array.contains.is_some();
        Ok((has_items || array.unique || array.length != Bounds::default()).then(|| Box::new(array)))
    }

    pub(super) fn object(
        &mut self,
        id: SchemaId,
        rules: &'g ObjectRules,
        site: &Site,
    ) -> Result<Box<Object<'g>>> {
        let size = Bounds { min: rules.min_properties, max: rules.max_properties };
        let mut object = Object { size, fields: self.fields(rules, site)?, ..Object::default() };
        while object.fields.len() > FUNCTION_SIZE {
            let fields = object.fields.split_off((object.fields.len() - 1) / FUNCTION_SIZE * FUNCTION_SIZE);
            let further = Some(Box::new(Object { fields, ..Object::default() }));
            let check = Check { types: Types::OBJECT, object: further, ..Check::default() };
            object.more_fields.insert(0, self.add(site.name_of("Keys"), check));
        }
        for (pattern, (_, value)) in self.key_patterns(id, rules)?.into_iter().zip(&rules.patterns) {
            object.patterns.push((pattern, self.nested(*value, site.inside("Value"))?));
        }
        let rest = rules.additional.or(rules.unevaluated);
        let is_closed = rest.is_some_and(|rest| self.graph[self.graph.unalias(rest)].is_never());
        object.strips =
            !site.mode.only_declares && (is_closed || rest.is_none() && !rules.properties.is_empty());
        if let Some(rest) = rest.filter(|_| !(is_closed && site.mode.lenient)) {
            let covers = match rules.additional {
                Some(_) => Some(vec![self.declared_keys(id, rules)?]),
                None => self.evaluated(id, Types::OBJECT, site)?,
            };
            let check = self.nested(rest, self.step(site, "Value", Step::OtherKeys))?;
            object.rest = covers.map(|covers| Rest { covers, check });
        }
        object.names =
            rules.names.and_then(|names| self.required_function(names, &site.inside("Key").for_test()));
        for (key, needed) in &rules.dependent_required {
            let others = needed.iter().filter(|needed| *needed != key);
            object.dependent_keys.extend(others.map(|needed| (key.as_str(), needed.as_str())));
        }
        for (key, schema) in &rules.dependent_schemas {
            let function = self.required_function(*schema, &site.beside(&format!("With {key}")));
            object.dependent_checks.extend(function.map(|function| (key.as_str(), function)));
        }
        Ok(Box::new(object))
    }

    fn fields(&mut self, rules: &'g ObjectRules, site: &Site) -> Result<Vec<Field<'g>>> {
        let required: FxHashSet<&str> = rules.required.iter().map(|key| key.as_str()).collect();
        let mut fields = Vec::with_capacity(rules.properties.len());
        for (key, &schema) in &rules.properties {
            let (mut check, required) =
                (self.nested(schema, self.step(site, key, Step::Key(key)))?, required.contains(key.as_str()));
            // The compiler stops narrowing after a bare `return false`.
            if required && check.is_never() {
                check = Check::call(self.add(site.name_of(key), check));
            }
            fields.push(Field { key, required, check });
        }
        let undeclared = rules.required.iter().filter(|key| !rules.properties.contains_key(*key));
        fields.extend(undeclared.map(|key| Field { key, required: true, check: Check::default() }));
        Ok(fields)
    }

    fn key_patterns(&self, id: SchemaId, rules: &ObjectRules) -> Result<Vec<Pattern>> {
        rules
            .patterns
            .iter()
            .map(|(source, _)| self.pattern(id, &["patternProperties", source], source))
            .collect()
    }

    pub(super) fn declared_keys(&self, id: SchemaId, rules: &'g ObjectRules) -> Result<Cover<'g>> {
        let keys = rules.properties.keys().map(|key| key.as_str()).collect();
        Ok(Cover { keys, patterns: self.key_patterns(id, rules)?, ..Cover::default() })
    }
}

//! Writes the keywords that apply to numbers, to arrays and to objects, each as the dialect spells them.

use serde_json::{Value, json};

use super::{Exporter, conjoin, least, put};
use crate::data::Members;
use crate::schema::{ArrayRules, Dialect, NumberRules, ObjectRules};

impl Exporter<'_> {
    pub(super) fn numbers(&self, rules: &NumberRules, out: &mut Members) {
        let bounds = [
            ("minimum", "exclusiveMinimum", rules.minimum, rules.exclusive_minimum, 1.0),
            ("maximum", "exclusiveMaximum", rules.maximum, rules.exclusive_maximum, -1.0),
        ];
        for (key, exclusive_key, bound, exclusive, inward) in bounds {
            put(out, key, bound);
            if self.dialect >= Dialect::Draft6 {
                put(out, exclusive_key, exclusive);
            } else if let Some(exclusive) =
                exclusive.filter(|e| bound.is_none_or(|b| e * inward >= b * inward))
            {
                put(out, key, Some(exclusive));
                put(out, exclusive_key, Some(true));
            }
        }
        put(out, "multipleOf", rules.multiple_of);
    }

    pub(super) fn arrays(&mut self, rules: &ArrayRules, source: Option<&Members>, out: &mut Members) {
        let is_closed = rules.rest.is_some_and(|rest| self.graph[rest].is_never());
        let mut max_items = rules.max_items;
        if rules.prefix.is_empty() {
            put(out, "items", rules.rest.map(|id| self.schema(id)));
        } else if self.dialect == Dialect::OpenApi30 {
            // It has no tuples: each item may be any of them.
            let length = rules.prefix.len() as u64;
            max_items =
                if is_closed { Some(max_items.map_or(length, |max| max.min(length))) } else { max_items };
            let has_more = max_items.is_none_or(|max| max > length);
            let mut items: Vec<Value> = Vec::new();
            for &id in rules.prefix.iter().chain(rules.rest.iter().filter(|_| has_more)) {
                items.extend(Some(self.schema(id)).filter(|item| !items.contains(item)));
            }
            let items = match items.as_mut_slice() {
                _ if has_more && rules.rest.is_none() => json!({}),
                [only] => only.take(),
                _ => json!({ "anyOf": items }),
            };
            put(out, "items", Some(items));
        } else {
            let is_new = self.dialect >= Dialect::Draft2020;
            put(out, if is_new { "prefixItems" } else { "items" }, Some(self.list(&rules.prefix)));
            put(out, if is_new { "items" } else { "additionalItems" }, rules.rest.map(|id| self.rest(id)));
        }
        put(out, "minItems", least(rules.min_items, source, "minItems"));
        put(out, "maxItems", max_items);
        put(out, "uniqueItems", rules.unique.then_some(true));
        if self.dialect == Dialect::OpenApi30 {
            return;
        }
        put(out, "unevaluatedItems", rules.unevaluated.map(|id| self.schema(id)));
        if let Some(contains) = rules.contains.filter(|c| c.min > 0 || self.dialect >= Dialect::Draft2019) {
            put(out, "contains", Some(self.schema(contains.schema)));
            put(out, "minContains", Some(contains.min).filter(|&min| min != 1));
            put(out, "maxContains", contains.max);
        }
    }

    pub(super) fn objects(&mut self, rules: &ObjectRules, source: Option<&Members>, out: &mut Members) {
        let is_30 = self.dialect == Dialect::OpenApi30;
        let words =
            |names: &[compact_str::CompactString]| names.iter().map(|name| name.as_str()).collect::<Value>();
        let properties: Members =
            rules.properties.iter().map(|(name, &id)| (name.to_string(), self.schema(id))).collect();
        let is_stated = source.is_some_and(|source| source.contains_key("properties"));
        put(out, "properties", Some(properties).filter(|properties| is_stated || !properties.is_empty()));
        put(out, "required", (!rules.required.is_empty()).then(|| words(&rules.required)));
        put(out, "minProperties", least(rules.min_properties, source, "minProperties"));
        put(out, "maxProperties", rules.max_properties);
        if is_30 && !rules.patterns.is_empty() {
            // It has no patterns: any other key may hold what any of them allows.
            let Some(additional) = rules.additional else { return };
            let allowed = rules.patterns.iter().map(|(_, id)| *id).chain([additional]);
            let allowed: Vec<_> = allowed.filter(|&id| !self.graph[id].is_never()).collect();
            let values = match allowed.as_slice() {
                [] => Value::Bool(false),
                [only] => self.schema(*only),
                _ => json!({ "anyOf": self.list(&allowed) }),
            };
            return put(out, "additionalProperties", Some(values));
        }
        put(out, "additionalProperties", rules.additional.map(|id| self.rest(id)));
        if is_30 {
            return;
        }
        let patterns: Members =
            rules.patterns.iter().map(|(pattern, id)| (pattern.clone(), self.schema(*id))).collect();
        put(out, "patternProperties", Some(patterns).filter(|patterns| !patterns.is_empty()));
        put(out, "propertyNames", rules.names.map(|id| self.schema(id)));
        put(out, "unevaluatedProperties", rules.unevaluated.map(|id| self.schema(id)));
        let is_new = self.dialect >= Dialect::Draft2019;
        let mut depend = |key: &str, name: &str, rule: Value| {
            let key = if is_new { key } else { "dependencies" };
            match out.entry(key).or_insert(json!({})).as_object_mut() {
                Some(known) if !known.contains_key(name) => drop(known.insert(name.to_owned(), rule)),
                _ => conjoin(out, key, json!({ name: rule })),
            }
        };
        rules
            .dependent_required
            .iter()
            .for_each(|(name, names)| depend("dependentRequired", name, words(names)));
        rules
            .dependent_schemas
            .iter()
            .for_each(|(name, id)| depend("dependentSchemas", name, self.schema(*id)));
    }
}

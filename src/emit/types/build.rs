//! Makes the TypeScript type of a combination of schemas, and a declaration for each type that needs a name.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::branches::{Branch, Solver};
use super::model::{
    Declaration, DeclarationId, Interner, Member, Object, Placement, Type, TypeId, Uncompared, Usage,
};
use super::shapes::{Base, List};
use super::survey::enum_extension;
use crate::emit::names::numbered;
use crate::schema::analysis::{Literal, Term};
use crate::schema::{DocumentId, Native, SchemaId, Types};

/// A type nested deeper than this gets a name, which bounds the recursion.
const MAX_DEPTH: usize = 48;
/// Recursive schemas can combine in very many ways. Beyond this many, and a few for each schema, a
/// combination gets the type of its first schema.
const MAX_EXTRA_COMBINATIONS: usize = 20_000;
/// What `maxItems: -1` stands for.
const MAX_TUPLE: u64 = 1000;

#[derive(Clone, Copy)]
enum Progress {
    /// The type is being made. If it refers to itself, this is the declaration that names it.
    Begun(Option<DeclarationId>),
    Done(TypeId),
}

pub struct Builder<'g> {
    pub solver: Solver<'g>,
    pub types: Interner<'g>,
    pub declarations: Vec<Declaration<'g>>,
    pub by_schema: FxHashMap<SchemaId, DeclarationId>,
    pub bases: FxHashMap<SchemaId, Option<Rc<Base<'g>>>>,
    /// The documents whose types are declared. `None` for all.
    pub homes: Option<FxHashSet<DocumentId>>,
    known: FxHashMap<Vec<Term>, Progress>,
    /// Declarations that have no body yet, with the terms of those that are not a named schema's.
    waiting: VecDeque<(DeclarationId, Vec<Term>)>,
    depth: usize,
    origins: usize,
}

impl<'g> Builder<'g> {
    pub fn new(solver: Solver<'g>) -> Self {
        let types = Interner::new(if solver.options.unknown_any { "unknown" } else { "any" });
        let (declarations, by_schema, bases, known, waiting) = Default::default();
        Self {
            solver,
            types,
            declarations,
            by_schema,
            bases,
            homes: None,
            known,
            waiting,
            depth: 0,
            origins: 0,
        }
    }

    /// Declares a named schema. A second declaration of one schema is an alias of the first.
    pub fn declare(&mut self, schema: SchemaId, name: String, placement: Placement) -> DeclarationId {
        let has_body = matches!(placement, Placement::TopLevel | Placement::Lifted);
        let id = self.push(name, placement, Some(schema));
        match *self.by_schema.entry(schema).or_insert(id) {
            first if first != id => self.declarations[id.0].body = self.types.add(Type::Named(first)),
            _ => self.waiting.extend(has_body.then(|| (id, Vec::new()))),
        }
        id
    }

    fn push(&mut self, name: String, placement: Placement, schema: Option<SchemaId>) -> DeclarationId {
        let usage = self.types.usage.clone();
        self.declarations.push(Declaration { name, body: TypeId::UNKNOWN, placement, schema, usage });
        DeclarationId(self.declarations.len() - 1)
    }

    /// Gives every declaration its body.
    pub fn finish(&mut self) {
        while let Some((id, terms)) = self.waiting.pop_front() {
            self.types.usage = Usage { owner: Some(id), ..Usage::default() };
            let declared = self.declarations[id.0].schema.filter(|_| terms.is_empty());
            self.declarations[id.0].body = self.make(&terms, declared);
        }
    }

    /// A reference to the type of a named schema.
    pub fn named(&mut self, schema: SchemaId) -> TypeId {
        let id = self.by_schema.get(&schema).copied().unwrap_or_else(|| {
            let home = self.solver.graph.home(schema);
            let is_external =
                self.homes.as_ref().zip(home).is_some_and(|(homes, home)| !homes.contains(&home));
            self.declare(
                schema,
                String::new(),
                if is_external { Placement::External } else { Placement::Lifted },
            )
        });
        self.types.add(Type::Named(id))
    }

    pub fn of_schema(&mut self, id: SchemaId) -> TypeId {
        self.of_terms(vec![Term::Is(id)])
    }

    pub fn of_terms(&mut self, mut terms: Vec<Term>) -> TypeId {
        self.solver.normalize(&mut terms);
        self.of_normal_terms(&terms)
    }

    pub fn of_normal_terms(&mut self, mut terms: &[Term]) -> TypeId {
        if self.known.len() > MAX_EXTRA_COMBINATIONS + 4 * self.solver.survey.reached.len() {
            terms = &terms[..terms.len().min(1)];
        }
        let schema = match *terms {
            [] => return TypeId::UNKNOWN,
            [Term::Is(id)] if self.solver.survey.is_named(id) => return self.named(id),
            [Term::Is(id)] => Some(id),
            _ => None,
        };
        if let Some(keyword) = schema.and_then(|id| self.keyword(id)) {
            return keyword;
        }
        let progress = match self.known.get(terms).copied() {
            Some(Progress::Done(known)) => return known,
            Some(Progress::Begun(Some(id))) => return self.types.add(Type::Named(id)),
            Some(Progress::Begun(None)) => {
                Progress::Begun(Some(self.push(String::new(), Placement::Lifted, schema)))
            }
            None if self.depth == MAX_DEPTH => {
                let id = self.push(String::new(), Placement::Lifted, schema);
                self.waiting.push_back((id, terms.to_vec()));
                Progress::Begun(Some(id))
            }
            None => {
                self.known.insert(terms.to_vec(), Progress::Begun(None));
                let body = self.make(terms, None);
                match self.known.get(terms) {
                    Some(&Progress::Begun(Some(id))) => {
                        self.declarations[id.0].body = body;
                        Progress::Begun(Some(id))
                    }
                    _ => Progress::Done(body),
                }
            }
        };
        self.known.insert(terms.to_vec(), progress);
        self.of_normal_terms(terms)
    }

    /// Most schemas are a plain string, number or boolean, and need no branches.
    fn keyword(&self, id: SchemaId) -> Option<TypeId> {
        let schema = &self.solver.graph[id];
        let is_special = schema.notes.as_ref().is_some_and(|notes| notes.ts_type.is_some())
            || self.solver.class_of(id).is_some()
            || self.solver.native(id).is_some();
        match schema.types {
            _ if is_special || schema.nullable || schema.values.is_some() || schema.combines() => None,
            Types::STRING => Some(TypeId::STRING),
            Types::NUMBER | Types::INTEGER => Some(TypeId::NUMBER),
            Types::BOOLEAN => Some(TypeId::BOOLEAN),
            _ => None,
        }
    }

    fn make(&mut self, terms: &[Term], declared: Option<SchemaId>) -> TypeId {
        let stated = terms.iter().filter_map(|term| if let Term::Is(id) = term { Some(*id) } else { None });
        let first = stated.min_by_key(|&id| self.solver.survey.is_named(id));
        self.origins += usize::from(!self.solver.options.dedupe);
        let outer_origin = std::mem::replace(&mut self.types.origin, self.origins);
        let outer_schema = std::mem::replace(&mut self.types.usage.schema, declared.or(first));
        self.depth += 1;

        let expansion = self.solver.expand(terms, declared);
        let (mut parts, mut objects, mut first_object) = (Vec::new(), Vec::new(), None);
        for branch in &expansion.branches {
            if let Some(whole) = self.whole(branch) {
                parts.push(whole);
                continue;
            }
            self.add_values(branch, &mut parts);
            if branch.domain.types.contains(Types::OBJECT) {
                first_object.get_or_insert(parts.len());
                objects.push(branch);
            }
        }
        if let Some(position) = first_object {
            let objects = self.objects(&objects, expansion.trunk.as_ref(), declared);
            parts.insert(position, objects);
        }
        let made = self.types.union(parts);

        self.depth -= 1;
        (self.types.origin, self.types.usage.schema) = (outer_origin, outer_schema);
        made
    }

    /// The type of a branch that is a name, a `tsType`, a value that is not JSON, or anything at all.
    fn whole(&mut self, branch: &Branch<'g>) -> Option<TypeId> {
        let whole = match (branch.name, self.verbatim(branch)) {
            (Some(id), _) => self.named(id),
            (_, Some(text)) => self.types.add(Type::Verbatim(text)),
            _ if branch.atoms.iter().any(|&id| self.solver.native(id).is_some()) => self.native(branch)?,
            _ if branch.domain.types.is_all() && branch.facts.is_empty() => {
                let is_bounded = branch.atoms.iter().any(|&id| self.solver.has_structure(id));
                return self.class(branch).or((!is_bounded).then_some(TypeId::UNKNOWN));
            }
            _ => return None,
        };
        Some(if branch.is_nullable { self.types.union([whole, TypeId::NULL]) } else { whole })
    }

    fn native(&mut self, branch: &Branch<'g>) -> Option<TypeId> {
        let made = match branch.atoms.iter().find_map(|&id| self.solver.native(id))? {
            Native::Url => Type::Global("URL"),
            Native::BigInt => Type::Keyword("bigint"),
            Native::RegExp => Type::Global("RegExp"),
            Native::Bytes(class) => Type::Global(class),
            &Native::Map { key, value } => {
                Type::Generic("Map", vec![self.of_schema(key), self.of_schema(value)])
            }
            &Native::Set { item } => Type::Generic("Set", vec![self.of_schema(item)]),
            Native::Date | Native::ToJson { .. } => return None,
        };
        Some(self.types.add(made))
    }

    /// The type of a branch's strings, if a class stands for them.
    fn class(&mut self, branch: &Branch) -> Option<TypeId> {
        let (id, class) = branch.atoms.iter().find_map(|&id| Some((id, self.solver.class_of(id)?)))?;
        let class = self.types.add(Type::Global(class));
        let is_text_too = self.solver.survey.files.get(&id) == Some(&true);
        Some(if is_text_too { self.types.union([class, TypeId::STRING]) } else { class })
    }

    pub fn verbatim(&self, branch: &Branch) -> Option<&'g str> {
        let graph = self.solver.graph;
        branch.atoms.iter().rev().find_map(|&id| graph[id].notes.as_ref()?.ts_type.as_deref())
    }

    /// Adds the types of all of a branch's values but its objects.
    fn add_values(&mut self, branch: &Branch<'g>, parts: &mut Vec<TypeId>) {
        let domain = &branch.domain;
        match self.enumeration(branch) {
            Some(members) => parts.push(self.types.add(Type::Enum(members))),
            None => parts.extend(domain.values.iter().map(|value| self.literal(value.clone()))),
        }
        if domain.types.contains(Types::STRING) {
            parts.push(self.class(branch).unwrap_or(TypeId::STRING));
        }
        let keywords =
            [(Types::NUMBER, TypeId::NUMBER), (Types::BOOLEAN, TypeId::BOOLEAN), (Types::NULL, TypeId::NULL)];
        parts.extend(
            keywords.iter().filter(|(types, _)| domain.types.intersects(*types)).map(|(_, keyword)| keyword),
        );
        if domain.types.contains(Types::ARRAY) {
            let list = self.solver.list(branch);
            parts.push(self.within(None, "Item", |builder| builder.array(list)));
        }
    }

    /// Makes a type that stands under `key`, or in this `role`, of the one being made.
    pub fn within(
        &mut self,
        key: Option<Cow<'g, str>>,
        role: &'static str,
        make: impl FnOnce(&mut Self) -> TypeId,
    ) -> TypeId {
        let outer_key = key.map(|key| std::mem::replace(&mut self.types.usage.key, key));
        let outer_role = std::mem::replace(&mut self.types.usage.role, role);
        let made = make(self);
        self.types.usage.role = outer_role;
        if let Some(key) = outer_key {
            self.types.usage.key = key;
        }
        made
    }

    /// The members of an enum, if `tsEnumNames` or the options ask for one.
    fn enumeration(&self, branch: &Branch<'g>) -> Option<Vec<(Cow<'g, str>, Literal<'g>)>> {
        let (graph, values) = (self.solver.graph, &branch.domain.values);
        let infers = self.solver.options.infer_string_enum_keys_from_values && values.len() > 1;
        let named = branch.atoms.iter().find_map(|&id| {
            let (listed, notes) = (graph[id].values.as_ref()?, graph[id].notes.as_ref());
            let mut names: Vec<_> =
                notes.iter().flat_map(|notes| &notes.ts_enum_names).map(String::as_str).collect();
            // These names are meant for other languages too, so they alone do not turn a union into an enum.
            if names.is_empty() && infers {
                names = (0..listed.len())
                    .map(|at| enum_extension(graph, id, "x-enum-varnames", at))
                    .collect::<Option<_>>()?;
            }
            let pairs = listed.iter().map(Literal::of).zip(Some(names).filter(|names| !names.is_empty())?);
            Some(pairs.filter_map(|(value, name)| Some((value?, name))))
        });
        let names: Option<FxHashMap<_, _>> = named.map(Iterator::collect);
        if values.is_empty() || names.is_none() && !infers {
            return None;
        }
        let mut taken = FxHashSet::default();
        let member = |value: &Literal<'g>| {
            let name = match (&names, value) {
                (Some(names), Literal::String(_) | Literal::Number(_)) => Cow::Borrowed(*names.get(value)?),
                (None, Literal::String(text)) => text.clone(),
                _ => return None,
            };
            // A member cannot be named like a number, and `__proto__` would not be set.
            let is_refused = name.parse().is_ok_and(f64::is_finite) || name == "__proto__";
            let name = if is_refused { format!("_{name}") } else { name.into_owned() };
            let name = numbered(&name, |name| !taken.contains(name));
            taken.insert(name.clone());
            Some((Cow::Owned(name), value.clone()))
        };
        values.iter().map(member).collect()
    }

    /// The recursion is as deep as the document.
    fn literal(&mut self, literal: Literal<'g>) -> TypeId {
        let mut of = |value| Literal::of(value).map_or(TypeId::NULL, |literal| self.literal(literal));
        let made = match literal {
            Literal::Nested(Value::Array(items)) => {
                Type::Tuple { items: items.iter().map(of).collect(), required: items.len(), rest: None }
            }
            Literal::Nested(Value::Object(members)) => {
                let member = |(key, value): (&'g String, _)| Member {
                    key: key.into(),
                    value: of(value),
                    is_required: true,
                    described_by: Uncompared(None),
                };
                let indexes =
                    members.is_empty().then(|| (String::new(), TypeId::NEVER)).into_iter().collect();
                Type::Object(Object { members: members.iter().map(member).collect(), indexes })
            }
            scalar => Type::Literal(scalar),
        };
        self.types.add(made)
    }

    fn array(&mut self, list: List) -> TypeId {
        let List { prefix, rest, mut min, mut max } = list;
        let options = self.solver.options;
        let limit = u64::try_from(options.max_items).unwrap_or(MAX_TUPLE).min(MAX_TUPLE);
        let limit = if options.ignore_min_and_max_items { 0 } else { limit };
        let mut items: Vec<_> = prefix.into_iter().map(|terms| self.of_terms(terms)).collect();
        let mut rest = self.of_terms(rest);
        if let Some(end) = items.iter().position(|&item| item == TypeId::NEVER) {
            items.truncate(end);
            rest = TypeId::NEVER;
        }
        let listed = items.len() as u64;
        if rest == TypeId::NEVER {
            max = Some(max.map_or(listed, |max| max.min(listed)));
        }
        if max.is_some_and(|max| max < min) {
            return TypeId::NEVER;
        }
        // The bounds of a tuple are its shape, and hold whatever the options say of other arrays.
        let is_spelled =
            |bound: u64| bound <= limit || bound <= listed && (listed > 0 || rest == TypeId::NEVER);
        max = max.filter(|&max| is_spelled(max));
        min = if is_spelled(min) { min } else { listed };
        items.resize(max.unwrap_or(min.max(listed)) as usize, rest);
        match max {
            None if items.is_empty() => self.types.add(Type::Array(rest)),
            _ => self.types.add(Type::Tuple {
                items,
                required: min as usize,
                rest: max.is_none().then_some(rest),
            }),
        }
    }
}

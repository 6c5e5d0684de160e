//! Lowers the keywords that apply further schemas to the same value.

use serde_json::Value;

use super::natives::has_contents;
use super::{Lowering, Site, only_values};
use crate::diagnostic::Result;
use crate::emit::validator::check::{Branch, Check, FunctionId, Part, Union, is_scalar};
use crate::schema::analysis::Tag;
use crate::schema::{Condition, SchemaId, Types};

/// A schema as an operand, with the trivial ones worked out.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Always,
    Never,
    Call(FunctionId),
}

impl<'g> Lowering<'g> {
    /// Adds the parts of a schema to its `check`. False if they refuse every value.
    pub(super) fn combine(&mut self, id: SchemaId, check: &mut Check<'g>, site: &Site) -> Result<bool> {
        let schema = &self.graph[id];
        let referred = schema.reference.map(|target| {
            let name = self.own_name(self.graph.unalias(target), true).unwrap_or_else(|| site.name.clone());
            (target, Site { name, ..site.clone() })
        });
        let members = schema.all_of.iter().map(|&member| (member, site.beside("Part")));
        let mut imposed: Vec<_> = referred.into_iter().chain(members).collect();
        if let Some(condition) = schema.condition {
            imposed.extend(self.condition(condition, check, site));
        }
        let calls_from = check.parts.len();
        for (member, site) in imposed {
            match self.operand(member, &site) {
                Operand::Always => {}
                Operand::Never => return Ok(false),
                Operand::Call(function) => check.parts.push(Part::Call(function)),
            }
        }
        check.parts.rotate_left(calls_from);
        match schema.not.map(|not| self.operand(not, &site.beside("Exclusion").for_test())) {
            None | Some(Operand::Never) => {}
            Some(Operand::Always) => return Ok(false),
            Some(Operand::Call(function)) => check.parts.push(Part::Not(function)),
        }
        let is_alone = check.is_any() && (schema.any_of.is_empty() || schema.one_of.is_empty());
        for (members, exclusive) in [(&schema.any_of, false), (&schema.one_of, true)] {
            if members.is_empty() || self.is_entered_from(id, members, &site.applying) {
                continue;
            }
            // A `Date` passes every branch that only has rules for strings.
            let exclusive = exclusive && !check.takes_date;
            let mut union = self.union(id, members, exclusive, is_alone, site)?;
            if exclusive && !union.has_discriminator && self.is_lenient(members, site) {
                union.exclusive = false;
                let exact = self.at_most_one(id, members, site)?;
                check.parts.push(exact);
            }
            let certain = union.branches.iter().filter(|branch| branch.check.is_any()).count();
            match &union.branches[..] {
                [] => return Ok(false),
                _ if union.exclusive && certain > 1 => return Ok(false),
                branches if certain > 0 && (!union.exclusive || branches.len() == 1) => {}
                [_] if is_alone && check.parts.is_empty() && !union.has_discriminator => {
                    *check = union.branches.remove(0).check;
                }
                // A `switch` narrows its tag, so a second one needs a function of its own.
                _ if check.parts.iter().any(|part| matches!(part, Part::Union(_))) => {
                    let alone = Check { parts: vec![Part::Union(union)], ..Check::default() };
                    check.parts.push(Part::Call(self.add(site.name_of("Choice"), alone)));
                }
                _ => check.parts.push(Part::Union(union)),
            }
        }
        Ok(true)
    }

    pub(super) fn operand(&mut self, id: SchemaId, site: &Site) -> Operand {
        let target = self.graph.unalias(id);
        if self.graph[target].is_never() {
            Operand::Never
        } else if self.graph[target].is_any() || site.applying.contains(&target) {
            Operand::Always
        } else {
            Operand::Call(self.function_for(id, site))
        }
    }

    /// The function that a value must pass, if any must be.
    pub(super) fn required_function(&mut self, id: SchemaId, site: &Site) -> Option<FunctionId> {
        (!matches!(self.operand(id, site), Operand::Always)).then(|| self.function_for(id, site))
    }

    /// Returns the branch that always applies, if the condition is trivial.
    fn condition(
        &mut self,
        condition: Condition,
        check: &mut Check<'g>,
        site: &Site,
    ) -> Option<(SchemaId, Site)> {
        let then = condition.then.map(|id| (id, site.beside("Then")));
        let otherwise = condition.otherwise.map(|id| (id, site.beside("Else")));
        let mut asked = site.beside("If").for_test();
        asked.mode.only_declares = self.settings.remove_additional;
        match self.operand(condition.when, &asked) {
            Operand::Always => then,
            Operand::Never => otherwise,
            Operand::Call(when) => {
                let [then, otherwise] = [then, otherwise]
                    .map(|branch| branch.and_then(|(id, site)| self.required_function(id, &site)));
                // A lone `if` still declares keys for `removeAdditional`. As its own `then` it refuses no value.
                let then = then.or((asked.mode.only_declares && otherwise.is_none()).then_some(when));
                check.parts.extend(then.or(otherwise).map(|_| Part::If { when, then, otherwise }));
                None
            }
        }
    }

    /// Whether this is a parent that lists its children, reached from one of them: the choice is made already.
    pub(super) fn is_entered_from(
        &self,
        parent: SchemaId,
        members: &[SchemaId],
        applying: &[SchemaId],
    ) -> bool {
        let mut children = members.iter().map(|&member| self.graph.unalias(member));
        children.any(|child| child != parent && applying.contains(&child))
    }

    /// A parent that is reached from one of the children in its `oneOf` skips that list, so all children can share one
    /// function for it. Returns the first child as the key of that function, unless another cycle leads through it.
    pub(super) fn base_entry(&self, parent: SchemaId, site: &Site) -> Option<SchemaId> {
        let (schema, cycle) = (&self.graph[parent], self.cycles[parent.index()]?);
        let list = [&schema.one_of, &schema.any_of]
            .into_iter()
            .find(|list| self.is_entered_from(parent, list, &site.applying))?;
        let is_on_cycle = |other: &SchemaId| self.cycles[other.index()] == Some(cycle);
        let is_only_way = schema.parts_in_place().filter(is_on_cycle).count()
            == list.iter().copied().filter(is_on_cycle).count();
        list.iter()
            .map(|&child| self.graph.unalias(child))
            .find(|&child| child != parent)
            .filter(|_| is_only_way)
    }

    fn is_lenient(&self, members: &[SchemaId], site: &Site) -> bool {
        site.mode.lenient && members.iter().any(|member| self.reaches_closed[member.index()])
    }

    /// Extra keys can make a value fit several branches leniently, so a `oneOf` is ambiguous only if several
    /// fit as written: either none does, or exactly one.
    fn at_most_one(&mut self, id: SchemaId, members: &[SchemaId], site: &Site) -> Result<Part<'g>> {
        let site = site.beside("Exact").for_test();
        let mut function = |exclusive| -> Result<FunctionId> {
            let parts = vec![Part::Union(self.union(id, members, exclusive, true, &site)?)];
            Ok(self.add(site.name.clone(), Check { parts, ..Check::default() }))
        };
        Ok(Part::If { when: function(false)?, then: Some(function(true)?), otherwise: None })
    }

    fn union(
        &mut self,
        id: SchemaId,
        members: &[SchemaId],
        exclusive: bool,
        is_alone: bool,
        site: &Site,
    ) -> Result<Union<'g>> {
        let mut branches = Vec::with_capacity(members.len());
        for &member in members.iter().filter(|&&member| self.graph.unalias(member) != id) {
            let (schema, site) = (&self.graph[member], site.beside(&self.branch_word(member)));
            let is_flat = schema.array.is_none()
                && schema.object.is_none()
                && !schema.combines()
                && !has_contents(schema);
            let check = match self.operand(member, &site) {
                Operand::Never => continue,
                Operand::Always => Check::default(),
                Operand::Call(_) if is_flat && is_alone => {
                    self.body(member, Site { peers: self.peers(member, &site), ..site.clone() })?
                }
                Operand::Call(function) => Check::call(function),
            };
            if !check.is_never() {
                let (types, mut as_natives) = (self.analysis.types(member), self.types_of_natives(member));
                if types.contains(Types::STRING) && self.can_be_date(member, &site) {
                    as_natives |= Types::OBJECT;
                }
                branches.push(Branch {
                    check,
                    types: types | as_natives,
                    schema: as_natives.is_empty().then_some(member),
                });
            }
        }
        let has_natives = branches.iter().any(|branch| branch.schema.is_none());
        let (branches, has_discriminator) =
            (merge_values(branches, exclusive), self.graph[id].discriminator.is_some());
        Ok(Union { exclusive, has_discriminator, has_natives, tag: self.tag(id, &branches), branches })
    }

    fn tag(&self, union: SchemaId, branches: &[Branch]) -> Option<Tag<'g>> {
        let objects: Vec<_> =
            (0..branches.len()).filter(|&at| branches[at].types.contains(Types::OBJECT)).collect();
        let schemas = objects.iter().map(|&at| branches[at].schema).collect::<Option<Vec<_>>>()?;
        let mut tag = self.analysis.tag(union, &schemas)?;
        tag.cases.iter_mut().flat_map(|case| &mut case.branches).for_each(|at| *at = objects[*at]);
        Some(tag)
    }

    /// What tells a branch from the others in a name: its title, its tag, or its type.
    fn branch_word(&self, member: SchemaId) -> String {
        let schema = &self.graph[member];
        let mut properties = schema.object.iter().flat_map(|object| object.properties.values());
        let tag = || {
            properties.find_map(|&property| match self.graph[property].values.as_deref()? {
                [Value::String(tag)] => Some(tag.as_str()),
                _ => None,
            })
        };
        let kind = if schema.types == Types::ARRAY { "List" } else { "Option" };
        schema.title().or_else(tag).unwrap_or(kind).to_owned()
    }
}

/// Makes one list of the branches that only list values, as schemas write an enum with a description for each.
fn merge_values(branches: Vec<Branch>, exclusive: bool) -> Vec<Branch> {
    let is_list =
        |check: &Check| check.values.is_some() && !check.nullable && check.refined_types().is_empty();
    let listed = branches.iter().filter(|branch| is_list(&branch.check));
    let values: Vec<&Value> =
        listed.flat_map(|branch| branch.check.values.iter().flatten().copied()).collect();
    // One list that is taken over whole keeps its schema, which may say that the values are an enum's.
    let mut lists = branches.iter().map(|branch| &branch.check).filter(|check| is_list(check));
    let schema = lists.next().filter(|_| lists.next().is_none()).and_then(|only| only.schema);
    let merged = Check { schema, ..only_values(values.iter().copied()) };
    let is_distinct = merged.values.as_ref().is_some_and(|distinct| distinct.len() == values.len());
    if values.is_empty() || exclusive && !(is_distinct && values.iter().all(|value| is_scalar(value))) {
        return branches;
    }
    let others = branches.into_iter().filter(|branch| !is_list(&branch.check));
    std::iter::once(Branch { types: merged.types, check: merged, schema: None }).chain(others).collect()
}

//! Works out which keys or items `unevaluatedProperties` and `unevaluatedItems` leave alone, and when.

use rustc_hash::FxHashSet;

use super::combinators::Operand;
use super::{Lowering, Site};
use crate::diagnostic::Result;
use crate::emit::validator::check::{Cover, Guard};
use crate::schema::{SchemaId, Types};

/// The most paths through combinators that are followed from one `unevaluated` keyword.
const MAX_PATHS: usize = 10_000;

struct Search<'g> {
    /// `OBJECT` or `ARRAY`.
    kind: Types,
    guards: Vec<Guard<'g>>,
    path: Vec<SchemaId>,
    steps: usize,
    /// The first holds all that is covered without a condition.
    covers: Vec<Cover<'g>>,
}

impl<'g> Lowering<'g> {
    /// `None` if everything is evaluated, whatever the value.
    pub(super) fn evaluated(
        &mut self,
        id: SchemaId,
        kind: Types,
        site: &Site,
    ) -> Result<Option<Vec<Cover<'g>>>> {
        let mut search =
            Search { kind, guards: Vec::new(), path: Vec::new(), steps: 0, covers: vec![Cover::default()] };
        self.search(id, site, &mut search)?;
        let mut seen = FxHashSet::default();
        search.covers[0].keys.retain(|key| seen.insert(*key));
        Ok(Some(search.covers).filter(|covers| !covers[0].everything))
    }

    fn search(&mut self, id: SchemaId, site: &Site, search: &mut Search<'g>) -> Result<()> {
        if search.path.contains(&id) {
            return Ok(());
        }
        search.steps += 1;
        if search.steps > MAX_PATHS {
            let message =
                format!("more than {MAX_PATHS} combinations of schemas decide what is unevaluated here");
            return Err(self.graph.error(search.path[0], &[], message));
        }
        let cover = self.own_cover(id, site, search)?;
        search.record(cover);
        search.path.push(id);
        let schema = &self.graph[id];
        for &member in schema.reference.iter().chain(&schema.all_of) {
            self.search(member, site, search)?;
        }
        for &member in schema.any_of.iter().chain(&schema.one_of) {
            let operand = self.operand(member, &site.beside("Option"));
            self.search_if(operand, true, Some(member), site, search)?;
        }
        if let Some(condition) = schema.condition {
            let operand = self.operand(condition.when, &site.beside("If").for_test());
            for (passes, member) in
                [(true, Some(condition.when)), (true, condition.then), (false, condition.otherwise)]
            {
                self.search_if(operand, passes, member, site, search)?;
            }
        }
        let objects = schema.object.iter().filter(|_| search.kind == Types::OBJECT);
        for (key, member) in objects.flat_map(|object| &object.dependent_schemas).collect::<Vec<_>>() {
            self.search_under(Guard::Has(key), *member, site, search)?;
        }
        search.path.pop();
        Ok(())
    }

    /// Searches `member` for the values that pass, or that fail, the `operand`.
    fn search_if(
        &mut self,
        operand: Operand,
        passes: bool,
        member: Option<SchemaId>,
        site: &Site,
        search: &mut Search<'g>,
    ) -> Result<()> {
        let Some(member) = member else { return Ok(()) };
        match (operand, passes) {
            (Operand::Always, true) | (Operand::Never, false) => self.search(member, site, search),
            (Operand::Always, false) | (Operand::Never, true) => Ok(()),
            (Operand::Call(function), true) => {
                self.search_under(Guard::Passes(function), member, site, search)
            }
            (Operand::Call(function), false) => {
                self.search_under(Guard::Fails(function), member, site, search)
            }
        }
    }

    fn search_under(
        &mut self,
        guard: Guard<'g>,
        id: SchemaId,
        site: &Site,
        search: &mut Search<'g>,
    ) -> Result<()> {
        search.guards.push(guard);
        self.search(id, site, search)?;
        search.guards.pop();
        Ok(())
    }

    fn own_cover(&mut self, id: SchemaId, site: &Site, search: &Search) -> Result<Cover<'g>> {
        let (schema, is_nested) = (&self.graph[id], !search.path.is_empty());
        Ok(match (&schema.object, &schema.array) {
            (Some(rules), _) if search.kind == Types::OBJECT => Cover {
                everything: rules.additional.is_some() || is_nested && rules.unevaluated.is_some(),
                ..self.declared_keys(id, rules)?
            },
            (_, Some(rules)) if search.kind == Types::ARRAY => {
                let sought = rules.contains.filter(|contains| contains.evaluates);
                Cover {
                    everything: rules.rest.is_some() || is_nested && rules.unevaluated.is_some(),
                    prefix: rules.prefix.len(),
                    matching: sought
                        .map(|sought| self.function_for(sought.schema, &site.inside("Sought").for_test())),
                    ..Cover::default()
                }
            }
            _ => Cover::default(),
        })
    }
}

impl<'g> Search<'g> {
    fn record(&mut self, cover: Cover<'g>) {
        let when = self.guards.clone();
        if cover.everything && !when.is_empty() {
            self.covers.push(Cover { when, everything: true, ..Cover::default() });
        } else if when.is_empty() && (cover.matching.is_none() || cover.everything) {
            let always = &mut self.covers[0];
            always.everything |= cover.everything;
            always.prefix = always.prefix.max(cover.prefix);
            always.keys.extend(cover.keys);
            always.patterns.extend(cover.patterns);
        } else if cover.prefix > 0
            || cover.matching.is_some()
            || !(cover.keys.is_empty() && cover.patterns.is_empty())
        {
            self.covers.push(Cover { when, ..cover });
        }
    }
}

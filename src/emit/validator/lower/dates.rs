//! Finds the `type: string` checks that must accept a `Date` too, because another schema revives the same value. An
//! example is the first member of `allOf: [{type: string}, {format: date-time}]`.
//!
//! A schema's *peers* apply to the same value by another way, as the members of an `allOf` do for each other.
//! Only a peer's own keywords count, and only peers that lead to a date are kept.

use rustc_hash::FxHashSet;

use super::{Lowering, Site};
use crate::schema::{Schema, SchemaId};

/// The way from a value to a part of it.
#[derive(Clone, Copy)]
pub(super) enum Step<'k> {
    Key(&'k str),
    OtherKeys,
    Item(usize),
}

impl Step<'_> {
    fn follow(self, schema: &Schema) -> Option<SchemaId> {
        match self {
            Self::Key(key) => schema
                .object
                .as_ref()
                .and_then(|rules| rules.properties.get(key).copied().or(rules.additional)),
            Self::OtherKeys => schema.object.as_ref()?.additional,
            Self::Item(index) => {
                schema.array.as_ref().and_then(|rules| rules.prefix.get(index).copied().or(rules.rest))
            }
        }
    }

    fn all(schema: &Schema) -> impl Iterator<Item = Step<'_>> {
        let keys = schema.object.iter().flat_map(|rules| rules.properties.keys()).map(|key| Step::Key(key));
        let items = schema.array.iter().flat_map(|rules| 0..=rules.prefix.len()).map(Step::Item);
        keys.chain([Step::OtherKeys]).chain(items)
    }
}

impl Lowering<'_> {
    /// The site of a schema's own keywords, whose peers include its parts.
    pub(super) fn with_parts(&self, id: SchemaId, site: &Site) -> Site {
        let mut own = site.clone();
        own.peers.extend(self.parts_with_dates(self.imposed(id, &site.applying), &site.applying));
        own
    }

    /// The site of a property or an item.
    pub(super) fn step(&self, site: &Site, word: &str, step: Step) -> Site {
        let peers =
            self.parts_with_dates(site.peers.iter().filter_map(|&peer| step.follow(&self.graph[peer])), &[]);
        Site { peers, ..site.inside(word) }
    }

    /// The peers of a schema that is met at `site`. Those that change nothing are left out, so that functions
    /// are shared.
    pub(super) fn peers(&self, member: SchemaId, site: &Site) -> Vec<SchemaId> {
        let mut peers = site.peers.clone();
        if let Some(&owner) = site.applying.last().filter(|&&owner| self.reaches_revival(owner)) {
            let schema = &self.graph[owner];
            let outcomes: Vec<_> =
                schema.condition.iter().flat_map(|test| [test.then, test.otherwise]).flatten().collect();
            let rivals =
                [&schema.any_of, &schema.one_of, &outcomes].into_iter().find(|list| list.contains(&member));
            let is_other =
                |part: &SchemaId| *part != member && rivals.is_none_or(|rivals| !rivals.contains(part));
            peers.push(owner);
            // A union with nothing beside it has no other parts, and may have thousands of branches.
            if rivals.is_none_or(|rivals| schema.parts_in_place().nth(rivals.len()).is_some()) {
                let others = self.imposed(owner, &site.applying).filter(is_other);
                peers.extend(self.parts_with_dates(others, &site.applying));
            }
        }
        peers.sort_unstable();
        peers.dedup();
        peers.retain(|&peer| self.has_date_for_string(peer, member));
        peers
    }

    /// Whether a value of a schema that is met at `site` can be a `Date`.
    pub(super) fn can_be_date(&self, id: SchemaId, site: &Site) -> bool {
        let mut applying =
            self.parts_with_dates([id], &site.applying).into_iter().chain(self.peers(id, site));
        applying.any(|part| self.settings.is_date(&self.graph[part]))
    }

    /// Whether `peer` has a date where `id` has a plain string.
    fn has_date_for_string(&self, peer: SchemaId, id: SchemaId) -> bool {
        let (mut waiting, mut seen) = (vec![(peer, id)], FxHashSet::default());
        while let Some((peer, id)) = waiting.pop() {
            if !seen.insert((peer, id)) {
                continue;
            }
            let (dated, schema) = (&self.graph[peer], &self.graph[id]);
            if self.settings.is_date(dated) && self.settings.is_plain_string(schema) {
                return true;
            }
            waiting.extend(schema.parts_in_place().map(|part| (peer, part)));
            for step in Step::all(schema) {
                let pair = step.follow(dated).zip(step.follow(schema));
                if let Some((peer, id)) =
                    pair.filter(|&(peer, id)| self.graph.unalias(peer) != self.graph.unalias(id))
                {
                    waiting.extend(self.parts_with_dates([peer], &[]).into_iter().map(|peer| (peer, id)));
                }
            }
        }
        false
    }

    /// `ids`, and all that they may impose on the same value, as far as it leads to a date.
    fn parts_with_dates(
        &self,
        ids: impl IntoIterator<Item = SchemaId>,
        applying: &[SchemaId],
    ) -> Vec<SchemaId> {
        let mut seen = FxHashSet::default();
        let mut is_new =
            |id: &SchemaId| self.reaches_revival(*id) && !applying.contains(id) && seen.insert(*id);
        let (mut parts, mut next): (Vec<_>, _) = (ids.into_iter().filter(&mut is_new).collect(), 0);
        while let Some(&id) = parts.get(next) {
            next += 1;
            parts.extend(self.imposed(id, applying).filter(&mut is_new));
        }
        parts
    }

    /// A schema's parts, without its tests and without a list of children of which one is being applied.
    fn imposed(&self, id: SchemaId, applying: &[SchemaId]) -> impl Iterator<Item = SchemaId> {
        let schema = &self.graph[id];
        let tests = [schema.not, schema.condition.map(|test| test.when)];
        let settled = [&schema.any_of, &schema.one_of]
            .into_iter()
            .find(|list| self.is_entered_from(id, list, applying));
        schema.parts_in_place().filter(move |part| {
            !tests.contains(&Some(*part)) && settled.is_none_or(|list| !list.contains(part))
        })
    }
}

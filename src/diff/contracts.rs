//! Pairs the symbols of two versions of a project, and compares each pair.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{self, Question};
use super::{Change, Options, Role, Verdict, api, pair_by};
use crate::diagnostic::Place;
use crate::schema::api::Api;
use crate::schema::{Graph, SchemaId};
use crate::typescript::Defaults;

/// What one version promises its users: a schema or an API.
pub struct Contract {
    /// The config that states it, or the file that was given.
    pub home: PathBuf,
    /// What its source knows it by, and the inputs that it comes from.
    pub id: (String, Vec<PathBuf>),
    pub name: String,
    pub role: Option<Role>,
    /// Each way in which its outputs read it is compared.
    pub readings: IndexMap<Reading, Subject>,
    /// The patches that its outputs get, which are no part of the subject.
    pub patches: Vec<String>,
}

/// How an output reads its source, as far as that changes which values are valid.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reading {
    /// Where the config is silent, a JSON Schema has lax defaults that a validator lacks.
    Schemas { defaults: Defaults, natives: bool },
    /// Routes close objects that a client leaves open.
    Operations { closes_objects: bool },
    /// All the schemas of an OpenAPI document. Its operations tell in which direction each goes.
    Components,
}

#[derive(Clone)]
pub enum Subject {
    Schema(Arc<Graph>, SchemaId),
    Api(Arc<(Api, Graph)>),
}

impl Contract {
    pub fn new(home: &Path, id: (String, Vec<PathBuf>), name: &str) -> Self {
        let (role, readings, patches) = Default::default();
        Self { home: home.to_owned(), id, name: name.to_owned(), role, readings, patches }
    }

    pub fn with(self, reading: Reading, subject: Subject) -> Self {
        Self { readings: [(reading, subject)].into(), ..self }
    }

    pub fn accepts_anything(&self) -> bool {
        self.readings
            .values()
            .all(|it| matches!(it, Subject::Schema(graph, id) if graph[graph.unalias(*id)].is_any()))
    }

    fn is_api(&self) -> bool {
        self.readings.values().any(|subject| matches!(subject, Subject::Api(_)))
    }

    /// The same in every config that states it.
    fn key(&self) -> (bool, &(String, Vec<PathBuf>)) {
        (self.is_api(), &self.id)
    }

    fn change(&self, verdict: Verdict, message: String) -> Change {
        let (symbol, place) = (self.name.clone(), Place::File(self.home.clone()));
        Change {
            verdict,
            symbol,
            pointer: String::new(),
            route: String::new(),
            message,
            place,
            example: None,
        }
    }
}

/// Schemas of the same two graphs are compared together, so that what they share is looked at once.
type Batch<'c> = ([&'c Graph; 2], Vec<Question>);

/// The changes from the old contracts to the new ones, the worst last. Both versions also have the `unchanged`.
pub fn compare<'c>(
    mut sides: [Vec<&'c Contract>; 2],
    unchanged: &[&'c Contract],
    options: Options,
) -> Vec<Change> {
    let remaining: FxHashMap<_, _> = unchanged.iter().chain(&sides[1]).map(|&it| (it.key(), it)).collect();
    let mut pairs = pair_by(&mut sides, |_, it| Some((it.is_api(), it.home.clone(), it.id.clone())));
    pairs.extend(pair_by(&mut sides, |_, it| Some((it.is_api(), it.home.clone(), it.name.clone()))));
    // It may have moved to another config, and an API to other files.
    pairs.extend(pair_by(&mut sides, |_, it| Some((it.is_api(), it.name.clone()))));
    pairs.extend(pair_by(&mut sides, |_, it| it.is_api().then(|| it.home.clone())));

    // One of two configs that stated the same symbol may have dropped it.
    let dropped = sides[0].extract_if(.., |old| remaining.contains_key(&old.key()));
    pairs.extend(dropped.map(|old| [old, remaining[&old.key()]]));

    let [removed, added] = &sides;
    let mut changes: Vec<_> =
        (removed.iter().map(|it| it.change(Verdict::Breaking, format!("`{}` is gone", it.name))))
            .chain(added.iter().map(|it| it.change(Verdict::Compatible, format!("`{}` is new", it.name))))
            .collect();
    let (mut batches, mut apis) = (IndexMap::<_, Batch>::new(), Vec::new());
    for [old, new] in &pairs {
        if old.patches != new.patches {
            let message = format!(
                "a `patch` of `{}` changed: compare its old and its new output as two files",
                new.name
            );
            changes.push(new.change(Verdict::Unknown, message));
        }
        let mut readings = [old, new].map(|contract| contract.readings.iter().collect::<Vec<_>>());
        let mut shared = pair_by(&mut readings, |_, (way, _)| Some(**way));
        shared.extend(pair_by(&mut readings, |_, _| Some(())));
        let role = new.role.unwrap_or(options.role);
        for [(reading, before), (_, after)] in shared {
            match (before, after) {
                (Subject::Schema(old_graph, old_id), Subject::Schema(new_graph, new_id)) => {
                    let key = [old_graph, new_graph].map(Arc::as_ptr);
                    let (_, questions) =
                        batches.entry(key).or_insert_with(|| ([old_graph, new_graph], Vec::new()));
                    questions.push(Question::about(&new.name, [*old_id, *new_id], role));
                }
                (Subject::Api(before), Subject::Api(after)) => apis.push(([before, after], *reading, role)),
                _ => {}
            }
        }
    }
    let batches: Vec<_> = batches.into_values().collect();
    changes.par_extend(
        batches
            .par_iter()
            .flat_map_iter(|(graphs, questions)| comparison::answer(*graphs, questions, options, false)),
    );
    changes.par_extend(apis.par_iter().flat_map_iter(|&(sides, reading, role)| {
        api::compare(sides.map(|it| &it.0), sides.map(|it| &it.1), reading, Options { role, ..options })
    }));

    // Two readings of a symbol, or two configs with the same symbol, mostly show the same change.
    changes.sort_by_key(|change| std::cmp::Reverse(change.verdict));
    let mut seen = FxHashSet::default();
    changes.retain(|it| {
        seen.insert((it.symbol.clone(), it.pointer.clone(), it.message.clone(), it.place.clone()))
    });
    changes.sort_by_key(|change| change.verdict);
    changes
}

//! Pairs the symbols of two versions of a project, and compares each pair.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::comparison::{self, Question};
use super::{Change, Options, Role, Verdict, api, pair_by};
use crate::diagnostic::Place;
use crate::schema::api::Api;
use crate::schema::{Graph, SchemaId};

/// What one version promises its users: a schema or an API.
pub struct Contract {
    /// The config that states it, or the file that was given.
    pub home: PathBuf,
    /// What its source knows it by, and the inputs that it comes from.
    pub id: (String, Vec<PathBuf>),
    pub name: String,
    pub role: Option<Role>,
    /// Where the config is silent, outputs read TypeScript in one of two ways: a JSON Schema has lax defaults that a
    /// validator lacks, and routes close objects that a client leaves open. Each way that is used is compared.
    pub readings: BTreeMap<bool, Subject>,
    /// The patches that its outputs get, which are no part of the subject.
    pub patches: Vec<String>,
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

    pub fn with(self, subject: Subject) -> Self {
        Self { readings: [(false, subject)].into(), ..self }
    }

    pub fn accepts_anything(&self) -> bool {
        self.readings
            .values()
            .all(|it| matches!(it, Subject::Schema(graph, id) if graph[graph.unalias(*id)].is_any()))
    }

    fn is_api(&self) -> bool {
        self.readings.values().any(|subject| matches!(subject, Subject::Api(_)))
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

/// The changes from the old contracts to the new ones, the worst last.
pub fn compare(mut sides: [Vec<Contract>; 2], options: Options) -> Vec<Change> {
    let mut pairs = pair_by(&mut sides, |_, it| Some((it.is_api(), it.home.clone(), it.id.clone())));
    pairs.extend(pair_by(&mut sides, |_, it| Some((it.is_api(), it.home.clone(), it.name.clone()))));
    // It may have moved to another config, and an API to other files.
    pairs.extend(pair_by(&mut sides, |_, it| Some((it.is_api(), it.name.clone()))));
    pairs.extend(pair_by(&mut sides, |_, it| it.is_api().then(|| it.home.clone())));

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
        if shared.is_empty() {
            shared = pair_by(&mut readings, |_, _| Some(()));
        }
        for [(_, before), (_, after)] in shared {
            match (before, after) {
                (Subject::Schema(old_graph, old_id), Subject::Schema(new_graph, new_id)) => {
                    let key = [old_graph, new_graph].map(Arc::as_ptr);
                    let (_, questions) =
                        batches.entry(key).or_insert_with(|| ([old_graph, new_graph], Vec::new()));
                    questions.push(Question::about(
                        &new.name,
                        [*old_id, *new_id],
                        new.role.unwrap_or(options.role),
                    ));
                }
                (Subject::Api(before), Subject::Api(after)) => apis.push([before, after]),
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
    changes.par_extend(
        apis.par_iter()
            .flat_map_iter(|sides| api::compare(sides.map(|it| &it.0), sides.map(|it| &it.1), options)),
    );

    // Two readings of a symbol, or two configs with the same symbol, mostly show the same change.
    changes.sort_by_key(|change| std::cmp::Reverse(change.verdict));
    let mut seen = FxHashSet::default();
    changes.retain(|it| {
        seen.insert((it.symbol.clone(), it.pointer.clone(), it.message.clone(), it.place.clone()))
    });
    changes.sort_by_key(|change| change.verdict);
    changes
}

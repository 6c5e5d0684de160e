//! Compares schemas of two graphs, and gives each difference its verdict.
//!
//! The two versions are walked side by side, the nearest places first. For each difference the solver looks for a whole
//! value that reaches it and is refused there. If none breaks, the solver is asked about the schemas as wholes, so
//! "compatible" never rests on the walk.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::confirm::Confirmer;
use super::differences::{Difference, Expansion, Kind, Pair, Step, Versions};
use super::logic::{Keyword, Lit, Term, Terms, Translator};
use super::solver::{Doubt, Solver};
use super::{Change, Options, Role, Side, Verdict};
use crate::data::pointer;
use crate::diagnostic::Place;
use crate::schema::analysis::Analysis;
use crate::schema::{Graph, SchemaId};

/// Two schemas to compare, and what they are called in the changes.
pub struct Question {
    pub roots: [SchemaId; 2],
    pub role: Role,
    pub symbol: String,
    /// How messages name the whole value, such as "`Order`" or "the request body".
    pub subject: String,
    /// What the pointers and the routes of the changes start with.
    pub pointer: String,
    pub route: String,
}

impl Question {
    pub fn about(symbol: &str, roots: [SchemaId; 2], role: Role) -> Self {
        let (subject, pointer) = (format!("`{symbol}`"), String::new());
        Self { roots, role, symbol: symbol.to_owned(), subject, pointer, route: symbol.to_owned() }
    }
}

/// What the solver and the validator made of one goal.
enum Finding {
    Compatible,
    Unknown(String),
    Breaking(Side, Value),
}

/// A place that the walk has reached, with the index of the one that it came from.
struct Visit {
    pair: Pair,
    from: Option<(usize, Step)>,
}

struct Comparison<'g> {
    versions: Versions<'g>,
    solver: Solver,
    options: Options,
    /// The roots that differ, and for each side their validator, which is made for the first example.
    changed: [Vec<SchemaId>; 2],
    confirmers: [OnceCell<Confirmer>; 2],
    expansions: FxHashMap<Pair, Rc<Expansion>>,
    /// The verdict of each difference that was told already, by its place, its index there, and the role.
    told: FxHashMap<(Pair, usize, u8), Verdict>,
}

/// With `tells_once`, a difference that several questions reach is listed under the first. Each of the others that it
/// breaks gets one line.
pub fn answer(
    graphs: [&Graph; 2],
    questions: &[Question],
    options: Options,
    tells_once: bool,
) -> Vec<Change> {
    let roots = [0, 1].map(|side| questions.iter().map(|question| question.roots[side]).collect());
    let (mut terms, translators) = translate(graphs, &roots, options);
    let mut versions = Versions { translators, analyses: graphs.map(Analysis::new) };
    let differs = |question: &&Question| {
        let [old, new] = versions.lits(&mut terms, &question.roots.map(|id| vec![id]));
        old != new
    };
    let questions: Vec<_> = questions.iter().filter(differs).collect();
    let changed = [0, 1].map(|side| questions.iter().map(|question| question.roots[side]).collect());
    let (solver, (confirmers, expansions, told)) =
        (Solver::new(terms, !options.is_strict), Default::default());
    let mut comparison = Comparison { versions, solver, options, changed, confirmers, expansions, told };
    let each = questions.into_iter().flat_map(|question| {
        if !tells_once {
            comparison.told.clear();
        }
        comparison.changes(question)
    });
    each.collect()
}

/// For each of the old `roots`, whether one of the new ones states the same rules.
pub fn have_equals(graphs: [&Graph; 2], roots: &[Vec<SchemaId>; 2], options: Options) -> Vec<bool> {
    let (mut terms, [mut old, mut new]) = translate(graphs, roots, options);
    let stated: FxHashSet<_> = roots[1].iter().map(|&id| new.lit(&mut terms, id)).collect();
    roots[0].iter().map(|&id| stated.contains(&old.lit(&mut terms, id))).collect()
}

/// Turns the schemas of both versions into terms, of which no two state the same rules.
fn translate<'g>(
    graphs: [&'g Graph; 2],
    roots: &[Vec<SchemaId>; 2],
    options: Options,
) -> (Terms, [Translator<'g>; 2]) {
    let mut terms = Terms::new();
    let mut translators = graphs.map(|graph| Translator::new(graph, options.checks_formats));
    for (translator, roots) in translators.iter_mut().zip(roots) {
        for &root in roots {
            translator.lit(&mut terms, root);
        }
    }
    let renaming = terms.minimise();
    translators.iter_mut().for_each(|translator| translator.rename(&renaming));
    (terms, translators)
}

impl Comparison<'_> {
    fn changes(&mut self, question: &Question) -> Vec<Change> {
        let mut visits =
            vec![Visit { pair: self.versions.resolve(&question.roots.map(|id| vec![id])), from: None }];
        let (mut seen, mut changes, mut next) =
            (FxHashSet::from_iter([visits[0].pair.clone()]), Vec::new(), 0);
        // The pointers of the properties that were added or removed.
        let mut keys = FxHashSet::default();
        let is_broken = |changes: &[Change]| changes.iter().any(|change| change.verdict == Verdict::Breaking);
        while let Some(Visit { pair, .. }) = visits.get(next) {
            let pair = pair.clone();
            let expansion = self.expansion(&pair);
            for (index, difference) in expansion.differences.iter().enumerate() {
                let key = (pair.clone(), index, question.role as u8);
                if self
                    .told
                    .get(&key)
                    .is_none_or(|&verdict| verdict == Verdict::Breaking && !is_broken(&changes))
                {
                    let change = self.judge(question, &visits, next, difference);
                    self.told.entry(key).or_insert(change.verdict);
                    if matches!(difference.kind, Kind::Keyword(Keyword::Property(_))) {
                        keys.insert(change.pointer.clone());
                    }
                    changes.push(change);
                }
            }
            for (step, inner) in expansion.next.iter().filter(|(_, inner)| seen.insert(inner.clone())) {
                visits.push(Visit { pair: inner.clone(), from: Some((next, step.clone())) });
            }
            next += 1;
        }
        if !is_broken(&changes) {
            self.judge_whole(question, &visits[0].pair, &mut changes);
        }
        // "`id` was added" would only mislead beside "`id` is now required".
        let worse = changes.iter().filter(|change| change.verdict != Verdict::Compatible);
        let worse: FxHashSet<_> = worse.map(|change| change.pointer.clone()).collect();
        let is_misleading =
            |change: &Change| keys.contains(&change.pointer) && worse.contains(&change.pointer);
        changes.retain(|change| change.verdict != Verdict::Compatible || !is_misleading(change));
        changes
    }

    fn expansion(&mut self, pair: &Pair) -> Rc<Expansion> {
        let expand = || Rc::new(self.versions.expand(&mut self.solver.terms, pair));
        Rc::clone(self.expansions.entry(pair.clone()).or_insert_with(expand))
    }

    fn judge(&mut self, question: &Question, visits: &[Visit], at: usize, difference: &Difference) -> Change {
        let trail = std::iter::successors(visits[at].from.as_ref(), |(from, _)| visits[*from].from.as_ref());
        let mut steps: Vec<_> = trail.map(|(_, step)| step).collect();
        let goals = [Side::Old, Side::New].map(|sender| {
            let refused = difference.refused[sender as usize];
            steps.iter().fold(refused, |inner, step| reaching(&mut self.solver.terms, step, sender, inner))
        });
        let finding = match (&difference.kind, self.find(question, goals)) {
            (Kind::Keyword(Keyword::Discriminator), _) if self.changes_tags(question, difference) => {
                Finding::Unknown("a validator does not read it, so no example can show its effect".to_owned())
            }
            (_, finding) => finding,
        };
        steps.reverse();
        let broken_by = if let Finding::Breaking(sender, _) = finding { Some(sender) } else { None };
        let (mut pointer, route, subject) = names(question, &steps);
        let description = self.versions.describe(difference, &visits[at].pair, &subject, broken_by);
        description.key.iter().for_each(|key| pointer::push(&mut pointer, key));
        let route = if description.key.is_some() { route.1 } else { route.0 };
        change(question, finding, pointer, route, description.message, description.place)
    }

    /// Whether the sender's `discriminator` may give a tag that the receiver's does not know.
    fn changes_tags(&self, question: &Question, difference: &Difference) -> bool {
        let stated = |side: Side| {
            self.versions.graph(side)[difference.parts[side as usize].first()?.owner].discriminator.as_deref()
        };
        question.role.senders().iter().any(|&sender| match (stated(sender), stated(sender.other())) {
            (Some(sent), Some(received)) => {
                let is_known = |tag| received.mapping.iter().any(|(known, _)| known == tag);
                sent.property != received.property || !sent.mapping.iter().all(|(tag, _)| is_known(tag))
            }
            (_, received) => received.is_some(),
        })
    }

    /// Asks about the schemas as wholes, which settles what the single differences left open.
    fn judge_whole(&mut self, question: &Question, pair: &Pair, changes: &mut Vec<Change>) {
        let finding = self.find(question, [Lit::TRUE; 2]);
        let message = match &finding {
            Finding::Compatible => return,
            Finding::Unknown(_) if changes.iter().any(|change| change.verdict == Verdict::Unknown) => return,
            Finding::Unknown(_) => format!("{} changed", question.subject),
            Finding::Breaking(Side::Old, _) => format!("{} no longer accepts some values", question.subject),
            Finding::Breaking(Side::New, _) => format!("{} has new values", question.subject),
        };
        // Each of them is harmless where it stands, but not all of them together.
        changes.retain(|change| change.verdict != Verdict::Compatible);
        let place = self.versions.place(pair[1][0], &[]);
        changes.push(change(question, finding, question.pointer.clone(), String::new(), message, place));
    }

    /// Looks for a value that one side sends, the other refuses, and that meets the sender's one of `goals`.
    fn find(&mut self, question: &Question, goals: [Lit; 2]) -> Finding {
        let lits = self.versions.lits(&mut self.solver.terms, &question.roots.map(|id| vec![id]));
        let mut finding = Finding::Compatible;
        for &sender in question.role.senders() {
            let [from, to] = [sender, sender.other()].map(|side| side as usize);
            let Some(example) = self.solver.find(&[lits[from].as_senders(), !lits[to], goals[from]]) else {
                continue;
            };
            let accepts = |side: usize| {
                let graph = self.versions.translators[side].graph;
                let make = || Confirmer::new(graph, &self.changed[side], self.options.checks_formats);
                self.confirmers[side].get_or_init(make).accepts(question.roots[side], &example.value)
            };
            finding = Finding::Unknown(match (accepts(from), accepts(to)) {
                (Ok(true), Ok(false)) => return Finding::Breaking(sender, Value::clone(&example.value)),
                (Err(cause), _) | (_, Err(cause)) => format!("a validator cannot use the schema: {cause}"),
                _ => {
                    example.doubt.map_or("a validator did not confirm the example", Doubt::reason).to_owned()
                }
            });
        }
        finding
    }
}

fn change(
    question: &Question,
    finding: Finding,
    pointer: String,
    route: String,
    message: String,
    place: Place,
) -> Change {
    let (verdict, message, example) = match finding {
        Finding::Compatible => (Verdict::Compatible, message, None),
        Finding::Unknown(reason) => (Verdict::Unknown, format!("{message}: {reason}"), None),
        Finding::Breaking(_, example) => (Verdict::Breaking, message, Some(example)),
    };
    Change { verdict, symbol: question.symbol.clone(), pointer, route, message, place, example }
}

/// Holds for a value that has, one step in, a value for which `inner` holds.
fn reaching(terms: &mut Terms, step: &Step, sender: Side, inner: Lit) -> Lit {
    let has_none = match step {
        _ if inner == Lit::FALSE => return inner,
        Step::Branch(branches) => return terms.all([branches[sender as usize].as_senders(), inner]),
        Step::Key(key) => Term::Property(key.clone(), !inner),
        Step::OtherKey(keys) => Term::Members { keys: terms.all(*keys), value: !inner },
        Step::Item(position) => Term::Item(*position, !inner),
        Step::ItemFrom(from) => Term::MaxMatches { from: *from, item: inner, most: 0 },
    };
    !terms.add(has_none)
}

/// The pointer to a place, the routes to its last key's holder and to itself, and what to call it in a message.
fn names(question: &Question, steps: &[&Step]) -> (String, (String, String), String) {
    let (mut pointer, mut route) = (question.pointer.clone(), question.route.clone());
    let mut last_key = None;
    for step in steps {
        let (key, text) = match step {
            Step::Key(key) => (key.to_string(), format!(".{key}")),
            Step::OtherKey(_) => ("*".to_owned(), ".*".to_owned()),
            Step::Item(position) => (position.to_string(), format!("[{position}]")),
            Step::ItemFrom(_) => ("*".to_owned(), "[]".to_owned()),
            Step::Branch(_) => continue,
        };
        if matches!(step, Step::Key(_)) {
            last_key = Some(route.len());
        }
        pointer::push(&mut pointer, &key);
        route.push_str(&text);
    }
    match last_key {
        Some(start) => {
            (pointer, (route[..start].to_owned(), route.clone()), format!("`{}`", &route[start + 1..]))
        }
        None if route == question.route => (pointer, (route.clone(), route), question.subject.clone()),
        None => (pointer, (question.route.clone(), route.clone()), format!("`{route}`")),
    }
}

//! Compares two versions of an API: operations, parameters, bodies, statuses, media types and security.
//!
//! The direction follows from the place. An old caller sends requests to the new server, so requests may widen. The new
//! server answers the old caller, so responses may narrow. In webhooks and callbacks the server calls, so the two swap.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::comparison::{self, Question};
use super::{Change, Options, Reading, Role, Side, Verdict, pair_by, security};
use crate::data::pointer_to;
use crate::schema::analysis::possible_types;
use crate::schema::api::{Api, Callback, Media, Operation, Parameter, Response, Slot};
use crate::schema::{Graph, SchemaId, Types};

/// An operation, and what it is known by.
struct Entry<'a> {
    operation: &'a Operation,
    /// Equal for two operations that take the same requests, whatever their path parameters are called.
    key: String,
    name: String,
    /// Who makes its requests: the old caller, or the new server.
    caller: Side,
}

pub fn compare(apis: [&Api; 2], graphs: [&Graph; 2], reading: Reading, options: Options) -> Vec<Change> {
    let mut entries = apis.map(entries);
    let (mut changes, mut questions, had_operations) = (Vec::new(), Vec::new(), !entries[0].is_empty());
    let pairs = pair_by(&mut entries, |_, entry| Some(entry.key.clone()));
    for [old, new] in &pairs {
        let mut pairing = Pairing { entry: new, graphs, changes: &mut changes, questions: &mut questions };
        pairing.request([old.operation, new.operation]);
        pairing.responses([old.operation, new.operation].map(|it| &it.responses[..]));
        pairing.security([
            security::alternatives(apis[0], old.operation),
            security::alternatives(apis[1], new.operation),
        ]);
    }
    for (side, entry) in [Side::Old, Side::New]
        .into_iter()
        .zip(&entries)
        .flat_map(|(side, rest)| rest.iter().map(move |it| (side, it)))
    {
        let mut pairing = Pairing { entry, graphs, changes: &mut changes, questions: &mut questions };
        pairing.note(side == Side::Old, "", format!("`{}` was {}", entry.name, fate(side)));
    }
    let (kept, removed) = unused_components(apis, graphs, &questions, options);
    questions.extend(kept);
    // Only an output of the components, or a document of nothing else, promises that they exist.
    let is_promised = reading == Reading::Components || !had_operations;
    changes.extend(removed.into_iter().map(|(name, id)| Change {
        verdict: if is_promised { Verdict::Breaking } else { Verdict::Compatible },
        symbol: name.clone(),
        pointer: String::new(),
        route: String::new(),
        message: format!("`{name}` is gone{}", if is_promised { "" } else { ", and no operation used it" }),
        place: graphs[0].error(*id, &[], "").place.clone(),
        example: None,
    }));
    changes.extend(comparison::answer(graphs, &questions, options, true));
    changes
}

/// No operation of the old version says in which direction these go, so they are compared as any symbol is. Also gives
/// those that the new version lacks under any name.
fn unused_components<'a>(
    apis: [&'a Api; 2],
    graphs: [&Graph; 2],
    asked: &[Question],
    options: Options,
) -> (Vec<Question>, Vec<&'a (String, SchemaId)>) {
    let stated = entries(apis[0]).into_iter().map(|entry| entry.operation).flat_map(|it| {
        let content =
            it.body.iter().map(|body| &body.content).chain(it.responses.iter().map(|it| &it.content));
        content.flatten().filter_map(|media| media.schema).chain(it.parameters.iter().map(|it| it.schema))
    });
    let used = FxHashSet::from_iter(graphs[0].reached(stated.chain(asked.iter().map(|it| it.roots[0]))));
    let mut components = apis.map(|api| Vec::from_iter(&api.components));
    let pairs = pair_by(&mut components, |_, (name, _)| Some(name.clone()));
    let question =
        |[(_, old), (name, new)]: [&(String, SchemaId); 2]| Question::about(name, [*old, *new], options.role);
    let questions = pairs.into_iter().filter(|[(_, old), _]| !used.contains(old)).map(question).collect();

    components[0].retain(|(_, id)| !used.contains(id));
    let roots = components.each_ref().map(|side| Vec::from_iter(side.iter().map(|(_, id)| *id)));
    let removed = components[0].iter().zip(comparison::have_equals(graphs, &roots, options));
    (questions, removed.filter(|(_, is_renamed)| !is_renamed).map(|(component, _)| *component).collect())
}

fn entries(api: &Api) -> Vec<Entry<'_>> {
    fn called<'a>(
        callback: &'a Callback,
        key: &str,
        name: &str,
    ) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let (key, name) = (key.to_owned(), name.to_owned());
        callback.operations.iter().map(move |operation| Entry {
            operation,
            key: format!("{key} {} {}", operation.method, callback.key),
            name: format!("{name} {} {}", operation.method, callback.key),
            caller: Side::New,
        })
    }
    let mut entries: Vec<_> =
        api.webhooks.iter().flat_map(|webhook| called(webhook, "", "webhook")).collect();
    for operation in &api.operations {
        let Operation { method, route, callbacks, .. } = operation;
        // Hyper-Schema links may share a method and a path.
        let link = operation.link.as_ref().map_or("", |link| &link.name);
        let (key, name) = (format!("{method} {} {link}", route.shape()), format!("{method} {route}"));
        let callbacks = callbacks.iter().flat_map(|(_, callbacks)| callbacks);
        entries.extend(callbacks.flat_map(|callback| called(callback, &key, &format!("{name} callback"))));
        entries.push(Entry { operation, key, name, caller: Side::Old });
    }
    entries
}

/// What happened to a thing that only this side has.
fn fate(side: Side) -> &'static str {
    if side == Side::Old { "removed" } else { "added" }
}

/// Collects what differs between two versions of one operation. Schemas become questions for the solver.
struct Pairing<'p> {
    entry: &'p Entry<'p>,
    graphs: [&'p Graph; 2],
    changes: &'p mut Vec<Change>,
    questions: &'p mut Vec<Question>,
}

/// A part of an operation, and the side that sends it.
#[derive(Clone)]
struct Spot {
    sender: Side,
    pointer: String,
    subject: String,
    route: String,
}

impl Pairing<'_> {
    fn note(&mut self, is_breaking: bool, pointer: &str, message: String) {
        self.tell(if is_breaking { Verdict::Breaking } else { Verdict::Compatible }, pointer, message);
    }

    fn tell(&mut self, verdict: Verdict, pointer: &str, message: String) {
        let place = self.entry.operation.origin.error("").place.clone();
        let (symbol, pointer) = (self.entry.name.clone(), pointer.to_owned());
        self.changes.push(Change {
            verdict,
            route: symbol.clone(),
            symbol,
            pointer,
            message,
            place,
            example: None,
        });
    }

    fn schemas(&mut self, spot: &Spot, schemas: [Option<SchemaId>; 2]) {
        let Spot { sender, pointer, subject, route } = spot.clone();
        let (role, symbol) =
            (if sender == Side::Old { Role::Input } else { Role::Output }, self.entry.name.clone());
        let [sent, received] = [sender, sender.other()].map(|side| {
            let graph = self.graphs[side as usize];
            schemas[side as usize].filter(|&id| !graph[graph.unalias(id)].is_any())
        });
        match schemas {
            [Some(old), Some(new)] => {
                let route = format!("{symbol} {route}");
                self.questions.push(Question { roots: [old, new], role, symbol, subject, pointer, route });
            }
            _ if sent.is_some() => {
                self.note(false, &pointer, format!("{subject} has a schema in only one version"))
            }
            _ if received.is_some() => {
                let message = format!(
                    "{subject} has a schema in only one version, so what the other sends is not known"
                );
                self.tell(Verdict::Unknown, &pointer, message);
            }
            _ => {}
        }
    }

    fn request(&mut self, operations: [&Operation; 2]) {
        let sender = self.entry.caller;
        let parameters = operations.map(|operation| {
            // A path parameter is known by its position, since its name is not sent.
            let position = |name: &str| operation.route.parameters().position(|it| it == name);
            let key = |it: &Parameter| match it.slot {
                Slot::Path => position(&it.name).map_or_else(|| it.name.clone(), |at| at.to_string()),
                Slot::Header => it.name.to_lowercase(),
                _ => it.name.clone(),
            };
            operation.parameters.iter().chain(&operation.query_string).map(|it| (key(it), it)).collect()
        });
        let is_closed = operations[sender.other() as usize].is_query_closed;
        self.parameters(parameters, sender, "/parameters", is_closed);
        let spot = |pointer: &str, subject: &str, route: &str| Spot {
            sender,
            pointer: pointer.into(),
            subject: subject.into(),
            route: route.into(),
        };
        self.schemas(&spot("/parameters/query", "the query", "query"), operations.map(|it| it.whole_query));

        let (spot, bodies) =
            (spot("/requestBody", "the request body", "body"), operations.map(|it| it.body.as_ref()));
        self.presence(&spot, bodies.map(|body| body.map(|it| it.required)), false);
        if let [Some(old), Some(new)] = bodies {
            self.content(&spot, [&old.content, &new.content], sender);
        }
    }

    /// `required` says whether each side requires a part, if it has that part. `is_closed` is whether the receiver
    /// refuses a part that it does not know.
    fn presence(&mut self, spot: &Spot, required: [Option<bool>; 2], is_closed: bool) {
        let what = match required {
            [None, Some(true)] => "was added, and is required",
            [None, Some(false)] => "was added",
            [Some(_), None] => "was removed",
            [Some(false), Some(true)] => "is now required",
            [Some(true), Some(false)] => "is no longer required",
            _ => return,
        };
        let [sent, received] = [spot.sender, spot.sender.other()].map(|side| required[side as usize]);
        let is_breaking = received.map_or(is_closed, |is_required| is_required && sent != Some(true));
        self.note(is_breaking, &spot.pointer, format!("{} {what}", spot.subject));
    }

    fn parameters(
        &mut self,
        mut sides: [Vec<(String, &Parameter)>; 2],
        sender: Side,
        base: &str,
        is_query_closed: bool,
    ) {
        let paired = pair_by(&mut sides, |_, (key, it)| Some((it.slot, key.clone())));
        let paired = paired.into_iter().map(|pair| pair.map(|(_, it)| Some(it)));
        let [removed, added] = sides.map(|rest| rest.into_iter().map(|(_, it)| Some(it)));
        for pair in paired.chain(removed.map(|it| [it, None])).chain(added.map(|it| [None, it])) {
            let Some(Parameter { name, slot, .. }) = pair[1].or(pair[0]) else { continue };
            let noun = if matches!(slot, Slot::Header | Slot::Cookie) { "" } else { " parameter" };
            let spot = Spot {
                sender,
                pointer: pointer_to(&pointer_to(base, slot.word()), name),
                subject: format!("the {}{noun} `{name}`", slot.word()),
                route: format!("{}.{name}", slot.word()),
            };
            self.presence(
                &spot,
                pair.map(|it| it.map(|it| it.required)),
                is_query_closed && *slot == Slot::Query,
            );
            if let [Some(old), Some(new)] = pair {
                self.schemas(&spot, [Some(old.schema), Some(new.schema)]);
                if self.is_restyled([old, new]) {
                    self.tell(
                        Verdict::Unknown,
                        &spot.pointer,
                        format!("{} is written in another style", spot.subject),
                    );
                }
            }
        }
    }

    fn responses(&mut self, sides: [&[Response]; 2]) {
        let sender = self.entry.caller.other();
        let [sent, received] = [sender, sender.other()].map(|side| sides[side as usize]);
        for response in sent {
            let status = &response.status;
            let (pointer, subject) = (pointer_to("/responses", status), format!("the response {status}"));
            let within = received.iter().filter(|it| {
                covers(status, &it.status)
                    && answering(sent, &it.status).is_some_and(|own| own.status == *status)
            });
            let expected = answering(received, status);
            if expected.is_none_or(|it| it.status != *status) {
                self.note(expected.is_none(), &pointer, format!("{subject} was {}", fate(sender)));
            }
            let spot = Spot { sender, pointer, subject, route: format!("response {status}") };
            for other in expected.into_iter().chain(within.filter(|it| it.status != *status)) {
                let pair = if sender == Side::Old { [response, other] } else { [other, response] };
                let headers =
                    pair.map(|it| it.headers.iter().map(|it| (it.name.to_lowercase(), it)).collect());
                self.parameters(headers, sender, &spot.pointer, false);
                self.content(&spot, pair.map(|it| &it.content[..]), sender.other());
            }
        }
        for response in received.iter().filter(|it| sent.iter().all(|own| own.status != it.status)) {
            let message = format!("the response {} was {}", response.status, fate(sender.other()));
            self.note(false, &pointer_to("/responses", &response.status), message);
        }
    }

    /// The caller chooses among the media types, with `Content-Type` or with `Accept`. So each of its own must stay.
    fn content(&mut self, spot: &Spot, sides: [&[Media]; 2], caller: Side) {
        for side in [caller, caller.other()] {
            for media in sides[side as usize] {
                let name = essence(media);
                let others =
                    sides[side.other() as usize].iter().filter(|other| takes(&essence(other), &name));
                let spot = Spot { pointer: pointer_to(&spot.pointer, &name), ..spot.clone() };
                match others.min_by_key(|other| essence(other).matches('*').count()) {
                    None => self.note(
                        side == caller,
                        &spot.pointer,
                        format!("`{name}` of {} was {}", spot.subject, fate(side)),
                    ),
                    Some(other) if side == caller => {
                        let pair = if side == Side::Old { [media, other] } else { [other, media] };
                        self.schemas(&spot, pair.map(|it| it.schema));
                        self.schemas(&spot, pair.map(|it| it.item_schema));
                        if encodings(pair[0]) != encodings(pair[1]) {
                            let message = format!("`encoding` of {} changed", spot.subject);
                            self.tell(Verdict::Unknown, &spot.pointer, message);
                        }
                    }
                    Some(_) => {}
                }
            }
        }
    }

    fn security(&mut self, sides: [BTreeSet<security::Credentials>; 2]) {
        let [held, needed] = [self.entry.caller, self.entry.caller.other()].map(|side| &sides[side as usize]);
        match held.iter().find(|held| !needed.iter().any(|needed| held.meet(needed))) {
            Some(refused) => {
                self.note(true, "/security", format!("a call with {} is now refused", refused.describe()))
            }
            None if held != needed => {
                self.note(false, "/security", "the security requirements changed".to_owned())
            }
            None => {}
        }
    }

    /// Whether a value is written otherwise in a URL or a header. `explode` has no effect on a scalar.
    fn is_restyled(&self, [old, new]: [&Parameter; 2]) -> bool {
        let has_parts = possible_types(self.graphs[0], old.schema).intersects(Types::ARRAY | Types::OBJECT);
        let (before, after) = (old.style(), new.style());
        old.media_type != new.media_type
            || before.name != after.name
            || has_parts && before.explode != after.explode
    }
}

/// The response that describes a status: its own, its range's, or the default.
fn answering<'r>(responses: &'r [Response], status: &str) -> Option<&'r Response> {
    let fitting = responses.iter().filter(|response| covers(&response.status, status));
    fitting.min_by_key(|response| (response.status == "default", response.status.ends_with('X')))
}

fn covers(wide: &str, narrow: &str) -> bool {
    wide == narrow
        || wide == "default"
        || wide.strip_suffix("XX").is_some_and(|class| narrow.starts_with(class))
}

/// How the properties of a form or a multipart body are written, in no particular order.
fn encodings(media: &Media) -> BTreeSet<(&str, &str, String)> {
    let each = media.encodings.iter().flat_map(|encoding| {
        let stated = move |key| Some((&*encoding.property, key, encoding.remarks.get(key)?.to_string()));
        ["contentType", "style", "explode"].into_iter().filter_map(stated)
    });
    each.collect()
}

/// A media type without its parameters. A source that states none means JSON.
fn essence(media: &Media) -> String {
    let stated = media.media_type.as_deref().unwrap_or("application/json");
    stated.split(';').next().unwrap_or_default().trim().to_lowercase()
}

fn takes(range: &str, media_type: &str) -> bool {
    range == media_type
        || range == "*/*"
        || range.strip_suffix('*').is_some_and(|kind| media_type.starts_with(kind))
}

//! Finds an object with the wanted keys, values and size.
//!
//! It starts from the required keys. Each rule that must be broken, as in "some other key holds no string", then needs
//! one key to break it: one that is there already, one that a fact names, or a new one.

use compact_str::CompactString;
use indexmap::IndexMap;
use serde_json::Value;

use super::{Best, Doubt, Example, Solver};
use crate::diff::logic::{Lit, Term};
use crate::schema::Types;

/// The most keys in an example, since each is sought among those that are not taken yet.
const MOST_KEYS: u64 = 1100;

/// What the facts say about a key that they name.
#[derive(Default)]
struct Named {
    value: Vec<Lit>,
    is_present: bool,
    is_absent: bool,
    is_declared: bool,
}

/// The values of the keys that meet `keys` meet `value`: all of them, or for a broken rule at least one.
#[derive(Clone, Copy)]
struct Rule {
    keys: Lit,
    value: Lit,
    is_senders: bool,
}

#[derive(Default)]
struct Wanted {
    least: u64,
    most: u64,
    named: IndexMap<CompactString, Named>,
    rules: Vec<Rule>,
    broken: Vec<Rule>,
    /// Whether it may hold only the keys that the sender declares.
    is_closed: bool,
}

/// A key of the object and its value, as what must hold for each.
#[derive(Clone)]
struct Entry {
    name: Option<CompactString>,
    key: Vec<Lit>,
    value: Vec<Lit>,
    doubt: Option<Doubt>,
}

impl Solver {
    /// Whether the sender lists properties. An object for which it lists none is free-form.
    pub(super) fn declares_properties(&self, facts: &[Lit]) -> bool {
        facts
            .iter()
            .any(|&it| it.is_senders() && !it.is_negated() && matches!(*self.terms[it], Term::Property(..)))
    }

    pub(super) fn object(&mut self, facts: &[Lit]) -> Option<Example> {
        let wanted = self.wanted_of_object(facts)?;
        // The receiver's keys come first, since that is where a contradiction mostly lies.
        let mut present: Vec<_> = wanted.named.iter().filter(|(_, named)| named.is_present).collect();
        present.sort_by_key(|(_, named)| named.value.iter().all(|lit| lit.is_senders()));
        let entries: Option<Vec<_>> =
            present.into_iter().map(|(name, _)| self.named_entry(&wanted, name, None)).collect();
        self.break_rules(&wanted, entries?, &wanted.broken)
    }

    fn wanted_of_object(&self, facts: &[Lit]) -> Option<Wanted> {
        let (least, most) = self.sizes(facts)?;
        let is_closed = self.only_declared_keys && self.declares_properties(facts);
        let mut wanted = Wanted { least, most, is_closed, ..Wanted::default() };
        for &fact in facts.iter().rev() {
            match &*self.terms[fact] {
                Term::Required(key) => {
                    let named = wanted.named.entry(key.clone()).or_default();
                    *if fact.is_negated() { &mut named.is_absent } else { &mut named.is_present } = true;
                    named.is_declared |= fact.is_senders();
                }
                Term::Property(key, value) => {
                    let named = wanted.named.entry(key.clone()).or_default();
                    named.value.push(value.following(fact));
                    named.is_present |= fact.is_negated();
                    named.is_declared |= fact.is_senders();
                }
                Term::Members { keys, value } => {
                    let rule =
                        Rule { keys: *keys, value: value.following(fact), is_senders: fact.is_senders() };
                    if fact.is_negated() { &mut wanted.broken } else { &mut wanted.rules }.push(rule);
                }
                _ => {}
            }
        }
        Some(wanted)
    }

    /// The entry for a key that a fact names, if the object can have it and it can break the rule `broken`.
    fn named_entry(&mut self, wanted: &Wanted, name: &CompactString, broken: Option<&Rule>) -> Option<Entry> {
        let (named, key) = (&wanted.named[name], Value::from(name.as_str()));
        let mut entry =
            Entry { name: Some(name.clone()), key: Vec::new(), value: named.value.clone(), doubt: None };
        let mut is_declared = named.is_declared || broken.is_some_and(|rule| rule.is_senders);
        if named.is_absent {
            return None;
        }
        for rule in &wanted.rules {
            let applies = self.holds(rule.keys, &key);
            entry.value.extend((applies == Ok(true)).then_some(rule.value));
            entry.doubt = entry.doubt.or(applies.err());
            is_declared |= rule.is_senders && applies != Ok(false);
        }
        if wanted.is_closed && !is_declared {
            return None;
        }
        match broken {
            Some(rule) => self.breaking(&entry, rule),
            None => self.solve(&entry.value).map(|_| entry),
        }
    }

    /// `entry`, narrowed so that it breaks a rule.
    fn breaking(&mut self, entry: &Entry, rule: &Rule) -> Option<Entry> {
        let mut entry = entry.clone();
        match &entry.name {
            Some(name) => match self.holds(rule.keys, &name.as_str().into()) {
                Ok(false) => return None,
                verdict => entry.doubt = entry.doubt.or(verdict.err()),
            },
            None => {
                entry.key.push(rule.keys);
                self.solve(&entry.key)?;
            }
        }
        entry.value.push(rule.value);
        self.solve(&entry.value).map(|_| entry)
    }

    /// The entries for keys that no fact names: one for each set of rules that can apply to such a key.
    fn unnamed_entries(&mut self, wanted: &Wanted, broken: Option<&Rule>) -> Vec<Entry> {
        let names = self.terms.strings(wanted.named.keys().map(CompactString::as_str));
        let mut first = Entry {
            name: None,
            key: vec![self.terms.of_types(Types::STRING), !names],
            value: Vec::new(),
            doubt: None,
        };
        first.key.extend(broken.map(|rule| rule.keys));
        first.value.extend(broken.map(|rule| rule.value));
        let mut entries = vec![(first, !wanted.is_closed || broken.is_some_and(|rule| rule.is_senders))];
        // A rule for the very same keys must apply, and mostly leaves no value. That spares splitting by the others.
        let mut rules = wanted.rules.clone();
        rules.sort_by_key(|rule| broken.is_none_or(|broken| broken.keys != rule.keys));
        for rule in rules.iter().map(Some).chain([None]) {
            entries
                .retain(|(entry, _)| self.solve(&entry.key).is_some() && self.solve(&entry.value).is_some());
            let Some(rule) = rule else { break };
            if self.is_spent() {
                entries.truncate(1);
                return entries
                    .into_iter()
                    .map(|(entry, _)| Entry { doubt: Some(Doubt::Work), ..entry })
                    .collect();
            }
            let split = entries.into_iter().flat_map(|(mut outside, is_declared)| {
                let mut inside = outside.clone();
                outside.key.push(!rule.keys);
                inside.key.push(rule.keys);
                inside.value.push(rule.value);
                [(outside, is_declared), (inside, is_declared || rule.is_senders)]
            });
            entries = split.collect();
        }
        entries.into_iter().filter(|(_, is_declared)| *is_declared).map(|(entry, _)| entry).collect()
    }

    fn break_rules(&mut self, wanted: &Wanted, entries: Vec<Entry>, broken: &[Rule]) -> Option<Example> {
        if entries.len() as u64 > wanted.most {
            return None;
        }
        let Some((rule, rest)) = broken.split_first() else { return self.complete(wanted, &entries) };
        let mut best = Best::default();
        let mut attempt = |solver: &mut Self, index: usize, entry: Entry| {
            let mut entries = entries.clone();
            solver.spend(entries.len());
            if index < entries.len() {
                entries[index] = entry
            } else {
                entries.push(entry)
            }
            best.offer(solver.nested(|solver| solver.break_rules(wanted, entries, rest)))
        };
        let others =
            || wanted.named.keys().filter(|name| entries.iter().all(|it| it.name.as_ref() != Some(name)));
        let _is_sure = (entries.iter().enumerate()).any(|(index, entry)| {
            self.breaking(entry, rule).is_some_and(|entry| attempt(self, index, entry))
        }) || others().any(|name| {
            self.named_entry(wanted, name, Some(rule)).is_some_and(|it| attempt(self, usize::MAX, it))
        }) || self
            .unnamed_entries(wanted, Some(rule))
            .into_iter()
            .any(|entry| attempt(self, usize::MAX, entry));
        best.0
    }

    /// Gives each entry its key and value, and adds more until the object is large enough.
    fn complete(&mut self, wanted: &Wanted, entries: &[Entry]) -> Option<Example> {
        let unsure = |doubt| Some(Example::doubtful(Value::Object(serde_json::Map::new()), doubt));
        let mut members = IndexMap::new();
        for entry in entries {
            if !self.add_member(&mut members, entry) {
                return unsure(Doubt::Distinct);
            }
        }
        let is_short = |members: &IndexMap<_, _>| (members.len() as u64) < wanted.least.min(MOST_KEYS);
        for name in wanted.named.keys() {
            if is_short(&members) && !members.contains_key(name.as_str()) {
                self.named_entry(wanted, name, None).map(|entry| self.add_member(&mut members, &entry));
            }
        }
        if is_short(&members) {
            for entry in self.unnamed_entries(wanted, None) {
                while is_short(&members) && !self.is_spent() && self.add_member(&mut members, &entry) {}
            }
        }
        let doubt = members.values().find_map(|member: &Example| member.doubt);
        match () {
            () if self.is_spent() => unsure(Doubt::Work),
            () if is_short(&members) => unsure(doubt?),
            () if wanted.least > members.len() as u64 => unsure(Doubt::Size),
            () => {
                members.sort_by_cached_key(|name, _| {
                    wanted.named.get_index_of(name.as_str()).unwrap_or(usize::MAX)
                });
                let values: Vec<_> = members.values().cloned().collect();
                Some(Example::holding(&values, |values| {
                    Value::Object(members.keys().cloned().zip(values).collect())
                }))
            }
        }
    }

    /// False if no key is left for the entry.
    fn add_member(&mut self, members: &mut IndexMap<String, Example>, entry: &Entry) -> bool {
        let key = match &entry.name {
            Some(name) => Some(Example::of(name.as_str())),
            None => {
                self.spend(members.len());
                let taken = self.terms.strings(members.keys().map(String::as_str));
                self.solve(&[&entry.key[..], &[!taken]].concat())
            }
        };
        let Some((key, value)) = key.zip(self.solve(&entry.value)) else { return false };
        let name = key.value.as_str().unwrap_or_default().to_owned();
        // A doubtful key may be one that is taken. Its doubt then stays on that member.
        members.insert(name, value.with_doubt(key.doubt.or(entry.doubt))).is_none()
    }
}

//! Classifies the regexes of `patternProperties` by what TypeScript can express: every key, a list of keys, or a
//! prefix (`^x-` is the index signature `` `x-${string}` ``).

use std::rc::Rc;

use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::util::syntax;
use regress::Regex;
use rustc_hash::FxHashMap;

use crate::schema::pattern::{Pattern, SPECIAL};

/// A pattern that spells out more keys or prefixes than this is left as a regex.
const MAX_SPELLINGS: usize = 32;

/// The keys that a pattern matches.
#[derive(Debug, PartialEq)]
pub enum Keys {
    All,
    Exactly(Vec<String>),
    StartingWith(Vec<String>),
    /// Some of those that start with this text, and no others.
    Under(String),
    Other,
}

#[derive(Default)]
pub struct Patterns<'g> {
    keys: FxHashMap<&'g str, Rc<Keys>>,
    compiled: FxHashMap<&'g str, Option<Matcher>>,
}

impl<'g> Patterns<'g> {
    pub fn keys(&mut self, pattern: &'g str) -> Rc<Keys> {
        Rc::clone(self.keys.entry(pattern).or_insert_with(|| Rc::new(classify(pattern))))
    }

    /// A pattern in another language's syntax matches no named key.
    pub fn matches(&mut self, pattern: &'g str, key: &str) -> bool {
        match &*self.keys(pattern) {
            Keys::Exactly(keys) => keys.iter().any(|known| known == key),
            Keys::StartingWith(prefixes) => prefixes.iter().any(|prefix| key.starts_with(prefix)),
            Keys::All | Keys::Under(_) | Keys::Other => {
                match self.compiled.entry(pattern).or_insert_with(|| Matcher::new(pattern)) {
                    Some(Matcher::Backtracking(regex)) => regex.find(key).is_some(),
                    Some(Matcher::Linear(machine)) => machine.is_match(&mut machine.create_cache(), key),
                    None => false,
                }
            }
        }
    }
}

enum Matcher {
    Backtracking(Regex),
    Linear(PikeVM),
}

impl Matcher {
    /// JavaScript's own engine is the exact one, but repetitions can take it for ever on a long name.
    fn new(pattern: &str) -> Option<Self> {
        let exact = Pattern::new(pattern).ok()?.regex()?;
        let repeats = pattern.matches(['*', '+', '{']).count();
        let is_risky = repeats > 3 || [")*", ")+", "){"].iter().any(|repeated| pattern.contains(repeated));
        let ascii =
            || PikeVM::builder().syntax(syntax::Config::new().unicode(false).utf8(false)).build(pattern).ok();
        Some(
            (is_risky && pattern.is_ascii())
                .then(ascii)
                .flatten()
                .map_or(Self::Backtracking(exact), Self::Linear),
        )
    }
}

/// `.+` and `\w+` count as matching every key, since keys with a line break or without a letter or digit are rare.
fn classify(pattern: &str) -> Keys {
    const WILDCARDS: [&str; 6] = [".*", ".+", "(.*)", "(.+)", r"[\s\S]*", r"[\s\S]+"];
    let (body, is_anchored) = pattern.strip_prefix('^').map_or((pattern, false), |body| (body, true));
    let (body, ends) = body
        .strip_suffix('$')
        .filter(|body| !body.ends_with('\\'))
        .map_or((body, false), |body| (body, true));
    let open = WILDCARDS
        .iter()
        .find_map(|wildcard| body.strip_suffix(wildcard))
        .filter(|body| !body.ends_with('\\'));
    match (open.unwrap_or(body), ends && open.is_none()) {
        ("" | ".", false) => Keys::All,
        (_, false) if !is_anchored && finds_any_word(pattern) => Keys::All,
        _ if !is_anchored => Keys::Other,
        (body, true) => spell_out(body).map_or_else(|| under(body), Keys::Exactly),
        (body, false) => spell_out(body)
            .filter(|all| all.iter().all(|one| !one.is_empty()))
            .map_or_else(|| under(body), Keys::StartingWith),
    }
}

/// Whether a pattern that looks at no neighbours finds every letter and digit, as `[\w-]+` does.
fn finds_any_word(pattern: &str) -> bool {
    let looks_around = pattern.replace("[^", "[").contains(['^', '$'])
        || ["(?", "\\b", "\\B"].iter().any(|mark| pattern.contains(mark));
    let mut words = (b'0'..=b'z').filter(u8::is_ascii_alphanumeric).map(|byte| char::from(byte).to_string());
    !looks_around
        && Pattern::new(pattern)
            .ok()
            .and_then(|pattern| pattern.regex())
            .is_some_and(|regex| words.all(|word| regex.find(&word).is_some()))
}

/// The plain text that an anchored pattern starts with: `x-` for `x-[a-z]+`.
fn under(pattern: &str) -> Keys {
    let end = pattern.find(|character| SPECIAL.contains(character));
    let (plain, rest) = pattern.split_at(end.unwrap_or(pattern.len()));
    let mut prefix = plain.to_owned();
    if rest.starts_with(['*', '?', '{']) {
        prefix.pop();
    }
    // An alternative need not have the prefix.
    if prefix.is_empty() || rest.contains('|') { Keys::Other } else { Keys::Under(prefix) }
}

/// Every text that matches, if the pattern is made of plain characters and of groups that list such texts.
fn spell_out(pattern: &str) -> Option<Vec<String>> {
    let (mut texts, mut rest) = (vec![String::new()], pattern);
    while !rest.is_empty() {
        let (options, after) = match rest.strip_prefix("(?:").or_else(|| rest.strip_prefix('(')) {
            Some(group) => {
                group.split_once(')').map(|(inside, after)| (inside.split('|').collect(), after))?
            }
            None => {
                let (run, after) = rest.split_at(rest.find('(').unwrap_or(rest.len()));
                (vec![run], after)
            }
        };
        let options: Vec<String> = options.into_iter().map(plain_text).collect::<Option<_>>()?;
        texts = texts
            .iter()
            .flat_map(|text| options.iter().map(move |option| format!("{text}{option}")))
            .collect();
        rest = after;
        if texts.len() > MAX_SPELLINGS {
            return None;
        }
    }
    Some(texts)
}

fn plain_text(pattern: &str) -> Option<String> {
    let (mut text, mut characters) = (String::new(), pattern.chars());
    while let Some(character) = characters.next() {
        text.push(match character {
            '\\' => characters.next().filter(char::is_ascii_punctuation)?,
            _ if SPECIAL.contains(character) => return None,
            _ => character,
        });
    }
    Some(text)
}

//! A tool's command line, read as yargs, commander and minimist all read it: `--out x`, `--out=x`, `-o x`,
//! `-ox`, `--no-refs` and `--refs false`.
//!
//! A tool takes out the flags that it can carry over. What is left at the end is reported to the user.

use std::iter::Peekable;
use std::slice::Iter;

use heck::ToLowerCamelCase;
use serde_json::Value;

use super::shell::Word;
use crate::data::Members;

/// What a parser must know of a tool's flags. Long names are in camel case. Any other flag takes one value.
pub struct Grammar {
    pub short: &'static [(char, &'static str)],
    /// Flags that take no value but `true` or `false`.
    pub switches: &'static [&'static str],
    /// Flags that take all the words up to the next flag, and may be repeated.
    pub lists: &'static [&'static str],
}

struct Flag {
    name: String,
    /// A boolean, a string or a list of strings. None if it is known only when the script runs.
    value: Option<Value>,
    /// As the script has it, for messages.
    spelling: String,
}

#[derive(Default)]
pub struct Flags {
    flags: Vec<Flag>,
    positionals: Vec<Word>,
}

impl Flags {
    pub fn parse(words: &[Word], grammar: &Grammar) -> Self {
        let (mut parsed, mut rest) = (Self::default(), words.iter().peekable());
        while let Some(word) = rest.next() {
            if word.text == "--" {
                parsed.positionals.extend(rest.by_ref().cloned());
            } else if let Some(long) = word.text.strip_prefix("--") {
                let (name, joined) = long.split_once('=').map_or((long, None), |(name, it)| (name, Some(it)));
                parsed.add(grammar, word, name, joined, &mut rest);
            } else if is_flag(word) {
                parsed.add_short(grammar, word, &mut rest);
            } else {
                parsed.positionals.push(word.clone());
            }
        }
        parsed
    }

    /// `-uc` is two switches, and `-tUser` a flag with its value.
    fn add_short(&mut self, grammar: &Grammar, word: &Word, rest: &mut Peekable<Iter<Word>>) {
        let mut letters = word.text[1..].chars();
        while let Some(letter) = letters.next() {
            let Some((_, name)) = grammar.short.iter().find(|(short, _)| *short == letter) else {
                return self.add(grammar, word, &word.text, None, rest);
            };
            let joined = Some(letters.as_str()).filter(|it| !it.is_empty());
            if !name.starts_with("no-") && !grammar.switches.contains(name) {
                return self.add(grammar, word, name, joined.map(|it| it.trim_start_matches('=')), rest);
            }
            self.add(grammar, word, name, None, rest);
        }
    }

    fn add(
        &mut self,
        grammar: &Grammar,
        word: &Word,
        name: &str,
        joined: Option<&str>,
        rest: &mut Peekable<Iter<Word>>,
    ) {
        let negated = name.strip_prefix("no-");
        let parts: Vec<_> = negated.unwrap_or(name).split('.').map(|it| it.to_lower_camel_case()).collect();
        let name = parts.join(".");
        let (is_switch, is_list) = (grammar.switches.contains(&&*name), grammar.lists.contains(&&*name));
        let is_value = |next: &&Word| match is_switch {
            true => matches!(&*next.text, "true" | "false"),
            false => !is_flag(next),
        };
        let most = match negated.is_some() || joined.is_some() {
            true => 0,
            false if is_list => usize::MAX,
            false => 1,
        };
        let following: Vec<_> = std::iter::from_fn(|| rest.next_if(is_value)).take(most).collect();
        let texts: Vec<_> = joined.into_iter().chain(following.iter().map(|it| &*it.text)).collect();
        let value = match texts[..] {
            _ if is_list => texts.into(),
            [] => negated.is_none().into(),
            [text, ..] if is_switch => (text != "false").into(),
            [text, ..] => text.into(),
        };
        let all = || [word].into_iter().chain(following.iter().copied());
        self.flags.push(Flag {
            name,
            value: (!all().any(|it| it.is_dynamic)).then_some(value),
            spelling: all().map(|it| &*it.text).collect::<Vec<_>>().join(" "),
        });
    }

    /// Takes the next word that belongs to no flag.
    pub fn positional(&mut self) -> Option<Word> {
        (!self.positionals.is_empty()).then(|| self.positionals.remove(0))
    }

    /// Takes every value of a flag that a target cannot do without, such as a path.
    pub fn words(&mut self, name: &str) -> Vec<Word> {
        let word = |text: &str, is_dynamic| Word { text: text.to_owned(), is_dynamic };
        let words = self.flags.extract_if(.., |flag| flag.name == name).flat_map(|flag| match flag.value {
            Some(Value::Array(items)) => {
                items.iter().filter_map(Value::as_str).map(|it| word(it, false)).collect()
            }
            Some(value) => Vec::from_iter(value.as_str().map(|it| word(it, false))),
            None => vec![word(&flag.spelling, true)],
        });
        words.collect()
    }

    /// The same for a flag of which the last counts.
    pub fn word(&mut self, name: &str) -> Option<Word> {
        self.words(name).pop()
    }

    /// Takes a switch, and says whether it is on.
    pub fn switch(&mut self, name: &str) -> bool {
        let given = self.flags.extract_if(.., |flag| flag.name == name);
        given.last().is_some_and(|flag| flag.value == Some(true.into()))
    }

    /// Takes flags that have no bearing on the output.
    pub fn ignore(&mut self, names: &[&str]) {
        self.flags.retain(|flag| !names.contains(&&*flag.name));
    }

    /// Takes a flag if its value asks for what happens anyway.
    pub fn ignore_if(&mut self, name: &str, is_default: impl Fn(&str) -> bool) {
        let has_default = |flag: &Flag| flag.value.as_ref().and_then(Value::as_str).is_some_and(&is_default);
        self.flags.retain(|flag| flag.name != name || !has_default(flag));
    }

    /// Moves into `settings` each flag that `key_of` gives a key, such as `ref` or `style.semi`, unless the
    /// result fails `is_valid`.
    pub fn carry(
        &mut self,
        settings: &mut Members,
        key_of: impl Fn(&str) -> Option<&str>,
        is_valid: impl Fn(&Members) -> bool,
    ) {
        self.flags.retain(|flag| {
            let (Some(key), Some(value)) = (key_of(&flag.name), &flag.value) else { return true };
            // Only the setting knows whether `20` is a number or text.
            let typed = value.as_str().and_then(|text| text.parse().ok());
            let attempts = [value.clone()].into_iter().chain(typed).map(|value| with(settings, key, value));
            let valid = attempts.into_iter().find(&is_valid);
            valid.map(|valid| *settings = valid).is_none()
        });
    }

    /// What has not been taken, as the script has it.
    pub fn left_over(self) -> Vec<String> {
        let flags = self.flags.into_iter().map(|flag| flag.spelling);
        flags.chain(self.positionals.into_iter().map(|word| word.text)).collect()
    }
}

fn is_flag(word: &Word) -> bool {
    word.text.strip_prefix('-').is_some_and(|rest| rest.starts_with(|first: char| !first.is_ascii_digit()))
}

/// `settings` with one more value. A list adds to the list that is there.
fn with(settings: &Members, key: &str, value: Value) -> Members {
    let value = match (settings.get(key), value) {
        (Some(Value::Array(earlier)), Value::Array(items)) => [earlier.clone(), items].concat().into(),
        (_, value) => value,
    };
    let (key, value) = match key.split_once('.') {
        Some((outer, inner)) => (outer, serde_json::json!({ inner: value })),
        None => (key, value),
    };
    let mut settings = settings.clone();
    crate::data::merge(&mut settings, &Members::from_iter([(key.to_owned(), value)]));
    settings
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const GRAMMAR: Grammar = Grammar {
        short: &[('o', "out"), ('s', "strictTuples"), ('r', "no-refs")],
        switches: &["strictTuples", "refs"],
        lists: &["tags"],
    };

    fn parse(line: &str) -> Flags {
        let word = |text: &str| Word { text: text.to_owned(), is_dynamic: text.contains('$') };
        Flags::parse(&line.split(' ').map(word).collect::<Vec<_>>(), &GRAMMAR)
    }

    /// The settings, and what is left over.
    fn carried(line: &str) -> (Value, Vec<String>) {
        let (mut flags, mut settings) = (parse(line), Members::new());
        let is_valid = |it: &Members| it.get("max").is_none_or(Value::is_number);
        flags.carry(&mut settings, |name| Some(name).filter(|it| *it != "odd"), is_valid);
        (settings.into(), flags.left_over())
    }

    #[test]
    fn a_value_may_be_joined_or_apart() {
        for line in ["--out a=b", "--out=a=b", "-o a=b", "-oa=b", "-o=a=b", "-so a=b", "-o c -o a=b"] {
            assert_eq!(parse(line).word("out").unwrap().text, "a=b", "{line}");
        }
    }

    #[test]
    fn a_switch_takes_only_true_or_false() {
        for line in ["--no-refs x", "--refs false x", "--refs=false x", "-r x"] {
            assert_eq!(carried(line), (json!({ "refs": false }), vec!["x".to_owned()]), "{line}");
        }
        assert_eq!(carried("--strict-tuples x").0, json!({ "strictTuples": true }));
    }

    #[test]
    fn lists_add_up_and_dots_nest() {
        let expected = json!({ "tags": ["a", "b", "c"], "style": { "singleQuote": true }, "max": -1 });
        assert_eq!(carried("--tags a b --tags=c --style.single-quote --max -1").0, expected);
    }

    #[test]
    fn unknown_invalid_and_dynamic_flags_are_left_over() {
        assert_eq!(carried("--odd 1 --max many --id $ID").1, ["--odd 1", "--max many", "--id $ID"]);
    }
}

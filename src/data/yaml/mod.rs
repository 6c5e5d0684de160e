//! Reads YAML 1.2 as the JSON that it stands for, with the values that the npm package `yaml` gives under
//! its options `merge` and `stringKeys`.
//!
//! Parsing is a large part of converting an API document, and the general parsers (libyaml's and its
//! descendants) go through queues of tokens and events, a character at a time. This one goes straight from
//! the text to `Nodes`. It also takes the slips that libyaml takes, such as `[+, -]` or a closing bracket
//! that is indented too little, because people's files have them.

mod config;
mod cursor;
mod parser;
mod properties;
mod strings;

use serde_json::Value;

pub(super) use parser::nodes;

use super::Syntax;
use super::nodes::Fault;

pub(super) fn parse(content: &str) -> Result<Value, Fault> {
    nodes(content)?.to_value(Syntax::Yaml)
}

pub(super) fn parse_config(content: &str) -> Result<Value, Fault> {
    config::parse(content).map_or_else(|| parse(content), Ok)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn documents_are_read_as_yaml_1_2() {
        let cases = [
            ("", json!(null)),
            ("[&a 1, &a 2, *a, &b 3, *a]", json!([1, 2, 2, 3, 2])),
            ("[01, '01', no, !!str 1, !!int '1', !Ref 1]", json!([1, "01", "no", "1", 1, "1"])),
            (r#""\uD83D\uDE80""#, json!("🚀")),
            ("a: b\u{2028}c\u{85}d", json!({"a": "b\u{2028}c\u{85}d"})),
            ("a: |\n  \tb\n  c\nd: e\n\t\nf:\tg", json!({"a": "\tb\nc\n", "d": "e", "f": "g"})),
            ("a:\nb: !!str\nc: ''", json!({"a": null, "b": "", "c": ""})),
            ("{200: a, 1.10: b, null: c, &k d: *k}", json!({"200": "a", "1.10": "b", "null": "c", "d": "d"})),
            ("%YAML 1.1\n---\n[no, 010]", json!([false, 8])),
        ];
        for (text, value) in cases {
            assert_eq!(parse(text).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn collections_nest_by_indentation_and_by_brackets() {
        let cases = [
            (
                "a:\n- b: 1\n  c:\n  - - 2\n    -\nd: # none\n",
                json!({"a": [{"b": 1, "c": [[2, null]]}], "d": null}),
            ),
            ("? a\n: - 1\n? b\nc d: e:f", json!({"a": [1], "b": null, "c d": "e:f"})),
            ("- &m\n  &k a: 1\n- *m\n- *k", json!([{"a": 1}, {"a": 1}, "a"])),
            (
                "[a: 1, ? b, {c, \"d\":2, e:, f:g}, # h\n]",
                json!([{"a": 1}, {"b": null}, {"c": null, "d": 2, "e": null, "f:g": null}]),
            ),
            (
                "%TAG !y! tag:yaml.org,2002:\n--- [!y!int '1', !<tag:yaml.org,2002:str> 1]\n...\n",
                json!([1, "1"]),
            ),
        ];
        for (text, value) in cases {
            assert_eq!(parse(text).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn lines_are_folded_by_the_style_of_the_text() {
        let cases = [
            ("a#b  \n  - c\n\n  d # e", "a#b - c\nd"),
            ("'it''s \n\n  \\n'", "it's\n\\n"),
            ("\"a \\\n  b\\t\n  \\x41\\u00e9\\U0001F680\"", "a b\t Aé🚀"),
            ("|\n\n  a\n   b\n  # c\n\n# d", "\na\n b\n# c\n"),
            ("|+\n  a\n\n", "a\n\n"),
            ("|-2\n    a\n  b\n", "  a\nb"),
            (">\n  a\n  b\n\n  c\n    d\n  e", "a b\nc\n  d\ne\n"),
        ];
        for (text, value) in cases {
            assert_eq!(parse(&format!("key: {text}")).unwrap(), json!({"key": value}), "{text}");
        }
    }

    #[test]
    fn no_mixture_of_indicators_panics_or_hangs() {
        let pieces: Vec<_> = "a;é; ;\n;\n ;\t;:;: ;- ;? ;#;[;];{;};,;\";';\\;\\u;|;>2;&a;*a;!;!<;%;---;..."
            .split(';')
            .collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut read = 0;
        for _ in 0..30_000 {
            let text =
                String::from_iter((0..random.usize(..10)).map(|_| pieces[random.usize(..pieces.len())]));
            read += usize::from(parse(&text).is_ok());
        }
        assert!((3_000..27_000).contains(&read), "{read}");
    }

    #[test]
    fn a_merge_key_adds_what_is_missing_and_the_first_source_wins() {
        let text = "- &a {x: 1, y: 1}\n- &b {<<: *a, y: 2}\n- {z: 3, <<: [*b, *a]}\n- {'<<': 4}";
        let merged = json!([{"x": 1, "y": 1}, {"x": 1, "y": 2}, {"x": 1, "y": 2, "z": 3}, {"<<": 4}]);
        assert_eq!(parse(text).unwrap(), merged);
    }

    #[test]
    fn slips_that_libyaml_tolerates_are_read_by_the_same_rules() {
        assert_eq!(parse("a: [\n  1\n]\nb: 'c\nd'").unwrap(), json!({"a": [1], "b": "c d"}));
        assert_eq!(parse("[01, '01', +, -]").unwrap(), json!([1, "01", "+", "-"]));
    }

    #[test]
    fn a_config_keeps_its_leading_zeros_and_gets_the_right_anchors() {
        assert_eq!(parse_config("[pad, 01, -]").unwrap(), json!(["pad", "01", "-"]));
        assert_eq!(parse_config("[&a 1, &a 2, *a, &b 3]").unwrap(), json!([1, 2, 2, 3]));
    }

    #[test]
    fn a_fault_has_a_cause_and_a_place() {
        let cases = [
            ("é: 1\né: 2", "`é` is there twice", 6),
            ("a: {{b}}", "quote a value", 4),
            ("a: {b}.json", "quote a value", 6),
            ("a: &a [*a]", "inside the value", 7),
            ("a:\n\tb: 1", "a tab cannot indent", 4),
            ("a:\n    b: 1\n  c: 2", "check the indentation", 14),
            ("a: b: c", "quote the value", 4),
            ("a: 1\nb\nc: 2", "expected a key", 5),
            ("a: 'b\nc: 1", "quote is never closed", 3),
            ("a: [b,\n", "bracket is never closed", 3),
            ("a: \"\\d\"", "no character", 4),
            ("a: \"\\ud800\"", "no character", 4),
            ("a: *b", "anchor", 3),
            ("<<: 1", "only merge mappings", 0),
            ("a: .inf", "cannot hold", 3),
            ("a\n---\nb", "second document", 2),
        ];
        for (text, cause, at) in cases {
            for fault in [parse(text).unwrap_err(), parse_config(text).unwrap_err()] {
                assert!(fault.cause.contains(cause) && fault.span.start == at, "{text}: {fault:?}");
            }
        }
    }
}

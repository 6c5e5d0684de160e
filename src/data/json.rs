//! Reads JSON that may hold comments and trailing commas.

use std::ops::Range;

use jsonc_parser::ast::Value as Ast;
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseError;
use jsonc_parser::{CollectOptions, ParseOptions};
use serde_json::Value;

use super::Part;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Text;

const OPTIONS: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

pub(super) fn parse(text: &Text) -> Result<Value> {
    // Plain JSON, which nearly every file is, is read several times faster without a syntax tree.
    serde_json::from_str(&text.content).or_else(|_| {
        let fault = |cause: String, range| {
            Diagnostic::new(Kind::Parse, format!("invalid JSON: {cause}")).at(text.locate(range))
        };
        match syntax_tree(&text.content) {
            Ok(Some(ast)) => {
                to_value(ast).map_err(|range| fault("the number is out of range".to_owned(), range))
            }
            Ok(None) => Err(fault("the file is empty".to_owned(), 0..0)),
            Err(error) => {
                let mut cause = error.kind().to_string();
                if let Some(first) = cause.get_mut(..1) {
                    first.make_ascii_lowercase();
                }
                Err(fault(cause, error.range().start..error.range().end))
            }
        }
    })
}

fn syntax_tree(content: &str) -> Result<Option<Ast<'_>>, ParseError> {
    Ok(jsonc_parser::parse_to_ast(content, &CollectOptions::default(), &OPTIONS)?.value)
}

fn span(node: &impl Ranged) -> Range<usize> {
    node.start()..node.end()
}

/// The error is the place of a number that no float holds.
fn to_value(ast: Ast) -> Result<Value, Range<usize>> {
    Ok(match ast {
        Ast::NullKeyword(_) => Value::Null,
        Ast::BooleanLit(literal) => literal.value.into(),
        Ast::StringLit(literal) => literal.value.into(),
        Ast::NumberLit(literal) => Value::Number(literal.value.parse().map_err(|_| span(&literal))?),
        Ast::Array(array) => {
            Value::Array(array.elements.into_iter().map(to_value).collect::<Result<_, _>>()?)
        }
        Ast::Object(object) => {
            let members = object
                .properties
                .into_iter()
                .map(|member| Ok((member.name.into_string(), to_value(member.value)?)));
            Value::Object(members.collect::<Result<_, Range<usize>>>()?)
        }
    })
}

pub(super) fn locate(content: &str, steps: &[String], part: Part) -> Range<usize> {
    let Ok(Some(root)) = syntax_tree(content) else { return 0..0 };
    let (mut node, mut key) = (&root, None);
    for step in steps {
        let next = match node {
            Ast::Object(object) => {
                let member = object.properties.iter().rfind(|member| member.name.as_str() == step);
                member.map(|member| (&member.value, Some(span(&member.name))))
            }
            Ast::Array(array) => {
                step.parse().ok().and_then(|at: usize| array.elements.get(at)).map(|item| (item, None))
            }
            _ => None,
        };
        let Some(next) = next else { break };
        (node, key) = next;
    }
    key.filter(|_| part == Part::Key).unwrap_or_else(|| span(node))
}

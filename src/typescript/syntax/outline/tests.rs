//! Checks the scanner against oxc's parser: where the outline claims to know something, the parser must agree.

use super::{Outline, word_hash};
use crate::typescript::syntax::{Dialect, ScopeId, Summary};

/// Statements whose tokens are separated by spaces. `§` becomes a number, and `·` a space within a token.
const STATEMENTS: &[&str] = &[
    "import './a§'",
    "import a§ , { b§ as c§ } from \"./a§\"",
    "import type * as a§ from './a§'",
    "import a§ from './a§.json' with { type : 'json' }",
    "import a§ = require ( './a§' )",
    "export import a§ = require ( './a§' )",
    "export { a§ , b§ as c§ } from './a§'",
    "export type { a§ as default§ } from './a§'",
    "export { a§ as 'b·§' } from './a§'",
    "export * as a§ from './a§'",
    "export * from './a§'",
    "export type * from './a§'",
    "export type A§ = import ( './a§' ) . B < typeof import ( './b§' ) >",
    "export type A§ < T > = T extends `${ infer U }}{` ? { from : U } : '}'",
    "export interface A§ { import : string ; from ( a : 'b' ) : import ( './a§' ) . C }",
    "export const a§ = 1 , { b§ , c : [ d§ ] , ... e§ } = f , [ g§ ] = h",
    "export const enum A§ { B = 1 }",
    "export abstract class A§ { module = '{' }",
    "export function * a§ ( ) { yield `'${ { a : `}` } . a }\"` }",
    "export namespace A§ . B { export type C = 1 }",
    "const a§ = 1 ; export { a§ as b§ }",
    "const a§ = '\\'//' + \"/*\"",
    "const a§ = 'one\\\r\ntwo' ; export type B§ = import ( './a§' ) . C",
    "const a§ = `\\`·import·'./not§'·\\${`",
    "const a§ = /['\"{]/ . test ( 'b' )",
    "const a§ = 4 / 2 / 1",
    "export const caf\u{e9}§ = 1",
    "export const \\u0061§ = 1",
    "export { a§ } from './\\u0061§'",
    "declare global { interface A§ { } }",
    "declare module 'a§' { export const b : 1 }",
    "export as namespace A§",
    "interface A§ { }",
];
const GAPS: &[&str] = &[" ", " ", " ", " ", "\t", " /* ' { */ ", " /**/"];
const ENDS: &[&str] =
    &[";", "\n", ";\r\n", " // ' ` {\n", " // \"\r", " // \u{e9}\u{2028}", "; /* \n export * */"];

fn random_file(random: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for number in 0..random.usize(1..5) {
        for token in STATEMENTS[random.usize(..STATEMENTS.len())].split(' ') {
            text += GAPS[random.usize(..GAPS.len())];
            text += &token.replace('§', &number.to_string()).replace('·', " ");
        }
        text += ENDS[random.usize(..ENDS.len())];
    }
    text
}

#[test]
fn the_outline_agrees_with_the_parser() {
    const FILES: usize = 3_000;
    let mut random = fastrand::Rng::with_seed(1);
    let mut unparsed = 0;
    for _ in 0..FILES {
        let text = random_file(&mut random);
        let outline = Outline::scan(&text, Dialect::Ts).unwrap();
        let summary =
            Summary::parse(&text, Dialect::Ts).unwrap_or_else(|error| panic!("{error:?} in {text:?}"));
        if !outline.needs_parser() {
            unparsed += 1;
            assert!(
                summary.is_module && summary.blocks.is_empty() && summary.global_name.is_none(),
                "{text:?}"
            );
            let [mut scanned, mut parsed] = [outline.specifiers.clone(), summary.specifiers.clone()];
            for specifiers in [&mut scanned, &mut parsed] {
                specifiers.sort();
                specifiers.dedup();
            }
            assert_eq!(scanned, parsed, "{text:?}");
        }
        let file = &summary[ScopeId::FILE];
        let declared =
            file.declarations.iter().filter(|&&id| summary.is_exported(id)).map(|&id| &summary[id].name);
        let unseen = (!file.stars.is_empty()).then_some("anything");
        for name in
            declared.chain(file.exports.iter().map(|link| &link.name)).map(|it| it.as_str()).chain(unseen)
        {
            assert!(outline.may_export(name, &text), "{name} in {text:?}");
            assert!(
                outline.exported_words().is_none_or(|words| words.contains(&word_hash(name))),
                "{name} in {text:?}"
            );
        }
    }
    assert!(unparsed > FILES / 4, "only {unparsed} files were spared the parser");
}

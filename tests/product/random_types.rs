//! A seeded property test: the schemas of random types agree with the compiler.

use fastrand::Rng;

use crate::project::Project;
use crate::semantics::judged;

const PRELUDE: &str = r#"
enum Level { Low, High = 5 }
enum Mode { On = "on", Off = "off" }
interface Box<T> { value: T; more?: T[] }
interface Tree<T> { a: T; children?: Tree<T>[] }
type Boxed<T> = { [K in keyof T]: [T[K]] };
type Renamed<T> = { [K in keyof T as `_${K & (string | number)}`]: T[K] };
type Only<T, V> = { [K in keyof T as T[K] extends V ? K : never]: T[K] };
type Values<T> = T[keyof T];
type Deep<T> = T extends object ? { [K in keyof T]?: Deep<T[K]> } : T;
type Item<T> = T extends readonly (infer I)[] ? I : T;
type Tail<T> = T extends readonly [unknown, ...infer R] ? R : [];
type Field<T> = T extends { a?: infer A } ? A : null;
type Prefix<T> = T extends `${infer P}-${string}` ? P : T;
type Each<T> = T extends unknown ? [T] : never;
type Is<A, B> = [A] extends [B] ? 1 : 0;
"#;

/// Each capital letter between `%` signs is replaced by a random text of that sort.
const LEAVES: &[&str] = &[
    "string",
    "number",
    "boolean",
    "null",
    "true",
    "0",
    "1",
    "2.5",
    r#""a""#,
    r#""b""#,
    r#""a-b""#,
    r#""on""#,
    "Level",
    "Mode",
    "Mode.On",
    "`a-${string}`",
    "`${number}px`",
];
const KEYS: &[&str] = &[r#""a""#, r#""b""#, r#""a" | "c""#, r#""b" | "c" | 1"#];
const TYPES: &[&str] = &[
    "%L%",
    "%L%",
    "%O%",
    "%O%",
    "%A%",
    "(%T% | %T%)",
    "(%L% | %L% | %T%)",
    "((%L% | %L%) & (%L% | %L%))",
    "Exclude<%T% | %L%, %T%>",
    "Extract<%T% | %T%, %T%>",
    "NonNullable<%T% | null>",
    "(keyof %O% & string)",
    "Values<%O%>",
    "%A%[number]",
    "Item<%T%>",
    "Field<%O%>",
    "Prefix<%T%>",
    "Each<%T%>",
    "Record<string, %T%>",
    "Deep<%T%>",
    "Boxed<%T%>",
    "Is<%T%, %T%>",
    "Is<%O%, %O%>",
    "Is<%A%, %A%>",
    "`${%L%}/${%L%}`",
    "Uppercase<%L% & string>",
];
const OBJECTS: &[&str] = &[
    "{ a: %T% }",
    "{ a?: %T%; b: %L% }",
    "{ a: %L%; b?: %L%; c: %T% }",
    "{ b: %T%; 1?: %L% }",
    "Record<%K%, %T%>",
    "Box<%T%>",
    "Tree<%L%>",
    "(%O% & %O%)",
    "(%O% | %O%)",
    "Partial<%O%>",
    "Required<%O%>",
    "Omit<%O%, %K%>",
    "Renamed<%O%>",
    "Only<%O%, %L% | %L%>",
];
const LISTS: &[&str] = &[
    "Array<%T%>",
    "[%T%, %L%]",
    "[%L%, (%T%)?]",
    "[%T%, ...Array<%L%>]",
    "(readonly [%L%])",
    "[%L%, ...%A%]",
    "Tail<%A%>",
    "Required<%A%>",
    "(%A% | %A%)",
];

fn expand(form: &str, depth: usize, rng: &mut Rng) -> String {
    let part = |(position, text): (usize, &str)| {
        let forms = match text {
            _ if position % 2 == 0 => return text.to_owned(),
            "L" => LEAVES,
            "K" => KEYS,
            "T" => TYPES,
            "O" => OBJECTS,
            _ => LISTS,
        };
        // The first forms of each sort lead straight to leaves.
        let choices = if depth == 0 && !matches!(text, "L" | "K") { 2 } else { forms.len() };
        expand(forms[rng.usize(..choices)], depth.saturating_sub(1), rng)
    };
    form.split('%').enumerate().map(part).collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn random_types_agree_with_the_compiler() {
    let mut rng = Rng::with_seed(setting("RANDOM_TYPES_SEED", 1));
    let count = setting("RANDOM_TYPES_COUNT", 400);
    let types = (0..count).map(|number| format!("export type T{number} = {};\n", expand("%T%", 4, &mut rng)));
    let project = Project::new(&[("random.ts", &(PRELUDE.to_owned() + &types.collect::<String>()))]);
    let (_, report) = judged(&project, true);
    assert!(report["types"].as_u64().unwrap() > count * 9 / 10, "{report:#}");
}

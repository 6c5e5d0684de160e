//! The core, run on files that exist only in memory.

use std::collections::BTreeMap;

use super::Session;
use crate::build::{Mode, Options, Report};
use crate::config::{DEFAULT_PATTERN, Discovery};
use crate::diagnostic::Place;
use crate::files::{Overlay, paths};

struct Project {
    volume: Overlay,
    session: Session,
}

impl Project {
    /// `chosen` are the paths that narrow each build.
    fn new(files: &[(&str, &str)], chosen: &[&str]) -> Self {
        let (volume, root) = (Overlay::of(files), Overlay::root());
        let options = Options {
            cwd: root.to_owned(),
            root: root.to_owned(),
            discovery: Discovery::new(DEFAULT_PATTERN, Vec::new(), false).unwrap(),
            paths: chosen.iter().map(|path| paths::join(root, path)).collect(),
            store: None,
            threads: 1,
            allow_exec: false,
            skips_programs: false,
            allow_outside: false,
        };
        Self { session: Session::new(options, volume.clone()).unwrap(), volume }
    }

    fn write(&mut self, name: &str, text: &str) {
        let path = paths::join(Overlay::root(), name);
        self.volume.insert(path.clone(), text.into());
        self.session.refresh(&path);
    }

    fn test(&mut self) -> Report {
        self.session.build(Mode::Test, &|_, _| {})
    }

    /// What each outdated output should hold.
    fn outdated(&mut self) -> BTreeMap<String, String> {
        let outdated = self.test().outdated.into_iter();
        outdated
            .map(|it| (paths::relative(Overlay::root(), &it.path), it.expected.unwrap().content.clone()))
            .collect()
    }

    fn generate(&mut self) {
        self.outdated().iter().for_each(|(name, text)| self.write(name, text));
    }
}

fn places(report: &Report) -> Vec<String> {
    let place = |place: &Place| match place {
        Place::Line(at) => format!("{}:{}", paths::relative(Overlay::root(), &at.path), at.line),
        other => format!("{other:?}"),
    };
    report.diagnostics.iter().map(|diagnostic| place(&diagnostic.place)).collect()
}

const CHAIN: [(&str, &str); 3] = [
    ("user.ts", "export interface User { name: string }"),
    ("1.schema.autogen.yaml", "instruction: { input: user.ts, symbol: User, output: user.json }"),
    ("2.schema.autogen.yaml", "instruction: { input: user.json, symbol: '#', output: copy.ts }"),
];

#[test]
fn a_chain_is_built_without_writing_and_follows_edits() {
    let mut project = Project::new(&CHAIN, &[]);
    assert!(project.outdated()["copy.ts"].contains("name?: string"));
    assert!(project.test().idle);
    project.write("user.ts", "export interface User { age: number }");
    assert!(project.outdated()["copy.ts"].contains("age?: number"));
}

#[test]
fn a_later_build_still_sees_the_outputs_that_were_never_written() {
    let mut project = Project::new(&CHAIN, &[]);
    project.test();
    project.write(CHAIN[2].0, &CHAIN[2].1.replace("copy.ts", "other.ts"));
    let outdated = project.outdated();
    assert_eq!(Vec::from_iter(outdated.keys()), ["other.ts", "user.json"]);
}

#[test]
fn each_target_keeps_its_own_diagnostics() {
    let config = "instruction: { input: a.ts, symbol: '*', output: '{symbol}.json' }";
    let source = "export type Good = 1;\nexport type Bad = Missing;";
    let mut project = Project::new(&[(".schema.autogen.yaml", config), ("a.ts", source)], &[]);
    assert_eq!(places(&project.test()), ["a.ts:2"]);
    let targets = project.session.records().flat_map(|(_, record)| &record.targets);
    let faults: BTreeMap<_, _> = targets.map(|it| (it.symbols[0].as_str(), it.diagnostics().len())).collect();
    assert_eq!(faults, BTreeMap::from([("Bad", 1), ("Good", 0)]));
}

#[test]
fn a_remembered_warning_follows_its_code_and_nothing_is_regenerated() {
    let cart = "export interface Cart {\n  seen?: Map<string, number>;\n}";
    let config = "instruction: { input: index.ts, symbol: Cart, output: cart.json }";
    let files = [(".schema.autogen.yaml", config), ("index.ts", "export * from './a';"), ("a.ts", cart)];
    let mut project = Project::new(&files, &[]);
    project.generate();
    project.write("b.ts", cart);
    for (file, text, place) in [
        ("a.ts", format!("\n\n{cart}"), "a.ts:4"),
        // The file that the warning was in does not change.
        ("index.ts", "export * from './b';".to_owned(), "b.ts:2"),
    ] {
        project.write(file, &text);
        let report = project.test();
        assert_eq!((places(&report), report.regenerated.len()), (vec![place.to_owned()], 0));
    }
}

#[test]
fn paths_choose_the_targets_that_read_or_write_them() {
    let each = "instruction: { input: 'src/*.ts', symbol: T, output: 'out/{name}.json' }";
    let broken = "instruction: { input: user.ts, symbol: Missing, output: missing.json }";
    let files = [
        ("each.schema.autogen.yaml", each),
        ("src/a.ts", "export type T = 1;"),
        ("src/b.ts", "import { Part } from '../lib'; export type T = Part[];"),
        ("lib/index.ts", "export * from './part';"),
        ("lib/part.ts", "export type Part = 2;"),
        ("notes.md", ""),
    ];
    let files = [&files[..], &CHAIN].concat();
    let cases: [(&[&str], &[&str]); 11] = [
        (&["src/a.ts"], &["out/a.json"]),
        (&["out/a.json", "notes.md"], &["out/a.json"]),
        (&["lib/part.ts"], &["out/b.json"]),
        (&["lib/index.ts"], &["out/b.json"]),
        (&["lib"], &["out/b.json"]),
        (&["out"], &["out/a.json", "out/b.json"]),
        (&["each.schema.autogen.yaml"], &["out/a.json", "out/b.json"]),
        (&["src/deleted.ts"], &["out/a.json", "out/b.json"]),
        (&["copy.ts"], &["copy.ts", "user.json"]),
        (&["user.ts"], &["copy.ts", "user.json"]),
        (&["notes.md", "src/nothing.md"], &[]),
    ];
    for (chosen, expected) in cases {
        assert_eq!(Vec::from_iter(Project::new(&files, chosen).outdated().keys()), expected, "{chosen:?}");
    }

    let files = [&files[..], &[("broken.schema.autogen.yaml", broken)]].concat();
    let counts = |chosen| {
        let report = Project::new(&files, &[chosen]).test();
        (report.targets, report.failed, report.diagnostics.len())
    };
    assert_eq!((counts("src/a.ts"), counts("user.ts")), ((1, 0, 0), (3, 1, 1)));
}

//! After any sequence of edits, the outputs equal those of a build from nothing.
//!
//! `SEQUENCE_SEEDS=100..200 cargo test sequences` tries other sequences.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::Path;

use fastrand::Rng;

use crate::daemon::{Daemon, MARKER};
use crate::project::{Project, Run};

const STEPS: usize = 25;
const PACKAGES: [&str; 4] = ["a", "b", "c", "d"];
const MODULES: [&str; 5] = ["index.ts", "one.ts", "one/index.ts", "two.ts", "two.d.ts"];
const NAMES: [&str; 3] = ["Ant", "Bee", "Cat"];

/// Placeholders write to `own/`, where the user keeps files of these names too. No edit moves that folder.
const HAND_WRITTEN: [(&str, &str); 4] = [
    ("own/Ant.json", r#"{"name": "ant", "type": "module"}"#),
    ("own/Bee.ts", "export const bee = 1"),
    ("own/index.yaml", "on: push"),
    ("own/in.ts", "// Licence\nexport {}"),
];

fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(given) = std::env::var("SEQUENCE_SEEDS") else { return default };
    let (start, end) = given.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

/// A project of a few names, so that random edits often meet.
struct World {
    project: Project,
    random: Rng,
    /// What was done, for the message of a failure.
    log: Vec<String>,
    /// Those of `HAND_WRITTEN` that the user has now.
    hand_written: BTreeMap<&'static str, &'static str>,
}

impl World {
    fn new(seed: u64) -> Self {
        let (project, log) = (Project::new(&MARKER), vec![format!("seed {seed}")]);
        let mut world =
            Self { project, random: Rng::with_seed(seed), log, hand_written: HAND_WRITTEN.into() };
        HAND_WRITTEN.iter().for_each(|(path, content)| world.project.write(path, content));
        world.project.write("base.yaml", "instruction: {}");
        world.project.write(
            "node_modules/dep/index.d.ts",
            "import './parts'; export type Ant = 1; export type Bee = 2; export type Cat = 3",
        );
        // With this many files, the configs that import the package share one record of it.
        let parts = (0..16).map(|part| format!("node_modules/dep/part{part}.d.ts"));
        parts.for_each(|part| world.project.write(&part, "export {}"));
        let imports: String = (0..16).map(|part| format!("import './part{part}'\n")).collect();
        world.project.write("node_modules/dep/parts.d.ts", imports);
        PACKAGES[..3].iter().for_each(|package| world.create(package));
        world
    }

    /// Writes a whole package, which also mends one that edits have broken.
    fn create(&mut self, package: &str) {
        for module in ["one.ts", "two.ts", "package.json", "tsconfig.json"] {
            self.remove(&format!("{package}/{module}"));
        }
        for module in ["index.ts", "one/index.ts", "two.d.ts"] {
            let source = self.source();
            self.write(&format!("{package}/{module}"), &source);
        }
        let (schema, config) = (self.schema(), self.config());
        self.write(&format!("{package}/in.json"), &schema);
        self.write(&format!("{package}/.schema.autogen.yaml"), &config);
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    fn specifier(&mut self) -> String {
        let package = self.pick(&PACKAGES[..3]);
        self.pick(&["../P", "../P/one", "../P/two", "./one", "./two", "dep", "dep"]).replace('P', package)
    }

    fn source(&mut self) -> String {
        let mut lines = Vec::new();
        for name in NAMES {
            let (from, other, number) = (self.specifier(), self.pick(&NAMES), self.random.u8(..4));
            lines.push(match self.random.u8(..20) {
                0 => "export * from 'dep'".to_owned(),
                1 => format!("export {{ {other} as {name} }} from 'dep'"),
                2..12 => format!("export interface {name} {{ p{number}?: import('{from}').{other} }}"),
                12..15 => format!("/** Number {number}. */ export interface {name} {{ near?: {other} }}"),
                15 => format!("export type {name} = Everywhere; declare global {{ interface Everywhere {{ g{number}: 1 }} }}"),
                _ => format!("export type {name} = {number}"),
            });
        }
        lines.push(format!("function body() {{ return {} }}", self.random.u8(..)));
        lines.join("\n")
    }

    fn schema(&mut self) -> String {
        let (package, number) = (self.pick(&PACKAGES[..3]), self.random.u8(..4));
        match self.pick(&["", "in.json", "gen/all.json"]) {
            "" => format!(r#"{{"const": {number}}}"#),
            file => format!(r#"{{"title": "T{number}", "items": {{"$ref": "../{package}/{file}"}}}}"#),
        }
    }

    fn config(&mut self) -> String {
        let instruction = self.pick(&[
            "input: index.ts, symbol: '*', output: ['gen/{symbol}.json', gen/all.json]",
            "input: index.ts, symbol: '*', output: ['gen/{symbol}.json', gen/all.json, gen/types.ts]",
            "input: index.ts, symbol: /Ant|Bee/, output: ['gen/{symbol}.json', gen/all.json]",
            "input: ['**/*.ts', '!gen'], symbol: '*', output: '{dir}/gen/{name}.json'",
            "input: index.ts, symbol: Ant, output: [gen/all.json, gen/types.ts]",
            "input: in.json, symbol: '#', output: [gen/all.json, gen/all.yaml]",
            "input: '../P/gen/*.json', symbol: '#', output: 'gen/{name}.yaml'",
            "input: ../P/gen/all.json, symbol: '#', output: gen/all.json",
            "input: '../P/gen/*.ts', symbol: '*', output: 'gen/{symbol}.yaml'",
            "input: index.ts, symbol: Cat, output: [gen/all.json, ../P/gen/Ant.json]",
            "input: index.ts, symbol: '*', output: [gen/all.json, '../own/{symbol}.json']",
            "input: index.ts, symbol: '*', output: [gen/all.json, '../own/{symbol}.ts', '../own/{name}.yaml']",
            "input: in.json, symbol: '#', output: [gen/all.json, '../own/{name}.ts']",
        ]);
        let instruction = instruction.replace('P', self.pick(&PACKAGES[..3]));
        format!("extends: {}\ninstruction: {{{instruction}}}", self.pick(&["../base.yaml", "[]"]))
    }

    /// An edit that does not apply just now is passed over.
    fn write(&mut self, path: &str, content: &str) {
        self.log.push(format!("write {path}: {content:?}"));
        let path = self.project.path(path);
        drop(fs::create_dir_all(path.parent().unwrap()));
        let temporary = path.with_extension("saving");
        drop(match self.random.bool() {
            true => fs::write(&path, content),
            false => fs::write(&temporary, content).and_then(|()| fs::rename(&temporary, &path)),
        });
    }

    fn apply(&mut self, what: &str, [from, to]: [&str; 2], change: fn(&Path, &Path) -> std::io::Result<()>) {
        if change(&self.project.path(from), &self.project.path(to)).is_ok() {
            self.log.push(format!("{what} {from} {to}"));
        }
    }

    fn remove(&mut self, path: &str) {
        self.apply("remove", [path, ""], |path, _| {
            fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))
        });
    }

    fn edit(&mut self) {
        let (package, other) = (self.pick(&PACKAGES), self.pick(&PACKAGES));
        let module = format!("{package}/{}", self.pick(&MODULES));
        let config = format!("{package}/.schema.autogen.yaml");
        let output = format!("{package}/{}", self.pick(&["gen/Ant.json", "gen/all.json", "gen/all.yaml"]));
        let (path, content) = match self.random.u8(..40) {
            0..8 | 24..30 => (module, self.source()),
            30..34 => (format!("{package}/index.ts"), self.source()),
            34 if self.random.u8(..4) == 0 => {
                let (path, _) = self.pick(&HAND_WRITTEN);
                return self.hand_written.remove(path).map_or((), |_| self.remove(path));
            }
            34.. => return self.create(package),
            8..11 => (config, self.config()),
            11 => (format!("{package}/in.json"), self.schema()),
            12 => (
                "base.yaml".to_owned(),
                format!("instruction: {{schemaSettings: {{titles: {}}}}}", self.random.bool()),
            ),
            13 => (self.pick(&[&module, &config]).clone(), "{ broken".to_owned()),
            14 => (output, "{}".to_owned()),
            15 => (".gitignore".to_owned(), self.pick(&["", "gen", package]).to_owned()),
            16 => {
                let paths = format!(r#"{{"compilerOptions": {{"paths": {{"dep": ["../{other}/two"]}}}}}}"#);
                (format!("{package}/tsconfig.json"), paths)
            }
            17 => (format!("{package}/package.json"), format!(r#"{{"types": "{}"}}"#, self.pick(&MODULES))),
            18 => {
                self.remove("node_modules");
                if self.random.bool() {
                    self.log.push(format!("link dep to {package}"));
                    return self.project.symlink("node_modules/dep", format!("../{package}"));
                }
                ("node_modules/dep/index.d.ts".to_owned(), self.source())
            }
            19 => return self.apply("rename", [package, other], |from, to| fs::rename(from, to)),
            20 => {
                let to = format!("{other}/{}", self.pick(&MODULES));
                return self.apply("rename", [&module, &to], |from, to| fs::rename(from, to));
            }
            _ => {
                let file =
                    format!("{package}/{}", self.pick(&["gen", "one", "tsconfig.json", "package.json"]));
                let doomed = self.pick(&[
                    &module,
                    &module,
                    &config,
                    &output,
                    &file,
                    &file,
                    package,
                    ".schema-autogen",
                ]);
                return self.remove(doomed);
            }
        };
        self.write(&path, &content);
    }

    fn step(&mut self) {
        (0..self.random.u8(1..4)).for_each(|_| self.edit());
        self.log.push("build".to_owned());
    }

    /// A build with no store finds nothing to write, and the same errors as `build` did. The user's files stand.
    fn check(&self, build: &Run) {
        let fresh = self.project.run(&["test", "--no-cache", "--json"]);
        let errors = |run: &Run| BTreeSet::from_iter(run.events("error").iter().map(ToString::to_string));
        let figures = |run: &Run| (run.count("targets"), run.count("failed"));
        let log = self.log.join("\n");
        for (path, content) in &self.hand_written {
            assert_eq!(
                fs::read_to_string(self.project.path(path)).ok().as_deref(),
                Some(*content),
                "\n{log}"
            );
        }
        assert_eq!(fresh.paths("outdated"), [""; 0], "\n{log}");
        assert_eq!((errors(build), figures(build)), (errors(&fresh), figures(&fresh)), "\n{log}");
    }
}

#[test]
fn across_runs_of_generate() {
    for seed in seeds(0..4) {
        let mut world = World::new(seed);
        for _ in 0..STEPS {
            world.step();
            let other =
                world.pick(&["", "", "", "", "test", "clean", "generate --cwd=a", "generate --no-cache"]);
            if !other.is_empty() {
                world.log.push(other.to_owned());
                world.project.run(&Vec::from_iter(other.split(' ')));
            }
            world.check(&world.project.run(&["generate", "--json"]));
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn under_watch() {
    for seed in seeds(4..8) {
        let mut world = World::new(seed);
        let arguments: &[&str] = if seed % 4 == 3 { &["--poll", "--poll-interval=1"] } else { &[] };
        let mut daemon = Daemon::start(&world.project, arguments);
        for _ in 0..STEPS {
            world.step();
            if let signal @ ("TERM" | "KILL") =
                world.pick(&["TERM", "KILL", "", "", "", "", "", "", "", "", "", ""])
            {
                world.log.push(format!("restart after {signal}"));
                daemon.stop(signal);
                world.step();
                daemon = Daemon::start(&world.project, arguments);
            }
            world.check(daemon.catch_up(&world.project).last().unwrap());
        }
    }
}

fn converter(input: &str, output: &str) -> String {
    format!("instruction: {{input: {input}, symbol: '#', output: {output}}}")
}

#[test]
fn a_chain_that_turns_round_is_no_cycle() {
    let project = Project::new(&[
        ("in.json", r#"{"title": "first"}"#),
        ("a.schema.autogen", &converter("in.json", "a.json")),
        ("b.schema.autogen", &converter("a.json", "b.json")),
    ]);
    project.generate();
    project.write("in.json", r#"{"title": "second"}"#);
    project.write("a.schema.autogen", converter("b.json", "a.json"));
    project.write("b.schema.autogen", converter("in.json", "b.json"));
    project.generate();
    assert_eq!(project.json("a.json")["title"], "second");
}

#[test]
fn an_output_that_becomes_a_parent_is_refused_at_once() {
    let project = Project::new(&[
        ("in.json", r#"{"instruction": {}}"#),
        ("a.schema.autogen", &converter("in.json", "a.json")),
    ]);
    project.generate();
    project.write("b.schema.autogen", "extends: a.json\ninstruction: {}");
    project.run(&["generate", "--no-cache"]).exits(12).says("it is a config");
    project.run(&["generate"]).exits(12).says("it is a config");
}

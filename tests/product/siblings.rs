//! The files of one placeholder share their work, and each is still what it would be alone.

use fastrand::Rng;
use serde_json::json;

use crate::daemon::{Daemon, MARKER};
use crate::project::Project;

const CONFIG: &str = ".schema.autogen.yaml";

fn per_input(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write(CONFIG, "instruction: {input: 'src/*.ts', symbol: Root, output: 'out/{name}.json'}");
    project
}

fn keys(project: &Project, output: &str) -> Vec<String> {
    project.json(output)["properties"].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn an_input_sees_the_globals_that_it_imports_in_the_order_of_its_imports() {
    let root = |imports: &str| format!("{imports}\nexport interface Root extends Shared {{}}");
    let project = per_input(&[
        ("one.ts", "export {}\ndeclare global { interface Shared { one: 1 } }"),
        ("two.ts", "export {}\ndeclare global { interface Shared { two: 2 } }"),
        ("src/a.ts", &root("import '../one'")),
        ("src/b.ts", &root("import '../one'; import '../two'")),
        ("src/c.ts", &root("import '../two'; import './a'")),
    ]);
    project.generate();
    assert_eq!(keys(&project, "out/a.json"), ["one"]);
    assert_eq!(keys(&project, "out/b.json"), ["one", "two"]);
    assert_eq!(keys(&project, "out/c.json"), ["two", "one"]);
}

#[test]
fn scripts_that_are_inputs_do_not_merge() {
    let project =
        per_input(&[("src/a.ts", "interface Root { a: 1 }"), ("src/b.ts", "interface Root { b: 2 }")]);
    for tsconfig in [None, Some(r#"{"compilerOptions": {"moduleDetection": "force"}}"#)] {
        tsconfig.inspect(|tsconfig| project.write("tsconfig.json", tsconfig));
        project.generate();
        assert_eq!([keys(&project, "out/a.json"), keys(&project, "out/b.json")], [["a"], ["b"]]);
    }
}

fn with_ids(output: &str, files: &[(&str, &str, serde_json::Value)]) -> Project {
    let project = Project::new(&[]);
    project
        .write(CONFIG, format!("instruction: {{input: 'src/**/*.json', symbol: '#', output: '{output}'}}"));
    for (path, id, schema) in files {
        let mut schema = schema.clone();
        schema["$id"] = format!("urn:{id}").into();
        project.write(path, schema.to_string());
    }
    project
}

#[test]
fn a_reference_by_id_depends_on_the_ids_and_on_its_own_target_alone() {
    let project = with_ids(
        "out/{name}.ts",
        &[
            ("src/list.json", "list", json!({"type": "array", "items": {"$ref": "urn:item"}})),
            ("src/text.json", "item", json!({"type": "string"})),
            ("src/flag.json", "other", json!({"type": "boolean"})),
        ],
    );
    project.generate();
    assert!(project.read("out/list.ts").contains("Text[]"));

    project.edit("src/flag.json", "boolean", "integer");
    assert_eq!(project.generate().count("regenerated"), 1);

    // The new holder of the `$id` comes first, and no file that the list has read changes.
    project.edit("src/flag.json", "urn:other", "urn:item");
    project.generate();
    assert!(project.read("out/list.ts").contains("Flag[]"));
}

#[test]
fn of_two_files_with_one_id_the_one_among_the_own_inputs_wins() {
    let list = json!({"type": "array", "items": {"$ref": "urn:item"}});
    let project = with_ids(
        "{dir}/types.ts",
        &[
            ("src/v1/item.json", "item", json!({"type": "string"})),
            ("src/v2/a-list.json", "list", list),
            ("src/v2/number.json", "item", json!({"type": "number", "title": "Count"})),
        ],
    );
    project.generate();
    assert!(project.read("src/v2/types.ts").contains("Count[]"));
}

#[test]
fn a_new_input_leaves_the_types_of_the_others_fresh() {
    let project = Project::new(&[
        (CONFIG, "instruction: {input: 'src/*.ts', symbol: '*', output: 'out/{name}.ts'}"),
        ("src/a.ts", "export type A = 1"),
    ]);
    project.generate();
    project.write("src/b.ts", "export type B = 2");
    assert_eq!(project.generate().count("regenerated"), 1);
}

/// Most of these edits leave a module's outline alone, so that only a part of the config is rebuilt.
#[test]
fn saves_behind_a_barrel_leave_no_output_stale() {
    const MODULES: usize = 40;
    let (project, mut random) = (Project::new(&MARKER), Rng::with_seed(1));
    let module = |number: usize, random: &mut Rng| {
        let (other, value) = (random.usize(..MODULES), random.u8(..));
        let body = match random.u8(..12) {
            0 => format!("const Item{number} = {value}"),
            1 => format!("interface Item{number} {{ broken: }}"),
            2 => format!("interface Item{number} {{\n/** @format uuid */\nlist: string[] }}"),
            3 => format!("interface Item{number} {{ pattern: {value} }}\nconst pattern = /{value}/"),
            4..8 => format!("interface Item{number} {{ other?: import('../index').Item{other} }}"),
            _ => format!("interface Item{number} {{ own: {value} }}"),
        };
        format!("import '../index'\nexport {body}")
    };
    let sound = |number: usize, value: usize| {
        let parent = format!("import('../index').Item{}", number / 2);
        format!("import '../index'\nexport interface Item{number} {{ own: {value}; parent?: {parent} }}")
    };
    let file = |number: usize| format!("src/item{number}.ts");
    project.write(
        CONFIG,
        "instruction: {input: 'src/*.ts', symbol: '*', output: ['{name}.json', '{name}.d.ts']}",
    );
    project.write(
        "index.ts",
        String::from_iter((0..MODULES).map(|it| format!("export * from './src/item{it}'\n"))),
    );
    (0..MODULES).for_each(|number| project.write(&file(number), sound(number, 0)));

    let mut daemon = Daemon::start(&project, &[]);
    for step in 1..=20 {
        let number = random.usize(..MODULES);
        for text in [module(number, &mut random), sound(number, step), sound(number, step + 100)] {
            project.write(&file(number), &text);
            let failed = daemon.catch_up(&project).last().unwrap().count("failed");
            let fresh = project.run(&["test", "--no-cache", "--json"]);
            assert_eq!((fresh.paths("outdated").len(), fresh.count("failed")), (0, failed), "{text}");
        }
    }
}

//! Symbols that are type expressions, `*` on a barrel, and the settings that change a whole document.

use serde_json::json;

use crate::project::Project;

const PAGE: &str = "import type { User } from './user';
interface Page<T> { items: T[] }
export const limits = { most: 3 };
export type Users = Page<User>;
";
const USER: &str = "/** A person. */\nexport interface User { name: string; id: number }\n";

fn project(settings: &str, symbol: &str, output: &str) -> Project {
    let config = format!(
        "instruction:\n  schemaSettings: {{ {settings} }}\n  input: page.ts\n  symbol: {symbol}\n  output: {output}\n"
    );
    Project::new(&[("page.ts", PAGE), ("user.ts", USER), (".schema.autogen.yaml", &config)])
}

#[test]
fn a_type_expression_sees_what_the_inputs_declare_and_import() {
    let symbols = r#"['Page<Pick<User, "id">>', 'keyof typeof limits', 'import("./user").User["id"][]', 'Pick<User, "name">']"#;
    for settings in ["ref: false", "preset: ts-json-schema-generator, expose: none"] {
        let project = project(settings, symbols, "out.json");
        project.generate();
        let definitions = project.json("out.json")["definitions"].take();
        let items = &definitions[r#"Page<Pick<User, "id">>"#]["properties"]["items"]["items"];
        assert_eq!(items["properties"], json!({ "id": { "type": "number" } }), "{definitions}");
        assert_eq!(definitions["keyof typeof limits"]["const"], "most");
        assert_eq!(definitions[r#"import("./user").User["id"][]"#]["items"]["type"], "number");
        assert_eq!(definitions.as_object().unwrap().len(), 4, "{definitions}");
    }
}

#[test]
fn a_type_expression_is_stale_only_when_what_it_reaches_changes() {
    let project = project("", "Page<User>", "out.json");
    project.generate();
    project.edit("page.ts", "most: 3", "most: 4");
    assert_eq!(project.generate().count("regenerated"), 0);
    project.edit("user.ts", "id: number", "id: boolean");
    project.generate();
    assert!(project.read("out.json").contains("boolean"));
}

#[test]
fn a_fault_in_a_type_expression_is_at_the_line_of_the_symbol() {
    for (symbol, text) in [
        ("Page<Usr>", "cannot find the type `Usr`"),
        ("Page<User", "valid type expression"),
        ("User); type Other = (1", "valid type expression"),
    ] {
        project("", symbol, "out.json")
            .run(&["generate"])
            .exits(11)
            .says(text)
            .says(".schema.autogen.yaml:4");
    }
}

#[test]
fn keys_are_sorted_and_descriptions_repeated_without_the_preset() {
    let project =
        project("sortProps: true, markdownDescription: true", "User", "{ filename: out.json, indent: none }");
    project.generate();
    let expected = r#"{"$schema":"http://json-schema.org/draft-07/schema#","description":"A person.","markdownDescription":"A person.","properties":{"id":{"type":"number"},"name":{"type":"string"}},"type":"object"}"#;
    assert_eq!(project.read("out.json").trim_end(), expected);
}

fn barrel(exports: &str, output: &str) -> Project {
    let project = project("", "'*'", output);
    project.write("page.ts", exports);
    project
}

#[test]
fn a_barrel_may_re_export_the_output_that_is_made_from_it() {
    for (specifier, filename, written) in [
        ("./checks", "checks.ts", "checks.ts"),
        ("./out/checks.js", "out/checks.js", "out/checks.js"),
        ("./out/User.js", "'out/{symbol}.ts'", "out/User.ts"),
    ] {
        let exports = format!("export * from '{specifier}';\nexport * from './user';\n");
        let project = barrel(&exports, &format!("{{ filename: {filename}, format: validator }}"));
        project.generate();
        let first = project.files();
        project.run(&["test", "--no-cache"]).exits(0);

        project.write(written, project.read(written) + "<<<<<<< a merge conflict\n");
        project.generate();
        assert_eq!(project.files(), first);
    }
}

#[test]
fn a_barrel_shields_neither_a_file_that_someone_wrote_nor_a_broken_export() {
    let project = barrel("export * from './user';", "{ filename: user.ts, format: validator }");
    assert_ne!(project.run(&["generate"]).code, Some(0));
    assert_eq!(project.read("user.ts"), USER);

    let project = barrel("export * from './user'; export * from './usr';", "checks.ts");
    project.run(&["generate"]).exits(11).says("`./usr`");
}

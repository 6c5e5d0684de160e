//! `explain` and `graph`.

use serde_json::{Value, json};

use crate::project::Project;
use crate::repo::{SHARED, committed, monorepo};

fn explained(project: &Project, output: &str) -> Value {
    project.run(&["explain", "--json", output]).exits(0).events("explained").remove(0)
}

fn printed(project: &Project, arguments: &[&str]) -> Value {
    serde_json::from_str(&project.run(arguments).exits(0).stdout).unwrap()
}

#[test]
fn explain_names_what_an_output_depends_on() {
    let project = committed();
    let run = project.run(&["explain", "--cwd=orders/out", "Order.json"]).exits(0);
    let expected = "\
Order.json is up to date

  symbol   Order
  format   json
  config   ../.schema.autogen.yaml
  extends  ../../base.yaml

It depends on:
  ../order.ts: Order
  ../../shared/index.ts: Money
";
    assert_eq!(run.stdout, expected);
}

#[test]
fn explain_names_what_changed() {
    let cases = [
        (
            "shared/index.ts",
            SHARED.replace("cents", "pence"),
            "a declaration that it uses changed, in shared/index.ts",
        ),
        ("shared.ts", SHARED.replace("cents", "pence"), "a declaration that it uses changed, in shared.ts"),
        ("base.yaml", "instruction: {schemaSettings: {required: true}}".to_owned(), "changed, in base.yaml"),
        ("orders/out/Order.json", "{}".to_owned(), "it was edited"),
    ];
    for (path, content, reason) in cases {
        let project = committed();
        project.write(path, content);
        // Neither command may make the store forget what the output was made from.
        project.run(&["test"]).exits(9);
        project.run(&["explain", "orders/out/Order.json"]).exits(0).says("is outdated: ").says(reason);
        assert_eq!(explained(&project, "orders/out/Order.json")["state"], "outdated");
        assert_eq!(explained(&project, "users/user.json")["state"], "fresh");
    }
}

#[test]
fn explain_follows_a_chain() {
    let project = monorepo();
    project.write(
        ".schema.autogen.yaml",
        "instruction: {input: users/user.json, symbol: '#', output: user.yaml}",
    );
    assert_eq!(explained(&project, "user.yaml")["reason"], "it is missing");
    project.generate();
    project.edit("shared/index.ts", "city", "town");
    assert_eq!(explained(&project, "user.yaml")["changed"], json!(["users/user.json"]));
}

#[test]
fn explain_shows_why_an_output_cannot_be_built() {
    let project = committed();
    project.edit("users/user.ts", "home: Address", "home: Adress");
    project.run(&["explain", "users/user.json"]).exits(0).says("cannot be built").says("Adress");
    project.write(
        ".schema.autogen.yaml",
        "instruction: {input: marker/in.json, symbol: '#', output: marker/out.json}",
    );
    project.run(&["explain", "marker/out.json"]).exits(0).says("more than one target");
    project.run(&["explain", "users/usr.json"]).exits(1).says("did you mean `users/user.json`?");
}

#[test]
fn the_graph_is_json_and_writes_nothing() {
    let project = monorepo();
    let before = project.files();
    let expected = json!({
        "outputs": ["orders/out/Order.json"],
        "format": "json",
        "symbols": ["Order"],
        "config": "orders/.schema.autogen.yaml",
        "extends": ["base.yaml"],
        "inputs": ["orders/order.ts"],
        "dependencies": ["orders/order.ts", "shared/index.ts"],
    });
    let graph = printed(&project, &["graph"]);
    assert_eq!(graph["targets"][1], expected);
    assert_eq!(project.files(), before);
    project.generate();
    assert_eq!(printed(&project, &["graph"]), graph);
}

#[test]
fn a_files_name_stays_text_in_a_drawing() {
    let project = Project::new(&[
        (".schema.autogen.yaml", "instruction: {input: '*.json', symbol: '#', output: out.yaml}"),
        ("a\"<b>.json", "{}"),
    ]);
    let dot = project.run(&["graph", "--format=dot"]).exits(0).stdout;
    assert!(dot.starts_with("digraph") && dot.contains(r#"  "a\"<b>.json" -> "out.yaml";"#), "{dot}");
    let expected = "\
flowchart LR
  n0[\"a#34;#60;b#62;.json\"]
  n1(\"out.yaml\")
  n2[\".schema.autogen.yaml\"]
  n0 --> n1
  n2 -.-> n1
";
    assert_eq!(project.run(&["graph", "--format=mermaid"]).exits(0).stdout, expected);
}

#[test]
fn inputs_lists_what_a_package_reads_and_writes() {
    let project = committed();
    project.write("tsconfig.json", "{}");
    project.write("node_modules/id/index.d.ts", "export type Id = string");
    project.write("orders/id.ts", "import {Id} from 'id'\nexport type OrderId = Id");
    let expected = json!({
        "inputs": ["../base.yaml", "../shared/index.ts", "../tsconfig.json", ".schema.autogen.yaml", "id.ts", "order.ts"],
        "folders": [".", ".."],
        "outputs": ["out/Order.json", "out/OrderId.json"],
    });
    assert_eq!(printed(&project, &["graph", "--inputs", "--cwd=orders"]), expected);
}

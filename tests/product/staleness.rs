//! Across separate runs, an edit regenerates exactly the targets that it reaches.

use crate::project::Project;

const SHARED: &str = "\
export interface Money { cents: number }
export interface Address { city: string }
export interface Unused { a: 1 }
export function format(money: Money): string { return `${money.cents}` }
";

fn built() -> Project {
    let project = Project::new(&[
        ("base.yaml", "instruction: {schemaSettings: {required: false}}"),
        ("shared/index.ts", "export * from './types'"),
        ("shared/types.ts", SHARED),
        (
            "orders/order.ts",
            "import {Money} from '../shared'\nexport interface Order { total: Money }\nexport type Note = string",
        ),
        (
            "orders/.schema.autogen.yaml",
            "extends: ../base.yaml\ninstruction: {input: '*.ts', symbol: '*', output: '{symbol}.json'}",
        ),
        ("users/user.ts", "import {Address} from '../shared'\nexport interface User { home: Address }"),
        ("users/.schema.autogen.yaml", "instruction: {input: user.ts, symbol: User, output: user.json}"),
    ]);
    assert_eq!(project.generate().count("written"), 3);
    project
}

/// Runs `generate`, and checks the result against a build that trusts no record.
#[track_caller]
fn regenerates(project: &Project, count: u64, written: &[&str]) {
    let run = project.generate();
    assert_eq!(run.paths("written"), written);
    assert_eq!(run.count("regenerated"), count);
    project.run(&["test", "--no-cache"]).exits(0);
    assert_eq!(project.generate().count("regenerated"), 0);
}

#[test]
fn a_shared_type_reaches_only_its_users() {
    let project = built();
    project.edit("shared/types.ts", "cents: number", "cents: string");
    regenerates(&project, 1, &["orders/Order.json"]);
    project.edit("shared/types.ts", "export interface Address", "/** A home. */\nexport interface Address");
    regenerates(&project, 1, &["users/user.json"]);
}

#[test]
fn bodies_unrelated_types_and_moved_lines_regenerate_nothing() {
    let project = built();
    project.write("shared/log.ts", "export const log = 1");
    for (from, to) in [
        ("return `", "return 'about ' + `"),
        ("a: 1", "a: 2"),
        ("export", "import {log} from './log'\n\nexport"),
    ] {
        project.edit("shared/types.ts", from, to);
        regenerates(&project, 0, &[]);
    }
    project.edit("users/.schema.autogen.yaml", "instruction", "# a remark\ninstruction");
    regenerates(&project, 0, &[]);
}

#[test]
fn a_name_that_was_absent_is_noticed() {
    let project = built();
    project.write("shared/index.ts", "export * from './types'\nexport type Money = string");
    regenerates(&project, 1, &["orders/Order.json"]);
    project.write("shared/types.ts", format!("{SHARED}export interface Address {{ zip: string }}"));
    regenerates(&project, 1, &["users/user.json"]);
    project.write("shared.ts", "export type Money = string\nexport type Address = boolean");
    regenerates(&project, 1, &["users/user.json"]);
}

#[test]
fn a_deleted_or_edited_output_comes_back() {
    let project = built();
    project.remove("users/user.json");
    project.edit("orders/Note.json", "string", "number");
    regenerates(&project, 2, &["orders/Note.json", "users/user.json"]);
}

#[test]
fn a_crlf_checkout_of_an_output_is_equal() {
    let project = built();
    project.write("users/user.json", project.read("users/user.json").replace('\n', "\r\n"));
    regenerates(&project, 0, &[]);
}

#[test]
fn a_parent_reaches_its_children() {
    let project = built();
    project.edit("base.yaml", "false", "true");
    regenerates(&project, 2, &["orders/Order.json"]);
}

#[test]
fn new_configs_and_new_inputs_are_picked_up() {
    let project = built();
    project.write(
        "shared/.schema.autogen.yaml",
        "instruction: {input: index.ts, symbol: Money, output: money.json}",
    );
    project.write("orders/refund.ts", "export interface Refund { reason: string }");
    regenerates(&project, 2, &["orders/Refund.json", "shared/money.json"]);
}

#[test]
fn force_regenerates_all_and_rewrites_nothing() {
    let run = built().run(&["generate", "--force", "--json"]).exits(0);
    assert_eq!((run.count("targets"), run.count("regenerated"), run.count("written")), (3, 3, 0));
}

#[test]
fn a_failing_target_keeps_its_output_while_the_others_are_built() {
    let project = built();
    let before = project.read("users/user.json");
    project.edit("users/user.ts", "home: Address", "home: Adress");
    project.edit("orders/order.ts", "Note = string", "Note = number");
    let run = project.run(&["generate", "--json"]).exits(11);
    assert_eq!((run.paths("written"), run.count("failed")), (vec!["orders/Note.json".to_owned()], 1));
    project
        .run(&["generate"])
        .exits(11)
        .says("users/user.ts:2:31")
        .says("2 │ export interface User { home: Adress }");
    assert_eq!(project.read("users/user.json"), before);
}

#[test]
fn a_broken_input_removes_no_output() {
    let project = built();
    project.edit("orders/order.ts", "export type", "export type type type");
    assert!(project.run(&["generate", "--json"]).exits(11).paths("removed").is_empty());
    assert!(project.exists("orders/Note.json"));
}

fn built_from(source: &str) -> Project {
    let project = Project::new(&[
        ("main.ts", source),
        (".schema.autogen.yaml", "instruction: {input: main.ts, symbol: T, output: t.json}"),
    ]);
    assert_eq!(project.generate().count("written"), 1);
    project
}

#[test]
fn a_constant_that_moves_past_its_user_is_noticed() {
    let (constant, user) = ("const mode: 'a' | 'b' = 'a'\n", "export type T = { m: typeof mode }\n");
    let project = built_from(&format!("{constant}{user}"));
    project.write("main.ts", format!("type A = 1\n{constant}type B = 2\n{user}"));
    regenerates(&project, 0, &[]);
    for source in [format!("{user}{constant}"), format!("{constant}{user}")] {
        project.write("main.ts", source);
        regenerates(&project, 1, &["t.json"]);
    }
}

#[test]
fn a_private_name_counts_but_its_value_does_not() {
    let project = built_from("class A { #a = 1; b = 1 }\nexport type T = { b: 1 } extends A ? 1 : 0");
    project.edit("main.ts", "#a = 1", "#a = 2");
    regenerates(&project, 0, &[]);
    project.edit("main.ts", "#a", "static #a");
    regenerates(&project, 1, &["t.json"]);
}

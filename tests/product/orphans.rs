//! Files that were written and that no target claims now.

use crate::daemon::Daemon;
use crate::project::{Project, Run};
use crate::repo::committed;

const ORDER: &str = "orders/out/Order.json";
const USER: &str = "users/user.json";

#[track_caller]
fn is_reported_once(project: &Project, orphan: &str) {
    let run = project.generate();
    assert_eq!((run.paths("warning"), run.paths("removed")), (vec![orphan.to_owned()], vec![]));
    assert!(project.generate().events("warning").is_empty());
    assert!(project.exists(orphan));
}

#[test]
fn one_from_a_placeholder_is_outdated_and_then_removed() {
    let project = committed();
    project.write("orders/out/Mine.json", "{}");
    project.edit("orders/order.ts", "Order", "Sale");
    assert_eq!(project.run(&["test", "--json"]).exits(9).paths("outdated"), [ORDER, "orders/out/Sale.json"]);
    assert_eq!(project.generate().paths("removed"), [ORDER]);
    assert!(project.exists("orders/out/Mine.json"));
}

#[test]
fn an_edited_one_is_never_removed() {
    let project = committed();
    project.write(ORDER, "mine now");
    project.edit("orders/order.ts", "Order", "Sale");
    is_reported_once(&project, ORDER);
    project.run(&["clean"]).exits(0);
    assert_eq!(project.read(ORDER), "mine now");
}

#[test]
fn one_with_a_plain_name_or_of_a_deleted_config_waits_for_clean() {
    let project = committed();
    project.edit("users/.schema.autogen.yaml", "user.json", "person.json");
    is_reported_once(&project, USER);
    project.remove("orders/.schema.autogen.yaml");
    is_reported_once(&project, ORDER);
    project.run(&["clean"]).exits(0);
    assert!(!project.exists(USER) && !project.exists(ORDER));
}

#[test]
fn a_config_that_is_broken_or_out_of_sight_has_none() {
    let project = committed();
    for arguments in [["generate", "--cwd=users"], ["generate", "--ignored=orders"], ["clean", "--cwd=users"]]
    {
        assert_eq!(project.run(&arguments).exits(0).stderr, "");
    }
    project.write("orders/.schema.autogen.yaml", "{");
    project.run(&["generate"]).exits(7);
    project.run(&["clean"]).exits(7);
    assert!(project.exists(ORDER));
}

#[test]
fn an_output_that_moves_to_another_config_stays() {
    let project = committed();
    project.shell("mv orders/.schema.autogen.yaml orders/new.schema.autogen.yaml").exits(0);
    let run = project.generate();
    assert!(run.events("warning").is_empty() && run.events("removed").is_empty());
    project.edit("orders/order.ts", "Order", "Sale");
    assert_eq!(project.generate().paths("removed"), [ORDER]);
}

#[test]
fn a_symlink_in_its_place_is_not_followed() {
    let project = committed();
    project.shell("mv orders/out ../kept && ln -s ../../kept orders/out").exits(0);
    project.edit("orders/.schema.autogen.yaml", "out/", "new/");
    project.generate();
    project.run(&["clean"]).exits(0);
    assert!(project.exists("../kept/Order.json"));
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn watch_knows_those_that_another_command_wrote() {
    let project = committed();
    let mut daemon = Daemon::start(&project, &[]);
    daemon.signal("STOP");
    project.write("orders/refund.ts", "export type Refund = number");
    project.run(&["generate", "--no-cache"]).exits(0);
    daemon.signal("CONT");
    daemon.catch_up(&project);
    project.remove("orders/refund.ts");
    daemon.build_where(|build| build.paths("removed") == ["orders/out/Refund.json"]);
}

/// Where names ignore case, the output seems to be there already, and goes with the orphan.
#[test]
fn an_output_is_written_after_an_orphan_that_differs_only_in_case() {
    let project = committed();
    project.edit("orders/order.ts", "Order", "ORDER");
    project.write("orders/out/ORDER.json", project.read(ORDER));
    let run = project.generate();
    assert_eq!(run.paths("removed"), [ORDER]);
    assert_eq!(run.paths("written"), ["orders/out/ORDER.json"]);
}

#[test]
fn one_that_its_config_now_starts_from_is_the_users() {
    let project = committed();
    project.remove("orders/order.ts");
    let config = "instruction: {input: 'out/*.json', symbol: '#', output: 'types/{name}.ts'}";
    project.write("orders/.schema.autogen.yaml", config);
    let run = project.generate();
    assert_eq!(run.paths("written"), ["orders/types/Order.ts"]);
    assert!(run.events("warning").is_empty());
    project.run(&["clean"]).exits(0);
    assert!(project.exists(ORDER));
}

#[test]
fn one_that_its_configs_glob_catches_by_chance_is_removed() {
    let config =
        "instruction: {input: '*.ts', symbol: '*', output: {filename: '{name}.old.ts', format: validator}}";
    let project = Project::new(&[("id.ts", "export type Id = string"), (".schema.autogen.yaml", config)]);
    project.generate();
    project.edit(".schema.autogen.yaml", ".old.", ".new.");
    let run = project.generate();
    assert_eq!(run.paths("removed"), ["id.old.ts"]);
    assert_eq!(run.paths("written"), ["id.new.ts"]);
}

#[test]
fn clean_spares_the_users_file_that_a_failing_target_names() {
    let project = Project::new(&[
        ("a.ts", "import type { B } from './b'; export type A = B[]"),
        ("b.ts", "export type B = 1"),
        ("a.schema.autogen.yaml", "instruction: {input: a.ts, symbol: Misspelt, output: b.ts}"),
        ("data/notes.json", "{"),
        ("data/notes.ts", "export const notes = 1"),
        ("data/.schema.autogen.yaml", "instruction: {input: '*.json', symbol: '#', output: '{name}.ts'}"),
    ]);
    project.run(&["clean"]).exits(0);
    assert!(project.exists("b.ts") && project.exists("data/notes.ts"));
}

/// The binary runs without root's power to read any folder.
const UNPRIVILEGED: &str = r#"exec unshare --user "$BINARY""#;

#[test]
fn a_folder_that_cannot_be_read_is_an_error_and_orphans_nothing() {
    const REFUND: &str = "orders/out/Refund.json";
    let project = committed();
    project.edit("orders/.schema.autogen.yaml", "'*.ts'", "['**/*.ts']");
    project.write("orders/closed/refund.ts", "export type Refund = number");
    project.generate();
    let Some(mut watch) = project.in_namespace(&format!("{UNPRIVILEGED} watch --json")) else { return };
    let run = |arguments| Run::of(&mut project.in_namespace(&format!("{UNPRIVILEGED} {arguments}")).unwrap());

    let mut daemon = Daemon::spawn(&mut watch);
    daemon.next_build();
    project.shell("chmod 0 orders/closed").exits(0);
    daemon.build_where(|build| build.count("failed") == 1);
    project.shell("chmod 755 orders/closed").exits(0);
    daemon.build_where(|build| build.count("failed") == 0);
    project.write("orders/closed/refund.ts", "export type Refund = boolean");
    daemon.writes(&project, REFUND, "boolean");
    assert_eq!(daemon.stop("TERM"), Some(0));

    project.shell("chmod 0 orders/closed").exits(0);
    for command in ["generate", "test"] {
        run(command).exits(11).says("cannot search orders/closed").says("orders/.schema.autogen.yaml:2");
    }
    assert!(project.exists(REFUND));
    run("convert 'orders/**/*.ts' -s '*'").says("cannot search orders/closed");
    run("convert 'orders/**/*.ts' '!orders/closed' -s '*'").exits(0);
    for exclusion in ["closed", "**/closed/**"] {
        let config = project.read("orders/.schema.autogen.yaml");
        project.edit("orders/.schema.autogen.yaml", "]", &format!(", '!{exclusion}']"));
        run("generate").exits(0);
        project.write("orders/.schema.autogen.yaml", config);
    }
    project.shell("chmod 755 orders/closed").exits(0);
}

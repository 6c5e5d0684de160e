//! `test --staged` judges what git would commit, whatever the working tree holds.

use crate::project::{Project, Run};
use crate::repo::{SHARED, committed, monorepo};

const USER: &str = "users/user.json";

/// Asserts which outputs are outdated, and that neither the working tree nor the index was touched.
#[track_caller]
fn outdated(project: &Project, expected: &[&str]) -> Run {
    let state = || (project.files(), std::fs::read(project.path(".git/index")).ok());
    let before = state();
    let run = project.run(&["test", "--staged", "--json"]).exits(if expected.is_empty() { 0 } else { 9 });
    assert_eq!(run.paths("outdated"), expected);
    assert!(state() == before, "the test changed a file");
    run
}

/// Runs the command that a failure prints.
#[track_caller]
pub fn mend(project: &Project, failure: &Run, folder: &str) {
    let (_, advice) = failure.stderr.split_once(", run\n\n").expect("a command is printed");
    project.shell(&format!("cd {folder} && {}", advice.lines().next().unwrap())).exits(0);
}

fn failure(project: &Project) -> Run {
    project.run(&["test", "--staged"]).exits(9)
}

#[test]
fn unstaged_changes_do_not_count() {
    let project = committed();
    project.write("shared/index.ts", "broken {");
    project.write("users/.schema.autogen.yaml", "{");
    project.write(USER, "{}");
    project.remove("orders");
    project.write("new/.schema.autogen.yaml", "{");
    project.write("shared.ts", SHARED.replace("city", "shadow"));
    assert_eq!(outdated(&project, &[]).count("targets"), 3);
}

/// Runs `test --staged` with a git that runs a line of `sh` just after it has first compared the working tree.
fn interrupted_by(project: &Project, line: &str) -> Run {
    let git = r#"#!/bin/sh
"$REAL_GIT" "$@" || exit
if [ "$1" = diff-files ] && [ -f .git/meanwhile ]; then sh -e .git/meanwhile >&2 && rm .git/meanwhile; fi
"#;
    project.write_executable(".git/bin/git", git);
    project.write(".git/meanwhile", line);
    let run =
        project.shell(r#"REAL_GIT=$(command -v git) PATH="$PWD/.git/bin:$PATH" "$BINARY" test --staged"#);
    assert!(!project.exists(".git/meanwhile"), "the line did not run: {run:?}");
    run
}

#[test]
#[cfg_attr(windows, ignore = "needs a script in the place of git")]
fn changes_made_while_it_runs_do_not_count() {
    let edit = "echo 'export type Address = 1; export type Money = 2' > shared/index.ts";
    for line in [edit, "echo {} > users/user.json", r#""$BINARY" clean"#, "rm -r shared", "rm -r users"] {
        interrupted_by(&committed(), line).exits(0).says("3 targets");
    }

    let project = committed();
    project.git("mv shared one");
    project.write("two/index.ts", SHARED.replace("city", "town"));
    project.symlink("shared", "one");
    project.commit_all();
    interrupted_by(&project, "ln -sfn two shared").exits(0);
}

#[test]
#[cfg_attr(windows, ignore = "needs a script in the place of git")]
fn an_output_that_is_mended_while_it_runs_is_still_stale_in_the_commit() {
    let project = committed();
    project.edit("shared/index.ts", "city", "town");
    project.git("add shared");
    interrupted_by(&project, r#""$BINARY" generate"#).exits(9).says(USER);
}

#[test]
fn a_staged_input_or_config_needs_its_staged_output() {
    let project = committed();
    project.edit("shared/index.ts", "city", "town");
    project.edit("base.yaml", "false", "true");
    project.git("add shared");
    project.generate();
    outdated(&project, &[USER]);
    project.git("add users base.yaml");
    outdated(&project, &["orders/out/Order.json"]);
    mend(&project, &failure(&project).says("generate && git add orders/out/Order.json"), ".");
    outdated(&project, &[]);
}

#[test]
fn a_partly_staged_file_is_mended_without_its_other_changes() {
    let project = committed();
    project.edit("shared/index.ts", "city", "staged");
    project.git("add shared");
    project.edit("shared/index.ts", "staged", "unstaged");
    project.generate();
    project.git("add users");
    let before = project.files();
    mend(&project, &failure(&project).says("+        \"staged\"").says("generate --staged"), ".");
    outdated(&project, &[]);
    assert_eq!(project.files(), before);
    assert!(project.git(&format!("show :{USER}")).contains("\"staged\""));
    assert_eq!(project.generate().count("regenerated"), 0);
}

#[test]
fn a_new_output_must_be_staged() {
    let project = committed();
    project.write("orders/it's [new].ts", "export type $New = string");
    project.generate();
    outdated(&project, &[]);
    project.git("add orders/*.ts");
    outdated(&project, &["orders/out/$New.json"]);
    project.git("add --intent-to-add orders");
    outdated(&project, &["orders/out/$New.json"]);
    mend(&project, &failure(&project), ".");
    outdated(&project, &[]);
}

#[test]
fn an_input_that_is_only_intended_is_not_listed() {
    let project = committed();
    project.write("orders/later.ts", "export type Later = string");
    project.git("add --intent-to-add orders");
    outdated(&project, &[]);
}

#[test]
fn staged_deletions_count_though_the_files_remain() {
    let project = committed();
    project.git(&format!("rm -q --cached {USER}"));
    outdated(&project, &[USER]);
    project.git("reset -q && git rm -q --cached shared/index.ts");
    project.run(&["test", "--staged"]).exits(11).says("../shared");
}

#[test]
fn an_orphan_must_go_with_its_type() {
    let project = committed();
    project.edit("orders/order.ts", "Order", "Sale");
    project.git("add orders");
    outdated(&project, &["orders/out/Order.json", "orders/out/Sale.json"]);
    mend(&project, &failure(&project), ".");
    assert_eq!(project.git("ls-files orders/out"), "orders/out/Sale.json\n");
}

#[test]
fn ignored_outputs_are_skipped_and_still_feed_a_chain() {
    let project = monorepo();
    project.write(".gitignore", "out/\n");
    let config = "instruction: {input: orders/out/Order.json, symbol: '#', output: order.yaml}";
    project.write(".schema.autogen.yaml", config);
    project.git("init -q");
    project.generate();
    project.commit_all();
    project.edit("shared/index.ts", "cents:", "pence:");
    project.git("add shared");
    outdated(&project, &["order.yaml"]);
    project.remove("orders/out");
    outdated(&project, &["order.yaml"]);
}

#[test]
fn untracked_dependencies_are_read_from_disk() {
    let project = committed();
    project.write(".gitignore", "*.gen.ts\n");
    project.write("node_modules/installed/index.d.ts", "export type A = 'a'");
    project.write("orders/made.gen.ts", "export type Made = 'made'");
    project.write("built/b.gen.ts", "export type B = 'b'");
    project.write("users/forgotten.ts", "export type C = 'c'");
    let imports =
        "import {A} from 'installed'; import {B} from '../built/b.gen'; import {C} from './forgotten'";
    project.write("users/user.ts", format!("{imports}\nexport type User = A | B | C"));
    project.generate();
    project.git("add -u && git add orders");
    assert_eq!(outdated(&project, &[]).paths("warning"), ["users/forgotten.ts"]);
    project.git("rm -q --cached orders/out/Made.json");
    outdated(&project, &["orders/out/Made.json"]);
    project.write("node_modules/installed/index.d.ts", "export type A = 'upgraded'");
    outdated(&project, &["orders/out/Made.json", USER]);
}

#[test]
fn the_first_commit_has_no_head() {
    let project = monorepo();
    project.git("init -q");
    assert_eq!(outdated(&project, &[]).count("targets"), 0);
    project.git("add .");
    project.generate();
    outdated(&project, &["marker/out.json", "orders/out/Order.json", USER]);
    project.git("add .");
    outdated(&project, &[]);
}

#[test]
fn a_subfolder_is_judged_alone() {
    let project = committed();
    project.write("shared/index.ts", SHARED.replace("city", "town").replace("cents", "pence"));
    project.git("add shared");
    let run = project.shell(r#"cd users && "$BINARY" test --staged --json"#).exits(9);
    assert_eq!(run.paths("outdated"), ["user.json"]);
    let relative = r#"cd users && GIT_DIR=../.git GIT_WORK_TREE=.. "$BINARY" test --staged"#;
    mend(&project, &project.shell(relative).exits(9), "users");
    outdated(&project, &["orders/out/Order.json"]);
}

#[test]
fn line_ends_and_filters_are_as_in_a_checkout() {
    let project = monorepo();
    project.git("init -q && git config core.autocrlf true && git config core.safecrlf false");
    // The filter changes the size, and leaves a blob that is no TypeScript.
    project.git("config filter.hide.clean 'gzip -n' && git config filter.hide.smudge gunzip");
    project.write(".gitattributes", "shared/* filter=hide -text\nuser.json filter=hide -text\n");
    project.generate();
    project.commit_all();
    project.shell("rm -r orders users shared && git checkout -q .").exits(0);
    assert!(project.read("orders/out/Order.json").contains("\r\n"));
    outdated(&project, &[]);

    project.edit("shared/index.ts", "city", "town");
    project.git("add shared");
    project.shell("rm -r orders shared").exits(0);
    outdated(&project, &[USER]);
    project.run(&["generate", "--staged"]).exits(0);
    outdated(&project, &[]);
    assert!(project.git(&format!("show :{USER} | gunzip")).contains("town"));
}

#[test]
fn files_that_git_does_not_compare_come_from_the_index() {
    for flag in ["--assume-unchanged", "--skip-worktree"] {
        let project = committed();
        project.git(&format!("update-index {flag} shared/index.ts"));
        project.edit("shared/index.ts", "city", "town");
        outdated(&project, &[]);
    }
}

#[test]
fn a_sparse_checkout_judges_its_own_configs() {
    let project = committed();
    project.git("sparse-checkout set --sparse-index users");
    assert_eq!(outdated(&project, &[]).count("targets"), 1);
}

#[test]
fn a_staged_symlink_leads_where_the_index_says() {
    let project = committed();
    project.git("mv shared one");
    project.write("two/index.ts", SHARED.replace("city", "town"));
    project.symlink("shared", "one");
    project.commit_all();
    project.shell("ln -sfn two shared").exits(0);
    outdated(&project, &[]);
    project.git("add shared");
    project.shell("rm shared && cp -r one shared").exits(0);
    outdated(&project, &[USER]);
    project.git("config core.symlinks false && rm -r shared && git checkout -q shared");
    outdated(&project, &[USER]);
}

#[test]
fn a_submodule_is_read_from_disk_and_its_outputs_are_not_judged() {
    let project = monorepo();
    project.write(
        "shared/.schema.autogen.yaml",
        "instruction: {input: index.ts, symbol: Money, output: m.json}",
    );
    project
        .git("-C shared init -q && git -C shared add . && git -C shared commit -q -m shared && git init -q");
    project.generate();
    project.commit_all();
    project.remove("shared/m.json");
    outdated(&project, &[]);
    project.edit("shared/index.ts", "city", "town");
    outdated(&project, &[USER]);
}

#[test]
fn a_conflict_or_no_repository_is_a_clear_error() {
    monorepo().run(&["test", "--staged"]).exits(1).says("not a git repository");
    let project = committed();
    for (branch, property) in [("-c topic", "town"), ("main", "area")] {
        project.git(&format!("switch -q {branch}"));
        project.edit("shared/index.ts", "city", property);
        project.commit_all();
    }
    project.shell("git merge topic").exits(1);
    project.run(&["test", "--staged"]).exits(1).says("shared/index.ts has a merge conflict");
}

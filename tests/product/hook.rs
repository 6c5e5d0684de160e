//! The pre-commit hook, as git runs it.

use crate::project::Project;
use crate::repo::{committed, monorepo};
use crate::staged::mend;

const HOOK: &str = ".git/hooks/pre-commit";

fn guarded() -> Project {
    let project = committed();
    project.run(&["hook", "install"]).exits(0);
    project
}

#[test]
fn it_stops_a_stale_commit_and_prints_what_mends_it() {
    for commit in ["git add .. && git commit -m x", "git commit -a -m x"] {
        let project = guarded();
        project.edit("shared/index.ts", "city", "town");
        let commit = format!("cd orders && {commit}");
        mend(&project, &project.shell(&commit).exits(1).says("outdated users/user.json"), "orders");
        project.shell(&commit).exits(0);
        assert_eq!(project.git("status --porcelain"), "");
        project.assert_fresh();
    }
}

#[test]
fn a_commit_of_named_files_holds_only_those() {
    let project = guarded();
    project.edit("shared/index.ts", "city", "town");
    project.generate();
    project.git("add users");
    project.shell("git commit -m x shared").exits(1).says("name the outputs too");
    project.shell("GIT_LITERAL_PATHSPECS=1 git commit -m x shared users").exits(0);
}

#[test]
fn it_guards_the_first_commit() {
    let project = monorepo();
    project.git("init -q --template=");
    project.run(&["hook", "install"]).exits(0);
    mend(&project, &project.shell("git add . && git commit -m x").exits(1), ".");
    project.git("commit -m x");
}

#[test]
fn one_hook_serves_every_worktree() {
    let project = committed();
    project.git("worktree add -q ../other");
    project.shell(r#"cd ../other/users && "$BINARY" hook install"#).exits(0);
    assert!(project.exists(HOOK));
    project.edit("../other/shared/index.ts", "city", "town");
    let failure = project.shell("cd ../other && git commit -a -m x").exits(1).says("outdated user.json");
    project.git("commit --allow-empty -m unaffected");
    mend(&project, &failure, "../other");
    project.shell("cd ../other && git commit -a -m x").exits(0);
}

#[test]
fn it_keeps_the_folders_and_options_that_it_was_installed_with() {
    let project = committed();
    project.git(r#"mv users "it's \$here""#);
    project.edit("it's $here/.schema.autogen.yaml", "user.json", "{filename: user.json, through: [cat]}");
    project.run(&["hook", "install", "--cwd", "it's $here"]).exits(0);
    project.run(&["hook", "install", "--cwd", "it's $here", "--allow-exec"]).exits(0);
    project.run(&["hook", "install", "--cwd", "marker"]).exits(0);
    project.edit("shared/index.ts", "cents:", "pence:");
    project.git("commit -a -m 'orders are not guarded'");
    project.edit("shared/index.ts", "city", "town");
    mend(&project, &project.shell("git commit -a -m x").exits(1), ".");
    project.git("commit -a -m x");
    project.write("marker/out.json", "");
    project.shell("git commit -a -m x").exits(1);
    project.git("rm -rqf marker && git commit -m 'a guarded folder may go'");
}

#[test]
fn someone_elses_hook_may_run_it_from_a_subfolder() {
    let project = committed();
    project.write(HOOK, "#!/bin/sh\ncd users && \"$BINARY\" test --staged\n");
    project.shell(&format!("chmod +x {HOOK} && git worktree add -q ../other")).exits(0);
    for tree in [".", "../other"] {
        project.edit(&format!("{tree}/shared/index.ts"), "city", "town");
        project
            .shell(&format!("cd {tree} && git add . && git commit -m x"))
            .exits(1)
            .says("outdated user.json");
    }
}

#[test]
fn install_can_be_repeated_and_undone() {
    let project = guarded();
    let script = project.read(HOOK);
    project.run(&["hook", "install"]).exits(0);
    assert_eq!(project.read(HOOK), script);
    project.run(&["hook", "uninstall"]).exits(0);
    assert!(!project.exists(HOOK));
    project.run(&["hook", "uninstall"]).exits(0);
    monorepo().run(&["hook", "install"]).exits(1).says("not a git repository");
}

#[test]
fn it_goes_where_hooks_path_says() {
    let project = committed();
    project.git("config core.hooksPath tools/hooks");
    project.shell(r#"cd users && "$BINARY" hook install"#).exits(0);
    assert!(project.exists("tools/hooks/pre-commit") && !project.exists(HOOK));
    project.write("users/user.json", "{}");
    project.shell("git commit -a -m x").exits(1).says("outdated");
    project.run(&["hook", "uninstall"]).exits(0);
    project.git("commit -a -m x");
}

#[test]
fn another_hook_is_never_changed() {
    let project = guarded();
    let extended = project.read(HOOK) + "npm test\n";
    for (script, code) in [("#!/bin/sh\nnpm test\n", 1), (&extended, 0)] {
        project.write(HOOK, script);
        project.run(&["hook", "install"]).exits(code).says("test --staged");
        project.run(&["hook", "uninstall"]).exits(0).says("left alone");
        assert_eq!(project.read(HOOK), script);
    }
    project.remove(HOOK);
    project.symlink(HOOK, "../../not-yet");
    project.run(&["hook", "install"]).exits(1);
    assert!(project.path(HOOK).is_symlink() && !project.exists("not-yet"));
}

#[test]
fn under_husky_it_names_the_file_to_edit() {
    let project = committed();
    project.git("config core.hooksPath .husky/_");
    project.write(".husky/_/pre-commit", "#!/usr/bin/env sh\n");
    project.run(&["hook", "install"]).exits(1).says(".husky/pre-commit");
    project.write(".husky/pre-commit", "schema-autogen test --staged\n");
    project.run(&["hook", "install"]).exits(0).says("already");
}

//! The pre-commit hook, as git runs it.

use crate::project::Project;
use crate::repo::{committed, monorepo};
use crate::staged::mend;

const HOOK: &str = ".git/hooks/pre-commit";
const MERGE_HOOK: &str = ".git/hooks/pre-merge-commit";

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
    assert!(!project.exists(HOOK) && !project.exists(MERGE_HOOK));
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
    project.run(&["hook", "install"]).exits(0).says("already").says(".husky/pre-merge-commit");
}

/// Two branches that are each fresh, and whose merge has no conflict and a stale output.
fn diverge(project: &Project) {
    project.git("switch -qc topic");
    project.edit("shared/index.ts", "city", "town");
    project.generate();
    project.commit_all();
    project.git("switch -q main");
    project.edit("users/.schema.autogen.yaml", "user.json", "[user.json, user.yaml]");
    project.generate();
    project.commit_all();
}

#[test]
fn it_stops_a_merge_without_conflicts() {
    let project = guarded();
    diverge(&project);
    mend(
        &project,
        &project.shell("git merge --no-edit topic").exits(1).says("outdated users/user.yaml"),
        ".",
    );
    project.git("commit --no-edit");
    assert!(project.git("show HEAD:users/user.yaml").contains("town"));
}

#[test]
fn another_merge_hook_is_left_alone_with_a_warning_unless_it_runs_ours() {
    let project = committed();
    for (script, warnings) in [("npm test\n", 1), ("exec \"$GIT_DIR/hooks/pre-commit\"\n", 0)] {
        project.write(MERGE_HOOK, script);
        let run = project.run(&["hook", "install", "--json"]).exits(0);
        assert_eq!((run.paths("written"), run.events("warning").len()), (vec![HOOK.to_owned()], warnings));
        project.run(&["hook", "uninstall"]).exits(0);
        assert_eq!(project.read(MERGE_HOOK), script);
    }
}

#[test]
fn the_advice_for_a_hook_manager_covers_merges() {
    for (mark, config, advice) in [
        ("lefthook run", "lefthook.yml", "under `pre-merge-commit`"),
        ("# https://pre-commit.com", ".pre-commit-config.yaml", "-t pre-merge-commit"),
    ] {
        let project = committed();
        project.write(HOOK, mark);
        project.run(&["hook", "install"]).exits(1).says(config).says(advice);
        project.write(config, "run: schema-autogen test --staged");
        project.run(&["hook", "install"]).exits(0).says(advice);
        project.write(MERGE_HOOK, mark);
        assert_eq!(project.run(&["hook", "install"]).exits(0).stderr, "");
    }
}

#[test]
fn a_hooks_folder_that_all_repositories_share_is_refused_with_a_way_out() {
    let project = committed();
    let shell = |line: &str| project.shell(&format!(r#"export GIT_CONFIG_GLOBAL="$PWD/../global"; {line}"#));
    shell(r#"git config --global core.hooksPath "$PWD/../hooks""#).exits(0);
    let refusal = shell(r#""$BINARY" hook install --allow-exec"#).exits(1);
    assert!(!project.exists("../hooks"));
    shell(refusal.stderr.split_once("run `").unwrap().1.split('`').next().unwrap()).exits(0);
    shell(r#""$BINARY" hook install"#).exits(0);
    project.write("users/user.json", "{}");
    shell("git commit -a -m x").exits(1).says("outdated");

    // Each repository has its own folder of this name.
    shell("git config --unset core.hooksPath && git config --global core.hooksPath .githooks").exits(0);
    shell(r#""$BINARY" hook install"#).exits(0);
    assert!(project.exists(".githooks/pre-commit"));
}

#[test]
#[cfg_attr(windows, ignore = "needs `..` to follow a symlink")]
fn after_an_install_from_npm_it_runs_the_binary_of_the_current_version_without_node() {
    const BINARY_IN_PACKAGE: &str = "@schema-autogen/any-cpu/bin/schema-autogen";
    for is_pnpm in [false, true] {
        let project = committed();
        let modules = |version| match is_pnpm {
            true => format!("node_modules/.pnpm/schema-autogen@{version}/node_modules"),
            false => "node_modules".to_owned(),
        };
        let install = |version| {
            project.write(&format!("{}/schema-autogen/package.json", modules(version)), "{}");
            if is_pnpm {
                project
                    .shell(&format!(
                        "ln -sfn ../{}/schema-autogen node_modules/schema-autogen",
                        modules(version)
                    ))
                    .exits(0);
            }
            format!("{}/{BINARY_IN_PACKAGE}", modules(version))
        };
        project.write("package.json", "{}");
        project.write_executable("node_modules/.bin/schema-autogen", "#!/usr/bin/env absent-node\n");
        let first = install(1);
        project
            .shell(&format!(r#"mkdir -p $(dirname {first}) && cp "$BINARY" {first} && {first} hook install"#))
            .exits(0);
        project.git("commit --allow-empty -m x");

        project.write_executable(&install(2), "#!/bin/sh\necho upgraded; exit 1\n");
        project.shell("git commit --allow-empty -m x").exits(1).says("upgraded");
    }
}

//! Which configs a run finds, with git as the judge of what is ignored.

use crate::daemon::Daemon;
use crate::project::{Project, Run};
use crate::repo::committed;

const CONFIG: &str = ".schema.autogen.yaml";

/// A repository with a config in each of `folders`. Nothing is tracked or generated.
fn with_configs(folders: &[&str]) -> Project {
    let project = Project::new(&[]);
    project.git("init -q");
    for folder in folders {
        project.write(&format!("{folder}/in.json"), "{}");
        project.write(
            &format!("{folder}/{CONFIG}"),
            "instruction: {input: in.json, symbol: '#', output: out.json}",
        );
    }
    project
}

/// Runs a line of `sh` with a home folder beside the project.
fn at_home(project: &Project, line: &str) -> Run {
    project.shell(&format!(r#"export HOME="$PWD/../home" XDG_CONFIG_HOME=; unset GIT_CONFIG_GLOBAL; {line}"#))
}

/// The folders of the configs that `test` finds.
fn found(project: &Project, flags: &str) -> Vec<String> {
    let outdated = at_home(project, &format!(r#""$BINARY" test --json {flags}"#)).paths("outdated");
    outdated.iter().map(|path| path.replace("/out.json", "")).collect()
}

#[track_caller]
fn assert_finds_as_git_does(project: &Project, expected: &[&str]) {
    let listed = at_home(project, "git ls-files -z --cached --others --exclude-standard").exits(0).stdout;
    let mut by_git =
        Vec::from_iter(listed.split('\0').filter_map(|path| path.strip_suffix(CONFIG)?.strip_suffix('/')));
    by_git.sort();
    assert_eq!(by_git, expected, "git disagrees with the test");
    assert_eq!(found(project, ""), expected);
}

#[test]
fn the_excludes_file_counts_wherever_git_finds_it() {
    let project = with_configs(&["a", "b", "c", "d"]);
    for (file, rule) in [(".config/git/ignore", "a"), ("my files/ignored", "b"), ("other", "c")] {
        project.write(&format!("../home/{file}"), rule);
    }
    project.write("relative", "d");
    assert_finds_as_git_does(&project, &["b", "c", "d"]);
    for (setting, expected) in [
        ("--global core.excludesFile '~/my files/ignored'", ["a", "c", "d"]),
        (
            r#"--file ~/more core.excludesFile "$HOME/other" && git config --global include.path more"#,
            ["a", "b", "d"],
        ),
        ("core.excludesFile relative", ["a", "b", "c"]),
    ] {
        at_home(&project, &format!("git config {setting}")).exits(0);
        assert_finds_as_git_does(&project, &expected);
    }
}

#[test]
fn braces_and_case_mean_what_they_mean_to_git() {
    let project = with_configs(&["Dist", "[open", "a", "{a,b}"]);
    project.write(".gitignore", "{a,b}\ndist\n[open\n");
    project.git("config core.ignoreCase false");
    assert_finds_as_git_does(&project, &["Dist", "[open", "a"]);
    project.git("config core.ignoreCase true");
    assert_finds_as_git_does(&project, &["[open", "a"]);
}

#[test]
fn an_ignore_file_need_not_be_utf8() {
    let project = with_configs(&["a", "dist"]);
    project.write(".gitignore", b"# g\xE9n\xE9r\xE9\r\ndist\r\n");
    assert_finds_as_git_does(&project, &["a"]);
}

#[test]
fn a_tracked_config_counts_whatever_the_rules_say() {
    let project = with_configs(&["dist/deep/tracked", "dist/untracked", "local", "named"]);
    project.git("add dist/deep local named");
    project.write(".gitignore", "dist\n");
    project.write("named/.gitignore", "*.yaml\n");
    project.write("../home/.config/git/ignore", "local\n");
    assert_finds_as_git_does(&project, &["dist/deep/tracked", "local", "named"]);
    assert_eq!(found(&project, "--ignored deep local"), ["named"]);
    project.remove("local");
    assert_eq!(found(&project, ""), ["dist/deep/tracked", "named"]);
}

#[test]
fn the_hook_and_watch_see_a_tracked_config_in_an_ignored_folder() {
    let project = committed();
    project.write(".git/info/exclude", "users\n");
    project.edit("shared/index.ts", "city", "town");
    project.git("add -u");
    project.run(&["test", "--staged"]).exits(9).says("users/user.json");

    project.git("rm -qr --cached users");
    let mut daemon = Daemon::start(&project, &[]);
    assert!(!project.read("users/user.json").contains("town"));
    project.git("add -f users");
    daemon.writes(&project, "users/user.json", "town");
}

#[test]
fn a_repository_inside_has_rules_of_its_own() {
    let project = with_configs(&["lib/dist", "lib/own", "lib/tracked"]);
    project.git("-C lib init -q && git -C lib add tracked");
    project.write(".gitignore", "dist\n");
    project.write("lib/.git/info/exclude", "own\ntracked\n");
    assert_eq!(found(&project, ""), ["lib/dist", "lib/tracked"]);
}

#[test]
fn a_linked_worktree_inside_is_entered_by_neither_the_search_nor_a_glob() {
    let project = committed();
    project.git("worktree add -q trees/feature");
    project
        .write(CONFIG, "instruction: {input: '**/user.ts', symbol: User, output: '{dir}/{name}.out.json'}");
    assert_eq!(project.generate().paths("written"), ["users/user.out.json"]);
    project.run(&["clean"]).exits(0);
    assert_eq!(project.git("-C trees/feature status --porcelain"), "");
    assert_eq!(project.run(&["test", "--json", "--cwd=trees/feature"]).exits(0).count("targets"), 3);

    project.write("trees/feature/.git", "gitdir: /moved/away/.git/worktrees/feature\n");
    assert_eq!(project.generate().count("targets"), 4);
}

#[test]
fn finding_no_config_gets_a_warning() {
    let run = Project::new(&[]).run(&["test", "--json"]).exits(0);
    assert_eq!(run.events("warning").len(), 1);
    run.says("no config was found");
}

#[test]
fn a_folder_that_cannot_be_read_gets_a_warning() {
    let project = with_configs(&["closed", "open"]);
    // Without root's power to read any folder.
    let Some(mut generate) = project.in_namespace(r#"exec unshare --user "$BINARY" generate --json"#) else {
        return;
    };
    project.shell("chmod 0 closed").exits(0);
    let run = Run::of(&mut generate);
    project.shell("chmod 755 closed").exits(0);
    assert_eq!([run.paths("warning"), run.paths("written")], [["closed"], ["open/out.json"]]);
    run.exits(0);
}

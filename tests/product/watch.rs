//! `watch` keeps up with whatever happens to the files.

use std::fs::{self, File};
use std::io::Write;

use crate::daemon::Daemon;
use crate::project::Project;
use crate::repo::{SHARED, committed, monorepo};

const ORDER: &str = "orders/out/Order.json";
const USER: &str = "users/user.json";

fn watched() -> (Project, Daemon) {
    let project = monorepo();
    let daemon = Daemon::start(&project, &[]);
    (project, daemon)
}

fn rename(project: &Project, from: &str, to: &str) {
    fs::rename(project.path(from), project.path(to)).unwrap();
}

/// Makes `User` an alias of the `Thing` that a specifier leads to.
fn import_thing(project: &Project, specifier: &str) {
    project.write("users/user.ts", format!("import {{Thing}} from '{specifier}'\nexport type User = Thing"));
}

fn thing(property: &str) -> String {
    format!("export interface Thing {{ {property}: string }}")
}

/// How many folders the process watches.
#[cfg(target_os = "linux")]
fn watches(daemon: &Daemon) -> usize {
    let descriptors = fs::read_dir(format!("/proc/{}/fdinfo", daemon.id())).unwrap();
    let texts = descriptors.filter_map(|entry| fs::read_to_string(entry.ok()?.path()).ok());
    texts.map(|text| text.matches("inotify wd:").count()).sum()
}

#[test]
fn an_edit_regenerates_only_the_targets_that_reach_it() {
    let (project, mut daemon) = watched();
    project.edit("shared/index.ts", "cents: number", "pence: number");
    let build = daemon.writes(&project, ORDER, "pence");
    assert_eq!((build.paths("written"), build.count("regenerated")), (vec![ORDER.to_owned()], 1));

    for (from, to) in [("return `", "return `£"), ("a: 1", "a: 2")] {
        project.edit("shared/index.ts", from, to);
        assert_eq!(daemon.next_build().count("regenerated"), 0);
    }
    project.edit("base.yaml", "false", "true");
    assert_eq!(daemon.writes(&project, ORDER, "required").count("regenerated"), 1);
}

#[test]
fn a_deleted_or_edited_output_comes_back() {
    let (project, mut daemon) = watched();
    for _ in 0..3 {
        project.remove(USER);
        daemon.writes(&project, USER, "city");
        project.write(USER, "{}");
        daemon.writes(&project, USER, "city");
        project.remove("orders/out");
        daemon.writes(&project, ORDER, "cents");
    }
}

#[test]
fn an_input_that_appears_just_after_an_output_beside_it_is_seen() {
    let project = monorepo();
    project.edit("orders/.schema.autogen.yaml", "out/", "");
    let mut daemon = Daemon::start(&project, &[]);
    for name in ["A", "B", "C"] {
        project.write(&format!("orders/{name}.ts"), format!("export type {name} = string"));
        daemon.writes(&project, &format!("orders/{name}.json"), "string");
    }
    project.remove("orders/B.ts");
    daemon.build_where(|build| build.paths("removed") == ["orders/B.json"]);
}

#[test]
fn every_way_of_saving_is_seen() {
    let (project, mut daemon) = watched();
    let source = |property: &str| SHARED.replace("city", property);
    for round in 0..3 {
        let property = format!("renamedOver{round}");
        project.write("shared/.index.ts.tmp", source(&property));
        rename(&project, "shared/.index.ts.tmp", "shared/index.ts");
        daemon.writes(&project, USER, &property);

        let property = format!("withBackup{round}");
        rename(&project, "shared/index.ts", "shared/index.ts~");
        project.write("shared/index.ts", source(&property));
        project.remove("shared/index.ts~");
        daemon.writes(&project, USER, &property);

        let property = format!("inPieces{round}");
        let mut file = File::create(project.path("shared/index.ts")).unwrap();
        source(&property).as_bytes().chunks(7).for_each(|piece| file.write_all(piece).unwrap());
        drop(file);
        daemon.writes(&project, USER, &property);
    }
}

#[test]
fn a_file_that_is_kept_open_is_built_in_the_end() {
    let (project, mut daemon) = watched();
    let mut file = File::create(project.path("shared/index.ts")).unwrap();
    file.write_all(SHARED.replace("city", "town").as_bytes()).unwrap();
    daemon.writes(&project, USER, "town");
}

#[test]
fn an_edit_that_keeps_the_size_and_the_time_is_seen() {
    for arguments in [&[][..], &["--poll", "--poll-interval=5"]] {
        let project = monorepo();
        let mut daemon = Daemon::start(&project, arguments);
        let path = project.path("shared/index.ts");
        let modified = path.metadata().unwrap().modified().unwrap();
        for property in ["town", "area"] {
            daemon.catch_up(&project);
            let mut file = File::options().write(true).open(&path).unwrap();
            file.write_all(SHARED.replace("city", property).as_bytes()).unwrap();
            file.set_modified(modified).unwrap();
            drop(file);
            daemon.writes(&project, USER, property);
        }
    }
}

#[test]
fn an_edit_made_during_a_build_is_built_next() {
    // The program in `through` runs after the inputs were read and before the output is written.
    let script = "cat; if [ -e ../next ]; then cat ../next > ../shared/index.ts; rm ../next; fi";
    let project = monorepo();
    let output = format!("{{filename: user.json, through: [sh, -c, '{script}']}}");
    project.edit("users/.schema.autogen.yaml", "user.json", &output);
    project.write("next", SHARED.replace("city", "duringTheFirst"));
    let mut daemon = Daemon::start(&project, &["--allow-exec"]);
    daemon.writes(&project, USER, "duringTheFirst");

    project.write("next", SHARED.replace("city", "duringALaterOne"));
    project.edit("users/user.ts", "home", "office");
    daemon.writes(&project, USER, "duringALaterOne");
}

#[test]
fn branch_switches_and_rebases_leave_the_right_outputs() {
    let project = monorepo();
    project.write(".gitignore", "out/\nuser.json\nmarker/\n");
    project.git("init -q -b main");
    project.commit_all();
    project.git("switch -q -c topic");
    project.git("mv orders sales");
    project.commit_all();
    project.edit("users/user.ts", "home", "office");
    project.commit_all();
    project.git("switch -q main");
    project.edit("shared/index.ts", "city", "town");
    project.commit_all();

    let mut daemon = Daemon::start(&project, &["--no-ignore"]);
    let steps = [
        ("switch -q topic", ["office", "city"]),
        ("switch -q main", ["home", "town"]),
        ("switch -q topic && git rebase -q main", ["office", "town"]),
    ];
    for (step, properties) in steps {
        project.git(step);
        daemon.catch_up(&project);
        assert!(properties.iter().all(|property| project.read(USER).contains(property)), "after {step}");
        project.assert_fresh();
    }
}

#[test]
fn a_switch_between_fresh_branches_leaves_no_local_change() {
    let project = committed();
    project.git("switch -q -c topic");
    project.edit("shared/index.ts", "city", "town");
    project.write("orders/refund.ts", "export type Refund = number");
    project.generate();
    project.commit_all();
    let mut daemon = Daemon::start(&project, &[]);
    for branch in ["main", "topic", "main"] {
        project.git(&format!("switch -q {branch}"));
        daemon.catch_up(&project);
        assert_eq!(project.git("status --porcelain -- . :!marker"), "");
    }
}

#[test]
fn packages_are_created_renamed_and_deleted() {
    let (project, mut daemon) = watched();
    let create = |folder: &str, property: &str| {
        project.write(&format!("{folder}/src/thing.ts"), thing(property));
        let config = "instruction: {input: 'src/**/*.ts', symbol: Thing, output: thing.json}";
        project.write(&format!("{folder}/.schema.autogen.yaml"), config);
    };
    create("deep/down/new", "first");
    daemon.writes(&project, "deep/down/new/thing.json", "first");

    rename(&project, "deep", "high");
    project.write("high/down/new/src/thing.ts", thing("moved"));
    daemon.writes(&project, "high/down/new/thing.json", "moved");
    project.write("high/down/new/src/thing.ts", thing("again"));
    daemon.writes(&project, "high/down/new/thing.json", "again");

    create("deep/down/new", "reborn");
    daemon.writes(&project, "deep/down/new/thing.json", "reborn");
    project.remove("high/down/new/.schema.autogen.yaml");
    daemon.build_where(|build| build.count("targets") == 4);
    project.remove("high");
    project.write("deep/down/new/src/thing.ts", thing("last"));
    daemon.writes(&project, "deep/down/new/thing.json", "last");
    assert!(!project.exists("high"));
}

#[test]
fn the_working_folder_is_replaced_by_a_copy() {
    let (project, mut daemon) = watched();
    project.shell(r#"here=$PWD; cd ..; cp -r "$here" copy; mv "$here" old; mv copy "$here""#).exits(0);
    for (from, to) in [("city", "town"), ("town", "area")] {
        project.edit("shared/index.ts", from, to);
        daemon.writes(&project, USER, to);
    }
}

#[test]
fn a_new_file_shadows_an_import() {
    let (project, mut daemon) = watched();
    project.write("shared.ts", SHARED.replace("city", "shadow"));
    daemon.writes(&project, USER, "shadow");
    project.remove("shared.ts");
    daemon.writes(&project, USER, "city");
}

#[test]
fn a_tsconfig_or_a_package_json_leads_elsewhere() {
    let project = monorepo();
    project.write("lib/a.ts", thing("fromA"));
    project.write("lib/b.ts", thing("fromB"));
    project.write("lib/package.json", r#"{"types": "a.ts"}"#);
    project.write("other/index.ts", thing("fromOther"));
    project.write("tsconfig.json", r#"{"compilerOptions": {"paths": {"things": ["./lib"]}}}"#);
    import_thing(&project, "things");
    let mut daemon = Daemon::start(&project, &[]);
    project.edit("lib/package.json", "a.ts", "b.ts");
    daemon.writes(&project, USER, "fromB");
    project.edit("tsconfig.json", "./lib", "./other");
    daemon.writes(&project, USER, "fromOther");
    project.write("users/tsconfig.json", r#"{"compilerOptions": {"paths": {"things": ["../lib/a.ts"]}}}"#);
    daemon.writes(&project, USER, "fromA");
}

#[test]
fn a_gitignore_hides_configs_but_not_inputs() {
    let project = monorepo();
    project.write(".gitignore", "users\nshared\n");
    let mut daemon = Daemon::start(&project, &[]);
    assert!(!project.exists(USER));
    project.write(".gitignore", "shared\n");
    daemon.writes(&project, USER, "city");
    project.edit("shared/index.ts", "city", "town");
    daemon.writes(&project, USER, "town");
    project.write("users/.gitignore", "*.yaml");
    daemon.build_where(|build| build.count("targets") == 2);
}

#[test]
fn a_symlinked_package_is_edited_and_pointed_elsewhere() {
    let project = monorepo();
    project.write("libs/one/index.ts", thing("one"));
    project.write("../outside/index.ts", thing("outside"));
    project.symlink("node_modules/@app/lib", "../../libs/one");
    import_thing(&project, "@app/lib");
    let mut daemon = Daemon::start(&project, &[]);
    project.write("libs/one/index.ts", thing("edited"));
    daemon.writes(&project, USER, "edited");
    project.remove("node_modules/@app/lib");
    project.symlink("node_modules/@app/lib", "../../../outside");
    daemon.writes(&project, USER, "outside");
    project.write("../outside/index.ts", thing("farAway"));
    daemon.writes(&project, USER, "farAway");
}

#[test]
fn a_dependency_is_installed_and_reinstalled() {
    let project = monorepo();
    import_thing(&project, "dependency");
    let mut daemon = Daemon::start(&project, &[]);
    let install = |folder: &str, property: &str| {
        project.write(&format!("{folder}/package.json"), r#"{"types": "dist/main.d.ts"}"#);
        project.write(&format!("{folder}/dist/main.d.ts"), thing(property));
    };
    install("node_modules/dependency", "installed");
    daemon.writes(&project, USER, "installed");

    install("node_modules/.staging", "swapped");
    rename(&project, "node_modules/dependency", "node_modules/.retired");
    rename(&project, "node_modules/.staging", "node_modules/dependency");
    daemon.writes(&project, USER, "swapped");

    project.remove("node_modules");
    install("node_modules/dependency", "afresh");
    daemon.writes(&project, USER, "afresh");
    install("node_modules/dependency", "patched");
    daemon.writes(&project, USER, "patched");
}

#[cfg(target_os = "linux")]
#[test]
fn only_the_folders_that_were_read_are_watched() {
    let project = monorepo();
    import_thing(&project, "dependency");
    project.write("node_modules/dependency/index.d.ts", thing("first"));
    let mut daemon = Daemon::start(&project, &[]);
    daemon.catch_up(&project);
    let before = watches(&daemon);
    for number in 0..50 {
        project.write(&format!("node_modules/other{number}/lib/index.d.ts"), "");
        project.write(&format!("passing/{number}/notes.txt"), "");
    }
    daemon.catch_up(&project);
    assert_eq!(watches(&daemon), before + 51);
    rename(&project, "passing", "../passing");
    daemon.catch_up(&project);
    assert_eq!(watches(&daemon), before);
}

#[cfg(target_os = "linux")]
#[test]
fn what_happens_while_the_queue_overflows_is_not_lost() {
    let limit: usize =
        fs::read_to_string("/proc/sys/fs/inotify/max_queued_events").unwrap().trim().parse().unwrap();
    let (project, mut daemon) = watched();
    daemon.signal("STOP");
    // The kernel merges an event only with an equal one just before it.
    let mut files = ["a.log", "b.log"].map(|name| File::create(project.path(name)).unwrap());
    (0..limit * 2).for_each(|number| files[number % 2].write_all(b".").unwrap());
    rename(&project, "shared", "old");
    project.write("shared/index.ts", SHARED.replace("city", "unheard"));
    daemon.signal("CONT");
    daemon.writes(&project, USER, "unheard");
    project.edit("shared/index.ts", "unheard", "heard");
    daemon.writes(&project, USER, "\"heard");
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn a_deleted_store_is_made_again() {
    let (project, mut daemon) = watched();
    daemon.catch_up(&project);
    project.shell("while ! rm -rf .schema-autogen; do :; done").exits(0);
    project.edit("shared/index.ts", "city", "town");
    daemon.writes(&project, USER, "town");
    assert_eq!(daemon.stop("TERM"), Some(0));
    assert_eq!(project.generate().count("regenerated"), 0);
}

#[test]
fn at_the_watch_limit_it_says_so_and_polls() {
    let project = monorepo();
    let line =
        r#"echo 4 > /proc/sys/user/max_inotify_watches && exec "$BINARY" watch --json --poll-interval=5"#;
    let Some(mut command) = project.in_namespace(line) else { return };
    let mut daemon = Daemon::spawn(&mut command);
    daemon.next_build().says("limit on watches is reached; polling");
    project.edit("shared/index.ts", "city", "town");
    daemon.writes(&project, USER, "town");
}

#[test]
fn the_watch_limit_may_be_reached_later() {
    let project = monorepo();
    let line =
        r#"echo 40 > /proc/sys/user/max_inotify_watches && exec "$BINARY" watch --json --poll-interval=5"#;
    let Some(mut command) = project.in_namespace(line) else { return };
    let mut daemon = Daemon::spawn(&mut command);
    assert!(daemon.next_build().events("warning").is_empty());
    (0..40).for_each(|number| project.write(&format!("many/{number}/notes.txt"), ""));
    assert!(daemon.next_line().contains("polling"));
    project.edit("shared/index.ts", "city", "town");
    daemon.writes(&project, USER, "town");
}

#[test]
fn polling_needs_no_events() {
    let project = monorepo();
    let mut daemon = Daemon::start(&project, &["--poll", "--poll-interval=5"]);
    project.write("orders/refund.ts", "export type Refund = number");
    daemon.writes(&project, "orders/out/Refund.json", "number");
    project.remove(USER);
    daemon.writes(&project, USER, "city");
    #[cfg(target_os = "linux")]
    assert_eq!(watches(&daemon), 0);
}

#[test]
fn a_broken_file_is_reported_and_the_next_save_heals_it() {
    let (project, mut daemon) = watched();
    let before = project.read(USER);
    for (file, broken) in [("users/user.ts", "export interface User {"), ("users/.schema.autogen.yaml", "{")]
    {
        let sound = project.read(file);
        project.write(file, broken);
        let build = daemon.build_where(|build| build.count("failed") == 1);
        assert_eq!(build.paths("error"), [file]);
        assert_eq!(project.read(USER), before);
        project.write(file, sound);
        daemon.build_where(|build| build.count("failed") == 0);
    }
    project.assert_fresh();
}

#[test]
fn its_own_writes_wake_no_build() {
    let project = monorepo();
    // Globs that list the outputs' folders and the store, a chain, and an output that cannot be written.
    let config = "instruction: {input: '**/user.json', symbol: '#', output: [user.yaml, blocked.json]}";
    project.write(".schema.autogen.yaml", config);
    project.write("blocked.json/file", "");
    project.write("cache/notes.txt", "");
    let mut daemon = Daemon::start(&project, &["--cache-dir=cache"]);
    project.edit("shared/index.ts", "city", "town");
    daemon.writes(&project, "user.yaml", "town");
    for _ in 0..5 {
        let builds = daemon.catch_up(&project);
        assert!(builds.iter().all(|build| build.paths("written") == ["marker/out.json"]), "{builds:?}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn a_signal_ends_it_with_the_store_saved() {
    for signal in ["INT", "TERM"] {
        let (project, mut daemon) = watched();
        project.edit("shared/index.ts", "city", "town");
        daemon.writes(&project, USER, "town");
        assert_eq!(daemon.stop(signal), Some(0));
        assert_eq!(project.generate().count("regenerated"), 0);
    }
}

#[test]
fn people_get_one_line_for_each_build() {
    let project = monorepo();
    project.generate();
    let mut daemon = Daemon::spawn(&mut project.command(&["watch", "--jobs=1"]));
    assert!(daemon.next_line().starts_with("3 targets: up to date ("));
    assert!(daemon.next_line().starts_with("Watching"));
    let mut prints = |start: &str| {
        let line = daemon.next_line();
        assert!(line.starts_with(start) && line.ends_with("s)"), "{line}");
    };
    project.edit("shared/index.ts", "city", "town");
    prints("shared/index.ts changed: wrote users/user.json (");
    project.edit("shared/index.ts", "a: 1", "a: 2");
    prints("shared/index.ts changed: up to date (");
    project.write("shared/index.ts", SHARED.replace("cents", "pence"));
    prints("shared/index.ts changed: wrote 2 outputs (");
}

//! Crowds, crashes, damage and full disks cost time or an error, never a wrong or a torn output.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::daemon::Daemon;
use crate::project::{Project, Run};
use crate::repo::{committed, monorepo};

const USER: &str = "users/user.json";

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// One schema with many definitions, each with an output of its own.
fn wide_schema(count: usize, version: usize) -> String {
    let definition =
        |number| (format!("T{number}"), serde_json::json!({ "title": format!("v{version}").repeat(500) }));
    serde_json::json!({ "definitions": BTreeMap::from_iter((0..count).map(definition)) }).to_string()
}

fn wide(count: usize) -> Project {
    Project::new(&[
        (".schema.autogen.yaml", "instruction: {input: in.json, symbol: /^T/, output: 'out/{symbol}.json'}"),
        ("in.json", &wide_schema(count, 0)),
    ])
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn eight_commands_run_at_once_beside_watch() {
    let project = committed();
    let mut daemon = Daemon::start(&project, &[]);
    let commands: [(&[&str], &[i32]); 8] = [
        (&["generate"], &[0]),
        (&["generate"], &[0]),
        (&["generate", "--force"], &[0]),
        (&["test"], &[0, 9]),
        (&["test", "--staged"], &[0]),
        (&["clean"], &[0]),
        (&["explain", USER], &[0]),
        (&["graph"], &[0]),
    ];
    for round in 0..4 {
        project.edit("shared/index.ts", "city", &format!("r{round}city"));
        let start =
            |arguments| project.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let running = commands.map(|(arguments, _)| start(arguments).unwrap());
        for (child, (arguments, codes)) in running.into_iter().zip(commands) {
            let run = Run::from(child.wait_with_output().unwrap());
            assert!(run.code.is_some_and(|code| codes.contains(&code)), "{arguments:?}: {run:?}");
        }
        daemon.catch_up(&project);
        project.assert_fresh();
    }
    assert_eq!(daemon.stop("TERM"), Some(0));
    project.generate();
    assert_eq!(project.generate().count("regenerated"), 0);
}

#[test]
fn a_killed_run_leaves_no_torn_output_and_the_next_no_temporary_file() {
    const COUNT: usize = 120;
    let project = wide(COUNT);
    project.generate();
    let mut random = fastrand::Rng::with_seed(9);
    for version in 1..=8 {
        project.write("in.json", wide_schema(COUNT, version));
        let mut child = project.command(&["generate", "--quiet"]).spawn().unwrap();
        // The kill follows one output's change, so that it falls among the writes or the save after them.
        let trigger = format!("out/T{}.json", random.usize(..COUNT));
        while !project.read(&trigger).contains(&format!("v{version}")) {
            assert!(child.try_wait().unwrap().is_none_or(|status| status.success()));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        for number in 0..COUNT {
            assert_eq!(project.json(&format!("out/T{number}.json"))["title"].as_str().unwrap().len(), 1000);
        }
        project.write("out/.1-0.schema-autogen.tmp", "as if the kill had come just before a rename");
        project.generate();
        assert_eq!(files_in(&project.path("out")).len(), COUNT);
        project.assert_fresh();
    }
}

#[test]
fn a_damaged_store_costs_a_rebuild() {
    let rounds = std::env::var("DAMAGE_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    let project = monorepo();
    project.generate();
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let files = files_in(&project.path(".schema-autogen/db"));
        let log = project.path(".schema-autogen/db/db");
        let file = if seed % 5 == 4 { &log } else { &files[random.usize(..files.len())] };
        let mut bytes = fs::read(file).unwrap();
        let used = bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        let at = random.usize(..=used);
        let end = (at + (1 << random.usize(..12))).min(bytes.len());
        match seed % 5 {
            // The header of sled's first segment.
            4 => bytes.iter_mut().skip(7).take(2).for_each(|byte| *byte ^= 0x55),
            0 => bytes.truncate(at),
            1 => random.fill(&mut bytes[at..end]),
            2 => bytes[at..end].fill(0xFF),
            _ => random.fill(&mut bytes),
        }
        fs::write(file, bytes).unwrap();

        project.edit("shared/index.ts", "Address {", &format!("Address {{ p{seed}: 1;"));
        let run = project.generate();
        assert_eq!((run.paths("written"), &*run.stderr), (vec![USER.to_owned()], ""), "seed {seed}");
        // Some damage shows only once a save has been lost.
        assert!((0..3).any(|_| project.generate().count("regenerated") == 0), "seed {seed}");
    }
    project.assert_fresh();
}

#[test]
#[cfg_attr(windows, ignore = "needs FIFOs")]
fn something_else_in_the_stores_place_is_no_obstacle() {
    let scripts = [
        "touch .schema-autogen",
        "ln -s ../elsewhere .schema-autogen",
        "mkdir .schema-autogen && touch .schema-autogen/db",
        "mkdir .schema-autogen && ln -s ../../elsewhere .schema-autogen/db",
        "mkdir -p .schema-autogen/db && ln -s ../../../elsewhere/kept .schema-autogen/db/db",
        "mkdir -p .schema-autogen/db && ln -s ../../../elsewhere .schema-autogen/db/blobs",
        "mkdir -p .schema-autogen/db && mkfifo .schema-autogen/db/conf",
        "mkdir .schema-autogen && mkfifo .schema-autogen/lease .schema-autogen/writer",
        "mkdir .schema-autogen && ln -s ../../elsewhere/new .schema-autogen/lease",
        "mkdir .schema-autogen && ln -s ../../elsewhere/new .schema-autogen/.gitignore",
    ];
    for script in scripts {
        let project = monorepo();
        project.write("../elsewhere/kept", "kept");
        project.shell(script).exits(0);
        assert_eq!(project.generate().count("written"), 3, "{script}");
        assert_eq!(files_in(&project.path("../elsewhere")).len(), 1, "{script}");
        assert_eq!(project.read("../elsewhere/kept"), "kept", "{script}");
    }
}

#[test]
fn a_cache_folder_keeps_the_users_own_files() {
    let project = monorepo();
    let kept = ["db/conf/main.sql", "db.new/1.sql", "lease", "writer"];
    kept.iter().for_each(|path| project.write(path, "the user's own"));
    for regenerated in [3, 0] {
        let run = project.run(&["generate", "--json", "--cache-dir=."]).exits(0);
        assert_eq!(run.count("regenerated"), regenerated);
    }
    assert!(kept.iter().all(|path| project.read(path) == "the user's own"));
}

#[test]
fn a_read_only_store_gives_the_same_outputs() {
    let project = monorepo();
    project.generate();
    project.edit("shared/index.ts", "city", "town");
    // File permissions would not hold back root.
    let line = r#"mount --bind -o ro .schema-autogen .schema-autogen && "$BINARY" generate --json"#;
    let Some(mut command) = project.in_namespace(line) else { return };
    assert_eq!(Run::of(&mut command).exits(0).paths("written"), [USER]);
    project.edit("shared/index.ts", "town", "city");
    assert_eq!(project.generate().paths("written"), [USER]);
}

#[test]
fn the_records_of_another_version_are_not_trusted_but_its_orphans_are_known() {
    let project = monorepo();
    let other = r#"cp "$BINARY" ../other && touch -t 202001010000 ../other && ../other generate"#;
    project.shell(other).exits(0);
    project.edit("orders/order.ts", "Order", "Sale");
    let run = project.generate();
    assert_eq!(
        (run.count("regenerated"), run.paths("removed")),
        (3, vec!["orders/out/Order.json".to_owned()])
    );
}

#[test]
fn a_store_of_an_older_format_is_replaced_and_a_later_one_left_alone() {
    for (format, regenerated_next) in [("0", 0), ("9", 3)] {
        let project = monorepo();
        project.generate();
        let database = sled::open(project.path(".schema-autogen/db")).unwrap();
        database.insert("format", format).unwrap();
        database.flush().unwrap();
        drop(database);
        project.edit("shared/index.ts", "city", "town");
        let run = project.generate();
        assert_eq!((run.count("regenerated"), run.paths("written")), (3, vec![USER.to_owned()]));
        assert_eq!(project.generate().count("regenerated"), regenerated_next);
    }
}

#[test]
fn a_full_disk_is_an_error_that_keeps_the_old_output() {
    let project = wide(1);
    project.write("next.json", wide_schema(1, 1));
    let line = r#"
        mkdir disk && mount -t tmpfs -o size=2m none disk && cp in.json .schema.autogen.yaml disk && cd disk
        "$BINARY" generate && cp ../next.json in.json
        cat /dev/zero > filler
        "$BINARY" generate; echo "full: $? $(ls -A out) $(grep -c v0 out/T0.json)"
        rm filler
        "$BINARY" generate; echo "freed: $? $(grep -c v1 out/T0.json)"
    "#;
    let Some(mut command) = project.in_namespace(line) else { return };
    let run = Run::of(&mut command).exits(0).says("cannot write out/T0.json: No space left");
    run.says("full: 4 T0.json 1\n").says("freed: 0 1\n");
}

#[test]
fn the_store_does_not_keep_what_is_overwritten_or_deleted() {
    let project = Project::new(&[("p0/.schema.autogen.yaml", "")]);
    // A warning is stored with its key, so each round writes a record of this size.
    let key = "k".repeat(400_000);
    let mut largest = 0;
    for round in 0..50 {
        project.remove(&format!("p{round}"));
        project.write(
            &format!("p{}/.schema.autogen.json", round + 1),
            format!(r#"{{"instruction": {{}}, "{key}": 1}}"#),
        );
        assert_eq!(project.generate().events("warning").len(), 1);
        let size = files_in(&project.path(".schema-autogen"))
            .iter()
            .map(|file| file.metadata().unwrap().len())
            .sum();
        largest = largest.max(size);
    }
    assert!((400_000..12 << 20).contains(&largest), "{largest}");
}

/// These are the bytes that format 1 stores. Every later version must know the orphan that they name.
#[test]
fn the_record_of_written_files_of_format_1_is_read() {
    let project = Project::new(&[
        ("a.ts", "export type New = string"),
        (".schema.autogen.yaml", "instruction: {input: a.ts, symbol: '*', output: 'out/{symbol}.json'}"),
        ("out/Old.json", "{}\n"),
    ]);
    let digest = |bytes: &[u8]| blake3::hash(bytes).as_bytes()[..16].to_vec();
    let key = "written/.schema.autogen.yaml";
    let page = format!(
        r#"{{"out/Old.json":{{"digest":{:?},"placeholder":true,"reported":false}}}}"#,
        digest(b"{}\n")
    );
    let checksum = digest(format!("{key}{page}").as_bytes());
    let database = sled::open(project.path(".schema-autogen/db")).unwrap();
    database.insert("format", "1").unwrap();
    database.insert(key, [page.as_bytes(), &checksum].concat()).unwrap();
    database.flush().unwrap();
    drop(database);
    assert_eq!(project.generate().paths("removed"), ["out/Old.json"]);
}

//! The store's record of written files survives an upgrade, and other processes.

use std::fs::File;

use crate::daemon::Daemon;
use crate::project::{Project, repository};
use crate::repo::committed;

/// The fixture is the store that version 0.1.0 left after it had built this project, and then built it again
/// without `reported.yaml`. The zeros at the end of its `db/db` are cut off.
#[test]
fn a_store_of_format_1_opens_with_every_written_file() {
    let project = Project::new(&[
        ("app/model.ts", "export type Kept = 1;\nexport type Gone = 2;\nexport type Edited = 3;\n"),
        (
            "app/.schema.autogen.yaml",
            "instruction: { input: model.ts, symbol: '*', output: ['out/{symbol}.json', all.json] }",
        ),
        (
            ".schema.autogen.yaml",
            "instruction: { input: app/model.ts, symbol: Kept, output: [named.yaml, reported.yaml] }",
        ),
    ]);
    project.run(&["generate", "--no-cache"]).exits(0);
    for file in ["lease", "db/conf", "db/db", "db/snap.0000000000000905"] {
        let bytes = std::fs::read(repository("tests/fixtures/store-format-1").join(file)).unwrap();
        project.write(&format!(".schema-autogen/{file}"), bytes);
    }
    File::options()
        .write(true)
        .open(project.path(".schema-autogen/db/db"))
        .unwrap()
        .set_len(524_287)
        .unwrap();

    // Every file becomes an orphan, and what happens to each shows its entry.
    project.write("app/out/Edited.json", "mine");
    project.write("app/.schema.autogen.yaml", "instruction: {}");
    project.write(".schema.autogen.yaml", "instruction: {}");
    let run = project.generate();
    assert_eq!(run.paths("removed"), ["app/out/Gone.json", "app/out/Kept.json"]);
    assert_eq!(run.paths("warning"), ["app/all.json", "app/out/Edited.json", "named.yaml"]);
    let clean = project.run(&["clean", "--json"]).exits(0);
    assert_eq!(clean.paths("removed"), ["app/all.json", "named.yaml", "reported.yaml"]);
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn watch_keeps_what_another_process_recorded() {
    let project = committed();
    let mut daemon = Daemon::start(&project, &[]);
    daemon.catch_up(&project);
    // `watch` never sees the config that names the extra file.
    daemon.pause(&project);
    project.edit("users/.schema.autogen.yaml", "user.json", "[user.json, extra.json]");
    assert_eq!(project.generate().paths("written"), ["users/extra.json"]);
    project.git("checkout users/.schema.autogen.yaml");
    project.edit("shared/index.ts", "city", "town");
    daemon.signal("CONT");
    daemon.writes(&project, "users/user.json", "town");
    assert_eq!(daemon.stop("TERM"), Some(0));

    project.run(&["clean"]).exits(0);
    assert!(!project.exists("users/extra.json"));
}

#[test]
#[cfg_attr(windows, ignore = "needs signals")]
fn watch_records_again_what_it_writes_after_a_clean() {
    let project = committed();
    let mut daemon = Daemon::start(&project, &[]);
    daemon.pause(&project);
    project.run(&["clean"]).exits(0);
    daemon.signal("CONT");
    daemon.writes(&project, "orders/out/Order.json", "total");
    assert_eq!(daemon.stop("TERM"), Some(0));

    project.edit("orders/order.ts", "Order", "Sale");
    assert_eq!(project.generate().paths("removed"), ["orders/out/Order.json"]);
}

impl Daemon {
    /// Stops it at a moment when it holds none of the store's locks.
    fn pause(&self, project: &Project) {
        let locks =
            ["writer", "lease"].map(|name| File::open(project.path(".schema-autogen").join(name)).unwrap());
        locks.iter().for_each(|lock| lock.lock().unwrap());
        self.signal("STOP");
    }
}

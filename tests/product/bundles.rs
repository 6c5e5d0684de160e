//! What many configs read of one package is kept once, and still counts for each of them.

use crate::daemon::{Daemon, MARKER};
use crate::project::Project;

/// Configs that each reach all 30 files of a package, which is enough for their records to share its reads.
fn sharing_a_package(configs: &[&str]) -> Project {
    let project = Project::new(&MARKER);
    project.git("init -q");
    let barrel: String = (0..30).map(|number| format!("export * from './t{number}'\n")).collect();
    project.write("node_modules/big/index.d.ts", barrel);
    for number in 0..30 {
        project.write(&format!("node_modules/big/t{number}.d.ts"), format!("export type T{number} = string"));
    }
    for name in configs {
        project.write(&format!("{name}/main.ts"), "import {T7} from 'big'\nexport type Main = T7");
        let config = "instruction: {input: main.ts, symbol: Main, output: main.json}";
        project.write(&format!("{name}/.schema.autogen.yaml"), config);
    }
    project
}

fn shared_keys(project: &Project) -> usize {
    sled::open(project.path(".schema-autogen/db")).unwrap().scan_prefix("shared/").count()
}

#[test]
fn a_package_that_many_configs_read_is_stored_once() {
    let project = sharing_a_package(&["a", "b", "c"]);
    project.generate();
    for (from, to) in [("string", "number"), ("number", "boolean")] {
        project.edit("node_modules/big/t7.d.ts", from, to);
        assert_eq!(project.generate().paths("written"), ["a/main.json", "b/main.json", "c/main.json"]);
        assert_eq!(project.generate().count("regenerated"), 0);
    }
    assert_eq!(shared_keys(&project), 1);
}

#[test]
fn a_config_that_was_built_alone_does_not_vouch_for_those_that_share_its_reads() {
    let project = sharing_a_package(&["a", "b"]);
    project.generate();
    project.edit("node_modules/big/t7.d.ts", "string", "number");
    assert_eq!(project.run(&["generate", "--json", "--cwd", "a"]).paths("written"), ["main.json"]);
    let run = project.generate();
    assert_eq!((run.count("regenerated"), run.paths("written")), (1, vec!["b/main.json".to_owned()]));
}

#[test]
fn watch_follows_a_shared_package_to_the_configs_that_still_read_it() {
    let project = sharing_a_package(&["a", "b", "c"]);
    project.generate();
    let mut daemon = Daemon::start(&project, &[]);
    project.write("a/main.ts", "export type Main = null");
    daemon.catch_up(&project);
    project.edit("node_modules/big/t7.d.ts", "string", "number");
    daemon.catch_up(&project);
    let types = ["a", "b", "c"].map(|name| project.json(&format!("{name}/main.json"))["type"].clone());
    assert_eq!(types, ["null", "number", "number"]);
}

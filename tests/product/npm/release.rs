//! Publishing to npm, against a script that stands in for `npm`.

use crate::project::{Project, Run, repository};

/// It keeps its registry in the file `published`, and fails on the tarball that `$FAIL_ON` names.
const NPM: &str = r#"#!/bin/sh
case $1 in
  view) grep -qx "$2" ../published && echo "${2##*@}" ;;
  publish)
    case $2 in *"$FAIL_ON"*) exit 1 ;; esac
    tar -xzOf "$2" package/package.json | node -p 'p = JSON.parse(fs.readFileSync(0)), `${p.name}@${p.version}`' >> ../published ;;
esac
"#;

#[test]
fn a_release_that_broke_off_can_be_run_again() {
    let version = env!("CARGO_PKG_VERSION");
    let project = Project::new(&[("binary", ""), ("published", "")]);
    project.write_executable("bin/npm", NPM);
    let mut pack = project.program("node");
    pack.arg(repository("npm/pack.mjs")).args(["--out", "packed", "linux-x64=binary", "win32-x64=binary"]);
    Run::of(pack.env("GITHUB_SERVER_URL", "https://example.com").env("GITHUB_REPOSITORY", "a/b")).exits(0);
    project
        .shell(&format!("tar -xzOf packed/schema-autogen-{version}.tgz package/package.json"))
        .says("git+https://example.com/a/b.git");

    let publish = |version: &str, fail_on: &str| {
        let path = format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = project.program("bash");
        command.arg(repository(".ci/publish")).args([version, "packed"]);
        Run::of(command.env("PATH", path).env("FAIL_ON", fail_on))
    };
    publish("99.0.0", "nothing").exits(1).says("Cargo.toml");
    publish(version, "win32").exits(1);
    assert_eq!(project.read("published"), format!("@schema-autogen/linux-x64@{version}\n"));
    publish(version, "nothing").exits(0).says("already published");
    let all = ["@schema-autogen/linux-x64", "@schema-autogen/win32-x64", "schema-autogen"];
    assert_eq!(project.read("published"), all.map(|name| format!("{name}@{version}\n")).concat());
}

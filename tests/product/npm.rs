//! The npm package, packed and installed as users get it.
#![cfg(unix)]

mod release;

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::node::tools;
use crate::project::{BINARY, Project, Run, repository};

const CONFIG: &str = "instruction: { input: user.ts, symbol: User, output: user.json }";

struct Packed {
    project: Project,
    binary_package: String,
    binary_tarball: String,
}

/// The tarballs in `packed/`, and a package.json that depends on the launcher's alone.
fn packed() -> Packed {
    let project = Project::new(&[
        ("user.ts", "export interface User { name: string }"),
        (".schema.autogen.yaml", CONFIG),
    ]);
    let node = |words: &[&str]| Run::of(project.program("node").args(words)).exits(0).stdout;
    let platform = node(&["--print", "`${process.platform}-${process.arch}`"]).trim().to_owned();
    // A script stands in for the unoptimised binary, which would take long to compress.
    // While it runs, it holds the file `$ALIVE` open.
    project.write("binary", format!("#!/bin/sh\nexec '{BINARY}' \"$@\" 9> \"${{ALIVE:-/dev/null}}\"\n"));
    let script = repository("npm/pack.mjs");
    let tarballs = node(&[script.to_str().unwrap(), "--out", "packed", &format!("{platform}=binary")]);
    let [binary, launcher] =
        tarballs.lines().map(|path| format!("file:{path}")).collect::<Vec<_>>().try_into().unwrap();
    let name = format!("@schema-autogen/{platform}");
    let manifest = json!({ "devDependencies": { "schema-autogen": launcher }, "pnpm": { "overrides": { &name: &binary } } });
    project.write("package.json", manifest.to_string());
    Packed { project, binary_package: name, binary_tarball: binary }
}

fn installed(project: &Project, command: &str, words: &[&str]) -> Command {
    let mut command = project.program(project.path("node_modules/.bin").join(command));
    command.args(words);
    command
}

/// Starts `watch`, and returns once its first build is done.
fn watching(project: &Project) -> (Child, impl Iterator<Item = String> + use<>) {
    let mut watch =
        installed(project, "schema-autogen", &["watch", "--json"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains(r#""done""#)));
    (watch, lines)
}

fn assert_works(project: &Project) {
    Run::of(&mut installed(project, "schema-autogen", &["test"])).exits(9);
    Run::of(&mut installed(project, "ts-schema-autogen", &["generate"])).exits(0);
    assert_eq!(project.json("user.json")["properties"]["name"]["type"], "string");
    assert!(
        project.json("node_modules/schema-autogen/config.schema.json")["properties"]["instruction"]
            .is_object()
    );
    assert!(project.read("node_modules/schema-autogen/config.d.ts").contains("Config"));
    assert!(project.json("node_modules/schema-autogen/package.json")["scripts"].is_null());

    let mut extension = project.program("node");
    extension.arg(repository("tests/tools/editors/extension.test.mjs"));
    Run::of(extension.env("EXTENSION", repository("editors/vscode/extension.cjs"))).exits(0);

    for signal in ["-INT", "-TERM"] {
        let (mut watch, lines) = watching(project);
        Run::of(Command::new("kill").args([signal, &watch.id().to_string()])).exits(0);
        // The pipe closes only when the binary has ended too.
        lines.for_each(drop);
        assert_eq!(watch.wait().unwrap().code(), Some(0), "{signal}");
    }
}

fn installed_with_npm() -> Packed {
    let packed = packed();
    let words = ["install", "--save-optional", "--offline", "--no-audit", &packed.binary_tarball];
    Run::of(packed.project.program("npm").args(words)).exits(0);
    packed
}

#[test]
fn the_javascript_api_and_the_vite_plugin_work_from_the_tarballs() {
    let project = installed_with_npm().project;
    for package in ["@types", "typescript", "vite", "ws"] {
        project.symlink(&format!("node_modules/{package}"), tools("editors").join(package));
    }
    for script in ["project.mjs", "api.test.mjs", "vite.test.mjs"] {
        project.write(script, std::fs::read(repository("tests/tools/editors").join(script)).unwrap());
    }
    project.write("migrating.md", std::fs::read(repository("docs/migrating.md")).unwrap());
    Run::of(project.program("node").args(["--test", "api.test.mjs", "vite.test.mjs"])).exits(0);
}

#[test]
fn it_works_when_installed_with_npm() {
    let Packed { project, binary_package, .. } = installed_with_npm();
    assert_works(&project);

    let package = format!("node_modules/{binary_package}");
    project.write(&format!("{package}/bin/schema-autogen"), "#!/bin/sh\nkill -TERM $$\n");
    assert_eq!(installed(&project, "schema-autogen", &[]).status().unwrap().signal(), Some(15));
    project.remove(&package);
    Run::of(&mut installed(&project, "schema-autogen", &[])).exits(1).says("optional dependencies");
}

#[test]
fn it_works_when_installed_with_pnpm() {
    let project = packed().project;
    let pnpm = tools("pnpm").join(".bin/pnpm");
    Run::of(project.program(pnpm).args(["install", "--offline", "--store-dir", "node_modules/.store"]))
        .exits(0);
    assert_works(&project);
}

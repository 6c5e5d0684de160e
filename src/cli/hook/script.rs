//! The shell script that `hook install` writes, and reading it back.
//!
//! After the header comes one line that finds the program, then one line for each folder that is tested:
//!
//! ```sh
//! program=$(command -v schema-autogen) || program=/usr/local/bin/schema-autogen
//! [ ! -d web ] || "$program" test --staged --cwd=web || exit
//! ```

use std::path::{Path, PathBuf};

use crate::cli::shell::{self, PROGRAM};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

const HEADER: &str =
    "#!/bin/sh\n# Written by `schema-autogen hook install`. `schema-autogen hook uninstall` removes it.\n";
const FINDER_START: &str = "program=$(command -v ";
const TEST: &str = r#""$program" test --staged"#;
pub const TEST_END: &str = " || exit";

/// Where package managers put the package with the binary, from `node_modules`. None of these holds a
/// version, so the hook follows an upgrade. In order: nested in our package; beside it, which under pnpm is
/// through a symlink; hoisted by npm or Yarn; hoisted by pnpm.
const BINARY_FOLDERS: [&str; 4] =
    ["schema-autogen/node_modules/", "schema-autogen/../", "", ".pnpm/node_modules/"];

#[derive(Default)]
pub struct Script {
    tests: Vec<String>,
}

impl Script {
    /// None if `hook install` did not write it, or someone has added to it.
    pub fn parse(text: &str) -> Option<Self> {
        let tests = text.strip_prefix(HEADER)?.lines().filter(|line| !line.starts_with(FINDER_START));
        let test = |line: &str| (line.contains(TEST) && line.ends_with(TEST_END)).then(|| line.to_owned());
        Some(Self { tests: tests.map(test).collect::<Option<_>>()? })
    }

    /// Tests `folder`, which starts from the top of the working tree, with these options in place of any earlier.
    pub fn set_test(&mut self, folder: &str, options: &str) -> Result<()> {
        // Another branch may lack the folder.
        let start = match folder {
            "." => TEST.to_owned(),
            folder => format!("[ ! -d {} ] || {TEST}", shell::quote(folder)),
        };
        let test = format!("{start}{options}{TEST_END}");
        if test.contains('\n') {
            return Err(Diagnostic::new(
                Kind::Fatal,
                "a hook cannot name a folder or an option with a line break",
            ));
        }
        match self.tests.iter_mut().find(|line| line.starts_with(&start)) {
            Some(line) => *line = test,
            None => self.tests.push(test),
        }
        Ok(())
    }

    /// It prefers the project's own version of the program. The last resort, the running program, serves
    /// git clients that have a bare PATH.
    pub fn text(&self, root: &Path, cwd: &Path) -> String {
        let running = std::env::current_exe().unwrap_or_else(|_| PROGRAM.into());
        let mut candidates: Vec<_> =
            installed_by_npm(&running, root, cwd).iter().map(|it| shell::quote(it)).collect();
        candidates.push(PROGRAM.to_owned());
        let (candidates, tests) = (candidates.join(" || command -v "), self.tests.join("\n"));
        let running = shell::quote(&running.to_string_lossy());
        format!("{HEADER}{FINDER_START}{candidates}) || program={running}\n{tests}\n")
    }
}

/// The ways from `root` to a program that npm installed there. The binary comes before the launcher, which
/// needs Node and takes longer to start than most tests take.
fn installed_by_npm(running: &Path, root: &Path, cwd: &Path) -> Vec<String> {
    let Some(project) = shell::npm_project().filter(|project| project.starts_with(root)) else {
        return Vec::new();
    };
    let modules = |folder: &Path| match paths::relative(root, folder).as_str() {
        "." => "./node_modules".to_owned(),
        folder => format!("./{folder}/node_modules"),
    };
    let innermost = running.ancestors().find(|folder| folder.ends_with("node_modules")).unwrap_or(running);
    let binary = paths::relative(innermost, running);
    // In a pnpm workspace the files lie at the top, and only the package that depends on us links to them.
    let folders = cwd.ancestors().take_while(|folder| folder.starts_with(root)).chain([project.as_path()]);
    let mut ways = folders.flat_map(|folder| {
        let (modules, binary) = (modules(folder), &binary);
        BINARY_FOLDERS.map(|place| format!("{modules}/{place}{binary}"))
    });
    let real = |path: PathBuf| dunce::canonicalize(path).ok();
    let running = real(running.to_owned());
    let native = ways.find(|way| running.is_some() && real(root.join(way)) == running);
    native.into_iter().chain([format!("{}/.bin/{PROGRAM}", modules(&project))]).collect()
}

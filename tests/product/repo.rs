//! A small monorepo, real git to keep it in, and a private corner of the system to run it in.

use std::process::Command;

use crate::daemon::MARKER;
use crate::project::{BINARY, Project, Run};

pub const SHARED: &str = "\
export interface Money { cents: number }
export interface Address { city: string }
export interface Unused { a: 1 }
export function format(money: Money): string { return `${money.cents}` }
";

/// Two packages that use one shared file each in their own way. Nothing is generated yet.
pub fn monorepo() -> Project {
    let project = Project::new(&[
        (".gitignore", "node_modules\n"),
        ("base.yaml", "instruction: {schemaSettings: {required: false}}"),
        ("shared/index.ts", SHARED),
        ("orders/order.ts", "import {Money} from '../shared'\nexport interface Order { total: Money }\n"),
        (
            "orders/.schema.autogen.yaml",
            "extends: ../base.yaml\ninstruction: {input: '*.ts', symbol: '*', output: 'out/{symbol}.json'}",
        ),
        ("users/user.ts", "import {Address} from '../shared'\nexport interface User { home: Address }\n"),
        ("users/.schema.autogen.yaml", "instruction: {input: user.ts, symbol: User, output: user.json}"),
    ]);
    MARKER.iter().for_each(|(path, content)| project.write(path, content));
    project
}

/// The same, generated and committed.
pub fn committed() -> Project {
    let project = monorepo();
    project.git("init -q -b main");
    project.generate();
    project.commit_all();
    project
}

impl Project {
    /// A line for `sh`, with an identity for git and `$BINARY`.
    pub fn shell(&self, line: &str) -> Run {
        let mut command = self.program("sh");
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "test")
                .env(format!("GIT_{role}_EMAIL"), "test@example.com");
        }
        Run::of(command.env("BINARY", BINARY).args(["-c", line]))
    }

    /// Runs git, which must succeed, and gives what it printed.
    #[track_caller]
    pub fn git(&self, arguments: &str) -> String {
        self.shell(&format!("git {arguments}")).exits(0).stdout
    }

    #[track_caller]
    pub fn commit_all(&self) {
        self.git("add -A && git commit -q --no-verify -m change");
    }

    /// Asserts that a build that trusts no record would change nothing.
    #[track_caller]
    pub fn assert_fresh(&self) {
        self.run(&["test", "--no-cache"]).exits(0);
    }

    /// A line for `sh` in new user and mount namespaces, whose limits and mounts are its own. None, with a
    /// notice, where the system allows none.
    pub fn in_namespace(&self, line: &str) -> Option<Command> {
        let command = |line: &str| {
            let mut command = self.program("unshare");
            command.env("BINARY", BINARY).args(["--map-root-user", "--mount", "sh", "-c", line]);
            command
        };
        let is_allowed =
            command("mount -t tmpfs none .").output().is_ok_and(|output| output.status.success());
        if !is_allowed {
            eprintln!("skipped: this system allows no user namespaces");
        }
        is_allowed.then(|| command(line))
    }
}

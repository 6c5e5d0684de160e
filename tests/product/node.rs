//! The pinned npm tools that judge outputs, installed on first use.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::project::{Run, repository};
use crate::system::NPM;

/// The `node_modules` folder that holds the packages of `tests/tools/<set>`.
pub fn tools(set: &str) -> PathBuf {
    let source = repository("tests/tools").join(set);
    let pins = blake3::hash(&fs::read(source.join("package-lock.json")).unwrap()).to_hex();
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{set}-{}", &pins[..12]));
    fs::create_dir_all(&home).unwrap();
    let lock = File::create(home.join("lock")).unwrap();
    lock.lock().unwrap();
    if !home.join("installed").exists() {
        for name in ["package.json", "package-lock.json"] {
            fs::copy(source.join(name), home.join(name)).unwrap();
        }
        Run::of(
            Command::new(NPM).args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]).current_dir(&home),
        )
        .exits(0);
        fs::write(home.join("installed"), "").unwrap();
    }
    home.join("node_modules")
}

//! Where a project keeps its packages and their sources, by its manifests and by convention.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::data::Document;
use crate::diagnostic::Result;
use crate::files::{Glob, Reader, paths};

/// Folders that usually hold what a compiler wrote.
const BUILT: [&str; 5] = ["dist", "build", "out", "lib", "coverage"];
const TESTS: [&str; 5] = ["test", "tests", "__tests__", "e2e", "spec"];

/// The packages of the npm, Yarn, pnpm or Lerna workspace at `root`. Empty if there is none.
pub fn workspace_members(reader: &Reader, root: &Path) -> Result<Vec<PathBuf>> {
    let workspaces = read(reader, &root.join("package.json"))?["workspaces"].take();
    let pnpm = read(reader, &root.join("pnpm-workspace.yaml"))?;
    let lerna = read(reader, &root.join("lerna.json"))?;
    let lists = [&workspaces, &workspaces["packages"], &pnpm["packages"], &lerna["packages"]];
    let manifests = lists.into_iter().flat_map(strings).map(|pattern| match pattern.starts_with('!') {
        true => pattern.to_owned(),
        false => format!("{}/package.json", pattern.trim_end_matches('/')),
    });
    let manifests = Glob::expand_all(reader, root, &manifests.collect::<Vec<_>>())?;
    let mut members: Vec<_> = (manifests.iter().filter(|manifest| reader.is_file(manifest)))
        .map(|manifest| reader.real_path(paths::folder(manifest)))
        .filter(|folder| folder.starts_with(root) && folder != root)
        .collect();
    members.sort();
    members.dedup();
    Ok(members)
}

/// The `input`s worth trying for a package, the best first: its entry point, then all its sources.
pub fn candidate_inputs(reader: &Reader, folder: &Path) -> Result<Vec<Vec<String>>> {
    let manifest = read(reader, &folder.join("package.json"))?;
    let tsconfig = read(reader, &folder.join("tsconfig.json"))?;
    let package = Package { reader, folder, manifest, tsconfig };
    Ok(package.entry_point().map(|entry| vec![entry]).into_iter().chain([package.sources()]).collect())
}

struct Package<'a> {
    reader: &'a Reader<'a>,
    folder: &'a Path,
    manifest: Value,
    tsconfig: Value,
}

impl Package<'_> {
    fn entry_point(&self) -> Option<String> {
        let exports = &self.manifest["exports"];
        let mut stated = Vec::new();
        for key in ["source", "types", "typings"] {
            leaves(&self.manifest[key], &mut stated);
        }
        leaves(exports.get(".").unwrap_or(exports), &mut stated);
        stated.extend(["module", "main"].iter().filter_map(|key| self.manifest[key].as_str()));

        let usual = [format!("{}/index", self.source_folder()), "index".to_owned()];
        let stems = stated.iter().flat_map(|path| self.source_stems(path)).chain(usual);
        let sources = stems.flat_map(|stem| ["ts", "tsx", "mts", "cts"].map(|end| format!("{stem}.{end}")));
        // A package written in JavaScript may keep its declarations by hand.
        let declarations = stated.iter().filter(|path| path.ends_with(".d.ts")).map(|path| self.tidy(path));
        let declarations = declarations.filter(|path| self.below_built(path).is_none());
        let mut files = sources.chain(declarations).map(|path| self.tidy(&path));
        files.find(|path| self.reader.is_file(&self.folder.join(path)))
    }

    /// What a published file may be compiled from, without an extension: `dist/esm/a.d.ts` from `src/a`.
    fn source_stems(&self, published: &str) -> Vec<String> {
        let path = self.tidy(published);
        let stem = path.rsplit_once('.').map_or(&*path, |(stem, _)| stem).trim_end_matches(".d");
        let below = std::iter::successors(self.below_built(stem), |rest| Some(rest.split_once('/')?.1));
        let compiled = below.map(|rest| format!("{}/{rest}", self.source_folder()));
        compiled.chain([stem.to_owned()]).collect()
    }

    /// The rest of a path that starts with a folder of compiled files.
    fn below_built<'p>(&self, path: &'p str) -> Option<&'p str> {
        let mut folders = self.option("outDir").into_iter().chain(BUILT.map(str::to_owned));
        folders.find_map(|folder| path.strip_prefix(&folder)?.strip_prefix('/'))
    }

    fn source_folder(&self) -> String {
        self.option("rootDir").unwrap_or_else(|| "src".to_owned())
    }

    /// Globs for the folders that the tsconfig includes, without tests and compiled files.
    fn sources(&self) -> Vec<String> {
        let is_folder = |path: &str| self.reader.is_folder(&self.folder.join(path));
        let fixed_part = |pattern: &str| self.tidy(pattern.split('*').next().unwrap_or_default());
        let mut folders: Vec<_> = strings(&self.tsconfig["include"]).map(fixed_part).collect();
        folders.retain(|it| {
            (it == "." || !it.starts_with('.')) && !TESTS.contains(&it.as_str()) && is_folder(it)
        });
        if folders.is_empty() {
            folders.push(
                Some(self.source_folder()).filter(|it| is_folder(it)).unwrap_or_else(|| ".".to_owned()),
            );
        }
        let stems: Vec<_> = folders.iter().map(|folder| format!("{folder}/**/*")).collect();
        let extension = typescript_extensions(self.reader, self.folder, &stems);
        let mut excluded = vec![format!("**/*.{{test,spec,d}}.{extension}")];
        if folders.iter().any(|folder| folder == ".") {
            // `lib` is as often a folder of sources, and compiled files there are `.d.ts`.
            let usual =
                BUILT.iter().chain(&TESTS).filter(|name| **name != "lib").map(|name| name.to_string());
            excluded.extend(usual.filter(|name| is_folder(name)));
            folders = vec![".".to_owned()];
        }
        let stated = strings(&self.tsconfig["exclude"]).map(|pattern| self.tidy(pattern));
        excluded.extend(stated.filter(|pattern| !pattern.contains("node_modules")));
        let globs = folders.iter().map(|folder| self.tidy(&format!("{folder}/**/*.{extension}")));
        let patterns: indexmap::IndexSet<_> =
            globs.chain(excluded.iter().map(|it| format!("!{it}"))).collect();
        patterns.into_iter().collect()
    }

    fn option(&self, name: &str) -> Option<String> {
        self.tsconfig["compilerOptions"][name].as_str().map(|path| self.tidy(path))
    }

    /// The shortest spelling of a path from the package's folder.
    fn tidy(&self, path: &str) -> String {
        paths::relative(self.folder, &paths::join(self.folder, path))
    }
}

/// How to end globs such as `src/**/*` so that they match every TypeScript file: `ts`, or `{ts,tsx}` and so on.
pub fn typescript_extensions(reader: &Reader, folder: &Path, stems: &[String]) -> String {
    let is_used = |extension: &&str| {
        let globs: Vec<_> = stems.iter().map(|stem| format!("{stem}.{extension}")).collect();
        Glob::expand_all(reader, folder, &globs).is_ok_and(|files| files.iter().any(|it| reader.is_file(it)))
    };
    let others: Vec<_> = ["tsx", "mts", "cts"].into_iter().filter(is_used).collect();
    if others.is_empty() { "ts".to_owned() } else { format!("{{ts,{}}}", others.join(",")) }
}

/// None if the file is missing or empty.
pub fn document(reader: &Reader, path: &Path) -> Result<Option<Document>> {
    let text = reader.is_file(path).then(|| reader.text(path)).transpose()?;
    text.filter(|text| !text.content.trim().is_empty()).map(Document::parse).transpose()
}

/// The object in a file, or `null`.
fn read(reader: &Reader, path: &Path) -> Result<Value> {
    let value = document(reader, path)?.map(|document| document.value);
    Ok(value.filter(Value::is_object).unwrap_or_default())
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// The paths in an entry of `exports`, under whatever conditions. Subpaths are other entries.
fn leaves<'v>(value: &'v Value, found: &mut Vec<&'v str>) {
    match value {
        Value::String(path) => found.push(path),
        Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
        Value::Object(members) => {
            let conditions = members.iter().filter(|(key, _)| !key.starts_with("./"));
            conditions.for_each(|(_, item)| leaves(item, found));
        }
        _ => {}
    }
}

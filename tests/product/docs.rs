//! Runs every config that README.md and docs/ show, and follows their links.
//!
//! A JSON or YAML block with a top-level `instruction` or `extends` is a config. It runs alone, among the
//! files in tests/fixtures/docs/<page>/ and the page's blocks that have a `title="path"`. A titled block
//! that turns out to be an output is an excerpt, whose lines must be in what was written.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cases::chosen;
use crate::config_schema;
use crate::project::{Project, repository};

struct Block {
    line: usize,
    language: String,
    title: Option<String>,
    text: String,
}

impl Block {
    fn config(&self) -> Option<Value> {
        let value: Value = match self.language.as_str() {
            "yaml" | "yml" => serde_yaml::from_str(&self.text).map_err(|error| error.to_string()),
            "json" | "jsonc" => json5::from_str(&self.text).map_err(|error| error.to_string()),
            _ => return None,
        }
        .inspect_err(|error| assert!(!self.text.contains("instruction"), "{error} in:\n{}", self.text))
        .ok()?;
        let is_ours = self
            .title
            .as_ref()
            .is_none_or(|title| !title.contains("tsconfig") && !title.ends_with("turbo.json"));
        (is_ours && value.get("instruction").or(value.get("extends")).is_some()).then_some(value)
    }

    /// Whether the search for configs would find it.
    fn is_found(&self) -> bool {
        self.title.as_ref().is_some_and(|title| title.contains(".schema.autogen"))
    }
}

fn blocks(markdown: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = markdown.lines().enumerate();
    while let Some((index, line)) = lines.next() {
        let Some((indent, info)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty())
        else {
            continue;
        };
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        blocks.push(Block {
            line: index + 1,
            language: info.split(' ').next().unwrap().to_owned(),
            title: info.split("title=\"").nth(1).map(|rest| rest.split('"').next().unwrap().to_owned()),
            text: body.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect(),
        });
    }
    blocks
}

/// Puts `cat` in the place of each `through` program that this machine lacks.
fn stand_in_for_programs(value: &mut Value) {
    let is_installed = |program: &str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap()).any(|folder| folder.join(program).is_file())
    };
    // npx would fetch its program.
    if value["through"][0].as_str().is_some_and(|program| program == "npx" || !is_installed(program)) {
        value["through"] = ["cat"].into();
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(stand_in_for_programs),
        Value::Object(members) => members.values_mut().for_each(stand_in_for_programs),
        _ => {}
    }
}

/// Runs one config, and says what is wrong with it or with the excerpts of its outputs.
fn faults_of(page: &Path, blocks: &[Block], block: &Block, config: &Value) -> Vec<String> {
    let fixtures =
        format!("tests/fixtures/docs/{}", page.file_stem().unwrap().to_string_lossy().to_lowercase());
    let project =
        if repository(&fixtures).is_dir() { Project::copy_of(&fixtures) } else { Project::new(&[]) };
    // Of two blocks with one title, the nearer to the config counts.
    let mut shown: Vec<_> =
        blocks.iter().filter(|other| other.title.is_some() && !other.is_found()).collect();
    shown.sort_by_key(|other| other.line.abs_diff(block.line));
    let shown: indexmap::IndexMap<_, _> =
        shown.iter().rev().map(|it| (it.title.clone().unwrap(), &it.text)).collect();
    shown.iter().for_each(|(path, text)| project.write(path, text));

    let mut runnable = config.clone();
    stand_in_for_programs(&mut runnable);
    let text = if runnable == *config { block.text.clone() } else { runnable.to_string() };
    let extension = if block.language.starts_with('y') { "yaml" } else { "json" };
    let path = match &block.title {
        Some(title) if block.is_found() => title.clone(),
        Some(title) => format!("{title}.schema.autogen.{extension}"),
        None => format!(".schema.autogen.{extension}"),
    };
    project.write(&path, text);

    let run = project.run(&["generate", "--allow-exec", "--json", "--no-cache"]);
    if run.code != Some(0) || !run.events("warning").is_empty() {
        return vec![format!("{}{}", run.stdout, run.stderr)];
    }
    let mut faults = Vec::new();
    if run.count("targets") == 0 && config["instruction"].get("input").is_some() {
        faults.push("it makes nothing: show its input, or add that to the fixtures".to_owned());
    }
    for (path, excerpt) in shown {
        let written = project.read(&path);
        let mut lines = written.lines().map(str::trim);
        let mut wanted =
            excerpt.lines().map(str::trim).filter(|line| !line.is_empty() && !line.contains('…'));
        if let Some(missing) = wanted.find(|wanted| !lines.any(|line| line == *wanted)) {
            faults.push(format!("{path} lacks the line `{missing}`:\n{written}"));
        }
    }
    faults
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = [".", "docs"].into_iter().flat_map(|folder| fs::read_dir(repository(folder)).unwrap());
    files.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("md".as_ref()))
}

/// Whether a page has a heading that GitHub gives this anchor.
fn has_anchor(page: &Path, anchor: &str) -> bool {
    let is_kept = |character: &char| character.is_alphanumeric() || matches!(character, '-' | '_');
    let markdown = fs::read_to_string(page).unwrap();
    let mut headings = markdown
        .lines()
        .filter_map(|line| line.strip_prefix('#'))
        .map(|line| line.trim_start_matches('#').trim());
    headings
        .any(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).eq(anchor.chars()))
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    let (mut links, mut broken) = (0, Vec::new());
    for page in pages() {
        let markdown = fs::read_to_string(&page).unwrap();
        let targets = markdown.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in targets.filter(|link| !link.starts_with("https:")) {
            links += 1;
            let (file, anchor) =
                link.split_once('#').map_or((link, None), |(file, anchor)| (file, Some(anchor)));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || anchor.is_some_and(|anchor| !has_anchor(&target, anchor)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(links > 0 && broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_config_in_the_docs_runs() {
    let schema = jsonschema::validator_for(&config_schema::derived()).unwrap();

    let (mut configs, mut report) = (0, String::new());
    for page in chosen(pages(), |page| vec![page.file_stem().unwrap().to_string_lossy().into_owned()]) {
        let blocks = blocks(&fs::read_to_string(&page).unwrap());
        for (block, config) in blocks.iter().filter_map(|block| Some((block, block.config()?))) {
            configs += 1;
            let refusals =
                schema.iter_errors(&config).map(|error| format!("config.schema.json refuses it: {error}"));
            for fault in refusals.chain(faults_of(&page, &blocks, block, &config)) {
                report += &format!("{}:{}: {fault}\n", page.display(), block.line);
            }
        }
    }
    assert!(configs > 0 && report.is_empty(), "{configs} configs ran\n{report}");
}

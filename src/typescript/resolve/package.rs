//! The parts of a `package.json` that say where its types are.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::specifier::best_match;
use crate::files::Reader;

/// The compiler's version, for `typesVersions` and `types@…` conditions.
const TYPESCRIPT: [u32; 3] = [5, 9, 3];

pub struct Package {
    pub folder: PathBuf,
    pub name: Option<String>,
    pub version: Option<String>,
    pub is_module: bool,
    /// `typings`, `types` or `main`.
    pub entry: Option<String>,
    /// The entry of `typesVersions` that applies.
    pub versioned: Vec<(String, Vec<String>)>,
    pub tsconfig: Option<String>,
    exports: Value,
    imports: Value,
}

impl Package {
    /// As for the compiler, a manifest that does not parse is no manifest.
    pub fn read(reader: &Reader, folder: &Path) -> Option<Self> {
        let path = folder.join("package.json");
        let text = reader.is_file(&path).then(|| reader.text(&path).ok())??;
        let mut manifest: serde_json::Map<String, Value> = serde_json::from_str(&text.content).ok()?;
        let (exports, imports) =
            (manifest.remove("exports").unwrap_or_default(), manifest.remove("imports").unwrap_or_default());
        let string =
            |key: &str| manifest.get(key)?.as_str().filter(|text| !text.is_empty()).map(str::to_owned);
        let versions = manifest.get("typesVersions").and_then(Value::as_object);
        let versioned = versions
            .and_then(|versions| versions.iter().find(|(range, _)| admits_compiler(range))?.1.as_object());
        let targets = |list: &Value| {
            list.as_array().into_iter().flatten().filter_map(Value::as_str).map(str::to_owned).collect()
        };
        Some(Self {
            folder: folder.to_owned(),
            name: string("name"),
            version: string("version"),
            is_module: string("type").as_deref() == Some("module"),
            entry: string("typings").or_else(|| string("types")).or_else(|| string("main")),
            versioned: versioned
                .into_iter()
                .flatten()
                .map(|(pattern, list)| (pattern.clone(), targets(list)))
                .collect(),
            tsconfig: string("tsconfig"),
            exports,
            imports,
        })
    }

    pub fn has_exports(&self) -> bool {
        !self.exports.is_null()
    }

    /// The targets that `exports` has for `subpath`, best first.
    pub fn exported(&self, subpath: &str, conditions: &[&str]) -> Vec<String> {
        let has_subpaths =
            self.exports.as_object().is_some_and(|map| map.keys().any(|key| key.starts_with('.')));
        let mut targets = mapped(&self.exports, format!("./{subpath}").trim_end_matches('/'), conditions);
        if subpath.is_empty() && !has_subpaths {
            collect(&self.exports, "", conditions, &mut targets);
        }
        targets.retain(|target| target.starts_with("./"));
        targets
    }

    /// The targets that `imports` has for `#name`, best first.
    pub fn imported(&self, specifier: &str, conditions: &[&str]) -> Vec<String> {
        mapped(&self.imports, specifier, conditions)
    }
}

fn mapped(map: &Value, key: &str, conditions: &[&str]) -> Vec<String> {
    let mut targets = Vec::new();
    if let Some((target, star)) = map.as_object().and_then(|map| best_match(map, key)) {
        collect(target, star, conditions, &mut targets);
    }
    targets
}

/// False once a `null` has shut off the targets after it.
fn collect(target: &Value, star: &str, conditions: &[&str], targets: &mut Vec<String>) -> bool {
    let holds = |condition: &str| {
        conditions.contains(&condition) || condition.strip_prefix("types@").is_some_and(admits_compiler)
    };
    match target {
        Value::String(path) => {
            targets.push(path.replace('*', star));
            true
        }
        Value::Array(list) => list.iter().all(|target| collect(target, star, conditions, targets)),
        Value::Object(map) => map
            .iter()
            .filter(|(key, _)| holds(key))
            .all(|(_, target)| collect(target, star, conditions, targets)),
        _ => false,
    }
}

/// Whether a semver range, such as `>=4.2 <5 || 5.x`, holds the compiler's version.
fn admits_compiler(range: &str) -> bool {
    range.split("||").any(|alternative| {
        if let Some((low, high)) = alternative.split_once(" - ") {
            return compares(">=", low.trim()) && compares("<=", high.trim());
        }
        let mut rest = alternative.trim();
        while !rest.is_empty() {
            let operand = rest.trim_start_matches(['<', '>', '=', '~', '^']);
            let operator = &rest[..rest.len() - operand.len()];
            let (version, after) = operand.trim_start().split_once(' ').unwrap_or((operand.trim_start(), ""));
            if !compares(operator, version) {
                return false;
            }
            rest = after.trim_start();
        }
        true
    })
}

fn compares(operator: &str, version: &str) -> bool {
    let release = version.split(['-', '+']).next().unwrap_or_default();
    let parts: Vec<u32> = release.split('.').take(3).map_while(|part| part.parse().ok()).collect();
    if parts.is_empty() && !release.starts_with(['*', 'x', 'X']) {
        return false;
    }
    let order = TYPESCRIPT[..parts.len()].cmp(&parts);
    let shares =
        |count: usize| TYPESCRIPT.iter().zip(&parts).take(count).all(|(ours, theirs)| ours == theirs);
    match operator {
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "^" => order.is_ge() && shares(1),
        "~" => order.is_ge() && shares(2),
        _ => order.is_eq(),
    }
}

#[cfg(test)]
mod tests {
    use super::admits_compiler;

    #[test]
    fn ranges() {
        for range in [
            "*",
            ">=4.0",
            ">= 3.1.0-0",
            "<=5.9",
            "^5.2",
            "~5.9.1",
            "5.x",
            "<4 || >=5",
            ">=4.2 <6",
            "4 - 5",
            ">5.8",
        ] {
            assert!(admits_compiler(range), "{range}");
        }
        for range in ["<4.0", "<=5.6", ">5.9", "<5.9", "^4.2", "~5.8", "4.x", ">=4.2 <5", "3 - 4.9", "next"] {
            assert!(!admits_compiler(range), "{range}");
        }
    }
}

//! The settings of git's that decide what is ignored and what a commit holds.
//!
//! They are asked of git, because its config files can include others, by conditions that only git can judge.

use std::path::PathBuf;

use super::{Git, fields, path_from};

const KEYS: &str = r"^(core\.(excludesfile|ignorecase|sparsecheckout|safecrlf)|filter\..*\.(clean|process))$";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// `core.excludesFile`, as it is written there.
    excludes_file: Option<PathBuf>,
    /// `core.ignoreCase`, which git sets in a clone on macOS and Windows.
    pub ignores_case: bool,
    /// `core.sparseCheckout`
    pub is_sparse: bool,
    /// `core.safecrlf`: `git add` refuses a file whose line ends a checkout would change.
    pub refuses_other_line_ends: bool,
    /// Whether some filter may change a file on its way into the index.
    pub has_clean_filters: bool,
}

impl Settings {
    /// Git's defaults, where git cannot be run or none of the settings is made.
    pub fn of(git: &Git) -> Self {
        Self::parse(&git.run(&["config", "-z", "--get-regexp", KEYS], &[]).unwrap_or_default())
    }

    /// Each field is `KEY\nVALUE`, or a bare `KEY`, which means true. The last value of a key wins.
    fn parse(answer: &[u8]) -> Self {
        let mut settings = Self::default();
        for field in fields(answer) {
            let mut parts = field.splitn(2, |byte| *byte == b'\n');
            let (key, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"true"));
            let is_on = [&b"true"[..], b"yes", b"on", b"1"].iter().any(|on| value.eq_ignore_ascii_case(on));
            match key {
                b"core.excludesfile" => settings.excludes_file = Some(path_from(value)),
                b"core.ignorecase" => settings.ignores_case = is_on,
                b"core.sparsecheckout" => settings.is_sparse = is_on,
                b"core.safecrlf" => settings.refuses_other_line_ends = is_on,
                _ => settings.has_clean_filters = true,
            }
        }
        settings
    }

    /// The user's personal ignore file. A relative path starts from the top of the working tree.
    pub fn excludes_file(&self) -> Option<PathBuf> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let home = || variable("HOME").or_else(std::env::home_dir);
        let Some(file) = &self.excludes_file else {
            return Some(
                variable("XDG_CONFIG_HOME").or_else(|| Some(home()?.join(".config")))?.join("git/ignore"),
            );
        };
        file.strip_prefix("~").map_or(Some(file.clone()), |rest| Some(home()?.join(rest)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_value_wins_and_a_bare_key_is_true() {
        let settings = Settings::parse(
            b"core.excludesfile\n/a\0core.ignorecase\0core.sparsecheckout\nYes\0core.sparsecheckout\noff\0\
              core.excludesfile\nmy files/b\0",
        );
        assert_eq!(settings.excludes_file(), Some("my files/b".into()));
        assert!(settings.ignores_case && !settings.is_sparse && !settings.has_clean_filters);
    }

    #[test]
    fn a_warning_about_line_ends_is_no_refusal() {
        assert!(!Settings::parse(b"core.safecrlf\nwarn\0").refuses_other_line_ends);
        assert!(Settings::parse(b"core.safecrlf\ntrue\0").refuses_other_line_ends);
    }
}

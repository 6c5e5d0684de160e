//! Lexical operations on paths. None of them touches the file system.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// `path` taken from the absolute folder `base`, with `.` and `..` worked out.
pub fn join(base: &Path, path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    let mut joined = PathBuf::with_capacity(base.as_os_str().len() + path.as_os_str().len() + 1);
    joined.push(base);
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(joined.pop()),
            other => joined.push(other),
        }
    }
    joined
}

/// The folder that holds `path`.
pub fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The relative path from the folder `base` to `path`, with `/` on every platform. Both are absolute.
pub fn relative(base: &Path, path: &Path) -> String {
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().into_owned();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    let parts: Vec<_> = up.chain(down).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

/// The file's name without its extension: `user.api` for both `user.api.ts` and `user.api.d.ts`.
pub fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let declared = [".d.ts", ".d.mts", ".d.cts"].iter().find_map(|ending| name.strip_suffix(ending));
    declared
        .map_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), str::to_owned)
}

/// Text in which the paths under the working folder are relative to it.
pub fn shorten(cwd: &Path, text: &str) -> String {
    if cwd.parent().is_none() {
        return text.to_owned();
    }
    let (prefix, mut short, mut end) = (format!("{}{MAIN_SEPARATOR}", cwd.display()), String::new(), 0);
    let is_in_a_path = |letter: char| letter.is_alphanumeric() || "._-".contains(letter);
    for (start, _) in text.match_indices(&prefix).filter(|(start, _)| !text[..*start].ends_with(is_in_a_path))
    {
        short.push_str(&text[end..start]);
        end = start + prefix.len();
    }
    short + &text[end..]
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn joining_works_out_dots_and_stops_at_the_root() {
        for (path, joined) in [("./c/../d", "/a/b/d"), ("../../../c", "/c"), ("/c", "/c"), ("", "/a/b")] {
            assert_eq!(join(Path::new("/a/b"), path).as_os_str(), joined);
        }
    }

    #[test]
    fn a_relative_path_compares_whole_names() {
        for (path, expected) in [("/a/b", "."), ("/a/b/c", "c"), ("/a/bc/d", "../bc/d"), ("/", "../..")] {
            assert_eq!(relative(Path::new("/a/b"), Path::new(path)), expected);
        }
    }

    #[test]
    fn only_whole_paths_under_the_working_folder_are_shortened() {
        let text = "/repo/a.ts, `/repo/b/c.ts`, /other/repo/d.ts and /repository/e.ts";
        assert_eq!(
            shorten(Path::new("/repo"), text),
            "a.ts, `b/c.ts`, /other/repo/d.ts and /repository/e.ts"
        );
    }

    #[test]
    fn a_stem_loses_one_extension_or_that_of_a_declaration_file() {
        for (name, expected) in
            [("a.b.ts", "a.b"), ("a.b.d.mts", "a.b"), ("a.d.json", "a.d"), (".env", ".env")]
        {
            assert_eq!(stem(Path::new(name)), expected);
        }
    }
}

//! The built-in standard library, so that types convert where no compiler is installed.

/// One global script: the language's types, the common globals of browsers and servers, and placeholders.
pub const TEXT: &str = concat!(
    include_str!("utilities.d.ts"),
    include_str!("language.d.ts"),
    include_str!("collections.d.ts"),
    include_str!("web.d.ts"),
    include_str!("browser.d.ts"),
);

/// Where in [`TEXT`] the declarations start that only stand in for the compiler's.
pub const PLACEHOLDERS: usize = TEXT.len() - include_str!("browser.d.ts").len();

//! The built-in standard library, so that types convert where no compiler is installed.

/// One global script: the language's types, the common globals of browsers and servers, and placeholders.
pub const TEXT: &str = concat!(
    include_str!("utilities.d.ts"),
    include_str!("language.d.ts"),
    include_str!("collections.d.ts"),
    include_str!("web.d.ts"),
    include_str!("browser.d.ts"),
    include_str!("temporal.d.ts"),
);

/// Where in [`TEXT`] the declarations start that only stand in for the compiler's.
pub const PLACEHOLDERS: usize =
    TEXT.len() - include_str!("browser.d.ts").len() - include_str!("temporal.d.ts").len();

/// Where in [`TEXT`] the declarations start that the compiler has only with `dom` in its `lib`.
pub const WEB: usize = PLACEHOLDERS - include_str!("web.d.ts").len();

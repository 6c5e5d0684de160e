//! The arguments of `convert`.

use serde_json::Value;

use crate::config;
use crate::emit::Format;

const EXAMPLES: &str = "\
Examples:
  schema-autogen convert user.ts --symbol User
  schema-autogen convert user.schema.json --output user.ts --set style.singleQuote=true
  schema-autogen convert schemas --output types
  schema-autogen convert openapi.yaml --output 'models/{symbol}.ts'
  cat user.schema.json | schema-autogen convert - --format validator";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files, globs or folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<String>,
    /// What to convert: a name, a pointer, * or /regex/ [default: * for TypeScript, else #]
    #[arg(long, short)]
    pub symbol: Vec<String>,
    #[arg(long, short, value_parser = parse_format, help = format_help())]
    pub format: Option<Format>,
    /// A file, a folder, or a filename with {symbol}, {dir} and {name} [default: standard output]
    #[arg(long, short, value_name = "PATH")]
    pub output: Option<String>,
    /// An option of the format, a schema setting, or name, indent, references, tsconfig or compilerOptions.KEY
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    pub set: Vec<(String, Value)>,
    /// The file that standard input stands for. Its extension gives the language, and imports start from its folder
    #[arg(long, value_name = "PATH")]
    pub stdin_name: Option<String>,
    /// With --json, print each text as a `text` event
    #[arg(long)]
    pub text_events: bool,
}

fn format_help() -> String {
    let names: Vec<_> = config::formats().into_iter().map(|(name, _)| name).collect();
    let default = "by the output's extension, else json for TypeScript and types for schemas";
    format!("One of {} [default: {default}]", names.join(", "))
}

fn parse_format(word: &str) -> Result<Format, serde_json::Error> {
    serde_json::from_value(word.into())
}

/// The value is JSON if it parses, and else text.
fn parse_setting(setting: &str) -> Result<(String, Value), &'static str> {
    let (key, value) =
        setting.split_once('=').filter(|(key, _)| !key.is_empty()).ok_or("expected KEY=VALUE")?;
    Ok((key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into())))
}

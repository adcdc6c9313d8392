//! The flags that say which code to look at. Every command that expands takes them all.

use std::{num::NonZeroUsize, path::PathBuf, str::FromStr};

use clap::{Args, ValueEnum, ValueHint};
use mbe_expand::{
    Cfg, Dialect, Edition, Focus, HygieneStyle, Limits, View, tokenize,
    tokens::{LiteralValue, Token, TokenKind},
};

#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub(crate) struct Options {
    #[command(flatten, next_help_heading = "Narrowing")]
    pub(crate) narrowing: Narrowing,
    #[command(flatten, next_help_heading = "A Cargo package")]
    pub(crate) package: PackageOptions,
    #[command(flatten, next_help_heading = "A lone file")]
    pub(crate) lone: LoneOptions,
    #[command(flatten, next_help_heading = "Expansion")]
    pub(crate) expansion: ExpansionOptions,
    #[command(flatten, next_help_heading = "Limits")]
    pub(crate) limits: LimitOptions,
}

#[derive(Args, Clone, Debug)]
pub(crate) struct Narrowing {
    /// Only the items with this path, like `net::Server::run`
    #[arg(long, value_name = "PATH", conflicts_with = "at")]
    pub(crate) item: Option<String>,
    /// Only the call, or else the item, at this place
    #[arg(long, value_name = "FILE:LINE[:COL]", allow_hyphen_values = true)]
    pub(crate) at: Option<Place>,
    /// Expand only these macros
    #[arg(long, value_name = "MACROS", value_delimiter = ',', value_parser = macro_name)]
    only: Vec<String>,
    /// Leave calls of these macros as written
    #[arg(long, value_name = "MACROS", value_delimiter = ',', value_parser = macro_name)]
    skip: Vec<String>,
    /// Stop after this many levels of calls
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
}

impl Narrowing {
    /// One of the given flags other than `--at`.
    pub(crate) fn flag_besides_place(&self) -> Option<&'static str> {
        first_given([
            ("--item", self.item.is_some()),
            ("--only", !self.only.is_empty()),
            ("--skip", !self.skip.is_empty()),
            ("--depth", self.depth.is_some()),
        ])
    }
}

fn first_given<const N: usize>(flags: [(&'static str, bool); N]) -> Option<&'static str> {
    flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
}

#[derive(Args, Clone, Debug)]
pub(crate) struct PackageOptions {
    /// The package: a workspace member or a dependency
    #[arg(short, long, value_name = "NAME")]
    pub(crate) package: Option<String>,
    /// Its library
    #[arg(long, group = "cargo_target")]
    pub(crate) lib: bool,
    /// One of its programs
    #[arg(long, value_name = "NAME", group = "cargo_target")]
    pub(crate) bin: Option<String>,
    /// One of its examples
    #[arg(long, value_name = "NAME", group = "cargo_target")]
    pub(crate) example: Option<String>,
    /// One of its integration tests
    #[arg(long, value_name = "NAME", group = "cargo_target")]
    pub(crate) test: Option<String>,
    /// One of its benchmarks
    #[arg(long, value_name = "NAME", group = "cargo_target")]
    pub(crate) bench: Option<String>,
    /// See the target as its unit tests do
    #[arg(long)]
    pub(crate) tests: bool,
    /// Features to enable, separated by commas or spaces
    #[arg(short = 'F', long)]
    pub(crate) features: Vec<String>,
    /// Enable every feature
    #[arg(long)]
    pub(crate) all_features: bool,
    /// Do not enable the `default` feature
    #[arg(long)]
    pub(crate) no_default_features: bool,
    /// The platform whose `cfg`s apply
    #[arg(long, value_name = "TRIPLE")]
    pub(crate) target: Option<String>,
    /// The Cargo.toml to start from
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub(crate) manifest_path: Option<PathBuf>,
    /// Keep Cargo off the network
    #[arg(long)]
    pub(crate) offline: bool,
    /// Keep Cargo from changing Cargo.lock
    #[arg(long)]
    pub(crate) locked: bool,
}

impl PackageOptions {
    /// One of the given flags that make sense only for a package.
    pub(super) fn flag_needing_package(&self) -> Option<&'static str> {
        first_given([
            ("--package", self.package.is_some()),
            ("--lib", self.lib),
            ("--bin", self.bin.is_some()),
            ("--example", self.example.is_some()),
            ("--test", self.test.is_some()),
            ("--bench", self.bench.is_some()),
            ("--features", !self.features.is_empty()),
            ("--all-features", self.all_features),
            ("--no-default-features", self.no_default_features),
            ("--manifest-path", self.manifest_path.is_some()),
        ])
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct LoneOptions {
    /// Take the file for a crate root of this edition, even inside a package [default: 2024]
    #[arg(long, value_name = "YEAR")]
    pub(crate) edition: Option<Edition>,
    /// The crate's name [default: the file's]
    #[arg(long, value_name = "NAME")]
    pub(crate) crate_name: Option<String>,
    /// Set an option: `name` or `name="value"`
    #[arg(long, value_name = "OPTION", value_parser = parse_cfg)]
    pub(crate) cfg: Vec<Cfg>,
    /// A dependency: its root file, or a built library of procedural macros
    #[arg(long = "extern", value_name = "NAME=FILE[,edition=YEAR]")]
    pub(crate) externs: Vec<Extern>,
}

#[derive(Args, Clone, Debug)]
pub(crate) struct ExpansionOptions {
    /// Open the standard library's macros too (needs the `rust-src` component)
    #[arg(long)]
    pub(crate) std: bool,
    /// Run no code of the project: no procedural macro and no build script
    #[arg(long)]
    pub(crate) no_proc_macros: bool,
    /// Accept older spellings: rfc3086, 2014 or macro-plans
    #[arg(long, value_name = "NAME")]
    pub(crate) dialect: Option<Dialect>,
    /// How to keep apart the names that hygiene keeps apart: `x_1`, or `x#3`
    #[arg(long, value_name = "STYLE", default_value = "rename")]
    hygiene: Hygiene,
    /// Threads to expand on [default: one per core]
    #[arg(short, long, value_name = "N")]
    pub(crate) jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Hygiene {
    Rename,
    Marks,
}

#[derive(Args, Clone, Debug)]
pub(crate) struct LimitOptions {
    /// Bytes in one file or one generated string
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().file_size)]
    max_file_size: usize,
    /// Depth of nested syntax
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// Tokens that one call may produce, with all calls within it
    #[arg(long, value_name = "N", default_value_t = Limits::default().tokens)]
    max_tokens: usize,
    /// Expansions that one call may lead to
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    max_steps: usize,
    /// Seconds that one call of a procedural macro may take
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) proc_macro_timeout: u32,
}

impl LimitOptions {
    pub(super) fn for_engine(&self) -> Limits {
        let mut limits = Limits::default();
        limits.file_size = self.max_file_size;
        limits.nesting = self.max_nesting;
        limits.tokens = self.max_tokens;
        limits.steps = self.max_steps;
        limits
    }
}

impl Options {
    pub(super) fn view(&self, focus: Focus) -> View {
        let mut view = View::default();
        view.focus = focus;
        view.only.clone_from(&self.narrowing.only);
        view.skip.clone_from(&self.narrowing.skip);
        view.depth = self.narrowing.depth;
        view.hygiene = match self.expansion.hygiene {
            Hygiene::Rename => HygieneStyle::Rename,
            Hygiene::Marks => HygieneStyle::Marks,
        };
        view
    }
}

/// `FILE:LINE[:COL]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: PathBuf,
    pub(crate) line: u32,
    pub(crate) column: Option<u32>,
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Place, Self::Err> {
        fn split(text: &str) -> Option<(&str, u32)> {
            let (before, number) = text.rsplit_once(':')?;
            Some((before, number.parse().ok()?)).filter(|_| !before.is_empty())
        }
        let (before, last) = split(text.trim_end_matches(':'))
            .ok_or("a place is FILE:LINE or FILE:LINE:COLUMN, like `src/main.rs:12`")?;
        let (file, line, column) = match split(before) {
            Some((file, line)) => (file, line, Some(last)),
            None => (before, last, None),
        };
        if line == 0 || column == Some(0) {
            return Err("lines and columns count from 1");
        }
        Ok(Place { file: file.into(), line, column })
    }
}

/// `NAME=FILE[,edition=YEAR]`.
#[derive(Clone, Debug)]
pub(crate) struct Extern {
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) edition: Option<Edition>,
}

impl FromStr for Extern {
    type Err = String;

    fn from_str(text: &str) -> Result<Extern, String> {
        let (name, rest) = text.split_once('=').ok_or("name the file too, like `util=util.rs`")?;
        if name.is_empty() || name.contains(|c: char| !c.is_alphanumeric() && c != '_') {
            return Err(format!("`{name}` is no crate name; use letters, digits and `_`"));
        }
        let (path, edition) = match rest.rsplit_once(",edition=") {
            Some((path, year)) => (path, Some(year.parse::<Edition>().map_err(|e| e.to_string())?)),
            None => (rest, None),
        };
        Ok(Extern { name: name.to_owned(), path: path.into(), edition })
    }
}

/// A macro as people name it: `json`, `json!` or `serde_json::json!`.
fn macro_name(text: &str) -> Result<String, &'static str> {
    let last = text.rsplit("::").next().unwrap_or(text);
    match last.trim().trim_end_matches('!').trim_start_matches("r#") {
        "" => Err("a macro's name is missing"),
        name => Ok(name.to_owned()),
    }
}

/// An option as rustc takes and prints it.
pub(super) fn parse_cfg(text: &str) -> Result<Cfg, &'static str> {
    let stream = tokenize(text, Edition::default()).unwrap_or_default();
    let cfg = match stream.tokens().collect::<Vec<_>>()[..] {
        [name] if name.kind().is_word() => Some(Cfg::new(name.symbol().as_str(), None)),
        [name, eq, value] if name.kind().is_word() && eq.kind() == TokenKind::Eq => {
            string_value(value).map(|value| Cfg::new(name.symbol().as_str(), Some(&value)))
        }
        _ => None,
    };
    cfg.ok_or("an option is `name` or `name=\"value\"`; in a shell, write --cfg 'name=\"value\"'")
}

pub(super) fn string_value(token: Token) -> Option<String> {
    match LiteralValue::of(token)? {
        LiteralValue::Str(text) => Some(text.to_string()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places() {
        let place = |file: &str, line, column| Ok(Place { file: file.into(), line, column });
        assert_eq!("a.rs:3".parse(), place("a.rs", 3, None));
        assert_eq!("a.rs:3:4:".parse(), place("a.rs", 3, Some(4)));
        assert_eq!(r"C:\a b.rs:3".parse(), place(r"C:\a b.rs", 3, None));
        for wrong in ["a.rs", "12", ":12", "a.rs:0", "a.rs:1:0", "a.rs:x"] {
            assert!(wrong.parse::<Place>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn options() {
        assert_eq!(parse_cfg("unix"), Ok(Cfg::new("unix", None)));
        assert_eq!(parse_cfg(r#"a = "b\"c""#), Ok(Cfg::new("a", Some("b\"c"))));
        for wrong in ["", "a=b", "a=1", "a b", "a=\"b", "a(b)"] {
            assert!(parse_cfg(wrong).is_err(), "{wrong}");
        }
    }
}

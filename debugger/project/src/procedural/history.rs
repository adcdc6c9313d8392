//! Remembers enough of the calls that have run to notice later that a macro has read a file which
//! has changed since.
//!
//! Nothing tells which files a macro opens. So the likely ones are watched, and after a change to one
//! of them the macros run again. Their outputs then show whether the change mattered.

use std::{
    collections::BTreeSet,
    hash::{Hash, Hasher},
    path::{Path, PathBuf},
};

use mbe_expand::{
    library::HostCall,
    tokens::{LiteralValue, Stream, Token, TokenKind},
};
use rustc_hash::{FxHashMap, FxHasher};

/// A longer string is not taken for a path.
const LONGEST_PATH: usize = 260;

#[derive(Default)]
pub(crate) struct History {
    /// A hash of each call's output, by a hash of the call.
    outputs: FxHashMap<u64, u64>,
    /// The strings in the calls that may be paths, by the folder of the calling package. A lone file
    /// has no such folder.
    strings: FxHashMap<Option<PathBuf>, BTreeSet<String>>,
}

/// Where the macros that one package calls may have read files.
pub(crate) struct Caller {
    pub(crate) package: Option<PathBuf>,
    /// The strings in the calls that may be paths.
    pub(crate) strings: BTreeSet<String>,
}

impl History {
    pub(super) fn record(&mut self, call: &HostCall<'_>, output: &Result<Stream, String>) {
        let package = call.env.iter().find(|(name, _)| name == "CARGO_MANIFEST_DIR");
        let input = || call.arguments.into_iter().chain([call.input]).flat_map(Stream::tokens);
        let key = digest((package, call.name), input());
        let output = digest(output.as_ref().err(), output.iter().flat_map(Stream::tokens));
        self.outputs.insert(key, output);
        let strings = self.strings.entry(package.map(|(_, folder)| folder.into())).or_default();
        strings.extend(input().filter_map(possible_path));
    }

    /// Whether a call that is in both histories has given different outputs.
    pub(crate) fn disagrees_with(&self, other: &History) -> bool {
        let differs =
            |(call, output)| other.outputs.get(call).is_some_and(|theirs| theirs != output);
        self.outputs.iter().any(differs)
    }

    pub(crate) fn callers(&self) -> Vec<Caller> {
        let all = self.strings.clone().into_iter();
        all.map(|(package, strings)| Caller { package, strings }).collect()
    }
}

/// A hash of tokens that ignores where they are written.
fn digest(heading: impl Hash, tokens: impl Iterator<Item = Token>) -> u64 {
    let mut hasher = FxHasher::default();
    heading.hash(&mut hasher);
    for token in tokens {
        (token.kind(), token.symbol().text()).hash(&mut hasher);
    }
    hasher.finish()
}

fn possible_path(token: Token) -> Option<String> {
    if token.kind() != TokenKind::Str {
        return None;
    }
    let LiteralValue::Str(text) = LiteralValue::of(token)? else { return None };
    // The text of a doc comment begins with a space, and a route like `/` has no name.
    let is_likely = text.len() <= LONGEST_PATH
        && !text.starts_with(' ')
        && !text.contains('\n')
        && Path::new(&text).file_name().is_some();
    is_likely.then_some(text)
}

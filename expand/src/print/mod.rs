//! Tokens back to text. One printer serves the command line, the debugger and HTML; it can say
//! where each token that it printed came from. `stringify!` follows rustc's spacing instead.

mod crates;
mod holes;
mod layout;
mod printer;
mod raw;
mod spacer;
mod spelling;
mod stringify;
mod writer;

use mbe_lexer::Stream;

pub(crate) use crates::OutputCrate;
pub(crate) use printer::{Definitions, Printed, Printer, Selection};
pub(crate) use spacer::Spacer;
pub(crate) use stringify::stringify_written;
pub use stringify::{one_line, stringify};

/// The tokens on one line, cut to about `width` bytes.
pub(crate) fn abridged(tokens: &Stream, width: usize) -> String {
    // No token is narrower than one byte, bar invisible brackets.
    let text = one_line(&tokens.tokens().take(3 * width).collect());
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(width)];
    format!("{shown}{}", if shown.len() < text.len() { "…" } else { "" })
}

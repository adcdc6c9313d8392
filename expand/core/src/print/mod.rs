//! Prints expanded code as text that compiles and means the same.
//!
//! One printer serves the command line, the debugger, HTML and a host's compiler. On request it
//! also hands over each token that it printed, and says where the token came from, so that nothing
//! has to lex the text. `stringify!` does not use it, because that must copy rustc's spacing.
//!
//! The [`Printer`] follows the parser's events and decides how each token is spelled. The writer
//! puts spaces and separators between the tokens, and the layout then breaks the lines.

mod crates;
mod holes;
mod layout;
mod mends;
mod output;
mod phrase;
mod printer;
mod raw;
mod spelling;
mod unparsed;
mod writer;

pub use crates::{Declaration, OutputCrate};
pub use layout::{BodyHole, DEFAULT_WIDTH};
pub use output::{Printed, PrintedMark, PrintedToken};
pub use phrase::OutputToken;
pub use printer::{Definitions, Printer, Selection};
pub use raw::needs_parentheses;
pub use unparsed::{ShownToken, lay_out_unparsed};

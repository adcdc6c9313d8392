//! Resolves the names in expanded code, and picks spellings with which the printed code, which has
//! no hygiene, means the same.

mod clashes;
mod definition_site;
mod fresh;
mod indirect;
mod locals;
mod meanings;
mod opaque;
mod output_path;
mod path_reader;
mod resolved;
mod results;
mod spellings;
mod token_at;

pub use fresh::has_number;
pub use meanings::{Meaning, Meanings};
pub(crate) use output_path::OutputPath;
pub use path_reader::{DeclaredAt, GenericParameter};
pub use resolved::Resolved;
pub use results::{NameResolution, Names, Occurrence};
pub(crate) use spellings::Spelling;
pub use token_at::TokenAt;

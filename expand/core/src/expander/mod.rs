//! Drives expansion: a work list of calls over a growing table of scopes.
//!
//! Parsing a piece adds its definitions to the table and its calls to the list. Calls are expanded
//! depth first, in source order. A call whose macro cannot be found yet waits, since a later
//! expansion may define that macro. When only waiting calls are left, they fail.

mod attributed;
mod builtin;
mod callees;
mod collect;
mod define;
mod editions;
mod environment;
mod foreign_imports;
mod imports;
mod invocation;
mod invoke;
mod module_files;
mod output;
mod path_checks;
mod probe;
mod rerun;
mod resolve;
mod runaway;
mod state;
mod trace_macros;
mod units;
mod unresolved;
mod work_list;

pub use probe::ProbeCall;
pub use rerun::Rerun;
pub use state::Expander;

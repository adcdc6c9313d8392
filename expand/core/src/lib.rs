//! The parts of `mbe-expand` that expand one crate or body: scopes, the expander, name resolution
//! and the printer. They know nothing of salsa, and ask a [`World`](world::World) for files and
//! other crates.
//!
//! This crate is internal, and any release may change it. Depend on `mbe-expand` instead.

pub mod directories;
pub mod expander;
pub mod files;
pub mod host_calls;
pub mod library;
pub mod names;
mod older_code;
pub mod print;
pub mod scope;
pub mod settings;
pub mod unit;
pub mod world;

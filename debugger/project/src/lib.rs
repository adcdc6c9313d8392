//! Loads a Cargo package or a lone file into an engine: see [`Session::open`].
//!
//! This crate is internal to `mbe-debug`, and any release may change its API. It runs Cargo, rustc
//! and the procedural macro server, and watches files. It shows nothing: progress and warnings go
//! to a [`Notify`] callback.
//!
//! Only [`OwnFiles::write`] writes to the user's sources. A lone file starts no process until it needs a
//! procedural macro, or `cfg` options that no earlier run has asked rustc for.

mod apply;
mod build;
mod cargo;
mod cfg;
pub mod children;
mod crates;
mod derived;
mod discovery;
mod disk;
mod edits;
mod macro_inputs;
mod notice;
mod options;
mod own_files;
mod paths;
mod procedural;
mod recipe;
mod reload;
mod revision;
mod rustc;
mod session;
mod setup;
mod stamp;
mod toolchain;
mod watch;

pub use self::{
    apply::{Wanted, Withheld},
    build::{Build, CheckedCrate, require_compiler},
    cfg::parse_cfg,
    derived::{Purpose, User},
    notice::{Notice, Notify},
    options::{
        ExpansionOptions, Extern, LoneOptions, Narrowing, Options, PackageOptions, Place,
        TargetName,
    },
    own_files::OwnFiles,
    paths::{is_source, manifest_around, resolved},
    procedural::declares_procedural_macros,
    revision::Revision,
    rustc::{Checker, Panic},
    session::{Session, refuse_stray_word},
    watch::Watcher,
};

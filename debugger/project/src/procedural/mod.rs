//! Runs procedural macros, through the macro server that comes with the toolchain.

mod declarations;
mod history;
mod server;
mod source;
mod wire;

pub use source::declares_procedural_macros;

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use mbe_expand::{
    Level,
    library::{HostCall, HostMacro, HostOutput, MacroLibrary},
};

pub(super) use self::{history::Caller, server::Runner, source::SourceCrate};

/// The reason that a call's warning gives when the user has turned procedural macros off.
const NOT_RUN: &str = "was not run, because of --no-proc-macros";

/// The source of a procedural macro crate's machine code.
pub(super) enum Origin {
    /// A dynamic library that is already built, named by an absolute path.
    Built(PathBuf),
    /// A crate that is compiled when one of its macros is first needed.
    Source(Arc<SourceCrate>),
    /// No machine code exists. The string is the reason, for the user.
    Unavailable(String),
}

/// A crate of procedural macros, in the form in which the engine calls it.
pub(super) struct Library {
    name: String,
    origin: Origin,
    /// The crate's root file. The server does not report a derive's helper attributes, so they are
    /// read from this file.
    source: Option<PathBuf>,
    /// The runner of the macros, which is absent under `--no-proc-macros`.
    runner: Option<Arc<Runner>>,
    macros: OnceLock<Result<Vec<HostMacro>, String>>,
}

impl Library {
    pub(super) fn new(
        name: &str,
        origin: Origin,
        source: Option<PathBuf>,
        runner: Option<Arc<Runner>>,
    ) -> Library {
        Library { name: name.to_owned(), origin, source, runner, macros: OnceLock::new() }
    }

    /// The path of the crate's dynamic library, which is built first if that is necessary.
    fn file(&self, runner: &Runner) -> Result<PathBuf, String> {
        match &self.origin {
            Origin::Built(file) => Ok(file.clone()),
            Origin::Source(source) => source.build(runner.toolchain()),
            Origin::Unavailable(why) => Err(why.clone()),
        }
    }

    /// The crate's macros as the server lists them, or as the source declares them if no code may
    /// run.
    fn list(&self) -> Result<Vec<HostMacro>, String> {
        let text = self.source.as_ref().and_then(|root| fs::read_to_string(root).ok());
        let declared = declarations::macros_in(&text.unwrap_or_default());
        let Some(runner) = &self.runner else {
            let unknown = || format!("the crate `{}` {NOT_RUN}", self.name);
            return if declared.is_empty() { Err(unknown()) } else { Ok(declared) };
        };
        let mut macros = runner.list(&self.file(runner)?)?;
        for found in &mut macros {
            let same = declared.iter().find(|it| it.name == found.name && it.kind == found.kind);
            found.helpers = same.and_then(|it| it.helpers.clone());
        }
        Ok(macros)
    }
}

impl MacroLibrary for Library {
    fn macros(&self) -> Result<Vec<HostMacro>, String> {
        self.macros.get_or_init(|| self.list()).clone()
    }

    fn expand(&self, call: &HostCall<'_>) -> HostOutput {
        let Some(runner) = &self.runner else { return HostOutput::failed(NOT_RUN) };
        match self.file(runner) {
            Ok(file) => runner.expand(&file, call),
            Err(why) => HostOutput::failed(format!("cannot run: {why}")),
        }
    }

    fn failure_level(&self) -> Level {
        if self.runner.is_some() { Level::Error } else { Level::Warning }
    }
}

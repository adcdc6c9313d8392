//! The default command, which opens the debugger.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    sync::Mutex,
};

use anyhow::{Result, bail};
use clap::{ArgMatches, Args, ValueHint, parser::ValueSource};

use mbe_project::{self as project, Notice, Session, children::lock};

use super::{console::Console, options::Options, status::Status};
use crate::tui;

#[derive(Args)]
pub(super) struct Arguments {
    /// A `.rs` file, `-` for standard input, a package folder or a Cargo.toml
    /// [default: the package around the current folder]
    #[arg(value_hint = ValueHint::AnyPath)]
    path: Option<PathBuf>,
    /// Run `cargo check` too, so that `e` visits type and borrow errors in expanded code
    #[arg(long)]
    cargo: bool,
    /// The debugger always reloads a saved file
    #[arg(long, hide = true)]
    watch: bool,
    #[command(flatten)]
    options: Options,
}

/// Rejects a path or a flag that stands before a command's name. clap would take it for an argument
/// of the debugger, and it would silently do nothing.
pub(super) fn refuse_arguments(matches: &ArgMatches) -> Result<()> {
    let mut given = matches.ids().filter(|id| id.as_str() != "color");
    if given.any(|id| matches.value_source(id.as_str()) == Some(ValueSource::CommandLine)) {
        bail!("a path and flags go after `{}`", matches.subcommand_name().unwrap_or_default());
    }
    Ok(())
}

/// Loads the crate and runs the debugger on it.
pub(super) fn run(arguments: &Arguments, console: Console) -> Result<Status> {
    // clap takes a misspelt command for a path, and that mistake should be named before the missing
    // terminal is.
    if let Some(path) = &arguments.path {
        project::refuse_stray_word(path)?;
    }
    if !io::stdout().is_terminal() {
        bail!("the debugger needs a terminal; `mbe-debug trace` prints the same steps as text");
    }
    // The debugger's screen will cover the warnings printed while loading, so the last warning is
    // shown again in its footer.
    let warning = Mutex::new(None);
    let notify = |notice: Notice<'_>| {
        if let Notice::Warning(text) = notice {
            *lock(&warning) = Some(text.to_owned());
        }
        console.notice(notice);
    };
    let session =
        Session::open(arguments.path.as_deref(), &arguments.options.for_session(), &notify)?;
    if arguments.cargo {
        mbe_project::require_compiler(&arguments.options.for_session())?;
    }
    let title = match &arguments.path {
        _ if session.reads_stdin() => "standard input".to_owned(),
        Some(path) if mbe_project::is_source(path) => path.display().to_string(),
        _ => session.root.display().to_string(),
    };
    let warning = lock(&warning).take();
    tui::run(
        session,
        tui::Settings { title, palette: console.palette, runs_cargo: arguments.cargo, warning },
    )?;
    Ok(Status::Done)
}

//! Runs a text command on the crate that its flags name.

use std::{
    io::{self, IsTerminal, Write},
    mem::ManuallyDrop,
};

use anyhow::{Result, bail};
use mbe_project::{Options, Session, Watcher};

use super::{
    console::{ClosedPipe, Console},
    options::Input,
    status::Status,
};

/// Runs a text command on its input: once, or under `--watch` again after every change to a file.
pub(super) fn with_session(
    input: &Input,
    console: Console,
    command: impl Fn(&Session) -> Result<Status>,
) -> Result<Status> {
    let options = input.options.for_session();
    let open =
        || Ok(vec![Session::open(input.path.as_deref(), &options, &|it| console.notice(it))?]);
    run(open, input.watch, console, |sessions| command(&sessions[0]))
}

/// As [`with_session`], for a command that takes all targets that `options` select.
pub(super) fn with_sessions(
    input: &Input,
    options: &Options,
    console: Console,
    command: impl Fn(&[Session]) -> Result<Status>,
) -> Result<Status> {
    let open = || Session::open_all(input.path.as_deref(), options, &|it| console.notice(it));
    run(open, input.watch, console, command)
}

fn run(
    open: impl Fn() -> Result<Vec<Session>>,
    watches: bool,
    console: Console,
    command: impl Fn(&[Session]) -> Result<Status>,
) -> Result<Status> {
    // The sessions are never dropped, because the process ends next and freeing the engines would
    // only delay the exit.
    let mut sessions = ManuallyDrop::new(open()?);
    if !watches {
        return command(&sessions);
    }
    if sessions.iter().any(Session::reads_stdin) {
        bail!("--watch needs a file; standard input cannot change");
    }
    let mut watcher = Watcher::default();
    loop {
        if io::stdout().is_terminal() {
            console.print(|out| out.write_all(b"\x1b[H\x1b[2J"))?;
        }
        match command(&sessions) {
            Err(error) if error.is::<ClosedPipe>() => return Err(error),
            Err(error) => console.error(&error),
            Ok(_) => {}
        }
        sessions.iter().for_each(|session| watcher.add(session.watched_files()));
        console.remark("watching for changes; Ctrl-C ends it");
        loop {
            let changes = watcher.changes();
            match Session::reload_all(&mut sessions, &open, &changes, &|it| console.notice(it)) {
                Ok(true) => break,
                Ok(false) => sessions.iter().for_each(|it| watcher.add(it.watched_files())),
                Err(error) => console.error(&error),
            }
        }
    }
}

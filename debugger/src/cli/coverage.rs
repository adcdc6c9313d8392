//! The `coverage` command, which finds the rules that no target or doctest uses.

use std::{
    mem::ManuallyDrop,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use mbe_expand::{CrateId, Level, View, coverage::Coverage, trace::Trace};
use mbe_project::{Notice, Purpose, Session, User};
use mbe_report::{self as report, Share, counted};

use super::{
    console::Console,
    options::{Breadth, Input, hide_narrowing, hide_watch},
    progress::Progress,
    status::Status,
};
use crate::doctests::doctests;

pub(super) const EXAMPLES: &str = "\
All targets and doctests count, unless a flag like --lib or --test names one target.

Examples:
  cargo mbe coverage
  cargo mbe coverage --all-features --fail-under 90
  cargo mbe coverage --format lcov > macros.info";

#[derive(Args)]
#[command(mut_args = |flag| hide_watch(hide_narrowing(flag)))]
pub(super) struct Arguments {
    /// Text for people, one JSON line per macro, or an lcov tracefile
    #[arg(long, default_value = "text")]
    format: Format,
    /// Exit with 1 if a smaller share of the rules is used
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    fail_under: Option<f64>,
    #[command(flatten)]
    breadth: Breadth,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Lcov,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number.filter(|it| (0.0..=100.0).contains(it)).ok_or("give a number from 0 to 100")
}

pub(super) fn run(arguments: &Arguments, console: Console) -> Result<Status> {
    let Arguments { format, fail_under, breadth, input } = arguments;
    input.options.narrowing.refuse("coverage")?;
    if input.watch {
        bail!("`coverage` takes no --watch");
    }
    let options = breadth.for_sessions(&input.options);
    let is_everything = options.package.target_name.is_none();
    let sessions =
        Session::open_with_tests(input.path.as_deref(), &options, &|it| console.notice(it))?;
    // Freeing the engines would only delay the exit.
    let mut sessions = ManuallyDrop::new(sessions);
    let file = input.path.as_deref().filter(|it| mbe_project::is_source(it));
    let mut counter = Counter {
        coverage: Coverage::default(),
        progress: Progress::start(console),
        file,
        errors: 0,
    };
    for session in sessions.iter_mut() {
        counter.add_target(session, is_everything)?;
    }
    let Counter { coverage, errors, progress, .. } = counter;
    drop(progress);
    if errors > 0 {
        let errors = counted(errors, "error");
        console.notice(Notice::Warning(&format!("expansion has {errors}, so some uses may be missing; `check --all-targets` has the details")));
    }
    let macros = coverage.macros();
    console.print(|out| match format {
        Format::Text => console.write_answer(out, &report::coverage_answer(&macros)),
        Format::Json => report::write_json_coverage(out, &macros),
        Format::Lcov => report::write_lcov(out, &macros),
    })?;
    let share = Share::of_rules(&macros);
    match fail_under {
        Some(least) if share.percent() < *least => {
            console.error(&anyhow::anyhow!("the rules used are {share}, which is under {least}%"));
            Ok(Status::InputHasErrors)
        }
        _ => Ok(Status::Done),
    }
}

struct Counter<'a> {
    coverage: Coverage,
    progress: Progress,
    /// The file that the user has named. In a package, only its macros are wanted.
    file: Option<&'a Path>,
    /// The number of errors in the target that has the most.
    errors: usize,
}

impl Counter<'_> {
    fn add_target(&mut self, session: &mut Session, with_tests: bool) -> Result<()> {
        self.progress.next("Expanding", session.root.display());
        let trace = self.add(session, session.krate)?;
        self.errors = self
            .errors
            .max(trace.diagnostics().iter().filter(|it| it.level == Level::Error).count());
        if with_tests && !session.is_package() {
            let tests = session.add_build(Purpose::Tests);
            self.add(session, tests)?;
        }
        if with_tests && session.can_host_doctests() {
            self.progress
                .next("Expanding", format_args!("the doctests of {}", session.crate_name()));
            self.add_doctests(session)?;
        }
        Ok(())
    }

    fn add_doctests(&mut self, session: &mut Session) -> Result<()> {
        let (documented, library) =
            (session.add_build(Purpose::Doctests), session.add_build(Purpose::Library));
        let documentation = session.engine.documentation(documented);
        let all = documentation
            .iter()
            .flat_map(|item| doctests(&item.text).into_iter().map(move |it| (item, it)));
        // Most doctests of most crates call no macro at all.
        for (index, (item, doctest)) in
            all.filter(|(_, it)| it.text.contains(['!', '#'])).enumerate()
        {
            let path = PathBuf::from(
                format!("<doctest {index} at {}>", item.location).replace(['/', '\\'], " "),
            );
            let user = User {
                path: &path,
                text: &doctest.text,
                edition: doctest.edition,
                is_in_package: true,
            };
            let krate = session.add_user(library, &user);
            self.add(session, krate)?;
        }
        Ok(())
    }

    fn add(&mut self, session: &Session, krate: CrateId) -> Result<Trace> {
        let (trace, own_files) =
            (session.engine.trace(krate, &View::default())?, session.own_files());
        let real = |path: &Path| path.canonicalize().ok();
        self.coverage.add(&trace, &|path| match self.file {
            Some(file) if session.is_package() => real(file) == real(path),
            _ => path == session.root || own_files.contains(path),
        });
        Ok(trace)
    }
}

//! Talks to `rust-analyzer-proc-macro-srv`, with one JSON request or reply on each line.
//!
//! One server runs all macros, one at a time, as one rustc process does. When a macro hangs or
//! kills the server, that call fails, and the next call gets a new server.

use std::{
    env::{self, consts::EXE_SUFFIX},
    io::{self, BufRead, BufReader, PipeReader, Read, Write},
    ops::RangeInclusive,
    path::{Path, PathBuf},
    process::{ChildStdin, Command, Stdio},
    sync::{
        Arc, Mutex, MutexGuard,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use mbe_expand::library::{HostCall, HostMacro, HostMacroKind, HostOutput};
use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::{
    history::History,
    wire::{Codec, Tree},
};
use crate::{
    children::{self, Child, lock},
    toolchain::Toolchain,
};

/// The versions of the server's protocol that the `wire` module speaks. They differ only in a span
/// that is never sent here. Rust 1.85 has the first.
const VERSIONS: RangeInclusive<u32> = 5..=6;
/// How often a silent server is checked for having died. Its output stays open if a macro has
/// started a program that outlives it.
const LIFE_CHECK: Duration = Duration::from_millis(100);
/// At most this many bytes are kept of what one macro call prints.
const MAX_PRINTED: usize = 1 << 20;
/// The time that the server may take to start or to load a library. That time is not a macro's
/// doing, so `--proc-macro-timeout` does not bound it.
const START_TIMEOUT: Duration = Duration::from_secs(30);
/// The texts with which the server's replies begin, the longest first. A macro's own printing comes
/// down the same pipe, perhaps on the same line, so a reply has to be searched for.
const REPLY_STARTS: [&str; 4] = [
    r#"{"ExpandMacroExtended":"#,
    r#"{"ListMacros":"#,
    r#"{"SetConfig":"#,
    r#"{"ApiVersionCheck":"#,
];

/// A request to the server. The names of the variants and fields are fixed by the protocol.
#[derive(Serialize)]
enum Request<'a> {
    ApiVersionCheck {},
    SetConfig {
        span_mode: &'a str,
    },
    ListMacros {
        dylib_path: &'a Path,
    },
    ExpandMacro {
        lib: &'a Path,
        env: &'a [(String, String)],
        current_dir: Option<&'a Path>,
        macro_name: &'a str,
        macro_body: &'a Tree,
        attributes: Option<&'a Tree>,
        has_global_spans: GlobalSpans,
        span_data_table: &'a [u32],
    },
}

/// The indices of the three hygiene sites in a request's table of spans.
#[derive(Serialize)]
struct GlobalSpans {
    def_site: u32,
    call_site: u32,
    mixed_site: u32,
}

#[derive(Deserialize)]
enum Reply {
    ApiVersionCheck(u32),
    SetConfig {},
    ListMacros(Result<Vec<(String, Kind)>, String>),
    ExpandMacroExtended(Result<Expansion, String>),
}

#[derive(Deserialize)]
struct Expansion {
    tree: Tree,
    span_data_table: Vec<u32>,
}

/// The kind of a procedural macro, by the protocol's names.
#[derive(Deserialize)]
enum Kind {
    CustomDerive,
    Attr,
    #[serde(alias = "Bang")]
    FuncLike,
}

/// Runs procedural macros. It starts the server when a macro is first needed, and starts it again
/// after a crash or a timeout.
pub(crate) struct Runner {
    toolchain: Arc<Toolchain>,
    folder: PathBuf,
    timeout: Duration,
    server: Mutex<Option<Server>>,
    history: Mutex<History>,
    has_panicked: AtomicBool,
    has_timed_out: AtomicBool,
}

impl Runner {
    pub(crate) fn new(toolchain: Arc<Toolchain>, folder: &Path, timeout: Duration) -> Runner {
        Runner {
            toolchain,
            folder: folder.to_owned(),
            timeout,
            server: Mutex::new(None),
            history: Mutex::default(),
            has_panicked: false.into(),
            has_timed_out: false.into(),
        }
    }

    /// Whether any macro has panicked so far.
    pub(crate) fn has_panicked(&self) -> bool {
        self.has_panicked.load(Relaxed)
    }

    /// Whether any macro has run out of time so far.
    pub(crate) fn has_timed_out(&self) -> bool {
        self.has_timed_out.load(Relaxed)
    }

    /// The folder in which the macros run.
    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn history(&self) -> MutexGuard<'_, History> {
        lock(&self.history)
    }

    pub(super) fn toolchain(&self) -> &Toolchain {
        &self.toolchain
    }

    /// Asks the server which macros a dynamic library exports.
    pub(super) fn list(&self, library: &Path) -> Result<Vec<HostMacro>, String> {
        let request = Request::ListMacros { dylib_path: library };
        let cannot_load = |why: &str| format!("cannot load {}: {why}", library.display());
        let listed = match self.ask(&request, START_TIMEOUT, &mut String::new()) {
            Ok(Reply::ListMacros(listed)) => listed,
            Ok(_) => return Err(cannot_load(NOT_UNDERSTOOD)),
            Err(Failure::NoServer(why)) => return Err(why),
            Err(Failure::Lost(how)) => return Err(cannot_load(&format!("it {how}"))),
        };
        let listed = listed.map_err(|why| {
            cannot_load(&format!("{why}; build it as a `proc-macro` crate with this toolchain"))
        })?;
        let kind = |kind| match kind {
            Kind::CustomDerive => HostMacroKind::Derive,
            Kind::Attr => HostMacroKind::Attribute,
            Kind::FuncLike => HostMacroKind::Function,
        };
        Ok(listed.into_iter().map(|(name, found)| HostMacro::new(&name, kind(found))).collect())
    }

    /// Runs one call of a macro from a dynamic library.
    pub(super) fn expand(&self, library: &Path, call: &HostCall<'_>) -> HostOutput {
        let mut codec = Codec::new([call.def_site, call.call_site, call.mixed_site], call.edition);
        let body = codec.encode(call.input);
        let attributes = call.arguments.map(|arguments| codec.encode(arguments));
        let request = Request::ExpandMacro {
            lib: library,
            env: call.env,
            current_dir: None,
            macro_name: call.name,
            macro_body: &body,
            attributes: attributes.as_ref(),
            has_global_spans: GlobalSpans { def_site: 0, call_site: 1, mixed_site: 2 },
            span_data_table: codec.span_table(),
        };
        let mut printed = String::new();
        let not_understood = || format!("cannot run: {NOT_UNDERSTOOD}");
        let started = Instant::now();
        let reply = self.ask(&request, self.timeout, &mut printed);
        let is_late = matches!(reply, Err(Failure::Lost(_))) && started.elapsed() >= self.timeout;
        self.has_timed_out.fetch_or(is_late, Relaxed);
        self.has_panicked
            .fetch_or(matches!(reply, Ok(Reply::ExpandMacroExtended(Err(_)))), Relaxed);
        let result = match reply {
            Ok(Reply::ExpandMacroExtended(Ok(Expansion { tree, span_data_table }))) => {
                codec.decode(&tree, &span_data_table).ok_or_else(not_understood)
            }
            Ok(Reply::ExpandMacroExtended(Err(why))) if why.is_empty() => {
                Err("panicked".to_owned())
            }
            Ok(Reply::ExpandMacroExtended(Err(why))) => Err(format!("panicked: {why}")),
            Ok(_) => Err(not_understood()),
            Err(Failure::NoServer(why)) => Err(format!("cannot run: {why}")),
            Err(Failure::Lost(how)) => Err(how),
        };
        self.history().record(call, &result);
        result.map_or_else(HostOutput::failed, HostOutput::new).with_printed(printed)
    }

    /// Sends a request and waits for its reply. A server that fails is dropped, which kills it.
    fn ask(
        &self,
        request: &Request<'_>,
        timeout: Duration,
        printed: &mut String,
    ) -> Result<Reply, Failure> {
        let mut slot = lock(&self.server);
        let mut server = match slot.take() {
            Some(server) => server,
            None => Server::start(&self.toolchain, &self.folder).map_err(Failure::NoServer)?,
        };
        let reply = server.ask(request, timeout, printed).map_err(Failure::Lost)?;
        *slot = Some(server);
        Ok(reply)
    }
}

const NOT_UNDERSTOOD: &str =
    "the procedural macro server's reply is not understood; update mbe-debug";

/// The reason why a request got no reply.
enum Failure {
    /// The server could not be started. The string says why, and gives the remedy.
    NoServer(String),
    /// The server crashed or hung. The string says what the macro did, as a phrase like "timed
    /// out".
    Lost(String),
}

/// A part of the server's output.
enum Line {
    /// Text that a macro printed.
    Printed(String),
    /// A reply, as JSON.
    Reply(Vec<u8>),
}

/// A running server process.
struct Server {
    child: Child,
    requests: ChildStdin,
    lines: Receiver<Line>,
}

impl Server {
    /// Starts the toolchain's server, and checks that it speaks our version of the protocol.
    fn start(toolchain: &Toolchain, folder: &Path) -> Result<Server, String> {
        let sysroot = toolchain.sysroot()?;
        let name = format!("rust-analyzer-proc-macro-srv{EXE_SUFFIX}");
        let places = ["libexec", "lib"].map(|folder| sysroot.join(folder).join(&name));
        let program = places.iter().find(|place| place.is_file()).ok_or_else(|| {
            format!(
                "this toolchain has no procedural macro server at {}; install Rust with rustup, \
                 whose `rustc` component has one, or pass --no-proc-macros",
                places[0].display()
            )
        })?;
        let mut server = Server::spawn(program, &sysroot, folder)
            .map_err(|error| format!("cannot start {}: {error}", program.display()))?;
        let mut printed = String::new();
        let mut ask = |request| {
            server.ask(&request, START_TIMEOUT, &mut printed).map_err(|_| {
                format!(
                    "{} does not answer as expected; update mbe-debug, or pass --no-proc-macros\n{printed}",
                    program.display()
                )
            })
        };
        match ask(Request::ApiVersionCheck {})? {
            Reply::ApiVersionCheck(version) if VERSIONS.contains(&version) => {}
            Reply::ApiVersionCheck(version) if version < *VERSIONS.start() => {
                return Err("procedural macros need Rust 1.85 or later; to use a newer toolchain \
                     for this command alone, run `cargo +stable mbe`, or pass --no-proc-macros"
                    .to_owned());
            }
            Reply::ApiVersionCheck(version) => {
                return Err(format!(
                    "this toolchain's procedural macro server speaks version {version} of the \
                     protocol, and mbe-debug speaks up to {}; update mbe-debug, or use Rust 1.95 \
                     (`cargo +1.95 mbe`)",
                    VERSIONS.end()
                ));
            }
            _ => return Err(NOT_UNDERSTOOD.to_owned()),
        }
        // The server's other span mode would lose a span's syntax context in `Span::resolved_at`
        // and `Span::located_at`.
        ask(Request::SetConfig { span_mode: "RustAnalyzer" })?;
        Ok(server)
    }

    fn spawn(program: &Path, sysroot: &Path, folder: &Path) -> io::Result<Server> {
        // Standard output and standard error share one pipe, so all that a macro prints arrives
        // before the call's reply.
        let (output, writer) = io::pipe()?;
        let mut command = Command::new(program);
        command.current_dir(folder).env("RUST_ANALYZER_INTERNALS_DO_NOT_USE", "this is unstable");
        if cfg!(windows) {
            // The server needs the compiler's libraries, which Windows looks for in `PATH`.
            let inherited = env::var_os("PATH").unwrap_or_default();
            let folders = [sysroot.join("bin")].into_iter().chain(env::split_paths(&inherited));
            command.env("PATH", env::join_paths(folders).map_err(io::Error::other)?);
        }
        // The server copies each library into its temporary folder, and would leave the copies
        // behind when killed. So it gets a folder that this program removes.
        let scratch = children::temporary_folder()?;
        command.envs(["TMPDIR", "TMP"].map(|name| (name, &scratch)));
        command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        let child = Child::spawn(children::in_own_process_group(&mut command))?;
        let requests = child.take_stdin().ok_or(io::ErrorKind::BrokenPipe)?;
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || read_lines(output, &sender));
        Ok(Server { child, requests, lines })
    }

    /// Sends a request and waits for its reply. What the macro prints meanwhile is appended to
    /// `printed`.
    fn ask(
        &mut self,
        request: &Request<'_>,
        timeout: Duration,
        printed: &mut String,
    ) -> Result<Reply, String> {
        let mut line = serde_json::to_vec(request).map_err(|why| format!("cannot run: {why}"))?;
        line.push(b'\n');
        // A failed write means that the server is gone, which the loop below reports when it finds
        // the output closed.
        let _ = self.requests.write_all(&line);
        let deadline = Instant::now() + timeout;
        loop {
            // The deadline is checked apart from the channel, because a macro that prints forever
            // never lets the channel time out.
            let received = match deadline.checked_duration_since(Instant::now()) {
                Some(left) => self.lines.recv_timeout(left.min(LIFE_CHECK)),
                None => Err(RecvTimeoutError::Timeout),
            };
            match received {
                Ok(Line::Printed(text)) if printed.len() < MAX_PRINTED => printed.push_str(&text),
                Ok(Line::Printed(_)) => {}
                Ok(Line::Reply(text)) => {
                    let reply = serde_json::from_slice(&text);
                    return reply.map_err(|_| format!("cannot run: {NOT_UNDERSTOOD}"));
                }
                Err(RecvTimeoutError::Timeout) if self.child.has_ended() => {
                    return Err(self.crash());
                }
                Err(RecvTimeoutError::Timeout) if Instant::now() < deadline => {}
                Err(RecvTimeoutError::Timeout) => {
                    return Err(format!(
                        "timed out: it did not finish in {} s (--proc-macro-timeout raises the limit)",
                        timeout.as_secs()
                    ));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.crash()),
            }
        }
    }

    /// Ends the programs that a dying server leaves behind, and says how it died.
    fn crash(&self) -> String {
        let how = self.child.end_group().map_or_else(|e| e.to_string(), |s| s.to_string());
        format!("crashed the procedural macro server ({how})")
    }
}

/// Splits the server's output into replies and printed text, until the server or the receiver is
/// gone. The `Option` only serves to end the loop with `?`.
fn read_lines(output: PipeReader, lines: &Sender<Line>) -> Option<()> {
    let mut output = BufReader::with_capacity(1 << 16, output);
    let mut line = Vec::new();
    loop {
        // Each read is bounded, since a macro may print forever without a line break.
        let read = (&mut output).take(MAX_PRINTED as u64).read_until(b'\n', &mut line).ok()?;
        let printed = |text: &[u8]| Line::Printed(String::from_utf8_lossy(text).into_owned());
        match REPLY_STARTS.iter().find_map(|start| memmem::find_iter(&line, start).last()) {
            Some(start) => {
                if !line.ends_with(b"\n") {
                    output.read_until(b'\n', &mut line).ok()?;
                }
                if start > 0 {
                    lines.send(printed(&line[..start])).ok()?;
                }
                lines.send(Line::Reply(line[start..].to_vec())).ok()?;
            }
            None if read == 0 => return lines.send(printed(&line)).ok(),
            None if line.ends_with(b"\n") => lines.send(printed(&line)).ok()?,
            None => {
                // The last bytes of this read may be the beginning of a reply, so they are kept for
                // the next round.
                let sure = line.len().saturating_sub(REPLY_STARTS[0].len());
                lines.send(printed(&line[..sure])).ok()?;
                line.drain(..sure);
                continue;
            }
        }
        line.clear();
    }
}

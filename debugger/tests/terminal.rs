//! Drives the real debugger in a pseudo-terminal, to test what it does to the terminal and to its
//! process.

#![cfg(unix)]

mod pty;

use std::{fs, os::unix::process::ExitStatusExt, process::Command};

use pty::Debugger;
use rustix::process::{Pid, Signal, kill_process};

const TOUR: &str = include_str!("../examples/tour.rs");

fn open_tour() -> (tempfile::TempDir, Debugger) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tour.rs"), TOUR).unwrap();
    let mut debugger = Debugger::open(folder.path(), &["tour.rs", "--edition=2024"], 80, 24);
    debugger.wait_for("wanted `=>`, found `->`");
    debugger.wait_until(|screen| screen.alternate_screen() && screen.hide_cursor());
    (folder, debugger)
}

fn is_restored(screen: &vt100::Screen) -> bool {
    !screen.alternate_screen()
        && !screen.hide_cursor()
        && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
}

#[test]
fn it_steps_reloads_and_restores_the_terminal() {
    let (folder, mut debugger) = open_tour();
    debugger.press("g2.");
    debugger.wait_for("north •south west");
    fs::write(folder.path().join("tour.rs"), TOUR.replace("->", "=>").replace("south", "east"))
        .unwrap();
    debugger.wait_for("north •east west");
    debugger.wait_for("no macro errors");
    debugger.press("q");
    debugger.wait_until(is_restored);
    assert!(debugger.child.wait().unwrap().success());
}

#[test]
fn a_signal_restores_the_terminal_too() {
    let (_folder, mut debugger) = open_tour();
    kill_process(Pid::from_child(&debugger.child), Signal::TERM).unwrap();
    debugger.wait_until(is_restored);
}

#[test]
fn an_abort_restores_the_terminal_too() {
    let (_folder, mut debugger) = open_tour();
    kill_process(Pid::from_child(&debugger.child), Signal::ABORT).unwrap();
    debugger.wait_until(|it| is_restored(it) && it.contents().contains("was aborted"));
    assert_eq!(debugger.child.wait().unwrap().signal(), Some(Signal::ABORT.as_raw()));
}

#[test]
fn the_offered_edit_is_written() {
    let (folder, mut debugger) = open_tour();
    debugger.press("ay");
    debugger.wait_for("no macro errors");
    let written = fs::read_to_string(folder.path().join("tour.rs")).unwrap();
    assert_eq!(written, TOUR.replace("\" -> login", "\" => login"));
}

#[test]
fn ctrl_c_in_the_editor_leaves_the_debugger_running() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tour.rs"), TOUR).unwrap();
    fs::write(folder.path().join("editor"), "echo the editor is open; read -r line").unwrap();
    let command = pty_process::blocking::Command::new(env!("CARGO_BIN_EXE_mbe-debug"));
    let command = command.args(["tour.rs", "--edition=2024"]).env("VISUAL", "sh editor");
    let mut debugger = Debugger::started_by(command, folder.path(), 80, 24);
    debugger.wait_for("wanted `=>`, found `->`");
    debugger.press("o");
    debugger.wait_for("the editor is open");
    debugger.press("\x03");
    debugger.wait_for("`sh editor` ended");
    debugger.press("q");
    debugger.wait_until(is_restored);
    assert!(debugger.child.wait().unwrap().success());
}

/// The debugger is started by a shell with job control, because only there does Ctrl-Z stop a
/// process.
#[test]
fn ctrl_z_lends_the_terminal_to_the_shell() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tour.rs"), TOUR).unwrap();
    let script = r#""$0" tour.rs --edition=2024; echo the shell is back; read -r line; fg"#;
    let shell = pty_process::blocking::Command::new("sh");
    let shell = shell.args(["-mc", script, env!("CARGO_BIN_EXE_mbe-debug")]);
    let mut debugger = Debugger::started_by(shell, folder.path(), 80, 24);
    debugger.wait_for("wanted `=>`, found `->`");
    debugger.press("\x1a");
    debugger.wait_until(|it| is_restored(it) && it.contents().contains("the shell is back"));
    // A carriage return ends the shell's `read` only if the terminal has left raw mode.
    debugger.press("\r");
    debugger.wait_for("wanted `=>`, found `->`");
    debugger.press("q");
    debugger.wait_until(is_restored);
    assert!(debugger.child.wait().unwrap().success());
}

#[test]
fn with_cargo_it_opens_on_a_type_error() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = "package = { name = 'a', edition = '2024' }\nlib.path = 'lib.rs'\n[workspace]";
    let source = "macro_rules! all { ($($e:expr),*) => { $(let _: u8 = $e;)* } }
                  pub fn f() { all!(1, 2, true, 4); }";
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    fs::write(folder.path().join("lib.rs"), source).unwrap();
    let mut debugger = Debugger::open(folder.path(), &["--cargo"], 100, 30);
    for text in ["mismatched types", "[5 Result]", "token true", "round 3 of 4"] {
        debugger.wait_for(text);
    }
}

#[test]
fn off_a_terminal_it_names_trace() {
    let output = Command::new(env!("CARGO_BIN_EXE_mbe-debug")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("`mbe-debug trace`"));
}

//! With `--watch`, the program answers again whenever a source file or the manifest changes.

use std::fs;

use mbe_project::{Options, Session};
use mbe_tests::Folder;

use crate::{Running, command};

#[test]
fn saves_and_new_files_are_seen() {
    let folder = Folder::with("//- a.rs\nconst A: &str = concat!(1, 1);");
    let watching = Running::start(command(&folder, "expand a.rs --watch"));
    watching.wait_for("\"11\"");

    folder.write("a.tmp", "const A: &str = concat!(2, 2); mod later;");
    fs::rename(folder.path().join("a.tmp"), folder.path().join("a.rs")).unwrap();
    watching.wait_for("\"22\"");

    folder.write("later/mod.rs", "const B: &str = concat!(3, 3);");
    watching.wait_for("\"33\"");
    folder.write("later/mod.rs", "const B: &str = concat!(4, 4);");
    watching.wait_for("\"44\"");
}

#[test]
fn a_changed_manifest_is_read_again() {
    let manifest =
        |version| format!("package = {{ name = 'p', edition = '2021', version = '{version}' }}");
    let folder = Folder::with("//- src/lib.rs\nconst V: &str = env!(\"CARGO_PKG_VERSION\");");
    folder.write("Cargo.toml", manifest("1.0.0"));
    let watching = Running::start(command(&folder, "expand --watch"));
    watching.wait_for("\"1.0.0\"");
    folder.write("Cargo.toml", manifest("broken"));
    watching.wait_for("Cargo says");
    folder.write("Cargo.toml", manifest("2.0.0"));
    watching.wait_for("\"2.0.0\"");
}

/// The watcher can report a harmless change first, and one that was saved just after it later.
#[test]
fn a_change_that_is_reported_late_is_not_lost() {
    let manifest = "package = { name = 'p', edition = '2021' }";
    for late in ["Cargo.toml", "Cargo.lock"] {
        let folder = Folder::with(&format!("//- Cargo.toml\n{manifest}\n//- src/lib.rs\n"));
        let mut session = Session::open(Some(folder.path()), &Options::default(), &|_| ()).unwrap();
        let watched = session.watched_files();
        session.reload(&watched, &|_| ()).unwrap();

        folder.write("src/notes.txt", "");
        let text = fs::read_to_string(folder.path().join(late)).unwrap();
        folder.write(late, format!("# Changed.\n{text}"));
        let reloaded = ["src", late].map(|name| {
            let file = watched.iter().find(|it| it.ends_with(name)).unwrap();
            session.reload(std::slice::from_ref(file), &|_| ()).unwrap()
        });
        assert!(reloaded.contains(&true), "{late}");
    }
}

#[test]
fn targets_and_members_that_come_and_go_are_followed() {
    let manifest = |name| format!("package = {{ name = '{name}', edition = '2021' }}");
    let folder =
        Folder::with("//- Cargo.toml\nworkspace = { members = ['crates/*'], resolver = '2' }");
    folder.write("crates/a/Cargo.toml", manifest("a"));
    folder.write("crates/a/src/lib.rs", "compile_error!(\"in the library\");");
    let watching = Running::start(command(&folder, "check --watch"));
    watching.wait_for("in the library");

    folder.write("crates/a/src/bin/tool.rs", "compile_error!(\"in the tool\");");
    watching.wait_for("in the tool");
    folder.write("crates/b/src/lib.rs", "compile_error!(\"in the member\");");
    folder.write("crates/b/Cargo.toml", manifest("b"));
    watching.wait_for("in the member");
    fs::remove_file(folder.path().join("crates/a/src/bin/tool.rs")).unwrap();
    folder.write("crates/a/src/lib.rs", "compile_error!(\"without the tool\");");
    watching.wait_for("without the tool");
}

#[test]
fn files_that_a_procedural_macro_opens_are_followed() {
    let folder = Folder::with(
        r#"//- app/Cargo.toml
package = { name = "app", edition = "2021" }
dependencies = { reader = { path = "../reader" } }
//- app/src/lib.rs
const OWN: &str = reader::settings!();
const NAMED: &str = reader::read!("../data/named.txt");
//- app/config/.settings
first own
//- data/named.txt
first named
//- reader/Cargo.toml
package = { name = "reader", edition = "2021" }
lib = { proc-macro = true }
//- reader/src/lib.rs
use proc_macro::TokenStream;
fn text(path: &str) -> TokenStream {
    let path = format!("{}/{path}", std::env::var("CARGO_MANIFEST_DIR").unwrap());
    let text = std::fs::read_to_string(path).unwrap_or("no file".into());
    format!("{:?}", text.trim()).parse().unwrap()
}
#[proc_macro] pub fn settings(_: TokenStream) -> TokenStream { text("config/.settings") }
#[proc_macro] pub fn read(path: TokenStream) -> TokenStream { text(path.to_string().trim_matches('"')) }
"#,
    );
    let watching = Running::start(command(&folder, "expand app --watch"));
    watching.wait_for("first named");
    folder.write("app/config/.settings", "second own");
    watching.wait_for("second own");
    fs::remove_file(folder.path().join("data/named.txt")).unwrap();
    watching.wait_for("no file");
    folder.write("data/named.txt", "second named");
    watching.wait_for("second named");
}

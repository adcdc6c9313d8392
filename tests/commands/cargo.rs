//! Packages and workspaces. None has a dependency from a registry, so no test needs a network.

use std::process::Command;

use expect_test::expect;
use mbe_tests::{Folder, Outcome};

use crate::{check, command, expect_pieces, run};

/// `app` has a build script, a derive, a renamed dependency, a failed call and a type error.
const WORKSPACE: &str = r##"//- Cargo.toml
workspace = { members = ["app", "helpers", "named"], resolver = "3" }
//- app/Cargo.toml
package = { name = "app", version = "1.2.3", edition = "2024" }
[dependencies]
named = { path = "../named" }
tools = { path = "../helpers", package = "helpers", features = ["loud"] }
//- app/build.rs
fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    std::fs::write(out + "/made.rs", "const MADE: u8 = 1;").unwrap();
    println!("cargo::rustc-cfg=scripted");
    println!("cargo::rustc-env=MOTTO=built");
    println!("cargo::rerun-if-changed=build.rs");
}
//- app/src/main.rs
include!(concat!(env!("OUT_DIR"), "/made.rs"));
#[cfg(scripted)]
const MOTTO: &str = concat!(env!("MOTTO"), " ", env!("CARGO_PKG_VERSION"));
#[derive(named::Named)]
#[rename]
struct Point;
fn main() {
    let wrong_type: u8 = tools::greet!(world);
    tools::greet!(1 2);
}
//- helpers/Cargo.toml
package = { name = "helpers", edition = "2018" }
features = { loud = [] }
//- helpers/src/lib.rs
#[cfg(feature = "loud")]
#[macro_export]
macro_rules! greet { ($name:ident) => { $crate::shout(stringify!($name)) }; }
pub fn shout(text: &str) -> String { does_not_compile }
//- named/Cargo.toml
package = { name = "named", edition = "2021" }
lib = { proc-macro = true }
//- named/src/lib.rs
use proc_macro::TokenStream;
#[proc_macro_derive(Named, attributes(rename))]
pub fn named(_: TokenStream) -> TokenStream {
    let package = std::env::var("CARGO_PKG_NAME").unwrap();
    format!("impl Point {{ const PACKAGE: &str = {package:?}; }}").parse().unwrap()
}
"##;

const TARGETS: &str = r#"//- Cargo.toml
package = { name = "many-sided", edition = "2021" }
features = { default = ["on"], on = [], extra = [] }
dev-dependencies = { probe = { path = "probe" } }
//- src/lib.rs
pub const LIB: (bool, bool, bool) = (cfg!(feature = "on"), cfg!(feature = "extra"), cfg!(test));
#[macro_export]
macro_rules! me { () => { const ME: &str = concat!(module_path!(), " ", env!("CARGO_CRATE_NAME")); }; }
mod shared;
#[cfg(feature = "extra")]
mod extra;
#[cfg(test)]
mod tests { probe::probe!(); }
//- src/shared.rs
crate::me!();
//- src/extra.rs
crate::me!();
//- src/stray.rs
const ME: &str = module_path!();
//- src/main.rs
mod of_main;
//- src/of_main.rs
many_sided::me!();
//- examples/demo.rs
many_sided::me!();
//- benches/speed.rs
many_sided::me!();
//- tests/outer.rs
const PROGRAM: &str = env!("CARGO_BIN_EXE_many-sided");
probe::module!(declared);
//- tests/declared/mod.rs
many_sided::me!();
//- probe/Cargo.toml
package = { name = "probe", edition = "2021" }
//- probe/src/lib.rs
#[macro_export]
macro_rules! probe { () => { struct Probed; }; }
#[macro_export]
macro_rules! module { ($name:ident) => { mod $name; }; }
"#;

#[test]
fn all_but_the_failed_call_expands_in_a_broken_workspace() {
    let folder = Folder::with(WORKSPACE);
    check(
        &folder,
        "expand -p app",
        expect![[r#"
            exit 1
            const MADE: u8 = 1;
            const MOTTO: &str = "built 1.2.3";
            struct Point;

            impl Point {
                const PACKAGE: &str = "app";
            }

            fn main() {
                let wrong_type: u8 = ::tools::shout("world");
                tools::greet!(1 2);
            }
            --- stderr
            error: no rules expected `1` in this call of `greet!`
               ╭─[app/src/main.rs:9:19]
             9 │     tools::greet!(1 2);
               ·                   ┬
               ·                   ╰── rule 1 wanted `$name:ident` here
               ╰────
               ╭─[helpers/src/lib.rs:3:23]
             3 │ macro_rules! greet { ($name:ident) => { $crate::shout(stringify!($name)) }; }
               ·                       ─────┬─────
               ·                            ╰── rule 1 stopped here
               ╰────
              note: `greet!` wants an identifier at the start, but finds `1`.
              note: rule 1 `($name:ident)`: wanted `$name:ident`, found `1`
              help: Write the call as in `greet!(‹name›)`.

            1 error
        "#]],
    );

    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(folder.path()).env_remove("CARGO_TARGET_DIR").env_remove("RUSTFLAGS");
    let next_build = Outcome::of(cargo.args(["check", "-v", "-p", "app", "--keep-going"]), "");
    expect_pieces(&next_build, 101, &["Fresh named", "does_not_compile"]);
    assert!(!next_build.stderr.contains("build_script_build"), "{}", next_build.stderr);
    assert!(!run(&folder, "check app").stderr.contains("Compiling"));
}

#[cfg(unix)]
#[test]
fn a_cargo_without_the_unstable_flags_gives_the_same() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let lines = [
        "expand --lib --tests",
        "expand --lib --no-default-features -F extra",
        "expand --test outer",
    ];
    for (fixture, lines) in [(WORKSPACE, &["expand -p app"][..]), (TARGETS, &lines)] {
        let folder = Folder::with(fixture);
        let strict = folder.path().join("strict-cargo");
        let script = r#"case "$*" in *-Z*) touch "$0.refused"; exit 1;; esac; exec "$REAL" "$@""#;
        folder.write("strict-cargo", format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(&strict, fs::Permissions::from_mode(0o755)).unwrap();
        for line in lines {
            let mut command = command(&folder, line);
            let stable = Outcome::of(command.env("CARGO", &strict).env("REAL", env!("CARGO")), "");
            let usual = run(&folder, line);
            assert!(usual.stdout.contains("const "), "{usual:?}");
            assert_eq!(
                (stable.status, stable.stdout),
                (usual.status, usual.stdout),
                "{}",
                stable.stderr
            );
        }
        assert!(folder.path().join("strict-cargo.refused").exists());
    }
}

#[test]
fn no_proc_macros_builds_nothing() {
    let folder = Folder::with(WORKSPACE);
    let outcome = run(&folder, "expand app --no-proc-macros");
    expect_pieces(&outcome, 1, &["skips the build script", "was not run", "shout(\"world\")"]);
    assert!(!folder.path().join("target/debug").exists());
}

#[test]
fn a_broken_macro_crate_or_build_script_is_named_and_the_rest_expands() {
    let folder = Folder::with(WORKSPACE);
    folder.write("named/src/lib.rs", "fn broken() -> u8 { \"\" }");
    folder.write("app/build.rs", "fn main() { panic!(\"no luck\") }");
    let pieces = ["named/src/lib.rs:1: mismatched types", "no luck", "shout(\"world\")"];
    expect_pieces(&run(&folder, "expand -p app"), 1, &pieces);
}

#[test]
fn a_dependency_that_only_a_build_script_uses_opens() {
    let folder = Folder::with(
        r#"
//- app/Cargo.toml
package = { name = "app", edition = "2021" }
build-dependencies = { tool = { path = "../tool", features = ["loud"] } }
//- app/build.rs
fn main() {}
//- app/src/lib.rs
//- tool/Cargo.toml
package = { name = "tool", edition = "2021" }
features = { loud = [] }
//- tool/build.rs
fn main() { println!("cargo::rustc-env=MOTTO=built"); }
//- tool/src/lib.rs
pub const TOOL: (bool, &str) = (cfg!(feature = "loud"), env!("MOTTO"));
"#,
    );
    let flags = "--manifest-path app/Cargo.toml -p tool";
    expect_pieces(&run(&folder, &format!("expand {flags}")), 0, &["(true, \"built\")"]);
    expect_pieces(&run(&folder, &format!("check {flags}")), 0, &[]);
    for other in ["--tests", "--no-default-features"] {
        expect_pieces(&run(&folder, &format!("expand {flags} {other}")), 2, &["Cargo says"]);
    }

    folder.write("newer/Cargo.toml", "package = { name = 'tool', version = '2.0.0' }");
    folder.write("newer/src/lib.rs", "");
    let newer = "dependencies = { newer = { package = 'tool', path = '../newer' } }";
    let manifest = std::fs::read_to_string(folder.path().join("app/Cargo.toml")).unwrap();
    folder.write("app/Cargo.toml", format!("{manifest}\n{newer}"));
    expect_pieces(&run(&folder, &format!("check {flags}")), 2, &["ambiguous"]);
}

#[test]
fn an_unclear_target_lists_the_choices() {
    check(
        &Folder::with(WORKSPACE),
        "expand",
        expect![[r#"
        exit 2
        --- stderr
        error: there are several targets; choose one by its flags or its file:
            -p app --bin app                app/src/main.rs
            -p named --lib                  named/src/lib.rs
            -p helpers --lib                helpers/src/lib.rs
    "#]],
    );
    let folder = Folder::with(TARGETS);
    check(
        &folder,
        "expand",
        expect![[r#"
        exit 2
        --- stderr
        error: there are several targets; choose one by its flags or its file:
            --lib                           src/lib.rs
            --bin many-sided                src/main.rs
            --example demo                  examples/demo.rs
            --test outer                    tests/outer.rs
            --bench speed                   benches/speed.rs
    "#]],
    );
    expect_pieces(&run(&folder, "expand --bin nope"), 2, &["--bin many-sided"]);
    expect_pieces(&run(&folder, "expand -p nope"), 2, &["nope", "-p many-sided"]);
    expect_pieces(&run(&folder, "expand --lib --features nope"), 2, &["nope"]);
}

#[test]
fn flags_select_the_target_and_its_features() {
    let folder = Folder::with(TARGETS);
    for (line, piece) in [
        ("--lib", "(true, false, false)"),
        ("--lib --no-default-features --features extra", "(false, true, false)"),
        ("--lib --all-features --tests", "(true, true, true)"),
        ("--lib --tests", "struct Probed"),
        ("--bin many-sided", "\"many_sided::of_main many_sided\""),
        ("--example demo --manifest-path Cargo.toml --offline", "\"demo demo\""),
        ("--bench speed", "\"speed speed\""),
        ("Cargo.toml --test outer", "debug/many-sided"),
        ("-p probe", "macro_rules! probe"),
    ] {
        expect_pieces(&run(&folder, &format!("expand {line}")), 0, &[piece]);
    }
}

#[test]
fn a_file_is_seen_as_part_of_its_target() {
    let folder = Folder::with(TARGETS);
    for (line, piece) in [
        ("src/shared.rs", "\"many_sided::shared many_sided\""),
        ("--at src/of_main.rs:1", "\"many_sided::of_main many_sided\""),
        (". --at examples/demo.rs:1", "\"demo demo\""),
        ("tests/declared/mod.rs", "\"outer::declared outer\""),
        ("src/stray.rs", "\"stray\""),
    ] {
        let outcome = run(&folder, &format!("expand {line}"));
        expect_pieces(&outcome, 0, &[piece]);
        assert!(!outcome.stdout.contains("LIB"), "{line} is not narrowed");
    }
    check(
        &folder,
        "expand src/extra.rs",
        expect![[r#"
        exit 2
        --- stderr
        error: this code is left out, since `cfg(feature = "extra")` at src/lib.rs:5:7 does not hold
          to see it, pass --features extra
    "#]],
    );
    check(
        &folder,
        "expand --at src/lib.rs:8",
        expect![[r#"
        exit 2
        --- stderr
        error: this code is left out, since `cfg(test)` at src/lib.rs:7:7 does not hold
          to see it, pass --tests
    "#]],
    );
}

#[test]
fn cargo_settings_and_the_profile_apply() {
    let folder = Folder::with(
        r#"//- Cargo.toml
package = { name = "set", edition = "2021" }
profile = { dev = { debug-assertions = false } }
//- .cargo/config.toml
build = { rustflags = ["--cfg", "flagged"] }
env = { FROM_SETTINGS = "yes" }
//- src/lib.rs
const ALL: &str = concat!(cfg!(flagged), " ", cfg!(debug_assertions), " ", env!("FROM_SETTINGS"));
"#,
    );
    expect_pieces(&run(&folder, "expand"), 0, &["\"true false yes\""]);
}

#[test]
fn a_package_that_a_build_script_uses_too_keeps_its_own_features() {
    let folder = Folder::with(
        r#"//- Cargo.toml
package = { name = "app", edition = "2021" }
dependencies = { both = { path = "both", features = ["a"] } }
build-dependencies = { both = { path = "both", features = ["b"] } }
//- build.rs
fn main() {}
//- src/lib.rs
const SIDE: &str = both::side!();
//- both/Cargo.toml
package = { name = "both", edition = "2021" }
features = { a = [], b = [] }
//- both/build.rs
fn main() {
    println!("cargo::rustc-cfg={}", if cfg!(feature = "a") { "a" } else { "b" });
}
//- both/src/lib.rs
#[cfg(a)] #[macro_export] macro_rules! side { () => { "a" }; }
#[cfg(b)] #[macro_export] macro_rules! side { () => { "b" }; }
"#,
    );
    expect_pieces(&run(&folder, "expand"), 0, &["= \"a\""]);
    let manifest = std::fs::read_to_string(folder.path().join("Cargo.toml")).unwrap();
    folder.write(
        "Cargo.toml",
        manifest.replace("\"a\"", "\"_\"").replace("\"b\"", "\"a\"").replace("\"_\"", "\"b\""),
    );
    expect_pieces(&run(&folder, "expand"), 0, &["= \"b\""]);
}

#[cfg(unix)]
#[test]
fn a_warm_start_asks_cargo_only_what_may_have_changed() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = Folder::with(
        r#"//- app/Cargo.toml
package = { name = "app", edition = "2021" }
dependencies = { outside = { path = "../outside" } }
//- app/src/lib.rs
const ON: bool = outside::on!();
//- outside/Cargo.toml
package = { name = "outside", edition = "2021" }
features = { on = [] }
//- outside/src/lib.rs
#[cfg(feature = "on")] #[macro_export] macro_rules! on { () => { true }; }
#[cfg(not(feature = "on"))] #[macro_export] macro_rules! on { () => { false }; }
//- logging-cargo
#!/bin/sh
echo "$1" >> "$0.log"; exec "$REAL" "$@"
"#,
    );
    let logging = folder.path().join("logging-cargo");
    fs::set_permissions(&logging, fs::Permissions::from_mode(0o755)).unwrap();
    let calls = |piece: &str| {
        folder.write("logging-cargo.log", "");
        let mut command = command(&folder, "expand app");
        command.env("CARGO", &logging).env("REAL", env!("CARGO"));
        expect_pieces(&Outcome::of(&mut command, ""), 0, &[piece]);
        fs::read_to_string(logging.with_extension("log")).unwrap().replace('\n', " ")
    };
    assert_eq!(calls("= false"), "metadata check check ");
    assert_eq!(calls("= false"), "metadata ");
    folder.write("app/src/lib.rs", "const EDITED: bool = outside::on!();");
    assert_eq!(calls("EDITED"), "");

    folder.write("app/examples/new.rs", "");
    assert_eq!(calls("= false"), "metadata check check ");

    let manifest = "package = { name = 'outside' }\nfeatures = { on = [], default = ['on'] }";
    folder.write("outside/Cargo.toml", manifest);
    assert_eq!(calls("= true"), "check check ");

    folder.write("outside/build.rs", "fn main() {}");
    assert_eq!(calls("= true"), "check check ");
    assert_eq!(calls("= true"), "check ");
}

//! What is said about macros from another edition or a later Rust.

use std::sync::Arc;

use mbe_expand::{
    CrateSpec, Edition, Engine, MemoryHost, View,
    errors::{DiagnosticKind, StricterRule},
};

#[test]
fn syntax_that_the_printed_edition_lacks_gets_a_warning_at_the_call() {
    let library = "#[macro_export] macro_rules! both { ($a:expr) => { if let Some(n) = $a && n > 1 {} } }
        #[macro_export] macro_rules! one { ($a:expr) => { if let Some(&&n) = $a { n > 1 && n < 5; } } }";
    let main = "fn f() {\nkit::one!(None);\nkit::both!(Some(1)); }";
    let host = MemoryHost::default().with_file("lib.rs", main).with_file("kit.rs", library);
    let mut engine = Engine::new(Arc::new(host));
    let mut spec = CrateSpec::new("demo", "lib.rs");
    spec.edition = Edition::E2021;
    spec.externs.push(("kit".to_owned(), engine.add_crate(CrateSpec::new("kit", "kit.rs"))));
    let krate = engine.add_crate(spec);
    let [warning] = &engine.diagnostics(krate)[..] else { panic!("one warning is wanted") };
    assert!(matches!(warning.kind, DiagnosticKind::LaterEdition { edition: Edition::E2024, .. }));
    assert_eq!(warning.labels[0].location.start().line, 3);
}

/// Checks the warning that a 2024 crate gets with its text, for calling a 2021 macro with this body.
#[track_caller]
fn check_older(body: &str, expected: Option<StricterRule>) {
    let library = format!("#[macro_export] macro_rules! old {{ () => {{ {body} }} }}");
    let host = MemoryHost::default().with_file("lib.rs", "fn f() {\nshow(kit::old!()); }");
    let mut engine = Engine::new(Arc::new(host.with_file("kit.rs", library)));
    let (mut spec, mut kit) = (CrateSpec::new("demo", "lib.rs"), CrateSpec::new("kit", "kit.rs"));
    kit.edition = Edition::E2021;
    spec.externs.push(("kit".to_owned(), engine.add_crate(kit)));
    let krate = engine.add_crate(spec);
    let warnings = engine.expand(krate, &View::default()).unwrap().diagnostics;
    let found = warnings.iter().map(|it| (it.kind.clone(), it.labels[0].location.start().line));
    let expected = expected.map(|rule| (DiagnosticKind::EarlierEdition(rule), 2));
    assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{body}");
    assert_eq!(engine.check(krate), []);
}

#[test]
fn a_borrowing_pattern_that_cannot_be_mended_gets_a_warning() {
    let refused = Some(StricterRule::BorrowingPattern);
    check_older("match &value() { Some(mut n) => n, None => 0 }", refused);
    check_older("|pair: &(&u8, u8)| { let (&n, _) = pair; n }", refused);
    check_older("match (1, &mut value()) { (_, Some(ref n)) => *n, _ => 0 }", refused);
    check_older("match &value() { &Some(mut n) => n, None => 0 }", None);
    check_older("match &value() { Some::<&u8>(n) => n, None => 0 }", None);
    check_older("match &a() + b() { (mut n, _) => n }", None);
    check_older("|v: &u8| { let v = value(); match v { Some(mut n) => n, None => 0 } }", None);
}

#[test]
fn a_block_that_lends_a_temporary_and_must_stay_gets_a_warning() {
    let dropped = Some(StricterRule::BlockTemporaries);
    check_older("{ let n = 1; &text(n) }", dropped);
    check_older("{ let n = 1; { text(n).as_str() } }", dropped);
    check_older("unsafe { &text(1) }", dropped);
    check_older("{ let n = 1; length(&text(n)) }", None);
    check_older("unsafe { &*pointer() }", None);
    check_older("{ start(); &Some(1) }", None);
}

#[test]
fn what_a_later_rust_may_have_stays_as_it_is_written() {
    let source = "#![register_tool(checker)]
        use std::later::imported;
        #[core::derive(Clone, std::later::Derive)] #[checker::skip] struct S;
        fn f() { std::later!(a b); imported!(); }";
    let mut engine = Engine::new(Arc::new(MemoryHost::default().with_file("lib.rs", source)));
    let krate = engine.add_crate(CrateSpec::new("demo", "lib.rs"));
    let expanded = engine.expand(krate, &View::default()).unwrap();
    assert_eq!(expanded.diagnostics, []);
    for kept in ["std::later::Derive", "checker::skip", "std::later!(a b)", "imported!()"] {
        assert!(expanded.text.contains(kept), "no `{kept}` in {}", expanded.text);
    }
}

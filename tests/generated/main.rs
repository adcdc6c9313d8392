//! A short run of the comparison with rustc on generated macros.

use std::process::Command;

use expect_test::{Expect, expect};
use mbe_tests::Outcome;

/// The counts are part of the snapshot, so that a known kind cannot quietly absorb a new fault, nor
/// cases become undecided. Run the program with the same arguments to see a case that differs.
#[track_caller]
fn check(arguments: &[&str], status: i32, counts: Expect) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_differential"));
    command.args(["--bin", env!("CARGO_BIN_EXE_mbe-debug-under-test"), "--show", "0"]);
    let outcome = Outcome::of(command.args(arguments), "");
    assert_eq!(outcome.status, Some(status), "{}{}", outcome.stdout, outcome.stderr);
    assert_eq!(outcome.stderr, "");
    counts.assert_eq(&outcome.stdout);
}

#[test]
fn generated_macros_agree_with_rustc() {
    check(
        &["--macros", "2000"],
        0,
        expect![[r#"
            2312 macros: 753 cases accepted by both, 539 rejected by both, 0 undecided
            known, UndefinedName: 11
            known, FollowOnErrors: 33
            known, CallOfBrokenDefinition: 17
            known, UseOfBadImport: 1
            known, CommaSuggestion: 2
            known, ExpressionAsPattern: 1
            known, CapturedComma: 1
            known, UsedDespiteFollowSet: 2
        "#]],
    );
}

/// In the one case that differs, a module imports a name twice, once from itself through a glob. rustc
/// cannot resolve that import, and we report the other as a second one.
#[test]
fn generated_crates_of_mixed_editions_agree_with_rustc() {
    check(
        &["--crates-only", "--macros", "9000", "--seed", "1"],
        1,
        expect![[r#"
            9329 macros: 453 cases accepted by both, 1033 rejected by both, 0 undecided
            known, UseOfBadImport: 13
            ExtraError: 1
        "#]],
    );
}

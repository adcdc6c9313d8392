//! Programs of two crates in any two editions, whose output depends on which macro a name means and
//! on syntax that only some editions have.
//!
//! Macros share a few names, and are defined, exported and imported in random ways across modules.
//! Each prints a number of its own, so the output tells which macro a call has reached. Many of the
//! ways are errors, which both checkers must put on the same lines.

use crate::case::{Case, Choices};

/// The line that separates the items of a case from those that it adds to the library crate.
pub(crate) const LIBRARY_MARK: &str = "// The library:\n";

/// Stands for the number of a case within its batch. Exported macros share the root of their crate
/// with those of other cases, so their names hold that number.
pub(crate) const CASE_NUMBER: &str = "§";

/// Statements of a library's macro that every edition has. `@` stands for the library's module.
const STATEMENTS: &[&str] = &[
    "$see(::std::mem::size_of::<u32>() as i64);",
    "use std::cmp::max; $see(max(1, 2));",
    "use std::{cmp::min, ops::Neg}; $see(min(1i64, 2).neg());",
    "$see($crate::@::seven());",
    "use $crate::@::Number; $see(3u8.number());",
    "let shown: &dyn $crate::@::Number = &4u8; $see(shown.number());",
    "$see(match 5 { 0..=9 => 1, _ => 0 });",
];
/// Statements that editions 2015 and 2018 have, and later ones lack.
const BEFORE_2021: &[&str] = &[
    "use std::fmt::Debug; let shown: &Debug = &1; $see(format!(\"{:?}\", shown).len() as i64);",
    "let twice: Box<Fn(i64) -> i64> = Box::new(|n| 2 * n); $see(twice(4));",
    "let shown: &($crate::@::Number + Send) = &4u8; $see(shown.number());",
    "use $crate::@::Number; fn get(n: &Number) -> i64 { n.number() } $see(get(&2u8));",
    "let error: Box<::std::error::Error> = \"no\".into(); $see(error.to_string().len() as i64);",
    "let error: ::std::fmt::Error = ::std::fmt::Error; $see(error.to_string().len() as i64);",
    "trait Own { fn n(&self) -> i64 { 6 } } impl Own for u8 {} impl Own { fn m(&self) -> i64 { self.n() } } $see((&1u8 as &Own).m());",
    "let call: &for<'a> Fn(&'a i64) -> i64 = &|n| *n; $see(call(&8));",
    "$see(match 5 { 0...9 => 1, _ => 0 });",
];
const ONLY_2015: &[&str] = &[
    "let async = 1; let dyn = 2; let try = 3; $see(async + dyn + try);",
    "struct Task { async: i64 } let async = 4; $see(Task { async }.async);",
    "trait Old { fn one(u8) -> i64 { 1 } } impl Old for () {} $see(<() as Old>::one(0));",
    "::see(9);",
    "use see as look; look(10);",
    "'async: loop { $see(11); break 'async }",
];
const FROM_2018: &[&str] = &[
    "use core::cmp::max; $see(max(3, 4));",
    "$see(::core::mem::size_of::<u16>() as i64);",
    "use ::core::mem::size_of; $see(size_of::<u8>() as i64);",
];
const BEFORE_2024: &[&str] = &[
    "struct Round { gen: i64 } let gen = 12; $see(Round { gen }.gen);",
    "extern \"C\" { fn abs(n: i32) -> i32; } $see(unsafe { abs(-13) } as i64);",
];

/// Generates the items of a module with a function `run`, and a part of a library crate.
pub(crate) fn generate(seed: u64, library_edition: &str) -> Case {
    let mut generator = Generator { choices: Choices::new(seed), definitions: 0 };
    let library = generator.library(library_edition);
    // An import that leads nowhere is left to rustc unless some macro has its name.
    let removed =
        |name| format!("#[cfg(any())] macro_rules! {name}{CASE_NUMBER} {{ () => {{}} }}\n");
    let mut text = removed("m") + &removed("n");
    for (module, other) in [("a", "b"), ("b", "a")] {
        let attribute = generator.rarely(&[
            (35, "#[macro_use]"),
            (4, "#[rustfmt::skip]"),
            (4, "#[no_implicit_prelude]"),
        ]);
        let items = generator.items(&[&format!("super::{other}")]);
        // A tool's attribute is an error without the prelude, and that error is left to rustc.
        let items = if attribute.contains("prelude") {
            items.replace("#[rustfmt::skip]", "")
        } else {
            items
        };
        text += &format!("{attribute} pub mod {module} {{\n{items}}}\n");
    }
    text += &generator.items(&["self::a", "self::b"]);
    text += "pub fn run() {\n";
    for _ in 0..generator.choices.between(1, 3) {
        let statement = generator.statement();
        text += &generator.choices.optional(&statement);
    }
    Case::new(format!("{text}}}\n{LIBRARY_MARK}{library}"))
}

struct Generator {
    choices: Choices,
    definitions: usize,
}

impl Generator {
    /// One of some texts, each with its chance in percent, or else nothing.
    fn rarely(&mut self, chances: &[(u8, &'static str)]) -> &'static str {
        chances
            .iter()
            .find(|(chance, _)| self.choices.percent(*chance))
            .map_or("", |(_, text)| text)
    }

    fn name(&mut self) -> String {
        format!("{}{}", self.choices.pick(&["m", "m", "n"]), CASE_NUMBER)
    }

    /// The library's two macros, and the module with the items that they use.
    fn library(&mut self, edition: &str) -> String {
        let mut statements = STATEMENTS.to_vec();
        statements.extend(if edition < "2018" { ONLY_2015 } else { FROM_2018 });
        statements.extend(if edition < "2021" { BEFORE_2021 } else { &[] });
        statements.extend(if edition < "2024" { BEFORE_2024 } else { &[] });
        let module = format!("items{}", CASE_NUMBER);
        let mut text = format!(
            "pub mod {module} {{ pub fn seven() -> i64 {{ 7 }}\n\
             pub trait Number {{ fn number(&self) -> i64; }}\n\
             impl Number for u8 {{ fn number(&self) -> i64 {{ *self as i64 }} }} }}\n"
        );
        for name in ["m", "n"] {
            text += &format!(
                "#[macro_export] macro_rules! {name}{} {{ ($see:path) => {{{{\n",
                CASE_NUMBER
            );
            for _ in 0..self.choices.between(1, 3) {
                let statement = self.choices.pick(&statements).replace('@', &module);
                text += &self.choices.optional(&format!("{{ {statement} }}\n"));
            }
            text += "}} }\n";
        }
        text
    }

    /// Definitions and imports. `modules` are the paths of the modules to import from.
    fn items(&mut self, modules: &[&str]) -> String {
        let mut text = String::new();
        for _ in 0..self.choices.between(0, 2) {
            let item =
                if self.choices.percent(55) { self.definition() } else { self.import(modules) };
            text += &self.choices.optional(&item);
        }
        text
    }

    /// A `macro_rules!`, perhaps written by another macro, and perhaps with the `use` that gives it a path.
    fn definition(&mut self) -> String {
        self.definitions += 1;
        let (name, number) = (self.name(), 100 + self.definitions);
        let attribute =
            self.rarely(&[(6, "#[macro_export]"), (4, "#[rustfmt::skip]"), (4, "#[cfg(any())]")]);
        let mut text =
            format!("{attribute} macro_rules! {name} {{ ($see:path) => {{ $see({number}) }} }}\n");
        text = self.perhaps_expanded(text);
        if self.choices.percent(50) {
            let visibility = self.rarely(&[(90, "pub(crate)"), (30, "pub")]);
            text += &self.choices.optional(&format!("{visibility} use {name};\n"));
        }
        text
    }

    /// An item as it is, or now and then as the output of a call.
    fn perhaps_expanded(&mut self, item: String) -> String {
        match self.choices.percent(10) {
            true => {
                format!("macro_rules! same {{ ($($t:tt)*) => {{ $($t)* }} }}\nsame! {{ {item} }}\n")
            }
            false => item,
        }
    }

    fn import(&mut self, modules: &[&str]) -> String {
        let sibling = self.choices.pick(modules);
        let (name, visibility) = (self.name(), self.rarely(&[(70, "pub(crate)")]));
        let text = match self.choices.between(0, 9) {
            0..=4 => format!("{visibility} use ::library::{name};\n"),
            5 => format!("{visibility} use ::library::{name} as {};\n", self.name()),
            6 => format!("{visibility} use {sibling}::{name};\n"),
            _ => format!("{visibility} use {sibling}::*;\n"),
        };
        self.perhaps_expanded(text)
    }

    fn statement(&mut self) -> String {
        let name = self.name();
        let (before, path) = match self.choices.between(0, 12) {
            0..=4 => (String::new(), "::library::"),
            5 => (String::new(), *self.choices.pick(&["a::", "b::", "self::"])),
            6 => (
                format!("use {}::*;\n", self.choices.pick(&["self::a", "self::b", "::library"])),
                "",
            ),
            7 => (self.definition().replace("pub(crate) ", "").replace("pub ", ""), ""),
            8 => (self.import(&["self::a", "self::b"]).replace("pub(crate) ", ""), ""),
            _ => (String::new(), ""),
        };
        let block = format!("{{ {before}{path}{name}!(crate::see); }}\n");
        if !self.choices.percent(5) {
            return block;
        }
        let outer = self.definition().replace("pub(crate) ", "").replace("pub ", "");
        format!("{{ {}{block}}}\n", self.choices.optional(&outer))
    }
}

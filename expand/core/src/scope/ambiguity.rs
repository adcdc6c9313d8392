//! rustc's rules against a macro name whose meaning could depend on the order of expansion.

use std::borrow::Borrow;

use mbe_hygiene::{Hygiene, Mark, Span};
use mbe_lexer::Token;
use mbe_syntax::{error::ResolutionError, fault::Fault};

use super::{Macro, ModuleId, NameBinding, Namespace, Origin, Resolver, Target};

/// The error for a call of `name`, if the nearest of `candidates` may not shadow the others.
/// `within` is the expansion whose output holds the call.
pub(crate) fn ambiguity(
    resolver: &Resolver<'_>,
    name: Token,
    module: ModuleId,
    within: Mark,
    candidates: &[NameBinding],
) -> Option<Box<Fault>> {
    let (nearest, shadowed) = candidates.split_first()?;
    let error = |other: Span, why: &str, help: &str| {
        let fault = Fault::new(ResolutionError::Ambiguous { name: name.to_string() }, name.span())
            .primary_label("ambiguous name");
        let fault = fault.label(nearest.span, "it could be this macro").note(why).help(help);
        Some(if other == Span::NONE {
            fault.note("the other is the standard library's")
        } else {
            fault.label(other, "or this one")
        })
    };
    if let Origin::ConflictingGlobs(other) = nearest.origin {
        return error(
            other,
            "two glob imports bring different macros of this name",
            "import the one you mean by name",
        );
    }
    let is_rival = |other: &&NameBinding| {
        matches!(other.target, Target::Macro(_)) && other.target != nearest.target
    };
    let is_std = |it: &NameBinding| matches!(it.target, Target::Macro(Macro::Std(_)));
    let descends = |mark: Mark| resolver.hygiene.descends_from(mark, nearest.expansion);
    for other in shadowed.iter().filter(is_rival) {
        let is_in_module =
            !matches!(other.origin, Origin::Textual(_) | Origin::MacroUse | Origin::Prelude);
        match nearest.origin {
            Origin::Textual(home)
                if is_in_module && resolver.named_module(home) != resolver.named_module(module) =>
            {
                let why = "a `macro_rules!` from another module and an import both have this name";
                return error(other.span, why, "call it by a path, or rename one of them");
            }
            Origin::Textual(home)
                if is_in_module && resolver.is_imported_further_in(name, home, other) =>
            {
                let why =
                    "an import in a block may not shadow a `macro_rules!` from outside that block";
                return error(other.span, why, "call it by a path, or rename one of them");
            }
            // `core` and `std` each have a `panic!`, and either may come from a glob.
            Origin::Glob if !is_std(nearest) => {
                let why = "a name from a glob import may not shadow a macro from an outer scope";
                return error(other.span, why, "import the one you mean by name");
            }
            // `core` and `std` each have a `panic!`, and one may hide the other.
            _ if other.origin == Origin::HiddenGlob && is_std(nearest) && is_std(other) => {}
            Origin::Item | Origin::Exported | Origin::Import
                if other.origin == Origin::HiddenGlob
                    && nearest.expansion != Mark::ROOT
                    && shadowed.first() == Some(other) =>
            {
                let why = "a name that comes out of an expansion may not shadow a glob import of its own module";
                return error(other.span, why, "rename one of them, or replace the glob");
            }
            _ if !descends(other.expansion) && !descends(within) => {
                let why = "a macro that comes out of an expansion may not shadow another for calls outside that expansion";
                return error(other.span, why, "rename one of them");
            }
            _ => {}
        }
    }
    None
}

/// Shortens a list of the `macro_rules!` macros of one name, newest first, to those that can matter
/// to a call. The list ends with the first macro that is written in the source, or that the nearest
/// macro may not shadow.
pub fn until_decided<B: Borrow<NameBinding>>(
    hygiene: &Hygiene,
    mut bindings: impl Iterator<Item = B>,
) -> impl Iterator<Item = B> {
    let (mut nearest, mut is_decided) = (None, false);
    std::iter::from_fn(move || {
        if is_decided {
            return None;
        }
        let binding = bindings.next()?;
        let expansion = binding.borrow().expansion;
        is_decided = expansion == Mark::ROOT
            || !hygiene.descends_from(expansion, *nearest.get_or_insert(expansion));
        Some(binding)
    })
}

impl Resolver<'_> {
    /// Whether `imported` is out of scope in `home`, the module or block of a `macro_rules!`.
    fn is_imported_further_in(&self, name: Token, home: ModuleId, imported: &NameBinding) -> bool {
        let in_scope = self.lexical(home, self.name_of(name), Namespace::Macro).candidates;
        in_scope.iter().all(|found| found.span != imported.span)
    }
}

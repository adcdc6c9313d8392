//! Handles a call whose macro is not found: the fallback that rustc has, and the error.

use mbe_lexer::Token;
use mbe_syntax::{
    error::{CallStyle, LintError, ResolutionError},
    fault::Fault,
    lint::Lints,
    parser::Path,
    rules::RuleKind,
    standard::table::{StdKind, prelude, unknown},
};

use super::{
    environment::{AttributeStyle, Environment},
    path_checks::private_macro,
    state::Expander,
};
use crate::scope::{BrokenImport, Macro, NameBinding, Namespace, Origin, Place, Search, Target};

impl Expander<'_> {
    /// For a call in the value of a module's attribute, rustc also finds the macros that are
    /// defined within that module, and reports a lint.
    pub(super) fn out_of_scope(
        &mut self,
        name: Token,
        lints: Lints,
        env: Environment,
    ) -> Option<NameBinding> {
        let is_annotated = |module| match env.attribute {
            Some(AttributeStyle::Inner) => module == env.place.module,
            Some(AttributeStyle::Outer) => {
                self.resolver().module(module).parent == Some(env.place.module)
            }
            None => false,
        };
        let within = self.unit.table.textual.all().filter(|&(found, binding)| {
            found == self.name_of(name)
                && matches!(binding.origin, Origin::Textual(module) if is_annotated(module))
        });
        let binding = within.last()?.1.clone();
        if let Some(fault) =
            lints.fault(LintError::OutOfScopeCall { name: name.to_string() }, name.span())
        {
            let fault =
                fault.label(binding.span, "it is defined here").help("import it with `use`");
            self.report(fault, env.within);
        }
        Some(binding)
    }

    /// A stand-in for a macro that no table here lists, but that rustc may know: one of the standard
    /// library in a later Rust or behind a feature, or the attribute of a registered tool.
    pub(super) fn unlisted_macro(
        &self,
        path: &Path,
        kind: RuleKind,
        place: Place,
    ) -> Option<NameBinding> {
        let is_tool_attribute = kind == RuleKind::Attribute
            && matches!(&path.segments[..], [tool, _, ..] if self.facts().tools.contains(&tool.symbol()));
        if !is_tool_attribute && !self.may_come_from_std(path, place) {
            return None;
        }
        let stand_in = match kind {
            RuleKind::Call => unknown::FUNCTION,
            // A later Rust has paths such as `core::derive` for the attributes of the prelude.
            RuleKind::Attribute => match prelude(path.last().symbol().as_str()) {
                Some(known) if known.kind == StdKind::Attribute && !is_tool_attribute => known,
                _ => unknown::ATTRIBUTE,
            },
            RuleKind::Derive => unknown::DERIVE,
        };
        Some(NameBinding::public(Target::Macro(Macro::Std(stand_in)), Origin::Prelude))
    }

    /// Whether a path leads into the standard library, directly or through an import.
    fn may_come_from_std(&self, path: &Path, place: Place) -> bool {
        let resolver = self.resolver();
        let found = resolver.path(path, place, Namespace::Type, false).found();
        let is_in_std = found.is_some_and(|found| {
            matches!(found.target, Target::Std(_)) && found.origin != Origin::Prelude
        });
        // The stable modules' macros are all in the table. So without a feature, a name that only a
        // glob import could bring is far more likely to be a typing slip.
        is_in_std || (resolver.is_uncertain() && !self.facts().features.is_empty())
    }

    pub(super) fn not_found(&self, path: &Path, kind: RuleKind, env: Environment) -> Box<Fault> {
        let style = match kind {
            RuleKind::Call => CallStyle::Function,
            RuleKind::Attribute => CallStyle::Attribute,
            RuleKind::Derive => CallStyle::Derive,
        };
        if let Some(fault) = self.unresolved_import(path, env) {
            return fault;
        }
        if let Some(name) = path.single() {
            let fault = Fault::new(
                ResolutionError::NotInScope { style, name: name.to_string() },
                name.span(),
            );
            return match self.resolver().textual(env.place, self.name_of(name)).next() {
                Some(other) => fault.label(
                    other.span,
                    format!(
                        "this macro has no rule that makes it {} {style}",
                        if kind == RuleKind::Derive { "a" } else { "an" }
                    ),
                ),
                None => fault,
            };
        }
        let known = self.resolver().resolved_segments(path, env.place, false);
        let segment = path.segments[known];
        let module = path.segments[..known].last().map(Token::to_string);
        let (path, missing) = (path.to_string(), segment.to_string());
        let error = match module {
            Some(module) => ResolutionError::NotInModule { style, path, missing, module },
            None => ResolutionError::UnknownModule { style, path, missing },
        };
        Fault::new(error, segment.span())
    }

    /// If the path goes through an import that leads nowhere, rustc blames that import.
    fn unresolved_import(&self, path: &Path, env: Environment) -> Option<Box<Fault>> {
        let resolver = self.resolver();
        let (search, name) = resolver.breaking_point(path, env.place, false)?;
        // A broken import is the cause even if the call could not name it.
        let search = match search {
            Search::Within { module, .. } => Search::Within { module, seen_from: module },
            around => around,
        };
        let BrokenImport { path: import, place } = resolver.broken_import(search, name)?;
        let first = path.segments[resolver.resolved_segments(path, env.place, false)];
        if let Some(private) = resolver.path(&import, place, Namespace::Macro, true).found() {
            return Some(private_macro(import.last(), &private));
        }
        let fault = self.unresolved_import_at(&import, place);
        Some(fault.label(first.span(), "so this cannot be expanded"))
    }

    /// The error for an import, from the first segment that names nothing.
    pub(super) fn unresolved_import_at(&self, import: &Path, place: Place) -> Box<Fault> {
        let missing = import.segments[self.resolver().resolved_segments(import, place, true)];
        let error = ResolutionError::UnresolvedImport { path: import.to_string() };
        Fault::new(error, missing.span().to(import.span()))
            .primary_label(format!("`{missing}` is not found, or is private"))
    }
}

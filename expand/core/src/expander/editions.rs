//! Prepares the output of a macro from another edition for being printed in this crate's edition.

use mbe_hygiene::{Edition, sym};
use mbe_lexer::{Fragment, Token, TokenKind as K};
use mbe_syntax::{error::DiagnosticKind, parser::Entry, standard::prelude::is_object_trait};

use super::{
    environment::Environment,
    state::{Expander, OutlinedAt},
};
use crate::{
    scope::{ModuleId, Namespace, TableId, Target},
    unit::Fill,
};

impl Expander<'_> {
    /// Finds which of the older types name a trait, now that all scopes are complete.
    pub(super) fn mark_trait_objects(&mut self) {
        for OutlinedAt { piece, entry, place } in std::mem::take(&mut self.type_paths) {
            let Some(Entry::TypePath(found)) = self.unit.pieces[piece].outline.get(entry) else {
                continue;
            };
            let names_trait = || {
                let binding = self.resolver().path(&found.path, place, Namespace::Type, false);
                match binding.found().map(|binding| binding.target) {
                    Some(Target::Trait) => true,
                    Some(Target::Std(name)) => is_object_trait(name.as_str()),
                    _ => false,
                }
            };
            if found.is_trait_object.unwrap_or_else(names_trait) {
                self.unit.pieces[piece].fills[entry] = Fill::TraitObject;
            }
        }
    }

    /// Warns if a macro of a later edition has written syntax that this crate's edition lacks.
    pub(super) fn check_printable(&mut self, output: &[Token], inner: Environment) {
        let edition = self.world.spec().edition;
        if edition == Edition::E2024 || self.unit.table.id.is_dependency() {
            return;
        }
        let Some(mark) = self.unit.hygiene.mark_data(inner.within) else { return };
        let home = ModuleId::from(mark.home).table;
        if home == TableId::BODY || self.world.spec_of(home.krate()).edition <= edition {
            return;
        }
        let mut later = (0..output.len()).filter_map(|at| later_syntax(&output[at..]));
        let Some((syntax, first)) = later.find(|&(_, first)| first > edition) else { return };
        let kind = DiagnosticKind::LaterEdition { syntax, edition: first };
        let warning =
            self.unit.warning_about_print(inner.within, kind, "each token keeps its edition");
        self.unit.faults.extend(warning);
    }
}

/// The syntax with which some tokens begin and the first edition that has it, unless all have it.
fn later_syntax(tokens: &[Token]) -> Option<(&'static str, Edition)> {
    let first = tokens[0];
    let (syntax, edition) = match (first.kind(), first.word()) {
        (K::CStr, _) => ("a C string literal", Edition::E2021),
        (K::RawLifetime, _) => ("a raw lifetime", Edition::E2021),
        (_, sym::ASYNC | sym::AWAIT) => ("`async` code", Edition::E2018),
        (_, sym::IF | sym::WHILE) if is_let_chain(&tokens[1..]) => {
            ("a `let` chain", Edition::E2024)
        }
        _ => return None,
    };
    // In an earlier edition the same tokens are a plain name, or an error of their own.
    (first.edition() >= edition).then_some((syntax, edition))
}

/// Whether the condition with which some tokens begin has both a `let` and a `&&` between operands.
fn is_let_chain(tokens: &[Token]) -> bool {
    let (mut has_let, mut has_and, mut is_in_pattern) = (false, false, false);
    let (mut at, mut follows_operator) = (0, true);
    while let Some(token) = tokens.get(at) {
        match token.kind() {
            _ if token.word() == sym::LET => (has_let, is_in_pattern) = (true, true),
            K::Eq => is_in_pattern = false,
            K::AndAnd if !is_in_pattern && !follows_operator => has_and = true,
            K::OpenBrace if !is_in_pattern => break,
            K::OpenInvisible if token.fragment() == Some(Fragment::Block) => break,
            K::FatArrow | K::Semi => return false,
            kind if kind.is_close() => return false,
            _ => {}
        }
        follows_operator = token.kind().is_operator() && token.kind() != K::Question;
        at += token.tree_len();
    }
    has_let && has_and
}

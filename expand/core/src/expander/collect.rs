//! Adds a parsed piece to the unit: its definitions to the table, its calls to the work list.

use std::sync::OnceLock;

use mbe_hygiene::{Span, Symbol, sym};
use mbe_lexer::{Stream, Token, TokenKind as K};
use mbe_syntax::{
    error::SyntaxOrigin,
    fault::Fault,
    parser::{Entry, Parsed, ParserBuffers},
};

use super::{
    environment::Environment,
    state::{Expander, Job, OutlinedAt},
};
use crate::{
    scope::{ImportData, ItemKind, ModuleKind, TextualScope},
    unit::{BodySite, Fill, Piece, PieceId},
};

/// Moves the elements into an allocation of the exact size. A small vector keeps its memory for the
/// next piece, and a large one gives it up to avoid the copy.
fn take_exact<T>(elements: &mut Vec<T>) -> Box<[T]> {
    const MOVE_BELOW: usize = 4096;
    if elements.len() >= MOVE_BELOW {
        return std::mem::take(elements).into();
    }
    let mut exact = Vec::with_capacity(elements.len());
    exact.append(elements);
    exact.into()
}

/// The names that follow `macro_rules!` in some tokens.
fn defined_macros(tokens: &[Token]) -> impl Iterator<Item = Symbol> {
    let defines =
        |three: &&[Token]| three[0].word() == sym::MACRO_RULES && three[1].kind() == K::Bang;
    tokens.windows(3).filter(defines).map(|three| three[2].symbol())
}

impl Expander<'_> {
    /// Adds a piece whose calls are expanded next. Returns the piece, and the textual scope at its
    /// end.
    #[inline]
    pub(super) fn add_piece(
        &mut self,
        tokens: Stream,
        parsed: Parsed,
        origin: SyntaxOrigin,
        env: Environment,
    ) -> (PieceId, TextualScope) {
        let earlier = self.jobs.len();
        let added = self.collect(tokens, parsed, origin, env);
        self.jobs[earlier..].reverse();
        added
    }

    /// Like `add_piece`, but leaves the new jobs in source order, for the caller to reverse.
    /// `origin` is the one that the piece's syntax errors get.
    pub(super) fn collect(
        &mut self,
        tokens: Stream,
        parsed: Parsed,
        origin: SyntaxOrigin,
        mut env: Environment,
    ) -> (PieceId, TextualScope) {
        let Parsed { mut events, mut outline, formats, errors, .. } = parsed;
        for error in errors {
            let whole =
                self.unit.hygiene.mark_data(env.within).map_or(Span::NONE, |data| data.call);
            self.report(Fault::from_syntax(origin, error, tokens.slice(), whole), env.within);
        }
        let piece = self.unit.pieces.next_key();
        let Environment { step, within, .. } = env;
        self.unit.pieces.push(Piece {
            tokens: tokens.clone(),
            events: if self.unit.table.id.is_dependency() {
                Box::default()
            } else {
                take_exact(&mut events)
            },
            outline: Box::default(),
            fills: Box::default(),
            formats: formats.into(),
            step,
            within,
        });
        // For each open scope: the environment to return to, and whether the scope's macros stay
        // visible after its end.
        let mut outer: Vec<(Environment, bool)> = Vec::new();
        let mut fills = Vec::with_capacity(outline.len());
        for (index, entry) in outline.iter_enumerated() {
            let mut fill = Fill::Unexpanded;
            match entry {
                Entry::Definition(name, kind, visibility) => {
                    self.define_item(*name, *kind, visibility, env)
                }
                Entry::Import(import) => {
                    let visible_in = self.visible_in(&import.visibility, env);
                    let expansion = match import.name {
                        Some(name) if import.has_tool_attribute => {
                            self.mark_for_tool_attribute(name, env)
                        }
                        _ => within,
                    };
                    let data = ImportData {
                        syntax: import.clone(),
                        place: env.place,
                        visible_in,
                        within,
                        expansion,
                        source: OnceLock::new(),
                    };
                    let name = import.name.map(|name| self.name_of(name));
                    self.unit.table.import(name, data);
                }
                Entry::ExternCrate(declaration) => self.extern_crate(declaration, env),
                Entry::Module(item) => {
                    let mut inner = env;
                    inner.place.module =
                        self.define_module(item.name, ItemKind::Module, &item.visibility, env);
                    inner.indent += 1;
                    inner.is_under_tool_attribute |= item.has_tool_attribute;
                    if item.lacks_prelude {
                        self.unit.table.remove_prelude(inner.place.module);
                    }
                    if item.is_inline {
                        inner.directory = self.inline_directory(item, env.directory);
                        fill = Fill::Scope(inner.place.module);
                        outer.push((std::mem::replace(&mut env, inner), item.macro_use));
                    } else if item.macro_use
                        || self.world.skimmed_path().is_none_or(|path| {
                            path.starts_with(&self.resolver().module_path(inner.place.module))
                        })
                    {
                        let exported;
                        (fill, exported) = mbe_syntax::with_stack(|| {
                            self.module_file(item, env.place.module, inner)
                        });
                        env.place.textual = exported.unwrap_or(env.place.textual);
                    }
                }
                Entry::Enum(name, visibility) => {
                    outer.push((env, false));
                    env.place.module = self.define_module(*name, ItemKind::Enum, visibility, env);
                }
                Entry::Block => {
                    outer.push((env, false));
                    env.place.module =
                        self.unit.table.add_module(Some(env.place.module), ModuleKind::Block);
                    env.indent += 1;
                    fill = Fill::Scope(env.place.module);
                }
                Entry::End => {
                    if let Some((before, keeps_macros)) = outer.pop() {
                        let inner = std::mem::replace(&mut env, before);
                        env.place.textual =
                            if keeps_macros { inner.place.textual } else { before.place.textual };
                    }
                }
                Entry::Macro(item) => fill = self.define_macro(item, &tokens, &mut env),
                Entry::Call(call)
                    if call.position.can_define() || !self.unit.table.id.is_dependency() =>
                {
                    let gap = call
                        .position
                        .can_define()
                        .then(|| self.unit.table.textual.open_gap(env.place.textual));
                    self.jobs.push(Job { piece, entry: index, env, gap });
                    env.place.textual = gap.unwrap_or(env.place.textual);
                }
                &Entry::Body { tokens: range, lints, position }
                    if !self.unit.table.id.is_dependency() =>
                {
                    let tokens = tokens.part(range.indices());
                    let indent = env.indent + u32::from(!position.can_define());
                    fill = Fill::Body(self.unit.bodies.next_key());
                    self.unit.bodies.push(BodySite {
                        tokens,
                        place: env.place,
                        position,
                        directory: env.directory,
                        lints,
                        within,
                        depth: env.depth,
                        indent,
                    });
                }
                Entry::TypePath(_) => {
                    self.type_paths.push(OutlinedAt { piece, entry: index, place: env.place })
                }
                Entry::Removed { tokens: removed, .. } => self
                    .unit
                    .removed_macros
                    .extend(defined_macros(&tokens.slice()[removed.indices()])),
                Entry::Call(_) | Entry::Body { .. } => {}
            }
            fills.push(fill);
        }
        let added = &mut self.unit.pieces[piece];
        (added.outline, added.fills) =
            (take_exact(&mut outline.raw).into(), fills.into_boxed_slice().into());
        events.clear();
        self.workspace.parser = ParserBuffers { events, outline };
        (piece, env.place.textual)
    }
}

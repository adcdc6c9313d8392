//! The macros with rules that one crate defines.

use std::{ops::Range, sync::Arc};

use mbe_core::{
    scope::{Macro, MacroDefinition, ModuleId, NameBinding, Origin, TableId, Target},
    settings::CrateId,
    unit::{BodyId, UnitId},
    world::World,
};
use mbe_hygiene::{Pos, Symbol, sym};
use mbe_lexer::{Stream, Token};
use mbe_syntax::{
    rules::{Node, Rule, Rules, descendants},
    text::one_line,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    audience::is_internal,
    documented::calls_in_documentation,
    sample::{Generator, Sample},
};
use crate::{driver::Driver, expanded_crate::ExpandedCrate, queries::Db, source::Location};

/// A macro whose rules are written in the crate's own files.
pub(crate) struct OwnMacro {
    pub(crate) definition: Arc<MacroDefinition>,
    /// Where the macro's name is written.
    pub(crate) location: Location,
    /// The module or block that holds the definition, unless a body does.
    pub(crate) module: Option<ModuleId>,
    /// Whether the macro is a `macro_rules!` with `#[macro_export]`.
    pub(crate) is_exported: bool,
    /// Whether its name or `#[doc(hidden)]` says that the macro is only for other macros to call.
    pub(crate) is_hidden: bool,
    /// The comments and attributes above the definition.
    pub(crate) preamble: String,
}

impl OwnMacro {
    pub(crate) fn name(&self) -> Token {
        self.definition.name
    }

    pub(crate) fn rules(&self) -> &Rules {
        self.definition.rules()
    }

    pub(crate) fn own_rules(&self) -> impl Iterator<Item = OwnRule<'_>> {
        (0..self.rules().rules.len()).map(|index| OwnRule { owner: self, index })
    }

    /// The calls that the documentation in the macro's file shows.
    pub(crate) fn documented_samples(&self) -> Vec<Sample> {
        let calls = calls_in_documentation(self.location.file().text(), self.name());
        calls.iter().map(Sample::written).collect()
    }
}

/// One rule of an [`OwnMacro`].
#[derive(Clone, Copy)]
pub(crate) struct OwnRule<'c> {
    pub(crate) owner: &'c OwnMacro,
    pub(crate) index: usize,
}

impl<'c> OwnRule<'c> {
    pub(crate) fn data(self) -> &'c Rule {
        &self.owner.rules().rules[self.index]
    }

    /// The rule's number, from 1.
    pub(crate) fn number(self) -> usize {
        self.index + 1
    }

    /// Whether only macros are meant to call the rule. They may keep promises that its matcher
    /// does not state, so a made-up call of it proves less.
    pub(crate) fn is_helper(self) -> bool {
        self.owner.is_hidden || is_internal(&self.data().matcher)
    }
}

impl PartialEq for OwnRule<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.owner, other.owner) && self.index == other.index
    }
}

/// A token or a metavariable in the body of a rule.
#[derive(Clone, Copy)]
struct BodyToken {
    token: Token,
    macro_index: usize,
    rule: usize,
}

/// A crate's own macros, with the scopes in which to expand calls of them.
pub(crate) struct Catalog<'d> {
    pub(crate) world: Box<dyn World + 'd>,
    /// The crate's items, and those of its bodies that define macros.
    pub(crate) expanded: ExpandedCrate,
    pub(crate) macros: Vec<OwnMacro>,
    /// The macros that share their name with no other, so that a rule can mean only them by it.
    pub(super) by_name: Arc<FxHashMap<Symbol, Macro>>,
    body_tokens: FxHashMap<Pos, BodyToken>,
}

impl<'d> Catalog<'d> {
    pub(crate) fn new(driver: &'d Driver, krate: CrateId) -> Catalog<'d> {
        let world = driver.db.world(TableId::primary(krate), None);
        let sites = driver.items(krate).resolved.unit.bodies.iter_enumerated();
        let defining = sites.filter(|(_, site)| {
            world.with_bodies(&site.tokens).tokens().any(|token| token.word() == sym::MACRO_RULES)
        });
        let bodies: Vec<BodyId> = defining.map(|(body, _)| body).collect();
        let expanded = driver.expanded_crate(krate, &bodies);
        let (macros, by_name) = (own_macros(&expanded), Arc::new(uniquely_named(&expanded)));
        let mut body_tokens = FxHashMap::default();
        for (macro_index, own) in macros.iter().enumerate() {
            for (rule, data) in own.rules().rules.iter().enumerate() {
                for node in descendants(&data.body) {
                    if let Node::Token(token, _) | Node::Variable { dollar: token, .. } = *node {
                        body_tokens.insert(token.pos(), BodyToken { token, macro_index, rule });
                    }
                }
            }
        }
        Catalog { world, expanded, macros, by_name, body_tokens }
    }

    pub(crate) fn generator<'c>(&self, owner: &'c OwnMacro) -> Generator<'c> {
        Generator::new(owner.name(), owner.rules(), self.expanded.limits)
    }

    /// The rule whose body has a token or the `$` of a metavariable at this position.
    pub(crate) fn rule_at(&self, pos: Pos) -> Option<OwnRule<'_>> {
        let found = self.body_tokens.get(&pos)?;
        Some(OwnRule { owner: &self.macros[found.macro_index], index: found.rule })
    }

    /// The rule whose body spells out a token of an expansion. A procedural macro can give any
    /// token the position of another, so the spelling has to agree too.
    pub(crate) fn writer_of(&self, token: Token) -> Option<OwnRule<'_>> {
        if !self.body_tokens.get(&token.pos())?.token.same_spelling(token) {
            return None;
        }
        self.rule_at(token.pos())
    }

    /// The macro that has a definition, if it is the crate's own.
    pub(crate) fn own_macro(&self, definition: &MacroDefinition) -> Option<&OwnMacro> {
        self.macros.iter().find(|own| own.definition.keyword.pos() == definition.keyword.pos())
    }

    pub(crate) fn locate(&self, token: Token) -> Option<Location> {
        self.expanded.source_map.token(token.pos())
    }

    /// Where some tokens of a macro's definition are written.
    pub(crate) fn locate_in(&self, owner: &OwnMacro, extent: Range<usize>) -> Option<Location> {
        self.expanded.source_map.span(owner.rules().span(extent))
    }

    pub(crate) fn matcher(&self, rule: OwnRule<'_>) -> Option<Location> {
        self.locate_in(rule.owner, rule.data().matcher_extent.clone())
    }

    /// The rule from its matcher to the end of its body.
    pub(crate) fn whole(&self, rule: OwnRule<'_>) -> Option<Location> {
        self.locate_in(rule.owner, rule.data().matcher_extent.start..rule.data().body_extent.end)
    }

    /// A call of a macro as text. An exported macro is called by its path, as from another crate.
    pub(crate) fn call_text(&self, owner: &OwnMacro, input: &Stream) -> String {
        let call = format!("{}!({})", owner.name(), one_line(input));
        if owner.is_exported { format!("{}::{call}", self.world.spec().name) } else { call }
    }
}

/// Each definition of a macro with rules in the crate, with its unit and its binding.
fn definitions(
    expanded: &ExpandedCrate,
) -> impl Iterator<Item = (UnitId, &NameBinding, &Arc<MacroDefinition>)> {
    let textual = expanded.units().flat_map(|(unit_id, resolved)| {
        resolved.unit.table.textual.all().map(move |(_, binding)| (unit_id, binding))
    });
    let items =
        expanded.items().table.macro_items().map(|(_, _, binding)| (UnitId::Items, binding));
    let all = textual.chain(items.filter(|(_, binding)| binding.origin == Origin::Item));
    all.filter_map(|(unit_id, binding)| match &binding.target {
        Target::Macro(Macro::Rules(definition)) => Some((unit_id, binding, definition)),
        _ => None,
    })
}

/// Whether a definition has no syntax context that is private to a body, and so can be expanded
/// outside that body.
fn is_portable(definition: &MacroDefinition) -> bool {
    definition.tokens.tokens().all(|token| !token.context().is_private())
}

fn own_macros(expanded: &ExpandedCrate) -> Vec<OwnMacro> {
    let at_root = expanded.items().table.macro_items().map(|(_, _, binding)| binding);
    let exported: FxHashSet<_> =
        at_root.filter(|it| it.origin == Origin::Exported).map(|it| it.span).collect();
    let mut seen = FxHashSet::default();
    let own = definitions(expanded).filter_map(|(unit_id, binding, definition)| {
        let keyword = expanded.source_map.token(definition.keyword.pos())?;
        let is_own = expanded.files.iter().any(|file| Arc::ptr_eq(&file.source, keyword.file()));
        // Of the macros that one rule defines under several names, the first stands for all.
        if !is_own || !is_portable(definition) || !seen.insert(definition.keyword.pos()) {
            return None;
        }
        let preamble = preamble(&keyword).to_owned();
        Some(OwnMacro {
            definition: definition.clone(),
            location: expanded.source_map.token(definition.name.pos())?,
            module: match binding.origin {
                Origin::Textual(module) if unit_id == UnitId::Items => Some(module),
                _ => None,
            },
            is_exported: exported.contains(&binding.span),
            is_hidden: definition.name.symbol().as_str().starts_with('_')
                || preamble.contains("#[doc(hidden)]"),
            preamble,
        })
    });
    own.collect()
}

fn uniquely_named(expanded: &ExpandedCrate) -> FxHashMap<Symbol, Macro> {
    let (mut by_name, mut shared) = (FxHashMap::default(), FxHashSet::default());
    for (_, _, definition) in definitions(expanded) {
        let name = definition.name.symbol();
        if by_name.insert(name, Macro::Rules(definition.clone())).is_some()
            || !is_portable(definition)
        {
            shared.insert(name);
        }
    }
    by_name.retain(|name, _| !shared.contains(name));
    by_name
}

/// The text before a keyword, back to an empty line or to the end of the previous item.
fn preamble(keyword: &Location) -> &str {
    let before = &keyword.file().text()[..keyword.range().start];
    let mut start = before.rfind('\n').map_or(0, |end| end + 1);
    for line in before[..start].split_inclusive('\n').rev() {
        let code = line.split("//").next().unwrap_or_default().trim();
        if line.trim().is_empty() || code.ends_with(['{', '}', ';']) {
            break;
        }
        start -= line.len();
    }
    &before[start..]
}

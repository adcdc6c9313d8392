//! The entry points, which expand the items of a crate or one body into a [`Unit`].

use mbe_hygiene::{Mark, Symbol, sym};
use mbe_lexer::{LiteralValue, Stream};
use mbe_syntax::{
    error::{ItemError, SyntaxOrigin},
    fault::{Fault, span_of},
    parser::{Attribute, Parser, cfg::unwrapped},
};

use super::{
    environment::Environment,
    state::{Expander, WaitPolicy},
};
use crate::{
    scope::{
        CrateFacts, HostDefinition, Macro, ModuleKind, Name, NameBinding, Namespace, Origin, Table,
        TableId, Target,
    },
    unit::{BodySite, Unit},
    world::World,
};

impl<'a> Expander<'a> {
    /// Expands a crate's items, but not the bodies within them.
    pub fn expand_crate(world: &'a dyn World) -> Unit {
        let mut expander =
            Expander::new(world, Table::new(world.table(), None, CrateFacts::default()));
        let module = expander.unit.table.add_module(None, ModuleKind::Named(sym::CRATE));
        if world.spec().library.is_some() {
            expander.define_library();
            return expander.unit;
        }
        expander.root_file(Environment::outermost(module));
        expander.finish()
    }

    /// Expands one function, constant or static. `tokens` are the site's tokens with the body in
    /// place of its placeholder.
    pub fn expand_body(world: &'a dyn World, site: &BodySite, tokens: Stream) -> Unit {
        let mut expander = Expander::new(
            world,
            Table::new(TableId::BODY, Some(site.place), CrateFacts::default()),
        );
        let module = expander.unit.table.add_module(Some(site.place.module), ModuleKind::Block);
        expander.outer_directory = site.directory;
        let mut parse = |tokens: &Stream| {
            Parser::new(tokens.slice(), expander.options(site.lints, true))
                .writing_to(std::mem::take(&mut expander.workspace.parser))
                .parse_body(site.position)
        };
        let (mut parsed, mut tokens) = (parse(&tokens), tokens);
        if !parsed.errors.is_empty() && !tokens.is_flat() {
            tokens = tokens.flattened();
            parsed = parse(&tokens);
        }
        let BodySite { within, depth, indent, .. } = *site;
        let origin = if within == Mark::ROOT { SyntaxOrigin::Source } else { SyntaxOrigin::Output };
        let env = Environment { within, depth, indent, ..Environment::outermost(module) };
        expander.add_piece(tokens, parsed, origin, env);
        expander.finish()
    }

    /// Defines the macros of a crate that the host runs.
    pub(super) fn define_library(&mut self) {
        let (table, krate) = (&mut self.unit.table, self.world.table().krate());
        let Some(library) = &self.world.spec().library else { return };
        match library.macros() {
            Ok(macros) => {
                for declared in macros {
                    let name = Name::plain(Symbol::intern(&declared.name));
                    let target =
                        Target::Macro(Macro::Host(HostDefinition { krate, declared }.into()));
                    table.define(
                        table.id.root(),
                        name,
                        Namespace::Macro,
                        NameBinding::public(target, Origin::Item),
                    );
                }
            }
            Err(reason) => table.unavailable = Some((reason.into(), library.failure_level())),
        }
    }

    /// Reads the attributes at a crate's root.
    pub(super) fn read_facts(&mut self, tokens: &Stream, attributes: &[Attribute]) {
        if attributes.iter().any(|attribute| attribute.name() == sym::NO_IMPLICIT_PRELUDE) {
            self.unit.table.remove_prelude(self.unit.table.id.root());
        }
        let (tokens, facts) = (tokens.slice(), &mut self.unit.table.facts);
        for attribute in attributes {
            match attribute.name() {
                sym::FEATURE => {
                    facts.features.extend(attribute.words(tokens).map(|word| word.symbol()))
                }
                sym::REGISTER_TOOL => {
                    facts.tools.extend(attribute.words(tokens).map(|word| word.symbol()))
                }
                sym::NO_STD | sym::NO_CORE => facts.is_no_std = true,
                sym::RECURSION_LIMIT => {
                    let value = attribute
                        .arguments
                        .clone()
                        .nth(1)
                        .map(|start| unwrapped(tokens, start..attribute.arguments.end));
                    match value.and_then(|value| LiteralValue::of(tokens[value.start])) {
                        Some(LiteralValue::Str(text)) if let Ok(limit) = text.parse() => {
                            facts.recursion_limit = limit
                        }
                        _ => {
                            let error = ItemError::MalformedRecursionLimit;
                            self.unit.faults.push(*Fault::new(
                                error,
                                span_of(&tokens[attribute.contents.clone()]),
                            ));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Expands all calls, and runs the checks that need the finished scopes.
    pub(super) fn finish(mut self) -> Unit {
        self.run_jobs();
        self.wait_policy = WaitPolicy::Never;
        (self.ordinals, self.waiting, self.jobs) = Default::default();
        for body in &mut self.unit.bodies {
            body.place.textual = self.unit.table.textual.normalized(body.place.textual);
        }
        if !self.unit.table.id.is_dependency() {
            self.check_imports();
            self.check_globs();
            self.check_calls_by_name();
            self.check_redefinitions();
            self.mark_trait_objects();
        }
        self.into_unit()
    }
}

//! Adds one item, module, crate or macro to the table of scopes.

use std::sync::{Arc, OnceLock};

use mbe_hygiene::{DefinitionKey, Mark, MarkData, Pos, Span, Symbol, Transparency, sym};
use mbe_lexer::{Stream, Token};
use mbe_syntax::{
    Dialect,
    error::{ItemError, LintError, Unstable},
    fault::{Fault, span_of},
    parser::{DefinitionKind, ExternCrate, MacroItem, MacroUse, Visibility},
};

use super::{builtin::compiler_provided, environment::Environment, state::Expander};
use crate::{
    scope::{
        Identity, ItemKey, ItemKind, Macro, MacroDefinition, ModuleId, ModuleKind, Name,
        NameBinding, Namespace, Origin, Target,
    },
    unit::Fill,
};

impl Expander<'_> {
    pub(super) fn name_of(&self, token: Token) -> Name {
        Name { symbol: token.symbol(), context: self.unit.hygiene.for_items(token.context()) }
    }

    pub(super) fn visible_in(&self, visibility: &Visibility, env: Environment) -> Option<ModuleId> {
        let resolver = self.resolver();
        match visibility {
            Visibility::Public => None,
            // Nothing outside a block can name what is in it, so its items need no restriction.
            Visibility::Private
                if self.unit.table.modules[env.place.module.index].kind == ModuleKind::Block =>
            {
                None
            }
            Visibility::Private => Some(env.place.module),
            Visibility::Within(path) => {
                match resolver.path(path, env.place, Namespace::Type, true).found() {
                    Some(NameBinding { target: Target::Module(module), .. }) => Some(module),
                    _ => Some(self.world.table().root()),
                }
            }
        }
    }

    /// Adds an item. Returns the span of an earlier item that has its name, if there is one.
    /// A macro and a crate have no `kind`, because their target alone tells them from others.
    fn define(
        &mut self,
        name: Token,
        kind: Option<ItemKind>,
        namespace: Namespace,
        target: Target,
        visibility: &Visibility,
        env: Environment,
    ) -> Option<Span> {
        let visible_in = self.visible_in(visibility, env);
        let key = |kind| ItemKey { module: env.place.module, name: self.name_of(name), kind };
        let binding = NameBinding {
            target,
            identity: kind.map(key).map(Identity::Item),
            visible_in,
            expansion: env.within,
            origin: Origin::Item,
            span: name.span(),
        };
        self.unit.table.define(env.place.module, self.name_of(name), namespace, binding)
    }

    pub(super) fn define_item(
        &mut self,
        name: Token,
        kind: DefinitionKind,
        visibility: &Visibility,
        env: Environment,
    ) {
        let item_kind = Some(ItemKind::Other(kind));
        let (namespace, target) = match kind {
            _ if name.word() == sym::UNDERSCORE => return,
            DefinitionKind::Type => (Namespace::Type, Target::OtherItem),
            DefinitionKind::Trait => (Namespace::Type, Target::Trait),
            DefinitionKind::Function => (Namespace::Value, Target::OtherItem),
            DefinitionKind::Constant => (Namespace::Value, Target::Constant),
            DefinitionKind::Constructor => {
                self.define(name, item_kind, Namespace::Type, Target::OtherItem, visibility, env);
                (Namespace::Value, Target::Constant)
            }
        };
        self.define(name, item_kind, namespace, target, visibility, env);
    }

    pub(super) fn define_module(
        &mut self,
        name: Token,
        kind: ItemKind,
        visibility: &Visibility,
        env: Environment,
    ) -> ModuleId {
        let module =
            self.unit.table.add_module(Some(env.place.module), ModuleKind::Named(name.symbol()));
        self.define(name, Some(kind), Namespace::Type, Target::Module(module), visibility, env);
        module
    }

    pub(super) fn extern_crate(&mut self, declaration: &ExternCrate, env: Environment) {
        let ExternCrate { keyword, krate, name, visibility, macro_use } = declaration;
        let is_at_root = env.place.module == self.world.table().root();
        if macro_use.is_some() && !is_at_root {
            let fault = Fault::new(ItemError::MacroUseNotAtRoot, keyword.span().to(name.span()));
            self.report(fault, env.within);
        }
        if macro_use.is_some() && krate.word() == sym::SELF_VALUE {
            self.report(
                Fault::new(ItemError::MacroUseOfSelf, keyword.span().to(name.span())),
                env.within,
            );
        }
        let target = match krate.word() {
            sym::SELF_VALUE => Target::Module(self.world.table().root()),
            _ => match self.world.extern_crate(krate.symbol()) {
                Some(target) => target,
                None if krate.symbol() == sym::ALLOC => Target::Std(sym::EMPTY),
                // The crate may be in the sysroot, or the host may have left it out because none of
                // its macros is needed.
                None => return,
            },
        };
        if is_at_root {
            if let (Some(attribute), &Target::Module(root)) = (macro_use, &target)
                && root.table.is_dependency()
                && !self.unit.table.id.is_dependency()
            {
                self.check_macro_use(attribute, root, env.within);
            }
            self.unit.table.extern_crates.insert(name.symbol(), target.clone());
            let imported = macro_use.as_ref().map(|it| (target.clone(), it.listed.clone()));
            self.unit.table.macro_uses.extend(imported);
        }
        self.define(*name, None, Namespace::Type, target, visibility, env);
    }

    pub(super) fn define_macro(
        &mut self,
        item: &MacroItem,
        tokens: &Stream,
        env: &mut Environment,
    ) -> Fill {
        let MacroItem { keyword, name, .. } = *item;
        let (is_rules, dialect) = (keyword.word() == sym::MACRO_RULES, self.world.spec().dialect);
        let key = DefinitionKey { name: name.pos(), expansion: env.within };
        let definition = Arc::new(MacroDefinition {
            keyword,
            name,
            key,
            home: if item.is_semi_opaque { self.world.table().root() } else { env.place.module },
            transparency: if item.is_semi_opaque {
                Transparency::SemiOpaque
            } else {
                Transparency::Opaque
            },
            has_local_inner_macros: item.local_inner_macros,
            features: item.features.clone(),
            dialect,
            nesting_limit: self.world.limits().nesting,
            tokens: tokens.part(item.rules.indices()),
            compiled: OnceLock::new(),
            rules: OnceLock::new(),
        });
        if !self.unit.table.id.is_dependency() {
            self.check_definition(&definition, is_rules, env.within);
            let arguments = &tokens.slice()[item.export_arguments.clone()];
            if arguments.iter().filter(|token| token.kind().is_word()).count()
                > usize::from(item.local_inner_macros)
                && let Some(fault) =
                    item.lints.fault(LintError::ExportArguments, span_of(arguments))
            {
                self.report(fault, env.within);
            }
        }
        let target = Target::Macro(if item.is_builtin {
            Macro::Std(compiler_provided::builtin_named(name.symbol()))
        } else {
            Macro::Rules(definition)
        });
        if !is_rules {
            self.unit.macro_homes.push(env.place.module);
            if let Some(earlier) =
                self.define(name, None, Namespace::Macro, target, &item.visibility, *env)
            {
                let error = ItemError::DefinedTwice { name: name.to_string() };
                let fault = Fault::new(error, keyword.span().to(name.span()));
                self.report(fault.label(earlier, "first defined here"), env.within);
            }
            return Fill::Definition {
                key,
                is_exported: matches!(item.visibility, Visibility::Public),
            };
        }
        let binding = |origin, expansion| NameBinding {
            target: target.clone(),
            identity: None,
            visible_in: None,
            expansion,
            origin,
            span: name.span(),
        };
        // The calls within a module see its macros as written, whatever attribute that module has.
        let is_under_tool = item.has_tool_attribute || env.is_under_tool_attribute;
        let expansion =
            if is_under_tool { self.mark_for_tool_attribute(name, *env) } else { env.within };
        let textual = binding(
            Origin::Textual(env.place.module),
            if item.has_tool_attribute { expansion } else { env.within },
        );
        let exported = binding(Origin::Exported, expansion);
        env.place.textual =
            self.unit.table.textual.define(env.place.textual, self.name_of(name), textual);
        if item.is_exported
            && !self.is_body()
            && let Some(earlier) = self.unit.table.define(
                self.world.table().root(),
                self.name_of(name),
                Namespace::Macro,
                exported,
            )
        {
            // The blame falls on the one that is written later, whichever was expanded later.
            let (earlier, later) = match self.is_written_before(name.span(), earlier) {
                true => (name.span(), earlier),
                false => (earlier, keyword.span().to(name.span())),
            };
            let fault = Fault::new(ItemError::ExportedTwice { name: name.to_string() }, later);
            self.report(fault.label(earlier, "first exported here"), env.within);
        }
        Fill::Definition { key, is_exported: item.is_exported }
    }

    /// A mark for a definition or import under a tool's attribute. rustc treats such an attribute as
    /// a macro that returns its item, so the rules for macro-expanded definitions apply.
    pub(super) fn mark_for_tool_attribute(&mut self, name: Token, env: Environment) -> Mark {
        self.unit.hygiene.mark(MarkData {
            parent: env.within,
            call: name.span(),
            ordinal: 0,
            name: name.symbol(),
            definition: DefinitionKey { name: Pos::NONE, expansion: Mark::ROOT },
            home: self.world.table().root().into(),
            has_local_inner_macros: false,
        })
    }

    /// Checks a `#[macro_use] extern crate` that is about to bring in macros of the crate `root`.
    fn check_macro_use(&mut self, attribute: &MacroUse, root: ModuleId, within: Mark) {
        for &listed in &attribute.listed {
            let name = Name::plain(listed.symbol());
            if self.resolver().member(root, name, Namespace::Macro).found().is_none() {
                let error = ItemError::MacroUseOfMissing { name: listed.to_string() };
                self.report(Fault::new(error, listed.span()), within);
            }
        }
        if within == Mark::ROOT || self.unit.table.macro_uses.is_empty() {
            return;
        }
        // An error stands at the listed name, or at the attribute if that takes all macros.
        let mut names: Vec<(Symbol, Span)> =
            attribute.listed.iter().map(|listed| (listed.symbol(), listed.span())).collect();
        if names.is_empty() {
            let exported = self.world.exported_macros(root).into_iter();
            names = exported.map(|name| (name, attribute.pound.span())).collect();
        }
        for (name, span) in names {
            let earlier = self.resolver().in_preludes(Name::plain(name), Namespace::Macro);
            if earlier.is_some_and(|it| {
                it.origin == Origin::MacroUse && matches!(it.target, Target::Macro(_))
            }) {
                let error = ItemError::ExpandedMacroUseShadows { name: name.to_string() };
                self.report(Fault::new(error, span), within);
            }
        }
    }

    fn check_definition(&mut self, definition: &MacroDefinition, is_rules: bool, within: Mark) {
        for fault in definition.check(&|feature| self.facts().has_feature(feature)) {
            self.report(Box::new(fault), within);
        }
        if !is_rules
            && definition.dialect != Dialect::MacroPlans
            && !self.facts().has_feature("decl_macro")
        {
            let span = definition.keyword.span().to(definition.name.span());
            self.report(Fault::unstable(Unstable::MacroItem, span), within);
        }
    }
}

//! Finds the macro that a call means, and checks after expansion that rustc would not find the name
//! ambiguous.

use std::sync::Arc;

use mbe_hygiene::sym;
use mbe_lexer::{Token, TokenKind as K};
use mbe_syntax::{
    error::ProceduralError, fault::Fault, lint::Lints, parser::Path, rules::RuleKind,
    standard::table::StdKind,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    environment::Environment,
    invocation::Resolution,
    path_checks::{WrittenPath, private_macro},
    state::{CallByName, Expander, LexicalQuestion, OuterMacro, WaitPolicy},
};
use crate::{
    library::HostMacroKind,
    scope::{
        LexicalLookup, Lookup, Macro, ModuleId, Name, NameBinding, Namespace, Origin, Place,
        Target, ambiguity, until_decided,
    },
};

impl Macro {
    /// Whether a call of this kind can mean the macro. For example, `name!` ignores a derive of
    /// that name.
    fn is_callable_as(&self, kind: RuleKind) -> bool {
        let own = match self {
            Macro::Rules(definition) => {
                return kind == RuleKind::Call || definition.compiled().has_rule_for(kind);
            }
            Macro::Std(found) => match found.kind {
                StdKind::Derive => RuleKind::Derive,
                StdKind::Attribute => RuleKind::Attribute,
                _ => RuleKind::Call,
            },
            Macro::Host(host) => match host.declared.kind {
                HostMacroKind::Function => RuleKind::Call,
                HostMacroKind::Attribute => RuleKind::Attribute,
                HostMacroKind::Derive => RuleKind::Derive,
            },
        };
        own == kind
    }
}

fn is_callable_as(binding: &NameBinding, kind: RuleKind) -> bool {
    match &binding.target {
        Target::Macro(callee) => callee.is_callable_as(kind),
        _ => true,
    }
}

fn is_unambiguous(candidates: &[NameBinding]) -> bool {
    matches!(candidates, [only] if !matches!(only.origin, Origin::ConflictingGlobs(_)))
}

impl Expander<'_> {
    /// The macro that `path` means, or the error if it means none. The result is `None` if the call
    /// has to wait, because a later expansion may still define the macro.
    pub(super) fn resolve(
        &mut self,
        path: &Path,
        kind: RuleKind,
        lints: Lints,
        env: Environment,
    ) -> Option<Resolution> {
        let plain_name = path
            .single()
            .filter(|&name| kind == RuleKind::Call && !self.is_local_inner_macro(name));
        match plain_name.and_then(|name| self.outside_body(name, env)) {
            Some(binding) => Some(Ok(binding)),
            None => self.look_up(path, kind, lints, env),
        }
    }

    /// The fast path for a body that defines and imports nothing, as most do. A name then means the
    /// same throughout the body, so it is looked up only once.
    #[inline]
    fn outside_body(&mut self, token: Token, env: Environment) -> Option<Arc<NameBinding>> {
        let (name, table) = (self.name_of(token), &self.unit.table);
        if !self.is_body() || table.has_members() || table.textual.defines(name) {
            return None;
        }
        let OuterMacro { binding, may_be_ambiguous } = match self.outer_macros.get(&name) {
            Some(known) => known.clone(),
            None => self.remember_outer_macro(name, env.place)?,
        };
        if may_be_ambiguous {
            self.calls_by_name.push(CallByName {
                name: token,
                place: env.place,
                within: env.within,
                unambiguous_at: None,
            });
        }
        Some(binding)
    }

    #[inline(never)]
    fn remember_outer_macro(&mut self, name: Name, place: Place) -> Option<OuterMacro> {
        let candidates = self.candidates(name, place, RuleKind::Call);
        let may_be_ambiguous = !is_unambiguous(&candidates);
        let first = candidates.into_iter().next();
        let first = first.filter(|first| matches!(first.target, Target::Macro(_)))?;
        let found = OuterMacro { binding: Arc::new(first), may_be_ambiguous };
        self.outer_macros.insert(name, found.clone());
        Some(found)
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        path: &Path,
        kind: RuleKind,
        lints: Lints,
        env: Environment,
    ) -> Option<Resolution> {
        let found = match path.single() {
            Some(name) if kind == RuleKind::Call && self.is_local_inner_macro(name) => {
                let segments =
                    [name.replaced(K::Ident, sym::DOLLAR_CRATE), name].into_iter().collect();
                self.resolver().path(
                    &Path { is_global: false, segments },
                    env.place,
                    Namespace::Macro,
                    false,
                )
            }
            Some(name) => self.by_name(name, kind, env),
            None => self.resolver().path(path, env.place, Namespace::Macro, false),
        };
        let binding = match found {
            Lookup::Found(binding) => binding,
            _ if self.wait_policy != WaitPolicy::Never => return None,
            _ if let Some(found) =
                path.single().and_then(|name| self.out_of_scope(name, lints, env)) =>
            {
                found
            }
            _ if let Some(found) = self.out_of_probe(path) => found,
            _ if let Some(found) = self.unlisted_macro(path, kind, env.place) => {
                return Some(Ok(Arc::new(found)));
            }
            _ => return Some(Err(self.not_found(path, kind, env))),
        };
        let name = path.last();
        if let Target::Unavailable(reason, level) = &binding.target {
            return Some(Err(Fault::new(
                ProceduralError::Unavailable { name: name.to_string(), reason: reason.to_string() },
                path.span(),
            )
            .note(&**reason)
            .level(*level)));
        }
        if !is_callable_as(&binding, kind) {
            return Some(Err(self.not_found(path, kind, env)));
        }
        if path.single().is_none() {
            self.check_path(path, &binding, lints, env);
        }
        Some(Ok(Arc::new(binding)))
    }

    /// Whether the name is written in the body of a `local_inner_macros` macro, and so means
    /// `$crate::name`.
    fn is_local_inner_macro(&self, name: Token) -> bool {
        let producer = self
            .unit
            .hygiene
            .split(name.context())
            .and_then(|(mark, _)| self.unit.hygiene.mark_data(mark));
        producer.is_some_and(|data| data.has_local_inner_macros)
    }

    fn by_name(&mut self, token: Token, kind: RuleKind, env: Environment) -> Lookup {
        let name = self.name_of(token);
        let textual =
            self.resolver().textual(env.place, name).find(|found| is_callable_as(found, kind));
        let mut has_one_meaning = false;
        let found = textual.map(Lookup::Found).unwrap_or_else(|| {
            match self.lexical(env.place.module, name) {
                LexicalLookup { is_pending: true, .. } => Lookup::Pending,
                lexical => {
                    has_one_meaning = is_unambiguous(&lexical.candidates);
                    lexical
                        .candidates
                        .iter()
                        .find(|found| {
                            is_callable_as(found, kind) && found.origin != Origin::HiddenGlob
                        })
                        .cloned()
                        .into()
                }
            }
        });
        if kind == RuleKind::Call && matches!(found, Lookup::Found(_)) {
            self.calls_by_name.push(CallByName {
                name: token,
                place: env.place,
                within: env.within,
                unambiguous_at: (has_one_meaning && !self.unit.table.textual.defines(name))
                    .then(|| self.unit.table.version()),
            });
        }
        found
    }

    /// The macros of this name that are items or imports. Searching a module's glob imports is
    /// slow, so the last answer for each name is cached until the table changes.
    fn lexical(&mut self, module: ModuleId, name: Name) -> &LexicalLookup {
        let question = LexicalQuestion {
            module,
            version: self.unit.table.version(),
            is_open: self.wait_policy == WaitPolicy::Always,
        };
        if self.lexical_macros.get(&name).is_none_or(|(asked, _)| *asked != question) {
            let found = self.resolver().lexical(module, name, Namespace::Macro);
            self.lexical_macros.insert(name, (question, found));
        }
        &self.lexical_macros[&name].1
    }

    /// The macros that a plain name could mean in a call of this kind, nearest first.
    pub(super) fn candidates(
        &self,
        name: Name,
        place: Place,
        kind: RuleKind,
    ) -> SmallVec<[NameBinding; 1]> {
        let resolver = self.resolver();
        let lexical = resolver.lexical(place.module, name, Namespace::Macro);
        until_decided(&self.unit.hygiene, resolver.textual(place, name))
            .chain(lexical.candidates)
            .filter(|found| is_callable_as(found, kind))
            .collect()
    }

    /// Reports the calls whose name has turned out to be ambiguous, now that all macros are
    /// defined.
    pub(super) fn check_calls_by_name(&mut self) {
        // Calls of one macro tend to come in a row from one place, so the last lookup of each name
        // is cached.
        let mut latest: FxHashMap<Name, (Place, SmallVec<[NameBinding; 1]>)> = FxHashMap::default();
        for CallByName { name, mut place, within, unambiguous_at } in
            std::mem::take(&mut self.calls_by_name)
        {
            if unambiguous_at == Some(self.unit.table.version()) {
                continue;
            }
            place.textual = self.unit.table.textual.normalized(place.textual);
            let key = self.name_of(name);
            if latest.get(&key).is_none_or(|&(known, _)| known != place) {
                latest.insert(key, (place, self.candidates(key, place, RuleKind::Call)));
            }
            let candidates = &latest[&key].1;
            if let Some(fault) = ambiguity(&self.resolver(), name, place.module, within, candidates)
            {
                self.report(fault, within);
            }
        }
    }

    fn check_path(&mut self, path: &Path, binding: &NameBinding, lints: Lints, env: Environment) {
        let Environment { place, within, .. } = env;
        let fault = match self.resolver().is_accessible(binding, path.last(), place.module) {
            true => self.fault_of_path(
                WrittenPath { path, place, within, lints, is_import: false },
                binding,
            ),
            false => Some(private_macro(path.last(), binding)),
        };
        if let Some(fault) = fault {
            self.report(fault, within);
        }
    }
}

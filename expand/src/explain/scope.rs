//! A macro that is not found: where one of that name is, and what keeps it out of scope.

use mbe_core::{
    scope::{LocalModuleId, Name, NameBinding, Origin},
    unit::{Fill, Unit, UnitId},
};
use mbe_hygiene::{Mark, Symbol, sym};
use mbe_lexer::Token;
use mbe_syntax::{
    error::{CallStyle, DiagnosticKind, ResolutionError},
    parser::{Entry, ModuleItem},
    rules::RuleKind,
    standard::table::{BUILTIN_ATTRIBUTES, prelude_macros},
};

use super::{
    Edit,
    call::{Call, Failure},
    draft::Draft,
    edits::{insert_after, insert_before, move_before, replace},
    words,
};
use crate::{Location, focus::items};

/// A call whose macro was not found.
#[derive(Clone, Copy)]
struct Lost<'a> {
    call: Call<'a>,
    name: Symbol,
}

pub(super) fn explain(failure: Failure<'_>) -> Option<Draft<'_>> {
    lost_macro(failure).or_else(|| misspelt_attribute(failure))
}

/// Explains an unknown attribute whose name is close to that of a built-in attribute.
fn misspelt_attribute(failure: Failure<'_>) -> Option<Draft<'_>> {
    let DiagnosticKind::Resolution(ResolutionError::NotInScope {
        style: CallStyle::Attribute,
        name,
    }) = &failure.fault.kind
    else {
        return None;
    };
    let meant = words::nearest(name, BUILTIN_ATTRIBUTES.iter().copied().chain(["derive", "test"]))?;
    let cause = format!("There is no attribute `{name}`, but there is `{meant}`");
    let mut draft = Draft::of_failure(failure, cause);
    draft.show(failure.label(0), "no such attribute");
    draft.offer(format!("write `{meant}`"), [replace(failure.label(0), meant)]).then_some(draft)
}

fn lost_macro(failure: Failure<'_>) -> Option<Draft<'_>> {
    let call = failure.call.filter(|call| call.data().binding.is_none())?;
    let lost = Lost { call, name: call.mark().name };
    if call.data().kind != RuleKind::Call {
        return lost.in_dependency();
    }
    lost.definition_without_name()
        .or_else(|| lost.redirected_to_own_crate())
        .or_else(|| lost.needs_dollar_crate())
        .or_else(|| lost.defined_elsewhere())
        .or_else(|| lost.configured_out())
        .or_else(|| lost.misspelt())
        .or_else(|| lost.in_dependency())
        .or_else(|| lost.in_another_block())
        .or_else(|| Some(lost.nowhere()))
}

/// A module, as its parent declares it.
struct Module<'a> {
    item: &'a ModuleItem,
    index: LocalModuleId,
}

impl<'a> Lost<'a> {
    fn draft(self, cause: String) -> Draft<'a> {
        let mut draft = Draft::new(self.call, cause);
        draft.show(self.call.head(), "not in scope here");
        draft
    }

    /// The place of the macro's path in the call, without the `!`.
    fn path(self) -> Option<Location> {
        let head = self.call.head()?;
        let len = head.text().strip_suffix('!')?.trim_end().len();
        Some(Location::new(head.file().clone(), head.range().start..head.range().start + len))
    }

    fn has_path(self) -> bool {
        self.path().is_some_and(|path| path.text().contains("::"))
    }

    fn call_as(self, path: String) -> (String, [Option<Edit>; 1]) {
        (format!("call it as `{path}!`"), [replace(self.path(), path)])
    }

    /// Explains a `macro_rules! { … }` without a name, which parses as a call.
    fn definition_without_name(self) -> Option<Draft<'a>> {
        if self.name != sym::MACRO_RULES {
            return None;
        }
        let cause = "This definition has no name after `macro_rules!`, so it reads as a call of a \
                     macro that is itself named `macro_rules`";
        let mut draft = Draft::new(self.call, cause.to_owned());
        draft.show(self.call.head(), "the name belongs after this");
        draft.advise("give the macro a name, as in `macro_rules! my_macro { … }`");
        Some(draft)
    }

    /// Explains a call that `local_inner_macros` sends to a crate which exports no such macro.
    fn redirected_to_own_crate(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let writer = Call::writer(call.explainer, call.unit_id, call.mark().call.context())?;
        if !writer.definition()?.has_local_inner_macros || self.has_path() {
            return None;
        }
        let cause = format!(
            "{} is exported with `local_inner_macros`, which puts `$crate::` before each macro that \
             its body calls by a plain name, those of the standard library too. So this is \
             `$crate::{name}!`, and that crate exports no such macro",
            writer.name()
        );
        let mut draft = self.draft(cause);
        match prelude_macros().find(|standard| standard.name == name.as_str()) {
            Some(standard) => {
                let (advice, edits) = self.call_as(format!("::{}", standard.path));
                let advice = format!("{advice}, since a path is left as it is");
                if !(writer.is_own() && draft.offer(&advice, edits)) {
                    draft.advise(advice);
                }
            }
            None => draft.advise(format!(
                "put `#[macro_export]` on `{name}!`, or call it by a path, which is left as it is"
            )),
        }
        Some(draft)
    }

    /// Explains a macro that calls a helper by a plain name, which only its own crate has in scope.
    fn needs_dollar_crate(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let writer = Call::writer(call.explainer, call.unit_id, call.mark().call.context())?;
        let written = self.path().filter(|it| !it.text().starts_with('$'))?;
        let is_exported = self.definitions().any(|(_, binding)| self.is_exported(binding));
        if writer.is_own() && !is_exported {
            return None;
        }
        let cause = format!(
            "{} calls `{}!` without `$crate::`. Macro names are not hygienic, so it is looked up \
             where {0} is called, and is not in scope there",
            writer.name(),
            written.text()
        );
        let mut draft = self.draft(cause);
        let (advice, edits) = self.call_as(format!("$crate::{name}"));
        let is_mended = draft.offer(format!("in {}, {advice}", writer.name()), edits);
        if !writer.is_own() {
            draft.advise(match is_mended {
                true => format!("if that crate is not yours to change, import `{name}` beside {}", writer.name()),
                false => format!(
                    "the crate that defines {} must export `{name}!`, or re-export it, and call it as \
                     `$crate::{name}!`; until then, import it where you call {0}",
                    writer.name()
                ),
            });
        }
        Some(draft)
    }

    /// Each `macro_rules!` of the lost name, in the call's own unit and among the crate's items.
    fn definitions(self) -> impl Iterator<Item = (&'a Unit, &'a NameBinding)> {
        let body = (self.call.unit_id != UnitId::Items).then(|| self.call.unit());
        let units = body.into_iter().chain([self.call.expanded().items()]);
        let all =
            units.flat_map(|unit| unit.table.textual.all().map(move |(name, it)| (unit, name, it)));
        all.filter(move |(_, name, _)| name.symbol == self.name)
            .map(|(unit, _, binding)| (unit, binding))
    }

    fn is_exported(self, binding: &NameBinding) -> bool {
        let mut fills =
            self.call.expanded().items().pieces.iter().flat_map(|piece| piece.fills.iter());
        fills.any(|fill| matches!(fill, Fill::Definition { key, is_exported: true } if key.name == binding.span.first()))
    }

    /// The named modules around one of the crate's scopes, outermost first.
    fn modules_around(self, index: LocalModuleId) -> Vec<Module<'a>> {
        let unit = self.call.expanded().items();
        let declared = |index: LocalModuleId| {
            let mut entries =
                unit.pieces.iter().flat_map(|it| it.outline.iter().zip(it.fills.iter()));
            entries.find_map(|pair| match pair {
                (Entry::Module(item), Fill::Scope(module) | Fill::ModuleFile { module, .. })
                    if module.index == index =>
                {
                    Some(Module { item, index })
                }
                _ => None,
            })
        };
        let parent = |&index: &LocalModuleId| Some(unit.table.modules[index].parent?.index);
        let mut modules: Vec<_> =
            std::iter::successors(Some(index), parent).filter_map(declared).collect();
        modules.reverse();
        modules
    }

    /// The places of the items in the source that enclose a place, the smallest first.
    fn items_around(self, unit: &Unit, inner: &Location) -> Vec<Location> {
        let written = unit.pieces.iter().filter(|piece| piece.within == Mark::ROOT);
        let spans = written.flat_map(|piece| {
            items(piece).map(|item| mbe_syntax::fault::span_of(&piece.tokens.slice()[item.tokens]))
        });
        let source_map = &self.call.expanded().source_map;
        spans.filter_map(|span| source_map.span(span)).filter(|item| item.contains(inner)).collect()
    }

    /// Explains a `macro_rules!` that comes after the call, or lies in a module without
    /// `#[macro_use]`.
    fn defined_elsewhere(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let (unit, binding) = self.definitions().next()?;
        let Origin::Textual(home) = binding.origin else { return None };
        let source_map = &call.expanded().source_map;
        let defined = source_map.span(binding.span)?;
        let home = unit.table.outer.map_or(home, |body| body.module);
        let here = call.unit().table.outer.unwrap_or(call.data().place).module;
        let theirs = self.modules_around(home.index);
        let ours = self.modules_around(here.index);
        let shared = theirs.iter().zip(&ours).take_while(|(a, b)| a.index == b.index).count();
        if self.has_path() || self.is_exported(binding) {
            return Some(self.by_path(unit, binding, &defined, &theirs));
        }
        let declaration = |module: &Module<'_>| source_map.token(module.item.name.pos());
        let outermost = unit.hygiene.ancestry(binding.expansion).last();
        let producer = outermost.and_then(|(_, data)| source_map.span(data.call));
        let source =
            theirs.get(shared).and_then(declaration).or(producer).unwrap_or(defined.clone());
        let user = ours.get(shared).and_then(declaration).or(call.ancestry().last()?.head())?;
        let is_below = source.file() == user.file() && source.range().start > user.range().start;
        let closed: Vec<&Module<'_>> =
            theirs[shared..].iter().filter(|it| !it.item.macro_use).collect();
        let module = |module: &Module<'_>| format!("`mod {}`", module.item.name);
        let upper = ours.get(shared).map_or_else(|| "the call".to_owned(), module);
        let lower = theirs.get(shared).map_or_else(|| "the definition".to_owned(), module);
        let cause = match closed.first() {
            Some(first) => format!(
                "`{name}!` is defined inside {}, and a `macro_rules!` name goes out of scope at the \
                 end of its module unless that has `#[macro_use]`{}",
                module(first),
                if is_below {
                    format!(". Besides, {upper} comes before it")
                } else {
                    String::new()
                }
            ),
            None if is_below => format!(
                "A `macro_rules!` name is in scope only from its definition downwards, unlike a \
                 function's. Here {upper} comes before {lower}{}",
                if shared < theirs.len() {
                    format!(", which defines `{name}!`")
                } else {
                    format!(" of `{name}!`")
                }
            ),
            None => return self.in_another_block(),
        };
        let mut draft = self.draft(cause);
        draft.show(Some(defined), "defined here");
        if is_below {
            draft.show(ours.get(shared).and_then(declaration), "this comes first");
        }
        draft.show(
            theirs.get(shared).and_then(declaration),
            if is_below { "and this only later" } else { "in this module" },
        );

        let whole = |inner: &Location| self.items_around(unit, inner).into_iter().next();
        let mut edits: Vec<Option<Edit>> = Vec::new();
        let mut advice = Vec::new();
        let moved = if is_below { whole(&source) } else { None };
        if let Some(moved) = &moved {
            let outer = self.items_around(unit, &user).into_iter().rfind(|it| !it.contains(moved));
            edits.extend(move_before(Some(moved.clone()), outer.or_else(|| first_on_line(&user))));
            advice.push(format!("move {lower} above {upper}"));
        }
        for closed in &closed {
            let item = declaration(closed).and_then(|it| whole(&it));
            match edits.first_mut().and_then(Option::as_mut) {
                Some(Edit { text, .. }) if item == moved => {
                    text.insert_str(text.len() - text.trim_start().len(), "#[macro_use] ")
                }
                _ => edits.push(insert_before(item, "#[macro_use] ")),
            }
            advice.push(format!("put `#[macro_use]` on {}", module(closed)));
        }
        draft.offer(words::list(&advice, "and"), edits);
        draft.otherwise(format!(
            "write `pub(crate) use {name};` below the definition, and import it like any item, in any order"
        ));
        Some(draft)
    }

    /// Explains a call by a path that does not lead to the macro, or a plain call of an exported
    /// macro.
    fn by_path(
        self,
        unit: &Unit,
        binding: &NameBinding,
        defined: &Location,
        modules: &[Module<'_>],
    ) -> Draft<'a> {
        let name = self.name;
        if self.is_exported(binding) {
            let mut draft = self.draft(format!(
                "`#[macro_export]` puts `{name}!` at the root of the crate, whichever module defines \
                 it. Its plain name is in scope only there, and below its definition"
            ));
            draft.show(Some(defined.clone()), format!("this is `crate::{name}`"));
            let (advice, edits) = self.call_as(format!("crate::{name}"));
            draft.offer(advice, edits);
            draft.otherwise(format!("call it as `crate::{name}!`"));
            return draft;
        }
        let home = modules
            .last()
            .map_or_else(|| "the crate".to_owned(), |it| format!("`mod {}`", it.item.name));
        let mut draft = self.draft(format!(
            "A `macro_rules!` macro is not a member of its module, so no path leads to it: `{name}!` \
             is defined in {home}, but has only its plain name"
        ));
        draft.show(Some(defined.clone()), "defined here");
        let import = format!("pub(crate) use {name};");
        let item = self.items_around(unit, defined).into_iter().next();
        let indent = " ".repeat(item.as_ref().map_or(0, |it| it.start().column as usize - 1));
        let advice = format!("write `{import}` below the definition, which gives it a path");
        draft.offer(&advice, [insert_after(item, format!("\n{indent}{import}"))]);
        draft.otherwise(format!("{advice} in that module, and call it by that path"));
        draft
    }

    /// Explains a definition that a `#[cfg]` leaves out of this build.
    fn configured_out(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let defines = |it: &[Token]| it[0].word() == sym::MACRO_RULES && it[2].symbol() == name;
        let pieces =
            [call.unit(), call.expanded().items()].into_iter().flat_map(|unit| &unit.pieces);
        let mut entries =
            pieces.flat_map(|piece| piece.outline.iter().map(move |it| (&piece.tokens, it)));
        let (defined, predicate) = entries.find_map(|(stream, entry)| {
            let Entry::Removed { tokens, predicate } = entry else { return None };
            let removed = &stream.slice()[tokens.indices()];
            let predicate = stream.part(predicate.indices());
            Some((removed.windows(3).find(|it| defines(it))?[2], predicate))
        })?;
        let condition = mbe_syntax::text::one_line(&predicate);
        let mut draft = self.draft(format!(
            "The definition of `{name}!` is left out of this build, since `cfg({condition})` does not hold"
        ));
        draft.show(
            call.expanded().source_map.span(mbe_syntax::fault::span_of(predicate.slice())),
            "this is false",
        );
        draft.show(call.locate(defined.pos()), "so this is not defined");
        draft.advise(format!(
            "turn the condition on, put the call under the same `cfg`, or define a stand-in under `cfg(not({condition}))`"
        ));
        Some(draft)
    }

    fn misspelt(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let tables = [&call.unit().table, &call.expanded().items().table];
        let own = tables.into_iter().flat_map(|table| {
            table
                .textual
                .all()
                .map(|(name, _)| name)
                .chain(table.member_names().map(|(_, name)| name))
        });
        let names = own.map(|name| name.symbol.as_str()).chain(prelude_macros().map(|it| it.name));
        let meant = words::nearest(name.as_str(), names)?;
        let mut draft =
            self.draft(format!("There is no macro `{name}!` here, but there is `{meant}!`"));
        let path = self.path()?;
        let edit = replace(
            Some(path.clone()),
            format!("{}{meant}", path.text().strip_suffix(name.as_str())?),
        );
        draft.offer(format!("write `{meant}!`"), [edit]).then_some(draft)
    }

    fn in_dependency(self) -> Option<Draft<'a>> {
        let Lost { call, name } = self;
        let exporter = call
            .explainer
            .ask(|driver, krate| driver.dependency_with_macro(krate, Name::plain(name)))?;
        let mut draft = self.draft(format!(
            "{} is a macro of the crate `{exporter}`, and is not imported into this module",
            call.name()
        ));
        if call.data().kind == RuleKind::Call {
            let (advice, edits) = self.call_as(format!("{exporter}::{name}"));
            draft.offer(advice, edits);
        } else if let Some(written) = call.failure().and_then(|failure| failure.label(0))
            && written.text() == name.as_str()
        {
            let path = format!("{exporter}::{name}");
            draft.offer(format!("write `{path}`"), [replace(Some(written), path)]);
        }
        draft.advise(format!("`use {exporter}::{name};` brings it into one module"));
        Some(draft)
    }

    /// Explains a definition inside another function. That function may not have been expanded, so
    /// the definition is looked for in the file's text.
    fn in_another_block(self) -> Option<Draft<'a>> {
        let file = self.call.written().location()?.file().clone();
        let definition = format!("macro_rules! {}", self.name);
        let ends = |at: &usize| {
            !file.text()[at + definition.len()..].starts_with(mbe_lexer::continues_name)
        };
        let is_code =
            |at: &usize| file.text()[..*at].lines().next_back().is_none_or(|it| !it.contains("//"));
        let at =
            file.text().match_indices(&definition).map(|(at, _)| at).filter(is_code).find(ends)?;
        let mut draft = self.draft(format!(
            "{} is defined inside another block, and its name goes out of scope where that block ends",
            self.call.name()
        ));
        draft.show(Some(Location::new(file, at..at + definition.len())), "defined here");
        draft.advise("move the definition out of the block, above both uses");
        Some(draft)
    }

    fn nowhere(self) -> Draft<'a> {
        let mut draft = self.draft(format!(
            "No macro {} is in scope: this crate's modules define none, and no dependency has one \
             at its root",
            self.call.name()
        ));
        draft.advise(
            "check that the crate which has it is a dependency, with the feature that turns it on, \
             and import it with `use`; for a file of your own, check that a `mod` declares it",
        );
        draft
    }
}

/// The empty place after the indentation of the line on which `place` begins.
fn first_on_line(place: &Location) -> Option<Location> {
    let line = place.file().line_range(place.start().line)?;
    let start = line.end - place.file().text()[line].trim_start().len();
    Some(Location::new(place.file().clone(), start..start))
}

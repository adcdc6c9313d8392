//! `use` and `extern crate`.

use mbe_hygiene::sym;
use mbe_lexer::{Fragment, Token, TokenKind as K};

use super::{
    Entry, ExternCrate, Import, Insertion, MacroUse, Path, Role, Visibility,
    attributes::Attributes,
    cursor::{Parse, Parser},
    lists::Elements,
    paths::is_segment,
};

impl Parser<'_> {
    pub(super) fn extern_crate(
        &mut self,
        attributes: &Attributes,
        visibility: Visibility,
    ) -> Parse {
        let keyword = self.token;
        self.bump(Role::Spaced);
        self.expect_word(sym::CRATE)?;
        let krate = self.token;
        if !self.eat_word(sym::SELF_VALUE) {
            self.name(Role::Spaced)?;
        }
        let name = self.rename()?.unwrap_or(krate);
        self.semicolon()?;
        if let Some(found) = attributes.find(sym::MACRO_USE) {
            self.check_list_of_names(found, "macro_use");
        }
        let macro_use = match (attributes.find(sym::MACRO_USE), attributes.find(sym::PHASE)) {
            (Some(found), _) => Some((found.pound, found.words(self.tokens).collect())),
            (None, phase) => phase.map(|found| (found.pound, Vec::new())),
        }
        .map(|(pound, listed)| MacroUse { pound: self.token_at(pound), listed });
        self.outline(|| {
            Entry::ExternCrate(Box::new(ExternCrate {
                keyword,
                krate,
                name,
                visibility,
                macro_use,
            }))
        });
        Ok(())
    }

    fn rename(&mut self) -> Parse<Option<Token>> {
        if !self.eat_word(sym::AS) {
            return Ok(None);
        }
        let name = self.token;
        if self.eat_word(sym::UNDERSCORE) {
            Ok(Some(name))
        } else {
            self.name(Role::Declaration).map(Some)
        }
    }

    pub(super) fn import(&mut self, attributes: &Attributes, visibility: &Visibility) -> Parse {
        self.expect_word(sym::USE)?;
        let is_prelude =
            attributes.list.iter().any(|found| found.name().as_str() == "prelude_import");
        let prefix = Import {
            path: Path::default(),
            name: None,
            star: None,
            types_only: false,
            visibility: visibility.clone(),
            is_prelude,
            has_tool_attribute: attributes.has_tool_attribute(),
            lints: self.options.lints,
        };
        self.use_tree(prefix)?;
        self.semicolon()
    }

    fn use_tree(&mut self, mut import: Import) -> Parse {
        let captured_end =
            matches!(self.fragment(), Some(Fragment::Path | Fragment::Ty)).then(|| self.tree_end());
        while self.is(K::OpenInvisible) && captured_end.is_some() {
            self.skip();
        }
        import.path.is_global |= self.eat(K::PathSep, Role::Root);
        loop {
            if self.is(K::Star) {
                import.star = Some(self.token);
                self.bump(Role::Spaced);
                break;
            }
            if self.is(K::OpenBrace) {
                return self.list_of(Elements::Bare, Role::Open, |p| {
                    p.nested(|p| p.use_tree(import.clone()))
                });
            }
            if !is_segment(self.token) {
                return self.expected("an identifier");
            }
            let is_first = import.path.segments.is_empty() && !import.path.is_global;
            import.types_only = self.is_word(sym::SELF_VALUE) && !is_first;
            if !import.types_only {
                import.path.segments.push(self.token);
            }
            if is_first && self.token.edition() != self.options.output_edition {
                self.insert(Insertion::ImportRoot);
            }
            self.bump(if is_first { Role::PathStart } else { Role::Member });
            while self.is(K::CloseInvisible) && captured_end.is_some_and(|end| self.at < end) {
                self.skip();
            }
            if !self.eat(K::PathSep, Role::Tight) {
                import.name = Some(self.rename()?.unwrap_or(import.path.last()));
                break;
            }
        }
        self.outline(|| Entry::Import(import.into()));
        Ok(())
    }
}

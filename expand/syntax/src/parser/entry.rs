//! The outline: what some code defines, imports and calls, in source order.

use std::{ops::Range, sync::Arc};

use mbe_hygiene::{Span, Symbol, sym};
use mbe_lexer::Token;
use smallvec::SmallVec;

use super::parentheses::{ExprSlot, PatternSlot};
use crate::{TokenIndex, TokenRange, lint::Lints};

/// One thing in the outline of some code.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each variant's documentation covers its fields")]
pub enum Entry {
    /// An item that is no module, enum or macro, by its name.
    Definition(Token, DefinitionKind, Visibility),
    /// One name or glob that a `use` imports.
    Import(Arc<Import>),
    /// An `extern crate` item.
    ExternCrate(Box<ExternCrate>),
    /// A module. If it is inline, its entries follow, up to an `End`.
    Module(Box<ModuleItem>),
    /// An enum, whose variants follow, up to an `End`.
    Enum(Token, Visibility),
    /// A block, whose entries follow, up to an `End`.
    Block,
    /// The end of the innermost inline module, enum or block.
    End,
    /// A `macro_rules!` or a `macro` item.
    Macro(Box<MacroItem>),
    /// A macro call, or an item with an attribute that may be a macro.
    Call(Call),
    /// The tokens of a function, constant or static, which are left unparsed to be expanded on
    /// their own. `lints` and `position` are those at the item.
    Body { tokens: TokenRange, lints: Lints, position: Position },
    /// A type of an edition before 2021 that is a path, in code that is printed in a later edition.
    /// If the path names a trait, it needs `dyn` there.
    TypePath(Box<TypePath>),
    /// The tokens that a false `cfg` removed, and the predicate of that `cfg`.
    Removed { tokens: TokenRange, predicate: TokenRange },
}

/// What an item is, as far as that decides its namespaces and the meaning of its name in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DefinitionKind {
    /// A struct with named fields, a union or a type alias.
    Type,
    /// A trait or a trait alias.
    Trait,
    /// A function.
    Function,
    /// A constant or a static. A pattern of its name refers to it, and binds no variable.
    Constant,
    /// A unit or tuple struct or variant, whose name is both a type and a constant.
    Constructor,
}

/// The visibility that is written before an item.
#[derive(Clone, Debug, Default)]
pub enum Visibility {
    /// No `pub` is written.
    #[default]
    Private,
    /// A plain `pub`.
    Public,
    /// `pub(crate)`, `pub(super)` or `pub(in a::b)`, with the path to that module.
    Within(Box<Path>),
}

/// A path without generic arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    /// Whether the path begins with `::`.
    pub is_global: bool,
    /// The names between the `::`.
    pub segments: SmallVec<[Token; 1]>,
}

impl Path {
    /// The last segment, or the end-of-input token for an empty path.
    pub fn last(&self) -> Token {
        self.segments.last().copied().unwrap_or(Token::EOF)
    }

    /// The path of the first `len` segments.
    pub fn prefix(&self, len: usize) -> Path {
        Path { is_global: self.is_global, segments: self.segments[..len].into() }
    }

    /// The only segment, if the path is a plain name without any `::`.
    pub fn single(&self) -> Option<Token> {
        (!self.is_global && self.segments.len() == 1).then(|| self.last())
    }

    /// The symbol of [`Path::single`], or else the empty symbol.
    pub fn word(&self) -> Symbol {
        self.single().map_or(sym::EMPTY, Token::symbol)
    }

    /// The span from the first segment to the last.
    pub fn span(&self) -> Span {
        self.segments.first().map_or(Span::NONE, |first| first.span().to(self.last().span()))
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (index, segment) in self.segments.iter().enumerate() {
            write!(f, "{}{segment}", if index > 0 || self.is_global { "::" } else { "" })?;
        }
        Ok(())
    }
}

/// One name or glob that a `use` imports. A `use` with braces gives one import for each.
#[derive(Clone, Debug)]
pub struct Import {
    /// The full path, with the prefixes of the braces around it.
    pub path: Path,
    /// The name that the import binds, or `None` for a glob.
    pub name: Option<Token>,
    /// The `*` of a glob, whose syntax context decides which names see what the glob brings.
    pub star: Option<Token>,
    /// Whether the import is written `a::{self}`, which imports the module but no function or macro
    /// of that name.
    pub types_only: bool,
    /// The visibility of the `use`.
    pub visibility: Visibility,
    /// Whether the `use` is marked `#[prelude_import]`, as in the standard library's own source.
    pub is_prelude: bool,
    /// Whether the `use` has a tool's attribute, such as `#[rustfmt::skip]`.
    pub has_tool_attribute: bool,
    /// The lint levels at the `use`.
    pub lints: Lints,
}

/// A path that stands for a type, and that may be a trait object without `dyn`.
#[derive(Clone, Debug)]
pub struct TypePath {
    /// The path up to its generic arguments.
    pub path: Path,
    /// Whether the type is a trait object, if the syntax settles that, as `A + B` does.
    pub is_trait_object: Option<bool>,
}

/// An `extern crate` item.
#[derive(Clone, Debug)]
pub struct ExternCrate {
    /// The keyword `extern`.
    pub keyword: Token,
    /// The name of the crate, or `self`.
    pub krate: Token,
    /// The name after `as`, or else the name of the crate.
    pub name: Token,
    /// The visibility of the item.
    pub visibility: Visibility,
    /// The item's `#[macro_use]`, if it has that attribute.
    pub macro_use: Option<MacroUse>,
}

/// The `#[macro_use]` attribute of an `extern crate`.
#[derive(Clone, Debug)]
pub struct MacroUse {
    /// The `#` with which the attribute begins.
    pub pound: Token,
    /// The macros that the attribute lists. An empty list means all macros.
    pub listed: Vec<Token>,
}

/// A `mod` item.
#[derive(Clone, Debug)]
pub struct ModuleItem {
    /// The module's name.
    pub name: Token,
    /// The item up to its `;` or `{`, which errors about the module's file point at.
    pub span: Span,
    /// The visibility of the item.
    pub visibility: Visibility,
    /// Whether the module's items follow in braces, instead of being in a file.
    pub is_inline: bool,
    /// Whether the module's `macro_rules!` stay in scope after it.
    pub macro_use: bool,
    /// Whether the module has `#[no_implicit_prelude]`.
    pub lacks_prelude: bool,
    /// Whether the module has a tool's attribute, such as `#[rustfmt::skip]`.
    pub has_tool_attribute: bool,
    /// The value of the module's `#[path]` attribute.
    pub path: Option<String>,
    /// The lint levels at the item, which the module's file inherits.
    pub lints: Lints,
}

/// A `macro_rules!` or a `macro` item, with its rules unread.
#[derive(Clone, Debug)]
pub struct MacroItem {
    /// The keyword `macro_rules` or `macro`.
    pub keyword: Token,
    /// The macro's name.
    pub name: Token,
    /// The rules with their brackets. For a `macro` item of one rule, these are its matcher and its
    /// body.
    pub rules: TokenRange,
    /// The visibility of a `macro` item.
    pub visibility: Visibility,
    /// Whether the macro has `#[macro_export]`.
    pub is_exported: bool,
    /// Whether the macro has `#[macro_export(local_inner_macros)]`.
    pub local_inner_macros: bool,
    /// Whether the macro has a tool's attribute, such as `#[rustfmt::skip]`.
    pub has_tool_attribute: bool,
    /// The tokens in the brackets of `#[macro_export(…)]`.
    pub export_arguments: Range<usize>,
    /// The lint levels at the definition.
    pub lints: Lints,
    /// Whether the macro has `#[rustc_builtin_macro]`, so that the compiler expands it instead of
    /// its rules.
    pub is_builtin: bool,
    /// Whether the macro has the hygiene of `macro_rules!`, which the standard library also gives
    /// to some `macro` items.
    pub is_semi_opaque: bool,
    /// The unstable features that `#[allow_internal_unstable(…)]` lets the macro's output use.
    pub features: Vec<Symbol>,
}

/// A place where a macro is called, or may be.
#[derive(Clone, Debug)]
pub struct Call {
    /// How the call is written.
    pub kind: CallKind,
    /// The kind of syntax that the call stands for.
    pub position: Position,
    /// The tokens of the call up to its closing bracket, or of the item with all its attributes.
    pub tokens: TokenRange,
    /// The lint levels at the call.
    pub lints: Lints,
}

/// How a call is written.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each variant's documentation covers its fields")]
pub enum CallKind {
    /// `path!(…)`, with the index of the opening bracket.
    Bang { path: Path, open: TokenIndex },
    /// An item, a statement or an expression with an attribute that may be a macro.
    Attributed,
}

/// The kind of syntax that some tokens stand for, which decides how they are parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's documentation covers its fields")]
pub enum Position {
    /// A whole file, with inner attributes and items.
    File,
    /// Items in a module or a block.
    Items,
    /// The items of an `impl Type`.
    InherentImplItems,
    /// The items of a trait.
    TraitItems,
    /// The items of an `impl Trait for Type`.
    TraitImplItems,
    /// The items of an `extern` block.
    ForeignItems,
    /// Any number of statements.
    Statements,
    /// An expression, with the surroundings that decide whether it needs parentheses.
    Expression(ExprSlot),
    /// A pattern, with the surroundings that decide whether it needs parentheses.
    Pattern(PatternSlot),
    /// A type. Without `allows_plus`, a type like `dyn A + B` needs parentheses.
    Type { allows_plus: bool },
}

impl Position {
    /// An expression that stands alone, and so never needs parentheses.
    pub const EXPRESSION: Position = Position::Expression(ExprSlot::FREE);

    /// Whether code in this position can define names for the code around it.
    pub fn can_define(self) -> bool {
        matches!(self, Position::File | Position::Items | Position::Statements)
    }

    /// Whether this position holds items of any kind.
    pub fn is_item(self) -> bool {
        use Position::{Expression, Pattern, Statements, Type};
        !matches!(self, Statements | Expression(_) | Pattern(_) | Type { .. })
    }

    /// The word for this position in messages.
    pub fn noun(self) -> &'static str {
        match self {
            Position::File | Position::Items => "item",
            Position::InherentImplItems | Position::TraitItems | Position::TraitImplItems => {
                "associated item"
            }
            Position::ForeignItems => "foreign item",
            Position::Statements => "statement",
            Position::Expression(_) => "expression",
            Position::Pattern(_) => "pattern",
            Position::Type { .. } => "type",
        }
    }
}

crate::index_type! {
    /// The index of an [`Entry`] in its outline.
    pub struct EntryId;
}

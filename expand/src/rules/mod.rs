//! Macros by example: their definitions, the matcher and the transcriber.
//!
//! Nothing here needs a database: tokens and a function that marks contexts go in, tokens come
//! out. A call normally runs unobserved. To explain one, [`Rules::record`] runs the same matcher
//! and transcriber again with an observer, so an explanation cannot disagree with the expansion.

mod bindings;
mod checks;
mod compiled;
mod compiler;
mod cursor;
mod definition;
mod failure;
mod matcher;
mod metavar_expr;
mod program;
mod recording;
#[cfg(test)]
mod shortcut_tests;
mod transcriber;
mod tree;
mod unforked;

use mbe_hygiene::SyntaxContext;
use mbe_lexer::Stream;

pub(crate) use bindings::Bindings;
pub(crate) use compiled::{CallError, CompiledRules};
pub(crate) use definition::{DefinitionOptions, Rule, RuleKind, Rules};
pub(crate) use matcher::Scratch;
pub(crate) use program::Program;
pub(crate) use recording::{Action, Attempt, Emission, EmissionKind, Outcome, Recording, State};
pub(crate) use tree::{Kleene, Node};

use crate::Limits;
use matcher::Unobserved;

impl Rules {
    /// See [`CompiledRules::apply`].
    pub(crate) fn apply(
        &self,
        kind: RuleKind,
        input: &Stream,
        limits: &Limits,
        scratch: &mut Scratch,
        mark: impl FnMut(SyntaxContext) -> SyntaxContext,
    ) -> Result<(usize, Stream), CallError> {
        let compiled = self.compiled.get_or_init(|| CompiledRules::of(self));
        compiled.apply(kind, input, limits, scratch, mark)
    }

    /// What a rule that matches `input` binds, by the variables of its stepwise program.
    pub(crate) fn bind(&self, rule: usize, input: &Stream, limits: &Limits) -> Bindings {
        let mut scratch = Scratch::default();
        scratch.begin_call(input);
        scratch.run(self.rules[rule].stepwise(), input, 0, limits.nesting, &mut Unobserved);
        scratch.bindings
    }
}

//! One step: runs a macro on its input, and parses the output where the call stands.

use std::sync::Arc;

use mbe_hygiene::{DefinitionKey, Mark, MarkData, Pos, Span, SyntaxContext, Transparency, sym};
use mbe_lexer::{Delimiter, Stream, TokenKind as K};

use super::{AttributeStyle, Budget, Expander, Job, Surroundings};
use crate::{
    Dialect, HostCall, Level,
    builtin::table::{Shape, StdKind},
    fault::{Cause, Fault, Site, span_of},
    lint::{Lint, Lints},
    one_line,
    rules::{CallError, RuleKind},
    scope::{Binding, HostDefinition, Macro, MacroDefinition, TableId, Target, TextualScope},
    syntax::{Call, CallKind, Entry, Parser, Path, Position, regroup},
    unit::{Fill, StepData, StepId},
};

pub(crate) struct Invocation<'c> {
    pub(crate) path: &'c Path,
    pub(crate) span: Span,
    pub(crate) kind: RuleKind,
    /// For an attribute: its arguments and its item, each in parentheses.
    pub(crate) input: Stream,
    pub(crate) delimiter: Delimiter,
    pub(crate) position: Position,
    pub(crate) lints: Lints,
    pub(crate) is_eager: bool,
}

/// Why a step has no output.
pub(crate) enum Stop {
    /// A macro that it needs may still be defined.
    Wait,
    Failed(Box<Fault>),
    /// The error has been reported elsewhere.
    Quietly,
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Stop {
        Stop::Failed(fault)
    }
}

impl Expander<'_> {
    /// Expands a job's call. Returns false if it has to wait.
    pub(super) fn run(&mut self, job: Job) -> bool {
        let piece = &self.unit.pieces[job.piece as usize];
        let (Entry::Call(call), tokens) =
            (piece.outline[job.entry as usize].clone(), piece.tokens.clone())
        else {
            return true;
        };
        let (steps, faults) = (self.unit.steps.len(), self.unit.faults.len());
        let done = match &call.kind {
            _ if self.is_abandoned(job.around) => {
                Some((Fill::Unexpanded, job.around.place.textual))
            }
            CallKind::Bang { path, open } => {
                self.bang_call(&call, path, &tokens, *open as usize, job.around)
            }
            CallKind::Attributed => self.attributed_item(&call, &tokens, job.around),
        };
        let Some((fill, end)) = done else {
            self.unit.steps.truncate(steps);
            self.unit.faults.truncate(faults);
            return false;
        };
        self.unit.pieces[job.piece as usize].fills[job.entry as usize] = fill;
        if let Some(gap) = job.gap {
            self.unit.table.textual.close_gap(gap, end);
        }
        true
    }

    fn bang_call(
        &mut self,
        call: &Call,
        path: &Path,
        tokens: &Stream,
        open: usize,
        mut around: Surroundings,
    ) -> Option<(Fill, TextualScope)> {
        let close = call.tokens.end as usize - 1;
        let invocation = Invocation {
            path,
            span: tokens.slice()[call.tokens.start as usize]
                .span()
                .to(tokens.slice()[close].span()),
            kind: RuleKind::Call,
            input: tokens.part(open + 1..close),
            delimiter: tokens.slice()[open].kind().opens().unwrap_or(Delimiter::Paren),
            position: call.position,
            lints: call.lints,
            is_eager: false,
        };
        let before = |back: usize| {
            (call.tokens.start as usize).checked_sub(back).map(|at| tokens.slice()[at].kind())
        };
        if before(1) == Some(K::Eq) && before(3) == Some(K::OpenBracket) {
            around.attribute = match before(4) {
                Some(K::Pound) => Some(AttributeStyle::Outer),
                Some(K::Bang) if before(5) == Some(K::Pound) => Some(AttributeStyle::Inner),
                _ => None,
            };
        }
        let (step, inner) = self.resolve_and_step(&invocation, around)?;
        Some((Fill::Step(step), self.place_output(step, &invocation, inner)))
    }

    /// Makes the step for a call, unless it has to wait. Returns the surroundings of its output too.
    pub(crate) fn resolve_and_step(
        &mut self,
        call: &Invocation<'_>,
        around: Surroundings,
    ) -> Option<(StepId, Surroundings)> {
        let resolved = self.resolve(call.path, call.kind, call.lints, around).ok()?;
        self.step(call, resolved, around)
    }

    pub(super) fn step(
        &mut self,
        call: &Invocation<'_>,
        resolved: Result<Arc<Binding>, Box<Fault>>,
        around: Surroundings,
    ) -> Option<(StepId, Surroundings)> {
        let (binding, unresolved) = match resolved {
            Ok(binding) => (Some(binding), None),
            Err(fault) => (None, Some(fault)),
        };
        let callee = match binding.as_deref() {
            Some(Binding { target: Target::Macro(callee), .. }) => Some(callee),
            _ => None,
        };
        let (id, mark) =
            (self.unit.steps.len() as StepId, self.new_mark(call, callee, around.within));
        let budget = around.budget.unwrap_or_else(|| {
            self.budgets.push(Budget { first_step: id, steps: 0, tokens: 0 });
            self.budgets.len() as u32 - 1
        });
        let mut inner = Surroundings {
            within: mark,
            step: Some(id),
            depth: around.depth + 1,
            budget: Some(budget),
            ..around
        };
        self.unit.steps.push(StepData {
            mark,
            parent: around.step,
            binding: None,
            place: around.place,
            position: call.position,
            kind: call.kind,
            input: call.input.clone(),
            output: None,
            rule: None,
            piece: None,
            folded: None,
            fault: None,
            is_eager: call.is_eager,
            is_abandoned: false,
            printed: None,
            host_micros: 0,
        });
        let output = self.charge_step(call, inner).and_then(|()| match callee {
            Some(Macro::Rules(definition)) => self.by_rules(definition, call, inner),
            Some(Macro::Host(host)) => self.by_host(host, call, inner).map(Some),
            Some(Macro::Std(builtin)) => self.builtin(builtin, call, &mut inner),
            None => Err(unresolved.map_or(Stop::Quietly, Stop::Failed)),
        });
        self.unit.steps[id as usize].binding = binding;
        match output
            .and_then(|output| self.charge_tokens(output.as_ref(), call, inner).map(|()| output))
        {
            Ok(output) => self.unit.steps[id as usize].output = output,
            Err(Stop::Failed(fault)) => self.fail(id, fault),
            Err(Stop::Quietly) => self.unit.steps[id as usize].is_abandoned = true,
            Err(Stop::Wait) => return None,
        }
        Some((id, inner))
    }

    pub(crate) fn fail(&mut self, step: StepId, fault: Box<Fault>) {
        let fault = self.report(fault, self.unit.steps[step as usize].mark);
        self.unit.steps[step as usize].fault = Some(fault);
    }

    fn new_mark(&mut self, call: &Invocation<'_>, callee: Option<&Macro>, parent: Mark) -> Mark {
        let no_definition = DefinitionKey(Pos::NONE, Mark::ROOT);
        let (definition, home, has_local_inner_macros) = match callee {
            Some(Macro::Rules(found)) => (found.key, found.home, found.has_local_inner_macros),
            Some(Macro::Host(host)) => {
                (no_definition, TableId::dependency(host.krate).root(), false)
            }
            _ => (no_definition, self.world.table.root(), false),
        };
        let mut ordinal = 0;
        if !self.is_body() {
            let count = self.ordinals.entry((parent, call.span.first())).or_default();
            ordinal = std::mem::replace(count, *count + 1);
        }
        let (name, home) = (call.path.last().symbol(), (home.table.0, home.index));
        self.unit.hygiene.mark(MarkData {
            parent,
            call: call.span,
            ordinal,
            name,
            definition,
            home,
            has_local_inner_macros,
        })
    }

    fn by_rules(
        &mut self,
        definition: &MacroDefinition,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) -> Result<Option<Stream>, Stop> {
        let (rules, limits, hygiene) =
            (definition.compiled(), self.world.limits(), &mut self.unit.hygiene);
        if rules.is_broken {
            return Err(Stop::Quietly);
        }
        let mark = |context| hygiene.apply(context, inner.within, definition.transparency);
        let (rule, output) =
            match rules.apply(call.kind, &call.input, limits, &mut self.workspace.scratch, mark) {
                Ok(applied) => applied,
                Err(error) => return Err(self.call_fault(error, definition, call, inner).into()),
            };
        self.note_rule(rule);
        if definition.dialect == Dialect::MacroPlans
            && definition.keyword.word() == sym::MACRO
            && rules.matcher_delimiter(rule) != Some(call.delimiter)
        {
            let message = "calling a macro with other brackets than its rule has is deprecated";
            self.report(
                Fault::new(Cause::Other, call.span, message).level(Level::Warning),
                inner.within,
            );
        }
        if self.allows_debugging_macros("trace_macros") && self.is_tracing(inner.place) {
            self.report(trace_note(call, &output), Mark::ROOT);
        }
        Ok(Some(output))
    }

    /// Records which rule the step under way uses.
    fn note_rule(&mut self, rule: usize) {
        if let Some(step) = self.unit.steps.last_mut() {
            step.rule = Some(rule as u32);
        }
    }

    #[cold]
    fn call_fault(
        &mut self,
        error: CallError,
        definition: &MacroDefinition,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) -> Box<Fault> {
        let mut fault = match error {
            CallError::Transcription { rule, fault } => {
                self.note_rule(rule);
                fault
            }
            CallError::TooLarge { rule } => {
                self.note_rule(rule);
                self.too_many_tokens(call, inner)
            }
            CallError::Unmatched => {
                let (rules, name) = (definition.rules(), call.path.last().symbol());
                rules
                    .record(call.kind, &call.input, self.world.limits())
                    .fault(rules, name, call.span)
            }
        };
        fault.is_withheld = definition.compiled().silences_calls;
        fault
    }

    pub(crate) fn allows_debugging_macros(&self, feature: &str) -> bool {
        self.world.spec().dialect == Dialect::Rust2014 || self.facts().has_feature(feature)
    }

    #[inline(never)]
    fn by_host(
        &mut self,
        host: &HostDefinition,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) -> Result<Stream, Stop> {
        let spec = self.world.spec_of(host.krate);
        let library = spec.library.as_ref().ok_or(Stop::Quietly)?;
        let [call_site, mixed_site, def_site] =
            [Transparency::Transparent, Transparency::SemiOpaque, Transparency::Opaque].map(
                |transparency| {
                    call.span.with_context(self.unit.hygiene.apply(
                        SyntaxContext::ROOT,
                        inner.within,
                        transparency,
                    ))
                },
            );
        let (mut input, mut arguments) = (call.input.flattened(), None);
        if call.kind == RuleKind::Attribute {
            let item = input.slice()[0].tree_len();
            (arguments, input) =
                (Some(input.part(1..item - 1)), input.part(item + 1..input.len() - 1));
        }
        let (name, env) = (&host.declared.name, &self.world.spec().env);
        let start = std::time::Instant::now();
        let ran = library.expand(&HostCall {
            name,
            input: &input,
            arguments: arguments.as_ref(),
            call_site,
            mixed_site,
            def_site,
            edition: spec.edition,
            env,
        });
        if let Some(step) = self.unit.steps.last_mut() {
            step.printed = Some(ran.printed.as_str().into());
            step.host_micros = start.elapsed().as_micros().try_into().unwrap_or(u32::MAX);
        }
        let failed = |why: String| {
            Fault::new(Cause::Refused, call.span, format!("procedural macro `{name}` {why}"))
                .level(library.failure_level())
        };
        Ok(regroup(&ran.result.map_err(failed)?, self.world.limits().nesting))
    }

    /// Parses a step's output where its call stands. Returns the textual scope after it.
    pub(super) fn place_output(
        &mut self,
        id: StepId,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) -> TextualScope {
        let step = &self.unit.steps[id as usize];
        let Some(mut tokens) = step.output.clone() else {
            if let Some(Macro::Std(builtin)) = step.callee()
                && let StdKind::Folded(shape) = builtin.kind
                && step.fault.is_none()
            {
                self.place_arguments(id, shape, call, inner);
            }
            return inner.place.textual;
        };
        let parsed = match self.parse(&mut tokens, call.position, self.options(call.lints, false)) {
            Ok(parsed) => parsed,
            Err(error) => {
                let is_incomplete = error.at >= tokens.slice().len();
                let mut fault = Fault::from_syntax(Cause::Output, error, tokens.slice(), call.span);
                let (name, noun) = (call.path.last(), call.position.noun());
                if is_incomplete {
                    fault.message = format!(
                        "macro expansion ends with an incomplete {noun}: {}",
                        fault.message
                    );
                }
                self.fail(
                    id,
                    fault.label(call.span, format!("`{name}!` is called in {noun} position")),
                );
                return inner.place.textual;
            }
        };
        if let Some(at) = parsed.trailing_semicolon {
            self.trailing_semicolon(
                span_of(&tokens.slice()[at as usize..=at as usize]),
                call,
                inner,
            );
        }
        let (piece, end) = self.add_piece(tokens, parsed, Cause::Output, inner);
        self.unit.steps[id as usize].piece = Some(piece);
        end
    }

    pub(crate) fn trailing_semicolon(
        &mut self,
        span: Span,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) {
        let home = self.unit.hygiene.mark_data(inner.within).map(|data| TableId(data.home.0));
        if home.is_none_or(|home| home.is_dependency()) {
            return;
        }
        let message = "trailing semicolon in macro used in expression position";
        let fault = Fault::new(Cause::Other, span, message)
            .label(call.span, "this call stands for an expression")
            .help("remove the `;` from the rule, or put one after the call");
        if let Some(fault) = call.lints.grade(Lint::TrailingSemicolon, fault) {
            self.report(fault, inner.within);
        }
    }

    /// Parses the arguments of a macro that stays folded.
    #[inline(never)]
    fn place_arguments(
        &mut self,
        id: StepId,
        shape: Shape,
        call: &Invocation<'_>,
        inner: Surroundings,
    ) {
        let (tokens, options) = (call.input.flattened(), self.options(call.lints, false));
        let fits = match call.position {
            Position::Expression(_) | Position::Statements => true,
            Position::Items => matches!(shape, Shape::ThreadLocal | Shape::Asm | Shape::Opaque),
            _ => shape == Shape::Opaque,
        };
        if !fits {
            let message = format!(
                "`{}!` cannot stand in {} position",
                call.path.last(),
                call.position.noun()
            );
            return self.fail(id, Fault::new(Cause::Refused, Site::On(call.span), message));
        }
        let options = crate::syntax::Options { defers_bodies: false, ..options };
        match Parser::new(tokens.slice(), options).parse_folded(shape, call.path.last().edition()) {
            Ok((parsed, close)) => {
                let (piece, _) = self.add_piece(tokens, parsed, Cause::Refused, inner);
                let step = &mut self.unit.steps[id as usize];
                (step.piece, step.folded) = (Some(piece), Some(close));
            }
            Err(error) => {
                let fault = Fault::from_syntax(Cause::Refused, error, tokens.slice(), call.span);
                self.fail(id, fault.saying(format!("in the arguments of `{}!`", call.path.last())));
            }
        }
    }
}

/// What `trace_macros!` says of a step.
#[cold]
fn trace_note(call: &Invocation<'_>, output: &Stream) -> Box<Fault> {
    Fault::new(Cause::Other, call.span, "trace_macro")
        .note(format!("expanding `{}! {{ {} }}`", call.path.last(), one_line(&call.input)))
        .note(format!("to `{}`", one_line(output)))
        .level(Level::Note)
}

/// `tokens` in parentheses that stand at `at`.
pub(super) fn parenthesized(
    tokens: &Stream,
    at: mbe_lexer::Token,
) -> impl Iterator<Item = mbe_lexer::Token> {
    let bracket = move |kind: K| at.replaced(kind, sym::EMPTY);
    [bracket(K::OpenParen)].into_iter().chain(tokens.tokens()).chain([bracket(K::CloseParen)])
}

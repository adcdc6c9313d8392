//! One call run again under observation: every state of the matcher, and of the transcriber.

use std::ops::Range;

use mbe_hygiene::SyntaxContext;
use mbe_lexer::{Stream, Token};

use super::{
    Bindings, Program, RuleKind, Rules, Scratch,
    matcher::{Match, MatchObserver},
    program::Instruction,
    transcriber::{Round, TranscriptionObserver, transcribe},
};
use crate::{Limits, fault::Fault, syntax::SyntaxError};

#[derive(Debug)]
pub(crate) struct Recording {
    /// The input without splices. States index its tokens.
    pub(crate) input: Stream,
    pub(super) nesting_limit: usize,
    /// One for each rule of the call's kind, also those that rustc would not get to try.
    pub(crate) attempts: Vec<Attempt>,
    /// The attempt that ended the search, by matching or by a fatal failure.
    pub(crate) decisive: Option<usize>,
    /// If a rule matched: its bindings, by the variables of its stepwise program.
    pub(crate) bindings: Bindings,
    pub(crate) emissions: Vec<Emission>,
    pub(crate) output: Option<Result<Stream, Option<Box<Fault>>>>,
}

#[derive(Debug)]
pub(crate) struct Attempt {
    pub(crate) rule: usize,
    /// Never empty; the last one's action is the outcome.
    pub(crate) states: Vec<State>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Matched,
    Rejected,
    Fatal,
}

impl Attempt {
    pub(crate) fn last(&self) -> &State {
        &self.states[self.states.len() - 1]
    }

    pub(crate) fn outcome(&self) -> Outcome {
        match self.last().action {
            Action::Accepted => Outcome::Matched,
            Action::Rejected => Outcome::Rejected,
            _ => Outcome::Fatal,
        }
    }
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) at: usize,
    /// The token at `at`, or what a parser left of it.
    pub(crate) token: Token,
    /// The live positions of the rule's stepwise program, and whether the token fits each.
    pub(crate) waiting: Vec<(u32, bool)>,
    pub(crate) action: Action,
}

#[derive(Debug)]
pub(crate) enum Action {
    TookToken,
    Captured { variable: usize, tokens: Stream },
    Accepted,
    Rejected,
    Ambiguous,
    ParserFailed { variable: usize, error: SyntaxError },
}

/// One instruction of the transcriber, run once.
#[derive(Debug)]
pub(crate) struct Emission {
    pub(crate) kind: EmissionKind,
    /// The definition's tokens.
    pub(crate) extent: Range<usize>,
    /// The index and length of each open repetition, outermost first.
    pub(crate) rounds: Vec<(usize, usize)>,
    /// The output's tokens.
    pub(crate) output: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EmissionKind {
    BodyTokens,
    Variable(usize),
    EnterRepetition,
    EndRound,
    Expression,
}

#[derive(Default)]
struct MatchRecorder {
    waiting: Vec<(u32, bool)>,
    states: Vec<State>,
}

impl MatchObserver for MatchRecorder {
    const IS_WATCHING: bool = true;

    fn waits(&mut self, position: u32, fits: bool) {
        self.waiting.push((position, fits));
    }

    fn acts(&mut self, at: usize, token: Token, action: impl FnOnce() -> Action) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_unstable();
        waiting.dedup();
        self.states.push(State { at, token, waiting, action: action() });
    }
}

struct TranscriptionRecorder<'a> {
    program: &'a Program,
    emissions: &'a mut Vec<Emission>,
}

impl TranscriptionObserver for TranscriptionRecorder<'_> {
    fn ran(&mut self, instruction: usize, rounds: &[Round], output: Range<usize>) {
        let kind = match &self.program.instructions[instruction] {
            Instruction::Tokens(_) => EmissionKind::BodyTokens,
            Instruction::Substitute(substitution) => EmissionKind::Variable(substitution.variable),
            Instruction::Repeat(_) => EmissionKind::EnterRepetition,
            Instruction::EndRepeat => EmissionKind::EndRound,
            Instruction::Evaluate(_) => EmissionKind::Expression,
        };
        let extent = self.program.instruction_extents[instruction].clone();
        let rounds = rounds.iter().map(|round| (round.index, round.len)).collect();
        self.emissions.push(Emission { kind, extent, rounds, output });
    }
}

impl Rules {
    /// Runs a call as [`Rules::apply`] does, and keeps every state. Its output is not marked.
    pub(crate) fn record(&self, kind: RuleKind, input: &Stream, limits: &Limits) -> Recording {
        let mut recording = Recording {
            input: input.flattened(),
            nesting_limit: limits.nesting,
            attempts: Vec::new(),
            decisive: None,
            bindings: Bindings::default(),
            emissions: Vec::new(),
            output: None,
        };
        let mut scratch = Scratch::default();
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.kind == kind) {
            let (program, mut recorder) = (rule.stepwise(), MatchRecorder::default());
            scratch.begin_call(&recording.input);
            let outcome = scratch.run(program, &recording.input, 0, limits.nesting, &mut recorder);
            if recording.decisive.is_none() && !matches!(outcome, Match::Rejected) {
                recording.decisive = Some(recording.attempts.len());
                if matches!(outcome, Match::Accepted) {
                    recording.bindings = scratch.bindings.clone();
                    let mut recorder =
                        TranscriptionRecorder { program, emissions: &mut recording.emissions };
                    let unmarked = |context: SyntaxContext| context;
                    recording.output = Some(transcribe(
                        program,
                        &recording.bindings,
                        &mut scratch.output,
                        limits.tokens,
                        unmarked,
                        &mut recorder,
                    ));
                }
            }
            recording.attempts.push(Attempt { rule: index, states: recorder.states });
        }
        recording
    }
}
